//! `grax grep`.

mod run;
mod words;

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{ArgAction, ValueEnum};
use grax_search::{Binary, Options, Pattern, Show, Style, Syntax};

use self::run::Run;
pub(super) use self::run::explain;
use self::words::Globs;
pub(crate) use self::words::spell_out_context;
use crate::cli::args::UsageError;
use crate::cli::in_args::InArgs;
use crate::cli::index_file::IndexArgs;
use crate::cli::input::{self, is_dash};
use crate::cli::report::warn;

/// Print the lines of the input files that match, as `grep -E` does
#[derive(clap::Args)]
#[command(disable_help_flag = true, args_override_self = true)]
#[command(override_usage = "\
grax grep [OPTIONS] PATTERN INDEX... [NAME]...
       grax grep [OPTIONS] <-e PATTERN|-f FILE>... INDEX... [NAME]...")]
#[command(mut_arg("index", |word| {
    // Unlike a path, a pattern may be empty.
    word.index(1).hide(true).value_parser(OsStringValueParser::new().map(PathBuf::from))
}))]
#[command(after_help = "\
Examples:
  grax grep -n 'timeout|refused' logs.grax
  grax grep -c -i error logs.grax app.log.3
  grax grep -l -F luaL_tolstring versions.grax versions/v2
  grax grep -3 --include '*.log' refused may.grax june.grax

PATTERN has the syntax of Rust's regex crate, or if that refuses it GNU's. Each NAME is an input
file, a folder or a glob. Compressed files and UTF-16 are searched by their content. The exit
status is 0 if a line was selected, 1 if none was, and 2 after trouble.")]
pub(crate) struct Args {
    // Its positional argument is the first word, which is the pattern unless -e or -f is given.
    #[command(flatten)]
    index: IndexArgs,
    #[arg(index = 2, hide = true)]
    more_words: Vec<OsString>,
    /// A pattern; may be repeated
    #[arg(short = 'e', long, value_name = "PATTERN", allow_hyphen_values = true)]
    regexp: Vec<OsString>,
    /// Patterns, one a line; - is standard input
    #[arg(short, long, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// Patterns are plain strings
    #[arg(short = 'F', long)]
    fixed_strings: bool,
    /// Read every pattern as GNU `grep -E` does
    #[arg(long)]
    posix: bool,
    /// `$` and -x also match before CR LF
    #[arg(long)]
    crlf: bool,
    /// Letters match in either case
    #[arg(short, long)]
    ignore_case: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Match only whole words
    #[arg(short, long)]
    word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long)]
    line_regexp: bool,
    /// Print only each file's number of selected lines
    #[arg(short, long)]
    count: bool,
    /// Print only the names of the files with a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    files_with_matches: bool,
    /// Print only the names of the other files
    #[arg(short = 'L', long)]
    files_without_match: bool,
    /// Print each line's number in its file
    #[arg(short = 'n', long)]
    line_number: bool,
    /// Print the bytes before each line or match in its file
    #[arg(short, long)]
    byte_offset: bool,
    /// Print only the matches, each on a line
    #[arg(short, long)]
    only_matching: bool,
    /// Stop after N selected lines in each file
    #[arg(short, long, value_name = "N")]
    max_count: Option<u64>,
    /// Print nothing, and stop at the first selected line
    #[arg(short, long, alias = "silent")]
    quiet: bool,
    /// Print the file's name with each line [default: for several files or a folder]
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    with_filename: bool,
    /// Print no file's name with its lines
    #[arg(short = 'h', long)]
    no_filename: bool,
    /// Print a zero byte after each file's name
    #[arg(short = 'Z', long)]
    null: bool,
    /// Say nothing of files that are missing or cannot be read
    #[arg(short = 's', long)]
    no_messages: bool,
    /// Print N lines after each selected line
    #[arg(short = 'A', long, value_name = "N")]
    after_context: Option<u64>,
    /// Print N lines before each selected line
    #[arg(short = 'B', long, value_name = "N")]
    before_context: Option<u64>,
    /// Print N lines on both sides; -N says the same
    #[arg(short = 'C', long, value_name = "N")]
    context: Option<u64>,
    /// Print no `--` between groups of lines
    #[arg(long)]
    no_group_separator: bool,
    /// Write each line at once
    #[arg(long)]
    line_buffered: bool,
    /// Colour the matches
    #[arg(long, alias = "colour", value_name = "WHEN", default_value = "never")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    color: When,
    /// What to do with binary files [default: binary on a terminal, and otherwise text]
    #[arg(long, value_name = "TYPE", overrides_with_all = ["text", "skip_binary"])]
    binary_files: Option<BinaryFiles>,
    /// As --binary-files=text
    #[arg(short = 'a', long, overrides_with = "skip_binary")]
    text: bool,
    /// As --binary-files=without-match
    #[arg(short = 'I')]
    skip_binary: bool,
    #[command(flatten)]
    globs: Globs,
    #[command(flatten)]
    within: InArgs,
    /// Name the damaged files, and search the others
    #[arg(long)]
    keep_going: bool,
    // What grep's -E and -r ask for always holds, but fingers type them.
    #[arg(short = 'E', long, short_aliases = ['r', 'R'], hide = true)]
    #[arg(aliases = ["recursive", "dereference-recursive"])]
    extended_regexp: bool,
    /// Print help
    #[arg(long, action = ArgAction::Help)]
    help: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum When {
    Never,
    Always,
    Auto,
}

