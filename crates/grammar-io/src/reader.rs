//! Finding a file's format and handing the file to its parser.

use std::fs;
use std::path::{Path, PathBuf};

use grammar_core::Grammar;

use crate::collect::Collector;
use crate::{Dialect, Error, ErrorKind, Format, RePairPaths, mr_repair, repair, slg, text};

/// Reads grammars from files or from memory.
///
/// ```no_run
/// let grammar = grammar_io::Reader::new().read("genomes.R")?; // and genomes.C
/// # Ok::<(), grammar_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader {
    format: Option<Format>,
    bytes_only: bool,
}

impl Reader {
    /// A reader that tells the format from the extension and the content, and takes any terminal.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this format, whatever the file is called. `None` detects it.
    #[must_use]
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// Refuses a text with a terminal above 255, and says where in the file that terminal is.
    #[must_use]
    pub fn bytes_only(self, bytes_only: bool) -> Self {
        Self { bytes_only, ..self }
    }

    /// The files that [`read`](Self::read) opens for `path`: two for RePair, and otherwise one.
    pub fn files(&self, path: impl AsRef<Path>) -> Vec<PathBuf> {
        let path = path.as_ref();
        if let Some(Format::RePair(_)) = self.format_of(path) {
            let paths = RePairPaths::new(path);
            vec![paths.rules, paths.start]
        } else {
            vec![path.to_owned()]
        }
    }

    /// Reads the grammar at `path`.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Grammar, Error> {
        let path = path.as_ref();
        let load = |file: &Path| fs::read(file).map_err(|error| Error::from(error).in_file(file));
        match self.format_of(path) {
            Some(Format::RePair(dialect)) => {
                let paths = RePairPaths::new(path);
                let (rules, start) = (load(&paths.rules)?, load(&paths.start)?);
                repair::parse(&rules, &start, &paths, dialect, self.collector())
            }
            format => self.format(format).parse(&load(path)?).map_err(|error| error.in_file(path)),
        }
    }

    /// Parses the content of an `.slg` or MR-RePair file.
    pub fn parse(&self, bytes: &[u8]) -> Result<Grammar, Error> {
        let refuse = |why: &str| Err(ErrorKind::Unsupported(why.into()).into());
        let is_mr_repair: fn(&str) -> bool = match self.format {
            Some(Format::Dot) => return refuse("a Graphviz drawing cannot be read as a grammar"),
            Some(Format::RePair(_)) => return refuse("a RePair grammar is two files, X.R and X.C"),
            Some(Format::Slg) => |_| false,
            Some(Format::MrRePair) => |_| true,
            // No line of an `.slg` file starts with a digit.
            None => |text| {
                text.trim_start_matches(text::is_blank).starts_with(|c: char| c.is_ascii_digit())
            },
        };
        let text = text::decode(bytes)?;
        let parse = if is_mr_repair(&text) { mr_repair::parse } else { slg::parse };
        parse(&text, self.collector())
    }

    /// Parses the contents of a RePair grammar's `.R` and `.C` files.
    pub fn parse_repair(&self, rules: &[u8], start: &[u8]) -> Result<Grammar, Error> {
        let dialect = match self.format {
            Some(Format::RePair(dialect)) => dialect,
            _ => Dialect::Auto,
        };
        let paths = RePairPaths { rules: ".R".into(), start: ".C".into() };
        repair::parse(rules, start, &paths, dialect, self.collector())
    }

    /// `None` leaves it to the content, as for `.out`, which all kinds of files are called.
    fn format_of(&self, path: &Path) -> Option<Format> {
        let is_vague = path.extension().is_some_and(|extension| extension == "out");
        self.format.or(Format::from_extension(path).filter(|_| !is_vague))
    }

    fn collector(&self) -> Collector {
        Collector::new(self.bytes_only)
    }
}
