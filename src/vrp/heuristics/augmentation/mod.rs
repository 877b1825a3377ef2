//! Successive augmentation (Alcock, 2023, Algorithms 1 to 4): select a visit, expand a tour by it, repeat.
//!
//! One mechanism serves the TSP, orienteering and schedules. It keeps a partial tour per vehicle, and for each customer
//! the *potential visits*: the days after its last visit on which the next would still come in time. Each step updates
//! what the rules know about one tour, in O(n) for most rules, so building a tour takes about O(n²).
//!
//! Where a customer that is due fits nowhere, *Search and Bound* (3.7.1) takes the last choice back and tries the next
//! best.

mod cheapest;
mod hull;
pub(crate) mod improvements;
mod partial;
mod procedure;

use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

pub(crate) use self::hull::convex_hull;
use self::partial::Partial;
use self::procedure::{Expansion, Preference, Selection};
pub(crate) use self::procedure::{Procedure, REGRET};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{Calendar, Feature};
use crate::vrp::model::{Objective, RoutingModel};

pub(crate) const HANDLES: &[Feature] = {
    use Feature::*;
    &[SeveralDepots, OpenRoutes, OtherEnd, TimeLimit, Agents, Calendars, Scores]
};

/// Without a time limit, Search and Bound gives up after about this many elementary steps.
const BACKTRACKING_WORK: usize = 200_000_000;
/// The most failed states that are remembered. More avoid more repeated work, and take more memory.
const REMEMBERED_FAILURES: usize = 1 << 20;
/// The work charged for any step back, and for each subset of a route's stops when the route is solved exactly.
const BASE_WORK: usize = 200;
/// A route with more stops is charged as if it had this many.
const MOST_CHARGED_STOPS: usize = 14;

/// Runs a procedure from empty tours, and then the chosen improvements, as a method.
pub(crate) fn run(model: &RoutingModel, procedure: Procedure, race: &Race) -> Result<()> {
    let offer = |routes: &[Vec<usize>]| race.offer(&race.options.method, model.solution(routes.to_vec()));
    let Some(mut routes) = augment(model, procedure, model.stops_of(Vec::new()), race)? else { return Ok(()) };
    // In orienteering a shorter route scores no more, so the procedure goes on into the room that has been won.
    while !race.options.improve.is_empty() && !race.is_over() {
        // Each stage is offered, as the checker may turn down one that meets a real-valued limit only by rounding.
        offer(&routes);
        race.options.improve.iter().for_each(|name| improvements::apply(name, model, &mut routes, race));
        if model.is_schedule() || race.is_over() {
            break;
        }
        let stops = routes[0].len();
        routes = augment(model, procedure, routes.clone(), race)?.unwrap_or(routes);
        if routes[0].len() == stops {
            break;
        }
    }
    offer(&routes);
    Ok(())
}

/// The stops of each vehicle, grown from these. If stopped, the visits still due are put at the ends of the tours.
/// `None` if no schedule was found.
pub(crate) fn augment(
    model: &RoutingModel,
    procedure: Procedure,
    start: Vec<Vec<usize>>,
    race: &Race,
) -> Result<Option<Vec<Vec<usize>>>> {
    if procedure == Procedure::CHEAPEST_INSERTION && !model.is_schedule() {
        return Ok(Some(start.into_iter().map(|stops| cheapest::grow(model, stops, race)).collect()));
    }
    race.require_memory(
        &race.options.method,
        model.vehicles() as f64 * model.nodes() as f64 * Partial::BYTES_PER_CUSTOMER,
    )?;
    let mut random_ranks: Vec<Cost> = (0..model.nodes() as Cost).collect();
    if procedure.selection == Selection::Random {
        random_ranks.shuffle(&mut race.random(0));
    }
    let mut free_from = vec![model.days; model.nodes()];
    model.customers.iter().for_each(|&customer| free_from[customer] = 0);
    start.iter().flatten().for_each(|&node| free_from[node] = model.days);
    let tours = start
        .into_iter()
        .enumerate()
        .map(|(vehicle, stops)| Partial::new(model, procedure, vehicle, stops, race))
        .collect();
    let preference = race.options.settings.prefer.as_deref().map(Preference::named).transpose()?;
    Ok(Mechanism {
        model,
        is_partitioning: procedure.is_partitioning(),
        has_regret: procedure.expansion == Expansion::Regret,
        is_restricted: !model.has_equal_hours()
            || model.rules.load.capacity < NO_LIMIT
            || !model.calendars.iter().all(Calendar::is_always_open),
        preference,
        tours,
        free_until: free_from.clone(),
        free_from,
        random_ranks,
    }
    .run(race))
}

