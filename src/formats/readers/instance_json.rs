//! Instances in JSON. Values are read straight into their types, so that every fault has a line.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::core::distances::Distances;
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::core::spelling::misspelt;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::names::problem_name;
use crate::formats::drafts::network::{Network, mixed_lengths};
use crate::formats::drafts::posing::Posing;
use crate::formats::schema::{FIELDS, Field, Fields, Kind, Value};
use crate::formats::syntax::json::{self, Real, Row, Whole, from_str};
use crate::formats::syntax::tensor::Tensor;
use crate::formats::syntax::version::require_version;

const KEYS: [&str; 9] = ["version", "name", "problem", "labels", "coords", "metric", "matrix", "graph", "display"];

/// Options of a solve that people write into an instance.
const OPTIONS: [&str; 7] = ["time_limit", "memory_limit", "method", "threads", "seed", "warm_start", "certificate"];

pub(crate) fn parse(text: &str) -> Result<Draft> {
    parse_with(text, Vec::new())
}

/// With some of its entries as arrays.
pub(crate) fn parse_with(text: &str, arrays: Vec<(String, Tensor)>) -> Result<Draft> {
    let (mut document, mut square): (Document, _) = (from_str(text)?, None);
    for (key, array) in arrays {
        match (key.as_str(), &array.shape[..]) {
            ("coords", [_, 2 | 3]) => document.coords = Some(array.rows().map(<[f64]>::to_vec).collect()),
            ("matrix", &[rows, columns]) if rows == columns => {
                square = Some(Distances::from_square(rows, array.values)?)
            }
            _ => set_array(&mut document.fields, &key, array)?,
        }
    }
    let (coords, matrix, graph) = (document.coords.take(), document.matrix.take(), document.graph.take());
    let problem = problem_name(document.problem.as_deref().unwrap_or("tsp"))?;
    require_relevant(&document.fields, problem)?;
    let bare = graph.iter().flat_map(|graph| &graph.edges).map(|edge| edge.2.is_none());
    let warnings = Vec::from_iter(mixed_lengths(bare));
    let places = match (coords, matrix.map(Distances::from_matrix).transpose()?.or(square), graph) {
        (Some(coords), None, None) => Places::Coords(coords, Metric::Euclidean),
        (None, Some(matrix), None) => Places::Matrix(matrix),
        (None, None, Some(graph)) => Places::Roads(graph.into_network()),
        (None, None, None) => return Err(Error::input("there are no distances: give `coords`, `matrix` or `graph`")),
        _ => return Err(Error::input("give only one of `coords`, `matrix` and `graph`")),
    };
    let mut draft = Draft { warnings, ..Draft::new(places, problem) };
    document.apply(&mut draft).map(|()| draft)
}

/// The keys that may be given as arrays, each with its number of dimensions.
pub(crate) fn array_keys() -> impl Iterator<Item = (&'static str, usize)> {
    let of_field = |field: &Field| match field.kind {
        Kind::PerNode => Some((field.name, 1)),
        Kind::Windows | Kind::Matrix => Some((field.name, 2)),
        _ => None,
    };
    [("coords", 2), ("matrix", 2)].into_iter().chain(FIELDS.iter().filter_map(of_field))
}

fn set_array(fields: &mut Fields, key: &str, Tensor { shape, values }: Tensor) -> Result<()> {
    let (name, value) = match (Field::named(key).map(|field| (field.name, field.kind)), &shape[..]) {
        (Some((name, Kind::PerNode)), [_]) => (
            name,
            Value::PerNode(values.into_iter().map(|value| if value.is_finite() { value } else { f64::NAN }).collect()),
        ),
        (Some((name, Kind::Windows)), [_, 2]) => (name, Value::Windows(values.as_chunks().0.to_vec())),
        (Some((name, Kind::Matrix)), &[rows, columns]) if rows == columns => {
            (name, Value::Matrix(Distances::from_square(rows, values)?))
        }
        _ => return Err(Error::input(format!("`{key}` cannot have the shape {shape:?}"))),
    };
    fields.set(name, value);
    Ok(())
}

