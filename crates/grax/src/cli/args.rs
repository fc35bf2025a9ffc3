//! Kinds of argument that several commands take.

use std::fmt;
use std::num::NonZeroUsize;

use anyhow::Result;

/// Bad usage that only shows after the arguments are parsed. It ends the program with status 2.
#[derive(Debug)]
pub(crate) struct UsageError(pub(crate) &'static str);

impl fmt::Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for UsageError {}

/// Ends the program with this status, when all has been said.
#[derive(Debug)]
pub(crate) struct Status(pub(crate) u8);

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "exit status {}", self.0)
    }
}

#[derive(clap::Args)]
pub(crate) struct Threads {
    /// Use N threads [default: one a core]; the output is the same for any N
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub(crate) fn count(&self) -> Option<NonZeroUsize> {
        NonZeroUsize::new(self.threads?.into())
    }

    /// Starts the pool that the libraries work on.
    pub(crate) fn start(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        Ok(pool.build_global().map_err(|error| grax_input::Error::Threads(error.to_string()))?)
    }
}

/// Parses a number of bytes, which may end in K, M or G.
pub fn size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit: u64 = match (digits.is_empty(), unit) {
        (false, "") => 1,
        (false, "K" | "k") => 1 << 10,
        (false, "M" | "m") => 1 << 20,
        (false, "G" | "g") => 1 << 30,
        _ => return Err("expected a whole number, which may end in K, M or G, as in 512K"),
    };
    let count = digits.parse::<u64>().ok();
    count.and_then(|count| count.checked_mul(unit)).ok_or("the size does not fit in 64 bits")
}

/// Parses a BYTE.
pub(crate) fn byte(text: &str) -> Result<u8, &'static str> {
    match first_byte(text) {
        Some((byte, "")) => Ok(byte),
        _ => Err("expected one character of ASCII, \\n, \\t or 0xNN"),
    }
}

/// The bytes that one argument names.
#[derive(Clone)]
pub(crate) struct Bytes(pub(crate) Vec<u8>);

/// Parses `all`, or BYTEs with nothing between them.
pub(crate) fn bytes(mut text: &str) -> Result<Bytes, &'static str> {
    if text == "all" {
        return Ok(Bytes((0..=u8::MAX).collect()));
    }
    let mut bytes = Vec::new();
    while bytes.is_empty() || !text.is_empty() {
        let byte;
        (byte, text) =
            first_byte(text).ok_or("expected `all`, or ASCII characters, \\n, \\t and 0xNN")?;
        bytes.push(byte);
    }
    Ok(Bytes(bytes))
}

fn first_byte(text: &str) -> Option<(u8, &str)> {
    let (byte, length) = match *text.as_bytes() {
        [b'\\', b'n', ..] => (b'\n', 2),
        [b'\\', b'r', ..] => (b'\r', 2),
        [b'\\', b't', ..] => (b'\t', 2),
        [b'0', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
            (u8::from_str_radix(&text[2..4], 16).ok()?, 4)
        }
        [byte, ..] if byte.is_ascii() => (byte, 1),
        _ => return None,
    };
    Some((byte, &text[length..]))
}

/// A byte as a BYTE that can stand in single quotes.
pub(crate) fn spell_byte(byte: u8) -> String {
    match byte {
        b'\n' | b'\r' | b'\t' => byte.escape_ascii().to_string(),
        _ if byte.is_ascii_graphic() && !b"'\\-".contains(&byte) => char::from(byte).into(),
        _ => format!("{byte:#04x}"),
    }
}

#[cfg(test)]
mod tests {
    use super::{byte, bytes, size, spell_byte};

    #[test]
    fn every_byte_is_read_as_it_is_spelled() {
        for value in 0..=u8::MAX {
            assert_eq!(byte(&spell_byte(value)), Ok(value));
        }
        assert_eq!(bytes("AC\\n0x7F0x").unwrap().0, b"AC\n\x7f0x");
        assert!(bytes("").is_err() && bytes("é").is_err() && byte("0x1").is_err());
    }

    #[test]
    fn sizes_count_in_powers_of_1024() {
        assert_eq!(["7", "2K", "3m", "5G"].map(size), [7, 2048, 3 << 20, 5 << 30].map(Ok));
        for bad in ["", "K", "1.5M", "-1", "1KB", "17179869184G", "18446744073709551616"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }
}
