use std::io::BufReader;

use fastrand::Rng;
use grax_archive::{Builder, Error, Format, MAX_NAME_BYTES, NotFasta};
use layered_index::BuildOptions;
use proptest::prelude::*;

use crate::{contents, fasta, input};

#[test]
fn files_as_people_have_them_give_the_same_records() {
    let expected = [("a", "ACGTacgtNN"), ("empty", ""), ("p", "MKV*-")];
    let expected = expected.map(|(name, bases)| (Vec::from(name), Vec::from(bases)));
    for file in [
        ">a one\nACGT\nacgt\nNN\n>empty\n>p\nMKV*-\n",
        ">a one\r\nACGT\r\nacgt\r\nNN\r\n>empty\r\n>p\r\nMKV*-\r\n",
        ">a one\rACGT\racgt\rNN\r>empty\r>p\rMKV*-\r",
        "\u{feff}>a\nACGTacgtNN\n\u{feff}>empty\n>p\nMKV*-",
        "\n\n>a\n\nACGT\n\nacgtNN\n\n>empty\n\n>p\nMKV*-\n\n\n\x1a",
        "@ Made on Monday\n# ACGT\n>a\n; a comment\nACGTacgtNN\n>empty\n>p\nMKV*-\n",
        ">a  \nACGT \nacgt\t \nNN\u{a0}\n >empty \n> p\n  MK V*-  ",
        ">a\tone\r> two\nA\nCGTac\ngt\nNN\n>empty\t\n>p\nMKV\n*-\n",
    ] {
        let archive = fasta(file);
        assert_eq!(contents(&archive), expected, "{file:?}");
        assert_eq!(archive.index().extract(0, 15).unwrap(), b"ACGTACGTNNMKV*-");
        assert_eq!(input(&archive), file.as_bytes());
        archive.verify().unwrap();
    }
}

#[test]
fn a_file_without_records_is_an_empty_archive() {
    for file in ["", "\n", "\u{feff} \r\n"] {
        let archive = fasta(file);
        assert_eq!((archive.record_count(), archive.file_count()), (0, 1));
        assert_eq!(input(&archive), file.as_bytes());
        archive.verify().unwrap();
    }
}

#[test]
fn other_kinds_of_file_are_refused_and_spoil_the_builder() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let cases: [(Vec<u8>, _); 8] = [
        (utf16("\u{feff}>a\nAC\n", u16::to_le_bytes), NotFasta::Utf16),
        (utf16("\u{feff}>a\nAC\n", u16::to_be_bytes), NotFasta::Utf16),
        (utf16(">a\nAC\n", u16::to_le_bytes), NotFasta::Utf16),
        (utf16(">a\nAC\n", u16::to_be_bytes), NotFasta::Utf16),
        ("\u{feff}@read\nACGT\n+\n>>>>\n".into(), NotFasta::Fastq),
        ("PK\x03\x04\0\n>a\n".into(), NotFasta::Binary),
        ("ACGT\nACGT\n".into(), NotFasta::NoHeader),
        (("A".repeat(16 << 20) + "\n>a\n").into(), NotFasta::NoHeader),
    ];
    for (file, expected) in cases {
        let mut builder = Builder::new();
        let error = builder.add_file("x", Format::Fasta, &file[..]).unwrap_err();
        assert!(matches!(error, Error::NotFasta(cause) if cause == expected), "{error}");
        assert!(matches!(builder.finish(&BuildOptions::default()), Err(Error::Incomplete)));
    }
}

#[test]
fn only_names_have_a_limit() {
    let (name, long) = ("n".repeat(MAX_NAME_BYTES), " x".repeat(300_000));
    let file = format!(">{name}{long}\nAC{}GT\n", " ".repeat(10_000));
    let archive = fasta(&file);
    assert_eq!(archive.record(&name).unwrap().length, 4);
    assert!(input(&archive) == file.as_bytes());

    let added = Builder::new().add_file("x", Format::Fasta, format!(">{name}n\n").as_bytes());
    assert!(matches!(added, Err(Error::NameTooLong(_))));
}

