//! What can be said without a search: plain causes of infeasibility, and a first bound.

use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::scene::Scene;
use crate::engine::race::Race;
use crate::fleets::circuits::Circuits;
use crate::fleets::circuits::reach::{Reach, shortest_paths};
use crate::fleets::circuits::rings::Ground;
use crate::fleets::rules::NO_LIMIT;
use crate::tours::parts;

pub(crate) const NAME: &str = "nearest neighbours";
/// The causes take shortest paths and a TSP proof, which is quick up to these sizes.
const EXAMINED_NODES: usize = 3000;
const DAILY_SITES: usize = 100;

/// Each visit that is due costs its service, and at least the way from the site's nearest neighbour.
pub(crate) fn bound(ground: &Ground) -> Cost {
    let circuits = ground.circuits;
    let least =
        |site: usize| circuits.rules.time.service[site] + ground.near.at(site).next().map_or(0, |(_, cost)| cost);
    circuits.sites.iter().map(|&site| (circuits.days / circuits.revisit[site]) as Cost * least(site)).sum()
}

pub(crate) fn obstacle(circuits: &Circuits, limit: Option<f64>, scene: Scene, race: &Race) -> Option<String> {
    if circuits.nodes() * circuits.agents().isqrt() > EXAMINED_NODES {
        return None;
    }
    let shortfall =
        |need: Cost| format!("{}, the limit is {}", scene.scale.value(need), limit.unwrap_or(f64::INFINITY));
    let reaches = Reach::of_agents(circuits, race.stop())?;
    for &site in circuits.sites.iter().filter(|&&site| circuits.revisit[site] <= circuits.days) {
        match Reach::least(&reaches, site) {
            FORBIDDEN.. => return Some(format!("no trip can reach site {} and return", scene.label(site))),
            need if need > circuits.limit() => {
                return Some(format!("a trip to site {} needs {}", scene.label(site), shortfall(need)));
            }
            _ => {}
        }
    }

    let daily = circuits.sites.iter().copied().filter(|&site| circuits.revisit[site] == 1);
    let stops: Vec<usize> = daily.chain([circuits.depots[0]]).collect();
    let is_quick = (3..=DAILY_SITES).contains(&stops.len()) && circuits.nodes() <= EXAMINED_NODES / 10;
    if circuits.agents() > 1 || circuits.limit() == NO_LIMIT || !is_quick {
        return None;
    }
    // A day's trip may pass other sites on its way, so the daily sites are joined by shortest paths. Service is split
    // off at the ends of each path, which keeps symmetric costs symmetric.
    let paths = |&from: &usize| {
        let out = shortest_paths(circuits, from, |from, to| circuits.leg(from, to), race.stop())?;
        let home = circuits
            .sites
            .iter()
            .chain([&from])
            .map(|&last| out[last] + circuits.leg(last, circuits.depots[0]))
            .min()?;
        let path = |&to: &usize| if to == circuits.depots[0] { home } else { out[to] };
        Some(
            stops
                .iter()
                .map(|to| {
                    if path(to) < FORBIDDEN && *to != from {
                        path(to) - circuits.rules.time.service[*to]
                    } else {
                        FORBIDDEN
                    }
                })
                .collect(),
        )
    };
    let table: Vec<Vec<Cost>> = stops.iter().map(paths).collect::<Option<_>>()?;
    let service: Cost = stops.iter().map(|&site| circuits.rules.time.service[site]).sum();
    let need = service + parts::solve_whole(&Costs::from_table(&table)?, race, &|_| ());
    (circuits.limit() < need && need < FORBIDDEN).then(|| format!("the sites due every day need {}", shortfall(need)))
}
