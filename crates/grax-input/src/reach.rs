//! Paths that are longer than the system takes.

use std::io;
use std::path::Path;

/// Runs `work` on a path that leads where `path` does, and is short enough on Linux.
pub(crate) fn reach<T>(path: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    // Linux takes 4,095 bytes, and a name has at most 255.
    const LONGEST: usize = 3800;
    if !cfg!(target_os = "linux") || path.as_os_str().len() <= LONGEST {
        return work(path);
    }
    let (mut short, mut _folder) = (std::path::PathBuf::new(), None::<std::fs::File>);
    for part in path {
        #[cfg(target_os = "linux")]
        if short.as_os_str().len() > LONGEST {
            let open = _folder.insert(std::fs::File::open(&short)?);
            short = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(open)).into();
        }
        short.push(part);
    }
    work(&short)
}
