//! The reduction for randomised structures.

use std::collections::BTreeSet;

use crate::cell_probe::trace;
use crate::{CellProbe, Error, Shape, noisy_or};

/// The outcome and the cost of one run of [`run_protocol`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transcript {
    /// Alice's answer: whether her query meets one of Bob's sets.
    pub intersects: bool,
    /// The bits with which Alice names cells: O(tQ log(2M/Q)).
    pub alice_bits: u64,
    /// The bits of the cells that Bob sends back: O(tQw).
    pub bob_bits: u64,
    /// The number of exchanges.
    pub rounds: u64,
    /// t, the most probes that one access made.
    pub most_probes: u64,
    /// The trivial protocol, for comparison: Alice sends her query, in N⌈log B⌉ bits.
    pub trivial_alice_bits: u64,
    /// The other trivial protocol: Bob sends his sets, in N·B bits.
    pub trivial_bob_bits: u64,
}

/// `cor:blsd-to-ra-bp`: Alice, who has `query`, and Bob, who has `structure`, solve BLSD.
///
/// If each access is right for 2/3 of all seeds, the answer is right with probability at least 2/3.
/// `seed` is the players' public randomness. Each call of [`noisy_or`] runs its accesses in
/// lockstep: in a round, Alice names the set of cells that they probe next, and Bob sends them.
/// The messages are counted at the paper's lengths, and never encoded.
///
/// ```
/// use lowerbound_gen::{Descent, Instance, Shape, run_protocol};
///
/// let instance = Instance::random(Shape::new(8, 20, 16)?, 1);
/// let structure = Descent::new(&instance.grammar())?;
/// let query = instance.intersecting_query(2).unwrap();
/// let transcript = run_protocol(&structure, instance.shape(), &query, 3)?;
/// assert!(transcript.intersects && transcript.alice_bits < transcript.bob_bits);
/// # Ok::<(), lowerbound_gen::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`Shape::positions`], and [`Error::NoAnswer`].
pub fn run_protocol(
    structure: &(impl CellProbe + ?Sized),
    shape: Shape,
    query: &[u64],
    seed: u64,
) -> Result<Transcript, Error> {
    let positions = shape.positions(query)?;
    let mut public = fastrand::Rng::with_seed(seed);
    let (sets, block_size) = (shape.set_count() as u64, shape.block_size());
    let mut transcript = Transcript {
        trivial_alice_bits: sets * u64::from(block_size.next_power_of_two().ilog2()),
        trivial_bob_bits: sets * block_size,
        ..Transcript::default()
    };
    transcript.intersects = noisy_or(positions.len(), |parts, guesses| {
        let seed = public.u64(..);
        // Accesses do not affect each other, so running them in turn gives the lockstep's requests.
        let mut requests = BTreeSet::new();
        let mut rounds = 0;
        for (&part, guess) in parts.iter().zip(guesses) {
            let (answer, addresses) = trace(structure, positions[part], seed)?;
            *guess = answer;
            rounds = rounds.max(addresses.len() as u64);
            requests.extend(addresses.into_iter().enumerate());
        }
        transcript.alice_bits += rounds * subset_bits(structure.cell_count(), parts.len() as u64);
        transcript.bob_bits += requests.len() as u64 * u64::from(structure.word_bits());
        transcript.rounds += rounds;
        transcript.most_probes = transcript.most_probes.max(rounds);
        Ok::<(), Error>(())
    })?;
    Ok(transcript)
}

/// The bits that name a set of at most `most` out of `cells`: the logarithm of a sum of binomials.
fn subset_bits(cells: u64, most: u64) -> u64 {
    /// The sum soon passes the range of `f64`, so this many bits at a time move into `bits`.
    const STEP: i32 = 512;
    if most >= cells {
        return cells;
    }
    let (mut binomial, mut sum, mut bits) = (1.0, 1.0, 0);
    let scale = 2f64.powi(STEP);
    for size in 0..most {
        binomial = binomial * (cells - size) as f64 / (size + 1) as f64;
        sum += binomial;
        if sum > scale {
            (binomial, sum, bits) = (binomial / scale, sum / scale, bits + STEP as u64);
        }
    }
    (bits + f64::log2(sum).ceil() as u64).min(cells)
}

#[cfg(test)]
mod tests {
    use super::subset_bits;

    #[test]
    fn subset_bits_equal_a_count_of_subsets() {
        for cells in 0..12 {
            for most in 0..14 {
                let subsets = (0..1u32 << cells).filter(|set| set.count_ones() <= most).count();
                let bits = subsets.next_power_of_two().ilog2();
                assert_eq!(subset_bits(cells, most.into()), bits.into(), "{most} of {cells}");
            }
        }
        // Just over half of all subsets, and far past the range of `f64`.
        assert_eq!(subset_bits(5000, 2500), 5000);
        assert_eq!(subset_bits(5000, 2499), 4999);
    }
}
