//! The volumes and the segments of an index: which answer a query, and whether cold or expanded.

use std::ops::Range;
use std::sync::Arc;

use page_codec::edits::Part;
use succinct_child::kernel::Kernel;

use super::cache::Cache;
use super::cold::Cold;
use super::edited::{Edited, reverse, source};
use super::expansion::{Expansion, Room};
use super::pages::Pages;
use super::piece::{Piece, by_span, holder, rebased};
use super::volume::{Volume, by_volume, fill_flat, read_pool};
use super::wants::Wants;
use super::{flatten, on_own_threads, time};
use crate::container::{Afar, Container, Section, kind};
use crate::error::Error;
use crate::flat::query::Engine;

/// A segment that reads more letters than this for each byte of the expanded pool keeps its edits.
const MOST_SPELLED: u64 = 16;
/// Two copies with no more than this between them, in the answer and in the pool, are read as one.
const BRIDGE: usize = 32;
const LARGE_BATCH: usize = 4096;

pub(crate) struct Segment {
    /// Its positions in the text.
    pub(crate) span: Range<u64>,
    pub(crate) sections: Vec<Section>,
    pub(super) form: Form,
    /// Where it takes the case of the pool, and where it then differs.
    pub(crate) predicted_case: Option<Pages>,
    pub(crate) own_case: Option<Pages>,
}

pub(super) enum Form {
    /// The text of the volume with this number.
    Volume(usize),
    /// It has no expansion if only the volumes beneath it expand.
    Edited(Box<Edited>, Option<Box<Expansion>>),
}

pub(crate) struct Store {
    /// In the order of the pool, and of the text.
    pub(crate) volumes: Vec<Volume>,
    pub(crate) segments: Vec<Segment>,
    pub(super) limit: u64,
    pub(super) room: Room,
    /// Whether all can be expanded within the limit.
    fits: bool,
    /// The letters of all pages.
    letters: u64,
    pub(super) has_case: bool,
    pub(super) afar: Option<Arc<Afar>>,
}

impl Store {
    pub(super) fn read(file: &Container, kernel: Kernel, limit: u64) -> Result<Self, Error> {
        let (addresses, entries) = (&file.contents.addresses, &file.contents.segments);
        let mut owned = [addresses.len(), entries.len()].map(|count| vec![Vec::new(); count]);
        for section in &file.sections {
            let owners = match section.row.kind {
                kind if kind::is_of_volume(kind) => &mut owned[0],
                kind if kind::is_of_segment(kind) => &mut owned[1],
                _ => continue,
            };
            let owner = usize::try_from(section.row.owner).ok().and_then(|at| owners.get_mut(at));
            owner.ok_or_else(|| Error::damaged("a section has no owner"))?.push(section.clone());
        }
        let [of_volumes, of_segments] = owned;
        let volumes =
            addresses.iter().zip(of_volumes).map(|(&at, own)| Volume::read(at, own, kernel));
        let mut volumes =
            Vec::from_iter(volumes.collect::<Result<Vec<_>, _>>()?.into_iter().zip(0..));
        volumes.sort_by_key(|(volume, _): &(Volume, usize)| volume.span.start);
        let mut numbers = vec![0; volumes.len()];
        volumes.iter().zip(0..).for_each(|((_, owner), number)| numbers[*owner] = number);
        let volumes = Vec::from_iter(volumes.into_iter().map(|(volume, _)| volume));
        let has_edits = entries.iter().any(|entry| entry.volume.is_none());
        if has_edits && !volumes.is_sorted_by(|a, b| a.span.end <= b.span.start) {
            return Err(Error::damaged("its volumes overlap"));
        }
        let resident =
            volumes.iter().map(|v| v.expansion.price.resident).fold(0, u64::saturating_add);
        let (mut segments, mut start) = (Vec::new(), 0);
        for (&entry, sections) in entries.iter().zip(of_segments) {
            let form = match entry.volume.map(|owner| numbers[owner]) {
                Some(number) if volumes[number].length() == entry.length => Form::Volume(number),
                Some(_) => return Err(Error::damaged("a segment is not as long as its volume")),
                None => {
                    let edited = Edited::read(entry, &sections)?;
                    let expands = entry.letters / MOST_SPELLED <= resident;
                    let expansion = expands.then(|| Expansion::new(edited.price(), None).into());
                    Form::Edited(edited.into(), expansion)
                }
            };
            let book = |kind| sections.iter().find(|s| s.row.kind == kind).map(Pages::new);
            let (predicted_case, own_case) = (book(kind::PREDICTED_CASE), book(kind::OWN_CASE));
            let span = start..start + entry.length;
            start = span.end;
            segments.push(Segment { span, sections, form, predicted_case, own_case });
        }
        Ok(Self { afar: file.source.clone(), ..Self::new(volumes, segments, kernel, limit) })
    }

