//! What a file leaves open about its problem, and amounts that are probably not the ones meant.

use super::unused::Unused;
use crate::formats::schema::{Field, Fields};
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
pub(super) fn objective(problem: &Problem) -> Option<String> {
    match problem {
        Problem::Mtsp(mtsp) => Some(format!(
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

/// An item of the input that states a field for which the problem has no use.
pub(crate) fn of_other_problem(item: Unused, field: &str, problem: &str) -> Unused {
    match Field::named(field).map_or(&[][..], |field| field.problems) {
        _ if (field, problem) == ("demands", "periodic") => item.doubted("; with --capacity the demands count"),
        [user, ..] => item.doubted(format!(", as the problem is {problem}; --problem {user} has that rule")),
        [] => item.doubted(format!(", as the problem is {problem}")),
    }
}

/// The warning for loads without a capacity, or a capacity without loads.
pub(super) fn half_a_load_rule(fields: &Fields) -> Option<String> {
    let has_loads = fields.has("demands") || fields.has("pickups");
    match (has_loads, fields.has("capacity")) {
        (true, false) => Some("there is no capacity, so a vehicle carries any load; --capacity sets one".to_owned()),
        (false, true) => Some("there are no demands, so the capacity limits nothing; --demands gives them".to_owned()),
        _ => None,
    }
}

/// The note for a CVRP whose name, like `A-n32-k5`, has a fleet that the instance lacks. The published values of the
/// set X are for an unlimited fleet.
pub(super) fn fleet_in_name(name: &str) -> Option<String> {
    let count = |rest: &str| rest.split(|sign: char| !sign.is_ascii_digit()).next()?.parse::<usize>().ok();
    let fleet = name.split("-k").skip(1).find_map(count).filter(|_| !name.starts_with("X-n"))?;
    Some(format!("the fleet is unlimited; published optima may assume {fleet} vehicles, as with --vehicles {fleet}"))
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
