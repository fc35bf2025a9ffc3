//! Inputs and workloads that the benchmarks share.
#![forbid(unsafe_code)]

mod bgzf;
mod corpus;
mod table;
mod workload;

pub use bgzf::Bgzf;
pub use corpus::{Corpus, corpora, indexes};
pub use table::{Table, compare, medians, threads};
pub use workload::{Plain, Text, Workload};

/// Criterion with short runs, since there are many benchmarks. Its flags override this.
pub fn criterion() -> criterion::Criterion {
    criterion::Criterion::default()
        .warm_up_time(std::time::Duration::from_millis(300))
        .measurement_time(std::time::Duration::from_secs(1))
        .sample_size(10)
        .configure_from_args()
}