    fn new(volumes: Vec<Volume>, segments: Vec<Segment>, kernel: Kernel, limit: u64) -> Self {
        let letters = volumes.iter().map(Volume::letters).fold(0, u64::saturating_add);
        let has_case = segments.iter().any(|s| s.predicted_case.is_some() || s.own_case.is_some());
        let room = Room::new(limit, false, kernel);
        let store =
            Self { volumes, segments, limit, room, fits: false, letters, has_case, afar: None };
        let scratch = store.expansions().map(|e| e.price.peak - e.price.resident).max();
        let fits = store.resident().saturating_add(scratch.unwrap_or(0)) <= limit;
        Self { room: Room::new(limit, fits, kernel), fits, ..store }
    }

    /// The same with other settings and an empty cache. What is expanded stays so.
    pub(crate) fn with(&self, kernel: Kernel, limit: u64) -> Self {
        let copy = |segment: &Segment| Segment {
            span: segment.span.clone(),
            sections: segment.sections.clone(),
            form: match &segment.form {
                Form::Volume(number) => Form::Volume(*number),
                Form::Edited(edited, expansion) => {
                    Form::Edited(edited.clone(), expansion.as_ref().map(|e| e.with(kernel).into()))
                }
            },
            predicted_case: segment.predicted_case.clone(),
            own_case: segment.own_case.clone(),
        };
        let volumes = self.volumes.iter().map(|volume| volume.with(kernel)).collect();
        let segments = self.segments.iter().map(copy).collect();
        Self { afar: self.afar.clone(), ..Self::new(volumes, segments, kernel, limit) }
    }

    pub(super) fn length(&self) -> u64 {
        self.segments.last().expect("an index has a segment").span.end
    }

    pub(crate) fn cache(&self) -> &Cache {
        &self.room.cache
    }

    /// Whether a segment is just the text of one of the volumes.
    pub(crate) fn is_text_of(&self, segment: &Segment, volume: &Volume) -> bool {
        matches!(segment.form, Form::Volume(number) if std::ptr::eq(&self.volumes[number], volume))
    }

    pub(super) fn cold<'a>(&'a self, wants: Option<&'a Wants>) -> Cold<'a> {
        let mut cold = Cold::new(&self.room.cache, self.letters);
        cold.wants = wants;
        cold
    }

    /// The segment that holds a position of the text.
    #[inline]
    pub(super) fn find(&self, position: u64) -> &Segment {
        &self.segments[self.segments.partition_point(|segment| segment.span.end <= position)]
    }

    fn expansion<'a>(&'a self, segment: &'a Segment) -> Option<&'a Expansion> {
        match &segment.form {
            Form::Volume(number) => Some(&self.volumes[*number].expansion),
            Form::Edited(_, expansion) => expansion.as_deref(),
        }
    }

    /// The flat form of a segment, if it has one by now.
    #[inline]
    pub(super) fn engine<'a>(&'a self, segment: &'a Segment) -> Option<&'a Engine> {
        self.expansion(segment)?.engine.get()
    }

    /// Whether a segment is read through the volumes even once all is expanded.
    fn keeps_edits(&self) -> bool {
        self.segments.iter().any(|segment| matches!(segment.form, Form::Edited(_, None)))
    }

    /// All that [`Store::load`] expands.
    fn expansions(&self) -> impl Iterator<Item = &Expansion> {
        let all = self.keeps_edits();
        let segments =
            self.segments.iter().filter(move |s| !all || matches!(s.form, Form::Edited(..)));
        let volumes = self.volumes.iter().filter(move |_| all).map(|volume| &volume.expansion);
        segments.filter_map(|segment| self.expansion(segment)).chain(volumes)
    }

    /// The bytes that expanding adds.
    pub(super) fn resident(&self) -> u64 {
        self.expansions().map(|expansion| expansion.price.resident).fold(0, u64::saturating_add)
    }

    pub(super) fn is_loaded(&self) -> bool {
        self.expansions().all(|expansion| expansion.engine.get().is_some())
    }

    pub(super) fn load(&self) -> Result<(), Error> {
        if self.keeps_edits() {
            self.volumes.iter().try_for_each(|volume| volume.load(&self.room))?;
        }
        self.segments.iter().try_for_each(|segment| self.load_segment(segment))
    }

