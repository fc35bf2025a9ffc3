//! Names are any bytes. This is how they are shown.

use std::fmt::{self, Write};

/// Shows a name on one line, in a way that is safe for a terminal. Look-ups accept this form too.
///
/// A name of printable UTF-8 is shown as it is. In any other, `\t`, `\n`, `\r`, `\\` and `\xNN`
/// stand for backslashes, control characters and bytes that are not UTF-8. No two names are shown
/// alike: one that reads as the escaped form of another has its backslashes doubled.
///
/// ```
/// use grax_archive::Escaped;
///
/// assert_eq!(Escaped(b"a\tb\x1b[0m").to_string(), r"a\tb\x1b[0m");
/// assert_eq!(Escaped("café\\1".as_bytes()).to_string(), r"café\1");
/// assert_eq!(Escaped(br"a\tb").to_string(), r"a\\tb");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a [u8]);

/// Whether a character can end a line, command a terminal, or turn the rest of a line around.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn printable(name: &[u8]) -> Option<&str> {
    str::from_utf8(name).ok().filter(|text| !text.contains(is_unprintable))
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match printable(self.0) {
            Some(text) if unescape(self.0).is_none() => f.write_str(text),
            _ => WithEscapes(self.0).fmt(f),
        }
    }
}

struct WithEscapes<'a>(&'a [u8]);

impl fmt::Display for WithEscapes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for c in chunk.valid().chars() {
                match c == '\\' || is_unprintable(c) {
                    true => c.encode_utf8(&mut [0; 4]).as_bytes().escape_ascii().fmt(f)?,
                    false => f.write_char(c)?,
                }
            }
            chunk.invalid().escape_ascii().fmt(f)?;
        }
        Ok(())
    }
}

/// The name that [`Escaped`] shows as `shown`, if that is another.
pub(crate) fn unescape(shown: &[u8]) -> Option<Vec<u8>> {
    memchr::memchr(b'\\', shown)?;
    let (mut name, mut bytes) = (Vec::new(), shown.iter().copied());
    while let Some(byte) = bytes.next() {
        name.push(match if byte == b'\\' { Some(bytes.next()?) } else { None } {
            None => byte,
            Some(b't') => b'\t',
            Some(b'n') => b'\n',
            Some(b'r') => b'\r',
            Some(b'x') => {
                let mut digit = || char::from(bytes.next()?).to_digit(16);
                (digit()? * 16 + digit()?) as u8
            }
            Some(other) => other,
        });
    }
    if WithEscapes(&name).to_string().as_bytes() != shown {
        return None;
    }
    // A printable name has half the backslashes of `shown`, so this soon ends.
    (printable(&name).is_none() || unescape(&name).is_some()).then_some(name)
}
