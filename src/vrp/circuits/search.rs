//! Round trips as a neighbourhood for the [annealer](crate::vrp::heuristics::annealer). A problem supplies the [`Moves`], and
//! Lin-Kernighan reorders long trips as a round cools.

use rand::RngExt;

use super::rings::{Fleet, Ground};
use super::{Circuits, Objective};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::race::{Race, Random};
use crate::engine::sets::node_set::NodeSet;
use crate::tsp::graph::Fragments;
use crate::tsp::parts;
use crate::vrp::heuristics::annealer::{self, Annealer, NAME, Neighbourhood, SLICE, Schedule};

/// Shorter trips are in good order without Lin-Kernighan.
const LONG_TRIP: usize = 60;

pub(crate) trait Moves: 'static {
    fn new(ground: &Ground) -> Self
    where
        Self: Sized;

    /// Makes a solution of any fleet, breaking the limit if it must.
    fn complete(&mut self, fleet: &mut Fleet, random: &mut Random);

    /// Ruins a part of the solution, and recreates it.
    fn perturb(&mut self, fleet: &mut Fleet, random: &mut Random);

    /// What the search minimises, and the solution's cost if it is valid.
    fn assess(&self, fleet: &Fleet) -> (f64, Option<Cost>);

    /// The worsening that is worth accepting at the start of a round.
    fn temperature(&self, fleet: &Fleet) -> f64;

    /// Adjusts the weights in [`Self::assess`] between slices. The progress of a round goes from 0 to 1.
    fn adapt(&mut self, fleet: &Fleet, progress: f64);
}

pub(crate) type Search<'a> = Annealer<'a, Walk<'a>>;

/// The method `heuristic`.
pub(crate) fn run<M: Moves>(circuits: &Circuits, race: &Race) -> Result<()> {
    let ground = Ground::new(circuits, race, NAME)?;
    race.on_all_threads(|thread| new::<M>(&ground, race, thread).search(1.0));
    Ok(())
}

pub(crate) fn warm_up<M: Moves>(ground: &Ground, race: &Race) {
    annealer::warm_up(race, 20_000, || Walk::new::<M>(ground, race));
}

/// So many rounds of so many steps on every thread.
pub(crate) fn anneal<M: Moves>(ground: &Ground, race: &Race, steps: usize, rounds: usize) {
    race.on_all_threads(|thread| {
        let mut search = new::<M>(ground, race, usize::MAX / 2 + thread);
        while search.rounds < rounds {
            search.round_steps = steps;
            if !search.run_round() {
                break;
            }
        }
    });
}

pub(crate) fn new<'a, M: Moves>(ground: &'a Ground<'a>, race: &'a Race<'a>, stream: usize) -> Search<'a> {
    Annealer::new(Walk::new::<M>(ground, race), race, stream)
}

/// Builds a solution from an LP point, and improves it a little. Visits are (slot, node, value), and the legs are those of
/// the first slot.
pub(super) fn follow(
    search: &mut Search,
    mut visits: Vec<(usize, usize, f64)>,
    legs: &[(usize, usize, f64)],
    depth: u32,
) {
    let circuits = search.neighbourhood.fleet.ground.circuits;
    visits.retain(|&(slot, node, _)| node != circuits.depot(slot));
    let steps = if depth == 0 { 10 * circuits.sites.len() } else { 2 * SLICE };
    if matches!(circuits.objective, Objective::Score(_)) && circuits.costs.is_symmetric() && circuits.timing.is_none() {
        // The limit is tight, so a trip that is a little out of order loses sites. The legs know the order.
        let tries = if depth == 0 { 1 + circuits.sites.len() / 30 } else { 1 };
        for _ in 0..tries {
            search.follow(2 * steps / tries, (0.7, 1.0), |Walk { moves, fleet, race, .. }, random| {
                let least = random.random_range(0.25..0.75);
                let sites = visits.iter().filter(|visit| visit.2 > least).map(|visit| visit.1);
                let stops = thread(circuits, sites.collect(), legs, random);
                fleet.load(&[parts::improve("lin-kernighan", circuits.costs, stops, race)]);
                moves.complete(fleet, random);
            });
        }
        return;
    }
    visits.retain(|visit| visit.2 > 0.501);
    visits.sort_by(|a, b| b.2.total_cmp(&a.2));
    search.follow(steps, (0.5, 0.5), |Walk { moves, fleet, .. }, random| {
        fleet.load(&circuits.trips(Vec::new()));
        for (slot, site, _) in visits {
            fleet.insert(slot, site, fleet.cheapest_place(slot, site).1);
        }
        fleet.untangle();
        moves.complete(fleet, random);
    });
}

