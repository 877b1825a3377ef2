//! The instance argument, and the flags that set or override its fields.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use super::remark;
use crate::core::error::{Error, Result, excerpt};
use crate::core::labels::listing;
use crate::core::metric::Metric;
use crate::core::route::Route;
use crate::formats::draft::Draft;
use crate::formats::fields::{self, FIELDS, Field, Kind, Value};
use crate::formats::{self, files};
use crate::problems::cvrp::Cvrp;
use crate::problems::{self, Instance, MOST_AGENTS, Problem};

const HEADING: &str = "Problem (nodes are named by the input's own labels)";

#[derive(Args)]
pub(super) struct Input {
    /// A TSPLIB or JSON file, a road network as DIMACS .gr or a CSV of edges, or - for standard input
    instance: PathBuf,
    /// The problem to pose [default: the file's own]
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    problem: Option<String>,
    /// How coordinates give distances: euclidean, haversine, or a TSPLIB type such as euc2d
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    metric: Option<Metric>,
    /// Put this many agents at the first depot (periodic, mtsp)
    #[arg(long, help_heading = HEADING, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_AGENTS as i64))]
    agents: Option<u16>,
    /// The nodes of a road network to visit: a list like A,B,C, or a file of them [default: all]
    #[arg(long, help_heading = HEADING, value_name = "LIST|FILE")]
    sites: Option<String>,
    /// A DIMACS .co file with the road network's coordinates
    #[arg(long, help_heading = HEADING, value_name = "FILE")]
    coords: Option<PathBuf>,
    /// Go on without the sites of a road network that cannot be reached, or cannot get back
    #[arg(long, help_heading = HEADING)]
    drop_unreachable: bool,
    #[command(flatten)]
    flags: FieldFlags,
}

impl Input {
    pub(super) fn read(&self) -> Result<Instance> {
        let (name, text) = read(&self.instance)?;
        let mut draft = formats::parse_draft(&text).map_err(|error| error.in_file(&name))?;
        draft.warnings.iter().for_each(|warning| remark(&format!("warning: {name}: {warning}")));
        if let Some(problem) = &self.problem {
            draft.problem = fields::problem_name(problem)?.to_owned();
        }
        let instance = self.apply(draft).map_err(|error| error.in_file(&name))?;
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
        let problem = fields::problem_name(&draft.problem)?;
        if let Some(metric) = self.metric {
            draft.set_metric(metric)?;
        }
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
        for (field, text) in &self.flags.0 {
            let fault = |cause: String| Error::input(format!("--{} {cause}", flag(field)));
            if !field.problems.contains(&problem) {
                return Err(fault(format!("means nothing for the problem {problem}")));
            }
            let value = parse(field.kind, text, &draft).map_err(fault)?;
            draft.fields.set(field.name, value);
        }
        if let Some(agents) = self.agents {
            if !FIELDS.iter().any(|field| field.name == "depots" && field.problems.contains(&problem)) {
                return Err(Error::input(format!("--agents means nothing for the problem {problem}")));
            } else if self.flags.0.iter().any(|(field, list)| field.name == "depots" && list.contains(',')) {
                return Err(Error::input("--depots lists one depot per agent, so with --agents it takes a single one"));
            }
            draft.fields.set("depots", Value::Nodes(vec![draft.fields.home(); agents.into()]));
        }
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

fn parse(kind: Kind, text: &str, draft: &Draft) -> Result<Value, String> {
    let node = |label: &str| {
        draft.labels.find(label.trim(), draft.nodes()).ok_or_else(|| {
            let (first, last) = (draft.labels.of(0), draft.labels.of(draft.nodes() - 1));
            format!("names `{}`, but the nodes are called {first} to {last}", excerpt(label))
        })
    };
    let edge = |ends: &str| {
        let (a, b) = ends.split_once(':').ok_or_else(|| format!("takes pairs like A:B, not `{}`", excerpt(ends)))?;
        Ok((node(a)?, node(b)?))
    };
    let number = |text: &str| text.trim().parse().map_err(|_| format!("takes numbers, not `{}`", excerpt(text)));
    if draft.nodes() == 0 {
        return Err("needs an instance that has nodes".to_owned());
    }
    Ok(match kind {
        Kind::Node => Value::Node(node(text)?),
        Kind::Nodes => Value::Nodes(text.split(',').map(node).collect::<Result<_, _>>()?),
        Kind::Count => {
            Value::Count(text.parse().map_err(|_| format!("takes a whole number, not `{}`", excerpt(text)))?)
        }
        Kind::Number => Value::Number(number(text)?),
        Kind::Switch => {
            Value::Switch(text.parse().map_err(|_| format!("takes true or false, not `{}`", excerpt(text)))?)
        }
        Kind::Word => Value::Word(text.to_owned()),
        Kind::PerNode if text.contains(',') => Value::PerNode(text.split(',').map(number).collect::<Result<_, _>>()?),
        Kind::PerNode => Value::PerNode(vec![number(text)?; draft.nodes()]),
        Kind::Edges => Value::Edges(text.split(',').map(edge).collect::<Result<_, String>>()?),
    })
}

fn flag(field: &Field) -> String {
    field.name.replace('_', "-")
}

/// One flag per entry of [`FIELDS`]. The text is kept until the instance's labels are known.
struct FieldFlags(Vec<(&'static Field, String)>);

impl Args for FieldFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FIELDS.iter().map(|field| {
            let help = format!("{} ({})", field.help, field.problems.join(", "));
            let arg = Arg::new(field.name).long(flag(field)).help(help).help_heading(HEADING);
            match field.kind {
                Kind::Node => arg.value_name("NODE"),
                Kind::Nodes => arg.value_name("NODE,..."),
                Kind::Count => arg.value_name("N"),
                Kind::Switch => arg.value_name("true|false").num_args(0..=1).default_missing_value("true"),
                Kind::Word => arg.value_name("NAME"),
                Kind::Number => arg.value_name("X").allow_negative_numbers(true),
                Kind::PerNode => arg.value_name("X|X,...").allow_negative_numbers(true),
                Kind::Edges => arg.value_name("A:B,..."),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FieldFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            FIELDS.iter().filter_map(|field| Some((field, matches.get_one::<String>(field.name)?.clone()))).collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
