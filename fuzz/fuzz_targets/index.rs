//! Index files with matching checksums: no query fails hard, and verified ones agree.
#![no_main]

use grax_fuzz::{SHORT_TEXT, forged, open_forged};
use layered_index::{Index, Kernel};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(index) = open_forged(bytes) else { return };
    assert_eq!(index.components().iter().map(|part| part.bytes).sum::<u64>(), bytes.len() as u64);
    let is_sound = index.len() <= SHORT_TEXT && index.verify().is_ok();
    let count = index.len().min(300);
    // Without a cache, some pages are read as they are stored.
    let first = index.clone().with_memory_limit(0).extract(0, count as usize).ok();
    let far = forged(bytes).and_then(|file| Index::from_source(file).ok());
    assert!(!is_sound || far.is_none_or(|far| far.extract(0, count as usize).ok() == first));
    let ranges = [0..count, index.len() - count..index.len()];
    let cased = index.restore_case(&ranges, &mut vec![b'A'; 2 * count as usize]);
    assert!(!is_sound || (cased.is_ok() && index.case_start().is_ok()));
    if index.len() <= SHORT_TEXT {
        index.added_bytes(&[count, index.len()]).ok();
    }
    // A valid file may expand to more than the fuzzer allows.
    if index.resident_bytes() <= 1 << 20 && index.load().is_ok() {
        assert!(!is_sound || first == index.extract(0, count as usize).ok());
    }
    for kernel in Kernel::available() {
        let index = index.clone().with_memory_limit(1 << 20).with_kernel(kernel);
        for start in [0, (index.len() - count) / 2, index.len() - count] {
            let positions: Vec<u64> = (start..start + count).collect();
            let single: Option<Vec<u8>> = positions.iter().map(|&at| index.get(at)).collect();
            let mut many = vec![0; positions.len()];
            let many = index.get_many(&positions, &mut many).ok().map(|()| many);
            let range = index.extract(start, positions.len()).ok();
            assert!(!is_sound || (single.is_some() && single == many && single == range));
            for byte in index.ranked_bytes() {
                let rank = index.rank(byte, start).unwrap_or(start);
                let next = index.select(byte, rank).ok();
                let found = single.iter().flatten().position(|&letter| letter == byte);
                assert!(!is_sound || found.is_none_or(|at| next == Some(start + at as u64)));
            }
        }
    }
});
