//! Both sizes and both speeds of paged indexes, beside BGZF's, for `docs/benchmarks.md`.
//!
//! The cold side has a memory limit too low to expand in, and a cache as full as reads leave it.

use benches::{Bgzf, Plain, Table, Workload, compare, indexes, threads};
use layered_index::Index;

const LIMIT: u64 = 1 << 20;
const READ: Workload = Workload::Extract(100);
/// The reads of a round beside BGZF.
const READS: usize = 200;

fn measure(table: &mut Table, index: Index) {
    let cold = index.clone().with_memory_limit(LIMIT);
    index.load().and_then(|()| index.verify()).expect("a sound index");
    let text = index.extract(0, index.len() as usize).expect("in range");
    let bgzf = Bgzf::new(&text);
    table.add_size("kB on disk", index.as_bytes().len() as u64);
    table.add_size("kB expanded", index.resident_bytes());
    table.add_size("BGZF: kB", bgzf.size());

    // This fills the cache, and finds how many reads outlast the start of a thread by far.
    let (mut reads, mut seed) = (READS, u64::MAX);
    while READ.run(&cold, reads, seed).0.as_millis() < 25 {
        (reads, seed) = (2 * reads, seed - 1);
    }
    table.add_ratio("cold over BGZF", compare(READ, READS, &cold, &bgzf));
    table.add_ratio("cold: reads of two threads over one's", threads(READ, reads, &cold));
    if cold.is_loaded() {
        eprintln!("this index is flat or fits the limit, so its rows are not cold");
    }
    table.add_ratio("expanded over the plain array", compare(READ, 100_000, &index, &Plain(&text)));
    table.add_ratio("expanded: reads of two threads over one's", threads(READ, 400_000, &index));
    // This shows how much of a second core the machine gave meanwhile.
    let times = threads(READ, 400_000, &Plain(&text));
    table.add_ratio("plain array: reads of two threads over one's", times);
}

fn main() {
    let mut table = Table::default();
    for (name, index) in indexes() {
        table.start(&name);
        measure(&mut table, index);
    }
    table.print();
}
