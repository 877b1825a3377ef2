//! The flags that pose a problem: one for each field of an instance.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use crate::core::metric::Metric;
use crate::formats::drafts::posing::Posing;
use crate::formats::schema::{FIELDS, Field, Kind};
use crate::problems::data::MOST_AGENTS;

pub(super) const HEADING: &str = "Problem (nodes are named by the input's own labels)";

#[derive(Args)]
pub(super) struct ProblemFlags {
    /// tsp, op, pctsp, periodic, mtsp, cvrp, trips, collector or latency, or another name such as vrptw [default: the file's own]
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    problem: Option<String>,
    /// How coordinates give distances: euclidean, haversine, or a TSPLIB type such as euc2d
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    metric: Option<Metric>,
    /// Put this many agents at the first depot (periodic, mtsp, op)
    #[arg(long, help_heading = HEADING, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_AGENTS as i64))]
    agents: Option<u16>,
    #[command(flatten)]
    fields: FieldFlags,
}

impl ProblemFlags {
    pub(super) fn posing(&self) -> Posing {
        Posing {
            problem: self.problem.clone(),
            metric: self.metric,
            agents: self.agents.map(usize::from),
            fields: self.fields.0.clone(),
            ..Posing::default()
        }
    }
}

/// `--agents` serves problems that have no such field, too.
fn flagged() -> impl Iterator<Item = &'static Field> {
    FIELDS.iter().filter(|field| field.name != "agents")
}

/// One flag per field.
struct FieldFlags(Vec<(&'static Field, String)>);

impl Args for FieldFlags {
    fn augment_args(command: Command) -> Command {
        command.args(flagged().map(|field| {
            let arg = Arg::new(field.name).long(field.flag()).help(field.help()).help_heading(HEADING);
            match field.kind {
                Kind::Node => arg.value_name("NODE"),
                Kind::Nodes => arg.value_name("NODE,..."),
                Kind::Count => arg.value_name("N"),
                Kind::Switch => arg.value_name("true|false").num_args(0..=1).default_missing_value("true"),
                Kind::Word => arg.value_name("NAME"),
                Kind::Number => arg.value_name("X").allow_negative_numbers(true),
                Kind::PerNode => arg.value_name("X|X,...").allow_negative_numbers(true),
                Kind::Windows => arg.value_name("FROM-TO,..."),
                Kind::Matrix => arg.value_name("FILE|ROWS"),
                Kind::Edges => arg.value_name("A:B,..."),
                Kind::Limits => arg.value_name("X,.../...").allow_hyphen_values(true),
                Kind::Spans => arg.value_name("NODE:DAY[:DAY],..."),
                Kind::Dates => arg.value_name("NODE:DAY,..."),
                Kind::Patterns => arg.value_name("DAYS/...,...").allow_hyphen_values(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FieldFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(flagged().filter_map(|field| Some((field, matches.get_one::<String>(field.name)?.clone()))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