    fn load_segment(&self, segment: &Segment) -> Result<(), Error> {
        match &segment.form {
            Form::Volume(number) => self.volumes[*number].load(&self.room),
            Form::Edited(_, None) => Ok(()),
            Form::Edited(edited, Some(expansion)) => {
                // Each letter is read about once, so none is worth caching.
                let cold = || Cold::new(&self.room.cache, u64::MAX);
                let read =
                    |start, out: &mut [u8]| read_pool(&self.volumes, &mut cold(), start, out);
                self.room.load(expansion, edited.all_books(), || flatten::layout(edited, read))
            }
        }
    }

    /// Expands at once what a batch of random queries, of `bytes` in all, would expand on its way.
    pub(super) fn expect(&self, queries: usize, bytes: usize) {
        if !self.fits || queries < LARGE_BATCH {
            return;
        }
        let time = queries as u64 * time::BATCHED_QUERY + bytes as u64 / time::LETTERS;
        for segment in &self.segments {
            let share = (segment.span.end - segment.span.start) as f64 / self.length() as f64;
            let is_due = |expansion: &Expansion| expansion.is_worth((time as f64 * share) as u64);
            if self
                .expansion(segment)
                .is_some_and(|e| is_due(e) && self.room.is_due(e, u64::MAX / 2))
            {
                self.load_segment(segment).ok();
            }
        }
    }

    /// The most layers that an access passes once all is expanded.
    pub(super) fn depth(&self) -> usize {
        let deepest = self.volumes.iter().map(Volume::depth).max().unwrap_or(0);
        let depth = |segment: &Segment| match &segment.form {
            Form::Volume(number) => self.volumes[*number].depth(),
            Form::Edited(_, Some(_)) => 1,
            Form::Edited(edited, None) => usize::from(edited.upper.is_some()) + 1 + deepest,
        };
        self.segments.iter().map(depth).max().unwrap_or(0)
    }

