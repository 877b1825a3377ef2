//! From the given fields to the problem that they pose, with the defaults that depend on the instance.

use super::fields::{FIELDS, has_field};
use super::given::{Fields, get, take};
use super::member::{is_whole, missing};
use super::problems::Members;
use super::value::Value;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::problems::collector::Collector;
use crate::problems::cvrp::Cvrp;
use crate::problems::latency::Latency;
use crate::problems::mtsp::Mtsp;
use crate::problems::op::Orienteering;
use crate::problems::pctsp::Pctsp;
use crate::problems::periodic::Periodic;
use crate::problems::trips::Trips;
use crate::problems::tsp::Tsp;
use crate::solver::Problem;

/// A speed becomes a matrix, and one of more nodes would take gigabytes.
const MOST_TIMED_NODES: usize = 10_000;

impl Fields {
    /// The problem of this name, which takes out the fields that it uses. A file may pose a problem that is not its
    /// own, so the fields of other problems are no error, and stay.
    pub(crate) fn pose(&mut self, name: &str, distances: &Distances) -> Result<Problem> {
        if name != "tsp" && take!(self, "fixed_edges", Edges).is_some_and(|edges| !edges.is_empty()) {
            return Err(Error::input(format!("the instance has fixed edges, which the problem {name} does not model")));
        }
        if has_field(name, "speed") {
            self.convert_speed(distances)?;
        }
        let problem: Problem = match name {
            "tsp" => self.tsp()?.into(),
            "op" => Orienteering::take_from(self.with_home("depot"))?.into(),
            "pctsp" => Pctsp::take_from(self.with_home("depot"))?.into(),
            "mtsp" => self.mtsp()?.into(),
            "cvrp" => self.cvrp(distances.nodes())?.into(),
            "trips" => self.trips()?.into(),
            "collector" => Collector::take_from(self.with_ends())?.into(),
            "latency" => Latency::take_from(self.with_home("start"))?.into(),
            _ => self.periodic()?.into(),
        };
        self.drop_moot(&problem);
        Ok(problem)
    }

    /// Drops what says nothing that the problem lacks: its own ends under other names, and rules that are switched off.
    fn drop_moot(&mut self, problem: &Problem) {
        let (start, end) = problem.ends(0);
        let is_moot = |&(name, value): &(&str, &Value)| match value {
            Value::Node(node) => *node == if name == "end" { end } else { start },
            Value::Nodes(nodes) => *nodes == [start],
            Value::Switch(is_on) => !is_on,
            _ => false,
        };
        let moot: Vec<&str> = self.iter().filter(is_moot).map(|(name, _)| name).collect();
        moot.into_iter().for_each(|name| _ = self.take(name));
    }

    /// Replaces a speed by the travel times that it gives.
    fn convert_speed(&mut self, distances: &Distances) -> Result<()> {
        let Some(speed) = take!(self, "speed", Number) else { return Ok(()) };
        let nodes = distances.nodes();
        if self.has("durations") {
            return Err(Error::input("give `speed` or `durations`, not both"));
        } else if !speed.is_finite() || speed <= 0.0 {
            return Err(Error::input(format!("`speed` is {speed}, but must be more than 0")));
        } else if speed == 1.0 {
            return Ok(());
        } else if nodes > MOST_TIMED_NODES {
            return Err(Error::input(format!("`speed` takes at most {MOST_TIMED_NODES} nodes")));
        }
        distances.roads().iter().for_each(|roads| (0..nodes).for_each(|from| roads.fill_row(from)));
        let times = (0..nodes * nodes).map(|at| distances.between(at / nodes, at % nodes) / speed);
        self.set("durations", Value::Matrix(Distances::from_square(nodes, times.collect())?));
        Ok(())
    }

    /// Unless this field is given, it gets the node that another field names as the depot or the start.
    fn with_home(&mut self, name: &'static str) -> &mut Self {
        self.fill(name, Value::Node(self.home()));
        self
    }

    /// Unless an end is given, the route returns to its start.
    fn with_ends(&mut self) -> &mut Self {
        let start = get!(self, "start", Node).unwrap_or(self.home());
        self.fill("start", Value::Node(start));
        self.fill("end", Value::Node(start));
        self
    }

    fn depots(&self) -> Vec<usize> {
        get!(self, "depots", Nodes).unwrap_or_else(|| vec![self.home()])
    }

    /// A depot's entry in a list of whole numbers may be anything. One that is no whole number becomes 0.
    fn clear_depots(&mut self, depots: &[usize]) {
        for field in FIELDS.iter().filter(|field| field.is_whole) {
            let Some(Value::PerNode(values)) = self.get(field.name) else { continue };
            let cleared =
                |(node, &value): (usize, &f64)| if !is_whole(value) && depots.contains(&node) { 0.0 } else { value };
            self.set(field.name, Value::PerNode(values.iter().enumerate().map(cleared).collect()));
        }
    }

    fn tsp(&mut self) -> Result<Tsp> {
        let has_end = self.has("end");
        let tsp = Tsp::take_from(self.with_ends())?;
        if tsp.free_start && !tsp.open && !has_end {
            return Err(Error::input("`free_start` needs `open` or `end`"));
        }
        Ok(tsp)
    }

    fn mtsp(&mut self) -> Result<Mtsp> {
        if !self.has("depots") {
            return Err(Error::input("the problem mtsp needs the field `depots`, or the flag --agents or --depots"));
        }
        Mtsp::take_from(self)
    }

    fn cvrp(&mut self, nodes: usize) -> Result<Cvrp> {
        let depots = self.depots();
        let &depot = depots.first().ok_or_else(|| Error::input("`depots` is empty"))?;
        if depots.iter().all(|&other| other == depot) {
            self.take("depots");
        }
        self.fill("demands", Value::PerNode(vec![0.0; nodes]));
        self.fill("capacity", Value::Number(self.total_load()));
        // A `depot` that `depots` overrules stays among the fields, so that the user is told of it.
        let overruled = self.take("depot");
        self.set("depot", Value::Node(depot));
        let cvrp = Cvrp::take_from(self)?;
        overruled.into_iter().for_each(|depot| self.set("depot", depot));
        Ok(cvrp)
    }

    /// A capacity with which one vehicle can carry all that there is.
    fn total_load(&self) -> f64 {
        let loads = [get!(self, "demands", PerNode), get!(self, "pickups", PerNode)].into_iter().flatten().flatten();
        loads.filter(|load| (0.0..f64::INFINITY).contains(load)).fold(0.0, |sum, load| sum + load.ceil())
    }

    fn trips(&mut self) -> Result<Trips> {
        let depot = get!(self, "depot", Node).unwrap_or(self.home());
        self.clear_depots(&[depot]);
        Trips::take_from(self.with_home("depot"))
    }

    fn periodic(&mut self) -> Result<Periodic> {
        let depots = self.depots();
        self.clear_depots(&depots);
        self.set("depots", Value::Nodes(depots));
        let has_visits = self.has("revisit") || self.has("patterns");
        // Demands count only with a capacity. Without one they stay among the fields, so that the user is told of them.
        let uncounted = if self.has("capacity") { None } else { self.take("demands") };
        let periodic = Periodic::take_from(self)?;
        uncounted.into_iter().for_each(|demands| self.set("demands", demands));
        if has_visits { Ok(periodic) } else { Err(missing("periodic", "revisit")) }
    }
}
