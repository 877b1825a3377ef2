//! Periodic maintenance: daily trips that visit each site at least once in every run of so many days.
//!
//! With one agent and no limit this is Alcock's PTSP-VDTW, with a limit his PMPP, and with several agents his MPMPP.

mod advance;
mod causes;
mod methods;
mod posing;
mod rules;

pub use rules::Periodic;
