//! From a grammar or a parse to the bytes of one segment.

mod budget;

use grammar_core::Grammar;

use crate::error::Error;
use crate::file::container::{self, kind};
use crate::file::text;
use crate::options::{BuildOptions, DEFAULT_BUILD_MEMORY, MAX_LAYERS, Profile, Target};
use crate::plan::{self, Encoding, Layout, Plan, Planner};
use crate::{flat, paged};

/// Refuses options with which no index can be built.
pub(crate) fn check(options: &BuildOptions) -> Result<(), Error> {
    for (index, &(kind, _)) in options.sections.iter().enumerate() {
        if kind < kind::FIRST_CUSTOM || options.sections[..index].iter().any(|s| s.0 == kind) {
            return Err(Error::SectionKind(kind));
        }
    }
    match options.target {
        Target::Layers(layers) if layers > MAX_LAYERS => Err(Error::TooManyLayers(layers)),
        _ => Ok(()),
    }
}

/// One segment to build.
#[derive(Clone, Copy)]
pub(crate) struct Order<'a> {
    pub(crate) options: &'a BuildOptions,
    /// That of the options, or this segment's share of it.
    pub(crate) target: Target,
    /// A greedy parse of the text, if there is one. Its pages may be smaller than a plan's.
    pub(crate) parse: Option<&'a Layout>,
}

impl Order<'_> {
    pub(crate) fn build(self, grammar: &Grammar) -> Result<Vec<u8>, Error> {
        let rank = &self.options.rank;
        match self.plan(&Planner::new(grammar, rank)?) {
            Err(Error::Grammar(_)) => self.plan(&Planner::contracted(grammar, rank)?),
            result => result,
        }
    }

    fn plan(self, planner: &Planner) -> Result<Vec<u8>, Error> {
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

    fn flat(self, plan: &Plan) -> Result<Vec<u8>, Error> {
        let layout = plan.lay_out()?;
        let length = layout.length(0);
        Ok(self.file(length, &flat::for_file(layout, plan.encoding(), &self.options.rank)?))
    }

    fn planned_pages(self, planner: &Planner, profile: Profile) -> Result<Vec<u8>, Error> {
        let plan = match profile {
            Profile::Small => planner.plan_for_pages()?,
            _ => planner.plan_for(profile),
        };
        let planned = self.pages(plan.lay_out()?, profile)?;
        let parsed = self.parse.map(|parse| self.pages(parse.clone(), profile)).transpose()?;
        Ok(parsed.filter(|parsed| parsed.len() < planned.len()).unwrap_or(planned))
    }

    pub(crate) fn pages(self, layout: Layout, profile: Profile) -> Result<Vec<u8>, Error> {
        let length = layout.length(0);
        // More would only buy time-consuming searches for short copies in long texts.
        let memory = self.options.memory.unwrap_or(u64::MAX).min(DEFAULT_BUILD_MEMORY);
        Ok(self.file(length, &paged::sections(plan::store(layout, profile, memory)?)))
    }

    fn file(self, length: u64, sections: &[(u32, Vec<u8>)]) -> Vec<u8> {
        let text = [(kind::TEXT, text::write(length, self.options))];
        let all = text.iter().chain(sections).chain(&self.options.sections);
        container::write(&all.map(|(kind, bytes)| (*kind, &bytes[..])).collect::<Vec<_>>())
    }
}
