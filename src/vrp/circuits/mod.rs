//! Round trips that choose their sites: the structure that orienteering, periodic and multi-agent routing share.
//!
//! A problem describes itself as [`Circuits`], and gets an integer program, a branch-and-cut and the ground for its
//! local search. A *slot* is one agent on one day, and makes at most one trip. Slots are numbered day by day, so that
//! the slots of consecutive days are a range.

pub(crate) mod branch_and_cut;
pub(crate) mod calendar;
pub(crate) mod columns;
pub(crate) mod cuts;
pub(crate) mod model;
pub(crate) mod reach;
pub(crate) mod rings;
mod roster;
pub(crate) mod search;
pub(crate) mod tables;
mod timing;

use std::ops::Range;

use self::calendar::Calendar;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::route::{Route, Shape};
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::vrp::model::resources::{Load, NO_LIMIT, RouteRules};
use crate::vrp::territory::{Ends, Territory};

#[derive(Clone)]
pub(crate) struct Circuits<'a> {
    pub(crate) costs: &'a Costs<'a>,
    /// One per agent.
    pub(crate) depots: Vec<usize>,
    /// The node that a return to the depot stands for, where the one trip is a path. It is no site.
    pub(crate) end: Option<usize>,
    /// Whether routes leave out the return, which the costs then make free.
    pub(crate) is_open: bool,
    pub(crate) days: usize,
    /// The nodes that are no depot, ascending.
    pub(crate) sites: Vec<usize>,
    /// Per node. No site is visited twice on one day.
    pub(crate) calendars: Vec<Calendar>,
    /// A trip's cost is its time.
    pub(crate) rules: RouteRules,
    /// Rules on the time, where that is not the cost. The `limits` are then limits on it. Only the tables, the integer program,
    /// the priced trips and the schedule's local search heed it.
    pub(crate) timing: Option<RouteRules>,
    /// Empty, or for each slot a limit on the time of its own, which is no more than the rules'. `None` makes no trip.
    pub(crate) limits: Vec<Option<Cost>>,
    /// Whether the objective has the trips' service as well as their travel.
    pub(crate) charges_service: bool,
    pub(crate) objective: Objective,
    pub(crate) allows_idle: bool,
    /// Whether routes name their day, and idle ones are left out.
    pub(crate) is_schedule: bool,
}

#[derive(Clone)]
pub(crate) enum Objective {
    /// The total cost of the trips.
    Total,
    /// The cost of the dearest trip.
    Longest,
    /// Less the scores of the nodes on the one trip, the depot's included.
    Score(Vec<Cost>),
    /// The cost of the one trip, and the penalties of the sites that it leaves out.
    Penalised(Prizes),
}

#[derive(Clone, Default)]
pub(crate) struct Prizes {
    /// One per node, and nothing at the depot.
    pub(crate) penalties: Vec<Cost>,
    pub(crate) prizes: Vec<i64>,
    /// The least that the prizes on the trip add up to.
    pub(crate) quota: i64,
}

impl Objective {
    /// Whether there is one trip, which chooses its sites freely. The one without sites has been offered before any search.
    pub(crate) fn is_selective(&self) -> bool {
        matches!(self, Self::Score(_) | Self::Penalised(_))
    }
}

impl<'a> Circuits<'a> {
    /// One day on which every site is visited, without service or limit.
    pub(crate) fn new(costs: &'a Costs<'a>, depots: Vec<usize>, objective: Objective) -> Self {
        let nodes = costs.nodes();
        let sites = (0..nodes).filter(|node| !depots.contains(node)).collect();
        Self {
            costs,
            depots,
            end: None,
            is_open: false,
            timing: None,
            days: 1,
            sites,
            calendars: vec![Calendar::every(1, 1); nodes],
            limits: Vec::new(),
            charges_service: true,
            rules: RouteRules::none(nodes),
            allows_idle: true,
            is_schedule: false,
            objective,
        }
    }

    /// On the cost of each trip.
    #[inline]
    pub(crate) fn limit(&self) -> Cost {
        self.rules.time.limit.min(self.rules.length.limit)
    }

    /// `None` if the agent is absent.
    #[inline]
    pub(crate) fn limit_of(&self, slot: usize) -> Option<Cost> {
        self.stated_limit(slot).map(|limit| if self.timing.is_some() { NO_LIMIT } else { limit })
    }

