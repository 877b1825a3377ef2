//! The settings that make an instance, or pose a problem on a file's: `generate` and studies share them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::generator;
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::options::Options;
use crate::formats::content::Content;
use crate::formats::draft::Draft;
use crate::formats::fields::{self, FIELDS, Field, Kind, Value};
use crate::formats::posing::Posing;
use crate::formats::table::Layout;
use crate::problems::mtsp::Mtsp;
use crate::problems::rules::MOST_AGENTS;
use crate::problems::tsp::Tsp;
use crate::solver::{self, Instance, Problem};

pub(crate) const OF_GENERATORS: [&str; 6] = ["preset", "layout", "nodes", "side", "decimals", "seed"];
const OF_ANY: [&str; 9] =
    ["problem", "metric", "agents", "own_depots", "limit_share", "limit_of", "start_share", "first_nodes", "load_unit"];

/// The papers' recipes.
const PRESETS: [(&str, &str); 9] = [
    ("alcock-tsp", "problem=tsp side=100 decimals=4"),
    ("alcock-op", "problem=op side=100 decimals=4 scores=1 limit_share=0.5"),
    ("alcock-ptsp", "problem=periodic side=100 decimals=4 nodes=6"),
    ("alcock-pmpp", "problem=periodic side=100 decimals=4 nodes=6 limit_share=0.8"),
    ("alcock-mtsp", "problem=mtsp side=100 decimals=4 nodes=15 agents=2 own_depots=true"),
    (
        "alcock-mpmpp",
        "problem=periodic side=100 decimals=4 nodes=8 agents=2 own_depots=true days=3 revisit=1..3 service=1..10 limit_share=1.5 limit_of=partition",
    ),
    // As chapter 5 has it, with distances rounded down.
    (
        "alcock-mpmpp-floor",
        "problem=periodic side=100 decimals=4 nodes=8 agents=2 own_depots=true days=3 revisit=1..3 service=1..10 limit_share=1.5 limit_of=partition metric=floor2d",
    ),
    ("notland-rtsp", "problem=trips layout=roads counts=1..2"),
    ("notland-ekrrtsp", "problem=trips layout=roads counts=1..2 full_trips=true"),
];

