//! Choosing a structure by counting the sizes of candidates, and building only the one chosen.

use crate::footprint::Size;
use crate::space::{Goal, Plan};
use crate::{Error, Footprint};

/// One kind of structure for one grammar.
pub(crate) trait Recipe {
    /// All that depends on the leaves, and not on τ.
    type Parts;
    type Built: Footprint;

    /// The plan's b, if the structure chooses its own leaves.
    fn leaf_length(&self, _plan: Plan) -> u64 {
        0
    }

    /// The parts for leaves of `b`, unless making the leaves takes over `room` bytes.
    fn parts(&mut self, b: u64, room: u64) -> Result<Option<Self::Parts>, Error>;

    fn size(&self, parts: &mut Self::Parts, plan: Plan) -> Result<Size, Error>;

    fn finish(self, parts: Self::Parts, plan: Plan, size: Size) -> Result<Self::Built, Error>;

    /// The uncompressed form, if there is one and it may fit in `bytes`.
    fn plain(&self, _bytes: usize) -> Option<Result<Self::Built, Error>> {
        None
    }
}

/// A structure that could be built. Without a plan, it is the plain one.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    plan: Option<Plan>,
    pub(crate) size: Size,
}

impl Choice {
    /// The same structure, whose pointers add nothing to it and move more slowly.
    pub(crate) fn without_forests(self) -> Self {
        Self { size: Size { forests: 0, ..self.size }, ..self }
    }
}

/// Counts candidates of one recipe, and keeps what the next is likely to share.
pub(crate) struct Fitter<R: Recipe> {
    recipe: R,
    parts: Option<(u64, R::Parts)>,
    plain: Option<R::Built>,
}

/// What `recipe` makes of `plan`, or of the first smaller one that meets its goal.
pub(crate) fn fit<R: Recipe>(recipe: R, plan: Plan) -> Result<R::Built, Error> {
    let mut fitter = Fitter::new(recipe);
    let choice = fitter.choose(plan)?;
    fitter.build(choice)
}

impl<R: Recipe> Fitter<R> {
    pub(crate) fn new(recipe: R) -> Self {
        Self { recipe, parts: None, plain: None }
    }

    pub(crate) fn build(mut self, Choice { plan, size }: Choice) -> Result<R::Built, Error> {
        let Some(plan) = plan else {
            self.parts = None;
            let plain = self.plain.map(Ok).or_else(|| self.recipe.plain(usize::MAX));
            return plain.expect("the plain form was counted");
        };
        self.plain = None;
        self.prepare(plan, u64::MAX)?;
        let (_, parts) = self.parts.expect("there is room without a limit");
        self.recipe.finish(parts, plan, size)
    }

    /// The plan's structure, or the first smaller one that meets its goal, or else the smallest.
    /// The plain form takes the place of any that is no smaller, or too large for memory.
    pub(crate) fn choose(&mut self, plan: Plan) -> Result<Choice, Error> {
        let chosen = match plan.goal {
            Goal::AsPlanned => self.count(plan, u64::MAX),
            Goal::Ceiling(most) => self.under_ceiling(plan, most),
            Goal::Allowance { aim, most } => self.first_allowed(plan, aim, most),
            Goal::Balance { room } => self.balanced(plan, room),
        };
        match chosen {
            Ok(chosen) => {
                let chosen = chosen.expect("the last candidate has no limit on its room");
                Ok(self.plain(chosen.size.now).unwrap_or(chosen))
            }
            Err(error) if error.is_too_large() => self.plain(usize::MAX).ok_or(error),
            Err(error) => Err(error),
        }
    }

    fn under_ceiling(&mut self, plan: Plan, most: usize) -> Result<Option<Choice>, Error> {
        let choice = self.count(plan, u64::MAX)?;
        // The elements of a monoid are counted apart from the bits.
        let bytes = |size: Size| size.index.saturating_add((size.leaves + size.forests) as u64);
        let is_over = choice.is_some_and(|it| bytes(it.size) > most as u64);
        if is_over && plan.scanned().tau == plan.tau {
            self.count(plan.scanned(), u64::MAX)
        } else {
            Ok(choice)
        }
    }

    fn first_allowed(
        &mut self,
        plan: Plan,
        aim: usize,
        most: usize,
    ) -> Result<Option<Choice>, Error> {
        let mut smallest: Option<Choice> = None;
        for plan in [plan, plan.scanned()] {
            for plan in plan.and_smaller() {
                let room = if plan.leaf_bits == Some(0) { u64::MAX } else { most as u64 };
                let choice = self.count(plan, room)?;
                let fitting = choice.filter(|it| it.size.now <= aim && it.size.total() <= most);
                if let Some(fitting) = fitting.or_else(|| self.plain(aim)) {
                    return Ok(Some(fitting));
                }
                let trimmed =
                    choice.map(|it| if it.size.total() > most { it.without_forests() } else { it });
                // Of those within `most`, one that keeps its forests goes first.
                let order = |it: &Choice| (it.size.forests == 0, it.size.total());
                smallest = smallest.into_iter().chain(trimmed).min_by_key(order);
            }
            if smallest.is_some_and(|it| it.size.total() <= most) {
                break;
            }
        }
        Ok(smallest)
    }

    fn balanced(&mut self, plan: Plan, room: u64) -> Result<Option<Choice>, Error> {
        let (mut best, mut plans) = (None::<Choice>, plan.and_shorter_leaves().peekable());
        while let Some(plan) = plans.next() {
            let room = if plans.peek().is_some() || best.is_some() { room } else { u64::MAX };
            match (self.count(plan, room), best) {
                (Ok(None), None) => continue,
                (Ok(Some(choice)), _) if best.is_none_or(|it| choice.size.now < it.size.now) => {
                    best = Some(choice);
                    if choice.size.leaves <= choice.size.now / 3 * 2 {
                        break;
                    }
                }
                (Err(error), _) if best.is_none() || !error.is_too_large() => return Err(error),
                _ => break,
            }
        }
        Ok(best)
    }

    /// The plan's structure as it is, unless making its leaves takes over `room` bytes.
    pub(crate) fn count(&mut self, plan: Plan, room: u64) -> Result<Option<Choice>, Error> {
        self.prepare(plan, room)?;
        let size = self.parts.as_mut().map(|(_, parts)| self.recipe.size(parts, plan));
        Ok(size.transpose()?.map(|size| Choice { plan: Some(plan), size }))
    }

    /// The plain form, if it takes at most `bytes`. Its size can depend on its text, so it is built.
    pub(crate) fn plain(&mut self, bytes: usize) -> Option<Choice> {
        if self.plain.is_none() {
            self.plain = self.recipe.plain(bytes)?.ok();
        }
        let now = self.plain.as_ref()?.size_in_bytes();
        (now <= bytes).then_some(Choice { plan: None, size: Size { now, ..Size::default() } })
    }

    fn prepare(&mut self, plan: Plan, room: u64) -> Result<(), Error> {
        let b = self.recipe.leaf_length(plan);
        if self.parts.as_ref().is_none_or(|(known, _)| *known != b) {
            // The old parts go first, so that the two are never held together.
            self.parts = None;
            self.parts = self.recipe.parts(b, room)?.map(|parts| (b, parts));
        }
        Ok(())
    }
}
