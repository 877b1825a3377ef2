//! `tourbound study`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::exit::Exit;
use super::limits::Resources;
use super::live::Tally;
use super::sink::{print, remark};
use crate::core::error::Result;
use crate::core::options::Options;

/// Measure methods, ours or yours, against proved optima over many instances
#[derive(Args)]
#[command(after_help = "Example:\n  tourbound study instances/studies/my-heuristic.toml -o results")]
pub(super) struct Study {
    /// A TOML file that lists the instances and the methods
    study: PathBuf,
    /// Where the results go. What is there already is not done again
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Do only part I of N, from 1/N to N/N
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Keep the references here, to share them between studies [default: FOLDER/references]
    #[arg(long, value_name = "FOLDER")]
    cache: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

impl Study {
    pub(super) fn run(self) -> Result<Exit> {
        let (number, count) = self.shard.unwrap_or((1, 1));
        let study = crate::study::Study::read(&self.study)?;
        let (limits, tally) = (self.resources.apply(Options::new()), Tally::start());
        let mut study = study.shard(number, count).limits(&limits);
        study.cache = self.cache;
        study.observer = Some(Arc::new(move |done, total| tally.show(done, total)));
        let report = study.run(&self.output).map_err(|error| error.in_file(&self.study.display().to_string()))?;
        drop(study);
        print(&report.to_string())?;
        remark(&format!("report: {}", self.output.join("report.html").display()));
        Ok(if limits.cancel.is_cancelled() && report.pending > 0 { Exit::NoSolution } else { Exit::Success })
    }
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    numbers
        .filter(|&(number, count)| (1..=count).contains(&number))
        .ok_or("expected I/N with I from 1 to N, such as 2/8")
}
