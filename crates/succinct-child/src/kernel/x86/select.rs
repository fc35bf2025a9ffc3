//! The place of a set bit, in the way that is faster on this CPU.

use std::arch::x86_64::_pdep_u64;
use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Avx;

/// On AMD's CPUs before Zen 3, a bit deposit takes hundreds of cycles. Only speed depends on this.
static DEPOSIT_IS_SLOW: AtomicBool = AtomicBool::new(false);

pub(super) fn detect() {
    // Only AMD has SSE4a, and it added VAES with Zen 3.
    if is_x86_feature_detected!("sse4a") && !is_x86_feature_detected!("vaes") {
        DEPOSIT_IS_SLOW.store(true, Ordering::Relaxed);
    }
}

/// For each byte, the places of its set bits.
const PLACES: [[u8; 8]; 256] = {
    let (mut places, mut bit) = ([[0; 8]; 256], 0usize);
    while bit < 8 * 256 {
        let (byte, place) = (bit / 8, bit % 8);
        places[byte][(byte & ((1 << place) - 1)).count_ones() as usize] = place as u8;
        bit += 1;
    }
    places
};

/// Selects by population counts.
#[inline(always)]
fn select_by_halving(mut word: u64, mut rank: u64) -> Option<u64> {
    (rank < word.count_ones().into()).then_some(())?;
    let mut place = 0;
    for half in [32, 16, 8] {
        let (later, is_low) = rank.overflowing_sub((word << (64 - half)).count_ones().into());
        word = select_unpredictable(is_low, word, word >> half);
        rank = select_unpredictable(is_low, rank, later);
        place = select_unpredictable(is_low, place, place + half);
    }
    Some(place + u64::from(PLACES[word as usize % 256][rank as usize % 8]))
}

impl<const WIDE: bool> Avx<WIDE> {
    #[inline(always)]
    pub(super) fn select(self, word: u64, rank: u64) -> Option<u64> {
        match !WIDE && DEPOSIT_IS_SLOW.load(Ordering::Relaxed) {
            true => select_by_halving(word, rank),
            false => self.select_by_deposit(word, rank),
        }
    }

    #[inline(always)]
    fn select_by_deposit(self, word: u64, rank: u64) -> Option<u64> {
        // SAFETY: `self` proves BMI2.
        let bit = unsafe { _pdep_u64(1 << (rank % 64), word) };
        (rank < 64 && bit != 0).then(|| bit.trailing_zeros().into())
    }
}

/// A CPU takes only one of the two ways, so the kernel's tests do not reach the other.
#[test]
fn both_ways_select_alike() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..if cfg!(miri) { 40 } else { 10_000 } {
        let (word, rank) = (rng.u64(..) | rng.u64(..) >> rng.u32(..64), rng.u64(..70));
        let place = (0..64).filter(|place| word >> place & 1 == 1).nth(rank as usize);
        assert_eq!(select_by_halving(word, rank), place);
        assert!(!super::has_avx2() || Avx::<false>(()).select_by_deposit(word, rank) == place);
    }
}
