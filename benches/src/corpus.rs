//! The texts to measure on.

use std::path::{Path, PathBuf};

use grammar_core::Grammar;
use grammar_core::testing::texts;
use layered_index::{BuildOptions, Index};

/// A text with a grammar for it.
pub struct Corpus {
    /// The file's name, or that of the generated text.
    pub name: String,
    /// The text.
    pub text: Vec<u8>,
    /// The RePair grammar beside the file if there is one, and otherwise the default compressor's.
    pub grammar: Grammar,
}

impl Corpus {
    fn new(name: String, text: Vec<u8>, grammar: Option<Grammar>) -> Self {
        let compress = || grammar_compress::compress(&text).expect("the text compresses");
        Self { name, grammar: grammar.unwrap_or_else(compress), text }
    }

    fn read(path: &Path) -> Self {
        let rules = Some(path.with_added_extension("R")).filter(|rules| rules.exists());
        Self::new(
            name_of(path),
            std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display())),
            rules.map(|rules| grammar_io::Reader::new().read(rules).expect("a RePair grammar")),
        )
    }

    /// The index as users have it: saved, opened from its file, and expanded if that is paged.
    pub fn index(&self, options: &BuildOptions) -> Index {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let path = folder.path().join("corpus.grax");
        Index::build(&self.grammar, options).and_then(|index| index.save(&path)).expect("a build");
        let index = Index::open(path).expect("the saved index opens");
        index.load().expect("it expands");
        index
    }
}

/// The texts in the folder that `GRAX_CORPORA` names, or else two generated ones, one at a time.
///
/// If some files `X` have a RePair grammar `X.R` beside them, only those count.
pub fn corpora() -> Box<dyn Iterator<Item = Corpus>> {
    let Some(folder) = std::env::var_os("GRAX_CORPORA") else {
        let kinds = [("history", &b"abcdefghijklmnopqrstuvwxyz .\n"[..]), ("genomes", b"ACGT")];
        return Box::new(kinds.into_iter().map(|(name, alphabet)| {
            Corpus::new(name.into(), texts::mutated_copies(100_000, 1000, 4, alphabet, 1), None)
        }));
    };
    let mut paths = files_in(folder.as_ref());
    let has_grammar = |path: &PathBuf| path.with_added_extension("R").exists();
    let only_with_grammars = paths.iter().any(has_grammar);
    paths.retain(|path| has_grammar(path) || !only_with_grammars);
    Box::new(paths.into_iter().map(|path| Corpus::read(&path)))
}

/// The `*.grax` files in the folder that `GRAX_INDEXES` names, or else the default indexes of the
/// [`corpora`]. Each comes with its name, and is just opened.
pub fn indexes() -> Box<dyn Iterator<Item = (String, Index)>> {
    let Some(folder) = std::env::var_os("GRAX_INDEXES") else {
        return Box::new(corpora().map(|corpus| {
            (corpus.name, Index::build(&corpus.grammar, &BuildOptions::default()).expect("a build"))
        }));
    };
    let paths = files_in(folder.as_ref()).into_iter();
    Box::new(paths.filter(|path| path.extension() == Some("grax".as_ref())).map(|path| {
        let index = Index::open(&path).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
        (name_of(&path.with_extension("")), index)
    }))
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap_or_else(|e| panic!("{}: {e}", folder.display()));
    let paths = entries.map(|entry| entry.expect("an entry").path());
    let mut files: Vec<PathBuf> = paths.filter(|path| path.is_file()).collect();
    files.sort();
    files
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
