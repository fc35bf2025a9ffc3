//! The size of a file by part.

use crate::file::container::kind;
use crate::segments::Segment;

/// One part of an index file. The parts' sizes add up to the file's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// What the part is, for people to read.
    pub name: String,
    /// Its size.
    pub bytes: u64,
}

/// A part, added up over the segments. Layers and pools count their phrases and letters.
struct Tally {
    name: String,
    items: Option<(u64, &'static str)>,
    bytes: u64,
}

/// The parts of a file of `size` bytes.
pub(crate) fn of(segments: &[Segment], size: u64) -> Vec<Component> {
    let mut all: Vec<Tally> = Vec::new();
    for part in segments.iter().flat_map(tallies) {
        match all.iter_mut().filter(|_| segments.len() > 1).find(|other| other.name == part.name) {
            None => all.push(part),
            Some(sum) => {
                sum.bytes += part.bytes;
                let items = sum.items.zip(part.items);
                sum.items = items.map(|((a, unit), (b, _))| (a.saturating_add(b), unit));
            }
        }
    }
    let rest = size - all.iter().map(|part| part.bytes).sum::<u64>();
    let parts = all.into_iter().map(|Tally { name, items, bytes }| match items {
        Some((count, unit)) => Component { name: format!("{name} ({count} {unit})"), bytes },
        None => Component { name, bytes },
    });
    parts.chain([Component { name: "header".to_owned(), bytes: rest }]).collect()
}

fn tallies(segment: &Segment) -> Vec<Tally> {
    let (phrases, letters): (Vec<u64>, u64) = match (&segment.paged, segment.engine.get()) {
        (Some(paged), _) => (
            (0..paged.layers()).map(|depth| paged.items(depth)).collect(),
            paged.length(paged.layers()),
        ),
        (None, Some(engine)) => {
            (engine.layers.iter().map(|layer| layer.phrase_count()).collect(), engine.pool.length)
        }
        (None, None) => Default::default(),
    };
    let mut layers = (1..).zip(phrases);
    let parts = segment.file.sections.iter().filter_map(|(kind, section)| {
        let (name, items) = match *kind {
            kind::TEXT | kind::EXPANSION => return None,
            kind::FAST_LAYER | kind::COMPACT_LAYER | kind::PAGED_LAYER => {
                let (number, phrases) = layers.next()?;
                (format!("layer {number}"), Some((phrases, "phrases")))
            }
            kind::POOL | kind::PAGED_POOL => ("pool".to_owned(), Some((letters, "letters"))),
            kind::FIRST_SHIFTS => ("shifts for select".to_owned(), None),
            kind::COUNTS | kind::FIRST_COUNTS => {
                (format!("rank and select of '{}'", section.bytes().first()?.escape_ascii()), None)
            }
            other => (format!("section {other}"), None),
        };
        Some(Tally { name, items, bytes: section.bytes().len() as u64 })
    });
    parts.collect()
}
