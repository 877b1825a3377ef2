//! The instance argument, and the flags that set or override its fields.

use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::{HEADING, ProblemFlags};
use super::remark;
use crate::core::error::{Error, Result};
use crate::core::labels::listing;
use crate::core::route::Route;
use crate::formats::draft::Draft;
use crate::formats::{self, files, lines};
use crate::problems::cvrp::Cvrp;
use crate::problems::{self, Instance, Problem};

#[derive(Args)]
pub(super) struct Input {
    /// A TSPLIB or JSON file, a road network as DIMACS .gr or a CSV of edges, or - for standard input
    instance: PathBuf,
    #[command(flatten)]
    flags: ProblemFlags,
    /// The nodes of a road network to visit: a list like A,B,C, or a file of them [default: all]
    #[arg(long, help_heading = HEADING, value_name = "LIST|FILE")]
    sites: Option<String>,
    /// A DIMACS .co file with the road network's coordinates
    #[arg(long, help_heading = HEADING, value_name = "FILE")]
    coords: Option<PathBuf>,
    /// Go on without the sites of a road network that cannot be reached, or cannot get back
    #[arg(long, help_heading = HEADING)]
    drop_unreachable: bool,
}

impl Input {
    /// What to call the input, its text, and whether that is JSON Lines.
    pub(super) fn load(&self) -> Result<(String, String, bool)> {
        let (name, text) = read(&self.instance)?;
        let is_lines = lines::recognises(&self.instance, &text);
        Ok((name, text, is_lines))
    }

    pub(super) fn read(&self) -> Result<Instance> {
        let (name, text, is_lines) = self.load()?;
        match lines::split(&text).take(if is_lines { 2 } else { 0 }).collect::<Vec<_>>()[..] {
            [] => self.pose(&name, &text),
            [(_, only)] => self.pose(&name, only),
            _ => Err(Error::input("there are several instances, and this command takes one").in_file(&name)),
        }
    }

    /// The instance that this text and the flags make. Messages call it `name`.
    pub(super) fn pose(&self, name: &str, text: &str) -> Result<Instance> {
        let draft = formats::parse_draft(text).map_err(|error| error.in_file(name))?;
        draft.warnings.iter().for_each(|warning| remark(&format!("warning: {name}: {warning}")));
        let instance = self.apply(draft).map_err(|error| error.in_file(name))?;
        if !instance.dropped.is_empty() {
            remark(&format!(
                "warning: dropped as unreachable: {}",
                listing(instance.dropped.iter().map(|(_, label)| label.clone()))
            ));
        }
        if let Problem::Cvrp(Cvrp { vehicles: None, .. }) = instance.problem()
            && let Some(fleet) =
                instance.name().and_then(fleet_in).or_else(|| fleet_in(self.instance.file_stem()?.to_str()?))
        {
            remark(&format!(
                "note: the fleet is unlimited; published optima may assume {fleet} vehicles, as with --vehicles {fleet}"
            ));
        }
        Ok(instance)
    }

    fn apply(&self, mut draft: Draft) -> Result<Instance> {
        if let Some(sites) = &self.sites {
            let list = if Path::new(sites).is_file() { files::read(Path::new(sites))? } else { sites.clone() };
            draft.set_sites(list.split([',', '\n', '\r']).map(str::trim).filter(|name| !name.is_empty()))?;
        }
        if let Some(path) = &self.coords {
            let (name, text) = read(path)?;
            draft.network("--coords")?.read_positions(&text).map_err(|error| error.in_file(&name))?;
        }
        if self.drop_unreachable {
            draft.network("--drop-unreachable")?;
            draft.drops_unreachable = true;
        }
        self.flags.posing().apply(&mut draft)?;
        draft.finish()
    }
}

/// The N in a name like `A-n32-kN`.
fn fleet_in(name: &str) -> Option<usize> {
    name.split("-k").skip(1).find_map(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok())
}

pub(super) fn read_solution(path: &Path, instance: &Instance) -> Result<Vec<Route>> {
    let (name, text) = read(path)?;
    formats::parse_solution(&text, instance).map_err(|error| error.in_file(&name))
}

/// A solution, called `what` in the error if it breaks a rule.
pub(super) fn read_valid_solution(path: &Path, instance: &Instance, what: &str) -> Result<Vec<Route>> {
    let routes = read_solution(path, instance)?;
    match problems::check(instance, &routes).violations.first() {
        Some(violation) => {
            let cause = format!("{what} is not a valid solution: {violation}; `tourbound check` says more");
            Err(Error::input(cause).in_file(&path.display().to_string()))
        }
        None => Ok(routes),
    }
}

/// What to call the input, and its text.
fn read(path: &Path) -> Result<(String, String)> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), files::read_standard_input()?));
    }
    Ok((path.display().to_string(), files::read(path)?))
}
