//! Answering a list of numbers, from the arguments or streamed from standard input.

use std::io::{self, BufRead, BufReader, Read, Write};

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};

use crate::cli::output;

/// One read of standard input, whose numbers make one batch.
const READ_BYTES: usize = 1 << 16;
/// Longer than any number, so that input without white space is refused and not stored.
const MAX_WORD: usize = 64;
/// Ends a text file from DOS.
pub(crate) const CTRL_Z: u8 = 0x1a;

/// Prints the answers for `given`, or for the numbers on standard input if none are given.
///
/// `check` accepts or refuses one number. `answer` appends the lines for a batch of accepted ones.
/// The answers before the first bad number are printed, and then that number is the error.
pub(crate) fn answer_all(
    given: &[u64],
    check: impl Fn(u64) -> Result<()>,
    mut answer: impl FnMut(&[u64], &mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    let mut out = output::stdout()?;
    let mut lines = Vec::new();
    let print = |batch: &[u64]| {
        lines.clear();
        answer(batch, &mut lines)?;
        Ok(out.write_all(&lines)?)
    };
    if given.is_empty() { stream(io::stdin(), check, print) } else { list(given, check, print) }
}

fn list(
    numbers: &[u64],
    check: impl Fn(u64) -> Result<()>,
    mut print: impl FnMut(&[u64]) -> Result<()>,
) -> Result<()> {
    let good = numbers.iter().take_while(|&&number| check(number).is_ok()).count();
    print(&numbers[..good])?;
    numbers.get(good).map_or(Ok(()), |&bad| check(bad))
}

/// Prints after every read, so a caller who waits for each answer is never kept waiting.
fn stream(
    input: impl Read,
    check: impl Fn(u64) -> Result<()>,
    mut print: impl FnMut(&[u64]) -> Result<()>,
) -> Result<()> {
    let mut input = BufReader::with_capacity(READ_BYTES, input);
    let mut decoder = Decoder::default();
    let mut words = Words { word: Vec::new(), line: 1, numbers: Vec::new() };
    loop {
        let bytes = input.fill_buf().context("standard input")?;
        let read = bytes.len();
        let text = if read == 0 { decoder.finish() } else { decoder.decode(bytes) };
        let parsed = words.push(text, &check);
        print(&words.numbers)?;
        parsed.with_context(|| format!("standard input: line {}", words.line))?;
        if read == 0 {
            return Ok(());
        }
        words.numbers.clear();
        input.consume(read);
    }
}

/// Splits text into numbers at white space, wherever its pieces end.
struct Words {
    word: Vec<u8>,
    line: u64,
    numbers: Vec<u64>,
}

impl Words {
    fn push(&mut self, text: &[u8], check: impl Fn(u64) -> Result<()>) -> Result<()> {
        for &byte in text {
            if !byte.is_ascii_whitespace() && byte != CTRL_Z {
                ensure!(self.word.len() < MAX_WORD, not_a_number(&self.word));
                self.word.push(byte);
                continue;
            }
            let word = self.word.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.word);
            if !word.is_empty() {
                let number = parse(word).ok_or_else(|| not_a_number(word))?;
                check(number)?;
                self.numbers.push(number);
            }
            self.word.clear();
            self.line += u64::from(byte == b'\n');
        }
        Ok(())
    }
}

pub(crate) fn parse(word: &[u8]) -> Option<u64> {
    word.iter().try_fold(0u64, |number, &byte| {
        number.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)?.into())
    })
}

pub(crate) fn not_a_number(word: &[u8]) -> anyhow::Error {
    anyhow!("expected a whole number within 64 bits, found `{}`", word.escape_ascii())
}

/// Turns UTF-16 with a byte-order mark, as Windows shells write it, into UTF-8, and passes the rest.
///
/// The first byte decides, since waiting for a whole mark would stall on the input `0\n`.
#[derive(Default)]
pub(crate) struct Decoder {
    has_started: bool,
    utf16: Option<encoding_rs::Decoder>,
    text: String,
}

impl Decoder {
    pub(crate) fn decode<'a>(&'a mut self, bytes: &'a [u8]) -> &'a [u8] {
        match (std::mem::replace(&mut self.has_started, true), bytes[0]) {
            (false, 0xff) => self.utf16 = Some(UTF_16LE.new_decoder_without_bom_handling()),
            (false, 0xfe) => self.utf16 = Some(UTF_16BE.new_decoder_without_bom_handling()),
            _ => {}
        }
        let Some(utf16) = &mut self.utf16 else { return bytes };
        let mut text =
            String::with_capacity(utf16.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        let _all_fits = utf16.decode_to_string(bytes, &mut text, false);
        // Files that were joined have a mark each.
        self.text = text.replace('\u{feff}', " ");
        self.text.as_bytes()
    }

    /// Ends the last word, and spoils it if half a character is left over.
    pub(crate) fn finish(&mut self) -> &'static [u8] {
        let is_cut =
            |mut utf16: encoding_rs::Decoder| utf16.decode_to_utf8(&[], &mut [0; 8], true).3;
        if self.utf16.take().is_some_and(is_cut) { b"? " } else { b" " }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers of `input` when it arrives in two reads, and the error that ended them.
    fn read(input: &[u8], split: usize) -> (Vec<u64>, Option<String>) {
        let mut numbers = Vec::new();
        let keep = |batch: &[u64]| {
            numbers.extend_from_slice(batch);
            Ok(())
        };
        let result = stream(input[..split].chain(&input[split..]), |_| Ok(()), keep);
        (numbers, result.err().map(|error| format!("{error:#}")))
    }

    #[test]
    fn numbers_survive_any_encoding_and_any_split() {
        let text = "\u{feff}0\r\n\r\n 12\t007\n18446744073709551615";
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for input in [Vec::from(text), little, big] {
            for split in 0..input.len() {
                assert_eq!(read(&input, split), (vec![0, 12, 7, u64::MAX], None));
            }
        }
    }

    #[test]
    fn a_bad_word_ends_the_numbers_and_names_its_line() {
        for bad in ["-1", "1.5", "1,000", "18446744073709551616", &"0".repeat(100)] {
            let (numbers, error) = read(format!("4\n\n{bad}\n5").as_bytes(), 1);
            assert_eq!(numbers, [4]);
            assert!(error.unwrap().starts_with("standard input: line 3: expected a whole number"));
        }
    }
}
