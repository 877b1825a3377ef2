//! A solve whose bound can be verified, and the writing of its proof in the format of `docs/certificates.md`.
//!
//! The bound comes from the branch-and-cut tree alone: the 1-tree, the assignment search and the DPs leave no proof.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::methods;
use super::obstacles;
use super::rules::Tsp;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scene::Scene;
use crate::engine::cutting::{Entry, Fixed, Fork, Step};
use crate::engine::sets::node_set::NodeSet;
use crate::problems::method::{Method, Task};
use crate::tours::exact::branch_and_cut::{self, Edge, NAME, Record};
use crate::tours::exact::cuts::Row;
use crate::tours::graph::Graph;
use crate::tours::heuristics::groundwork::Groundwork;

/// As many as the verifier takes.
const MOST_VERTICES: usize = 5000;

pub(crate) fn require_fit(method: &Method<Tsp>, distances: &Distances) -> Result<()> {
    if !["auto", NAME].contains(&method.name.as_str()) {
        return Err(Error::Unsupported(format!("a certificate needs the method auto or {NAME}, not {}", method.name)));
    } else if distances.nodes() << usize::from(!distances.is_symmetric()) > MOST_VERTICES {
        return Err(Error::Unsupported(format!("a certificate takes {MOST_VERTICES} nodes, or half if asymmetric")));
    }
    Ok(())
}

/// The text of the proof that the record holds for this bound.
pub(crate) fn write(scene: Scene, record: &Record, bound: Cost, tour: Option<&Route>) -> Result<String> {
    let Scene { distances, scale, .. } = scene;
    let (cuts, tree) = tree(record, bound);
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
        bound: (bound < FORBIDDEN).then_some(bound),
        order: &record.order,
        cuts,
        tree,
    };
    let text = serde_json::to_string(&document).map_err(|error| Error::Internal(error.to_string()))?;
    Ok(text + "\n")
}

pub(crate) fn prove(task: &Task<Tsp>, method: &Method<Tsp>) -> Result<Record> {
    let race = task.race;
    if task.costs.nodes() <= 3 {
        methods::presolve(task, method);
        return Ok(Record::default());
    } else if let Some(cause) = obstacles::clash(task) {
        return Err(Error::Unsupported(format!("{cause}; that is plain without a certificate, and gets none")));
    }
    let graph = Graph::new(task.costs, task.rules.course());
    let edges_at = |u: usize| (0..graph.nodes()).filter(|&v| v != u && graph.cost(u, v) < FORBIDDEN).take(2).count();
    if let Some(lonely) = (0..graph.nodes()).find(|&node| edges_at(node) < 2) {
        let label = task.scene.label(graph.node_of(lonely));
        race.refute(format!("too many arcs at node {label} are forbidden"));
        let ray = Step { multipliers: vec![(Row::Degree(lonely).into(), 1)], is_ray: true, bound: FORBIDDEN };
        return Ok(Record { order: (0..graph.nodes()).collect(), log: vec![Entry { steps: vec![ray], fork: None }] });
    }
    branch_and_cut::require_room(&graph, race)?;
    graph.offer_any_tour(race);
    Ok(Groundwork::new(&graph, race, false)
        .map(|groundwork| branch_and_cut::search(&groundwork, race))
        .unwrap_or_default())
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
    tree: Vec<Node>,
}

#[derive(Serialize)]
struct Node {
    steps: Vec<Multipliers>,
    branch: Option<Value>,
}

#[derive(Serialize)]
struct Multipliers {
    ray: bool,
    degrees: Vec<Fixed>,
    cuts: Vec<(usize, Fixed)>,
}

/// The cuts, and the nodes in preorder. A node ends at its first step that proves the bound.
fn tree(Record { order, log }: &Record, bound: Cost) -> (Vec<Value>, Vec<Node>) {
    let (mut cuts, mut numbers) = (Vec::new(), FxHashMap::<&Row, usize>::default());
    let mut number = |row| {
        *numbers.entry(row).or_insert_with(|| {
            cuts.push(cut(row));
            cuts.len() - 1
        })
    };
    let (mut nodes, mut pending) = (Vec::new(), Vec::from_iter(log.first().filter(|_| bound > 0)));
    while let Some(entry) = pending.pop() {
        let closing = entry.steps.iter().position(|step| step.bound >= bound);
        let mut steps = Vec::new();
        for step in &entry.steps[..closing.map_or(entry.steps.len(), |last| last + 1)] {
            let mut written = Multipliers { ray: step.is_ray, degrees: vec![0; order.len()], cuts: Vec::new() };
            for (row, multiplier) in &step.multipliers {
                match **row {
                    Row::Degree(node) => written.degrees[node] = *multiplier,
                    _ => written.cuts.push((number(row), *multiplier)),
                }
            }
            steps.push(written);
        }
        let branch = entry.fork.as_ref().filter(|_| closing.is_none()).map(|(fork, lower)| {
            pending.extend([&log[lower + 1], &log[*lower]]);
            match fork {
                Fork::Column(Edge(u, v)) => json!({"edge": [u, v]}),
                Fork::Row(row) => json!({"subtour": number(row)}),
            }
        });
        nodes.push(Node { steps, branch });
    }
    (cuts, nodes)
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
