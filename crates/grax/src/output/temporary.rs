//! Temporary files that neither an error nor a signal leaves behind.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

use super::folder;

/// The temporary files that exist. Creating, renaming and removing them all hold this lock.
static LIVE: Mutex<Live> = Mutex::new(Live { paths: BTreeSet::new(), is_watched: false });

struct Live {
    paths: BTreeSet<PathBuf>,
    is_watched: bool,
}

fn live() -> MutexGuard<'static, Live> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is to replace `target`. Dropping it before [`rename_all`] removes it.
pub(super) struct Temporary {
    path: PathBuf,
    target: PathBuf,
}

impl Temporary {
    /// An empty file in the folder of `target`, with the permissions of `target` or of a new file.
    pub(super) fn beside(target: &Path) -> io::Result<(File, Self)> {
        let (file, path) = {
            let mut live = live();
            if !std::mem::replace(&mut live.is_watched, true) {
                #[cfg(unix)]
                signals::watch()?;
            }
            // `create_new` follows the umask, where tempfile's own files are private.
            let (file, path) = tempfile::Builder::new()
                .prefix(".grax-")
                .suffix(".tmp")
                .make_in(folder(target), |path| File::create_new(path))?
                .keep()?;
            live.paths.insert(path.clone());
            (file, path)
        };
        if let Ok(earlier) = fs::metadata(target) {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(earlier.permissions());
        }
        Ok((file, Self { path, target: target.to_owned() }))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut live = live();
        if live.paths.remove(&self.path) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Renames each file to its target. A signal waits until all are done.
pub(super) fn rename_all(files: &[Temporary]) -> Result<()> {
    let mut live = live();
    for Temporary { path, target } in files {
        fs::rename(path, target).with_context(|| format!("{}: cannot write", target.display()))?;
        live.paths.remove(path);
    }
    for Temporary { target, .. } in files {
        // This makes the rename outlast a power cut, on the systems that can sync a folder.
        let _ = File::open(folder(target)).and_then(|folder| folder.sync_all());
    }
    Ok(())
}

#[cfg(unix)]
mod signals {
    use std::{fs, io, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    /// From now on, a signal removes the temporary files before it ends the program.
    pub(super) fn watch() -> io::Result<()> {
        let hangup = hangup_is_fatal().then_some(SIGHUP);
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hangup))?;
        thread::Builder::new().spawn(move || {
            // Once SIGXFSZ is caught, passing `ulimit -f` is a write error like a full disk.
            for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
                let live = super::live();
                for path in &live.paths {
                    let _ = fs::remove_file(path);
                }
                let _ = emulate_default_handler(signal);
            }
        })?;
        Ok(())
    }

    /// Catching SIGHUP would undo `nohup`, so it is left alone unless Linux says it is not ignored.
    fn hangup_is_fatal() -> bool {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
        ignored.is_some_and(|mask| mask & (1 << (SIGHUP - 1)) == 0)
    }
}
