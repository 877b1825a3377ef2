//! An instance as a TSPLIB file, where that can hold it: with its own numbers, or with integers for Concorde and LKH.

use std::fmt::Write;

use super::restate::dimensions;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::core::scale::Scale;
use crate::formats::schema::json::row;
use crate::solver::{Instance, Problem};

/// LKH multiplies each weight by its `PRECISION` of 100, and takes half of a 32-bit integer for infinity.
const LARGEST_WEIGHT: f64 = 1e7;
const LARGEST_SUM: f64 = i32::MAX as f64;
/// Concorde solves fewer than ten nodes by a code of its own, whose weights have 15 bits.
const LARGEST_TINY_WEIGHT: f64 = i16::MAX as f64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbers {
    AsStated,
    /// Scaled to fit 32 bits. Rounding goes against the limits, so what keeps to them in the file does in the instance.
    Integers,
}

/// Whether [`Numbers::AsStated`] puts decimals into the `EDGE_WEIGHT_SECTION`.
pub(crate) fn has_decimal_weights(distances: &Distances) -> bool {
    !distances.coords().is_some_and(|(_, metric)| metric.is_whole())
        && (0..distances.nodes()).any(|from| row(distances, from).iter().any(|weight| weight.fract() > 0.0))
}

pub(crate) fn write(instance: &Instance, numbers: Numbers) -> Result<String> {
    let (distances, nodes) = (instance.distances(), 0..instance.distances().nodes());
    if let Some(field) = instance.problem().variant().or(instance.problem().timetable().service.map(|_| "service")) {
        return Err(Error::input(format!("a TSPLIB file is written without `{field}`; use JSON for this instance")));
    }
    let kind = match instance.problem() {
        Problem::Tsp(tsp) if tsp.start == tsp.end && tsp.fixed_edges.is_empty() => {
            if distances.is_symmetric() {
                "TSP"
            } else {
                "ATSP"
            }
        }
        Problem::Cvrp(_) => "CVRP",
        Problem::Orienteering(op) if op.other_end().is_none() => "OP",
        _ => {
            return Err(Error::input(
                "a TSPLIB file holds a plain round trip of tsp or op, or a cvrp; use JSON for this instance",
            ));
        }
    };
    let weights = Weights::new(instance, numbers)?;
    let id = |node: usize| match &instance.labels {
        Labels::Ids(ids) if distances.coords().is_some_and(|(_, metric)| is_tsplibs(metric)) => ids[node],
        _ => node as u64 + 1,
    };
    let section = |keyword: &str, value: &dyn Fn(usize) -> String| {
        nodes.clone().fold(format!("{keyword}\n"), |text, node| text + &format!("{} {}\n", id(node), value(node)))
    };
    let depot = |depot: usize| format!("DEPOT_SECTION\n{}\n-1\n", id(depot));
    let (keywords, sections) = match instance.problem() {
        Problem::Cvrp(cvrp) => {
            let demand = |node: usize| if node == cvrp.homes()[0] { 0.0 } else { cvrp.demands[node] };
            let demands: Vec<f64> = nodes.clone().map(demand).collect();
            let unit = Unit::of_amounts(&demands, numbers)?;
            let fleet = cvrp.vehicles.map(|vehicles| format!("VEHICLES : {vehicles}\n")).unwrap_or_default();
            (
                format!("CAPACITY : {}\n{fleet}", unit.limit(cvrp.capacity, LARGEST_SUM)),
                section("DEMAND_SECTION", &|node| unit.amount(demands[node]).to_string()) + &depot(cvrp.homes()[0]),
            )
        }
        Problem::Orienteering(op) => {
            let scores: Vec<f64> = nodes.clone().map(|node| op.score(node)).collect();
            let unit = Unit::of_amounts(&scores, numbers)?;
            (
                format!(
                    "COST_LIMIT : {}\n",
                    weights.unit.limit(op.limit, weights.forbidden.map_or(LARGEST_SUM, |it| it - 1.0))
                ),
                section("NODE_SCORE_SECTION", &|node| unit.amount(scores[node]).to_string()) + &depot(op.depot),
            )
        }
        _ => Default::default(),
    };

    let name = instance.name().unwrap_or("unnamed").replace(char::is_control, " ");
    let mut out = format!("NAME : {name}\n");
    if weights.unit.factor() != 1.0 {
        let _ = writeln!(out, "COMMENT : the distances are multiplied by {}", weights.unit.factor());
    }
    let _ = write!(out, "TYPE : {kind}\nDIMENSION : {}\n{keywords}", nodes.len());
    if let Some((metric, (points, _))) = weights.metric.zip(distances.coords()) {
        let kind = metric.to_string().to_uppercase().replace("2D", "_2D").replace("3D", "_3D");
        let _ = writeln!(out, "EDGE_WEIGHT_TYPE : {kind}");
        let place = |node: usize| points[node][..dimensions(distances)].iter().map(|at| at * weights.unit.factor());
        out += &section("NODE_COORD_SECTION", &|node| spaced(place(node)));
    } else {
        out += "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";
        let weight = |distance: f64| {
            weights.forbidden.filter(|_| distance.is_infinite()).unwrap_or(weights.unit.amount(distance))
        };
        for from in nodes.clone() {
            let _ = writeln!(out, "{}", spaced(row(distances, from).into_iter().map(weight)));
        }
    }
    Ok(out + &sections + "EOF\n")
}

