//! From a grammar or a parse to the sections of one volume.

use grammar_core::Grammar;

use super::output::cost;
use super::plan::{Plan, Planner};
use super::stored::store;
use super::{Made, budget};
use crate::error::Error;
use crate::flat::{self, Encoding, Layout};
use crate::options::{BuildOptions, DEFAULT_BUILD_MEMORY, Profile, Target};

/// One volume to build.
#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub(super) options: &'a BuildOptions,
    /// That of the options, or this volume's share of it.
    pub(super) target: Target,
    /// A greedy parse of the text, if there is one. Its pages may be smaller than a plan's.
    pub(super) parse: Option<&'a Layout>,
}

impl Order<'_> {
    pub(super) fn build(self, grammar: &Grammar) -> Result<Made, Error> {
        let rank = &self.options.rank;
        match self.plan(&Planner::new(grammar, rank)?) {
            Err(Error::Grammar(_)) => self.plan(&Planner::contracted(grammar, rank)?),
            result => result,
        }
    }

    fn plan(self, planner: &Planner) -> Result<Made, Error> {
        match self.target {
            Target::Profile(profile) if self.options.must_be_flat() => {
                self.flat(&planner.plan_for(profile))
            }
            Target::Profile(profile) => self.planned_pages(planner, profile),
            Target::Layers(layers) => {
                self.flat(&planner.plans(Encoding::Fast).swap_remove(layers).refined())
            }
            Target::Budget(budget) => budget::fastest_within(self, planner, budget),
        }
    }

    pub(super) fn flat(self, plan: &Plan) -> Result<Made, Error> {
        flat::for_file(plan.lay_out()?, plan.encoding(), &self.options.rank)
    }

    pub(super) fn planned_pages(self, planner: &Planner, profile: Profile) -> Result<Made, Error> {
        let plan = match profile {
            Profile::Small => planner.plan_for_pages()?,
            _ => planner.plan_for(profile),
        };
        let planned = self.pages(plan.lay_out()?, profile)?;
        let parsed = self.parse.map(|parse| self.pages(parse.clone(), profile)).transpose()?;
        Ok(parsed.filter(|parsed| cost(parsed) < cost(&planned)).unwrap_or(planned))
    }

    pub(super) fn pages(self, layout: Layout, profile: Profile) -> Result<Made, Error> {
        // More would only buy time-consuming searches for short copies in long texts.
        let memory = self.options.memory.unwrap_or(u64::MAX).min(DEFAULT_BUILD_MEMORY);
        store(layout, profile, memory / 4)
    }
}
