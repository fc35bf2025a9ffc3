//! The parts against the plain text.

use fastrand::Rng;
use genome_parse::{Aligner, Part};
use page_codec::edits::STRAND;

fn bases(rng: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

fn flipped(text: &[u8]) -> Vec<u8> {
    let other = |l: &u8| b"ACGT".iter().position(|base| base == l).map_or(*l, |at| b"TGCA"[at]);
    text.iter().rev().map(other).collect()
}

/// A text with one substitution or short indel in about `spacing` bases.
fn varied(rng: &mut Rng, mut text: &[u8], spacing: usize) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some(part) = text.split_off(..rng.usize(spacing / 2..spacing * 3 / 2)) {
        let indel = rng.usize(1..12).min(part.len());
        match rng.u8(..6) {
            0 => out.extend(&part[indel..]),
            1 => out.extend([&part[..indel], part].concat()),
            _ => out.extend([&bases(rng, 1), &part[1..]].concat()),
        }
    }
    [&out, text].concat()
}

/// An aligner, with the pool that a caller would have stored.
struct Parse(Aligner, Vec<u8>);

impl Parse {
    fn new(memory: u64) -> Self {
        Self(Aligner::new(memory), Vec::new())
    }

    /// The parts, once they are seen to spell the text.
    fn align(&mut self, text: &[u8], starts: &[u64]) -> Vec<Part> {
        let Self(aligner, pool) = self;
        let recall =
            |at: u64, out: &mut [u8]| out.copy_from_slice(&pool[at as usize..][..out.len()]);
        let (parts, before) = (aligner.align(text, starts, &recall), pool.len());
        pool.resize(aligner.pool_length() as usize, 0);
        aligner.spell(before as u64, &mut pool[before..]);
        aligner.forget(pool.len() as u64);
        let spell = |part: Part| match (part, part.mirrored()) {
            (Part::Copy { head: head @ ..STRAND, length }, _) => {
                pool[head as usize..][..length as usize].to_vec()
            }
            (_, Part::Copy { head, length }) => flipped(&pool[head as usize..][..length as usize]),
            _ => {
                let mut out = vec![0; part.length() as usize];
                part.spell(&mut out);
                out
            }
        };
        assert!(parts.iter().all(|part| part.length() > 0));
        assert!(parts.iter().copied().flat_map(spell).eq(text.iter().copied()));
        parts
    }
}

#[test]
fn any_mixture_comes_back_under_any_limit() {
    for seed in 0..120 {
        let (mut rng, mut all) = (Rng::with_seed(seed), Vec::new());
        let mut parse = Parse::new([0, 5000, 1 << 20][seed as usize % 3]);
        for _ in 0..6 {
            let (first, mut starts) = (all.len(), Vec::new());
            for _ in 0..rng.usize(..14) {
                starts.extend(rng.bool().then_some((all.len() - first) as u64));
                let (start, length) = (rng.usize(..=all.len()), 1 << rng.u8(..14));
                let (old, period) = (&all[start..all.len().min(start + length)], rng.usize(1..200));
                let piece = match rng.u8(..7) {
                    0 => vec![rng.choice(*b"NAn\0").unwrap(); rng.usize(..length)],
                    1 => bases(&mut rng, period).repeat(length / period),
                    2 => flipped(old),
                    3 | 4 => varied(&mut rng, old, period + 2),
                    _ => bases(&mut rng, length),
                };
                all.extend(piece);
            }
            parse.align(&all[first..], &starts);
        }
    }
}

#[test]
fn a_variant_has_the_same_parts_on_both_strands() {
    let (mut rng, mut parse) = (Rng::with_seed(1), Parse::new(1 << 24));
    let genome = bases(&mut rng, 200_000);
    parse.align(&genome, &[0]);
    let sample = varied(&mut rng, &genome, 300);
    let (own, other) = (parse.align(&sample, &[0]), parse.align(&flipped(&sample), &[0]));
    assert!(other.iter().rev().map(|part| part.mirrored()).eq(own.iter().copied()));
    assert!(own.len() < 2 * 200_000 / 300 && parse.1 == genome);
}

#[test]
fn sequences_of_one_group_match_each_other() {
    let (mut rng, mut parse) = (Rng::with_seed(2), Parse::new(1 << 24));
    let genome = bases(&mut rng, 30_000);
    parse.align(&[&genome[..], &flipped(&varied(&mut rng, &genome, 100))].concat(), &[0, 30_000]);
    assert_eq!(parse.1, genome);
}

#[test]
fn a_full_table_and_a_crowded_pool_still_find_the_first_genome() {
    let (mut rng, mut parse) = (Rng::with_seed(3), Parse::new(100_000));
    let genomes = [0; 8].map(|_| bases(&mut rng, 100_000));
    genomes.iter().for_each(|genome| drop(parse.align(genome, &[0])));
    assert!(parse.0.memory() <= 101_000);
    parse.align(&varied(&mut rng, &genomes[0], 1000), &[0]);
    assert_eq!(parse.1.len(), 800_000);
}
