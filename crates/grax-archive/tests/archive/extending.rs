//! Archives that are given more inputs, against one build of them all.

use fastrand::Rng;
use grax_archive::{Archive, Builder, Error, Format, Origin};
use layered_index::{BuildOptions, Index};

use crate::golden::open;
use crate::input;

type Files<'a> = &'a [(&'a str, Vec<u8>)];

fn feed(mut builder: Builder, files: Files, options: &BuildOptions) -> Archive {
    for (name, content) in files {
        let format = if name.ends_with(".fa") { Format::Fasta } else { Format::Raw };
        builder.add_file(name, format, &content[..]).unwrap();
        let mut origin = Origin::default();
        origin.mode = Some(name.len() as u32);
        builder.set_origin(origin);
        builder.add_link(format!("link to {name}"), name).unwrap();
    }
    builder.finish(options).unwrap()
}

fn extend(archive: &Archive, files: Files) -> Archive {
    let options = archive.index().build_options();
    feed(Builder::extending(archive, &options, None).unwrap(), files, &options)
}

#[test]
fn adding_one_file_at_a_time_gives_the_archive_of_one_build() {
    let mut rng = Rng::with_seed(1);
    let log = String::from_iter((0..9000).map(|n| format!("request {}\n", n * n % 977)));
    // These fill a block of the case exactly and then pass it, and pass a block of the layout and
    // the rows of a short table.
    let masked = |stretches| format!(">m\n{}\n", "ACgt".repeat(stretches));
    let mut record = |n| format!(">r{n} {}\nAC\n", rng.u32(..));
    let files = [
        ("a.log", log.clone()),
        ("empty", String::new()),
        ("b.fa", masked(2048)),
        ("c.fa", String::from_iter((0..20_000).map(&mut record))),
        ("d.log", log),
        ("empty.fa", String::new()),
        ("e.fa", masked(3000)),
        ("f.fa", String::from_iter((0..13_000).map(&mut record))),
        ("g.fa", masked(1).trim_end().into()),
    ]
    .map(|(name, content)| (name, content.into_bytes()));

    let mut ranked = BuildOptions::default();
    ranked.rank = b"A\n".into();
    for options in [BuildOptions::default(), ranked] {
        let build = |files| feed(Builder::with_options(&options, None).unwrap(), files, &options);
        let grown = files.chunks(1).fold(build(&[]), |archive, file| extend(&archive, file));
        grown.verify().unwrap();
        assert!(input(&grown).iter().eq(files.iter().flat_map(|file| &file.1)));
        assert!(grown.index().as_bytes() == build(&files).index().as_bytes());
    }
}

#[test]
fn earlier_formats_are_extended_into_the_current_one() {
    let more = b">new\nacGT\n".to_vec();
    for name in [
        "v1-archive",
        "v1-text",
        "v2-archive",
        "v2-strands",
        "v2-segments",
        "v2-tree",
        "v3-genomes",
    ] {
        let old = open(&format!("{name}.grax"));
        let earlier = input(&old);
        let new = extend(&old, &[("new.fa", more.clone())]);
        new.verify().unwrap();
        assert_eq!((new.index().format(), input(&new)), (3, [earlier, more.clone()].concat()));
        assert_eq!(new.index().ranked_bytes(), old.index().ranked_bytes());
    }
}

#[test]
fn only_what_is_new_is_counted_and_warned_of() {
    let options = BuildOptions::default();
    let archive = feed(Builder::new(), &[("1.fa", b">a\n>a\n>b\n".into())], &options);
    let mut builder = Builder::extending(&archive, &options, None).unwrap();
    builder.add_file("2.fa", Format::Fasta, &b">b\nA\n"[..]).unwrap();
    assert_eq!((builder.repeated_names(), builder.input_bytes()), (vec![2], 5));
}

#[test]
fn a_grammar_and_a_section_that_would_be_lost_are_refused() {
    let (plain, mut own) = (BuildOptions::default(), BuildOptions::default());
    let index = Index::build(&grammar_compress::compress(b"text").unwrap(), &plain).unwrap();
    let refused = Builder::extending(&Archive::new(index).unwrap(), &plain, None);
    assert!(matches!(refused, Err(Error::NotExtensible)));

    own.sections.push((600, b"mine".into()));
    let archive = feed(Builder::new(), &[], &own);
    assert!(matches!(Builder::extending(&archive, &plain, None), Err(Error::UnknownSection(600))));
    let kept = feed(Builder::extending(&archive, &own, None).unwrap(), &[], &own);
    assert_eq!(kept.index().section(600), Some(&b"mine"[..]));
}