/// A round trip through these sites: paths of the legs with roughly the largest values, each followed by the nearest.
fn thread(circuits: &Circuits, sites: Vec<usize>, legs: &[(usize, usize, f64)], random: &mut Random) -> Vec<usize> {
    let (depot, wanted) = (circuits.depot(0), NodeSet::new(sites.iter().copied().chain([circuits.depot(0)])));
    let legs = legs.iter().filter(|&&(u, v, _)| wanted.contains(u) && wanted.contains(v));
    let mut legs: Vec<_> = legs.map(|&(u, v, value)| (u, v, value + random.random_range(0.0..0.2))).collect();
    legs.sort_by(|a, b| b.2.total_cmp(&a.2));
    // With a node to spare, no cycle closes.
    let mut paths = Fragments::new(circuits.nodes() + 1);
    legs.into_iter().for_each(|(u, v, _)| _ = paths.join(u, v));
    let (mut ends, mut stops): (Vec<usize>, _) =
        (wanted.iter().filter(|&node| paths.is_end(node)).collect(), Vec::new());
    while let Some(&end) = ends.iter().min_by_key(|&&end| circuits.costs.get(*stops.last().unwrap_or(&depot), end)) {
        stops.extend(paths.walk(end));
        ends.retain(|&other| other != end && other != paths.far_end(end));
    }
    let first = stops.iter().position(|&node| node == depot).unwrap_or(0);
    stops.rotate_left(first);
    stops.push(depot);
    stops
}

/// Has the next round start from these stops, one list per slot, already partly cooled.
pub(super) fn start_from(search: &mut Search, trips: &[Vec<usize>]) {
    let steps = 60 * search.neighbourhood.fleet.ground.circuits.sites.len();
    search.start_from(0.3, steps, |Walk { moves, fleet, .. }, random| {
        fleet.load(trips);
        moves.complete(fleet, random);
    });
}

pub(crate) struct Walk<'a> {
    race: &'a Race<'a>,
    moves: Box<dyn Moves>,
    fleet: Fleet<'a>,
    /// The progress at which long trips are next reordered.
    next_polish: f64,
}

impl<'a> Walk<'a> {
    fn new<M: Moves>(ground: &'a Ground<'a>, race: &'a Race<'a>) -> Self {
        Self { race, moves: Box::new(M::new(ground)), fleet: Fleet::new(ground), next_polish: 1.0 }
    }

    fn polish(&mut self) {
        let circuits = self.fleet.ground.circuits;
        if (0..circuits.slots()).any(|slot| self.fleet.size(slot) > LONG_TRIP)
            && circuits.nodes() > 200
            && circuits.timing.is_none()
        {
            let trips = self.fleet.trips().into_iter().map(|stops| parts::shorten(circuits.costs, stops, self.race));
            self.fleet.load(&trips.collect::<Vec<_>>());
        }
    }
}

impl Neighbourhood for Walk<'_> {
    /// Small instances do best with many short rounds, large ones with a single long one.
    fn schedule(&self) -> Schedule {
        let sites = self.fleet.ground.circuits.sites.len();
        let timed = (sites * (2 * sites).max(100), 10 + sites * sites / 8);
        Schedule { sites, cooling: 100.0, brief: 30 * sites, untimed: ((100 * sites).min(100_000), 4), timed }
    }

    fn begin(&mut self, start: Option<Vec<Route>>, _: usize, random: &mut Random) {
        self.fleet.load(&self.fleet.ground.circuits.trips(start.unwrap_or_default()));
        self.moves.complete(&mut self.fleet, random);
        self.polish();
        self.next_polish = 0.7;
    }

    fn temperature(&self) -> f64 {
        self.moves.temperature(&self.fleet)
    }

    fn adapt(&mut self, progress: f64, _: f64) {
        if progress >= self.next_polish {
            self.polish();
            self.next_polish += 0.14;
        }
        self.moves.adapt(&self.fleet, progress);
    }

    fn perturb(&mut self, random: &mut Random) {
        self.fleet.commit();
        self.moves.perturb(&mut self.fleet, random);
    }

    fn assess(&self) -> (f64, Option<Cost>) {
        self.moves.assess(&self.fleet)
    }

    fn revert(&mut self) {
        self.fleet.revert();
    }

    fn routes(&self) -> Vec<Route> {
        self.fleet.ground.circuits.solution(self.fleet.trips())
    }
}
