//! From the files and folders on a command line to a list of files.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use layered_index::Index;
use walkdir::WalkDir;

use super::{is_dash, name};
use crate::args::UsageError;
use crate::report::note;

/// `paths` in their order, with each folder replaced by the files under it, sorted by their names.
pub(crate) fn files_under(paths: &[PathBuf], output: &Path) -> Result<Vec<PathBuf>> {
    let dashes = paths.iter().filter(|path| is_dash(path)).count();
    ensure!(dashes < 2, UsageError("standard input can be read only once"));
    let mut files = Vec::new();
    for path in paths {
        if is_dash(path) || !fs::metadata(path).with_context(|| name(path))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        add_folder(path, output, &mut files)?;
        if files.len() == before {
            note(format_args!("grax: warning: {}: this folder has no files", name(path)));
        }
    }
    Ok(files)
}

fn add_folder(folder: &Path, output: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    // Any other file at the output's place stays in the list, so that the build refuses to run.
    let has_earlier = output.is_file() && Index::open_unverified(output).is_ok();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        let entry = entry.map_err(|error| {
            let place = name(error.path().unwrap_or(folder));
            match error.io_error() {
                Some(cause) => anyhow!("{place}: {cause}"),
                None => anyhow!("{place}: this link leads to a folder that contains it"),
            }
        })?;
        let (path, kind) = (entry.path(), entry.file_type());
        let skip = |reason| note(format_args!("grax: warning: {}: skipped, {reason}", name(path)));
        if kind.is_dir() {
            continue;
        } else if !kind.is_file() {
            skip("as it is not a regular file");
        } else if has_earlier && same_file::is_same_file(path, output).unwrap_or(false) {
            skip("as it is the index that this build replaces");
        } else {
            files.push(entry.into_path());
        }
    }
    Ok(())
}
