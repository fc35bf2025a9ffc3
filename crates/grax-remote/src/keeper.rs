//! A source that fetches each byte of a slow one once, merges near ranges, and reads ahead.
//!
//! Reading ahead goes by *density*: a miss brings the widest window around it of which an eighth
//! has been read already. That serves a pass in either direction, over several books at once, and
//! random reads that will cover the file anyway. A few sparse reads get only what they ask for.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use layered_index::Source;

use crate::client::CONNECTIONS;
use crate::shelf::{Kept, Shelf};

/// Ranges that are no further apart are one request, or up to `FAR` if they would have to queue.
const NEAR: u64 = 16 << 10;
const FAR: u64 = 64 << 10;
/// A longer range is several requests, which share the connections.
const LONGEST_RUN: u64 = 1 << 20;
/// What was read is noted in blocks, with one word for a chunk of them.
const BLOCK: u64 = 4 << 10;
const CHUNK: u64 = 64 * BLOCK;
const DENSE: u64 = 8;
const WIDE: usize = 8;
const MOST_AHEAD: u64 = 32 << 20;
/// Nothing is read ahead in the round trips that one query takes.
const FIRST_TRIPS: u64 = 5;

pub(crate) struct Keeper<S> {
    source: S,
    size: u64,
    limit: u64,
    runs: Mutex<Runs>,
    shelf: Mutex<Shelf>,
}

#[derive(Default)]
struct Runs {
    /// By their starts. None overlaps another.
    known: BTreeMap<u64, Arc<Run>>,
    read: HashMap<u64, u64>,
    trips: u64,
}

/// A range that one thread fetches, and that others wait for.
struct Run {
    range: Range<u64>,
    bytes: OnceLock<Result<Kept, (ErrorKind, String)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn bytes(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().map(|range| range.end - range.start).sum()
}

fn merge(ranges: &mut Vec<Range<u64>>, gap: u64) {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        (next.start <= last.end + gap).then(|| last.end = last.end.max(next.end)).is_some()
    });
}

impl Runs {
    fn overlapping(&self, range: &Range<u64>) -> impl Iterator<Item = &Arc<Run>> {
        let before = self.known.range(..range.start).next_back();
        let before = before.filter(|(_, run)| run.range.end > range.start);
        before.into_iter().chain(self.known.range(range.clone())).map(|(_, run)| run)
    }

    /// The parts of `ranges` that no run has.
    fn gaps(&self, ranges: &[Range<u64>]) -> Vec<Range<u64>> {
        let mut gaps = Vec::new();
        for range in ranges {
            let mut start = range.start;
            for run in self.overlapping(range) {
                gaps.push(start..run.range.start);
                start = run.range.end;
            }
            gaps.push(start..range.end);
        }
        gaps.retain(|gap| !gap.is_empty());
        gaps
    }

    fn note_read(&mut self, range: &Range<u64>) {
        for block in range.start / BLOCK..range.end.div_ceil(BLOCK) {
            *self.read.entry(block / 64).or_default() |= 1 << (block % 64);
        }
    }

    /// The widest dense window around a place, of up to about `most` bytes.
    fn window(&self, place: u64, most: u64, size: u64) -> Option<Range<u64>> {
        let radii = (0..=(most / CHUNK / 2).max(1).ilog2()).rev().map(|power| 1 << power);
        let around = |radius: u64| {
            (place / CHUNK).saturating_sub(radius)
                ..(place / CHUNK + radius + 1).min(size.div_ceil(CHUNK))
        };
        let is_dense = |chunks: &Range<u64>| {
            let words = chunks.clone().filter_map(|chunk| self.read.get(&chunk));
            let blocks: u64 = words.map(|word| u64::from(word.count_ones())).sum();
            blocks * DENSE >= 64 * (chunks.end - chunks.start)
        };
        radii
            .map(around)
            .find(is_dense)
            .map(|chunks| chunks.start * CHUNK..size.min(chunks.end * CHUNK))
    }

