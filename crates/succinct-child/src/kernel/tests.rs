//! Every kernel of this CPU against the definitions.

use std::array;

use fastrand::Rng;

use super::{Kernel, LANES, Routine, Simd, Unpacker};

struct Check;

impl Routine<(), u64, Kernel> for Check {
    #[inline(always)]
    fn run<S: Simd>(simd: S, (): &(), seed: u64) -> Kernel {
        let mut rng = Rng::with_seed(seed);
        let (key, turn) = (rng.u16(..), rng.usize(..=LANES));
        let words: [u16; LANES] = array::from_fn(|i| match i.cmp(&turn) {
            std::cmp::Ordering::Less => key.wrapping_sub([0, 0x7FFF, rng.u16(..0x8000)][i % 3]),
            std::cmp::Ordering::Equal => key.wrapping_add([1, 0x8000, 77][seed as usize % 3]),
            std::cmp::Ordering::Greater => rng.u16(..),
        });
        let lanes = array::from_fn(|i| words[i / 2].to_le_bytes()[i % 2]);
        assert_eq!(simd.first_word_ahead(&lanes, key), turn);

        let key = rng.u8(..);
        let bytes: [u8; LANES] = array::from_fn(|i| rng.u8(..=if i < turn { key } else { 255 }));
        let above = bytes.iter().position(|&byte| byte > key).unwrap_or(LANES);
        assert_eq!(simd.first_byte_above(&bytes, key), above);
        let equal = (0..LANES).map(|i| u32::from(bytes[i] == bytes[3]) << i).sum();
        assert_eq!(simd.equal_bytes(&bytes, bytes[3]), equal);

        let (word, rank) = (rng.u64(..) | rng.u64(..), rng.usize(..70));
        let place = (0..64).filter(|place| word >> place & 1 == 1).nth(rank);
        assert_eq!(simd.select_bit(word, rank as u64), place);

        let packed: [u8; LANES] = array::from_fn(|_| rng.u8(..));
        let letters: [u8; 128] = array::from_fn(|_| rng.u8(..));
        let (width, skip) = (1 + seed as usize % 7, rng.usize(..8));
        let bit = |at: usize| usize::from(packed[at / 8] >> (at % 8) & 1);
        let code = |i: usize| (0..width).map(|b| bit(skip + i * width + b) << b).sum::<usize>();
        let unpacker = Unpacker::new(width as u32, &letters).unwrap();
        assert_eq!(
            simd.unpack(&unpacker, &packed, skip as u32),
            array::from_fn(|i| letters[code(i)])
        );
        assert_eq!(simd.unpack(&Unpacker::new(8, &[]).unwrap(), &packed, 0), packed);

        let (width, mut letters) =
            (1 + seed as usize % 8, array::from_fn::<_, 256, _>(|i| i as u8));
        rng.shuffle(&mut letters);
        let unpacker = Unpacker::new(width as u32, &letters).unwrap();
        let code = |i: usize| (0..width).map(|b| bit(i * width + b) << b).sum::<usize>();
        let letter = |i: usize| unpacker.letter(code(i) as u64);
        for key in [letter(turn % LANES), letters[255]] {
            let equal = (0..LANES).map(|i| u32::from(letter(i) == key) << i).sum();
            assert_eq!(simd.equal_letters(&unpacker, &packed, key), equal);
        }

        let long: Vec<u8> = (0..16 * width + 2 * LANES).map(|_| rng.u8(..)).collect();
        let skip = if width == 8 { 0 } else { skip };
        let bit = |at: usize| u64::from(long[at / 8] >> (at % 8) & 1);
        let letter =
            |i: usize| unpacker.letter((0..width).map(|b| bit(skip + i * width + b) << b).sum());
        let mut blocks = [[0; 2 * LANES]; 3];
        assert_eq!(simd.unpack_blocks(&unpacker, &long[1..], skip as u32, &mut blocks), None);
        assert_eq!(simd.unpack_blocks(&unpacker, &long, skip as u32, &mut blocks), Some(()));
        assert!((0..).zip(blocks.as_flattened()).all(|(i, &found)| found == letter(i)));

        simd.prefetch(std::ptr::without_provenance(rng.usize(..)));
        simd.kernel()
    }
}

#[test]
fn every_kernel_follows_the_definitions() {
    // Miri takes seconds for a seed, and is run once for each kernel that it is to test.
    for kernel in Kernel::available().filter(|&k| !cfg!(miri) || Kernel::from_env() == Ok(k)) {
        for seed in 0..if cfg!(miri) { 16 } else { 3000 } {
            assert_eq!(kernel.entry::<Check, _, _, _>().call(&(), seed), kernel);
        }
    }
}

/// `cargo xtask kernels` relies on this to know that its emulator has the kernel.
#[test]
fn the_kernel_that_the_environment_names_is_among_those_tested() {
    let named = Kernel::from_env().unwrap();
    assert!(Kernel::available().any(|kernel| kernel == named));
}

#[test]
fn kernels_are_found_by_name() {
    for kernel in Kernel::available() {
        assert_eq!(kernel.to_string().parse(), Ok(kernel));
    }
    assert!("mmx".parse::<Kernel>().unwrap_err().to_string().ends_with("portable"));
}
