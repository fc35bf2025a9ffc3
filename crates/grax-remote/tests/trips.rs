//! The round trips and the bytes that queries take.

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use layered_index::{BuildOptions, Index, LEAST_BUILD_MEMORY, Source, Writer};

/// A file, with the trips and the bytes of its reads.
#[derive(Clone)]
struct Counted(Arc<(Vec<u8>, [AtomicUsize; 2])>);

impl Source for Counted {
    fn size(&self) -> io::Result<u64> {
        self.0.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.read_many(&mut [(offset, buffer)])
    }

    fn read_many(&self, reads: &mut [(u64, &mut [u8])]) -> io::Result<()> {
        self.0.1[0].fetch_add(1, Relaxed);
        self.0.1[1].fetch_add(reads.iter().map(|read| read.1.len()).sum(), Relaxed);
        self.0.0.read_many(reads)
    }
}

/// Soft-masked samples of one genome, in several volumes and with a front of over 64 kB.
fn genomes() -> (Vec<u8>, Index) {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), Vec::new());
    let mut options = BuildOptions::default();
    options.memory = Some(LEAST_BUILD_MEMORY);
    let mut writer = Writer::new(&options, None).unwrap();
    let mut bases = Vec::from_iter((0..6_000_000).map(|_| b"ACGT"[rng.usize(..4)]));
    bases.chunks_mut(200).filter(|_| rng.bool()).for_each(<[u8]>::make_ascii_lowercase);
    for _ in 0..3 {
        (0..9000).for_each(|_| bases[rng.usize(..6_000_000)] = b"ACGTacgt"[rng.usize(..8)]);
        writer.push_sequences(&bases, &[0]).unwrap();
        text.extend(&bases);
    }
    options.sections = vec![(600, vec![7; 100_000])];
    (text, writer.finish(&options).unwrap())
}

#[test]
fn a_query_takes_a_trip_a_step_whatever_it_touches() {
    let (text, local) = genomes();
    let traffic = |ranges: &[Range<u64>]| {
        let source = Counted(Arc::new((local.as_bytes().to_vec(), Default::default())));
        let index = grax_remote::open_source(source.clone(), 1 << 20).unwrap();
        let parts = ranges.iter().map(|range| &text[range.start as usize..range.end as usize]);
        let expected = Vec::from_iter(parts).concat();
        let mut bytes = vec![0; expected.len()];
        index.extract_many(ranges, &mut bytes).unwrap();
        index.restore_case(ranges, &mut bytes).unwrap();
        assert!(bytes == expected);
        source.0.1.each_ref().map(|count| count.load(Relaxed))
    };
    let (size, end) = (local.as_bytes().len(), text.len() as u64);
    let regions = Vec::from_iter((1000..end).step_by(200_001).map(|end| end - 1000..end));
    for region in regions.chunks(1).step_by(9) {
        let [trips, bytes] = traffic(region);
        assert!(trips <= 6 && bytes < size / 4, "{trips} trips, {bytes} of {size} bytes");
    }
    assert!(traffic(&regions)[0] <= 6);
    let [trips, bytes] = traffic(std::slice::from_ref(&(0..end)));
    assert!(trips <= 12 && bytes <= size, "{trips} trips, {bytes} of {size} bytes");
}
