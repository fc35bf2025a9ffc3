//! The size of a file by part.

use super::store::Store;
use super::volume::Volume;
use crate::container::{Container, Section, kind};

/// One part of an index file. The parts' sizes add up to the file's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// What the part is, for people to read.
    pub name: String,
    /// Its size.
    pub bytes: u64,
}

/// A part, added up over the volumes or the segments. Some count their items too.
struct Tally {
    name: String,
    items: Option<(u64, &'static str)>,
    bytes: u64,
}

pub(super) fn of(store: &Store, file: &Container) -> Vec<Component> {
    let is_owned = |kind| kind::is_of_volume(kind) || kind::is_of_segment(kind);
    let segments = store.segments.iter().flat_map(|segment| &segment.sections).filter_map(tally);
    let others =
        file.sections.iter().filter(|section| !is_owned(section.row.kind)).filter_map(tally);
    let mut all: Vec<Tally> = Vec::new();
    for part in segments.chain(store.volumes.iter().flat_map(tallies)).chain(others) {
        match all.iter_mut().find(|other| other.name == part.name) {
            None => all.push(part),
            Some(sum) => {
                sum.bytes += part.bytes;
                let items = sum.items.zip(part.items);
                sum.items = items.map(|((a, unit), (b, _))| (a.saturating_add(b), unit));
            }
        }
    }
    let rest = file.size - all.iter().map(|part| part.bytes).sum::<u64>();
    let parts = all.into_iter().map(|Tally { name, items, bytes }| match items {
        Some((count, unit)) => Component { name: format!("{name} ({count} {unit})"), bytes },
        None => Component { name, bytes },
    });
    parts.chain([Component { name: "header".to_owned(), bytes: rest }]).collect()
}

fn tally(section: &Section) -> Option<Tally> {
    let row = section.row;
    let (name, items) = match row.kind {
        kind::TEXT | kind::EXPANSION | kind::CONTENTS => return None,
        kind::UPPER_LAYER => ("upper layer".to_owned(), Some((row.items, "phrases"))),
        kind::EDITS => ("edits".to_owned(), Some((row.items, "steps"))),
        kind::POOL_CASE | kind::PREDICTED_CASE | kind::OWN_CASE => ("letter case".to_owned(), None),
        kind::FIRST_SHIFTS => ("shifts for select".to_owned(), None),
        kind::COUNTS | kind::FIRST_COUNTS => {
            let byte = *section.part(0..row.size.min(1)).ok()?.bytes().first()?;
            (format!("rank and select of '{}'", byte.escape_ascii()), None)
        }
        other => (format!("section {other}"), None),
    };
    Some(Tally { name, items, bytes: row.size })
}

fn tallies(volume: &Volume) -> Vec<Tally> {
    let (phrases, letters): (Vec<u64>, u64) = match (&volume.paged, volume.expansion.engine.get()) {
        (Some(paged), _) => {
            ((0..paged.layers()).map(|depth| paged.items(depth)).collect(), volume.letters())
        }
        (None, Some(engine)) => {
            (engine.layers.iter().map(|layer| layer.phrase_count()).collect(), engine.pool.length)
        }
        (None, None) => Default::default(),
    };
    let mut layers = (1..).zip(phrases);
    let parts = volume.sections.iter().filter_map(|section| {
        let (name, items) = match section.row.kind {
            kind::FAST_LAYER | kind::COMPACT_LAYER | kind::PAGED_LAYER => {
                let (number, phrases) = layers.next()?;
                (format!("layer {number}"), (phrases, "phrases"))
            }
            kind::POOL | kind::PAGED_POOL => ("pool".to_owned(), (letters, "letters")),
            _ => return tally(section),
        };
        Some(Tally { name, items: Some(items), bytes: section.row.size })
    });
    parts.collect()
}