    /// As [`Self::limit_of`], but on the time even where that is not the cost.
    #[inline]
    pub(crate) fn stated_limit(&self, slot: usize) -> Option<Cost> {
        self.limits
            .get(slot)
            .copied()
            .unwrap_or_else(|| Some(self.timing.as_ref().map_or(self.limit(), |timing| timing.time.limit)))
    }

    pub(crate) fn bounty(&self) -> Option<&Prizes> {
        if let Objective::Penalised(bounty) = &self.objective { Some(bounty) } else { None }
    }

    /// Whether a trip may be turned round.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.costs.is_symmetric() && self.timing.as_ref().is_none_or(RouteRules::are_symmetric)
    }

    /// A slot's trips to some sites, under all rules. `None` if stopped.
    pub(crate) fn territory(&self, slot: usize, sites: &[usize], stop: &Stop) -> Option<Territory> {
        let mut rules =
            RouteRules { load: self.rules.load.clone(), ..self.timing.as_ref().unwrap_or(&self.rules).clone() };
        (rules.time.limit, rules.length.limit) = (self.stated_limit(slot).unwrap_or(0), NO_LIMIT);
        Territory::new(self.costs, &rules, Ends { start: self.depot(slot), end: Some(self.depot(slot)) }, sites, stop)
    }

    /// Whether the slot may visit the site, whatever that costs.
    #[inline]
    pub(crate) fn serves(&self, slot: usize, site: usize) -> bool {
        self.limit_of(slot).is_some() && self.calendars[site].is_open(slot / self.agents())
    }

    /// What a visit adds to the objective besides travel.
    #[inline]
    pub(crate) fn charge(&self, node: usize) -> Cost {
        if self.charges_service { self.rules.time.service[node] } else { 0 }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.costs.nodes()
    }

    pub(crate) fn agents(&self) -> usize {
        self.depots.len()
    }

    pub(crate) fn slots(&self) -> usize {
        self.days * self.agents()
    }

    pub(crate) fn depot(&self, slot: usize) -> usize {
        self.depots[slot % self.agents()]
    }

    pub(crate) fn slots_of(&self, days: Range<usize>) -> Range<usize> {
        days.start * self.agents()..days.end * self.agents()
    }

    /// How many visits the runs of all sites count together.
    pub(crate) fn run_terms(&self) -> usize {
        let calendars = self.sites.iter().map(|&site| &self.calendars[site]);
        calendars.flat_map(Calendar::runs).map(|run| run.len() * self.agents()).sum()
    }

    /// The cost of going to a node and serving it.
    #[inline]
    pub(crate) fn leg(&self, from: usize, to: usize) -> Cost {
        self.costs.get(from, to) + self.rules.time.service[to]
    }

    /// What it adds to serve a site on the way between two nodes.
    #[inline]
    pub(crate) fn detour(&self, from: usize, site: usize, to: usize) -> Cost {
        self.leg(from, site) + self.costs.get(site, to) - self.costs.get(from, to)
    }

    /// Of a trip, which may take any number of forbidden arcs.
    pub(crate) fn cost(&self, stops: &[usize]) -> i128 {
        stops.windows(2).map(|leg| i128::from(self.leg(leg[0], leg[1]))).sum()
    }

    /// Whether a slot's trip, with these stops, can take on a site that adds so much to its cost.
    pub(crate) fn has_room(&self, slot: usize, stops: &[usize], site: usize, added: Cost) -> bool {
        let Load { demands, capacity } = &self.rules.load;
        self.limit_of(slot).is_some_and(|limit| self.cost(stops) + i128::from(added) <= limit.into())
            && stops.iter().chain([&site]).map(|&stop| demands[stop]).sum::<i64>() <= *capacity
    }

    /// No valid trip costs more.
    fn dearest_trip(&self) -> Cost {
        let nodes = self.sites.iter().chain(&self.depots).copied();
        let dearest = |from| nodes.clone().map(|to| self.leg(from, to)).filter(|&cost| cost < FORBIDDEN).max();
        nodes.clone().filter_map(dearest).sum()
    }

    /// The solution in which each slot has these stops.
    pub(crate) fn solution(&self, trips: impl IntoIterator<Item = Vec<usize>>) -> Vec<Route> {
        let routes = trips.into_iter().enumerate().map(|(slot, mut stops)| {
            if let Some((last, end)) = stops.last_mut().zip(self.end) {
                *last = end;
            }
            stops.truncate(stops.len() - usize::from(self.is_open));
            let (day, agent) = (Some(slot / self.agents()), Some(slot % self.agents()));
            match self.objective {
                _ if self.objective.is_selective() => Some(Route::new(stops)),
                _ if self.is_schedule => (stops.len() > 2).then(|| Route { day, agent, ..Route::new(stops) }),
                _ => Some(Route { agent, ..Route::new(stops) }),
            }
        });
        routes.flatten().collect()
    }

    /// The stops of each slot in a valid solution.
    pub(crate) fn trips(&self, routes: Vec<Route>) -> Vec<Vec<usize>> {
        let mut trips: Vec<Vec<usize>> = (0..self.slots()).map(|slot| vec![self.depot(slot); 2]).collect();
        for route in routes {
            let trip = &mut trips[route.day.unwrap_or(0) * self.agents() + route.agent.unwrap_or(0)];
            trip.splice(1..1, Shape::from_start(self.is_open).sites(&route).iter().copied());
        }
        trips
    }

    /// The slot before this one on its day that has the same depot and limit. The two could swap their trips.
    fn twin(&self, slot: usize) -> Option<usize> {
        let terms = |slot: usize| (self.depot(slot), self.stated_limit(slot));
        (slot - slot % self.agents()..slot).rev().find(|&other| terms(other) == terms(slot))
    }

    /// The slots of a day, in groups of twins.
    pub(crate) fn teams(&self, day: usize) -> Vec<Vec<usize>> {
        let mut teams: Vec<Vec<usize>> = Vec::new();
        for slot in self.slots_of(day..day + 1) {
            match self.twin(slot).and_then(|twin| teams.iter_mut().find(|team| team.last() == Some(&twin))) {
                Some(team) => team.push(slot),
                None => teams.push(vec![slot]),
            }
        }
        teams
    }

    /// The same, but with one of each two schedules that mirror each other in time, if the mirror of any is as good.
    ///
    /// A run in the very middle of the horizon has a visit in its later half, in a schedule or in its mirror. It is asked of the
    /// site that this is likely to matter most for: one with a short run, far from where the agents pass every day.
    /// A certificate has no such argument.
    fn oriented(&self, race: &Race) -> Self {
        let mut oriented = self.clone();
        let revisit = |site: usize| self.calendars[site].revisit();
        let is_mirrored = self.limits.is_empty()
            && !race.options.certificate
            && self.sites.iter().all(|&site| self.calendars[site] == Calendar::every(revisit(site), self.days));
        let daily: Vec<usize> =
            self.sites.iter().copied().filter(|&site| revisit(site) == 1).chain(self.depots.iter().copied()).collect();
        let remoteness = |site: usize| daily.iter().map(|&node| self.costs.get(node, site)).min();
        let central = self.sites.iter().copied().filter(|&site| {
            is_mirrored && (2..=self.days).contains(&revisit(site)) && (self.days - revisit(site)).is_multiple_of(2)
        });
        if let Some(site) = central.min_by_key(|&site| (revisit(site), std::cmp::Reverse(remoteness(site)))) {
            oriented.calendars[site] =
                self.calendars[site].clone().with_runs(std::iter::once(self.days / 2..(self.days + revisit(site)) / 2));
        }
        oriented
    }

    /// The sites by which twins are told apart, the remotest first. Of two twins, the earlier is the one whose trip has
    /// the first of these that either has. Every solution can be so arranged.
    fn landmarks(&self) -> Vec<usize> {
        let remoteness = |site: usize| self.depots.iter().map(|&depot| self.costs.get(depot, site)).min();
        let mut sites = self.sites.clone();
        sites.sort_by_cached_key(|&site| std::cmp::Reverse(remoteness(site)));
        sites.truncate(30);
        sites
    }

    /// The trip of a slot whose legs, each as often as it is driven, are these. They may be given either way round on
    /// symmetric costs. What is not connected to the depot is left out, for the checker to miss.
    fn trace(&self, slot: usize, mut legs: Vec<(usize, usize)>) -> Vec<usize> {
        let mut stops = vec![self.depot(slot)];
        let mut here = self.depot(slot);
        while let Some(leg) = legs.iter().position(|&(from, to)| from == here || (self.is_symmetric() && to == here)) {
            let (from, to) = legs.swap_remove(leg);
            here = from + to - here;
            stops.push(here);
        }
        stops.extend((stops.len() == 1).then_some(here));
        stops
    }
}
