//! Letters at two bits each, with runs of any other letter listed apart.

use crate::numbers::{put_varint, take_varint};

/// The four most frequent letters, judged by a sample, if they make up most of it.
pub(super) fn alphabet(text: &[u8]) -> Option<[u8; 4]> {
    let mut counts = [0usize; 256];
    // Runs are left out, since one of any letter is cheap.
    let pairs = text.windows(2).step_by(7).filter(|pair| pair[0] != pair[1]);
    pairs.for_each(|pair| counts[usize::from(pair[0])] += 1);
    let mut letters: [u8; 256] = std::array::from_fn(|letter| letter as u8);
    letters.sort_by_key(|&letter| std::cmp::Reverse(counts[usize::from(letter)]));
    let alphabet = *letters.first_chunk()?;
    let common: usize = alphabet.iter().map(|&letter| counts[usize::from(letter)]).sum();
    (10 * common >= 9 * counts.iter().sum::<usize>()).then_some(alphabet)
}

pub(super) fn encode(text: &[u8], alphabet: [u8; 4], out: &mut Vec<u8>) {
    const OTHER: u8 = 4;
    let mut table = [OTHER; 256];
    (0..).zip(alphabet).for_each(|(code, letter)| table[usize::from(letter)] = code);
    let (mut runs, mut codes, mut rest) = (Vec::new(), Vec::with_capacity(text.len() + 3), text);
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

pub(super) fn decode(mut bytes: &[u8], out: &mut [u8]) -> Option<()> {
    let alphabet = bytes.split_off(..4)?;
    let size = usize::try_from(take_varint(&mut bytes)?).ok()?;
    let (mut runs, packed) = bytes.split_at_checked(size).filter(|(_, p)| p.len() <= out.len())?;
    let groups: [[u8; 4]; 256] =
        std::array::from_fn(|byte| std::array::from_fn(|i| alphabet[byte >> (2 * i) & 3]));
    let letters: Vec<[u8; 4]> = packed.iter().map(|&byte| groups[usize::from(byte)]).collect();
    let (mut letters, mut out) = (letters.as_flattened(), out);
    while !runs.is_empty() {
        let number = usize::try_from(take_varint(&mut runs)?).ok()?;
        let run = if number & 1 == 1 { usize::try_from(take_varint(&mut runs)?).ok()? } else { 1 };
        out.split_off_mut(..number >> 1)?.copy_from_slice(letters.split_off(..number >> 1)?);
        out.split_off_mut(..run)?.fill(*runs.split_off_first()?);
    }
    out.copy_from_slice(letters.get(..out.len())?);
    Some(())
}
