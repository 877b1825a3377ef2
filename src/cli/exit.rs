//! The exit status.

use std::io::Write;

use crate::core::outcome::Status;

pub(super) const EXIT_HELP: &str = "Exit status:
  0  a solution is reported, or the check passed
  1  check or verify rejects its input
  2  bad usage, a bad file, or an instance outside the method's limits
  3  the instance is proved infeasible
  4  there is no solution yet: a limit came first, or a heuristic found none; or verify met a limit";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Success = 0,
    Rejected = 1,
    BadInput = 2,
    Infeasible = 3,
    NoSolution = 4,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal | Status::Feasible => Self::Success,
            Status::Infeasible => Self::Infeasible,
            Status::Unknown => Self::NoSolution,
        }
    }
}

/// Ends the process at once if HiGHS may still be running. An orderly exit would destroy its static data under it, and a run
/// that has written its result could still abort.
#[cfg_attr(unix, expect(unsafe_code, reason = "no safe call exits without running the destructors of C++"))]
pub(super) fn leave_highs_behind(status: u8) {
    if crate::engine::milp::has_left_a_thread() {
        let _ = std::io::stdout().flush();
        // SAFETY: every file has been written, and the call does not return.
        #[cfg(unix)]
        unsafe {
            libc::_exit(status.into())
        }
    }
}
