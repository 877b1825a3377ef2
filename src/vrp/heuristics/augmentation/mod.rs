//! Successive augmentation (Alcock, 2023, Algorithms 1 to 4): select a visit, expand a tour by it, repeat.
//!
//! One mechanism serves the TSP, orienteering and schedules. It keeps a partial tour per slot, and for each site the
//! *potential visits*: the days after its last visit on which the next would still come in time. Each step updates what
//! the rules know about one tour, in O(n) for most rules, so building a tour takes about O(n²).
//!
//! Where a site that is due fits nowhere, *Search and Bound* (3.7.1) takes the last choice back and tries the next best.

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
use crate::vrp::circuits::calendar::Calendar;
use crate::vrp::circuits::{Circuits, Objective};
use crate::vrp::model::resources::NO_LIMIT;

/// Without a time limit, Search and Bound gives up after about this many elementary steps.
const BACKTRACKING_WORK: usize = 200_000_000;
const REMEMBERED_FAILURES: usize = 1 << 20;

/// Runs a procedure from empty tours, and then the chosen improvements, as a method.
pub(crate) fn run(circuits: &Circuits, procedure: Procedure, race: &Race) -> Result<()> {
    let offer = |trips: &[Vec<usize>]| race.offer(&race.options.method, circuits.solution(trips.to_vec()));
    let Some(mut trips) = augment(circuits, procedure, circuits.trips(Vec::new()), race)? else { return Ok(()) };
    // In orienteering a shorter trip scores no more, so the procedure goes on into the room that has been won.
    while !race.options.improve.is_empty() && !race.is_over() {
        // Each stage is offered, as the checker may turn down one that meets a real-valued limit only by rounding.
        offer(&trips);
        race.options.improve.iter().for_each(|name| improvements::apply(name, circuits, &mut trips, race));
        if circuits.is_schedule || race.is_over() {
            break;
        }
        let stops = trips[0].len();
        trips = augment(circuits, procedure, trips.clone(), race)?.unwrap_or(trips);
        if trips[0].len() == stops {
            break;
        }
    }
    offer(&trips);
    Ok(())
}

/// The stops of each slot, grown from these. If stopped, the visits still due are put at the ends of the tours.
/// `None` if no schedule was found.
pub(crate) fn augment(
    circuits: &Circuits,
    procedure: Procedure,
    start: Vec<Vec<usize>>,
    race: &Race,
) -> Result<Option<Vec<Vec<usize>>>> {
    if procedure == Procedure::CHEAPEST_INSERTION && !circuits.is_schedule {
        return Ok(Some(start.into_iter().map(|stops| cheapest::grow(circuits, stops, race)).collect()));
    }
    race.require_memory(
        &race.options.method,
        circuits.slots() as f64 * circuits.nodes() as f64 * Partial::BYTES_PER_SITE,
    )?;
    let mut lots: Vec<Cost> = (0..circuits.nodes() as Cost).collect();
    if procedure.selection == Selection::Random {
        lots.shuffle(&mut race.random(0));
    }
    let mut free_from = vec![circuits.days; circuits.nodes()];
    circuits.sites.iter().for_each(|&site| free_from[site] = 0);
    start.iter().flatten().for_each(|&node| free_from[node] = circuits.days);
    let tours = start
        .into_iter()
        .enumerate()
        .map(|(slot, stops)| Partial::new(circuits, procedure, slot, stops, race))
        .collect();
    let preference = race.options.settings.prefer.as_deref().map(Preference::named).transpose()?;
    Ok(Mechanism {
        circuits,
        is_partitioning: procedure.is_partitioning(),
        has_regret: procedure.expansion == Expansion::Regret,
        is_restricted: !circuits.limits.is_empty()
            || circuits.rules.load.capacity < NO_LIMIT
            || !circuits.calendars.iter().all(Calendar::is_always_open),
        preference,
        tours,
        free_until: free_from.clone(),
        free_from,
        lots,
    }
    .run(race))
}

struct Mechanism<'a> {
    circuits: &'a Circuits<'a>,
    /// Then the limit is tested only after each visit, on the best order of its trip.
    is_partitioning: bool,
    /// Only on a single tour, where no choice is ever taken back.
    has_regret: bool,
    /// Whether more than its limit can keep a site from a slot.
    is_restricted: bool,
    preference: Option<Preference>,
    tours: Vec<Partial<'a>>,
    /// For each node, the day after its last visit.
    free_from: Vec<usize>,
    /// And the day after its last potential visit.
    free_until: Vec<usize>,
    /// The order of the random rule.
    lots: Vec<Cost>,
}

/// A potential visit. The least is the one to make.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// The rank of its tour or site. No two of those tie.
    preferred: (i128, usize),
    rating: i128,
    ties: [usize; 3],
    site: usize,
    slot: usize,
}

enum Outlook {
    Complete,
    Next(Choice),
    DeadEnd,
}