/// Each value is text, as a flag would have it.
#[derive(Clone, Default)]
pub(crate) struct Recipe(BTreeMap<&'static str, String>);

/// The length of a TSP instance's best tour. `None` if it is not to be had now.
pub(crate) type Tours<'a> = &'a dyn Fn(&Instance) -> Result<Option<f64>>;

impl Recipe {
    /// Reads an instance, with the columns of a table that its problem uses.
    pub(crate) fn parse(&self, content: &Content) -> Result<Draft> {
        let (layout, metric) =
            (Layout::of(|key| self.text(key).map(String::from))?, self.text("metric").map(str::parse).transpose()?);
        crate::formats::parse_content(
            content,
            &Posing { problem: self.get("problem")?, metric, layout, ..Posing::default() },
        )
    }

    /// The setting of this name.
    pub(crate) fn key(name: &str) -> Result<&'static str> {
        let known = OF_GENERATORS.into_iter().chain(OF_ANY).chain(FIELDS.iter().map(|field| field.name));
        let known = known.chain(Layout::SETTINGS);
        known.clone().find(|&known| known == name).ok_or_else(|| Error::input(unknown("setting", name, known)))
    }

    pub(crate) fn set(&mut self, key: &'static str, value: impl ToString) {
        self.0.insert(key, value.to_string());
    }

    /// With what its preset says, where it says nothing itself.
    pub(crate) fn completed(mut self) -> Result<Self> {
        if self.0.contains_key("limit") && self.0.contains_key("limit_share") {
            return Err(Error::input("give `limit` or `limit_share`, not both"));
        }
        let Some(name) = self.text("preset") else { return Ok(self) };
        let preset = PRESETS.iter().find(|preset| preset.0 == name);
        let (_, settings) =
            preset.ok_or_else(|| Error::input(unknown("preset", name, PRESETS.map(|preset| preset.0))))?;
        let has_limit = self.0.contains_key("limit");
        for (key, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            if !(has_limit && key.starts_with("limit")) {
                self.0.entry(key).or_insert(value.to_owned());
            }
        }
        Ok(self)
    }

    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub(crate) fn get<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        let parse =
            |text: &str| text.parse().map_err(|_| Error::input(format!("`{key}` cannot be `{}`", excerpt(text))));
        self.text(key).map(parse).transpose()
    }

    pub(crate) fn within<T: FromStr + PartialOrd + Display>(
        &self,
        key: &str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>> {
        match self.get(key)? {
            Some(value) if !range.contains(&value) => {
                Err(Error::input(format!("`{key}` is {value}, but must be from {} to {}", range.start(), range.end())))
            }
            value => Ok(value),
        }
    }

    pub(crate) fn problem(&self) -> Result<Option<&'static str>> {
        self.text("problem").map(fields::problem_name).transpose()
    }

    pub(crate) fn generate(&self, number: usize, tours: Tours) -> Result<Option<Instance>> {
        if let Some(key) = Layout::SETTINGS.into_iter().find(|key| self.0.contains_key(key)) {
            return Err(Error::input(format!("`{key}` is for `files`, not for generators")));
        }
        let fixed = self.0.iter().filter(|(_, text)| !text.contains("..")).map(|(&key, text)| (key, text.clone()));
        Self(fixed.collect()).pose(generator::draft(self, number)?, tours)
    }

    /// `None` if the limit depends on a tour that is not to be had now.
    pub(crate) fn pose(&self, mut draft: Draft, tours: Tours) -> Result<Option<Instance>> {
        if let Some(nodes) = self.within("first_nodes", 1..=draft.nodes())? {
            draft.truncate(nodes)?;
        }
        if let Some(share) = self.within::<f64>("start_share", 0.0..=1.0)? {
            let start = ((share * draft.nodes() as f64 + 1e-9) as usize).min(draft.nodes().saturating_sub(1));
            ["start", "depot"].into_iter().for_each(|field| draft.fields.set(field, Value::Node(start)));
        }
        let fields = FIELDS.iter().filter_map(|field| Some((field, self.text(field.name)?.to_owned())));
        let is_range = |field: &Field, text: &str| matches!(field.kind, Kind::PerNode) && text.contains("..");
        let fields = fields.filter(|(field, text)| !is_range(field, text)).collect();
        let (metric, agents) =
            (self.text("metric").map(str::parse).transpose()?, self.within("agents", 1..=MOST_AGENTS)?);
        Posing { problem: self.get("problem")?, metric, agents, fields, ..Posing::default() }.apply(&mut draft)?;
        generator::draw(self, 0, &[], &mut draft)?;
        if self.get("own_depots")? == Some(true) {
            let agents = agents.ok_or_else(|| Error::input("`own_depots` needs `agents`"))?;
            draft.fields.set("depots", Value::Nodes((0..agents).collect()));
        }
        if self.within("load_unit", 1..=usize::MAX)?.is_some_and(|unit| !draft.fields.count_loads_in(unit)) {
            return Err(Error::input("`load_unit` needs `demands` and a `capacity`"));
        }
        let Some(share) = self.within("limit_share", 0.0..=1e6)? else { return draft.finish().map(Some) };
        draft.fields.set("limit", Value::Number(0.0));
        let instance = draft.finish()?;
        let depots = match instance.problem() {
            Problem::Periodic(periodic) => periodic.depots.clone(),
            Problem::Orienteering(op) => vec![op.depot],
            other => return Err(Error::input(format!("`limit_share` means nothing for the problem {}", other.name()))),
        };
        let distances = instance.distances().clone();
        let length = match self.text("limit_of").unwrap_or("tour") {
            "tour" => tours(&Instance::new(distances, Tsp::tour())?)?,
            "partition" => {
                let options = Options::new().method("average-length-subgraph").threads(1);
                solver::solve(&Instance::new(distances, Mtsp::new(depots))?, &options)?.objective
            }
            other => return Err(Error::input(unknown("`limit_of`", other, ["tour", "partition"]))),
        };
        // Nine digits leave out the noise of a real-valued sum, which depends on the tour's direction.
        let rounded = |limit: f64| format!("{limit:.8e}").parse().unwrap_or(limit);
        Ok(length.map(|length| instance.with_limit(rounded(share * length))))
    }
}
