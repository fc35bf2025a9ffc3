//! `cargo xtask demo`: the main job on a generated text, beside the plain array.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use layered_index::{BuildOptions, Index};

use crate::history;

const DEFAULT_MEGABYTES: usize = 300;
const DOCUMENT_LINES: usize = 3000;
const QUERIES: usize = 1 << 20;
const ROUNDS: usize = 3;
const BATCH: usize = 4096;

pub(crate) fn run(args: &[&str]) -> Result<()> {
    let megabytes = match args {
        [] => DEFAULT_MEGABYTES,
        [size] => {
            size.parse().ok().filter(|size| (1..=4000).contains(size)).with_context(|| {
                format!("expected a number of megabytes from 1 to 4000, found `{size}`")
            })?
        }
        _ => bail!("demo takes at most one argument, the text's size in megabytes"),
    };
    println!("Generating {megabytes} MB: every version of a document that is edited over time");
    let text = history::generate(megabytes * 1_000_000, DOCUMENT_LINES, 1);

    let started = Instant::now();
    let built = Index::build(&grammar_compress::compress(&text)?, &BuildOptions::default())?;
    let seconds = started.elapsed().as_secs_f64();
    // Queries go through a mapped file, as a user's do.
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, built.as_bytes())?;
    let index = Index::open(&file)?;
    let (layers, kernel) = (index.layers(), index.kernel());
    println!("Indexed in {seconds:.2} s: {layers} layers, {kernel} kernel");

    check_whole_text(&index, &text)?;
    println!("The whole text reads back byte for byte\n");

    println!("{:24}{:>16}{:>16}", "", "plain array", "index");
    let sizes = [("on disk", index.as_bytes().len() as u64), ("expanded", index.resident_bytes())];
    for (name, bytes) in sizes {
        let smaller = text.len() as f64 / bytes as f64;
        let (plain, size) = (text.len() / 1000, bytes / 1000);
        println!("size {name:19}{plain:>13} kB{size:>13} kB  {smaller:.0}x smaller");
    }
    let (plain, mut rng) = (text.as_slice(), Rng::with_seed(2));
    let mut positions = |count, room: usize| -> Vec<u64> {
        (0..count).map(|_| rng.u64(..=(text.len() - room) as u64)).collect()
    };
    let cold = Index::open(&file)?.with_memory_limit(index.resident_bytes() / 2);
    compare(
        "cold: extract 100 bytes",
        &positions(QUERIES / 1024, 100),
        |at| extract(plain, at, 100),
        |at| extract(&cold, at, 100),
    )?;
    index.load()?;
    let at = positions(QUERIES, 1);
    compare("independent access", &at, |at| independent(plain, at), |at| independent(&index, at))?;
    compare("dependent access", &at, |at| dependent(plain, at), |at| dependent(&index, at))?;
    compare("batched access", &at, |at| batched(plain, at), |at| batched(&index, at))?;
    for (length, count) in [(100, QUERIES / 8), (10_000, QUERIES / 64)] {
        compare(
            &format!("extract {length} bytes"),
            &positions(count, length),
            |at| extract(plain, at, length),
            |at| extract(&index, at, length),
        )?;
    }
    println!("\nTimes are per query at random positions, the best of {ROUNDS} rounds.");
    println!("A cold index has half the memory that it needs to expand. Other rows are expanded.");
    Ok(())
}

fn check_whole_text(index: &Index, text: &[u8]) -> Result<()> {
    const PIECE: usize = 1 << 20;
    ensure!(index.len() == text.len() as u64, "the index has the wrong length");
    let mut buffer = vec![0; PIECE];
    for (start, piece) in (0..).step_by(PIECE).zip(text.chunks(PIECE)) {
        let buffer = &mut buffer[..piece.len()];
        index.extract_into(start, buffer)?;
        ensure!(buffer == piece, "the index differs from the text in the megabyte at {start}");
    }
    Ok(())
}

/// Times two ways to answer the same queries, checks that they agree, and prints a row.
fn compare(
    name: &str,
    positions: &[u64],
    plain: impl Fn(&[u64]) -> Vec<u8>,
    index: impl Fn(&[u64]) -> Vec<u8>,
) -> Result<()> {
    let time = |best: &mut f64, answer: &dyn Fn(&[u64]) -> Vec<u8>| {
        let started = Instant::now();
        let answers = black_box(answer(black_box(positions)));
        *best = best.min(started.elapsed().as_secs_f64() * 1e9 / positions.len() as f64);
        answers
    };
    let [mut plain_ns, mut index_ns] = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        ensure!(time(&mut plain_ns, &plain) == time(&mut index_ns, &index), "{name}: wrong answer");
    }
    let ratio = index_ns / plain_ns;
    println!("{name:24}{plain_ns:>13.1} ns{index_ns:>13.1} ns  {ratio:.2}x the time");
    Ok(())
}

/// What the array and the index both do. Every position is in range.
trait Text {
    fn byte(&self, position: u64) -> u8;
    fn bytes(&self, positions: &[u64], out: &mut [u8]);
    fn copy(&self, start: u64, out: &mut [u8]);
}

impl Text for [u8] {
    fn byte(&self, position: u64) -> u8 {
        self[position as usize]
    }

    fn bytes(&self, positions: &[u64], out: &mut [u8]) {
        out.iter_mut().zip(positions).for_each(|(byte, &position)| *byte = self.byte(position));
    }

    fn copy(&self, start: u64, out: &mut [u8]) {
        out.copy_from_slice(&self[start as usize..][..out.len()]);
    }
}

impl Text for Index {
    fn byte(&self, position: u64) -> u8 {
        self.get(position).expect("the position is in range")
    }

    fn bytes(&self, positions: &[u64], out: &mut [u8]) {
        self.get_many(positions, out).expect("the positions are in range");
    }

    fn copy(&self, start: u64, out: &mut [u8]) {
        self.extract_into(start, out).expect("the range is within the text");
    }
}

fn independent(text: &(impl Text + ?Sized), positions: &[u64]) -> Vec<u8> {
    positions.iter().map(|&position| text.byte(position)).collect()
}

/// Each position depends on the answer before it, so the processor cannot overlap the queries.
fn dependent(text: &(impl Text + ?Sized), positions: &[u64]) -> Vec<u8> {
    let mut last = 0;
    let next = |&position: &u64| {
        last = text.byte(position.saturating_sub(last.into()));
        last
    };
    positions.iter().map(next).collect()
}

fn batched(text: &(impl Text + ?Sized), positions: &[u64]) -> Vec<u8> {
    let mut answers = vec![0; positions.len()];
    for (positions, out) in positions.chunks(BATCH).zip(answers.chunks_mut(BATCH)) {
        text.bytes(positions, out);
    }
    answers
}

/// Keeps one byte of each piece to compare, since comparing all would be timed too.
fn extract(text: &(impl Text + ?Sized), starts: &[u64], length: usize) -> Vec<u8> {
    let mut buffer = vec![0; length];
    let piece = |&start: &u64| {
        text.copy(start, &mut buffer);
        black_box(&buffer)[start as usize % length]
    };
    starts.iter().map(piece).collect()
}
