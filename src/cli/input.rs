//! The instance argument, and the flags that set or override its fields.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::Args;

use super::flags::{HEADING, ProblemFlags};
use super::sink::remark;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::layout::{Decimal, Layout, Measure, Table, delimiter, today};
use crate::formats::drafts::posing::Posing;
use crate::formats::readers::{dimacs, durations};
use crate::formats::results::solutions::Solutions;
use crate::formats::schema::Value;
use crate::formats::sets::Dataset;
use crate::formats::sets::answers::Answers;
use crate::formats::sets::rows::Rows;
use crate::formats::syntax::dates::DateOrder;
use crate::formats::syntax::files;
use crate::formats::syntax::overwriting::Role;
use crate::formats::syntax::source::Source;
use crate::solver::{self, Instance};

const TABLES: &str = "Tables";
const MOST_REMARKS: usize = 50;

#[derive(Args)]
pub(super) struct Input {
    /// A TSPLIB, JSON or DIMACS file, a table or workbook, a data set of many instances, or - for standard input
    instance: PathBuf,
    /// Of a file of many instances, take only the first N
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    first: Option<u32>,
    #[command(flatten)]
    flags: ProblemFlags,
    /// Drive on the streets of this OpenStreetMap extract, between sites with a latitude and a longitude
    #[arg(long, help_heading = HEADING, value_name = "FILE.osm.pbf")]
    roads: Option<PathBuf>,
    /// The nodes of a road network to visit: a list like A,B,C, or a file of them [default: all]
    #[arg(long, help_heading = HEADING, value_name = "LIST|FILE")]
    sites: Option<String>,
    /// A DIMACS .co file with the road network's coordinates
    #[arg(long, help_heading = HEADING, value_name = "FILE")]
    coords: Option<PathBuf>,
    /// Go on without the sites of a road network that cannot be reached, or cannot get back
    #[arg(long, help_heading = HEADING)]
    drop_unreachable: bool,
    /// Take the entries of a matrix from this size up as forbidden arcs
    #[arg(long, help_heading = HEADING, value_name = "X")]
    forbid: Option<f64>,
    /// Which matrix to take, where a matrix service's JSON has both
    #[arg(long, help_heading = HEADING, value_name = "MATRIX")]
    costs: Option<Measure>,
    /// What a table holds, where its shape leaves a doubt
    #[arg(long, help_heading = TABLES, value_name = "KIND")]
    table: Option<Table>,
    /// Each column's role, like name,x,y,-,demand; or the roles of some headings, like x=East,y=North,-=Phone
    #[arg(long, help_heading = TABLES, value_name = "ROLE,...", allow_hyphen_values = true)]
    columns: Option<String>,
    /// One character, tab or space [default: as the table shows]
    #[arg(long, help_heading = TABLES, value_name = "CHARACTER", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark [default: as the table shows]
    #[arg(long, help_heading = TABLES, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// A workbook's sheet, by name or by number from 1 [default: the first with a table]
    #[arg(long, help_heading = TABLES, value_name = "NAME|N")]
    sheet: Option<String>,
    /// The date of day 0, for a column `last visit`
    #[arg(long, help_heading = TABLES, value_name = "DATE")]
    today: Option<String>,
    /// How to read a date like 04/01/2027 [default: as the table shows]
    #[arg(long, help_heading = TABLES, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The warnings and notes that have been given. Those of a data set come again with each instance.
    #[arg(skip)]
    said: Mutex<HashSet<String>>,
}

impl Input {
    pub(super) fn open(&self, before_rows: impl FnOnce()) -> Result<Dataset> {
        Dataset::new(Source::of_argument(&self.instance)?, before_rows)
    }

    pub(super) fn path(&self) -> &Path {
        &self.instance
    }

    /// All the files that it reads. No output may take the place of one.
    pub(super) fn files(&self) -> Vec<Role> {
        [Role::new("the instance", &self.instance)].into_iter().chain(self.side_files()).collect()
    }

    /// The files that its flags name.
    pub(super) fn side_files(&self) -> Vec<Role> {
        let durations = self.flags.posing().fields.into_iter().find(|(field, _)| field.name == "durations");
        let files = [
            Role::of("the map of --roads", self.roads.as_ref()),
            Role::of("the file of --sites", self.sites.as_ref()),
            Role::of("the file of --coords", self.coords.as_ref()),
            Role::of("the file of --durations", durations.map(|(_, path)| path)),
        ];
        files.into_iter().flatten().collect()
    }

    /// How many of its instances are asked for.
    pub(super) fn count(&self, set: &Dataset) -> usize {
        self.first.map_or(set.len(), |first| set.len().min(first as usize))
    }

    pub(super) fn read(&self) -> Result<Instance> {
        self.only(&self.open(|| ())?)
    }

    pub(super) fn only(&self, set: &Dataset) -> Result<Instance> {
        if self.count(set) > 1 {
            set.require_single()?;
        }
        self.pose(set, 0)
    }