fn spaced(values: impl Iterator<Item = f64>) -> String {
    values.map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

fn is_tsplibs(metric: Metric) -> bool {
    use Metric::*;
    matches!(metric, Euc2d | Euc3d | Ceil2d | Man2d | Man3d | Max2d | Max3d | Att | Geo)
}

/// How the distances are written.
struct Weights {
    /// Of the coordinates in the file. Without one there is a full matrix.
    metric: Option<Metric>,
    unit: Unit,
    /// What stands for a forbidden arc: more than any solution without one.
    forbidden: Option<f64>,
}

impl Weights {
    fn new(instance: &Instance, numbers: Numbers) -> Result<Self> {
        let (distances, nodes) = (instance.distances(), instance.distances().nodes());
        let stated = distances.coords().map(|(_, metric)| metric);
        if stated.is_some_and(is_tsplibs) {
            let unit = if numbers == Numbers::Integers { Unit::Exact(1.0) } else { Unit::Stated };
            return Ok(Self { metric: stated, unit, forbidden: None });
        }
        let (longest, has_forbidden) = if stated.is_some() {
            (distances.longest(), false)
        } else {
            (0..nodes).flat_map(|from| row(distances, from)).fold((0.0, false), |(longest, has_forbidden), distance| {
                if distance.is_finite() { (distance.max(longest), has_forbidden) } else { (longest, true) }
            })
        };
        match numbers {
            Numbers::AsStated if has_forbidden => {
                return Err(Error::input("a TSPLIB file cannot forbid an arc; use JSON for this instance"));
            }
            Numbers::AsStated => return Ok(Self { metric: None, unit: Unit::Stated, forbidden: None }),
            Numbers::Integers => {}
        }

        let legs = if matches!(instance.problem(), Problem::Cvrp(_)) { 2 * nodes } else { nodes } as f64;
        let is_tiny = nodes < 10 && matches!(instance.problem(), Problem::Tsp(_));
        let room = |largest: f64| {
            let largest = largest.min(LARGEST_SUM / legs);
            if has_forbidden { (largest - 1.0) / legs } else { largest }.floor().max(1.0)
        };
        let rooms = [LARGEST_WEIGHT, if is_tiny { LARGEST_TINY_WEIGHT } else { LARGEST_WEIGHT }].map(room);
        let unit = Unit::fitted(Scale::of_lengths(distances, &[], 1)?, longest, rooms);
        // Scaled coordinates spare a large instance its matrix.
        let metric = match (stated, dimensions(distances), instance.problem()) {
            (Some(Metric::Euclidean), 2, Problem::Orienteering(_)) => Some(Metric::Ceil2d),
            (Some(Metric::Euclidean), 2, _) => Some(Metric::Euc2d),
            _ => None,
        };
        Ok(Self { metric, unit, forbidden: has_forbidden.then(|| legs * unit.amount(longest) + 1.0) })
    }
}

/// What the numbers of one kind are multiplied by.
#[derive(Clone, Copy)]
enum Unit {
    Stated,
    /// A power of ten that makes them whole.
    Exact(f64),
    Rounded(f64),
}

impl Unit {
    fn of_amounts(amounts: &[f64], numbers: Numbers) -> Result<Self> {
        if numbers == Numbers::AsStated {
            return Ok(Self::Stated);
        }
        let room = (LARGEST_SUM / amounts.len() as f64).floor();
        Ok(Self::fitted(Scale::of_amounts(amounts)?, amounts.iter().copied().fold(0.0, f64::max), [room; 2]))
    }

    /// Exact if `largest` then fits the first room. Otherwise it fills the second.
    fn fitted(scale: Scale, largest: f64, [exact_room, rounded_room]: [f64; 2]) -> Self {
        if largest == 0.0 {
            Self::Exact(1.0)
        } else if scale.is_exact() && largest * scale.factor() <= exact_room {
            Self::Exact(scale.factor())
        } else {
            Self::Rounded((rounded_room - 0.5) / largest)
        }
    }

    fn factor(self) -> f64 {
        match self {
            Self::Stated => 1.0,
            Self::Exact(factor) | Self::Rounded(factor) => factor,
        }
    }

    fn amount(self, value: f64) -> f64 {
        match self {
            Self::Stated => value,
            Self::Exact(factor) => (value * factor).round(),
            Self::Rounded(factor) => (value * factor).ceil(),
        }
    }

    /// No sum in the file exceeds `most`, so a limit need not.
    fn limit(self, value: f64, most: f64) -> f64 {
        let nearest = (value * self.factor()).round();
        match self {
            Self::Stated => value,
            _ => (nearest - f64::from(nearest / self.factor() > value)).min(most),
        }
    }
}
