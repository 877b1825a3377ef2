//! Vector instructions, chosen at run time: AVX2 with BMI2, or else plain code that gives the same results.
//!
//! Most loops need no more than [`Vectors::run`], under which the compiler may use the wide registers. Two things it does
//! not find by itself: moving bits between layouts, and table look-ups within a register.
#![allow(unsafe_code)]

/// How many entries a [`Block`] holds.
pub(crate) const LANES: usize = 32;

/// One byte of each entry of a block.
pub(crate) type Plane = [u8; LANES];

/// What each half of a byte weighs, by its value. Sums saturate.
pub(crate) type Weights = [[u8; 16]; 2];

/// Entries in columns, in coarse numbers: a price, `SIZES` sizes, and `BYTES` bytes of bits.
#[derive(Clone)]
#[repr(C, align(32))]
pub(crate) struct Block<const SIZES: usize, const BYTES: usize> {
    pub(crate) prices: [i32; LANES],
    pub(crate) sizes: [Plane; SIZES],
    pub(crate) bytes: [Plane; BYTES],
}

/// What an entry must meet. Its bytes count where a mask, given with the byte's position, has bits.
pub(crate) struct Sieve<'a> {
    /// At most this, together with the weight of the bits under `weighed`. The difference from any price fits an `i32`.
    pub(crate) price: i32,
    /// At most these.
    pub(crate) sizes: &'a [u8],
    /// No bit under these.
    pub(crate) barred: &'a [(u8, u8)],
    pub(crate) weighed: &'a [(u8, u8)],
    /// By position.
    pub(crate) weights: &'a [Weights],
}

/// The right to use the instructions that this processor has.
#[derive(Clone, Copy)]
pub(crate) struct Vectors {
    is_wide: bool,
}

impl Vectors {
    /// Unless they are `wanted`, the plain code runs.
    pub(crate) fn detect(wanted: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        let is_there = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let is_there = false;
        Self { is_wide: wanted && is_there }
    }

    /// Runs `work`. What is inlined into it is compiled a second time, for the wide registers.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self.is_wide {
            // SAFETY: `detect` has found the features.
            #[cfg(target_arch = "x86_64")]
            true => unsafe { wide::run(work) },
            _ => work(),
        }
    }

    /// Moves the bits of `word` under `from` to the places under `to`, in order.
    #[inline(always)]
    pub(crate) fn carry(self, word: u64, mut from: u64, mut to: u64) -> u64 {
        match self.is_wide {
            // SAFETY: as in `run`.
            #[cfg(target_arch = "x86_64")]
            true => unsafe { wide::carry(word, from, to) },
            _ => {
                let mut carried = 0;
                while word & from != 0 {
                    carried |= if word & from & from.wrapping_neg() != 0 { to & to.wrapping_neg() } else { 0 };
                    (from, to) = (from & (from - 1), to & to.wrapping_sub(1));
                }
                carried
            }
        }
    }

    /// A bit for each entry that may meet the sieve. None that does is left out.
    #[inline(always)]
    pub(crate) fn sift<const SIZES: usize, const BYTES: usize>(
        self,
        block: &Block<SIZES, BYTES>,
        sieve: &Sieve,
    ) -> u32 {
        match self.is_wide {
            // SAFETY: as in `run`.
            #[cfg(target_arch = "x86_64")]
            true => unsafe { wide::sift(block, sieve) },
            _ => {
                let mut passes = block.prices.map(|price| price <= sieve.price);
                for (plane, &most) in block.sizes.iter().zip(sieve.sizes) {
                    passes.iter_mut().zip(plane).for_each(|(passes, &size)| *passes &= size <= most);
                }
                for &(at, mask) in sieve.barred {
                    let plane = &block.bytes[usize::from(at)];
                    passes.iter_mut().zip(plane).for_each(|(passes, byte)| *passes &= byte & mask == 0);
                }
                passes.iter().rev().fold(0, |bits, &passes| bits << 1 | u32::from(passes))
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod wide {
    use std::arch::x86_64::*;

    use super::{Block, Sieve};

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn run<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline]
    #[target_feature(enable = "bmi2")]
    pub(super) fn carry(word: u64, from: u64, to: u64) -> u64 {
        _pdep_u64(_pext_u64(word, from), to)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn load<T, const N: usize>(values: &[T; N]) -> __m256i {
        const { assert!(size_of::<[T; N]>() == 32) };
        // SAFETY: the array has the register's size.
        unsafe { _mm256_loadu_si256(values.as_ptr().cast()) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(table: &[u8; 16], nibbles: __m256i) -> __m256i {
        // SAFETY: the table has the size of half a register.
        let table = unsafe { _mm_loadu_si128(table.as_ptr().cast()) };
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), _mm256_and_si256(nibbles, _mm256_set1_epi8(15)))
    }

    /// Each entry has a byte of room: one more than what its price leaves, or 0 once it has failed.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn sift<const SIZES: usize, const BYTES: usize>(block: &Block<SIZES, BYTES>, sieve: &Sieve) -> u32 {
        let zero = _mm256_setzero_si256();
        let most = _mm256_set1_epi32(sieve.price + 1);
        let prices = block.prices.as_chunks::<8>().0;
        let room = |at: usize| _mm256_sub_epi32(most, load(&prices[at]));
        let packed = _mm256_packus_epi16(_mm256_packs_epi32(room(0), room(1)), _mm256_packs_epi32(room(2), room(3)));
        let room = _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
        let masked =
            |(at, mask): (u8, u8)| _mm256_and_si256(load(&block.bytes[usize::from(at)]), _mm256_set1_epi8(mask as i8));

        let mut faults = zero;
        for (plane, &most) in block.sizes.iter().zip(sieve.sizes) {
            faults = _mm256_or_si256(faults, _mm256_subs_epu8(load(plane), _mm256_set1_epi8(most as i8)));
        }
        for &byte in sieve.barred {
            faults = _mm256_or_si256(faults, masked(byte));
        }
        let room = _mm256_and_si256(room, _mm256_cmpeq_epi8(faults, zero));
        if _mm256_testz_si256(room, room) == 1 {
            return 0;
        }
        let mut weight = zero;
        for &byte in sieve.weighed {
            let bits = masked(byte);
            let [low, high] = &sieve.weights[usize::from(byte.0)];
            weight = _mm256_adds_epu8(
                weight,
                _mm256_adds_epu8(look_up(low, bits), look_up(high, _mm256_srli_epi16(bits, 4))),
            );
        }
        // A room of 255 may stand for any more, so no weight may use it up.
        let left = _mm256_subs_epu8(room, _mm256_min_epu8(weight, _mm256_set1_epi8(-2)));
        !(_mm256_movemask_epi8(_mm256_cmpeq_epi8(left, zero)) as u32)
    }
}
