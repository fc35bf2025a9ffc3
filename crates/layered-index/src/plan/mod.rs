//! The planner: which pieces of the text each layer keeps.
//!
//! Text 0 is the whole text, as the pieces of a [`Cut`]. Each later text keeps some of the pieces
//! of the one before, and reads the others from their sources. A plan gives each piece a depth,
//! the number of later texts that keep it.

mod cost;
mod layout;
mod placement;
mod regions;
mod survey;

use grammar_core::Grammar;
use nice_leafy::cut::{Cut, Direction};

pub(crate) use cost::Encoding;
pub(crate) use layout::Layout;

use crate::pool::width_for;
use crate::{Error, Profile};
use cost::Costs;
use regions::Alphabet;
use survey::{Route, Survey};

/// A file takes a page of memory anyway, so layers are not worth less than this.
const SLACK_BITS: f64 = 8.0 * 2048.0;

/// The surveys of one text, from which plans of any shape come quickly.
pub(crate) struct Planner {
    surveys: Vec<Survey>,
    alphabet: Alphabet,
}

/// The best plan of one shape, not yet laid out.
#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub(crate) layers: usize,
    pub(crate) encoding: Encoding,
    survey: &'a Survey,
    route: Route,
}

impl Encoding {
    /// The widest letters that are worth packing. Wider ones save little and unpack slowly.
    pub(crate) fn widest_letter(self) -> u32 {
        match self {
            Self::Fast => 4,
            Self::Compact => 7,
        }
    }
}

impl Planner {
    pub(crate) fn new(grammar: &Grammar) -> Result<Self, Error> {
        // A symbol is short if its letters take fewer bits than a phrase does.
        let short = 32 / u64::from(width_for(grammar.terminals().count()));
        let survey = |direction| {
            let cut = Cut::new(grammar, grammar.start(), direction, short);
            cut.map(Survey::new).map_err(Error::from_cut)
        };
        // Dropping a stretch breaks a phrase once and adding one twice, so a history that grows is
        // best read from its end.
        let (forward, backward) =
            rayon::join(|| survey(Direction::Forward), || survey(Direction::Backward));
        let surveys = vec![forward?, backward?];
        let alphabet = Alphabet::of(surveys[0].cut.letters());
        Ok(Self { surveys, alphabet })
    }

    /// The best plan for each number of layers from 0 to the limit.
    pub(crate) fn plans(&self, encoding: Encoding) -> Vec<Plan<'_>> {
        let (_, letter_bits) = self.alphabet.narrow_width(encoding.widest_letter());
        let costs = Costs { encoding, letter_bits };
        let mut best: Vec<Plan> = Vec::new();
        for survey in &self.surveys {
            for (layers, route) in survey.routes(&costs).into_iter().enumerate() {
                let plan = Plan { layers, encoding, survey, route };
                match best.get_mut(layers) {
                    Some(other) if plan.route.bits < other.route.bits => *other = plan,
                    Some(_) => {}
                    None => best.push(plan),
                }
            }
        }
        // Without a layer, the pool cannot have two regions.
        best[0].route.bits *= f64::from(self.alphabet.width()) / letter_bits;
        best
    }

    /// The plan with the fewest layers that is within the profile's factor of the smallest.
    pub(crate) fn plan_for(&self, profile: Profile) -> Plan<'_> {
        let (encoding, factor, slack) = match profile {
            Profile::Fast => (Encoding::Fast, 4.0, SLACK_BITS),
            Profile::Balanced => (Encoding::Fast, 1.6, SLACK_BITS),
            Profile::Small => (Encoding::Compact, 1.02, 0.0),
        };
        let plans = self.plans(encoding);
        let least = plans.iter().map(|plan| plan.route.bits).fold(f64::INFINITY, f64::min);
        let fits = |plan: &Plan| plan.route.bits <= least * factor + slack;
        plans.into_iter().find(fits).expect("the smallest plan fits")
    }
}

impl Plan<'_> {
    pub(crate) fn estimated_bytes(&self) -> u64 {
        (self.route.bits / 8.0) as u64
    }

    pub(crate) fn lay_out(&self) -> Result<Layout, Error> {
        // Phrases and letters take several times their final size while they are built.
        let memory = usize::try_from(self.estimated_bytes().saturating_mul(8));
        if memory.is_err() || memory.is_ok_and(|bytes| Vec::<u8>::new().try_reserve(bytes).is_err())
        {
            return Err(Error::TooLarge(self.estimated_bytes()));
        }
        let depths = self.survey.depths(&self.route);
        let mut layout = Layout::new(&self.survey.cut, &depths, self.layers as u8)
            .ok_or_else(|| Error::Grammar("it is too deep to cut within the work limit".into()))?;
        regions::separate_rare_letters(&mut layout, self.encoding.widest_letter());
        Ok(layout)
    }
}
