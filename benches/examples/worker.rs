//! Times queries for the example `versus`, which wants this built in an earlier release.
//! So it uses only what every release has.
//!
//! `worker INDEX` reads lines of a workload's number, a count and a seed, and answers each with
//! the nanoseconds and the digest.

use benches::Workload;
use layered_index::Index;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let index = Index::open(std::env::args_os().nth(1).ok_or("usage: worker INDEX")?)?;
    for line in std::io::stdin().lines() {
        let numbers: Vec<usize> = line?.split(' ').map(str::parse).collect::<Result<_, _>>()?;
        let [workload, queries, seed] = numbers[..] else { Err("a line has three numbers")? };
        let workload = Workload::ALL.get(workload).ok_or("there is no such workload")?;
        let (time, digest) = workload.run(&index, queries, seed as u64);
        println!("{} {digest}", time.as_nanos());
    }
    Ok(())
}