    /// Shows `visit` each segment that pieces of the text overlap, with those as pieces of its own.
    pub(super) fn by_segment(
        &self,
        mut pieces: Vec<Piece>,
        mut visit: impl FnMut(&Segment, Vec<Piece>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if let [only] = &self.segments[..] {
            return visit(only, pieces);
        }
        let find = |position| holder(&self.segments, |segment| segment.span.clone(), position);
        by_span(&mut pieces, find, |span, segment, pieces| visit(segment, rebased(pieces, span)))
    }

    /// Fills the places of pieces of the text, which may be in any order.
    pub(super) fn fill(&self, pieces: Vec<Piece>, out: &mut [u8]) -> Result<(), Error> {
        let Some(afar) = &self.afar else { return self.try_fill(None, pieces, out) };
        Wants::meet(afar, |wants| {
            self.try_fill(wants, pieces.clone(), out)?;
            if self.has_case && wants.is_some_and(|wants| !wants.is_empty()) {
                // The case is as a rule asked for next, and its pages can share the round trips.
                self.flips(wants, pieces.clone(), &mut drop).ok();
            }
            Ok(())
        })
    }

    fn try_fill(
        &self,
        wants: Option<&Wants>,
        pieces: Vec<Piece>,
        out: &mut [u8],
    ) -> Result<(), Error> {
        self.by_segment(pieces, |segment, pieces| {
            let mut cold = self.cold(wants);
            match (self.engine(segment), &segment.form) {
                (Some(engine), _) => fill_flat(engine, &pieces, out),
                (None, Form::Volume(number)) => {
                    self.fill_volume(wants, &self.volumes[*number], pieces, out)
                }
                (None, Form::Edited(edited, expansion)) => {
                    let whole = expansion.as_deref().filter(|_| self.fits);
                    self.fill_edited(edited, &mut cold, pieces, out, whole.is_none())?;
                    if whole.is_some_and(|whole| self.is_due(whole, &cold)) {
                        self.load_segment(segment).ok();
                    }
                    Ok(())
                }
            }
        })
    }

    /// Notes the time of a query, unless that will be tried again. See [`Room::is_due`].
    fn is_due(&self, expansion: &Expansion, cold: &Cold) -> bool {
        cold.wants.is_none_or(Wants::is_empty) && self.room.is_due(expansion, cold.time)
    }

    /// Also expands the volume once its cold queries have added up.
    fn fill_volume(
        &self,
        wants: Option<&Wants>,
        volume: &Volume,
        pieces: Vec<Piece>,
        out: &mut [u8],
    ) -> Result<(), Error> {
        let mut cold = self.cold(wants);
        volume.fill(&mut cold, pieces, out)?;
        if cold.time > 0 && self.is_due(&volume.expansion, &cold) {
            // If that fails it stays cold, where a query fails only for a page that it needs.
            volume.load(&self.room).ok();
        }
        Ok(())
    }

    fn fill_edited(
        &self,
        edited: &Edited,
        cold: &mut Cold,
        pieces: Vec<Piece>,
        out: &mut [u8],
        expands_volumes: bool,
    ) -> Result<(), Error> {
        let (mut copies, mut others) = (Vec::<Piece>::new(), Vec::new());
        // The places of the parts since the last copy began, as long as they leave no gap.
        let mut touched = 0..0;
        edited.parts(cold, pieces, |place, part| {
            let places = place..place + part.length() as usize;
            let is_next = places.start == touched.end || places.end == touched.start;
            touched = match is_next {
                true => touched.start.min(places.start)..touched.end.max(places.end),
                false => places.clone(),
            };
            let Part::Copy { head, length } = part else { return others.push((places, part)) };
            let piece = source(place, head, length);
            if !copies.last_mut().is_some_and(|last| bridges(last, piece, &touched)) {
                copies.push(piece);
                touched = places;
            }
        })?;
        let reversed =
            Vec::from_iter(copies.iter().filter(|piece| piece.reversed).map(Piece::places));
        copies.iter_mut().for_each(|piece| piece.reversed = false);
        by_volume(&self.volumes, copies, |volume, pieces| match expands_volumes {
            true => self.fill_volume(cold.wants, volume, pieces, out),
            false => volume.fill(cold, pieces, out),
        })?;
        reversed.into_iter().for_each(|places| reverse(&mut out[places]));
        others.into_iter().for_each(|(places, part)| part.spell(&mut out[places]));
        Ok(())
    }

    /// Hands `take` the parts that spell pieces of a segment, each with its place in the answer.
    pub(crate) fn parts(
        &self,
        segment: &Segment,
        pieces: Vec<Piece>,
        take: impl FnMut(usize, Part),
    ) -> Result<(), Error> {
        self.parts_by(&mut self.cold(None), segment, pieces, take)
    }

    pub(super) fn parts_by(
        &self,
        cold: &mut Cold,
        segment: &Segment,
        pieces: Vec<Piece>,
        mut take: impl FnMut(usize, Part),
    ) -> Result<(), Error> {
        let number = match &segment.form {
            Form::Edited(edited, _) => return edited.parts(cold, pieces, take),
            Form::Volume(number) => *number,
        };
        for Piece { position, length, place, .. } in pieces {
            take(
                place,
                Part::Copy {
                    head: self.volumes[number].span.start + position,
                    length: length as u64,
                },
            );
        }
        Ok(())
    }

    /// Checks every page and every phrase.
    pub(super) fn check(&self) -> Result<(), Error> {
        let mut held = Vec::from_iter(self.volumes.iter().map(|volume| volume.span.clone()));
        held.dedup_by(|next, last| (last.end == next.start).then(|| last.end = next.end).is_some());
        let holds = |piece: Piece| {
            holder(&held, Range::clone, piece.position)
                .is_ok_and(|(span, _)| piece.end() <= span.end)
        };
        on_own_threads(|| {
            for volume in &self.volumes {
                match (&volume.paged, volume.expansion.engine.get()) {
                    (Some(paged), _) => paged.check()?,
                    (None, engine) => engine.map_or(Ok(()), Engine::check)?,
                }
            }
            self.segments.iter().try_for_each(|segment| match &segment.form {
                Form::Edited(edited, _) => edited.check(holds),
                Form::Volume(_) => Ok(()),
            })?;
            self.check_case()
        })
    }
}

/// Makes `last` cover `next` too if only substitutions lie between them, which are written later.
///
/// All places of `touched`, which holds both, belong to them or to such letters.
fn bridges(last: &mut Piece, next: Piece, touched: &Range<usize>) -> bool {
    let (low, high) = if last.position < next.position { (*last, next) } else { (next, *last) };
    let (first, second) = if next.reversed { (high, low) } else { (low, high) };
    let gap = second.place.wrapping_sub(first.places().end);
    let is_bridged = last.reversed == next.reversed
        && gap <= BRIDGE
        && high.position == low.end() + gap as u64
        && touched.contains(&last.place);
    if is_bridged {
        *last = Piece { length: low.length + gap + high.length, place: first.place, ..low };
    }
    is_bridged
}