struct Mechanism<'a> {
    model: &'a RoutingModel<'a>,
    /// Whether the procedure grows sets of customers. The limit is then tested only after each visit, on the best order
    /// of its route.
    is_partitioning: bool,
    /// Whether an insertion may push out a stop. That happens only on a single tour, where no choice is ever taken
    /// back.
    has_regret: bool,
    /// Whether more than its limit can keep a customer from a vehicle.
    is_restricted: bool,
    preference: Option<Preference>,
    tours: Vec<Partial<'a>>,
    /// For each node, the day after its last visit.
    free_from: Vec<usize>,
    /// For each node, the day after its last potential visit.
    free_until: Vec<usize>,
    /// The rank of each node under the random selection rule.
    random_ranks: Vec<Cost>,
}

/// A potential visit. The least is the one to make.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// The rank of its tour or customer under the preference. No two of those tie.
    preferred: (i128, usize),
    rating: i128,
    ties: [usize; 3],
    customer: usize,
    vehicle: usize,
}

enum Outlook {
    Complete,
    Next(Choice),
    DeadEnd,
}

impl Mechanism<'_> {
    fn run(mut self, race: &Race) -> Option<Vec<Vec<usize>>> {
        self.model.customers.iter().for_each(|&customer| self.free(customer, self.free_from[customer]));
        // Different orders of the same choices often give the same tours, so the states that failed are remembered.
        let mut failed = FxHashSet::default();
        let mut path = Vec::new();
        let mut tried = None;
        let mut work = 0;
        let mut is_too_long = false;
        while !race.is_over() {
            let has_failed =
                std::mem::take(&mut is_too_long) || (!failed.is_empty() && failed.contains(&self.fingerprint()));
            match if has_failed { Outlook::DeadEnd } else { self.outlook(tried.take()) } {
                Outlook::Complete => break,
                Outlook::Next(choice) => {
                    path.push((choice, self.free_from[choice.customer]));
                    let tour = &mut self.tours[choice.vehicle];
                    let mut regretted = None;
                    tour.insert(choice.customer);
                    if self.has_regret
                        && let Some(stop) = tour.regretted(choice.customer)
                    {
                        tour.remove(stop);
                        regretted = Some(stop);
                    }
                    if self.is_partitioning && tour.cost > tour.limit {
                        tour.solve(race);
                        is_too_long = tour.cost > tour.limit;
                        work += BASE_WORK << tour.stops.len().min(MOST_CHARGED_STOPS);
                    }
                    regretted.into_iter().for_each(|stop| self.free(stop, 0));
                    self.free(choice.customer, choice.vehicle / self.model.agents + 1);
                }
                Outlook::DeadEnd => {
                    if failed.len() < REMEMBERED_FAILURES {
                        failed.insert(self.fingerprint());
                    }
                    let (choice, free_from) = path.pop()?;
                    self.tours[choice.vehicle].remove(choice.customer);
                    self.free(choice.customer, free_from);
                    tried = Some(choice);
                    work += BASE_WORK
                        + self.model.nodes() * (self.model.vehicles() + self.tours[choice.vehicle].stops.len());
                    if work > BACKTRACKING_WORK && race.options.time_limit.is_none() {
                        return None;
                    }
                }
            }
        }
        for &customer in self.model.customers.iter().filter(|_| !matches!(self.model.objective, Objective::Score(_))) {
            while let Some(vehicle) =
                self.model.vehicles_of(self.potential_days(customer)).rfind(|&vehicle| self.admits(vehicle, customer))
            {
                self.tours[vehicle].append(customer);
                self.free(customer, vehicle / self.model.agents + 1);
            }
        }
        self.tours.iter_mut().filter(|_| self.is_partitioning).for_each(|tour| tour.solve(race));
        Some(self.tours.into_iter().map(|tour| tour.stops).collect())
    }

    /// The days of the customer's potential visits, which are none once its last visit covers the rest of the horizon.
    /// In orienteering there is the one day.
    fn potential_days(&self, customer: usize) -> std::ops::Range<usize> {
        self.free_from[customer]..self.free_until[customer]
    }

    /// Notes that the tours have the customer's last visit just before this day.
    fn free(&mut self, customer: usize, first: usize) {
        let calendar = &self.model.calendars[customer];
        self.free_from[customer] = first;
        let end = match self.model.objective {
            Objective::Score(_) => Some(1),
            _ if calendar.patterns().is_some() => {
                self.next_days(customer).try_fold(first, |end, day| Some(end.max(day? + 1)))
            }
            _ => calendar.deadline(first),
        };
        self.free_until[customer] = end.unwrap_or(first);
    }

    /// The next day, if there is one, of each pattern that begins with the customer's visits so far.
    fn next_days(&self, customer: usize) -> impl Iterator<Item = Option<usize>> {
        let vehicles = self
            .model
            .vehicles_of(0..self.free_from[customer])
            .filter(move |&vehicle| self.tours[vehicle].has(customer));
        let past: Vec<usize> = vehicles.map(|vehicle| vehicle / self.model.agents).collect();
        let patterns = self.model.calendars[customer].patterns().unwrap_or_default().iter();
        patterns.filter_map(move |pattern| Some(pattern.strip_prefix(&past[..])?.first().copied()))
    }

    /// Whether a vehicle on a potential day may have the customer's next visit, whatever that costs.
    #[inline(never)]
    fn admits(&self, vehicle: usize, customer: usize) -> bool {
        let model = self.model;
        let load = &self.model.rules.load;
        model.serves(vehicle, customer)
            && self.tours[vehicle].load + load.demands[customer] <= load.capacity
            && (model.calendars[customer].patterns().is_none()
                || self.next_days(customer).any(|day| day == Some(vehicle / model.agents)))
    }

    /// The best potential visit that keeps to the limit, among those that rank after `tried`.
    fn outlook(&self, tried: Option<Choice>) -> Outlook {
        let model = self.model;
        let looks_ahead = model.limit() < NO_LIMIT && !self.is_partitioning;
        let mut best = None::<Choice>;
        let mut is_due = false;
        for &customer in &model.customers {
            let vehicles = model.vehicles_of(self.potential_days(customer));
            let mut fits = false;
            for vehicle in vehicles.clone().filter(|&vehicle| {
                (!self.is_restricted || self.admits(vehicle, customer))
                    && (!looks_ahead || self.tours[vehicle].fits(customer))
            }) {
                let choice = self.choice(customer, vehicle);
                if tried.is_none_or(|tried| choice > tried) && best.is_none_or(|best| choice < best) {
                    best = Some(choice);
                }
                fits = true;
            }
            if !vehicles.is_empty() && !matches!(model.objective, Objective::Score(_)) {
                is_due = true;
                if !fits {
                    return Outlook::DeadEnd;
                }
            }
        }
        best.map_or(if is_due { Outlook::DeadEnd } else { Outlook::Complete }, Outlook::Next)
    }

    #[inline]
    fn choice(&self, customer: usize, vehicle: usize) -> Choice {
        let tour = &self.tours[vehicle];
        let agents = self.model.agents;
        let latest_first = || (self.model.days - vehicle / agents) * agents + vehicle % agents;
        let preferred = match self.preference {
            None => (0, 0),
            Some(Preference::CheapestTour) => (tour.cost, latest_first()),
            Some(Preference::MostExpensiveTour) => (-tour.cost, latest_first()),
            Some(Preference::SmallestWindow) => (self.model.calendars[customer].revisit() as i128, customer),
            Some(Preference::LargestWindow) => (-(self.model.calendars[customer].revisit() as i128), customer),
        };
        // Algorithm 4 takes the later day, then the earlier customer; with several agents, 5.2.1 puts the customer
        // first.
        let ties = if agents == 1 && !self.is_partitioning {
            [!vehicle, customer, 0]
        } else {
            [customer, !(vehicle / agents), vehicle]
        };
        Choice {
            preferred,
            rating: tour.rating(customer).unwrap_or(self.random_ranks[customer].into()),
            ties,
            customer,
            vehicle,
        }
    }

    fn fingerprint(&self) -> u64 {
        use std::hash::{DefaultHasher, Hash, Hasher};
        let mut hasher = DefaultHasher::new();
        for tour in &self.tours {
            let mut stops = tour.stops.clone();
            if self.is_partitioning {
                stops.sort_unstable();
            }
            stops.hash(&mut hasher);
        }
        hasher.finish()
    }
}
