//! Names are any bytes. This is how they are shown, and how a caller picks among equal ones.

use std::fmt::{self, Write};

use crate::Error;
use crate::error::excerpt;

/// The most bytes in the name of a record or a file.
pub const MAX_NAME_BYTES: usize = 65_535;

pub(crate) fn check_length(name: &[u8]) -> Result<(), Error> {
    if name.len() > MAX_NAME_BYTES { Err(Error::NameTooLong(excerpt(name))) } else { Ok(()) }
}

/// Shows a name on one line, in a way that is safe for a terminal. Look-ups accept this form too.
///
/// A name of printable UTF-8 is shown as it is. In any other, `\t`, `\n`, `\r`, `\\` and `\xNN`
/// stand for backslashes, control characters and bytes that are not UTF-8.
///
/// ```
/// use grax_archive::Escaped;
///
/// assert_eq!(Escaped(b"a\tb\x1b[0m").to_string(), r"a\tb\x1b[0m");
/// assert_eq!(Escaped("café\\1".as_bytes()).to_string(), r"café\1");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a [u8]);

/// Whether a character can end a line, command a terminal, or turn the rest of a line around.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Ok(text) = str::from_utf8(self.0)
            && !text.contains(is_unprintable)
        {
            return f.write_str(text);
        }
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
fn unescape(shown: &[u8]) -> Option<Vec<u8>> {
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
    (Escaped(&name).to_string().as_bytes() == shown).then_some(name)
}

/// The rows that `name` stands for, given the rows that `exact` finds for a name as it is.
///
/// A name as it is comes first, then its escaped form, and then `NAME#K` for a repeated NAME.
pub(crate) fn resolve(
    name: &[u8],
    exact: impl Fn(&[u8]) -> Result<Vec<u64>, Error>,
) -> Result<Vec<u64>, Error> {
    let named = |name: &[u8]| match exact(name)? {
        rows if rows.is_empty() => unescape(name).map_or(Ok(rows), |name| exact(&name)),
        rows => Ok(rows),
    };
    let rows = named(name)?;
    let Some((name, place)) = split_place(name).filter(|_| rows.is_empty()) else {
        return Ok(rows);
    };
    let rows = named(name)?;
    Ok(Vec::from_iter(rows.get(place).copied().filter(|_| rows.len() > 1)))
}

/// Splits `NAME#K` into NAME and K − 1.
fn split_place(name: &[u8]) -> Option<(&[u8], usize)> {
    let mark = memchr::memrchr(b'#', name)?;
    let number: usize = str::from_utf8(&name[mark + 1..]).ok()?.parse().ok()?;
    Some((&name[..mark], number.checked_sub(1)?))
}

/// The only one of the `rows` that `name` stands for.
pub(crate) fn only(name: &[u8], rows: &[u64], unknown: fn(Vec<u8>) -> Error) -> Result<u64, Error> {
    match rows {
        [] => Err(unknown(name.to_vec())),
        [row] => Ok(*row),
        _ => Err(Error::RepeatedName { name: name.to_vec(), count: rows.len() as u64 }),
    }
}
