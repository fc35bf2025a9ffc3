//! The inputs in their order, while other threads read and decompress those that come next.

use std::io::{self, BufRead};

use crate::ahead::{LEAST_LEAD, ReadAhead, Stream};
use crate::error::Error;
use crate::piece::{Direct, Pieces};
use crate::source::{Opener, Source};
use crate::walk::Entry;

/// Compressing cannot keep up with more.
const MAX_LANES: usize = 8;

pub(crate) struct Feed {
    opener: Opener,
    /// Each reads a share of the files. There is none if the build has only one thread.
    lanes: Vec<Pieces<ReadAhead<Result<Source, Error>>>>,
    own: Pieces<Direct>,
}

impl Feed {
    /// Starts to read, with as many threads as the current pool has. They share the opener's lead.
    pub(crate) fn start(entries: &[Entry], mut opener: Opener) -> Result<Self, Error> {
        let lead = opener.lead;
        let count = match rayon::current_num_threads() {
            1 => 0,
            threads => threads.min(MAX_LANES).min(entries.len()).min(lead / LEAST_LEAD),
        };
        opener.lead /= count.max(1);
        let lanes = (0..count).map(|lane| {
            let own =
                entries.iter().enumerate().filter(|&(n, entry)| lane_of(n, entry, count) == lane);
            let (own, opener) =
                (Vec::from_iter(own.map(|(_, entry)| entry.clone())), opener.clone());
            ReadAhead::start(own.into_iter().map(move |entry| stream(&opener, &entry, count > 1)))
                .map(Pieces::new)
        });
        let lanes = lanes.collect::<io::Result<_>>();
        let lanes = lanes.map_err(|error| Error::Threads(error.to_string()))?;
        Ok(Self {
            opener,
            lanes,
            own: Pieces::new(Direct { reader: Box::new(io::empty()), size: None }),
        })
    }

    /// The entry with this number. Each must be asked for in turn.
    pub(crate) fn next(
        &mut self,
        number: usize,
        entry: &Entry,
    ) -> Result<(Source, &mut dyn BufRead), Error> {
        if self.lanes.is_empty() {
            let Stream { label, bytes, .. } = stream(&self.opener, entry, false);
            self.own.supply = bytes;
            self.own.restart();
            return Ok((label?, &mut self.own));
        }
        let lane = lane_of(number, entry, self.lanes.len());
        let lane = &mut self.lanes[lane];
        lane.restart();
        Ok((lane.supply.next_stream().map_err(Error::reading(&entry.path))??, lane))
    }
}

/// Pipes share a lane, since two names may lead to the same one.
fn lane_of(number: usize, entry: &Entry, lanes: usize) -> usize {
    if entry.state.is_some() { number % lanes } else { 0 }
}

fn stream(opener: &Opener, entry: &Entry, has_neighbours: bool) -> Stream<Result<Source, Error>> {
    let (label, input) = match opener.open(entry) {
        Ok((source, input)) => (Ok(source), input),
        Err(error) => (Err(error), None),
    };
    let size = input.as_ref().map_or(Some(0), |input| input.size());
    let lead = if has_neighbours && size.is_none() { opener.lead } else { LEAST_LEAD };
    let reader = input.map_or_else(|| Box::new(io::empty()) as _, |input| input.reader);
    Stream { label, bytes: Direct { reader, size }, lead }
}
