//! POSIX's extended expressions, as GNU grep reads them, in the syntax of the `regex` crate.

use std::fmt::Write;

use super::Syntax;

/// GNU's limit on the numbers of an interval.
const MAX_COUNT: u32 = 32_767;
/// What a byte that is no character is added to.
const BYTE: u32 = 0x11_0000;

pub(super) const BARE_CLASS: &str = "a class is written as [[:digit:]], and not as [:digit:]";
const UNCLOSED_BRACKET: &str = "unclosed bracket expression";
const BAD_RANGE: &str = "invalid end of a range";

/// The classes of characters, as the C library has them in UTF-8.
const CLASSES: [(&str, &str); 12] = [
    ("alpha", r"[\p{Alphabetic}\d--0-9]"),
    ("alnum", r"[\p{Alphabetic}\d]"),
    ("upper", r"\p{Uppercase}"),
    ("lower", r"\p{Lowercase}"),
    ("digit", "[:digit:]"),
    ("xdigit", "[:xdigit:]"),
    ("space", r"[\s--[\x85\xa0\u2007\u202f]]"),
    ("blank", r"[\t\p{Zs}--[\xa0\u2007\u202f]]"),
    ("cntrl", r"[\p{Cc}\u2028\u2029]"),
    ("print", r"[^\p{Cc}\p{Cn}\u2028\u2029]"),
    ("graph", r"[[^\p{Cc}\p{Cn}\s]\xa0\u2007\u202f]"),
    ("punct", r"[[^\p{Cc}\p{Cn}\s\p{Alphabetic}\d]\xa0\u2007\u202f]"),
];

pub(super) struct Translation {
    pub(super) text: String,
    /// Whether it has something that POSIX leaves open and that other dialects use: an escaped letter
    /// such as `\d`, or an operator with nothing before it, as in `(?i)`.
    pub(super) is_foreign: bool,
}

/// The error says why GNU grep refuses the pattern, or that it has a back-reference.
pub(super) fn translate(pattern: &[u8], syntax: Syntax) -> Result<Translation, &'static str> {
    let mut letters = Vec::new();
    for chunk in pattern.utf8_chunks() {
        match syntax.unicode {
            true => letters.extend(chunk.valid().chars().map(u32::from)),
            false => letters.extend(chunk.valid().bytes().map(u32::from)),
        }
        let offset = if syntax.unicode { BYTE } else { 0 };
        letters.extend(chunk.invalid().iter().map(|&byte| offset + u32::from(byte)));
    }
    let out = Translation { text: String::new(), is_foreign: false };
    Reader { rest: &letters, syntax, out }.expression()
}

struct Reader<'a> {
    rest: &'a [u32],
    syntax: Syntax,
    out: Translation,
}

/// What a repetition would apply to.
#[derive(Clone, Copy)]
struct Operand {
    /// Where it starts in the translation.
    start: usize,
    is_anchor: bool,
    is_optional: bool,
}

enum Element {
    Letter(u32),
    Class(String),
}

/// The letter if it is ASCII, and otherwise one that means nothing special.
fn ascii(letter: u32) -> u8 {
    u8::try_from(letter).unwrap_or(0xff)
}

