//! Random numbers whose bytes depend only on the settings: they come from ChaCha8's raw words, by exact arithmetic.

use rand::{Rng, SeedableRng};

use crate::engine::race::Random;

pub(super) struct Dice(Random);

impl Dice {
    /// Each purpose has its own stream, so that the same places come with any problem.
    pub(super) fn new(seed: u64, nodes: usize, number: usize, purpose: &str) -> Self {
        let mut key = [0; 32];
        let numbers = [seed, nodes as u64, number as u64].into_iter().flat_map(u64::to_le_bytes);
        key.iter_mut().zip(numbers.chain(purpose.bytes())).for_each(|(slot, byte)| *slot = byte);
        Self(Random::from_seed(key))
    }

    /// Both ends included.
    pub(super) fn roll(&mut self, low: i64, high: i64) -> i64 {
        low + ((u128::from(self.0.next_u64()) * (high - low + 1) as u128) >> 64) as i64
    }

    /// Nearly normal: the sum of twelve uniform draws.
    pub(super) fn scatter(&mut self, deviation: i64) -> i64 {
        (0..12).map(|_| self.roll(-deviation, deviation)).sum::<i64>() / 2
    }
}
