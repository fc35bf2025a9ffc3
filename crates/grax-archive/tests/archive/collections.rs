use grax_archive::{Archive, Builder, Error, Escaped, Format};
use layered_index::{BuildOptions, Index};
use proptest::prelude::*;

use crate::{build, contents, input, whole};

fn file(archive: &Archive, name: impl AsRef<[u8]>) -> Vec<u8> {
    let mut bytes = Vec::new();
    archive.write_files(&[archive.file(name).unwrap()], &mut bytes).unwrap();
    bytes
}

#[test]
fn every_file_of_a_large_collection_is_found_and_comes_back() {
    for extensions in [["txt", "txt"], ["txt", "fa"]] {
        let content = |n: usize| format!(">s{n}\nacgt{n}\nAc").repeat(n.is_multiple_of(7).into());
        let files: Vec<_> = (0..1100)
            .map(|n| (format!("dir/{}.{}", n * 7919 % 1100, extensions[n % 2]), content(n)))
            .collect();
        let archive = build(&files);
        archive.verify().unwrap();
        let listed = archive.files().map(Result::unwrap).map(|file| (file.name, file.size));
        assert!(
            listed.eq(files.iter().map(|(name, text)| (name.clone().into(), text.len() as u64)))
        );
        for (name, content) in &files {
            assert_eq!(file(&archive, name), content.as_bytes());
        }
        for (number, record) in (0..).zip(archive.records().map(Result::unwrap)) {
            assert_eq!(archive.record(&record.name).unwrap(), record);
            assert_eq!(archive.record_at(number).unwrap(), Some(record));
        }
        assert_eq!(archive.record_at(archive.record_count()).unwrap(), None);
        assert_eq!(
            input(&archive),
            files.iter().flat_map(|file| file.1.bytes()).collect::<Vec<_>>()
        );
        assert!(matches!(archive.file("dir/"), Err(Error::UnknownFile(_))));
    }
}

#[test]
fn names_are_found_on_both_sides_of_a_short_tables_limits() {
    for (count, width, is_short) in
        [(32_768, 5, true), (32_769, 5, false), (1024, 1024, true), (1025, 1024, false)]
    {
        let name = |number: usize| format!("{number:0width$}");
        let record = |number| format!(">{}\n{}\n", name(number), "A".repeat(1 + number % 3));
        let fasta = String::from_iter((0..count).map(record));
        let archive = build(&[("x.fa", &fasta)]);
        archive.verify().unwrap();
        assert_eq!(input(&archive), fasta.as_bytes());
        for number in 0..count {
            assert_eq!(archive.record(name(number)).unwrap().length, 1 + number as u64 % 3);
        }
        assert!(matches!(archive.record(name(count)), Err(Error::UnknownRecord(_))));
        // The hash table alone takes more than two bytes a name.
        assert_eq!(archive.index().section(256).unwrap().len() < 2 * count, is_short);
    }
}

#[test]
fn repeated_names_are_kept_and_can_be_picked() {
    let files = [("1.fa", ">b\nA\n>a\nC\n>a\nG\n"), ("2.fa", ">a\nT\n>a#1\nN\n")];
    let mut builder = Builder::new();
    for (name, content) in files {
        builder.add_file(name, Format::Fasta, content.as_bytes()).unwrap();
    }
    assert_eq!(builder.repeated_names(), [1]);
    let archive = builder.finish(&BuildOptions::default()).unwrap();
    let picks = ["a#01", "a#2", "a#3", "a#1", "a@2.fa", "a@1.fa#2", "b@1.fa"];
    let bases = picks.map(|name| whole(&archive, &archive.record(name).unwrap()));
    assert_eq!(bases.concat(), b"CGTNTGA");
    assert!(matches!(archive.record("a"), Err(Error::RepeatedName { count: 3, .. })));
    assert!(matches!(archive.record("a@1.fa"), Err(Error::RepeatedName { count: 2, .. })));
    for name in ["a#0", "a#4", "b#1", "b@2.fa", "a@3.fa"] {
        assert!(matches!(archive.record(name), Err(Error::UnknownRecord(_))), "{name}");
    }
    assert_eq!(file(&build(&[("x", "one"), ("x", "two")]), "x#2"), b"two");
}

#[test]
fn a_plain_index_is_one_record() {
    let grammar = grammar_compress::compress(b"some text").unwrap();
    let archive = Archive::new(Index::build(&grammar, &BuildOptions::default()).unwrap()).unwrap();
    assert_eq!(contents(&archive), [("-".into(), "some text".into())]);
    assert_eq!([input(&archive), file(&archive, "-")], [b"some text"; 2]);
    archive.verify().unwrap();

    let named = build(&[("notes.txt", "some text")]);
    assert!(named.index().as_bytes().len() <= archive.index().as_bytes().len() + 200);
}

#[test]
fn a_query_never_reaches_the_next_record() {
    let archive = build(&[("a", "12"), ("b", "34")]);
    let record = archive.record("a").unwrap();
    for (start, count) in [(0, 3), (2, 1), (3, 0), (u64::MAX, 2)] {
        let result = archive.extract_into(&record, start, &mut vec![0; count]);
        assert!(matches!(result, Err(Error::OutOfRange { length: 2, .. })));
    }
}

proptest! {
    #![proptest_config(grammar_core::testing::config(100))]

    #[test]
    fn any_name_is_shown_on_one_line_and_found_as_shown(
        name in prop::collection::vec(prop::sample::select(&b"\\nx1\t\n\r\x1b\xc2\x9b\xff\0'"[..]), 0..9),
    ) {
        let shown = Escaped(&name).to_string();
        prop_assert!(!shown.contains(char::is_control));
        if shown.as_bytes() != name {
            // The name that is spelled as this one is shown must be shown in yet another way.
            let both = build(&[(&name[..], "one"), (shown.as_bytes(), "two")]);
            prop_assert_eq!(file(&both, &shown), b"one");
            prop_assert_eq!(file(&both, Escaped(shown.as_bytes()).to_string()), b"two");
        }
        prop_assert_eq!(build(&[(&name, "text")]).record(shown).unwrap().name, name);
    }
}

#[test]
fn a_queue_writes_many_regions_in_order_whatever_their_size() {
    let mut rng = fastrand::Rng::with_seed(9);
    let bases = Vec::from_iter((0..1_200_000).map(|_| rng.choice(*b"ACGT").unwrap()));
    let archive = crate::build(&[("a.fa", [b">a\n", &bases[..]].concat())]);
    let (mut out, mut expected) = (Vec::new(), Vec::<u8>::new());
    std::thread::scope(|scope| {
        let mut queue = grax_archive::Queue::new(&archive, scope);
        for number in 0..9000 {
            let length = if number % 2999 == 0 { 1_100_000 } else { rng.usize(1..200) };
            let (start, mut style) =
                (rng.usize(..bases.len() - length), grax_archive::Style::default());
            let mut part = bases[start..][..length].to_vec();
            style.reverse_complement = number % 2 == 1;
            if style.reverse_complement {
                grax_archive::reverse_complement(&mut part);
            }
            expected.extend(part.chunks(60).flat_map(|line| [line, b"\n"]).flatten().chain(b"#"));
            let region = archive.region(format!("a:{}-{}", start + 1, start + length)).unwrap();
            queue.push_spliced(&[region], style, &mut out).unwrap();
            queue.push_text(b"#", &mut out).unwrap();
            assert_eq!(queue.position(), expected.len() as u64);
        }
        queue.drain(&mut out).unwrap();
    });
    assert!(out == expected);
}
