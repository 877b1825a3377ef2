//! The flow model, as `models/collector.md` states it.

use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint, variable};

use super::haul::{Haul, Load};
use super::heuristics::iterated;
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

pub(super) fn run(haul: &Haul, race: &Race) -> Result<()> {
    milp::require_room(race, NAME, 4 * haul.nodes().pow(2))?;
    iterated::warm_up(haul, race);
    let (program, model) = Flow::formulate(haul);
    milp::solve(race, NAME, program, &model);
    Ok(())
}

/// With a place for each site instead of the lazy constraints.
pub(super) fn compact(haul: &Haul) -> Program {
    let (mut program, flow) = Flow::formulate(haul);
    let steps = haul.sites().map(|site| (site, haul.places[site].to_string(), 1.0));
    program.accumulate(
        "place",
        steps,
        haul.sites().len() as f64,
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
    haul: &'a Haul<'a>,
    arcs: Vec<Arc>,
    /// The load that 1 stands for.
    unit: f64,
}

impl<'a> Flow<'a> {
    fn formulate(haul: &'a Haul<'a>) -> (Program, Self) {
        let (nodes, total) = (haul.nodes(), haul.total_load());
        let unit = (total as f64 / LARGEST_LOAD).log2().ceil().exp2().max(1.0);
        let scaled = |load: Load| load as f64 / unit;
        let (mut variables, mut objective, mut constraints) =
            (ProblemVariables::new(), Expression::default(), Vec::new());
        let (mut arcs, mut sums) = (Vec::new(), vec![[(); 3].map(|()| Expression::default()); nodes]);
        let pairs = (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to)));
        for (from, to) in pairs.filter(|&(from, to)| (from != to || nodes == 1) && haul.cost(from, to) < FORBIDDEN) {
            let name = haul.name_of(from, to);
            let driven = variables.add(variable().binary().name(format!("x_{name}")));
            let carried = variables.add(variable().clamp(0, scaled(total)).name(format!("load_{name}")));
            let least = if to == 0 {
                total
            } else if from == 0 {
                haul.weights[0]
            } else {
                haul.weights[0] + haul.weights[from]
            };
            let most = if from == 0 {
                haul.weights[0]
            } else if to == 0 {
                total
            } else {
                total - haul.weights[to]
            };
            constraints.extend([
                constraint!(carried >= scaled(least) * driven).set_name(format!("least_{name}")),
                constraint!(carried <= scaled(most) * driven).set_name(format!("most_{name}")),
            ]);
            objective.add_mul(haul.cost(from, to) as f64 * unit / f64::from(haul.shift).exp2(), carried);
            sums[from][0] += driven;
            sums[to][1] += driven;
            sums[from][2] += carried;
            sums[to][2] -= carried;
            arcs.push(Arc { from, to, driven, carried });
        }
        for (node, [leaving, entering, gained]) in sums.into_iter().enumerate() {
            let name = |row: &str| format!("{row}_{}", haul.places[node]);
            constraints.extend([
                constraint!(leaving == 1).set_name(name("leave")),
                constraint!(entering == 1).set_name(name("enter")),
            ]);
            constraints.extend(
                (node != 0).then(|| constraint!(gained == scaled(haul.weights[node])).set_name(name("collect"))),
            );
        }
        (Program { variables, objective, constraints }, Self { haul, arcs, unit })
    }

    fn driven(&self, values: &Values) -> Vec<(usize, usize, f64)> {
        let valued = self.arcs.iter().map(|arc| (arc.from, arc.to, values.of(arc.driven)));
        valued.filter(|&(.., value)| value > 1e-9).collect()
    }
}

impl LazyModel for Flow<'_> {
    /// The flow rules out only the subtours that have some weight, and those weakly.
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let subtours =
            light_cuts(&Support::merged(self.haul.nodes(), self.driven(values)), 2.0 - 1e-4).into_iter().map(|set| {
                let inside = self.arcs.iter().filter(|arc| set.contains(arc.from) && set.contains(arc.to));
                constraint!(inside.map(|arc| arc.driven).sum::<Expression>() <= (set.len() - 1) as f64)
            });
        subtours.collect()
    }

    fn routes(&self, values: &Values) -> Vec<Route> {
        let mut next = vec![0; self.haul.nodes()];
        self.driven(values).into_iter().for_each(|(from, to, _)| next[from] = to);
        let order = std::iter::successors(Some(next[0]), |&site| Some(next[site]));
        self.haul.routes(&order.take(self.haul.sites().len()).collect::<Vec<_>>())
    }

    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)> {
        let (mut leaving, mut from, mut load) = (vec![(0, 0); self.haul.nodes()], 0, 0);
        for to in self.haul.order(&routes[0].stops).into_iter().chain([0]) {
            load += self.haul.weights[from];
            (leaving[from], from) = ((to, load), to);
        }
        let driven = self.arcs.iter().filter(|arc| leaving[arc.from].0 == arc.to);
        driven.flat_map(|arc| [(arc.driven, 1.0), (arc.carried, leaving[arc.from].1 as f64 / self.unit)]).collect()
    }
}
