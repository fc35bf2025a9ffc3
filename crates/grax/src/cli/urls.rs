//! URLs among the arguments.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ArgMatches;
use layered_index::Index;

use crate::cli::args::UsageError;
pub(crate) use crate::is_url;

/// What messages call a path or a URL, which leaves out its secrets.
pub fn shown(place: &Path) -> String {
    match is_url(place) {
        true => grax_remote::shown(&place.to_string_lossy()),
        false => grax_input::name(place),
    }
}

/// Refuses a URL for any path but an index that is only read.
pub(crate) fn refuse_misplaced(matches: &ArgMatches) -> Result<()> {
    const REFUSAL: UsageError =
        UsageError("this is a URL, which Grax takes only for an index to read; use a local copy");
    let Some((command, matches)) = matches.subcommand() else { return Ok(()) };
    let is_read = |id: &str| id.starts_with("index") && !["add", "remove"].contains(&command);
    let ids = matches.ids().map(clap::Id::as_str).filter(|id| !is_read(id));
    let mut paths = ids.filter_map(|id| matches.try_get_many::<PathBuf>(id).ok()?).flatten();
    match paths.find(|path| is_url(path) && !path.exists()) {
        Some(url) => Err(REFUSAL).context(shown(url)),
        None => refuse_misplaced(matches),
    }
}

/// The index at a URL, and what messages call it.
pub(crate) fn open(url: &Path, memory: u64) -> Result<(Index, String)> {
    use layered_index::Error;

    let name = shown(url);
    match crate::OpenOptions::new().memory(memory).open_index(url) {
        Ok(index) => Ok((index, name)),
        // It has the name.
        Err(Error::Io(error)) => Err(error.into()),
        Err(error @ Error::TooLargeToFetch { .. }) => {
            anyhow::bail!("{name}: {error}; --memory sets the limit")
        }
        Err(error) => Err(error).context(name),
    }
}