impl Mechanism<'_> {
    fn run(mut self, race: &Race) -> Option<Vec<Vec<usize>>> {
        self.circuits.sites.iter().for_each(|&site| self.free(site, self.free_from[site]));
        // Different orders of the same choices often give the same tours, so the states that failed are remembered.
        let mut failed = FxHashSet::default();
        let (mut path, mut tried, mut work, mut is_too_long) = (Vec::new(), None, 0, false);
        while !race.is_over() {
            let has_failed =
                std::mem::take(&mut is_too_long) || (!failed.is_empty() && failed.contains(&self.fingerprint()));
            match if has_failed { Outlook::DeadEnd } else { self.outlook(tried.take()) } {
                Outlook::Complete => break,
                Outlook::Next(choice) => {
                    path.push((choice, self.free_from[choice.site]));
                    let (tour, mut regretted) = (&mut self.tours[choice.slot], None);
                    tour.insert(choice.site);
                    if self.has_regret
                        && let Some(stop) = tour.regretted(choice.site)
                    {
                        tour.remove(stop);
                        regretted = Some(stop);
                    }
                    if self.is_partitioning && tour.cost > tour.limit {
                        tour.solve(race);
                        is_too_long = tour.cost > tour.limit;
                        work += 200 << tour.stops.len().min(14);
                    }
                    regretted.into_iter().for_each(|stop| self.free(stop, 0));
                    self.free(choice.site, choice.slot / self.circuits.agents() + 1);
                }
                Outlook::DeadEnd => {
                    if failed.len() < REMEMBERED_FAILURES {
                        failed.insert(self.fingerprint());
                    }
                    let (choice, free_from) = path.pop()?;
                    self.tours[choice.slot].remove(choice.site);
                    self.free(choice.site, free_from);
                    tried = Some(choice);
                    work += 200 + self.circuits.nodes() * (self.circuits.slots() + self.tours[choice.slot].stops.len());
                    if work > BACKTRACKING_WORK && race.options.time_limit.is_none() {
                        return None;
                    }
                }
            }
        }
        for &site in self.circuits.sites.iter().filter(|_| !matches!(self.circuits.objective, Objective::Score(_))) {
            while let Some(slot) =
                self.circuits.slots_of(self.potential_days(site)).rfind(|&slot| self.admits(slot, site))
            {
                self.tours[slot].append(site);
                self.free(site, slot / self.circuits.agents() + 1);
            }
        }
        self.tours.iter_mut().filter(|_| self.is_partitioning).for_each(|tour| tour.solve(race));
        Some(self.tours.into_iter().map(|tour| tour.stops).collect())
    }

    /// None once the site's last visit covers the rest of the horizon. An optional site of orienteering has the one day.
    fn potential_days(&self, site: usize) -> std::ops::Range<usize> {
        self.free_from[site]..self.free_until[site]
    }

    /// Notes that the tours have the site's last visit just before this day.
    fn free(&mut self, site: usize, first: usize) {
        let calendar = &self.circuits.calendars[site];
        self.free_from[site] = first;
        let end = match self.circuits.objective {
            Objective::Score(_) => Some(1),
            _ if calendar.patterns().is_some() => {
                self.next_days(site).try_fold(first, |end, day| Some(end.max(day? + 1)))
            }
            _ => calendar.deadline(first),
        };
        self.free_until[site] = end.unwrap_or(first);
    }

    /// How each pattern goes on that begins with the site's visits so far.
    fn next_days(&self, site: usize) -> impl Iterator<Item = Option<usize>> {
        let slots = self.circuits.slots_of(0..self.free_from[site]).filter(move |&slot| self.tours[slot].has(site));
        let past: Vec<usize> = slots.map(|slot| slot / self.circuits.agents()).collect();
        let patterns = self.circuits.calendars[site].patterns().unwrap_or_default().iter();
        patterns.filter_map(move |pattern| Some(pattern.strip_prefix(&past[..])?.first().copied()))
    }

    /// Whether a slot on a potential day may have the site's next visit, whatever that costs.
    #[inline(never)]
    fn admits(&self, slot: usize, site: usize) -> bool {
        let (circuits, load) = (self.circuits, &self.circuits.rules.load);
        circuits.serves(slot, site)
            && self.tours[slot].load + load.demands[site] <= load.capacity
            && (circuits.calendars[site].patterns().is_none()
                || self.next_days(site).any(|day| day == Some(slot / circuits.agents())))
    }

    /// The best potential visit that keeps to the limit, among those that rank after `tried`.
    fn outlook(&self, tried: Option<Choice>) -> Outlook {
        let circuits = self.circuits;
        let looks_ahead = circuits.limit() < NO_LIMIT && !self.is_partitioning;
        let (mut best, mut is_due) = (None::<Choice>, false);
        for &site in &circuits.sites {
            let slots = circuits.slots_of(self.potential_days(site));
            let mut fits = false;
            for slot in slots.clone().filter(|&slot| {
                (!self.is_restricted || self.admits(slot, site)) && (!looks_ahead || self.tours[slot].fits(site))
            }) {
                let choice = self.choice(site, slot);
                if tried.is_none_or(|tried| choice > tried) && best.is_none_or(|best| choice < best) {
                    best = Some(choice);
                }
                fits = true;
            }
            if !slots.is_empty() && !matches!(circuits.objective, Objective::Score(_)) {
                is_due = true;
                if !fits {
                    return Outlook::DeadEnd;
                }
            }
        }
        best.map_or(if is_due { Outlook::DeadEnd } else { Outlook::Complete }, Outlook::Next)
    }

    #[inline]
    fn choice(&self, site: usize, slot: usize) -> Choice {
        let (tour, agents) = (&self.tours[slot], self.circuits.agents());
        let latest_first = || (self.circuits.days - slot / agents) * agents + slot % agents;
        let preferred = match self.preference {
            None => (0, 0),
            Some(Preference::CheapestTour) => (tour.cost, latest_first()),
            Some(Preference::MostExpensiveTour) => (-tour.cost, latest_first()),
            Some(Preference::SmallestWindow) => (self.circuits.calendars[site].revisit() as i128, site),
            Some(Preference::LargestWindow) => (-(self.circuits.calendars[site].revisit() as i128), site),
        };
        // Algorithm 4 takes the later day, then the earlier site; with several agents, 5.2.1 puts the site first.
        let ties = if agents == 1 && !self.is_partitioning { [!slot, site, 0] } else { [site, !(slot / agents), slot] };
        Choice { preferred, rating: tour.rating(site).unwrap_or(self.lots[site].into()), ties, site, slot }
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
