//! Measuring methods against proved optima.

pub(crate) mod answers;
mod cases;
mod contender;
mod design;
mod entries;
mod findings;
mod folder;
mod judging;
mod plan;
mod program;
mod report;
mod seed;
mod statistics;
mod typeset;

use std::collections::HashSet;
use std::path::Path;

use self::cases::Source;
use self::contender::Entrant;
pub use self::design::Study;
use self::findings::Findings;
pub use self::findings::Report;
use self::folder::Folder;
pub use self::statistics::Summary;
use crate::core::error::{Error, Result};
use crate::formats::syntax::files;
use crate::formats::syntax::overwriting::{self, Role};

impl Study {
    /// Reads a study's TOML file. More instances and methods can be added to it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        plan::parse(&files::read(path)?, path.parent().unwrap_or(path))
            .map_err(|error| error.in_file(&path.display().to_string()))
    }

    /// Does what the folder still lacks, and writes `results.csv`, `summary.csv`, `report.html`, `table.md` and `table.tex` there.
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
        let rows = self.cases.last().map_or(0, |last| last.row + 1);
        for contender in &self.contenders {
            if let Entrant::File(answers) = &contender.entrant {
                answers.require_count(rows, rows)?;
            }
        }
        self.require_apart(folder)?;
        let saved = Folder::open(self, folder)?;
        files::require_writable(&folder.join("results.csv"))?;
        saved.work()?;
        let trials = saved.gather()?;
        saved.list_certified(&trials)?;
        let findings = Findings::new(self, trials);
        let documents = report::documents(&findings, &|trials| saved.recall(trials))?;
        documents.iter().try_for_each(|(name, text)| files::write(&folder.join(name), text))?;
        Ok(findings.into_report())
    }

    /// Fails if a file that the study writes to this folder is one of its instances or solutions.
    fn require_apart(&self, folder: &Path) -> Result<()> {
        let certified = self.reference.certificate.then_some("certificates/instances.jsonl");
        let names = report::DOCUMENTS.into_iter().chain(certified);
        let written: Vec<Role> = names.map(|name| Role::new("the study", folder.join(name))).collect();
        let instances = self.cases.iter().filter_map(|case| match &case.source {
            Source::File(path) => Some(Role::new("its instance", path)),
            Source::Row(set, 0) => Some(Role::new("its instances", &set.name)),
            _ => None,
        });
        let solutions = self.contenders.iter().filter_map(|contender| match &contender.entrant {
            Entrant::File(answers) => Some(Role::new("its solutions", &answers.name)),
            _ => None,
        });
        overwriting::require_apart(&written, &instances.chain(solutions).collect::<Vec<_>>())
    }
}
