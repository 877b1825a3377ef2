//! The MILP is the single-commodity flow model that `models/collector.md` states.

use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint, variable};

use super::heuristics::iterated;
use super::latency_model::{LatencyModel, Load};
use crate::core::costs::FORBIDDEN;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::graphs::mincut::light_cuts;
use crate::engine::graphs::support::Support;
use crate::engine::milp::{self, LazyModel, Program, Values};
use crate::engine::race::Race;

pub(super) const NAME: &str = "milp";

/// Larger loads are scaled down to this, so that HiGHS's tolerance on an arc lets no real load through.
const LARGEST_LOAD: f64 = 4096.0;
/// A subtour cut must be violated by this much, so that the LP's rounding errors do not bring it back.
const SUBTOUR_VIOLATION: f64 = 1e-4;

pub(super) fn run(model: &LatencyModel, race: &Race) -> Result<()> {
    milp::require_room(race, NAME, 4 * model.nodes().pow(2))?;
    iterated::warm_up(model, race);
    let (program, flow) = Flow::formulate(model);
    milp::solve(race, NAME, program, &flow);
    Ok(())
}

/// Builds a compact program, which has a position for each customer instead of the lazy constraints.
pub(super) fn compact(model: &LatencyModel) -> Program {
    let (mut program, flow) = Flow::formulate(model);
    let steps = model.customers().map(|customer| (customer, model.places[customer].to_string(), 1.0));
    program.accumulate(
        "place",
        steps,
        model.customers().len() as f64,
        flow.arcs.iter().map(|arc| (arc.from, arc.to, arc.driven)),
    );
    program
}

struct Arc {
    from: usize,
    to: usize,
    driven: Variable,
    carried: Variable,
}

struct Flow<'a> {
    model: &'a LatencyModel<'a>,
    arcs: Vec<Arc>,
    /// One unit of flow stands for this load.
    unit: f64,
}

impl<'a> Flow<'a> {
    fn formulate(model: &'a LatencyModel<'a>) -> (Program, Self) {
        let nodes = model.nodes();
        let total = model.total_load();
        let unit = (total as f64 / LARGEST_LOAD).log2().ceil().exp2().max(1.0);
        let scaled = |load: Load| load as f64 / unit;
        let mut variables = ProblemVariables::new();
        let mut objective = Expression::default();
        let mut constraints = Vec::new();
        let mut arcs = Vec::new();
        let mut sums = vec![[(); 3].map(|()| Expression::default()); nodes];
        let pairs = (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to)));
        for (from, to) in pairs.filter(|&(from, to)| (from != to || nodes == 1) && model.cost(from, to) < FORBIDDEN) {
            let name = model.name_of(from, to);
            let driven = variables.add(variable().binary().name(format!("x_{name}")));
            let carried = variables.add(variable().clamp(0, scaled(total)).name(format!("load_{name}")));
            let least = if to == 0 {
                total
            } else if from == 0 {
                model.weights[0]
            } else {
                model.weights[0] + model.weights[from]
            };
            let most = if from == 0 {
                model.weights[0]
            } else if to == 0 {
                total
            } else {
                total - model.weights[to]
            };
            constraints.extend([
                constraint!(carried >= scaled(least) * driven).set_name(format!("least_{name}")),
                constraint!(carried <= scaled(most) * driven).set_name(format!("most_{name}")),
            ]);
            objective.add_mul(model.cost(from, to) as f64 * unit / f64::from(model.shift).exp2(), carried);
            sums[from][0] += driven;
            sums[to][1] += driven;
            sums[from][2] += carried;
            sums[to][2] -= carried;
            arcs.push(Arc { from, to, driven, carried });
        }
        for (node, [leaving, entering, gained]) in sums.into_iter().enumerate() {
            let name = |row: &str| format!("{row}_{}", model.places[node]);
            constraints.extend([
                constraint!(leaving == 1).set_name(name("leave")),
                constraint!(entering == 1).set_name(name("enter")),
            ]);
            constraints.extend(
                (node != 0).then(|| constraint!(gained == scaled(model.weights[node])).set_name(name("collect"))),
            );
        }
        (Program { variables, objective, constraints }, Self { model, arcs, unit })
    }

    fn driven(&self, values: &Values) -> Vec<(usize, usize, f64)> {
        let valued = self.arcs.iter().map(|arc| (arc.from, arc.to, values.of(arc.driven)));
        valued.filter(|&(.., value)| value > 1e-9).collect()
    }
}

impl LazyModel for Flow<'_> {
    /// The flow rules out only the subtours that have some weight, and those weakly.
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let subtours = light_cuts(&Support::merged(self.model.nodes(), self.driven(values)), 2.0 - SUBTOUR_VIOLATION)
            .into_iter()
            .map(|set| {
                let inside = self.arcs.iter().filter(|arc| set.contains(arc.from) && set.contains(arc.to));
                constraint!(inside.map(|arc| arc.driven).sum::<Expression>() <= (set.len() - 1) as f64)
            });
        subtours.collect()
    }

    fn routes(&self, values: &Values) -> Vec<Route> {
        let mut next = vec![0; self.model.nodes()];
        self.driven(values).into_iter().for_each(|(from, to, _)| next[from] = to);
        let order = std::iter::successors(Some(next[0]), |&customer| Some(next[customer]));
        self.model.routes(&order.take(self.model.customers().len()).collect::<Vec<_>>())
    }

    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)> {
        let mut leaving = vec![(0, 0); self.model.nodes()];
        let mut from = 0;
        let mut load = 0;
        for to in self.model.order(&routes[0].stops).into_iter().chain([0]) {
            load += self.model.weights[from];
            (leaving[from], from) = ((to, load), to);
        }
        let driven = self.arcs.iter().filter(|arc| leaving[arc.from].0 == arc.to);
        driven.flat_map(|arc| [(arc.driven, 1.0), (arc.carried, leaving[arc.from].1 as f64 / self.unit)]).collect()
    }
}