pub(crate) fn is_key(key: &str) -> bool {
    key != "version" && (KEYS.contains(&key) || Field::named(key).is_some())
}

/// Reads one entry of this format that stands in a file of another.
pub(crate) fn amend(draft: &mut Draft, key: &str, value: &str) -> Result<()> {
    let document = serde_json::from_str::<Document>(&format!(r#"{{"{key}": {value}}}"#));
    document.map_err(|error| Error::input(format!("`{key}`: {}", json::cause(&error))))?.apply(draft)
}

/// The name, the problem and metric, and the fields of an object that has no nodes.
pub(crate) fn parse_without_nodes(text: &str) -> Result<(Option<String>, Posing, Fields)> {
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
    Ok((name, Posing { problem, metric, ..Posing::default() }, fields))
}

pub(crate) fn require_relevant(fields: &Fields, problem: &str) -> Result<()> {
    match FIELDS.iter().find(|field| fields.has(field.name) && !field.is_of(problem)) {
        Some(stray) => Err(Error::input(format!("the field `{}` means nothing for the problem {problem}", stray.name))),
        None => Ok(()),
    }
}

#[derive(Default)]
struct Document {
    name: Option<String>,
    /// One of its names.
    problem: Option<String>,
    labels: Option<Vec<Label>>,
    coords: Option<Vec<Vec<f64>>>,
    metric: Option<Metric>,
    matrix: Option<Vec<Row>>,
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
    /// Sets all but the distances.
    fn apply(self, draft: &mut Draft) -> Result<()> {
        draft.name = self.name.or(draft.name.take());
        self.problem.iter().try_for_each(|name| draft.set_problem(name))?;
        draft.set_fields(self.fields);
        self.metric.map(|metric| draft.set_metric(metric)).transpose()?;
        self.display.map(|positions| draft.set_display(positions)).transpose()?;
        if let Some(labels) = self.labels {
            draft.labels = Labels::names(labels.into_iter().map(Label::into_text).collect(), draft.nodes())?;
        }
        Ok(())
    }

    /// Reads the value of one key. `null` stands for a field that is left out.
    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
        let mut word = || map.next_value::<Option<String>>();
        match key {
            "name" => self.name = word()?,
            "problem" => {
                self.problem =
                    word()?.map(|name| problem_name(&name).map(|_| name)).transpose().map_err(de::Error::custom)?
            }
            "metric" => self.metric = word()?.map(|name| name.parse()).transpose().map_err(de::Error::custom)?,
            "version" => require_version(map.next_value::<Whole>()?.0).map_err(de::Error::custom)?,
            "labels" => self.labels = map.next_value()?,
            "coords" => self.coords = map.next_value()?,
            "graph" => self.graph = map.next_value()?,
            "display" => self.display = map.next_value()?,
            "matrix" => self.matrix = map.next_value()?,
            _ => {
                let field = Field::named(key).ok_or_else(|| de::Error::custom(unknown_key(key)))?;
                let value = value_of(field.kind, map)?;
                value.into_iter().for_each(|value| self.fields.set(field.name, value));
            }
        }
        Ok(())
    }
}

fn unknown_key(key: &str) -> String {
    match misspelt(key, OPTIONS) {
        Some(option) if misspelt(key, FIELDS.iter().map(|field| field.name)).is_none() => {
            format!("unknown field `{}`; `{option}` is an option of a solve, and no part of an instance", excerpt(key))
        }
        _ => unknown("field", key, KEYS.into_iter().chain(FIELDS.iter().map(|field| field.name))),
    }
}

fn value_of<'de, A: MapAccess<'de>>(kind: Kind, map: &mut A) -> Result<Option<Value>, A::Error> {
    Ok(match kind {
        Kind::Node => map.next_value::<Option<Whole>>()?.map(|node| Value::Node(node.0)),
        Kind::Count => map.next_value::<Option<Whole>>()?.map(|count| Value::Count(count.0)),
        Kind::Number => map.next_value::<Option<Real>>()?.map(|number| Value::Number(number.0)),
        Kind::Switch => map.next_value::<Option<bool>>()?.map(Value::Switch),
        Kind::Word => map.next_value::<Option<String>>()?.map(Value::Word),
        Kind::Nodes => {
            map.next_value::<Option<Vec<Whole>>>()?.map(|nodes| Value::Nodes(nodes.iter().map(|node| node.0).collect()))
        }
        Kind::Edges => {
            let edges: Option<Vec<[Whole; 2]>> = map.next_value()?;
            edges.map(|edges| Value::Edges(edges.into_iter().map(|[a, b]| (a.0, b.0)).collect()))
        }
        Kind::Limits => {
            let rows: Option<Vec<Vec<Option<Real>>>> = map.next_value()?;
            let row = |row: Vec<Option<Real>>| row.into_iter().map(|limit| limit.map(|limit| limit.0)).collect();
            rows.map(|rows| Value::Limits(rows.into_iter().map(row).collect()))
        }
        Kind::Spans => {
            let spans: Option<Vec<[Whole; 3]>> = map.next_value()?;
            spans.map(|spans| {
                Value::Spans(spans.into_iter().map(|[site, first, last]| (site.0, first.0, last.0)).collect())
            })
        }
        Kind::Dates => {
            let dates: Option<Vec<[Whole; 2]>> = map.next_value()?;
            dates.map(|dates| Value::Dates(dates.into_iter().map(|[site, day]| (site.0, day.0)).collect()))
        }
        Kind::Patterns => {
            let lists: Option<Vec<Option<Vec<Vec<Whole>>>>> = map.next_value()?;
            let pattern = |days: Vec<Whole>| days.into_iter().map(|day| day.0).collect();
            lists.map(|lists| {
                Value::Patterns(
                    lists.into_iter().map(|list| list.into_iter().flatten().map(pattern).collect()).collect(),
                )
            })
        }
        Kind::Windows => {
            let windows: Option<Vec<Option<[Option<Real>; 2]>>> = map.next_value()?;
            let window = |ends: Option<[Option<Real>; 2]>| {
                let [earliest, latest] = ends.unwrap_or_default();
                [earliest.map_or(0.0, |time| time.0), latest.map_or(f64::INFINITY, |time| time.0)]
            };
            windows.map(|windows| Value::Windows(windows.into_iter().map(window).collect()))
        }
        Kind::Matrix => {
            let matrix = map.next_value::<Option<Vec<Row>>>()?.map(Distances::from_matrix).transpose();
            matrix.map_err(|error| de::Error::custom(format!("`durations`: {error}")))?.map(Value::Matrix)
        }
        Kind::PerNode => {
            let entries: Option<Vec<Option<Real>>> = map.next_value()?;
            entries.map(|entries| {
                Value::PerNode(entries.into_iter().map(|entry| entry.map_or(f64::NAN, |entry| entry.0)).collect())
            })
        }
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a graph: an object with `edges` and `sites`")]
struct Graph {
    edges: Vec<Edge>,
    #[serde(default)]
    directed: bool,
    sites: Vec<Label>,
}

impl Graph {
    fn into_network(self) -> Network {
        let mut network = Network::default();
        let mut node = |label: Label| network.node(&label.into_text());
        let edges = self
            .edges
            .into_iter()
            .map(|Edge(from, to, length)| (node(from), node(to), length.unwrap_or(1.0)))
            .collect();
        let sites = self.sites.into_iter().map(node).collect();
        (network.edges, network.sites, network.is_directed) = (edges, sites, self.directed);
        network
    }
}

struct Edge(Label, Label, Option<f64>);

impl<'de> Deserialize<'de> for Edge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(EdgeVisitor)
    }
}

struct EdgeVisitor;

impl<'de> Visitor<'de> for EdgeVisitor {
    type Value = Edge;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an edge: `[from, to, length]` or `[from, to]`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Edge, A::Error> {
        let mut end = |at: usize| list.next_element()?.ok_or_else(|| de::Error::invalid_length(at, &self));
        Ok(Edge(end(0)?, end(1)?, list.next_element()?))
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