impl Reader<'_> {
    fn next(&mut self) -> Option<u32> {
        self.rest.split_off_first().copied()
    }

    fn peek(&self, ahead: usize) -> Option<u8> {
        self.rest.get(ahead).copied().map(ascii)
    }

    fn take(&mut self, wanted: u8) -> bool {
        self.peek(0) == Some(wanted) && self.next().is_some()
    }

    fn expression(mut self) -> Result<Translation, &'static str> {
        let (mut groups, mut last) = (Vec::new(), None::<Operand>);
        while let Some(letter) = self.next() {
            let counts = match ascii(letter) {
                b'*' => Some((0, None)),
                b'+' => Some((1, None)),
                b'?' => Some((0, Some(1))),
                b'{' => self.interval(last.is_none_or(|last| last.is_anchor))?,
                _ => None,
            };
            if let Some((least, most)) = counts {
                self.repeat(last.as_mut(), least, most);
                continue;
            }
            let (mut start, mut is_anchor) = (Some(self.out.text.len()), false);
            match ascii(letter) {
                b'(' => {
                    groups.extend(start.take());
                    self.out.text += "(?:";
                }
                b')' if !groups.is_empty() => {
                    start = groups.pop();
                    self.out.text += ")";
                }
                sign @ (b'|' | b'.' | b'^' | b'$') => {
                    (start, is_anchor) = (start.filter(|_| sign != b'|'), sign != b'.');
                    self.out.text.push(sign.into());
                }
                b'[' => self.bracket()?,
                b'\\' => is_anchor = self.escape()?,
                _ => self.letter(letter),
            }
            last = start.map(|start| Operand { start, is_anchor, is_optional: false });
        }
        if groups.is_empty() { Ok(self.out) } else { Err("unclosed group") }
    }

    fn repeat(&mut self, operand: Option<&mut Operand>, least: u32, most: Option<u32>) {
        match operand {
            None => self.out.is_foreign = true,
            // So `a*?` comes out as it does in the other syntax, where the `?` only makes it lazy.
            Some(operand) if operand.is_optional && (least, most) == (0, Some(1)) => {}
            Some(operand) => {
                self.out.text.insert_str(operand.start, "(?:");
                let most = most.map_or(String::new(), |most| most.to_string());
                let _ = write!(self.out.text, "){{{least},{most}}}");
                operand.is_optional |= least == 0;
            }
        }
    }

    /// Takes what follows a `{`, unless that is just a letter.
    fn interval(&mut self, is_first: bool) -> Result<Option<(u32, Option<u32>)>, &'static str> {
        let rest = self.rest;
        let least = self.number();
        let has_comma = self.take(b',');
        let most = if has_comma { self.number() } else { least };
        let is_sound = (has_comma || least.is_some()) && most.is_none_or(|_| least <= most);
        match self.next().map(ascii) {
            Some(b'}') if is_sound && least.max(most) > Some(MAX_COUNT) => {
                Err("an interval may count up to 32767")
            }
            Some(b'}') if is_sound => Ok(Some((least.unwrap_or(0), most))),
            Some(b'}' | b',') if !is_first => Err("invalid interval"),
            _ => {
                self.rest = rest;
                Ok(None)
            }
        }
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = None;
        while let Some(digit @ b'0'..=b'9') = self.peek(0) {
            number = Some((10 * number.unwrap_or(0) + u32::from(digit - b'0')).min(MAX_COUNT + 1));
            self.next();
        }
        number
    }

    /// Takes what follows a backslash, and tells whether that is an anchor.
    fn escape(&mut self) -> Result<bool, &'static str> {
        let letter = self.next().ok_or("the pattern ends in a backslash")?;
        match ascii(letter) {
            b'1'..=b'9' => return Err("back-references are not supported"),
            b'`' => self.out.text += "^",
            b'\'' => self.out.text += "$",
            b'b' => self.out.text += r"(?:\b)",
            sign @ (b'w' | b'W' | b's' | b'S' | b'B' | b'<' | b'>') => {
                self.out.text.extend(['\\', sign.into()]);
            }
            other => {
                self.out.is_foreign |= other.is_ascii_alphanumeric();
                self.letter(letter);
            }
        }
        Ok(b"`'bB<>".contains(&ascii(letter)))
    }

    fn letter(&mut self, letter: u32) {
        let _ = match letter {
            ..0x100 => write!(self.out.text, r"\x{letter:02x}"),
            0x100..BYTE => write!(self.out.text, r"\x{{{letter:x}}}"),
            BYTE.. => write!(self.out.text, r"(?-u:\x{:02x})", letter - BYTE),
        };
    }

    /// Takes what follows a `[`.
    fn bracket(&mut self) -> Result<(), &'static str> {
        let opening = if self.take(b'^') { "[^" } else { "[" };
        self.out.text += opening;
        let (all, mut is_first, mut is_plain) = (self.rest, true, true);
        while is_first || !self.take(b']') {
            let starts_range =
                |this: &Self| this.peek(0) == Some(b'-') && this.peek(1) != Some(b']');
            if !std::mem::take(&mut is_first) && starts_range(self) {
                return Err(BAD_RANGE);
            }
            match self.element()? {
                Element::Class(class) => {
                    self.out.text += &class;
                    is_plain = false;
                }
                Element::Letter(low) => {
                    self.letter(low);
                    if starts_range(self) && self.take(b'-') {
                        self.out.text += "-";
                        match self.element()? {
                            Element::Letter(high) if low <= high => self.letter(high),
                            _ => return Err(BAD_RANGE),
                        }
                        is_plain = false;
                    }
                }
            }
        }
        self.out.text += "]";
        match &Vec::from_iter(all[..all.len() - self.rest.len()].iter().copied().map(ascii))[..] {
            [b':', name @ .., b':', b']'] if is_plain && name.iter().any(|&l| l != b':') => {
                Err(BARE_CLASS)
            }
            _ => Ok(()),
        }
    }

    fn element(&mut self) -> Result<Element, &'static str> {
        let letter = self.next().ok_or(UNCLOSED_BRACKET)?;
        let kind = match (ascii(letter), self.peek(0)) {
            (b'[', Some(kind @ (b':' | b'.' | b'='))) => kind,
            _ if letter >= BYTE => return Err("a bracket expression has a byte that is not UTF-8"),
            _ => return Ok(Element::Letter(letter)),
        };
        let end = [kind, b']'].map(u32::from);
        let length =
            self.rest[1..].windows(2).position(|pair| pair == end).ok_or(UNCLOSED_BRACKET)?;
        let name = &self.rest[1..=length];
        self.rest = &self.rest[length + 3..];
        match (kind, name) {
            (b':', _) => {
                let name = String::from_iter(name.iter().map(|&letter| char::from(ascii(letter))));
                let is_cased = self.syntax.ignore_case && (name == "upper" || name == "lower");
                let name = if is_cased { "alpha" } else { &name };
                let (_, wide) = CLASSES.iter().find(|c| c.0 == name).ok_or("unknown class name")?;
                let class =
                    if self.syntax.unicode { (*wide).into() } else { format!("[:{name}:]") };
                Ok(Element::Class(class))
            }
            (_, &[letter @ ..BYTE]) => Ok(Element::Letter(letter)),
            _ => Err("a collating element must be one character"),
        }
    }
}