/// 200 near copies of one sequence, with the same bases whatever `change` does to each.
fn genomes(mut change: impl FnMut(usize, &mut [u8]) -> usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let genome: Vec<u8> = (0..5000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut file = Vec::new();
    for number in 0..200 {
        let mut bases = genome[rng.usize(..50)..].to_vec();
        bases[rng.usize(..4000)] = b'N';
        file.extend(format!(">OQ{number:06}.1 Some virus isolate {number}, complete\n").bytes());
        let width = change(number, &mut bases);
        bases.chunks(width).for_each(|line| file.extend(line.iter().chain(b"\n")));
    }
    file
}

#[test]
fn case_and_wrapping_cost_no_more_than_the_list_of_changes() {
    let size = |file: &[u8]| fasta(file).index().as_bytes().len();
    let plain = size(&genomes(|_, _| 60));
    let mut rng = Rng::with_seed(2);
    assert!(size(&genomes(|_, _| if rng.bool() { 60 } else { 71 })) <= plain + 200 * 2);

    let mut stretches = 0;
    let masked = genomes(|number, bases| {
        for part in bases.chunks_exact_mut(100).filter(|_| number % 2 == 0) {
            part[rng.usize(1..50)..rng.usize(50..100)].make_ascii_lowercase();
            stretches += 1;
        }
        60
    });
    assert!(size(&masked) <= plain + 2 * stretches);

    // The stretches fill several blocks, which threads share.
    let (archive, expected) = (&fasta(&masked), &plain_reading(&masked));
    assert!(input(archive) == masked);
    std::thread::scope(|scope| {
        for mut rng in (0..4).map(Rng::with_seed) {
            scope.spawn(move || {
                for _ in 0..2000 {
                    let (name, bases) = &expected[rng.usize(..expected.len())];
                    let (start, mut got) = (rng.usize(..4000), vec![0; rng.usize(..900)]);
                    let record = archive.record(name).unwrap();
                    archive.extract_into(&record, start as u64, &mut got).unwrap();
                    assert_eq!(got, bases[start..start + got.len()]);
                }
            });
        }
    });
}

/// The records of a file whose lines end in LF, read line by line.
fn plain_reading(file: &[u8]) -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut records: Vec<(Vec<u8>, Vec<u8>)> = Vec::new();
    for line in file.split(|&byte| byte == b'\n') {
        match &line[line.iter().position(u8::is_ascii_graphic).unwrap_or(line.len())..] {
            [b'>', header @ ..] => {
                let name = header.trim_ascii_start().split(u8::is_ascii_whitespace).next();
                records.push((name.unwrap().to_vec(), Vec::new()));
            }
            [b';', ..] => {}
            line => {
                records.last_mut().unwrap().1.extend(line.iter().filter(|b| b.is_ascii_graphic()))
            }
        }
    }
    records
}

#[test]
fn long_files_read_alike_in_lanes_and_byte_by_byte() {
    let rng = &mut Rng::with_seed(3);
    for odd in ["\n", " \n", "\n\n", ";a comment\n", "A;C\n", "AC\rGT\n", "AC>GT\n", "A\0C\n"] {
        let (mut file, mut first_odd) = (Vec::new(), None);
        while file.len() < 600_000 {
            let ending = if rng.bool() { "\n" } else { "\r\n" };
            file.extend(format!(">{}{ending}", file.len()).bytes());
            let width = [1, 60, 61, 5000, 140_000][rng.usize(..5)];
            let bases = Vec::from_iter((0..rng.usize(..150_000)).map(|_| b"ACGTn"[rng.usize(..5)]));
            for line in bases.chunks(width) {
                file.extend(line.iter().chain(ending.as_bytes()));
                if file.len() > 200_000 && rng.usize(..50_000) < width {
                    first_odd.get_or_insert(file.len());
                    file.extend(odd.bytes());
                }
            }
        }
        let before = &file[..first_odd.unwrap()];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count() as u64;
        let [whole, split] = [file.len(), 7].map(|piece| {
            let (mut builder, reader) =
                (Builder::new(), BufReader::with_capacity(piece, &file[..]));
            builder.add_file("x.fa", Format::Fasta, reader).unwrap();
            let told = builder.oddity().map(|oddity| oddity.line);
            assert_eq!(told, odd.contains(['>', '\0']).then_some(line), "{odd:?}");
            builder.finish(&BuildOptions::default()).unwrap()
        });
        assert!(contents(&whole) == plain_reading(&file) && input(&whole) == file, "{odd:?}");
        assert!(whole.index().as_bytes() == split.index().as_bytes(), "{odd:?}");
    }
}

proptest! {
    #![proptest_config(grammar_core::testing::config(300))]

    #[test]
    fn any_file_comes_back_however_it_is_split(
        body in "(ACGT\n|acGT\n|AC\n|n-|\r\n|\n>|\n|[>;a \t\r\0é]){0,60}",
        piece in 1..9usize,
        is_padded: bool,
    ) {
        // The parser sees the reader's pieces only after the first 64 KiB.
        let file = format!(">{}\n{body}", if is_padded { " d".repeat(32_760) } else { "".into() });
        let archive = fasta(&file);
        prop_assert_eq!(contents(&archive), plain_reading(file.as_bytes()));
        prop_assert!(input(&archive) == file.as_bytes());
        archive.verify().unwrap();

        let mut builder = Builder::new();
        let reader = BufReader::with_capacity(piece, file.as_bytes());
        builder.add_file("x.fa", Format::Fasta, reader).unwrap();
        let again = builder.finish(&BuildOptions::default()).unwrap();
        prop_assert!(again.index().as_bytes() == archive.index().as_bytes());
    }
}
