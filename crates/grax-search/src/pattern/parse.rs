//! From one pattern, in either syntax, to an expression that stays within a line.

use std::fmt::Write;

use grax_archive::Escaped;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look,
    Repetition,
};

use super::posix::{self, BARE_CLASS};
use super::{Syntax, refuse};
use crate::error::Error;

/// Sets `warning`, unless it is set, if the pattern may well mean something else to its writer.
pub(super) fn parse(
    pattern: &[u8],
    syntax: Syntax,
    warning: &mut Option<String>,
) -> Result<Hir, Error> {
    let shown = Escaped(pattern);
    if syntax.posix && !syntax.fixed {
        let translation = posix::translate(pattern, syntax);
        return of_text(
            &translation.map_err(|why| refuse(format!("`{shown}`: {why}")))?.text,
            syntax,
        );
    }
    let own = match of_own_syntax(pattern, syntax) {
        Err(error) if !syntax.unicode => {
            of_own_syntax(pattern, Syntax { unicode: true, ..syntax }).or(Err(error))
        }
        result => result,
    };
    match own {
        Ok(hir) => {
            if warning.is_none() && !syntax.fixed {
                *warning = difference(pattern);
            }
            Ok(hir)
        }
        Err(error) => {
            let Ok(translation) = posix::translate(pattern, syntax) else { return Err(error) };
            if translation.is_foreign {
                warning.get_or_insert(format!(
                    "`{shown}` is read as GNU grep reads it, which ignores a backslash before \
                     most letters and an operator with nothing before it"
                ));
            }
            of_text(&translation.text, syntax).or(Err(error))
        }
    }
}

/// What to say of a pattern that both syntaxes have, with different meanings.
fn difference(pattern: &[u8]) -> Option<String> {
    pattern.iter().any(|byte| br"[?\{".contains(byte)).then_some(())?;
    let (bytes, shown) = (Syntax::default(), Escaped(pattern));
    let translation = match posix::translate(pattern, bytes) {
        Err(BARE_CLASS) => {
            return Some(format!(
                "`{shown}`: {BARE_CLASS}; --posix refuses this, as GNU grep does"
            ));
        }
        other => other.ok().filter(|translation| !translation.is_foreign)?,
    };
    (of_text(&translation.text, bytes).ok()? != of_own_syntax(pattern, bytes).ok()?).then(|| {
        format!("`{shown}` means something else to GNU grep; --posix reads it as that does")
    })
}

fn of_own_syntax(pattern: &[u8], syntax: Syntax) -> Result<Hir, Error> {
    let mut text = String::new();
    for chunk in pattern.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c.encode_utf8(&mut [0; 4]) {
                c if !syntax.unicode && !c.is_ascii() => {
                    spell_bytes(c.as_bytes(), false, &mut text)
                }
                c if syntax.fixed => regex_syntax::escape_into(c, &mut text),
                c => text.push_str(c),
            }
        }
        spell_bytes(chunk.invalid(), syntax.unicode, &mut text);
    }
    of_text(&text, syntax)
}

fn of_text(text: &str, syntax: Syntax) -> Result<Hir, Error> {
    let mut parser = ParserBuilder::new();
    parser.utf8(false).unicode(syntax.unicode).case_insensitive(syntax.ignore_case);
    Ok(within_line(parser.build().parse(text).map_err(refuse)?, syntax.crlf))
}

fn spell_bytes(bytes: &[u8], is_unicode: bool, text: &mut String) {
    let (open, close) = if is_unicode { ("(?-u:", ")") } else { ("", "") };
    for byte in bytes {
        let _ = write!(text, "{open}\\x{byte:02x}{close}");
    }
}

/// The expression that does in a text of many lines what `hir` does in one line alone.
fn within_line(hir: Hir, crlf: bool) -> Hir {
    let all = |parts: Vec<Hir>| parts.into_iter().map(|part| within_line(part, crlf)).collect();
    let ends = if crlf { &b"\n\r"[..] } else { b"\n" }.iter().copied();
    match hir.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(literal) if literal.0.contains(&b'\n') => Hir::fail(),
        HirKind::Literal(literal) => Hir::literal(literal.0),
        HirKind::Class(Class::Unicode(mut class)) => {
            let ends = ends.map(|end| ClassUnicodeRange::new(end.into(), end.into()));
            class.difference(&ClassUnicode::new(ends));
            Hir::class(Class::Unicode(class))
        }
        HirKind::Class(Class::Bytes(mut class)) => {
            class.difference(&ClassBytes::new(ends.map(|end| ClassBytesRange::new(end, end))));
            Hir::class(Class::Bytes(class))
        }
        HirKind::Look(Look::Start) => Hir::look(Look::StartLF),
        HirKind::Look(Look::End) if crlf => {
            Hir::alternation(vec![Hir::look(Look::EndLF), Hir::look(Look::EndCRLF)])
        }
        HirKind::Look(Look::End) => Hir::look(Look::EndLF),
        HirKind::Look(look) => Hir::look(look),
        // The longest match is always taken, so laziness makes no difference.
        HirKind::Repetition(repeat) => {
            let sub = Box::new(within_line(*repeat.sub, crlf));
            Hir::repetition(Repetition { sub, greedy: true, ..repeat })
        }
        HirKind::Capture(group) => within_line(*group.sub, crlf),
        HirKind::Concat(parts) => Hir::concat(all(parts)),
        HirKind::Alternation(parts) => Hir::alternation(all(parts)),
    }
}
