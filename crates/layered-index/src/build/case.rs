//! Predicting a text's case from the pool's, so that samples which agree pay for it once.

use page_codec::edits::{Part, STRAND, mirror};

use super::group::{Stretch, clip, toggle};
use super::toggles::Toggles;
use crate::container::contents::FIRST_BYTE;

/// Gives the bases that `parts` add to the pool, from `frontier` on, the case of the text there.
pub(super) fn teach(pool: &mut Toggles, mut frontier: u64, parts: &[Part], text: &Stretch) {
    let mut position = 0;
    for &part in parts.iter().take_while(|_| !text.case.is_empty()) {
        let end = position + part.length();
        if let Part::Copy { head: head @ ..FIRST_BYTE, length } = part
            && head + length > frontier
        {
            let new = position + frontier.saturating_sub(head)..end;
            clip(&text.case, new).into_iter().for_each(|at| pool.toggle(head + (at - position)));
            frontier = head + length;
        }
        position = end;
    }
}

/// The case that `parts` predict, in pairs. Those that are no copies learn theirs from the text.
pub(super) fn predict(pool: &Toggles, parts: &mut [Part], text: &Stretch) -> Vec<u64> {
    let (mut guess, mut position, mut found) = (Vec::new(), 0, Vec::new());
    for part in parts.iter_mut().take_while(|_| pool.count() > 0 && !text.case.is_empty()) {
        let end = position + part.length();
        match part {
            &mut Part::Copy { head, length } => {
                let first = if head < STRAND { head } else { mirror(head + length) };
                found.extend(pool.within(first..first + length).map(|at| at - first));
                found.extend((found.len() % 2 == 1).then_some(length));
                match head < STRAND {
                    true => found.drain(..).for_each(|at| toggle(&mut guess, position + at)),
                    false => found.drain(..).rev().for_each(|at| toggle(&mut guess, end - at)),
                }
            }
            Part::Word { lower, .. } | Part::Run { lower, .. } => {
                *lower = text.case.partition_point(|&at| at <= position) % 2 == 1;
                [position, end]
                    .into_iter()
                    .filter(|_| *lower)
                    .for_each(|at| toggle(&mut guess, at));
            }
        }
        position = end;
    }
    guess
}

/// The case of a segment.
#[derive(Default)]
pub(super) struct Case {
    /// Where the prediction applies, and where the text then differs.
    pub(super) predicted: Toggles,
    pub(super) own: Toggles,
}

impl Case {
    /// Adds a text at `origin`. Each sequence takes the `guess` only if that helps it.
    pub(super) fn push(&mut self, origin: u64, text: &Stretch, guess: &[u64]) {
        if guess.is_empty() {
            return text.case.iter().for_each(|at| self.own.toggle(origin + at));
        }
        let mut start = 0;
        for end in text.starts.iter().copied().chain([text.letters.len() as u64]) {
            let own = if start < end { clip(&text.case, start..end) } else { continue };
            let mut both = [&own[..], &clip(guess, start..end)].concat();
            both.sort();
            let mut rest = Vec::new();
            both.into_iter().for_each(|at| toggle(&mut rest, at));
            // What differs is mostly short, which is cheaper.
            let helps = 3 * rest.len() < 4 * own.len();
            if helps {
                self.predicted.set(origin + start..origin + end);
            }
            if helps { rest } else { own }.into_iter().for_each(|at| self.own.toggle(origin + at));
            start = end;
        }
    }
}