    /// Makes runs for all that `ranges` lack, and for up to about `ahead` bytes around that.
    fn claim(&mut self, ranges: &[Range<u64>], ahead: u64, size: u64) -> Vec<Arc<Run>> {
        let mut wanted = self.gaps(ranges);
        if wanted.is_empty() {
            return Vec::new();
        }
        merge(&mut wanted, NEAR);
        self.trips += 1;
        // A wide batch makes good use of its trip, and may at most double.
        let ahead = if wanted.len() > WIDE { ahead.min(bytes(&wanted)) } else { ahead };
        let (mut windows, mut added) = (Vec::<Range<u64>>::new(), 0);
        for place in wanted.iter().map(|range| range.start).filter(|_| self.trips > FIRST_TRIPS) {
            if added < ahead
                && windows.last().is_none_or(|last| last.end <= place)
                && let Some(window) = self.window(place, ahead, size)
            {
                added += bytes(&self.gaps(std::slice::from_ref(&window)));
                windows.push(window);
            }
        }
        wanted.extend(windows);
        let gap = if wanted.len() > 2 * CONNECTIONS { FAR } else { NEAR };
        merge(&mut wanted, gap);
        let parts = self.gaps(&wanted).into_iter().flat_map(|gap| {
            let starts = gap.clone().step_by(LONGEST_RUN as usize);
            starts.map(move |start| start..gap.end.min(start + LONGEST_RUN))
        });
        let runs =
            Vec::from_iter(parts.map(|range| Arc::new(Run { range, bytes: OnceLock::new() })));
        self.known.extend(runs.iter().map(|run| (run.range.start, run.clone())));
        runs
    }
}

/// Runs that this thread must fetch. Those that it has not, when it fails or panics, fail too.
struct Claim<'a> {
    runs: Vec<Arc<Run>>,
    all: &'a Mutex<Runs>,
    fault: (ErrorKind, String),
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        for run in self.runs.iter().filter(|run| run.bytes.get().is_none()) {
            let known = &mut lock(self.all).known;
            if known.get(&run.range.start).is_some_and(|other| Arc::ptr_eq(run, other)) {
                known.remove(&run.range.start);
            }
            run.bytes.get_or_init(|| Err(self.fault.clone()));
        }
    }
}

impl Run {
    fn wait(&self) -> io::Result<&Kept> {
        self.bytes.wait().as_ref().map_err(|(kind, text)| io::Error::new(*kind, text.clone()))
    }
}

impl<S: Source> Keeper<S> {
    /// It starts with the `first` bytes of the source, for an index with this memory `limit`.
    pub(crate) fn new(source: S, first: Vec<u8>, limit: u64) -> io::Result<Self> {
        let (size, mut runs) = (source.size()?.min(1 << 62), Runs::default());
        if !first.is_empty() {
            let run = Run { range: 0..first.len() as u64, bytes: Ok(Kept::Memory(first)).into() };
            runs.known.insert(0, run.into());
        }
        Ok(Self { source, size, limit, runs: runs.into(), shelf: Shelf::new(limit).into() })
    }

