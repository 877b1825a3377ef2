//! For tests: makes an LP solver fail and lie, to show that no status rests on their word.

use std::cell::Cell;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Ending;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// A solve ends in an error.
    Failure,
    /// An LP is called infeasible, with its duals for a ray.
    FalseInfeasibility,
    /// The duals are off in their fourth digit.
    Noise,
    /// Some duals are huge, infinite or not numbers.
    Garbage,
}

thread_local! {
    static PLAN: Cell<Option<(Fault, u64)>> = const { Cell::new(None) };
}

/// Runs `work` with this fault in the solvers that this thread makes. Tells whether it made any.
pub(crate) fn inject<T>(fault: Fault, seed: u64, work: impl FnOnce() -> T) -> (T, bool) {
    PLAN.set(Some((fault, seed)));
    let result = work();
    (result, PLAN.take() != Some((fault, seed)))
}

/// The faults of one solver.
#[derive(Clone)]
pub(super) struct Saboteur(Option<(Fault, ChaCha8Rng)>);

impl Saboteur {
    pub(super) fn new() -> Self {
        let plan = PLAN.replace(PLAN.get().map(|(fault, seed)| (fault, seed + 1)));
        Self(plan.map(|(fault, seed)| (fault, ChaCha8Rng::seed_from_u64(seed))))
    }

    pub(super) fn ending(&mut self, ending: Ending) -> Ending {
        let Some((fault, random)) = &mut self.0 else { return ending };
        match (fault, random.random_bool(0.2)) {
            (Fault::Failure, true) => Ending::Failed,
            (Fault::FalseInfeasibility, true) => Ending::Infeasible,
            _ => ending,
        }
    }

    pub(super) fn duals(&mut self, duals: &mut [f64]) {
        let Some((fault, random)) = &mut self.0 else { return };
        let strikes = random.random_bool(0.3);
        for dual in duals.iter_mut().filter(|_| strikes) {
            match fault {
                Fault::Noise => *dual *= random.random_range(0.999..1.001),
                Fault::Garbage if random.random_bool(0.1) => {
                    *dual = [f64::NAN, f64::INFINITY, -1e300, 1e18, 1e6, -1e3][random.random_range(0..6)];
                }
                _ => {}
            }
        }
    }
}
