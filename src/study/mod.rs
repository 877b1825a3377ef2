//! Measuring methods against proved optima.

pub(crate) mod answers;
mod cases;
mod contender;
mod design;
mod findings;
mod journal;
mod judging;
pub(crate) mod parallel;
mod plan;
mod program;
mod report;
mod runner;
mod seed;
mod statistics;

use std::collections::HashSet;
use std::path::Path;

pub use self::design::Study;
pub use self::findings::Report;
pub use self::statistics::Summary;

use self::findings::Findings;
use self::runner::Runner;
use crate::core::error::{Error, Result};
use crate::formats::syntax::files;

impl Study {
    /// Reads a study's TOML file. More instances and methods can be added to it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        plan::parse(&files::read(path)?, path.parent().unwrap_or(path))
            .map_err(|error| error.in_file(&path.display().to_string()))
    }

    /// Does what the folder still lacks, and writes `results.csv`, `summary.csv` and `report.html` there.
    pub fn run(&self, folder: impl AsRef<Path>) -> Result<Report> {
        let (folder, mut names) = (folder.as_ref(), HashSet::new());
        if self.cases.is_empty() || self.contenders.is_empty() {
            return Err(Error::input("a study needs `instances` and `methods`"));
        } else if let Some(twice) = self.contenders.iter().find(|contender| !names.insert(&contender.name)) {
            return Err(Error::input(format!("two methods are called `{}`; give one another `name`", twice.name)));
        } else if !(1..=self.shard.1).contains(&self.shard.0) {
            return Err(Error::input(format!(
                "there is no shard {}/{}: shards are numbered from 1",
                self.shard.0, self.shard.1
            )));
        }
        let runner = Runner::open(self, folder)?;
        files::require_writable(&folder.join("results.csv"))?;
        runner.work()?;
        let findings = Findings::new(self, runner.gather()?);
        files::write(&folder.join("results.csv"), &findings.results_csv())?;
        files::write(&folder.join("summary.csv"), &findings.summary_csv())?;
        files::write(&folder.join("report.html"), &report::write(&findings, &runner)?)?;
        Ok(findings.into_report())
    }
}
