//! Instances in JSON. Values are read straight into their types, so that every fault has a line.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};

use super::JSON_VERSION;
use super::draft::{Draft, Places};
use super::fields::{self, FIELDS, Fields, Kind, Value};
use super::network::Network;
use super::posing::Posing;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, unknown};
use crate::core::labels::Labels;
use crate::core::metric::Metric;

const KEYS: [&str; 9] = ["version", "name", "problem", "labels", "coords", "metric", "matrix", "graph", "display"];

pub(super) fn parse(text: &str) -> Result<Draft> {
    let Document { name, problem, labels, coords, metric, matrix, graph, display, fields } = from_str(text)?;
    let problem = problem.unwrap_or("tsp");
    require_relevant(&fields, problem)?;
    let places = match (coords, matrix, graph) {
        (Some(coords), None, None) => Places::Coords(coords, Metric::Euclidean),
        (None, Some(rows), None) => Places::Matrix(Distances::from_matrix(rows.into_iter().map(|MatrixRow(row)| row))?),
        (None, None, Some(graph)) => Places::Roads(graph.into_network()),
        (None, None, None) => return Err(Error::input("there are no distances: give `coords`, `matrix` or `graph`")),
        _ => return Err(Error::input("give only one of `coords`, `matrix` and `graph`")),
    };
    let mut draft = Draft { name, fields, ..Draft::new(places, problem) };
    if let Some(metric) = metric {
        draft.set_metric(metric)?;
    }
    display.map(|positions| draft.set_display(positions)).transpose()?;
    if let Some(labels) = labels {
        draft.labels = Labels::names(labels.into_iter().map(Label::into_text).collect(), draft.nodes())?;
    }
    Ok(draft)
}

/// The name, the problem and metric, and the fields of an object that has no nodes.
pub(super) fn parse_without_nodes(text: &str) -> Result<(Option<String>, Posing, Fields)> {
    let Document {
        name,
        problem,
        metric,
        fields,
        labels: None,
        coords: None,
        matrix: None,
        graph: None,
        display: None,
    } = from_str(text)?
    else {
        return Err(Error::input("the nodes come from the file, and cannot be given beside it"));
    };
    Ok((name, Posing { problem: problem.map(String::from), metric, ..Posing::default() }, fields))
}

pub(super) fn require_relevant(fields: &Fields, problem: &str) -> Result<()> {
    match FIELDS.iter().find(|field| fields.has(field.name) && !field.problems.contains(&problem)) {
        Some(stray) => Err(Error::input(format!("the field `{}` means nothing for the problem {problem}", stray.name))),
        None => Ok(()),
    }
}

/// Parses JSON, with a fault's line and column in our own form.
pub(super) fn from_str<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        Error::at_line(error.line().max(1), format!("column {}: {cause}", error.column()))
    })
}

pub(super) fn require_version(version: usize) -> Result<(), String> {
    if (1..=JSON_VERSION).contains(&version) {
        return Ok(());
    }
    Err(format!("the format version is {version}, and this tourbound reads version {JSON_VERSION}"))
}

#[derive(Default)]
struct Document {
    name: Option<String>,
    problem: Option<&'static str>,
    labels: Option<Vec<Label>>,
    coords: Option<Vec<Vec<f64>>>,
    metric: Option<Metric>,
    matrix: Option<Vec<MatrixRow>>,
    graph: Option<Graph>,
    display: Option<Vec<[f64; 2]>>,
    fields: Fields,
}

impl<'de> Deserialize<'de> for Document {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Document {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object with `coords`, `matrix` or `graph`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let mut seen = Vec::new();
        while let Some(key) = map.next_key::<String>()? {
            if seen.contains(&key) {
                return Err(de::Error::custom(format!("the field `{key}` is given twice")));
            }
            self.read(&key, &mut map)?;
            seen.push(key);
        }
        Ok(self)
    }
}