    /// The runs that cover each range, once those are fetched that no other thread is fetching.
    fn secure(&self, ranges: &[Range<u64>], are_read: bool) -> io::Result<Vec<Vec<Arc<Run>>>> {
        if ranges.iter().any(|range| range.start > range.end || range.end > self.size) {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        let (ahead, mut all) =
            ((self.limit / 8).clamp(4 * LONGEST_RUN, MOST_AHEAD), lock(&self.runs));
        if !all.gaps(ranges).is_empty()
            && let mut shelf = lock(&self.shelf)
            && shelf.is_full()
        {
            (*shelf, *all) = (Shelf::new(self.limit), Runs::default());
        }
        let runs = all.claim(ranges, ahead, self.size);
        let covers = ranges.iter().map(|range| all.overlapping(range).cloned().collect()).collect();
        ranges.iter().filter(|_| are_read).for_each(|range| all.note_read(range));
        drop(all);

        let fault = (ErrorKind::Other, "a read of another thread has failed".into());
        let mut claim = Claim { runs, all: &self.runs, fault };
        let mut rest = &claim.runs[..];
        while !rest.is_empty() {
            let mut bytes = 0;
            let fits = |run: &&Arc<Run>| {
                bytes += run.range.end - run.range.start;
                bytes <= ahead + LONGEST_RUN
            };
            let group;
            (group, rest) = rest.split_at(rest.iter().take_while(fits).count());
            self.fetch(group)
                .inspect_err(|error| claim.fault = (error.kind(), error.to_string()))?;
        }
        Ok(covers)
    }

    fn fetch(&self, runs: &[Arc<Run>]) -> io::Result<()> {
        let buffer = |run: &Arc<Run>| vec![0; (run.range.end - run.range.start) as usize];
        let mut buffers = Vec::from_iter(runs.iter().map(buffer));
        let reads =
            runs.iter().zip(&mut buffers).map(|(run, bytes)| (run.range.start, &mut bytes[..]));
        self.source.read_many(&mut Vec::from_iter(reads))?;
        for (run, bytes) in runs.iter().zip(buffers) {
            run.bytes.get_or_init(|| Ok(lock(&self.shelf).put(bytes)));
        }
        Ok(())
    }
}

impl<S: Source> Source for Keeper<S> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.read_many(&mut [(offset, buffer)])
    }

    fn read_many(&self, reads: &mut [(u64, &mut [u8])]) -> io::Result<()> {
        let ranges = Vec::from_iter(reads.iter().map(|(at, bytes)| *at..at + bytes.len() as u64));
        for ((offset, buffer), runs) in reads.iter_mut().zip(self.secure(&ranges, true)?) {
            for run in runs {
                let start = run.range.start.max(*offset);
                let end = (run.range.end - *offset).min(buffer.len() as u64);
                let part = &mut buffer[(start - *offset) as usize..end as usize];
                run.wait()?.read_at(start - run.range.start, part)?;
            }
        }
        Ok(())
    }

    fn is_at_hand(&self, range: Range<u64>) -> bool {
        let runs = lock(&self.runs);
        runs.overlapping(&range).all(|run| run.bytes.get().is_some())
            && runs.gaps(&[range]).is_empty()
    }

    fn prefetch(&self, ranges: &[Range<u64>]) -> io::Result<()> {
        self.secure(ranges, false)?.iter().flatten().try_for_each(|run| run.wait().map(drop))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::atomic::{AtomicBool, AtomicU64};
    use std::thread;

    use super::*;

    /// Each byte is a hash of its place.
    #[derive(Default)]
    struct Slow {
        trips: AtomicU64,
        bytes: AtomicU64,
        is_down: AtomicBool,
    }

    const SIZE: u64 = 24 << 20;

    fn byte(place: u64) -> u8 {
        (place.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
    }

    impl Source for Slow {
        fn size(&self) -> io::Result<u64> {
            Ok(SIZE)
        }

        fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
            self.bytes.fetch_add(buffer.len() as u64, Relaxed);
            buffer.iter_mut().zip(offset..).for_each(|(out, place)| *out = byte(place));
            if self.is_down.load(Relaxed) { Err(io::Error::other("down")) } else { Ok(()) }
        }

        fn read_many(&self, reads: &mut [(u64, &mut [u8])]) -> io::Result<()> {
            self.trips.fetch_add(1, Relaxed);
            reads.iter_mut().try_for_each(|(offset, buffer)| self.read_at(*offset, buffer))
        }
    }

    fn keeper(limit: u64) -> Keeper<Slow> {
        Keeper::new(Slow::default(), (0..100).map(byte).collect(), limit).unwrap()
    }

    fn read(keeper: &Keeper<Slow>, offset: u64, length: u64) -> io::Result<()> {
        let mut bytes = vec![0; length.min(SIZE - offset) as usize];
        keeper.read_at(offset, &mut bytes)?;
        assert!(bytes.iter().zip(offset..).all(|(&found, place)| found == byte(place)));
        Ok(())
    }

    #[test]
    fn a_pass_in_either_direction_takes_few_trips_and_each_byte_once() {
        for is_backward in [false, true] {
            let keeper = keeper(256 << 20);
            for start in (0..SIZE).step_by(1 << 14) {
                read(&keeper, if is_backward { SIZE - (1 << 14) - start } else { start }, 1 << 14)
                    .unwrap();
            }
            assert!(keeper.source.trips.load(Relaxed) <= 12, "{:?}", keeper.source.trips);
            assert_eq!(keeper.source.bytes.load(Relaxed), SIZE - 100);
        }
    }

    #[test]
    fn sparse_reads_get_only_what_they_ask_for() {
        let keeper = keeper(256 << 20);
        (1..40).for_each(|number| read(&keeper, number * 600_000, 5000).unwrap());
        assert_eq!(keeper.source.bytes.load(Relaxed), 39 * 5000);
    }

    #[test]
    fn threads_share_what_is_fetched_even_past_the_memory_limit() {
        let keeper = &keeper(0);
        thread::scope(|scope| {
            for mut rng in (0..4).map(fastrand::Rng::with_seed) {
                scope.spawn(move || {
                    (0..200)
                        .for_each(|_| read(keeper, rng.u64(..SIZE), rng.u64(..99_999)).unwrap());
                });
            }
        });
        read(keeper, 0, SIZE).unwrap();
        assert_eq!(keeper.source.bytes.load(Relaxed), SIZE - 100);
    }

    #[test]
    fn a_failed_range_is_fetched_again() {
        let keeper = keeper(0);
        keeper.source.is_down.store(true, Relaxed);
        assert_eq!(read(&keeper, 50, 500).unwrap_err().to_string(), "down");
        assert!(keeper.is_at_hand(0..100) && !keeper.is_at_hand(0..101));
        keeper.source.is_down.store(false, Relaxed);
        read(&keeper, 50, 500).unwrap();
    }
}
