//! Which anchors of a batch can lead to a copy from that same batch.
//!
//! Those are few. Threads find them, so the one that takes the copies can pass over all others.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::anchors::Anchor;
use crate::batch::{Batch, Diagonal};
use crate::table::{MAX_PARTS, WAYS, bucket_of};

const NONE: u32 = u32::MAX;

/// An anchor, and what it has to do with the others of its batch.
#[derive(Clone, Copy)]
pub(crate) struct Marked {
    pub(crate) anchor: Anchor,
    /// Whether a later one has its key.
    pub(crate) recurs: bool,
    /// Whether enough of the text around it is like that around an earlier one.
    pub(crate) echoes: bool,
}

/// Marks anchors of `window` letters, which are in order, for copies of `least` letters or more.
pub(crate) fn mark(batch: &Batch, anchors: &[Anchor], window: usize, least: usize) -> Vec<Marked> {
    const RECURS: u8 = 1;
    const ECHOES: u8 = 2;
    let is_alike = |own: Anchor, earlier: Anchor| {
        let (at, reversed) = (own.at as usize, own.key != earlier.key);
        let head = earlier.at as usize + if reversed { window } else { 0 };
        let near = at.saturating_sub(least)..batch.text.len().min(at + least);
        batch.agreement(batch.text, Diagonal { at, head, reversed }, near).len() >= least
    };
    let marks = Vec::from_iter(anchors.iter().map(|_| AtomicU8::new(0)));
    let parts = rayon::current_num_threads().min(MAX_PARTS).min(anchors.len() / 1024 + 1);
    (0..parts).into_par_iter().for_each(|part| {
        // Each takes some of the keys, and sorts them out without a branch.
        let (mut own, mut count) = (vec![0; anchors.len() + 1], 0);
        for (number, anchor) in (0u32..).zip(anchors) {
            own[count] = number;
            count += usize::from(bucket_of(anchor.key.reverse_bits() << 1, parts) == part);
        }
        let anchor = |place: u32| anchors[own[place as usize] as usize];
        let earlier = link(count, |place| anchor(place).key >> 1);
        for (place, &last) in (0..).zip(&earlier).filter(|(_, last)| **last != NONE) {
            let before = |&place: &u32| Some(earlier[place as usize]).filter(|&next| next != NONE);
            let mut others = std::iter::successors(Some(last), before).take(WAYS);
            let echoes = least <= window || others.any(|at| is_alike(anchor(place), anchor(at)));
            let [mine, its] = [place, last].map(|place| &marks[own[place as usize] as usize]);
            mine.store(if echoes { ECHOES } else { 0 }, Relaxed);
            its.store(its.load(Relaxed) | RECURS, Relaxed);
        }
    });
    let marked = |(&anchor, mark): (&Anchor, AtomicU8)| {
        let mark = mark.into_inner();
        Marked { anchor, recurs: mark & RECURS != 0, echoes: mark & ECHOES != 0 }
    };
    anchors.iter().zip(marks).map(marked).collect()
}

/// For each of `count` places, the last one before it with the same key of 31 bits.
fn link(count: usize, key: impl Fn(u32) -> u32) -> Vec<u32> {
    let mut slots = vec![NONE; 4 * count + 1];
    let last = |place: u32| {
        let mut slot = bucket_of(key(place) << 1, slots.len());
        while slots[slot] != NONE && key(slots[slot]) != key(place) {
            slot = if slot == 0 { slots.len() - 1 } else { slot - 1 };
        }
        std::mem::replace(&mut slots[slot], place)
    };
    (0..count as u32).map(last).collect()
}
