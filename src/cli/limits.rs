//! The flags that bound a solve.

use std::time::{Duration, Instant};

use clap::Args;

use super::live::LiveLine;
use super::signals;
use super::watchdog::Watchdog;
use crate::core::error::Result;
use crate::core::options::Options;
use crate::core::outcome::Outcome;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Stop after this much wall time, with the best solution and bound so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop once the relative gap is at most this, such as 0.01
    #[arg(long, value_name = "FRACTION", default_value_t = 0.0, allow_negative_numbers = true)]
    gap: f64,

    /// With one thread and no limit hit, the same seed gives the same routes
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    resources: Resources,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Resources {
    /// [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Working memory, such as 500M or 8G [default: 4G, or less where the system allows less]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<u64>,
}

impl Resources {
    /// From here on, Ctrl-C throws the options' switch.
    pub(super) fn apply(&self, options: Options) -> Options {
        let memory_limit = self.memory_limit.unwrap_or(options.memory_limit);
        options.threads(self.threads.map_or(0, usize::from)).memory_limit(memory_limit).cancel(signals::switch())
    }
}

impl Limits {
    /// Holds the reading of the input to the limits.
    pub(super) fn watch(&self, is_json: bool) -> Watchdog {
        Watchdog::start(self.time_limit, is_json)
    }

    pub(super) fn options(&self, options: Options) -> Options {
        Options { time_limit: self.time_limit, ..self.resources.apply(options).gap(self.gap).seed(self.seed) }
    }

    /// Runs a solve within the limits, counting the time from `started`, and shows the progress on a terminal.
    pub(super) fn apply(
        &self,
        options: Options,
        started: Instant,
        solve: impl FnOnce(&Options) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let (time_limit, live) =
            (self.time_limit.map(|limit| limit.saturating_sub(started.elapsed())), LiveLine::start());
        solve(&live.attach(Options { time_limit, ..self.options(options) }))
    }
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0).ok_or("expected seconds, 0 or more")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// K, M, G and T are powers of 1024, with or without `B` or `iB`.
fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let mut units = (1..).zip(['K', 'M', 'G', 'T']);
    let (number, power) = units.find_map(|(power, unit)| Some((text.strip_suffix(unit)?, power))).unwrap_or((text, 0));
    let number =
        number.trim().parse().ok().filter(|number: &f64| *number > 0.0).ok_or("expected a size like 500M or 8G")?;
    Ok((number * 1024_f64.powi(power)) as u64)
}
