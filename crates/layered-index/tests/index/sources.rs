//! Reading through a source of bytes, which may be slow, fail or lie.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use layered_index::{BuildOptions, Error, Index, Source};

use crate::check;
use crate::files::sections;
use crate::genomes::{contigs, written};
use crate::streams::{log, write};

#[derive(Default)]
struct Traffic {
    trips: AtomicUsize,
    bytes: AtomicUsize,
    is_down: AtomicBool,
}

struct Server(Vec<u8>, Arc<Traffic>);

impl Source for Server {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.read_many(&mut [(offset, buffer)])
    }

    fn read_many(&self, reads: &mut [(u64, &mut [u8])]) -> io::Result<()> {
        self.1.trips.fetch_add(1, Relaxed);
        self.1.bytes.fetch_add(reads.iter().map(|read| read.1.len()).sum(), Relaxed);
        if self.1.is_down.load(Relaxed) {
            Err(io::Error::other("down"))
        } else {
            self.0.read_many(reads)
        }
    }
}

fn serve(file: &[u8]) -> (Index, Arc<Traffic>) {
    let traffic = Arc::<Traffic>::default();
    (Index::from_source(Server(file.to_vec(), traffic.clone())).unwrap(), traffic)
}

#[test]
fn a_query_fetches_little_and_a_batch_takes_few_trips() {
    let contigs = contigs(2 << 20, 3, 1);
    let (text, local) =
        (contigs.concat().to_ascii_uppercase(), written(&contigs, &BuildOptions::default()));
    let (index, traffic) = serve(local.as_bytes());
    assert_eq!(index.extract(5_000_000, 100).unwrap(), text[5_000_000..][..100]);
    assert!(traffic.bytes.load(Relaxed) < local.as_bytes().len() / 4);

    let ranges = Vec::from_iter((0..900).map(|number| number * 6007..number * 6007 + 10));
    let (mut bytes, before) = (vec![0; 9000], traffic.trips.load(Relaxed));
    index.extract_many(&ranges, &mut bytes).unwrap();
    assert!(bytes.chunks(10).zip(text.chunks(6007)).all(|(found, part)| part.starts_with(found)));
    assert!(traffic.trips.load(Relaxed) - before <= 5);
    check(&index.with_memory_limit(100_000), &text);
}

#[test]
fn a_failed_read_fails_only_its_query() {
    let text = log(30_000, 1);
    let local = write(&text, &BuildOptions::default());
    let (index, traffic) = serve(local.as_bytes());
    traffic.is_down.store(true, Relaxed);
    assert!(matches!(index.extract(900_000, 9), Err(Error::Io(_))));
    assert!(matches!(index.load(), Err(Error::Io(_))) && index.verify().is_err());
    traffic.is_down.store(false, Relaxed);
    check(&index, &text);
    assert!(index.as_bytes() == local.as_bytes());
}

#[test]
fn damage_to_any_book_fails_verify_and_never_gives_a_wrong_answer() {
    let contigs = contigs(400_000, 6, 2);
    let (text, whole) = (contigs.concat(), written(&contigs, &BuildOptions::default()));
    let mut rng = fastrand::Rng::with_seed(1);
    for (_, _, place) in sections(whole.as_bytes()).into_iter().filter(|s| ![9, 13].contains(&s.1))
    {
        for at in [place.start, place.start + 1, rng.usize(place.clone()), place.end - 1] {
            let mut file = whole.as_bytes().to_vec();
            file[at] ^= 1;
            let (index, _) = serve(&file);
            assert_eq!(index.components(), whole.components());
            let read = |start: usize| {
                let (range, mut bytes) = (start as u64..start as u64 + 50, [0; 50]);
                index.extract_into(range.start, &mut bytes)?;
                index
                    .restore_case(&[range], &mut bytes)
                    .map(|()| assert_eq!(bytes, text[start..][..50]))
            };
            for result in (0..text.len() - 50).step_by(20_011).map(read) {
                assert!(matches!(result, Ok(()) | Err(Error::Damaged(_))));
            }
            assert!(matches!(index.verify(), Err(Error::Damaged(_))));
        }
    }
}

#[test]
fn the_callers_blocks_are_evicted_within_the_limit() {
    let index = write(b"text", &BuildOptions::default()).with_memory_limit(100_000);
    let get = |block, fresh| *index.cached(600, block, || Ok::<_, ()>((10_000, fresh))).unwrap();
    assert_eq!([get(0, 'a'), get(0, 'b')], ['a', 'a']);
    (1..100).for_each(|block| assert_eq!(get(block, 'c'), 'c'));
    let kept = (0..100).filter(|&block| index.cached::<char, _>(600, block, || Err(())).is_ok());
    assert!((1..=10).contains(&kept.count()));
}

#[test]
fn a_flat_file_is_fetched_only_if_it_fits() {
    let mut options = BuildOptions::default();
    options.flat = true;
    let text = log(30_000, 1);
    let file = write(&text, &options).as_bytes().to_vec();
    let size = file.len() as u64;
    let refused = Index::from_source_within(file.clone(), size / 2);
    assert!(matches!(refused, Err(Error::TooLargeToFetch { .. })));
    check(&Index::from_source_within(file, size).unwrap(), &text);
}
