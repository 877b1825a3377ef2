//! What a file leaves open about its problem, and amounts that are probably not the ones meant.

use super::fields::Fields;
use crate::problems::data::MOST_AGENTS;
use crate::solver::Problem;

/// The `depots` of so many agents that share one.
pub(crate) fn agents_at(depot: usize, agents: usize) -> Result<Vec<usize>, String> {
    if (1..=MOST_AGENTS).contains(&agents) {
        return Ok(vec![depot; agents]);
    }
    Err(format!("there are {agents} agents, but there must be from 1 to {MOST_AGENTS}"))
}

/// Says which objective is taken, for a file whose kind is in use with two.
pub(crate) fn objective(problem: &Problem, fields: &Fields) -> Option<String> {
    match problem {
        Problem::Mtsp(mtsp) if !fields.has("objective") => Some(format!(
            "this is read as an mtsp of {} agents whose objective is min-max, the longest tour; \
             --objective minsum takes the total",
            mtsp.depots.len()
        )),
        Problem::Latency(latency) if latency.return_leg => {
            Some("the latency counts the return leg, the arrival back at the start".to_owned())
        }
        Problem::Latency(_) => {
            Some("the latency leaves out the return to the start; --return-leg counts it, as many papers do".to_owned())
        }
        _ => None,
    }
}

/// Loads that have been through a `float32`, written in full or with the eight digits that tell those apart.
pub(crate) fn single_precision(problem: &Problem) -> Option<String> {
    let Problem::Cvrp(cvrp) = problem else { return None };
    let demands =
        cvrp.demands.iter().enumerate().filter(|&(node, _)| !cvrp.homes().contains(&node)).map(|(_, &demand)| demand);
    let mut loads = demands.chain([cvrp.capacity]);
    let is_single = |load: f64| f64::from(load as f32) == load || (load as f32).to_string() == load.to_string();
    let digits = |load: f64| load.to_string().trim_start_matches(['0', '.']).replace('.', "").len();
    let is_blurred = |load: &f64| load.fract() != 0.0 && digits(*load) >= 8;
    let blurred = loads.clone().find(is_blurred).filter(|_| loads.all(is_single))?;
    Some(format!(
        "loads like {blurred} look like float32 values, whose rounding can put a full load over the capacity; \
         they are taken as they stand, so give the demands and the capacity as whole numbers or exact decimals"
    ))
}
