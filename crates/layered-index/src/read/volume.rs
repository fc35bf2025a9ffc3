//! A stretch of the pool, which is read without any other.

use std::ops::Range;

use succinct_child::kernel::Kernel;

use super::cold::Cold;
use super::expansion::{Expansion, Price, Room};
use super::paged::Paged;
use super::pages::Pages;
use super::piece::{Piece, by_span, holder, rebased};
use crate::container::{Section, kind};
use crate::error::Error;
use crate::flat::query::Engine;

pub(crate) struct Volume {
    /// Its positions in the pool.
    pub(crate) span: Range<u64>,
    pub(crate) sections: Vec<Section>,
    pub(super) paged: Option<Paged>,
    /// It has its engine from the start unless it is paged.
    pub(super) expansion: Expansion,
    /// Where its letters were in lower case when they were first seen.
    pub(crate) case: Option<Pages>,
}

impl Volume {
    pub(crate) fn read(
        address: u64,
        sections: Vec<Section>,
        kernel: Kernel,
    ) -> Result<Self, Error> {
        let paged = Paged::read(&sections)?;
        let (length, expansion) = match &paged {
            Some(paged) => (paged.length(0), Expansion::new(paged.price(), None)),
            None => {
                let flat = sections.iter().filter(|section| !kind::is_book(section.row.kind));
                let views = flat.map(|section| Ok((section.row.kind, section.whole()?)));
                let engine = Engine::read(&views.collect::<Result<Vec<_>, Error>>()?, kernel)?;
                (engine.length(0), Expansion::new(Price::default(), Some(engine)))
            }
        };
        let case = sections.iter().find(|section| section.row.kind == kind::POOL_CASE);
        let case = case.map(Pages::new);
        // Only a lone volume can be so long that its end has no address, and then none is needed.
        let address = if address.checked_add(length).is_some() { address } else { 0 };
        Ok(Self { span: address..address + length, sections, paged, expansion, case })
    }

    pub(super) fn with(&self, kernel: Kernel) -> Self {
        let Self { span, sections, paged, expansion, case } = self;
        let (span, sections, paged, case) =
            (span.clone(), sections.clone(), paged.clone(), case.clone());
        Self { span, sections, paged, expansion: expansion.with(kernel), case }
    }

    pub(crate) fn length(&self) -> u64 {
        self.span.end - self.span.start
    }

    /// The bytes of its sections.
    pub(crate) fn size(&self) -> u64 {
        self.sections.iter().map(|section| section.row.size).sum()
    }

    /// The letters of its pages.
    pub(super) fn letters(&self) -> u64 {
        self.paged.as_ref().map_or(0, |paged| paged.length(paged.layers()))
    }

    /// The layers that a query passes once it is expanded.
    pub(super) fn depth(&self) -> usize {
        let flat = || self.expansion.engine.get().map_or(0, |engine| engine.layers.len());
        self.paged.as_ref().map_or_else(flat, |paged| paged.depth)
    }

    /// Fills the places of pieces of its text, of which none is reversed.
    pub(super) fn fill(
        &self,
        cold: &mut Cold,
        pieces: Vec<Piece>,
        out: &mut [u8],
    ) -> Result<(), Error> {
        match (self.expansion.engine.get(), &self.paged) {
            (Some(engine), _) => fill_flat(engine, &pieces, out),
            (None, paged) => paged.as_ref().expect("it is flat or paged").fill(cold, pieces, out),
        }
    }

    pub(super) fn load(&self, room: &Room) -> Result<(), Error> {
        let load =
            |paged: &Paged| room.load(&self.expansion, paged.books.iter(), || paged.layout());
        self.paged.as_ref().map_or(Ok(()), load)
    }
}

pub(super) fn fill_flat(engine: &Engine, pieces: &[Piece], out: &mut [u8]) -> Result<(), Error> {
    let done = if pieces.len() > 1 && pieces.iter().all(|piece| piece.length == 1) {
        let positions = Vec::from_iter(pieces.iter().map(|piece| piece.position));
        let mut answers = vec![0; pieces.len()];
        let done = engine.get_many(&positions, &mut answers);
        pieces.iter().zip(answers).for_each(|(piece, byte)| out[piece.place] = byte);
        done
    } else {
        pieces
            .iter()
            .try_for_each(|piece| engine.extract_text(piece.position, &mut out[piece.places()]))
    };
    done.ok_or_else(Error::stray_phrase)
}

/// Shows `visit` each of `volumes` that pieces of the pool overlap, with those as pieces of its text.
pub(super) fn by_volume(
    volumes: &[Volume],
    mut pieces: Vec<Piece>,
    mut visit: impl FnMut(&Volume, Vec<Piece>) -> Result<(), Error>,
) -> Result<(), Error> {
    let find = |position| holder(volumes, |volume| volume.span.clone(), position);
    by_span(&mut pieces, find, |span, volume, pieces| visit(volume, rebased(pieces, span)))
}

/// Fills `out` with the pool from `start` on, and expands nothing.
pub(crate) fn read_pool(
    volumes: &[Volume],
    cold: &mut Cold,
    start: u64,
    out: &mut [u8],
) -> Result<(), Error> {
    let pieces = Vec::from_iter((!out.is_empty()).then(|| Piece::new(start, out.len(), 0)));
    by_volume(volumes, pieces, |volume, pieces| volume.fill(cold, pieces, out))
}
