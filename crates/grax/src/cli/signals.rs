//! Removing temporary files when a signal ends the program.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

/// From now on, a signal removes the temporary file of `output` before it ends the program.
pub(crate) fn guard(output: &Path) -> io::Result<()> {
    if grax_write::is_dash(output) { Ok(()) } else { guard_all() }
}

/// The same for any temporary files.
pub(crate) fn guard_all() -> io::Result<()> {
    static IS_WATCHED: AtomicBool = AtomicBool::new(false);
    if !IS_WATCHED.swap(true, Ordering::Relaxed) {
        #[cfg(unix)]
        unix::watch()?;
    }
    Ok(())
}

#[cfg(all(unix, feature = "mount"))]
pub(crate) use unix::stops;

#[cfg(unix)]
mod unix {
    use std::process::Command;
    use std::{fs, io, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    /// Catching a signal that the parent ignores would undo `nohup`, or a script's `&`.
    fn is_ignored(signal: i32) -> bool {
        linux_ignores(signal).unwrap_or_else(|| shell_survives(signal))
    }

    /// The signals that stop a server, which from now on no longer end the program.
    #[cfg(feature = "mount")]
    pub(crate) fn stops() -> io::Result<Signals> {
        Signals::new([SIGINT, SIGTERM].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP)))
    }

    pub(super) fn watch() -> io::Result<()> {
        let fatal = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
        let mut signals = Signals::new(fatal.chain([SIGXFSZ]))?;
        thread::Builder::new().spawn(move || {
            // Once SIGXFSZ is caught, passing `ulimit -f` is a write error like a full disk.
            for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
                grax_write::abandon_all(|| drop(emulate_default_handler(signal)));
            }
        })?;
        Ok(())
    }

    fn linux_ignores(signal: i32) -> Option<bool> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? & (1 << (signal - 1)) != 0)
    }

    /// Other systems tell only through `unsafe` calls, but a child inherits what is ignored.
    fn shell_survives(signal: i32) -> bool {
        let script = format!("kill -{signal} $$");
        Command::new("/bin/sh").args(["-c", &script]).output().is_ok_and(|end| end.status.success())
    }

    #[cfg(all(test, target_os = "linux"))]
    #[test]
    fn the_shell_agrees_with_linux() {
        for signal in [SIGHUP, SIGINT, SIGTERM] {
            assert_eq!(linux_ignores(signal), Some(shell_survives(signal)));
        }
    }
}
