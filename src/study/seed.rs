//! The seed of one run. With the same seed on every instance, a random method would make the same draws on all of one
//! size, and its mean would be that of one draw.

use super::journal::Key;
use crate::core::options::Options;

/// The largest seed that programs with a signed 32-bit seed take. Many read 0 as "use the clock".
const LARGEST: u128 = (1 << 31) - 1;

/// From 1 to [`LARGEST`]. It depends on the instance's content alone, not on its name, its place or its shard.
pub(super) fn mixed(seed: u64, content: Key) -> u64 {
    (1 + u128::from(Key::of(format!("{content} seed {seed}").as_bytes())) % LARGEST) as u64
}

/// Whether a run that was saved under the study's bare seed must be made again. Those of other methods stand: they draw
/// nothing, or end at the optimum whatever they draw. A new method has no such runs, so this list never grows.
///
/// A run of that time with a preference is stale too, as the preference then narrowed the choice too little.
pub(super) fn outdates(options: &Options) -> bool {
    options.settings.prefer.is_some()
        || options.method.starts_with("random-")
        || ["heuristic", "sparse", "mst", "lhvc", "rspt", "vandermeulen", "tsp-tour"].contains(&options.method.as_str())
}
