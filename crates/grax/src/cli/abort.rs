//! A last word when the system refuses memory, at which Rust aborts.
#![allow(unsafe_code)]

use std::io;

/// From now on, an abort names `--memory`, and ends with status 1.
///
/// Only a global allocator could know the cause for sure. The others are a bug and `kill -ABRT`.
pub(crate) fn explain_lack_of_memory() -> io::Result<()> {
    #[cfg(unix)]
    {
        const MESSAGE: &[u8] = b"grax: aborted, most likely as the system refused more memory; \
            try a smaller --memory\n";
        let stderr = io::stderr();
        let handler = move || {
            let _ = rustix::io::write(&stderr, MESSAGE);
            signal_hook::low_level::exit(1);
        };
        // SAFETY: the handler only calls `write` and `_exit`, which a signal handler may do. It
        // neither allocates, nor locks, nor panics.
        unsafe { signal_hook::low_level::register(signal_hook::consts::SIGABRT, handler)? };
    }
    Ok(())
}
