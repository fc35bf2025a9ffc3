//! The options of grep that clap cannot take as they are.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches};
use grax_search::Filter;

use crate::cli::input;

/// The short options that take a value.
const VALUED: &[u8] = b"efmABC";

/// Turns each `-NUM` of a command line for `grax grep` into `-CNUM`, also within `-n3` or `-3n`.
pub(crate) fn spell_out_context(words: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut words = words.into_iter();
    let mut out = Vec::from_iter(words.by_ref().take(2));
    while out.get(1).is_some_and(|command| command == "grep")
        && let Some(mut word) = words.next()
    {
        let mut awaits_value = word == "--regexp";
        while let [b'-', flags @ ..] = input::bytes_of(&word) {
            let plain = flags.iter().take_while(|f| f.is_ascii_alphabetic() && !VALUED.contains(f));
            let (plain, rest) = flags.split_at(plain.count());
            let (digits, rest) =
                rest.split_at(rest.iter().take_while(|f| f.is_ascii_digit()).count());
            let (false, Ok(rest)) = (digits.is_empty(), str::from_utf8(rest)) else {
                awaits_value |= matches!(rest, [flag] if VALUED.contains(flag));
                break;
            };
            let context = format!("-{}C{}", plain.escape_ascii(), digits.escape_ascii()).into();
            if rest.is_empty() {
                word = context;
                break;
            }
            out.push(context);
            word = format!("-{rest}").into();
        }
        let ends_options = word == "--";
        out.push(word);
        out.extend(words.by_ref().take(if ends_options {
            usize::MAX
        } else {
            awaits_value.into()
        }));
    }
    out.extend(words);
    out
}

/// `--include` and `--exclude`, whose order counts.
pub(super) struct Globs(pub(super) Filter);

impl clap::Args for Globs {
    fn augment_args(command: Command) -> Command {
        let glob = |name| Arg::new(name).long(name).value_name("GLOB").action(ArgAction::Append);
        command
            .arg(glob("include").help("Search only the files whose names fit GLOB"))
            .arg(glob("exclude").help("Leave out the files whose names fit GLOB"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Globs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let (mut all, mut filter) = (Vec::new(), Filter::default());
        for name in ["include", "exclude"] {
            let globs = matches.get_many::<String>(name).into_iter().flatten();
            let places = matches.indices_of(name).into_iter().flatten();
            all.extend(places.zip(globs).map(|(place, glob)| (place, glob, name == "include")));
        }
        all.sort_unstable();
        let pushed =
            all.into_iter().try_for_each(|(_, glob, includes)| filter.push(glob, includes));
        pushed.map_err(|error| clap::Error::raw(clap::error::ErrorKind::InvalidValue, error))?;
        Ok(Self(filter))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|globs| *self = globs)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_become_context_only_where_they_are_options() {
        for (words, expected) in [
            ("grep -12 a -n3 -4iv -1e -2 -5m6", "grep -C12 a -nC3 -C4 -iv -C1 -e -2 -C5 -m6"),
            ("grep -ie -1 --regexp -2 -A3 -e4 - -- -5", "grep -ie -1 --regexp -2 -A3 -e4 - -- -5"),
            ("lines x -3", "lines x -3"),
        ] {
            let words =
                super::spell_out_context(format!("grax {words}").split(' ').map(Into::into));
            assert_eq!(words.join(" ".as_ref()), format!("grax {expected}").as_str());
        }
    }
}
