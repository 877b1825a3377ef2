//! Ends the process if a signal or the time limit comes while the input is still being read. Until then there is nothing to save, and
//! no reader has to look at a clock, even one that waits on a pipe.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde_json::json;

use super::exit::Exit;
use super::signals;
use super::sink::{print, remark};
use crate::formats::syntax::version::JSON_VERSION;

/// Any time limit leaves this long for reading.
const GRACE: Duration = Duration::from_millis(500);

/// Watches until it is dropped.
pub(super) struct Watchdog(Arc<Mutex<Watch>>);

enum Watch {
    Both,
    Signals,
    Over,
}

impl Watchdog {
    /// With `is_json`, it prints a result without a solution.
    pub(super) fn start(limit: Option<Duration>, is_json: bool) -> Self {
        let (watch, cancel, started) = (Arc::new(Mutex::new(Watch::Both)), signals::switch(), Instant::now());
        let watchdog = Self(watch.clone());
        let _ = std::thread::Builder::new().spawn(move || loop {
            std::thread::sleep(Duration::from_millis(20));
            let watch = watch.lock().unwrap_or_else(PoisonError::into_inner);
            let reason = match *watch {
                Watch::Over => return,
                _ if cancel.is_cancelled() => "stopped while the input was being read",
                Watch::Both if limit.is_some_and(|limit| started.elapsed() > limit.saturating_add(GRACE)) => "the time limit came while the input was being read",
                _ => continue,
            };
            let result = json!({"version": JSON_VERSION, "status": "unknown", "objective": null, "bound": null, "gap": null,
                "proof": null, "seconds": started.elapsed().as_secs_f64(), "reason": reason, "routes": []});
            let _ = is_json.then(|| print(&format!("{result}\n")));
            remark(&format!("unknown: {reason}"));
            std::process::exit(Exit::NoSolution as i32);
        });
        watchdog
    }

    /// In a file of many instances, the time limit is each one's.
    pub(super) fn forget_time(&self) {
        self.set(Watch::Signals);
    }

    pub(super) fn mind_time(&self) {
        self.set(Watch::Both);
    }

    fn set(&self, watch: Watch) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = watch;
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.set(Watch::Over);
    }
}
