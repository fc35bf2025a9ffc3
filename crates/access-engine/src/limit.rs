//! The search for the fastest structure within a hard limit.

use grammar_core::Grammar;

use crate::fit::{Choice, Fitter, Recipe};
use crate::space::Plan;
use crate::{Error, Footprint, Space};

/// The leaves that are tried, in bits, the likeliest to be small first.
const LEAF_BITS: [u64; 9] = [256, 64, 1024, 128, 512, 16, 2048, 0, 8192];
/// With each come these values of τ, under a root whose τ is g times these.
const TAUS: [f64; 4] = [4.0, 2.0, 8.0, 32.0];
const ROOTS: [f64; 3] = [0.0, 0.125, 1.0];

/// The plain form if it fits. Otherwise anything that fits, or the largest budget that does unless
/// that descends further.
pub(crate) fn within<R: Recipe>(
    recipe: R,
    grammar: &Grammar,
    bytes: usize,
) -> Result<R::Built, Error> {
    let mut fitter = Fitter::new(recipe);
    let small = first_or_smallest(&mut fitter, grammar, bytes)?;
    let least = small.size.total();
    if least > bytes {
        return Err(Error::LimitTooSmall { bytes, least });
    }
    let large =
        if small.size.height > 0 { largest_budget(&mut fitter, grammar, bytes)? } else { None };
    fitter.build(large.filter(|large| large.size.height <= small.size.height).unwrap_or(small))
}

/// The one structure that there is, if it fits.
pub(crate) fn only<T: Footprint>(built: T, bytes: usize) -> Result<T, Error> {
    let least = built.size_in_bytes();
    if least <= bytes { Ok(built) } else { Err(Error::LimitTooSmall { bytes, least }) }
}

/// A limit that [`within`] meets: one of at most `bytes` if it finds any, and otherwise the least.
pub(crate) fn floor(recipe: impl Recipe, grammar: &Grammar, bytes: usize) -> Result<usize, Error> {
    Ok(first_or_smallest(&mut Fitter::new(recipe), grammar, bytes)?.size.total())
}

/// The first of a fixed list of structures that fits, or else the smallest, without forests.
fn first_or_smallest<R: Recipe>(
    fitter: &mut Fitter<R>,
    grammar: &Grammar,
    bytes: usize,
) -> Result<Choice, Error> {
    if let Some(plain) = fitter.plain(if grammar.text_length() == 0 { usize::MAX } else { bytes }) {
        return Ok(plain);
    }
    let (n, g) = (grammar.text_length(), grammar.size() as f64);
    let mut plans = vec![Plan::new(grammar, n, Space::default())?];
    plans.extend(Plan::unless_plain(grammar, 1, Space::Budget(Plan::least_budget(grammar, n)))?);
    let chosen = plans.len();
    for leaf_bits in LEAF_BITS {
        for (tau, root) in TAUS.into_iter().flat_map(|tau| ROOTS.map(|root| (tau, root))) {
            plans.push(Plan::with_tau(grammar, tau)?.with_root(root * g).with_leaves(leaf_bits));
        }
    }
    for (leaf_bits, root) in LEAF_BITS.into_iter().flat_map(|bits| ROOTS.map(|root| (bits, root))) {
        plans.push(
            Plan::with_tau(grammar, 2.0)?.with_root(root * g).with_leaves(leaf_bits).scanned(),
        );
    }
    let (mut smallest, mut crowded) = (None::<Choice>, None);
    for (index, plan) in plans.into_iter().enumerate() {
        let least = smallest.map_or(usize::MAX, |it| it.size.total());
        let choice = match index < chosen {
            true => fitter.choose(plan).map(Some),
            false if plan.leaf_bits == crowded => continue,
            // Leaves that end up smaller than that may need as much again for their strings.
            false => fitter.count(plan, (least as u64).saturating_mul(2)).inspect(|choice| {
                crowded = plan.leaf_bits.filter(|_| choice.is_none());
            }),
        };
        match unless_too_large(choice)? {
            Some(choice) if choice.size.total() <= bytes => return Ok(choice),
            Some(choice) if choice.size.now < least => smallest = Some(choice.without_forests()),
            _ => {}
        }
    }
    let least = smallest.map_or(usize::MAX, |it| it.size.total());
    fitter.plain(least).or(smallest).ok_or(Error::TooLarge)
}

/// Halves or doubles the budget until it crosses the limit, and then bisects twice.
fn largest_budget<R: Recipe>(
    fitter: &mut Fitter<R>,
    grammar: &Grammar,
    bytes: usize,
) -> Result<Option<Choice>, Error> {
    let n = grammar.text_length();
    let (least, mut words) = (Plan::least_budget(grammar, n) as f64, bytes as f64 / 16.0);
    let (mut best, mut factor, mut overshot) = (None, 2f64, false);
    // Far past an equal budget, one doubling could open a run to much more than the limit.
    while factor > 1.1 && least <= words && words <= bytes as f64 {
        let plan = Plan::new(grammar, n, Space::Budget(words as u64))?;
        let choice = unless_too_large(fitter.count(plan, bytes as u64))?;
        let choice = choice.filter(|choice| choice.size.total() <= bytes);
        let fits = choice.is_some();
        (best, overshot) = (choice.or(best), overshot || !fits);
        if overshot && best.is_some() {
            factor = factor.sqrt();
        }
        words = if fits { words * factor } else { words / factor };
    }
    Ok(best)
}

/// A structure that memory cannot hold is one that does not fit.
fn unless_too_large(choice: Result<Option<Choice>, Error>) -> Result<Option<Choice>, Error> {
    match choice {
        Err(error) if error.is_too_large() => Ok(None),
        choice => choice,
    }
}