    /// The instance that the file and the flags make.
    pub(super) fn pose(&self, set: &Dataset, at: usize) -> Result<Instance> {
        let layout = Layout {
            table: self.table,
            columns: self.columns.clone(),
            delimiter: self.delimiter,
            decimal: self.decimal,
            sheet: self.sheet.clone(),
            costs: self.costs,
            today: self.today.as_ref().map(|text| today(text, self.date_order)).transpose()?,
            date_order: self.date_order,
            roads: self.roads.clone(),
        };
        let posing = Posing { layout, forbid: self.forbid, ..self.flags.posing() };
        let instance = set
            .draft(at, &posing)
            .and_then(|draft| self.apply(draft, &posing))
            .map_err(|error| set.place(at, error))?;
        let say =
            |kind: &str, remark: &str| self.say(remark, || format!("{kind}: {}", set.place(at, Error::input(remark))));
        instance.warnings().iter().for_each(|warning| say("warning", warning));
        instance.notes.iter().for_each(|note| self.say(note, || format!("note: {}: {note}", set.name)));
        Ok(instance)
    }

    /// Writes the line, unless the gist has been said before.
    pub(super) fn say(&self, gist: &str, line: impl FnOnce() -> String) {
        let mut said = self.said.lock().unwrap_or_else(PoisonError::into_inner);
        if said.len() < MOST_REMARKS && said.insert(gist.to_owned()) {
            remark(&line());
            (said.len() == MOST_REMARKS).then(|| remark("note: further warnings and notes are left out"));
        }
    }

    fn apply(&self, mut draft: Draft, posing: &Posing) -> Result<Instance> {
        if let Some(sites) = &self.sites {
            let list = if Path::new(sites).is_file() { files::read(Path::new(sites))? } else { sites.clone() };
            draft.set_sites(list.split([',', '\n', '\r']).map(str::trim).filter(|name| !name.is_empty()))?;
        }
        if let Some(path) = &self.coords {
            let (name, text) = read(path)?;
            dimacs::read_positions(draft.network("--coords")?, &text).map_err(|error| error.in_file(&name))?;
        }
        if self.drop_unreachable {
            draft.network("--drop-unreachable")?;
            draft.drops_unreachable = true;
        }
        let mut posing = posing.clone();
        // One leg stands in for a file of durations, until the flags have been checked.
        let flag =
            posing.fields.iter_mut().find(|(field, text)| field.name == "durations" && Path::new(text).is_file());
        let path = flag.map(|(_, path)| std::mem::replace(path, "0".to_owned()));
        let matrix = path.map(|path| durations::read(read_times(Path::new(&path))?, &path, &mut draft)).transpose()?;
        posing.apply(&mut draft)?;
        matrix.into_iter().for_each(|matrix| draft.fields.set("durations", Value::Matrix(matrix)));
        draft.finish()
    }
}

/// A file of travel times. Of a matrix service's answer, it takes the durations.
fn read_times(path: &Path) -> Result<Draft> {
    let set = Dataset::open(path)?;
    set.require_single()?;
    let layout = Layout { costs: Some(Measure::Durations), ..Layout::default() };
    let durations = set.draft(0, &Posing { layout, ..Posing::default() });
    durations.or_else(|_| set.draft(0, &Posing::default())).map_err(|error| set.place(0, error))
}

/// The routes, and what else their file says. It gives the warnings.
pub(super) fn read_solution(path: &Path, instance: &Instance) -> Result<(Vec<Route>, Solutions)> {
    let (name, mut solutions) = read_solutions(path, instance)?;
    let routes = solutions.choose(instance);
    warn(&name, &solutions);
    Ok((routes, solutions))
}

/// A solution, called `what` in the error if it breaks a rule.
pub(super) fn read_valid_solution(path: &Path, instance: &Instance, what: &str) -> Result<Vec<Route>> {
    let (routes, _) = read_solution(path, instance)?;
    require_valid(&routes, path, instance, what).map(|()| routes)
}

/// All the solutions of a file, none of which may break a rule.
pub(super) fn read_valid_solutions(path: &Path, instance: &Instance) -> Result<Vec<Vec<Route>>> {
    let (name, solutions) = read_solutions(path, instance)?;
    warn(&name, &solutions);
    for (number, routes) in (1..).zip(&solutions.all) {
        let what = if solutions.all.len() == 1 { "this".to_owned() } else { format!("tour {number}") };
        require_valid(routes, path, instance, &what)?;
    }
    Ok(solutions.all)
}

/// What to call the file, and its solutions.
fn read_solutions(path: &Path, instance: &Instance) -> Result<(String, Solutions)> {
    let source = Source::of_argument(path)?;
    let name = source.name();
    if Rows::is_binary(&source) {
        let answers = Answers::new(source)?;
        answers.require_count(1, 1)?;
        return Ok((name, answers.solutions(0, instance)?));
    }
    let solutions = Solutions::parse(&source.into_text()?, instance).map_err(|error| error.in_file(&name))?;
    Ok((name, solutions))
}

fn warn(name: &str, solutions: &Solutions) {
    solutions.warnings.iter().for_each(|warning| remark(&format!("warning: {name}: {warning}")));
}

fn require_valid(routes: &[Route], path: &Path, instance: &Instance, what: &str) -> Result<()> {
    let Some(violation) = solver::check(instance, routes).violations.into_iter().next() else { return Ok(()) };
    let cause = format!("{what} is not a valid solution: {violation}; `tourbound check` says more");
    Err(Error::input(cause).in_file(&path.display().to_string()))
}

/// What to call the input, and its text.
pub(super) fn read(path: &Path) -> Result<(String, String)> {
    let source = Source::of_argument(path)?;
    Ok((source.name(), source.into_text()?))
}
