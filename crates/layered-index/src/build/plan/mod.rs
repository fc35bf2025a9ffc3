//! The planner: which pieces of the text each layer keeps.
//!
//! Text 0 is the whole text, as the pieces of a [`Cut`]. Each later text keeps some of the pieces
//! of the one before, and reads the others from their sources. A plan gives each piece a depth,
//! the number of later texts that keep it.

mod cost;
mod layout;
mod placement;
mod refine;
mod survey;

use grammar_core::Grammar;
use nice_leafy::cut::{Cut, CutError, Direction, Piece};

use crate::flat::pool::width_for;
use crate::flat::{Alphabet, Encoding, Layout};
use crate::{Error, Profile};
use cost::Costs;
use survey::{Route, Survey};

/// A file takes a page of memory anyway, so layers are not worth less than this.
const SLACK_BITS: f64 = 8.0 * 2048.0;

/// The smallest plans of real grammars take 3 to 6 bytes a piece.
const MOST_BYTES_PER_PIECE: usize = 16;

/// The surveys of one text, from which plans of any shape come quickly.
pub(crate) struct Planner {
    surveys: Vec<Survey>,
    alphabet: Alphabet,
    /// How many letters of the text get rank and select.
    ranked: u32,
    /// Text like that of a pool.
    sample: Vec<u8>,
}

/// The best plan of one shape, not yet laid out.
#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub(crate) layers: usize,
    costs: Costs,
    survey: &'a Survey,
    route: Route,
    /// Each piece's depth, once the plan is refined.
    depths: Option<Vec<u8>>,
}

impl Planner {
    /// Plans on the grammar as it is, and on its contracting form too if that may be far smaller.
    ///
    /// Contracting bounds the size, but makes ordinary indexes larger and takes time.
    pub(crate) fn new(grammar: &Grammar, rank: &[u8]) -> Result<Self, Error> {
        let mut planner = Self::as_given(grammar, rank)?;
        let cut = &planner.surveys[0].cut;
        let linear = (MOST_BYTES_PER_PIECE * cut.pieces().len() + cut.letters().len() + 4096)
            * (1 + planner.ranked as usize);
        if planner
            .plans(Encoding::Compact)
            .iter()
            .all(|plan| plan.estimated_bytes() > linear as u64)
        {
            planner.surveys.extend(Self::contracted(grammar, rank)?.surveys);
        }
        Ok(planner)
    }

    /// Plans on the contracting form alone, which never reaches the work limit.
    pub(crate) fn contracted(grammar: &Grammar, rank: &[u8]) -> Result<Self, Error> {
        let failed = |error: &dyn std::error::Error| Error::Grammar(error.to_string());
        let unweighted = grammar.prune().grammar.map_terminals(|value, _| (value, 1));
        let contracted = contracting::contract(&unweighted.map_err(|e| failed(&e))?.grammar);
        Self::as_given(&contracted.map_err(|e| failed(&e))?.grammar.prune().grammar, rank)
    }

    fn as_given(grammar: &Grammar, rank: &[u8]) -> Result<Self, Error> {
        // A symbol is short if its letters take fewer bits than a phrase does.
        let short = 32 / u64::from(width_for(grammar.terminals().count()));
        let survey = |direction| {
            let cut = Cut::new(grammar, grammar.start(), direction, short);
            cut.map(Survey::new).map_err(from_cut)
        };
        // Dropping a stretch breaks a phrase once and adding one twice, so a history that grows is
        // best read from its end.
        let (forward, backward) =
            rayon::join(|| survey(Direction::Forward), || survey(Direction::Backward));
        let surveys = vec![forward?, backward?];
        // Rare letters are a far larger share of the new letters than of a pool.
        let cut = &surveys[0].cut;
        let depths: Vec<u8> = cut.octaves().iter().map(|&octave| (octave <= 5).into()).collect();
        let sample = layout::pool(cut, &depths, 1).unwrap_or_else(|| cut.letters().to_vec());
        let alphabet = Alphabet::of(&sample);
        Ok(Self { surveys, ranked: alphabet.count_among(rank), alphabet, sample })
    }

