//! Text files as editors save them: any Unicode encoding, and any line ending.

use std::borrow::Cow;
use std::char::REPLACEMENT_CHARACTER;

use crate::{Error, ErrorKind, Place};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
///
/// What is not valid becomes U+FFFD, so that a comment in a legacy code page does no harm.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    // Without a mark, the zeros around the first character, which is ASCII, tell the encoding.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [b'\t'..=b'~', 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, b'\t'..=b'~', ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, ..] => utf16(bytes, encoding_rs::UTF_16LE)?,
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', ..] => utf16(bytes, encoding_rs::UTF_16BE)?,
        // Decoding could triple the size of a binary file, so stop at the zero that gives it away.
        _ => String::from_utf8_lossy(bytes.split_inclusive(|&b| b == 0).next().unwrap_or(bytes)),
    };
    if let Some(offset) = text.find('\0') {
        let why = "binary data, where a grammar in text (.slg or MR-RePair) was expected";
        let line = lines(&text[..=offset]).count();
        return Err(ErrorKind::Malformed(why.into()).at(Place::Line(line)));
    }
    Ok(text)
}

fn utf16<'a>(
    bytes: &'a [u8],
    encoding: &'static encoding_rs::Encoding,
) -> Result<Cow<'a, str>, Error> {
    Ok(encoding.decode_without_bom_handling(units::<2>(bytes)?.as_flattened()).0)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Cow<'static, str>, Error> {
    let chars = units(bytes)?.iter().map(|&bytes| char::from_u32(unit(bytes)));
    Ok(chars.map(|c| c.unwrap_or(REPLACEMENT_CHARACTER)).collect())
}

fn units<const N: usize>(bytes: &[u8]) -> Result<&[[u8; N]], Error> {
    match bytes.as_chunks() {
        (units, []) => Ok(units),
        (units, _) => {
            let why = format!("it starts like UTF-{} text, and ends inside a character", 8 * N);
            Err(ErrorKind::Truncated(why).at(Place::Byte(units.len() * N)))
        }
    }
}

/// The lines with their numbers. A line ends in LF, CR, or CRs and an LF.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')))
}

/// White space, and what editors leave unseen: byte-order marks, zero-width spaces and Ctrl-Z.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Text from a file, made short and harmless enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    let mut shown = String::new();
    for (index, c) in text.chars().enumerate() {
        match c {
            _ if index == MAX_CHARS => return shown + "...",
            '\'' | '"' | '\\' => shown.push(c),
            _ => shown.extend(c.escape_debug()),
        }
    }
    shown
}
