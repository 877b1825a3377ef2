//! Ctrl-C, SIGTERM and a hang-up stop the solve, so that its result is still written.

use std::sync::OnceLock;

use crate::core::options::Cancel;

/// A switch that those signals throw from now on.
pub(super) fn switch() -> Cancel {
    static SWITCH: OnceLock<Cancel> = OnceLock::new();
    SWITCH.get_or_init(installed).clone()
}

fn installed() -> Cancel {
    let cancel = Cancel::new();
    let switch = cancel.clone();
    // Without a handler a signal ends the process, as it would any other.
    let install = || _ = ctrlc::set_handler(move || switch.cancel());
    #[cfg(unix)]
    let install = || sparing_nohup(install);
    install();
    cancel
}

/// `nohup` starts a program with SIGHUP ignored, and `ctrlc` takes all three signals or none.
#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe call tells whether a signal is ignored")]
fn sparing_nohup(install: impl FnOnce()) {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only fills it in.
    let is_ignored = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    };
    install();
    if is_ignored {
        // SAFETY: no code runs for an ignored signal.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
}
