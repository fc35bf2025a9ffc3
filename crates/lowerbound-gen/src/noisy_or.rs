//! A disjunction from an oracle that errs.

use std::f64::consts::LN_2;

/// By Hoeffding's inequality, a majority of this many votes errs with probability below 1/6.
const FINAL_VOTES: u32 = 33;

/// `prop:or`: the disjunction of `count` bits, right with probability at least 2/3.
///
/// `oracle` gets some indices and fills in a guess at the bit of each. A guess must be right with
/// probability at least 2/3. Errors may depend on each other within a call, but not across calls.
/// There are O(1 + log `count`) calls, which ask for at most 193 `count` + O(1 + log `count`) bits.
///
/// ```
/// use std::convert::Infallible;
///
/// let mut calls = 0;
/// let any = lowerbound_gen::noisy_or(1000, |indices, guesses| {
///     calls += 1;
///     for (&index, guess) in indices.iter().zip(guesses) {
///         *guess = (index == 617) != (calls % 3 == 0);
///     }
///     Ok::<(), Infallible>(())
/// });
/// assert_eq!(any, Ok(true));
/// ```
///
/// # Errors
///
/// The first error of `oracle`.
pub fn noisy_or<E>(
    count: usize,
    mut oracle: impl FnMut(&[usize], &mut [bool]) -> Result<(), E>,
) -> Result<bool, E> {
    let mut candidates: Vec<usize> = (0..count).collect();
    // `claim:or-reduce` with rho = 2, 4, 16, 256 and so on. The paper's fixed number of batches
    // is enough to leave one candidate, and one more batch could only lose it.
    let mut log_rho = 1u32;
    while candidates.len() > 1 {
        let votes = (108.0 * LN_2 * f64::from(log_rho)).ceil() as u32;
        let most = candidates.len().div_ceil(2usize.saturating_pow(log_rho));
        candidates = voted_ones(&candidates, votes, &mut oracle)?;
        candidates.truncate(most);
        log_rho *= 2;
    }
    Ok(!candidates.is_empty() && !voted_ones(&candidates, FINAL_VOTES, &mut oracle)?.is_empty())
}

/// The candidates that more than half of `votes` calls take for ones.
fn voted_ones<E>(
    candidates: &[usize],
    votes: u32,
    oracle: &mut impl FnMut(&[usize], &mut [bool]) -> Result<(), E>,
) -> Result<Vec<usize>, E> {
    let mut tallies = vec![0; candidates.len()];
    let mut guesses = vec![false; candidates.len()];
    for _ in 0..votes {
        oracle(candidates, &mut guesses)?;
        tallies.iter_mut().zip(&guesses).for_each(|(tally, &guess)| *tally += u32::from(guess));
    }
    let tallied = candidates.iter().zip(tallies);
    Ok(tallied.filter(|&(_, tally)| 2 * tally > votes).map(|(&index, _)| index).collect())
}
