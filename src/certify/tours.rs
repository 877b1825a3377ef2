//! Certificates of version 1, which serve the TSP without windows.

use serde::Serialize;
use serde_json::{Value, json};

use super::outline::{Table, preorder, text};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::core::route::Shape;
use crate::engine::cutting::{Fixed, Fork};
use crate::engine::sets::node_set::NodeSet;
use crate::problems::evidence::Evidence;
use crate::solver::{self, Instance, Testimony};
use crate::tsp::exact::branch_and_cut::{Edge, Record};
use crate::tsp::exact::cuts::Row;
use crate::verify::tree::Node;

/// The most vertices that the verifier takes.
const MOST_VERTICES: usize = 5000;

pub(super) fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    let distances = instance.distances();
    let scale = instance.scale;
    let is_loose = instance.problem().shape() != Shape::CLOSED;
    if (distances.nodes() + usize::from(is_loose)) << usize::from(!distances.is_symmetric()) > MOST_VERTICES {
        return Err(Error::Unsupported(format!("a certificate takes {MOST_VERTICES} nodes, or half if asymmetric")));
    }
    let Testimony { outcome, bound, evidence } = solver::solve_certified(instance, options)?;
    let record = if let Evidence::Tour(record) = evidence { record } else { Record::default() };
    let tour = outcome.routes.first();
    let (cuts, tree) = tree(&record, bound)?;
    let document = Document {
        version: 1,
        problem: "tsp",
        nodes: distances.nodes(),
        unit: match scale.is_exact() {
            true => json!({"decimals": scale.factor().log10().round() as u8}),
            false => json!({"bits": scale.factor().log2().round() as i16}),
        },
        tour: tour.map(|route| &route.stops[..]),
        cost: tour.map(|route| route.legs().map(|(from, to)| scale.units(distances.between(from, to))).sum()),
        bound: (bound < FORBIDDEN).then_some(bound.max(0)),
        order: &record.order,
        cuts,
        tree,
    };
    Ok(Outcome { certificate: Some(text(&document)?), ..outcome })
}

#[derive(Serialize)]
struct Document<'a> {
    version: u8,
    problem: &'static str,
    nodes: usize,
    unit: Value,
    tour: Option<&'a [usize]>,
    cost: Option<Cost>,
    bound: Option<Cost>,
    order: &'a [usize],
    cuts: Vec<Value>,
    tree: Tree,
}

type Tree = Vec<Node<Multipliers, Value>>;

#[derive(Serialize)]
struct Multipliers {
    ray: bool,
    degrees: Vec<Fixed>,
    cuts: Vec<(usize, Fixed)>,
}

/// Writes the part of the search that proves the bound, as a table of cuts and a list of tree nodes.
fn tree(Record { order, log }: &Record, bound: Cost) -> Result<(Vec<Value>, Tree)> {
    let mut cuts = Table::<&Row, Value>::new();
    let mut nodes = Vec::new();
    for (taken, fork) in preorder(log, bound, 0)? {
        let mut steps = Vec::new();
        for (step, _) in taken {
            let mut written = Multipliers { ray: step.is_ray, degrees: vec![0; order.len()], cuts: Vec::new() };
            for (row, multiplier) in &step.multipliers {
                match **row {
                    Row::Degree(node) => written.degrees[node] = *multiplier,
                    _ => written.cuts.push((cuts.number(row, |row| cut(row)), *multiplier)),
                }
            }
            steps.push(written);
        }
        let branch = fork.map(|fork| match fork {
            Fork::Column(Edge(u, v), _) => json!({"edge": [u, v]}),
            Fork::Row(row) => json!({"subtour": cuts.number(row, |row| cut(row))}),
        });
        nodes.push(Node { steps, branch });
    }
    Ok((cuts.written, nodes))
}

fn cut(row: &Row) -> Value {
    let runs = |set: &NodeSet| set.runs().map(|run| json!([run.start, run.end])).collect::<Value>();
    match row {
        Row::Degree(_) => Value::Null,
        Row::Subtour(set) => json!({"subtour": runs(set)}),
        Row::Comb(sets) => {
            json!({"comb": {"handle": runs(&sets[0]), "teeth": sets[1..].iter().map(runs).collect::<Value>()}})
        }
        Row::Local(_) => {
            let sets: Value = row.weighted_sets().map(|(weight, set)| json!([weight, runs(set)])).collect();
            json!({"local": {"sets": sets, "least": row.least_crossings()}})
        }
    }
}
