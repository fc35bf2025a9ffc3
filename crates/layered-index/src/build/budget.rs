//! The fastest file that fits a budget.

use super::Made;
use super::order::Order;
use super::output::cost;
use super::plan::{Plan, Planner};
use crate::error::Error;
use crate::flat::Encoding;
use crate::options::Profile;

enum Candidate<'a> {
    Flat(Plan<'a>),
    Paged(Profile),
}

pub(super) fn fastest_within(order: Order, planner: &Planner, budget: u64) -> Result<Made, Error> {
    let smallest = planner.plan_for(Profile::Small);
    // A compact layer takes about half as long again as a fast one.
    let time = |plan: &Plan| plan.layers * if plan.encoding() == Encoding::Fast { 2 } else { 3 };
    let mut plans = [planner.plans(Encoding::Fast), planner.plans(Encoding::Compact)].concat();
    plans.retain(|plan| time(plan) < time(&smallest));
    plans.sort_by_key(time);
    plans.push(smallest);
    // Pages are as fast as their layers once expanded, and slower until then.
    let balanced = time(&planner.plan_for(Profile::Balanced));
    let faster = plans.partition_point(|plan| time(plan) <= balanced);
    let mut candidates: Vec<Candidate> = plans.into_iter().map(Candidate::Flat).collect();
    if !order.options.must_be_flat() {
        candidates.insert(faster, Candidate::Paged(Profile::Balanced));
        candidates.push(Candidate::Paged(Profile::Small));
    }

    let mut skipped = Vec::new();
    let mut least = u64::MAX;
    for candidate in &candidates {
        match encode_if_near(order, planner, candidate, budget)? {
            Some(file) if cost(&file) <= budget => return Ok(file),
            Some(file) => least = least.min(cost(&file)),
            None => skipped.push(candidate),
        }
    }
    for candidate in skipped.into_iter().rev() {
        match encode_if_near(order, planner, candidate, least)? {
            Some(file) if cost(&file) <= budget => return Ok(file),
            file => least = file.map_or(least, |file| least.min(cost(&file))),
        }
    }
    Err(if least == u64::MAX {
        Error::TooLarge(budget)
    } else {
        Error::OverBudget { budget, least }
    })
}

/// The candidate's file, unless it is surely larger than `bytes` or too large to build.
fn encode_if_near(
    order: Order,
    planner: &Planner,
    candidate: &Candidate,
    bytes: u64,
) -> Result<Option<Made>, Error> {
    // Estimates are rough, and more so before refining, so only the real size rules a near miss out.
    let file = match candidate {
        Candidate::Paged(profile) => order.planned_pages(planner, *profile),
        Candidate::Flat(plan) if plan.estimated_bytes() / 3 > bytes => return Ok(None),
        Candidate::Flat(plan) => match plan.clone().refined() {
            plan if plan.estimated_bytes() / 3 * 2 > bytes => return Ok(None),
            plan => order.flat(&plan),
        },
    };
    match file {
        Err(Error::TooLarge(_)) => Ok(None),
        file => file.map(Some),
    }
}