impl Document {
    /// Reads the value of one key. `null` stands for a field that is left out.
    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
        let mut word = || map.next_value::<Option<String>>();
        match key {
            "name" => self.name = word()?,
            "problem" => {
                self.problem = word()?.map(|name| fields::problem_name(&name)).transpose().map_err(de::Error::custom)?
            }
            "metric" => self.metric = word()?.map(|name| name.parse()).transpose().map_err(de::Error::custom)?,
            "version" => require_version(map.next_value::<Whole>()?.0).map_err(de::Error::custom)?,
            "labels" => self.labels = map.next_value()?,
            "coords" => self.coords = map.next_value()?,
            "graph" => self.graph = map.next_value()?,
            "display" => self.display = map.next_value()?,
            "matrix" => self.matrix = map.next_value()?,
            _ => {
                let known = KEYS.into_iter().chain(FIELDS.iter().map(|field| field.name));
                let field = FIELDS.iter().find(|field| field.name == key);
                let field = field.ok_or_else(|| de::Error::custom(unknown("field", key, known)))?;
                let value = value_of(field.kind, map)?;
                value.into_iter().for_each(|value| self.fields.set(field.name, value));
            }
        }
        Ok(())
    }
}

fn value_of<'de, A: MapAccess<'de>>(kind: Kind, map: &mut A) -> Result<Option<Value>, A::Error> {
    Ok(match kind {
        Kind::Node => map.next_value::<Option<Whole>>()?.map(|node| Value::Node(node.0)),
        Kind::Count => map.next_value::<Option<Whole>>()?.map(|count| Value::Count(count.0)),
        Kind::Number => map.next_value::<Option<f64>>()?.map(Value::Number),
        Kind::Switch => map.next_value::<Option<bool>>()?.map(Value::Switch),
        Kind::Word => map.next_value::<Option<String>>()?.map(Value::Word),
        Kind::Nodes => {
            map.next_value::<Option<Vec<Whole>>>()?.map(|nodes| Value::Nodes(nodes.iter().map(|node| node.0).collect()))
        }
        Kind::Edges => {
            let edges: Option<Vec<[Whole; 2]>> = map.next_value()?;
            edges.map(|edges| Value::Edges(edges.into_iter().map(|[a, b]| (a.0, b.0)).collect()))
        }
        Kind::PerNode => {
            let entries: Option<Vec<Option<f64>>> = map.next_value()?;
            entries.map(|entries| Value::PerNode(entries.into_iter().map(|entry| entry.unwrap_or(f64::NAN)).collect()))
        }
    })
}

/// A count or a position. `3.0` will do, since that is how some languages write 3.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Whole(pub(super) usize);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        let is_whole = value.fract() == 0.0 && (0.0..1e15).contains(&value);
        if is_whole { Ok(Self(value as usize)) } else { Err(format!("expected a whole number from 0, not {value}")) }
    }
}

#[derive(Deserialize)]
#[serde(from = "Vec<Option<f64>>")]
struct MatrixRow(Vec<f64>);

impl From<Vec<Option<f64>>> for MatrixRow {
    fn from(entries: Vec<Option<f64>>) -> Self {
        Self(entries.iter().map(|entry| entry.unwrap_or(f64::INFINITY)).collect())
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a graph: an object with `edges` and `sites`")]
struct Graph {
    edges: Vec<(Label, Label, f64)>,
    #[serde(default)]
    directed: bool,
    sites: Vec<Label>,
}

impl Graph {
    fn into_network(self) -> Network {
        let mut network = Network::default();
        let mut node = |label: Label| network.node(&label.into_text());
        let edges = self.edges.into_iter().map(|(from, to, length)| (node(from), node(to), length)).collect();
        let sites = self.sites.into_iter().map(node).collect();
        (network.edges, network.sites, network.is_directed) = (edges, sites, self.directed);
        network
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a label must be a string or a number")]
enum Label {
    Text(String),
    Number(serde_json::Number),
}

impl Label {
    fn into_text(self) -> String {
        match self {
            Self::Text(text) => text,
            // A whole number that a language has written as 3.0 is 3.
            Self::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
            Self::Number(number) => number.to_string(),
        }
    }
}
