//! The stop signal, which every long loop polls.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::core::options::Cancel;

/// Becomes due at the deadline, on the user's cancellation, or when the solve has its answer. Clones share it.
#[derive(Clone)]
pub(crate) struct Stop {
    deadline: Option<Instant>,
    cancel: Cancel,
    halted: Arc<AtomicBool>,
    /// The signal of the solve that this one is a part of.
    outer: Option<Arc<Self>>,
}

impl Stop {
    pub(crate) fn new(deadline: Option<Instant>, cancel: Cancel) -> Self {
        Self { deadline, cancel, halted: Arc::default(), outer: None }
    }

    pub(crate) fn never() -> Self {
        Self::new(None, Cancel::new())
    }

    /// A signal that is due when this one is, and that can be halted without it.
    pub(crate) fn inner(&self) -> Self {
        Self { outer: Some(Arc::new(self.clone())), ..Self::new(self.deadline, Cancel::new()) }
    }

    /// A signal with this one's limits that is not halted, for work that is done after the solve has its answer.
    pub(crate) fn resumed(&self) -> Self {
        Self { halted: Arc::default(), ..self.clone() }
    }

    pub(crate) fn halt(&self) {
        self.halted.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_halted(&self) -> bool {
        self.halted.load(Ordering::Relaxed)
    }

    /// Whether it is time to stop. Asking costs about as much as reading the clock.
    pub(crate) fn is_due(&self) -> bool {
        self.is_halted()
            || self.cancel.is_cancelled()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.outer.as_deref().is_some_and(Self::is_due)
    }

    /// The share of the time from `since` to the deadline that has passed.
    pub(crate) fn share_used(&self, since: Instant) -> Option<f64> {
        Some(since.elapsed().as_secs_f64() / self.deadline?.saturating_duration_since(since).as_secs_f64().max(1e-9))
    }

    /// The same signal, but also due after so long.
    pub(crate) fn within(&self, time: Duration) -> Self {
        Self { deadline: self.deadline.into_iter().chain(Instant::now().checked_add(time)).min(), ..self.clone() }
    }

    /// The same signal, but also due once `share` of the time that now remains has passed.
    pub(crate) fn after_share(&self, share: f64) -> Self {
        let now = Instant::now();
        let deadline = self.deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(share));
        Self { deadline, ..self.clone() }
    }
}
