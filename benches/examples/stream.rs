//! Writes any amount of data without long repeats to standard output, for measuring builds from a
//! pipe. The arguments are `bytes`, `dna` or `log`, and the number of megabytes.

use std::io::{self, Write};

use fastrand::Rng;

const MEGABYTE: usize = 1_000_000;

fn bytes(block: &mut Vec<u8>, rng: &mut Rng) {
    block.extend(rng.u64(..).to_le_bytes());
}

fn dna(block: &mut Vec<u8>, rng: &mut Rng) {
    let bits = rng.u64(..);
    block.extend((0..32).map(|base| b"ACGT"[(bits >> (2 * base) & 3) as usize]));
}

/// The lines of one request to a server.
fn log(block: &mut Vec<u8>, rng: &mut Rng) {
    const STEPS: [&str; 5] = [
        "INFO api.server accepted a connection and started the request",
        "DEBUG auth.tokens the token is valid for the project of the caller",
        "DEBUG store.cache no entry, so the item is read from the database",
        "WARN store.pool waited for a connection, since all were in use",
        "INFO api.server finished the request with status 200",
    ];
    let (request, item) = (rng.u64(..), rng.u32(..5000));
    let head = format!("[req-{request:016x}] 10.0.{}.{} /v2/items/{item} ", item % 7, item % 251);
    for step in STEPS.iter().filter(|_| rng.u8(..8) > 0) {
        let time = block.len() / 100;
        writeln!(block, "2024-03-01 12:00:{:02}.{:03} {head}{step}", time / 1000, time % 1000).ok();
    }
}

fn main() -> io::Result<()> {
    let usage = || io::Error::other("usage: stream bytes|dna|log MEGABYTES");
    let mut args = std::env::args().skip(1);
    let extend = match args.next().as_deref() {
        Some("bytes") => bytes,
        Some("dna") => dna,
        Some("log") => log,
        _ => return Err(usage()),
    };
    let megabytes: u64 = args.next().and_then(|arg| arg.parse().ok()).ok_or_else(usage)?;
    let (mut block, mut rng) = (Vec::new(), Rng::with_seed(1));
    for _ in 0..megabytes {
        while block.len() < MEGABYTE {
            extend(&mut block, &mut rng);
        }
        io::stdout().write_all(&block[..MEGABYTE])?;
        block.drain(..MEGABYTE);
    }
    Ok(())
}
