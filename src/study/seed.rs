//! The seed of one run. With the same seed on every instance, a random method would make the same draws on all of one
//! size, and its mean would be that of one draw.

use crate::runs::key::Key;

/// The largest seed that programs with a signed 32-bit seed take. Many read 0 as "use the clock".
const LARGEST: u128 = (1 << 31) - 1;

/// From 1 to [`LARGEST`]. It depends on the instance's content alone, not on its name, its place or its shard.
pub(super) fn mixed(seed: u64, content: Key) -> u64 {
    (1 + u128::from(Key::of(format!("{content} seed {seed}").as_bytes())) % LARGEST) as u64
}
