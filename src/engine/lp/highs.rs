//! HiGHS as a persistent, interruptible solver.
//!
//! The `highs` crate owns the instance; `highs-sys` supplies what that crate lacks: solving again after a change, and
//! callbacks. Every call passes the live instance, and slices whose lengths are checked or derived from it.
//!
//! HiGHS's own time limit runs on a clock that adds up over repeated solves, so a callback polls [`Stop`] instead.
//!
//! HiGHS keeps a thread pool per calling thread. The first run there fixes its size, and a later run that asks for
//! another size fails. Our caller may use HiGHS too, so we borrow a pool that is there, and a [`Lease`] removes our own.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::{Arc, Mutex, PoisonError};

use highs_sys as ffi;

use super::Ending;
use crate::engine::stop::Stop;

// What is said here and in `milp` of HiGHS's ways was read from this version's source, and is tested on it.
#[cfg(feature = "installed-highs")]
const _: () = assert!(ffi::HIGHS_VERSION_MAJOR == 1 && ffi::HIGHS_VERSION_MINOR == 16, "tourbound needs HiGHS 1.16");

pub(crate) struct Highs {
    model: highs::Model,
    /// Read by the callback, so declared after `model` to outlive it.
    watch: Arc<Watch>,
    /// The thread pool that the last run used.
    pool: Option<Pool>,
    #[cfg(test)]
    saboteur: super::faults::Saboteur,
}

// SAFETY: an instance keeps no thread-local state between calls, and `&mut self` serialises the calls.
unsafe impl Send for Highs {}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pool {
    /// The pool has one thread.
    Own,
    /// The pool has another size, which the calling program chose.
    Borrowed,
}

thread_local! {
    static POOL: Cell<Option<Pool>> = const { Cell::new(None) };
}

impl Pool {
    /// Finds out which pool this thread has, by an empty run that asks for one thread.
    fn of_this_thread() -> Self {
        let pool = POOL.get().unwrap_or_else(|| {
            let mut probe = highs::Model::new(highs::ColProblem::new());
            probe.set_option("threads", 1);
            // SAFETY: only the instance is passed.
            if unsafe { ffi::Highs_run(probe.as_mut_ptr()) } == ffi::STATUS_ERROR { Self::Borrowed } else { Self::Own }
        });
        POOL.set(Some(pool));
        pool
    }
}

/// Held for the length of a solve, so that it leaves no pool on the caller's thread.
pub(crate) struct Lease {
    is_outermost: bool,
}

impl Lease {
    pub(crate) fn new() -> Self {
        Self { is_outermost: POOL.get().is_none() }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.is_outermost && POOL.take() == Some(Pool::Own) {
            // SAFETY: an instance uses the pool only during a run, and each run makes one if there is none.
            unsafe { ffi::Highs_resetGlobalScheduler(1) };
        }
    }
}

/// The state that the callback of a running MIP solve shares with other threads.
pub(crate) struct Watch {
    stop: Stop,
    sightings: Mutex<Sightings>,
}

#[derive(Default)]
pub(crate) struct Sightings {
    pub(crate) solutions: Vec<Vec<f64>>,
    pub(crate) bounds: Vec<f64>,
}

