//! Vector compares and bit unpacking for AVX-512BW, AVX2, NEON and any CPU, chosen at run time.
//!
//! Write an algorithm once, as a [`Routine`] that is generic over [`Simd`]. [`Kernel::entry`]
//! compiles all of it for each instruction set, so the choice is made once a call and not once a
//! compare. Mark the routine and what it calls `#[inline(always)]`.
//!
//! ```
//! use succinct_child::kernel::{Kernel, Routine, Simd};
//!
//! struct Rank;
//! impl Routine<[u8; 32], u8, usize> for Rank {
//!     #[inline(always)]
//!     fn run<S: Simd>(simd: S, sorted: &[u8; 32], key: u8) -> usize {
//!         simd.first_byte_above(sorted, key)
//!     }
//! }
//!
//! let evens = std::array::from_fn(|i| 2 * i as u8);
//! for kernel in Kernel::available() {
//!     assert_eq!(kernel.entry::<Rank, _, _, _>().call(&evens, 7), 4);
//! }
//! ```
#![allow(unsafe_code)]

/// Sets each half of each block to `$letters`, with `$codes` bound to the bytes where it starts.
/// Unlike a closure, the body is always compiled with the CPU features of the routine around it.
macro_rules! for_each_half {
    ($width:expr, $packed:expr, $blocks:expr, $codes:ident => $letters:expr) => {{
        let half = LANES / 8 * ($width as usize).min(8);
        for (number, block) in $blocks.iter_mut().enumerate() {
            let both: &[u8; 2 * LANES] = $packed.get(2 * half * number..)?.first_chunk()?;
            for (letters, at) in block.as_chunks_mut::<LANES>().0.iter_mut().zip([0, half]) {
                let $codes: &[u8; LANES] = both[at..].first_chunk()?;
                *letters = $letters;
            }
        }
        Some(())
    }};
}

#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
#[cfg(test)]
mod tests;
mod unpacker;
pub(crate) mod words;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt;
use std::str::FromStr;

pub use unpacker::Unpacker;

/// The number of lanes that one compare searches, and of letters that one step unpacks.
pub const LANES: usize = 32;

mod sealed {
    pub trait Sealed {}
}

/// The operations of one instruction set. Holding a value proves that the CPU has it.
pub trait Simd: Copy + sealed::Sealed {
    /// The kernel that these operations belong to.
    fn kernel(self) -> Kernel;

    /// The first of the little-endian 16-bit lanes that is ahead of `key`, or [`LANES`].
    ///
    /// A lane is ahead if it exceeds the key by 1 to 2^15, modulo 2^16.
    fn first_word_ahead(self, lanes: &[u8; 2 * LANES], key: u16) -> usize;

    /// The first lane that is greater than `key`, or [`LANES`].
    fn first_byte_above(self, lanes: &[u8; LANES], key: u8) -> usize;

    /// A mask with bit i set where lane i equals `key`.
    fn equal_bytes(self, lanes: &[u8; LANES], key: u8) -> u32;

    /// The letters of the codes that start at bit `skip % 8` of `packed`, lowest bits first.
    fn unpack(self, unpacker: &Unpacker, packed: &[u8; LANES], skip: u32) -> [u8; LANES];

    /// As [`Simd::unpack`], for whole blocks of letters.
    ///
    /// Fails unless `packed` has 64 bytes from the one in which the last block starts.
    #[inline(always)]
    fn unpack_blocks(
        self,
        unpacker: &Unpacker,
        packed: &[u8],
        skip: u32,
        blocks: &mut [[u8; 2 * LANES]],
    ) -> Option<()> {
        for_each_half!(unpacker.width, packed, blocks, codes => self.unpack(unpacker, codes, skip))
    }

    /// A mask with bit i set where code i of `packed` stands for `letter`.
    ///
    /// If several codes stand for the letter, all but the lowest may be missed.
    #[inline(always)]
    fn equal_letters(self, unpacker: &Unpacker, packed: &[u8; LANES], letter: u8) -> u32 {
        self.equal_bytes(&self.unpack(unpacker, packed, 0), letter)
    }

    /// The place of the set bit that has `rank` set bits below it, if there is one.
    fn select_bit(self, word: u64, rank: u64) -> Option<u64>;

    /// Hints that the byte at this address will be read soon. Any address is allowed.
    fn prefetch(self, address: *const u8);
}

/// An algorithm from a context and an argument to a result, for any instruction set.
pub trait Routine<C: ?Sized, A, R> {
    /// Runs the algorithm with the operations of `simd`.
    fn run<S: Simd>(simd: S, context: &C, argument: A) -> R;
}

/// A [`Routine`] compiled for a kernel that this CPU has.
pub struct Entry<C: ?Sized, A, R>(unsafe fn(&C, A) -> R);

impl<C: ?Sized, A, R> Entry<C, A, R> {
    /// Runs the routine.
    #[inline(always)]
    pub fn call(&self, context: &C, argument: A) -> R {
        // SAFETY: the function's only requirement is its CPU features. It came from a `Kernel`,
        // and those are made only after the features are detected.
        unsafe { (self.0)(context, argument) }
    }
}

impl<C: ?Sized, A, R> Clone for Entry<C, A, R> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

/// An instruction set that this CPU has. Its name is `avx512`, `avx2`, `neon` or `portable`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Set);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Set {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

impl Kernel {
    /// The kernel without special instructions, which every CPU has.
    pub const PORTABLE: Self = Self(Set::Portable);

    /// Every kernel that this CPU has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            x86::has_avx512().then_some(Set::Avx512),
            #[cfg(target_arch = "x86_64")]
            x86::has_avx2().then_some(Set::Avx2),
            #[cfg(target_arch = "aarch64")]
            neon::has_neon().then_some(Set::Neon),
            Some(Set::Portable),
        ];
        sets.into_iter().flatten().map(Self)
    }

    /// The fastest kernel that this CPU has.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::PORTABLE)
    }

    /// The kernel that the environment variable `GRAX_KERNEL` names, or else the best.
    pub fn from_env() -> Result<Self, NoSuchKernel> {
        match std::env::var_os("GRAX_KERNEL") {
            Some(name) if !name.is_empty() => name.to_string_lossy().parse(),
            _ => Ok(Self::best()),
        }
    }

    /// The routine `T`, compiled for this kernel.
    #[inline(always)]
    pub fn entry<T: Routine<C, A, R>, C: ?Sized, A, R>(self) -> Entry<C, A, R> {
        Entry(match self.0 {
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => x86::run_avx512::<T, C, A, R>,
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => x86::run_avx2::<T, C, A, R>,
            #[cfg(target_arch = "aarch64")]
            Set::Neon => neon::run::<T, C, A, R>,
            Set::Portable => portable::run::<T, C, A, R>,
        })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => "avx2",
            #[cfg(target_arch = "aarch64")]
            Set::Neon => "neon",
            Set::Portable => "portable",
        })
    }
}

impl FromStr for Kernel {
    type Err = NoSuchKernel;

    fn from_str(name: &str) -> Result<Self, NoSuchKernel> {
        Self::available()
            .find(|kernel| kernel.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| NoSuchKernel(name.to_owned()))
    }
}

/// A name that is not one of this CPU's kernels.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "this CPU has no kernel {0:?}; it has {names}",
    names = Kernel::available().map(|kernel| kernel.to_string()).collect::<Vec<_>>().join(", ")
)]
pub struct NoSuchKernel(String);
