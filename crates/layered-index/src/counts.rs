//! The optional sections for rank and select.
//!
//! For each chosen byte, every layer has a twin with the same phrases, measured in occurrences of
//! that byte instead of in letters. One more twin has a phrase for each block of the pool. Select
//! searches the twins, and rank only reads their shifts. All shifts are as wide as the answer, so
//! both queries add them up on the way down and never climb back.

use rayon::prelude::*;

use crate::Error;
use crate::file::container::{Container, kind};
use crate::file::fields::{Reader, Writer};
use crate::file::packed::{Packed, width_of};
use crate::layer::compact::{self, CompactLayer};
use crate::layer::{Layer, Phrase, ends, shifts};
use crate::plan::Layout;
use crate::pool::{BLOCK, Pool};

/// The twins for one byte.
#[derive(Clone)]
pub(crate) struct Twins {
    pub(crate) byte: u8,
    /// One for each layer; none if the byte does not occur.
    pub(crate) layers: Vec<CompactLayer>,
    /// The twin of the pool, whose phrases all have the target 0; `None` if the byte does not occur.
    pub(crate) blocks: Option<CompactLayer>,
    pub(crate) total: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Counts {
    /// Indexed by byte, or empty.
    twins: Vec<Option<Box<Twins>>>,
    /// Each layer's shifts again, as wide as a position of the whole text.
    pub(crate) wide_shifts: Vec<Packed>,
}

impl Counts {
    pub(crate) fn read(file: &Container, layers: &[Layer], pool: &Pool) -> Result<Self, Error> {
        let mut counts = Self::default();
        for (_, section) in file.sections.iter().filter(|section| section.0 == kind::COUNTS) {
            let mut fields = Reader::new(section, "a section for rank and select");
            let byte = fields.number("byte", 0..=255)? as u8;
            let total = fields.number("total", 0..=u64::MAX)?;
            let phrases = layers.iter().map(Layer::phrase_count).chain([pool.length / BLOCK + 1]);
            let mut twins = Vec::new();
            for phrases in phrases.filter(|_| total > 0) {
                let twin =
                    Some(CompactLayer::read(&mut fields)?).filter(|twin| twin.count == phrases);
                twins.push(twin.ok_or_else(|| fields.invalid("phrase count"))?);
            }
            let twins = Twins { byte, blocks: twins.pop(), layers: twins, total };
            counts.twins.resize(256, None);
            if counts.twins[usize::from(byte)].replace(Box::new(twins)).is_some() {
                return Err(fields.invalid("byte"));
            }
        }
        if !counts.twins.is_empty() {
            let section = file.find(kind::WIDE_SHIFTS);
            let section =
                section.ok_or_else(|| Error::damaged("it has counts but no wide shifts"))?;
            let mut fields = Reader::new(section, "the section of wide shifts");
            for layer in layers {
                counts.wide_shifts.push(fields.packed("shifts", layer.phrase_count())?);
            }
        }
        Ok(counts)
    }

    #[inline]
    pub(crate) fn of(&self, byte: u8) -> Option<&Twins> {
        self.twins.get(usize::from(byte))?.as_deref()
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Twins> {
        self.twins.iter().filter_map(Option::as_deref)
    }
}

/// The sections for `bytes`, in which a byte may come twice.
pub(crate) fn write(layout: &Layout, bytes: &[u8]) -> Vec<(u32, Vec<u8>)> {
    if bytes.is_empty() {
        return Vec::new();
    }
    let mut wide = Writer::default();
    for phrases in &layout.layers {
        wide.packed(width_of(layout.length(0)), shifts(phrases));
    }
    let ends: Vec<Vec<u64>> = layout.layers.iter().map(|phrases| ends(phrases).collect()).collect();
    let chosen = (0..=u8::MAX).into_par_iter().filter(|byte| bytes.contains(byte));
    let twins = chosen.map(|byte| (kind::COUNTS, write_twins(layout, &ends, byte)));
    rayon::iter::once((kind::WIDE_SHIFTS, wide.finish())).chain(twins).collect()
}

fn write_twins(layout: &Layout, layer_ends: &[Vec<u64>], byte: u8) -> Vec<u8> {
    let count = |letters: &[u8]| letters.iter().filter(|&&letter| letter == byte).count() as u64;
    let block_of = |position: u64| position - position % BLOCK;
    let pool = |from: u64, to: u64| &layout.pool[from as usize..layout.pool.len().min(to as usize)];
    let blocks = (0..=layout.pool.len() as u64).step_by(BLOCK as usize);
    let blocks = blocks.map(|from| Phrase { length: count(pool(from, from + BLOCK)), target: 0 });

    // From the pool up, each twin with the occurrences before each of its phrases.
    let with_starts = |twin: Vec<Phrase>| ([0].into_iter().chain(ends(&twin)).collect(), twin);
    let mut twins: Vec<(Vec<u64>, Vec<Phrase>)> = vec![with_starts(blocks.collect())];
    for depth in (0..layout.layers.len()).rev() {
        let rank = |mut position: u64| {
            let mut rank = 0u64;
            for (below, (starts, twin)) in (depth + 1..layout.layers.len()).zip(twins.iter().rev())
            {
                let ends = &layer_ends[below];
                let phrase = ends.partition_point(|&end| end <= position).min(ends.len() - 1);
                let Phrase { length, target } = layout.layers[below][phrase];
                position = target + (position - (ends[phrase] - length));
                rank = rank.wrapping_add(starts[phrase]).wrapping_sub(twin[phrase].target);
            }
            let in_pool =
                twins[0].0[(position / BLOCK) as usize] + count(pool(block_of(position), position));
            rank.wrapping_add(in_pool)
        };
        let twin = layout.layers[depth].iter().map(|phrase| {
            let target = rank(phrase.target);
            Phrase { length: rank(phrase.target + phrase.length) - target, target }
        });
        twins.push(with_starts(twin.collect()));
    }

    let totals = twins.iter().filter_map(|(starts, _)| starts.last().copied());
    let (total, most) = (totals.clone().next_back().unwrap_or(0), totals.max().unwrap_or(0));
    let mut fields = Writer::default();
    fields.number(byte.into());
    fields.number(total);
    for (_, twin) in twins.iter().rev().filter(|_| total > 0) {
        compact::write_fields(&mut fields, twin, width_of(most));
    }
    fields.finish()
}