impl Watch {
    /// What the solve has come across since the last call.
    pub(crate) fn take(&self) -> Sightings {
        std::mem::take(&mut self.sightings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Rows to add in one go, in compressed sparse form.
#[derive(Default)]
pub(crate) struct Batch {
    lower: Vec<f64>,
    upper: Vec<f64>,
    starts: Vec<c_int>,
    indices: Vec<c_int>,
    values: Vec<f64>,
}

impl Batch {
    pub(crate) fn push(&mut self, lower: f64, upper: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.starts.push(self.indices.len() as c_int);
        for (index, value) in entries {
            self.indices.push(index as c_int);
            self.values.push(value);
        }
    }
}

impl Highs {
    pub(crate) fn new(model: highs::Model, stop: &Stop) -> Self {
        let watch = Arc::new(Watch { stop: stop.clone(), sightings: Mutex::default() });
        let mut highs = Self {
            model,
            watch,
            pool: None,
            #[cfg(test)]
            saboteur: super::faults::Saboteur::new(),
        };
        // SAFETY: `watch` has a stable address, and is dropped after the instance.
        unsafe {
            ffi::Highs_setCallback(highs.raw(), Some(callback), Arc::as_ptr(&highs.watch) as *mut c_void);
            for kind in [
                ffi::kHighsCallbackSimplexInterrupt,
                ffi::kHighsCallbackMipInterrupt,
                ffi::kHighsCallbackMipImprovingSolution,
            ] {
                ffi::Highs_startCallback(highs.raw(), kind);
            }
        }
        highs
    }

    fn raw(&mut self) -> *mut c_void {
        self.model.as_mut_ptr()
    }

    pub(crate) fn watch(&self) -> Arc<Watch> {
        Arc::clone(&self.watch)
    }

    pub(crate) fn set(&mut self, option: &str, value: impl highs::HighsOptionValue) {
        self.model.set_option(option, value);
    }

    /// Tells whether HiGHS took the rows. If not, it has added none.
    #[must_use]
    pub(crate) fn add_rows(&mut self, rows: &Batch) -> bool {
        let Batch { lower, upper, starts, indices, values } = rows;
        let count = lower.len() as c_int;
        let entries = values.len() as c_int;
        // SAFETY: `Batch::push` keeps the lengths in step, and HiGHS checks the indices.
        let status = unsafe {
            let (starts, indices, values) = (starts.as_ptr(), indices.as_ptr(), values.as_ptr());
            ffi::Highs_addRows(self.raw(), count, lower.as_ptr(), upper.as_ptr(), entries, starts, indices, values)
        };
        status != ffi::STATUS_ERROR
    }

    pub(crate) fn bound_column(&mut self, column: usize, lower: f64, upper: f64) {
        // SAFETY: HiGHS checks the index.
        unsafe { ffi::Highs_changeColBounds(self.raw(), column as c_int, lower, upper) };
    }

    pub(crate) fn run(&mut self) -> Ending {
        let pool = Pool::of_this_thread();
        if self.pool.replace(pool) != Some(pool) {
            // 0 accepts a pool of any size.
            self.set("threads", i32::from(pool == Pool::Own));
        }
        // SAFETY: only the instance is passed.
        let (call, status) = unsafe { (ffi::Highs_run(self.raw()), ffi::Highs_getModelStatus(self.raw())) };
        let ending = match status {
            // The status may be that of an earlier run.
            _ if call == ffi::STATUS_ERROR => Ending::Failed,
            ffi::MODEL_STATUS_OPTIMAL => Ending::Optimal,
            // Every column is bounded, so there is no other way to be "unbounded or infeasible".
            ffi::MODEL_STATUS_INFEASIBLE | ffi::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => Ending::Infeasible,
            ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT => Ending::IterationLimit,
            ffi::MODEL_STATUS_REACHED_INTERRUPT => Ending::Interrupted,
            _ => Ending::Failed,
        };
        #[cfg(test)]
        let ending = self.saboteur.ending(ending);
        ending
    }

    /// Drops the basis and the solution, so that the next solve starts cold.
    pub(crate) fn forget(&mut self) {
        // SAFETY: only the instance is passed.
        unsafe { ffi::Highs_clearSolver(self.raw()) };
    }

    pub(crate) fn objective(&mut self) -> f64 {
        // SAFETY: only the instance is passed.
        unsafe { ffi::Highs_getObjectiveValue(self.raw()) }
    }

    /// The dual bound of a MIP solve that has ended.
    pub(crate) fn mip_bound(&mut self) -> f64 {
        let mut bound = f64::NEG_INFINITY;
        // SAFETY: the name is terminated, and one number is written.
        unsafe { ffi::Highs_getDoubleInfoValue(self.raw(), c"mip_dual_bound".as_ptr(), &raw mut bound) };
        bound
    }

    pub(crate) fn mip_nodes(&mut self) -> u64 {
        const NAME: &CStr = c"mip_node_count";
        let mut nodes = 0;
        // SAFETY: the name is terminated, and one integer is written.
        unsafe { ffi::Highs_getInt64InfoValue(self.raw(), NAME.as_ptr(), &raw mut nodes) };
        nodes.max(0) as u64
    }

    /// The value of each column and the dual value of each row, straight after a solve.
    pub(crate) fn solution(&mut self) -> (Vec<f64>, Vec<f64>) {
        let mut values = vec![0.0; self.model.num_cols()];
        let mut duals = vec![0.0; self.model.num_rows()];
        // SAFETY: the buffers have the model's sizes, and HiGHS skips the null ones.
        unsafe { ffi::Highs_getSolution(self.raw(), values.as_mut_ptr(), null_mut(), null_mut(), duals.as_mut_ptr()) };
        #[cfg(test)]
        self.saboteur.duals(&mut duals);
        (values, duals)
    }

    /// The reduced cost of each column, straight after a solve.
    pub(crate) fn reduced_costs(&mut self) -> Vec<f64> {
        let mut reduced = vec![0.0; self.model.num_cols()];
        // SAFETY: as in `solution`.
        unsafe { ffi::Highs_getSolution(self.raw(), null_mut(), reduced.as_mut_ptr(), null_mut(), null_mut()) };
        reduced
    }

    /// Offers the MIP solver a solution to start from.
    pub(crate) fn suggest(&mut self, values: &[f64]) {
        // A start that HiGHS turns down only makes the search longer.
        let _ = self.model.try_set_solution(Some(values), None, None, None);
    }
}

unsafe extern "C" fn callback(
    kind: c_int,
    _message: *const c_char,
    output: *const ffi::HighsCallbackDataOut,
    input: *mut ffi::HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: `watch` is the pointer given in `Highs::new`, and HiGHS lends the other two for the length of the call.
    let (watch, output, input) = unsafe { (&*watch.cast::<Watch>(), output.as_ref(), input.as_mut()) };
    let sightings = || watch.sightings.lock().unwrap_or_else(PoisonError::into_inner);
    match (kind, output) {
        (ffi::kHighsCallbackMipImprovingSolution, Some(output)) if !output.mip_solution.is_null() => {
            // SAFETY: HiGHS gives the solution with its length.
            let values = unsafe { std::slice::from_raw_parts(output.mip_solution, output.mip_solution_size as usize) };
            return sightings().solutions.push(values.to_vec());
        }
        (ffi::kHighsCallbackMipImprovingSolution, _) => return,
        (ffi::kHighsCallbackMipInterrupt, Some(output)) if output.mip_dual_bound.is_finite() => {
            sightings().bounds.push(output.mip_dual_bound);
        }
        _ => {}
    }
    if let Some(input) = input {
        input.user_interrupt = c_int::from(watch.stop.is_due());
    }
}