    /// The best plan for each number of layers from 0 to the limit.
    pub(crate) fn plans(&self, encoding: Encoding) -> Vec<Plan<'_>> {
        let (_, letter_bits) = self.alphabet.narrow_width(encoding.widest_letter());
        self.plans_at(Costs { encoding, letter_bits, ranked: self.ranked, is_paged: false })
    }

    fn plans_at(&self, costs: Costs) -> Vec<Plan<'_>> {
        let mut best: Vec<Plan> = Vec::new();
        for survey in &self.surveys {
            for (layers, route) in survey.routes(&costs).into_iter().enumerate() {
                let plan = Plan { layers, costs, survey, route, depths: None };
                match best.get_mut(layers) {
                    Some(other) if plan.route.bits < other.route.bits => *other = plan,
                    Some(_) => {}
                    None => best.push(plan),
                }
            }
        }
        // Without a layer, the pool cannot have two regions.
        let letters = self.surveys[0].cut.pieces().iter().map(Piece::length).sum();
        if !costs.is_paged {
            let letter_bits = self.alphabet.width().into();
            best[0].route.bits = Costs { letter_bits, ..costs }.pool(letters);
        }
        best
    }

    /// The plan in which each layer pays for itself by the profile's measure.
    pub(crate) fn plan_for(&self, profile: Profile) -> Plan<'_> {
        match profile {
            Profile::Fast => Self::choose(self.plans(Encoding::Fast), 3.0, 16.0, SLACK_BITS),
            Profile::Balanced => Self::choose(self.plans(Encoding::Fast), 1.6, 4.0, SLACK_BITS),
            Profile::Small => Self::choose(self.plans(Encoding::Compact), 1.06, 2.0, 0.0),
        }
    }

    /// The plan that is about the smallest once its phrases and its pool are coded as pages.
    pub(crate) fn plan_for_pages(&self) -> Result<Plan<'_>, Error> {
        let bits = 8 * page_codec::letters::estimate(&self.sample[..], Default::default())?;
        let letter_bits = (bits + 8) as f64 / (self.sample.len() + 1) as f64;
        let costs = Costs { encoding: Encoding::Compact, letter_bits, ranked: 0, is_paged: true };
        Ok(Self::choose(self.plans_at(costs), 1.03, 2.0, 0.0))
    }

    /// A layer must shrink the index by `gain`, unless it is over `limit` times the smallest.
    fn choose(mut plans: Vec<Plan<'_>>, gain: f64, limit: f64, slack: f64) -> Plan<'_> {
        let size = |plan: &Plan| plan.route.bits + slack;
        let limit = limit * plans.iter().map(size).fold(f64::INFINITY, f64::min);
        let penalties = std::iter::successors(Some(1.0), |penalty| Some(penalty * gain));
        let scored = plans.iter().zip(penalties).filter(|(plan, _)| size(plan) <= limit);
        let best = scored.min_by(|(a, x), (b, y)| (size(a) * x).total_cmp(&(size(b) * y)));
        plans.truncate(best.expect("the smallest plan is within the limit").0.layers + 1);
        let best = plans.pop().expect("the best plan is kept");

        // Refining gains more where there are fewer layers, so a near miss gets a second chance.
        let pays = |fewer: &Plan, best: &Plan, doubt: f64| {
            size(fewer) <= limit && size(fewer) <= size(best) * (1.0 + (gain - 1.0) * doubt)
        };
        match plans.pop().filter(|fewer| pays(fewer, &best, 1.75)) {
            Some(fewer) => match rayon::join(|| fewer.refined(), || best.refined()) {
                (fewer, best) if pays(&fewer, &best, 1.0) => fewer,
                (_, best) => best,
            },
            None => best.refined(),
        }
    }
}

impl Plan<'_> {
    pub(crate) fn encoding(&self) -> Encoding {
        self.costs.encoding
    }

    pub(crate) fn estimated_bytes(&self) -> u64 {
        (self.route.bits / 8.0) as u64
    }

    /// The plan with each piece's depth chosen on its own merits.
    pub(crate) fn refined(mut self) -> Self {
        if self.depths.is_none() && self.layers > 0 {
            let (pieces, mut depths) = (self.survey.cut.pieces(), self.survey.depths(&self.route));
            self.route.bits = refine::refine(pieces, &mut depths, self.layers as u8, &self.costs);
            self.depths = Some(depths);
        }
        self
    }

    pub(crate) fn lay_out(&self) -> Result<Layout, Error> {
        // Until they are encoded, a letter takes up to 8 bytes and a phrase about 40.
        let factor = if self.layers == 0 { 2.0 + 8.0 / self.costs.letter_bits } else { 16.0 };
        if !memory_guard::has_memory_for((self.estimated_bytes() as f64 * factor) as u64) {
            return Err(Error::TooLarge(self.estimated_bytes()));
        }
        let depths = self.depths.clone().unwrap_or_else(|| self.survey.depths(&self.route));
        Layout::new(&self.survey.cut, &depths, self.layers as u8)
            .ok_or_else(|| Error::Grammar("it is too deep for the work limit".into()))
    }
}

fn from_cut(error: CutError) -> Error {
    match error {
        CutError::NotAByte(terminal) => Error::NotAByte(terminal),
        other => Error::Grammar(other.to_string()),
    }
}

/// How many of a layout's layers its flat form has, and about its bytes.
///
/// A step costs about as much as all the rest of an access. So unless memory `is_dear`, the lowest
/// layers are spelled out while the result still stays in a CPU's cache.
pub(super) fn expansion(layout: &Layout, is_dear: bool) -> (usize, u64) {
    const CACHE_BYTES: u64 = 3 << 20;
    let (alphabet, encoding) = (Alphabet::of(&layout.pool), Encoding::Fast);
    // Without a layer, the pool cannot have two regions.
    let (width, bits) = match layout.layers.is_empty() {
        true => (alphabet.width(), alphabet.width().into()),
        false => alphabet.narrow_width(encoding.widest_letter()),
    };
    let letter_bits = if width > encoding.widest_letter() { 8.0 } else { bits };
    let costs = Costs { encoding, letter_bits, ranked: 0, is_paged: false };
    let lengths = Vec::from_iter((0..=layout.layers.len()).map(|depth| layout.length(depth)));
    let layer =
        |at: usize| costs.layer(layout.layers[at].len() as u64, lengths[at], lengths[at + 1]);
    let size = |depth: usize| {
        (((0..depth).map(layer).sum::<f64>() + costs.pool(lengths[depth])) / 8.0) as u64
    };
    let (all, shrinks) =
        (layout.layers.len(), |depth: usize| lengths[depth..].is_sorted_by(|a, b| a >= b));
    let most = if is_dear { 0 } else { CACHE_BYTES.min(6 * size(all)) };
    let depth = (1..all).find(|&depth| size(depth) <= most && shrinks(depth)).unwrap_or(all);
    (depth, size(depth))
}
