//! A last word when the system refuses memory, at which Rust aborts.
#![allow(unsafe_code)]

use std::io;

/// From now on, an abort for lack of memory names `--memory`, and ends with status 1.
pub(crate) fn explain_lack_of_memory() -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        const MESSAGE: &[u8] = b"grax: the system refused more memory; try a smaller --memory\n";
        let stderr = io::stderr();
        // The handler runs on the thread that aborts, whose last error is still the allocator's.
        let handler = move || {
            if io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory {
                let _ = rustix::io::write(stderr.as_fd(), MESSAGE);
                signal_hook::low_level::exit(1);
            }
        };
        // SAFETY: the handler only reads `errno` and calls `write` and `_exit`, which a signal
        // handler may do. It neither allocates, nor locks, nor panics.
        unsafe { signal_hook::low_level::register(signal_hook::consts::SIGABRT, handler)? };
    }
    Ok(())
}
