//! Lines by number, against the split input.

use fastrand::Rng;
use grax_archive::{Archive, Builder, Error, Format, InputFile};
use layered_index::{BuildOptions, Index};

fn text(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < length {
        let longest = if rng.u16(..2000) == 0 { 150_000 } else { 60 };
        text.extend(std::iter::repeat_n(rng.u8(b'a'..b'e'), rng.usize(..longest)));
        text.push(b'\n');
    }
    text.truncate(length);
    text
}

fn check(archive: &Archive, file: Option<&InputFile>, text: &[u8], rng: &mut Rng) {
    let lines = Vec::from_iter(text.split_inclusive(|&byte| byte == b'\n'));
    let count = lines.len();
    assert_eq!(archive.line_count(file).unwrap(), count as u64);
    let firsts = Vec::from_iter((0..30).map(|_| rng.usize(..=count)));
    for first in firsts.into_iter().chain([0, count.saturating_sub(1), count, count + 1]) {
        let (end, mut out) = (first + [0, 1, 3, 700, 1 << 30][rng.usize(..5)], Vec::new());
        match archive.write_lines(file, first as u64..end as u64, &mut out) {
            Ok(()) => assert!(first < count && out == lines[first..end.min(count)].concat()),
            Err(Error::NoSuchLine { count: said }) => {
                assert!(first >= count && said == count as u64 && out.is_empty());
            }
            Err(error) => panic!("{error}"),
        }
        out.clear();
        archive.write_last_lines(file, first as u64, &mut out).unwrap();
        assert!(out == lines[count.saturating_sub(first)..].concat(), "the last {first}");
    }
}

#[test]
fn lines_are_those_of_the_input_by_table_rank_and_scan() {
    let mut rng = Rng::with_seed(3);
    for (rank, has_fasta) in [("", false), ("\n", false), ("", true)] {
        let mut files = Vec::from([70_000, 0, 5, 300_000, 154_283].map(|n| text(&mut rng, n)));
        files.extend(has_fasta.then(|| b">a\nACgt\nAC\n".repeat(9000)));
        let mut builder = Builder::new();
        for (number, content) in files.iter().enumerate() {
            let format = if number == 5 { Format::Fasta } else { Format::Raw };
            builder.add_file(number.to_string(), format, &content[..]).unwrap();
        }
        let mut options = BuildOptions::default();
        options.rank = rank.into();
        let archive = builder.finish(&options).unwrap();
        archive.verify().unwrap();
        check(&archive, None, &files.concat(), &mut rng);
        for (file, content) in archive.files().zip(&files) {
            check(&archive, Some(&file.unwrap()), content, &mut rng);
        }
    }
    let text = text(&mut rng, 200_000);
    check(&with_table(&text, None), None, &text, &mut rng);
}

fn with_table(text: &[u8], table: Option<Vec<u8>>) -> Archive {
    let mut compressor = grammar_compress::Compressor::default();
    compressor.push(text).unwrap();
    let mut options = BuildOptions::default();
    options.sections.extend(table.map(|table| (270, table)));
    Archive::new(Index::build(&compressor.finish().unwrap(), &options).unwrap()).unwrap()
}

#[test]
fn a_forged_table_fails_verify_and_never_panics() {
    let mut rng = Rng::with_seed(4);
    let text = text(&mut rng, 200_000);
    let table = crate::build(&[("x", &text)]).index().section(270).unwrap().to_vec();
    with_table(&text, Some(table.clone())).verify().unwrap();
    for place in 0..table.len() {
        let mut forged = table.clone();
        forged[place] ^= 1;
        let archive = with_table(&text, Some(forged));
        assert!(archive.verify().is_err(), "byte {place}");
        for first in (0..8000).step_by(300) {
            let _ = archive.write_lines(None, first..first + 600, &mut Vec::new());
        }
    }
}
