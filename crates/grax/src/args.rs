//! Kinds of argument that several commands take.

use std::fmt;

use anyhow::{Context, Result};

/// Bad usage that only shows after the arguments are parsed. It ends the program with status 2.
#[derive(Debug)]
pub(crate) struct UsageError(pub(crate) &'static str);

impl fmt::Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for UsageError {}

#[derive(clap::Args)]
pub(crate) struct Threads {
    /// Use N threads [default: one a core]; the output is the same for any N
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    /// Starts the pool that the libraries work on.
    pub(crate) fn start(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global().context("cannot start the threads; try a smaller --threads")
    }
}

/// Parses a number of bytes, which may end in K, M or G.
pub(crate) fn size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit: u64 = match (digits.is_empty(), unit) {
        (false, "") => 1,
        (false, "K" | "k") => 1 << 10,
        (false, "M" | "m") => 1 << 20,
        (false, "G" | "g") => 1 << 30,
        _ => return Err("expected a whole number, which may end in K, M or G, as in 512K"),
    };
    let count = digits.parse::<u64>().ok();
    count.and_then(|count| count.checked_mul(unit)).ok_or("the size does not fit in 64 bits")
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_count_in_powers_of_1024() {
        assert_eq!(["7", "2K", "3m", "5G"].map(size), [7, 2048, 3 << 20, 5 << 30].map(Ok));
        for bad in ["", "K", "1.5M", "-1", "1KB", "17179869184G", "18446744073709551616"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }
}
