//! The lines that show progress, on a terminal only.

use std::io::{self, IsTerminal};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::core::options::Options;
use crate::core::outcome::Progress;
use crate::formats::results::text::percent;

/// Clears the line when dropped.
pub(super) struct LiveLine(Option<ProgressBar>);

impl LiveLine {
    pub(super) fn start() -> Self {
        let style =
            ProgressStyle::with_template("{elapsed:>4}  {wide_msg}").ok().filter(|_| io::stderr().is_terminal());
        let bar = style.map(|style| ProgressBar::new_spinner().with_style(style));
        bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_millis(200)));
        Self(bar)
    }

    pub(super) fn attach(&self, options: Options) -> Options {
        let Some(bar) = self.0.clone() else { return options };
        options.progress(move |&Progress { objective, bound, gap, nodes, .. }| {
            let shown =
                |value: Option<f64>| value.map_or("-".to_owned(), |value| ((value * 1e4).round() / 1e4).to_string());
            let gap = gap.map_or("-".to_owned(), percent);
            bar.set_message(format!(
                "incumbent {}  bound {}  gap {gap}  nodes {nodes}",
                shown(objective),
                shown(bound)
            ));
        })
    }
}

impl Drop for LiveLine {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// A bar for many instances, or for the parts of a proof. It is cleared when dropped.
pub(super) struct Tally(ProgressBar);

impl Tally {
    pub(super) fn start() -> Self {
        Self::of("instances")
    }

    pub(super) fn of(things: &str) -> Self {
        let style = ProgressStyle::with_template(&format!(
            "{{elapsed:>4}}  {{wide_bar}} {{pos}} of {{len}} {things}, {{eta}} left"
        ));
        let bar = ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    pub(super) fn show(&self, done: usize, total: usize) {
        self.0.set_length(total as u64);
        self.0.set_position(done as u64);
    }

    /// Takes the bar out of the way of other output.
    pub(super) fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        self.0.suspend(write)
    }
}
