//! Letters at two bits each, with runs of any other letter listed apart.

use crate::numbers::{put_varint, take_varint};

/// Without an early exit this is a few vector instructions.
fn has_only(text: &[u8], [a, b, c, d]: [u8; 4]) -> bool {
    text.iter().fold(true, |all, &l| all & ((l == a) | (l == b) | (l == c) | (l == d)))
}

/// The four most frequent letters, judged by a sample, if they make up most of it.
pub(super) fn alphabet(text: &[u8]) -> Option<[u8; 4]> {
    if text.len() >= 64 && has_only(text, *b"ACGT") {
        return Some(*b"ACGT");
    }
    let mut counts = [0usize; 256];
    // Runs are left out, since one of any letter is cheap.
    let pairs =
        text.windows(2).step_by((text.len() >> 12).max(7) | 1).filter(|pair| pair[0] != pair[1]);
    pairs.for_each(|pair| counts[usize::from(pair[0])] += 1);
    let mut letters: [u8; 256] = std::array::from_fn(|letter| letter as u8);
    letters.sort_by_key(|&letter| std::cmp::Reverse(counts[usize::from(letter)]));
    let mut alphabet: [u8; 4] = *letters.first_chunk()?;
    alphabet.sort_unstable();
    let common: usize = alphabet.iter().map(|&letter| counts[usize::from(letter)]).sum();
    (10 * common >= 9 * counts.iter().sum::<usize>()).then_some(alphabet)
}

pub(super) fn encode(text: &[u8], alphabet: [u8; 4], out: &mut Vec<u8>) {
    const OTHER: u8 = 4;
    let mut table = [OTHER; 256];
    (0..).zip(alphabet).for_each(|(code, letter)| table[usize::from(letter)] = code);
    let (mut runs, mut codes, mut rest) = (Vec::new(), Vec::with_capacity(text.len() + 3), text);
    if has_only(text, alphabet) {
        let ([_, b, c, d], is) = (alphabet, |a: u8, b: u8| u8::from(a == b));
        codes.extend(text.iter().map(|&l| is(l, b) + 2 * is(l, c) + 3 * is(l, d)));
        rest = &[];
    }
    loop {
        let code = |letter: &u8| table[usize::from(*letter)];
        let plain = rest.iter().position(|letter| code(letter) == OTHER).unwrap_or(rest.len());
        codes.extend(rest[..plain].iter().map(code));
        let Some(&letter) = rest.get(plain) else { break };
        let run = rest[plain..].iter().take_while(|&&other| other == letter).count();
        // Most runs have one letter, and so no length.
        put_varint(&mut runs, (plain as u64) << 1 | u64::from(run > 1));
        if run > 1 {
            put_varint(&mut runs, run as u64);
        }
        runs.push(letter);
        rest = &rest[plain + run..];
    }
    out.extend(alphabet);
    put_varint(out, runs.len() as u64);
    out.extend(runs);
    codes.resize(codes.len().next_multiple_of(4), 0);
    out.extend(codes.as_chunks().0.iter().map(|&[a, b, c, d]| a | b << 2 | c << 4 | d << 6));
}

/// The alphabet, the runs and the codes of a page.
fn parts(mut bytes: &[u8]) -> Option<(&[u8; 4], &[u8], &[u8])> {
    let alphabet = bytes.split_off(..4)?.first_chunk()?;
    let size = usize::try_from(take_varint(&mut bytes)?).ok()?;
    Some((alphabet, bytes.split_off(..size)?, bytes))
}

/// Takes a run off the front: the number of coded letters before it, its length and its letter.
#[inline]
fn take_run(runs: &mut &[u8]) -> Option<(usize, usize, u8)> {
    let number = usize::try_from(take_varint(runs)?).ok()?;
    let run = if number & 1 == 1 { usize::try_from(take_varint(runs)?).ok()? } else { 1 };
    Some((number >> 1, run, *runs.split_off_first()?))
}

pub(super) fn run_bytes(bytes: &[u8]) -> usize {
    parts(bytes).map_or(0, |parts| parts.1.len())
}

/// Fills `out` with the coded letters from number `first` on.
fn unpack(alphabet: &[u8; 4], packed: &[u8], first: usize, out: &mut [u8]) -> Option<()> {
    const fn table(alphabet: [u8; 4]) -> [[u8; 4]; 256] {
        let (mut table, mut at) = ([[0; 4]; 256], 0);
        while at < 1024 {
            table[at / 4][at % 4] = alphabet[(at / 4) >> (at % 4 * 2) & 3];
            at += 1;
        }
        table
    }
    static TABLES: [[[u8; 4]; 256]; 2] = [table([0, 1, 2, 3]), table(*b"ACGT")];
    let table = &TABLES[usize::from(alphabet == b"ACGT")];
    if out.is_empty() {
        return Some(());
    }
    let mut packed = packed.get(first / 4..first.checked_add(out.len())?.div_ceil(4))?;
    let (head, body) = out.split_at_mut((first.wrapping_neg() % 4).min(out.len()));
    if !head.is_empty() {
        let codes = table[usize::from(*packed.split_off_first()?)];
        head.copy_from_slice(&codes[first % 4..][..head.len()]);
    }
    let (fours, tail) = body.as_chunks_mut();
    fours.iter_mut().zip(packed).for_each(|(four, &byte)| *four = table[usize::from(byte)]);
    if let Some(&byte) = packed.get(fours.len()) {
        tail.copy_from_slice(&table[usize::from(byte)][..tail.len()]);
    }
    if alphabet == b"ACGT" {
        return Some(());
    }
    // Unlike a look-up, these choices become vector instructions.
    let [a, b, c, d] = *alphabet;
    for code in out {
        let (low, high) = if *code & 1 == 0 { (a, c) } else { (b, d) };
        *code = if *code & 2 == 0 { low } else { high };
    }
    Some(())
}

pub(super) fn decode(bytes: &[u8], mut out: &mut [u8]) -> Option<()> {
    let (alphabet, mut runs, packed) = parts(bytes).filter(|parts| parts.2.len() <= out.len())?;
    let mut passed = 0;
    while !runs.is_empty() {
        let (coded, run, letter) = take_run(&mut runs)?;
        unpack(alphabet, packed, passed, out.split_off_mut(..coded)?)?;
        out.split_off_mut(..run)?.fill(letter);
        passed += coded;
    }
    unpack(alphabet, packed, passed, out)
}

/// As [`decode`], for a few letters after the first `skip`.
pub(super) fn read(bytes: &[u8], mut skip: usize, mut out: &mut [u8]) -> Option<()> {
    let ((alphabet, mut runs, packed), mut passed) = (parts(bytes)?, 0usize);
    while !out.is_empty() {
        let (coded, run, letter) =
            if runs.is_empty() { (usize::MAX, 0, 0) } else { take_run(&mut runs)? };
        // Of the next `length` letters, how many are skipped, and where the wanted ones go.
        let mut take = |length: usize| {
            let skipped = skip.min(length);
            skip -= skipped;
            Some((skipped, out.split_off_mut(..(length - skipped).min(out.len()))?))
        };
        let (skipped, part) = take(coded)?;
        unpack(alphabet, packed, passed.saturating_add(skipped), part)?;
        take(run)?.1.fill(letter);
        passed = passed.saturating_add(coded);
    }
    Some(())
}
