//! URLs among the arguments.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ArgMatches;
use layered_index::Index;

use crate::args::UsageError;

/// Whether an argument is a URL. A file of such a name is `./NAME`.
pub(crate) fn is_url(path: &Path) -> bool {
    #[cfg(feature = "remote")]
    return grax_remote::is_url(path);
    #[cfg(not(feature = "remote"))]
    return path.to_string_lossy().contains("://") && !path.exists();
}

/// The URL without its secrets.
fn shown(url: &Path) -> String {
    #[cfg(feature = "remote")]
    return grax_remote::shown(&url.to_string_lossy());
    #[cfg(not(feature = "remote"))]
    return url.iter().take(1).map(|scheme| format!("{}//...", scheme.display())).collect();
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
#[cfg(feature = "remote")]
pub(crate) fn open(url: &Path, memory: u64) -> Result<(Index, String)> {
    use layered_index::Error;

    let name = shown(url);
    match grax_remote::open(&url.to_string_lossy(), memory) {
        Ok(index) => Ok((index, name)),
        // It has the name.
        Err(Error::Io(error)) => Err(error.into()),
        Err(error @ Error::TooLargeToFetch { .. }) => {
            anyhow::bail!("{name}: {error}; --memory sets the limit")
        }
        Err(error) => Err(error).context(name),
    }
}

#[cfg(not(feature = "remote"))]
pub(crate) fn open(_: &Path, _: u64) -> Result<(Index, String)> {
    anyhow::bail!("this grax cannot read URLs, as it was built without the feature `remote`")
}
