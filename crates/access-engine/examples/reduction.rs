//! Runs the lower bound's certificate and protocol on the upper bound's structure.

use access_engine::{PackedAccess, Space};
use anyhow::{Context, Result};
use lowerbound_gen::{Certificate, Instance, Shape, run_protocol};

fn main() -> Result<()> {
    println!(
        "| P, Q, B | τ | cells M | probes t | certificate | Alice | Bob | trivial Alice | trivial Bob |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (p, q, b) in [(28, 16, 4), (14, 16, 16), (7, 42, 98)] {
        let instance = Instance::random(Shape::new(p, q, b)?, 1);
        let query = instance.intersecting_query(1).context("every set is empty")?;
        for tau in [4.0, 64.0] {
            let layout = PackedAccess::new(&instance.grammar(), Space::Tau(tau))?.to_cells();
            let certificate = Certificate::new(&layout, instance.shape(), &query)?;
            let run = run_protocol(&layout, instance.shape(), &query, 1)?;
            anyhow::ensure!(
                run.intersects && certificate.answer(&layout) == Some(true),
                "a wrong answer"
            );
            let (cells, proof) = (layout.cells().len(), certificate.cells().len());
            print!("| {p}, {q}, {b} | {tau} | {cells} | {} | {proof} | ", run.most_probes);
            print!("{} | {} | ", run.alice_bits, run.bob_bits);
            println!("{} | {} |", run.trivial_alice_bits, run.trivial_bob_bits);
        }
    }
    Ok(())
}
