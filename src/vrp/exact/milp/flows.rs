//! The rules of a route as rows of an integer program, as `models/variants.md` states them.
//!
//! Each resource flows along the arcs, and is 0 on those that are not driven (Gavish and Graves, 1978; van Eijl, 1995).
//! That needs no big-M constant, and one set of arcs serves all routes of a depot.

use good_lp::{Expression, Variable, constraint, variable};

use crate::engine::milp::Program;
use crate::vrp::model::RouteGraph;
use crate::vrp::model::resources::{NO_LIMIT, Window};

/// Amounts are scaled down to at most this. A larger value keeps small amounts above the solver's tolerances, but
/// conditions the rows worse.
const LARGEST_AMOUNT: f64 = 1e5;

/// The tail and head of an arc, and the variable that says whether it is driven.
type Driven = (usize, usize, Variable);

/// The power of two by which amounts of up to `most` are divided.
fn unit_for(most: i64) -> f64 {
    (most as f64 / LARGEST_AMOUNT).log2().ceil().exp2().max(1.0)
}

/// Holds the routes on these arcs to the rules of the graph. `tag` goes into the names.
pub(super) fn constrain(graph: &RouteGraph, program: &mut Program, tag: &str, arcs: &[Driven]) {
    let mut rows = Rows { graph, program, tag, arcs };
    let length = |from, to| graph.lengths.get(from, to);
    let duration = |from, to| graph.duration(from, to);
    for (name, limit, added) in [
        ("length", graph.rules.length.limit, &length as &dyn Fn(usize, usize) -> i64),
        ("busy", graph.rules.time.limit, &duration),
    ] {
        if limit < NO_LIMIT {
            rows.accumulate(name, limit, added, |from, to| (0, limit - added(from, to)));
        }
    }
    if let Some(windows) = &graph.rules.windows {
        let Window { earliest: opens, latest: closes } = windows[0];
        let range = |from: usize, to: usize| {
            let latest = windows[from].latest.min(windows[to].latest - duration(from, to));
            ((windows[from].earliest - opens).max(0), latest - opens)
        };
        rows.accumulate("time", closes - opens, duration, range);
    }
    if graph.rules.load.capacity < NO_LIMIT {
        rows.carry();
    }
}

struct Rows<'a> {
    graph: &'a RouteGraph,
    program: &'a mut Program,
    tag: &'a str,
    arcs: &'a [Driven],
}

impl Rows<'_> {
    fn name(&self, stem: &str, nodes: &[usize]) -> String {
        nodes.iter().fold(format!("{stem}{}", self.tag), |name, &node| format!("{name}_{}", self.graph.places[node]))
    }

    fn flow(&mut self, stem: &str, from: usize, to: usize, most: f64) -> Variable {
        let name = self.name(stem, &[from, to]);
        self.program.variables.add(variable().clamp(0, most).name(name))
    }

    /// Adds the flow of a resource that is 0 at the depot, lies in a `range` at the tail of each arc, and grows by
    /// `added` along it.
    fn accumulate(
        &mut self,
        stem: &str,
        limit: i64,
        added: impl Fn(usize, usize) -> i64,
        range: impl Fn(usize, usize) -> (i64, i64),
    ) {
        let unit = unit_for(limit);
        let mut growth = vec![Expression::default(); self.graph.nodes()];
        for &(from, to, driven) in self.arcs {
            let (low, high) = range(from, to);
            if low > high {
                self.program.require(self.name(&format!("{stem}_bars"), &[from, to]), constraint!(driven <= 0));
                continue;
            }
            growth[to].add_mul(-added(from, to) as f64 / unit, driven);
            if from != 0 {
                let (low, high) = (low as f64 / unit, high as f64 / unit);
                let flow = self.flow(stem, from, to, high);
                growth[from] += flow;
                growth[to] -= flow;
                self.program
                    .require(self.name(&format!("{stem}_most"), &[from, to]), constraint!(flow <= high * driven));
                if low > 0.0 {
                    self.program
                        .require(self.name(&format!("{stem}_least"), &[from, to]), constraint!(flow >= low * driven));
                }
            }
        }
        for (customer, growth) in growth.into_iter().enumerate().skip(1) {
            self.program.require(self.name(&format!("{stem}_grows"), &[customer]), constraint!(growth >= 0));
        }
    }

    /// Adds two flows that share the capacity: what is still to be delivered, and what has been picked up.
    fn carry(&mut self) {
        let rules = &self.graph.rules;
        let nodes = self.graph.nodes();
        let unit = unit_for(rules.load.capacity);
        let mut balances = [(); 2].map(|()| vec![Expression::default(); nodes]);
        let capacity = rules.load.capacity as f64 / unit;
        for &(from, to, driven) in self.arcs {
            let may_have_taken =
                rules.pickups.is_some() && from != 0 && !(rules.has_backhauls_last() && rules.load.demands[to] > 0);
            let mut on_board = Expression::default();
            for (balance, stem, is_there, change) in
                [(0, "deliver", to != 0, -rules.load.demands[to]), (1, "taken", may_have_taken, rules.pickup(to))]
            {
                balances[balance][to].add_mul(change as f64 / unit, driven);
                if is_there {
                    let flow = self.flow(stem, from, to, capacity);
                    on_board += flow;
                    balances[balance][to] += flow;
                    balances[balance][from] -= flow;
                }
            }
            self.program.require(self.name("load", &[from, to]), constraint!(on_board <= capacity * driven));
        }
        for (stem, balances) in
            ["delivers", "takes"].into_iter().zip(balances).take(1 + usize::from(rules.pickups.is_some()))
        {
            for (customer, balance) in balances.into_iter().enumerate().skip(1) {
                self.program.require(self.name(stem, &[customer]), constraint!(balance == 0));
            }
        }
    }
}