#[derive(Clone, Copy, ValueEnum)]
enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

impl Args {
    pub(crate) fn run(mut self) -> Result<()> {
        if self.regexp.is_empty() && self.file.is_empty() {
            ensure!(!self.more_words.is_empty(), UsageError("give a PATTERN and then an INDEX"));
            let index = self.more_words.remove(0).into();
            self.regexp.push(std::mem::replace(&mut self.index.index, index).into());
        }
        let dashes = self.file.iter().chain([&self.index.index]).filter(|path| is_dash(path));
        ensure!(dashes.count() < 2, grax_input::Error::StdinTwice);
        let pattern = self.pattern()?;
        pattern.warning().into_iter().for_each(warn);
        Run::new(self, pattern).search_all()
    }

    fn pattern(&self) -> Result<Pattern> {
        let mut patterns = Vec::from_iter(self.regexp.iter().map(|p| input::bytes_of(p).to_vec()));
        for path in &self.file {
            patterns.extend(grax_input::read_patterns(path)?);
        }
        let mut syntax = Syntax::default();
        (syntax.fixed, syntax.ignore_case) = (self.fixed_strings, self.ignore_case);
        (syntax.whole_words, syntax.whole_lines) = (self.word_regexp, self.line_regexp);
        (syntax.posix, syntax.crlf) = (self.posix, self.crlf);
        syntax.unicode = is_utf8_locale();
        Ok(Pattern::new(&patterns, syntax)?)
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        (options.invert, options.max_count) = (self.invert_match, self.max_count);
        (options.count_only, options.line_numbers) = (self.count, self.line_number);
        options.before = self.before_context.or(self.context).unwrap_or(0);
        options.after = self.after_context.or(self.context).unwrap_or(0);
        options.keep_going = self.keep_going;
        options.binary = match self.binary_files {
            Some(BinaryFiles::Binary) => Binary::Tell,
            Some(BinaryFiles::WithoutMatch) => Binary::Skip,
            None if self.skip_binary => Binary::Skip,
            None if !self.text && io::stdout().is_terminal() => Binary::Tell,
            _ => Binary::Text,
        };
        options
    }

    fn style(&self, is_several: bool) -> Style {
        let shows = [
            (self.quiet, Show::Nothing),
            (self.files_with_matches, Show::FilesWith),
            (self.files_without_match, Show::FilesWithout),
            (self.only_matching, Show::Matches),
        ];
        let mut style = Style::default();
        style.show = shows.iter().find(|(is_asked, _)| *is_asked).map_or(Show::Lines, |s| s.1);
        style.names = self.with_filename || is_several && !self.no_filename;
        let has_context = self.context.or(self.before_context).or(self.after_context).is_some();
        style.separators = has_context && !self.no_group_separator;
        (style.offsets, style.null) = (self.byte_offset, self.null);
        style.line_buffered = self.line_buffered;
        let has_colors =
            || io::stdout().is_terminal() && env::var_os("TERM").is_some_and(|t| t != "dumb");
        style.color = self.color == When::Always || self.color == When::Auto && has_colors();
        style
    }
}

fn is_utf8_locale() -> bool {
    let settings = ["LC_ALL", "LC_CTYPE", "LANG"].map(|name| env::var(name).unwrap_or_default());
    let locale = settings.iter().find(|setting| !setting.is_empty());
    locale.map_or(cfg!(windows), |locale| locale.to_lowercase().replace('-', "").contains("utf8"))
}
