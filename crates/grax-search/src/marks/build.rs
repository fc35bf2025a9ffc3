//! Carrying marks up through the layers, where that pays.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use layered_index::Layers;

use super::{Base, Marks, Text};
use crate::error::Error;
use crate::walk::{BYTE_COST, Layer, Run, Shift, most_gathered};

/// How far a line at the border of a file is followed, where marks are only counted.
pub(crate) const NEAR: u64 = 256 << 10;

/// Tells where each line that is to be marked ends, in a text of whole lines.
pub(crate) type Select<'a> = &'a (dyn Fn(&[u8], &mut dyn FnMut(usize)) + Sync);

/// A run, with the parts of the lines that it shares with its neighbours.
struct Draft {
    run: Run,
    /// Up to and with its first newline, or all of it, and then what follows its last.
    head: Vec<u8>,
    tail: Vec<u8>,
}

impl Marks {
    /// Marks the whole text on the current rayon pool, starting from the text at `depth`.
    ///
    /// Gives up if the lines that cross borders are so long that decoding `wanted` bytes is quicker,
    /// or that they would pass `memory`.
    ///
    /// With sorted `borders`, the text can be read only within [`NEAR`] of them, and its lines cannot
    /// be listed. Most phrases are then not kept, which saves about as much time as marking them takes.
    pub(crate) fn new(
        layers: &Layers,
        depth: usize,
        wanted: u64,
        memory: u64,
        select: Select,
        borders: Option<&[u64]>,
    ) -> Result<Option<Self>, Error> {
        let mut marks = Self { base: Base::new(layers.spell(depth)?, select), layers: Vec::new() };
        let (gathered, allowance) = (AtomicU64::new(0), (wanted / BYTE_COST).min(1 << 40));
        let most = most_gathered(memory);
        for depth in (0..depth).rev() {
            let kept = AtomicU64::new(0);
            let drafts = layers.map_phrases(depth, |start, sources| {
                (gathered.load(Relaxed) <= allowance && kept.load(Relaxed) <= 4 * most)
                    .then_some(())?;
                let draft = Draft::new(marks.text(), sources, select, borders.is_none(), most);
                gathered.fetch_add(draft.as_ref().map_or(allowance + 1, |d| d.1), Relaxed);
                let (mut draft, _) = draft?;
                kept.fetch_add((draft.head.len() + draft.tail.len()) as u64, Relaxed);
                let text = start..start + draft.run.text.end;
                if depth == 0 && borders.is_some_and(|borders| !is_near(borders, text)) {
                    draft.run.phrases = Vec::new();
                }
                Some(draft)
            })?;
            let Some(runs) = join(drafts, select, most) else { return Ok(None) };
            // Each phrase of the next layer up is looked for in this one.
            marks.layers.push(Layer::new(runs, depth > 0));
        }
        Ok(Some(marks))
    }
}

fn is_near(borders: &[u64], text: Range<u64>) -> bool {
    let next = borders.partition_point(|border| border.saturating_add(NEAR) < text.start);
    borders.get(next).is_some_and(|border| border.saturating_sub(NEAR) <= text.end)
}

impl Draft {
    /// The run of the phrases that copy these parts of `next`, and the bytes that it gathered.
    fn new(
        next: Text,
        sources: &[Range<u64>],
        select: Select,
        is_listed: bool,
        most: u64,
    ) -> Option<(Self, u64)> {
        let mut phrases = Vec::with_capacity(sources.len());
        // The lines that cross borders. For each phrase: where its line ends, and the marks inside.
        let mut crossing = Vec::with_capacity(64 * sources.len());
        let mut progress = Vec::with_capacity(sources.len());
        let (mut length, mut inner, mut whole, mut head_end) = (0u64, 0u64, 0, None);
        for &Range { start, end } in sources {
            let near = start..end.min(start.saturating_add(most));
            let mut rank_shift = 0;
            if let Some(first) = next.head(near, &mut crossing) {
                whole = crossing.len();
                head_end.get_or_insert(whole);
                let near = (first.position - 1).max(end.saturating_sub(most))..end;
                rank_shift = inner.wrapping_sub(first.rank);
                inner += next.tail(near, &mut crossing)?.rank - first.rank;
            }
            (crossing.len() < most as usize).then_some(())?;
            let shift = start.wrapping_sub(length);
            length += end - start;
            phrases.push(Shift { end: length, shift, rank_shift });
            progress.push((whole, inner));
        }

        let (head_end, whole) =
            head_end.map_or((crossing.len(), crossing.len()), |end| (end, whole));
        let mut marked = Vec::new();
        select(&crossing[head_end..whole], &mut |end| marked.push(head_end + end));
        let (mut count, mut totals) = (0, Vec::new());
        for (phrase, (end, inner)) in phrases.iter_mut().zip(progress) {
            count += usize::from(marked.get(count) == Some(&end));
            phrase.rank_shift = phrase.rank_shift.wrapping_add(count as u64);
            totals.extend(is_listed.then_some(inner + count as u64));
        }
        let run = Run { text: 0..length, ranks: 0..inner + count as u64, phrases, totals };
        let (head, tail) = (crossing[..head_end].into(), crossing[whole..].into());
        Some((Self { run, head, tail }, crossing.len() as u64))
    }
}

/// Puts the runs in their places, and marks the lines that cross from one to another.
fn join(drafts: Vec<Option<Draft>>, select: Select, most: u64) -> Option<Vec<Run>> {
    let (mut line, mut position, mut rank) = (Vec::new(), 0, 0);
    let place = |draft: Option<Draft>| {
        let Draft { mut run, head, tail } = draft?;
        line.extend(head);
        (line.len() < most as usize).then_some(())?;
        if line.ends_with(b"\n") {
            select(&line, &mut |_| rank += 1);
            line = tail;
        }
        (run.text, run.ranks) = (position..position + run.text.end, rank..rank + run.ranks.end);
        (position, rank) = (run.text.end, run.ranks.end);
        Some(run)
    };
    drafts.into_iter().map(place).collect()
}
