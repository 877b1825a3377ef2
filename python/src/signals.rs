//! Python runs its signal handlers on the calling thread only, so long work goes to another.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::InternalError;

const PULSE: Duration = Duration::from_millis(50);

fn worker() -> thread::Builder {
    thread::Builder::new().stack_size(8 << 20)
}

/// Calls `pulse` now and then. Its exception, or a signal handler's, throws the switch, and is returned with what the work gives.
pub fn stoppable<T: Send>(
    py: Python,
    cancel: &tourbound::Cancel,
    pulse: impl Fn(Python) -> PyResult<()> + Sync,
    work: impl FnOnce() -> T + Send,
) -> PyResult<(T, Option<PyErr>)> {
    py.detach(|| {
        thread::scope(|scope| {
            let (alive, ended) = mpsc::channel::<()>();
            let worker = worker().spawn_scoped(scope, move || {
                let _alive = alive;
                work()
            })?;
            let mut signal = None;
            while signal.is_none() && ended.recv_timeout(PULSE) == Err(RecvTimeoutError::Timeout) {
                signal = Python::attach(|py| py.check_signals().and_then(|()| pulse(py)))
                    .inspect_err(|_| cancel.cancel())
                    .err();
            }
            Ok((worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), signal))
        })
    })
}

/// For work that has no switch, such as a read that waits on a pipe. At a signal it is left to end by itself.
pub fn abandonable<T: Send + 'static>(py: Python, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    py.detach(|| {
        let (sender, done) = mpsc::channel();
        worker().spawn(move || _ = sender.send(work()))?;
        loop {
            match done.recv_timeout(PULSE) {
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                ended => return ended.map_err(|_| InternalError::new_err("internal error: a thread has panicked")),
            }
        }
    })
}
