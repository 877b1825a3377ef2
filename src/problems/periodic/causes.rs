//! Why there is no schedule, where one site or one day is the cause.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::exact::day_table::DayTable;
use super::ruin::Ruin;
use super::rules::{Periodic, days_in_words};
use crate::core::context::Context;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::labels::listing;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::problems::dispatching;
use crate::tsp::parts;
use crate::vrp::circuits::calendar::Calendar;
use crate::vrp::circuits::reach::{Reach, shortest_paths};
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::{Circuits, branch_and_cut, search};
use crate::vrp::model::resources::NO_LIMIT;

/// The causes take shortest paths and a TSP proof, which is quick up to these sizes.
const EXAMINED_NODES: usize = 3000;
const DAILY_SITES: usize = 100;
/// The most time that goes into finding the day to blame, after the proof.
const INQUEST: Duration = Duration::from_secs(5);
const TABULATED_SITES: usize = 12;

/// A site that cannot be served, whatever the distances. No method may run on such an instance.
pub(super) fn in_the_data(circuits: &Circuits, rules: &Periodic, context: Context) -> Option<String> {
    circuits.sites.iter().find_map(|&site| {
        let (calendar, load, label) = (&circuits.calendars[site], &circuits.rules.load, || context.label(site));
        if load.demands[site] > load.capacity && !calendar.is_optional() {
            return Some(format!(
                "site {} demands {}, over the capacity of {}",
                label(),
                rules.demand(site),
                rules.capacity?
            ));
        }
        let days = (!calendar.is_always_open()).then(|| stranded(calendar, |_| true))??;
        Some(match calendar.patterns() {
            Some(_) => format!("site {} has no pattern that keeps to the other rules on its days", label()),
            None if rules.closed.iter().all(|closed| closed.0 != site) => {
                format!("site {} is due on {days}, when no agent works", label())
            }
            None => format!(
                "site {} is due on {days}, when it is closed{}",
                label(),
                rules.limits.as_ref().map_or("", |_| " or no agent works")
            ),
        })
    })
}

/// Some days, in words, that must hold a visit although none is `possible`.
fn stranded(calendar: &Calendar, is_possible: impl Fn(usize) -> bool) -> Option<String> {
    match calendar.patterns() {
        Some(patterns) if patterns.iter().any(|pattern| pattern.iter().all(|&day| is_possible(day))) => None,
        Some(_) => Some("some day of each of its patterns".to_owned()),
        None => calendar
            .runs()
            .find(|run| !run.clone().any(|day| calendar.is_open(day) && is_possible(day)))
            .map(days_in_words),
    }
}

/// A site out of reach, or daily sites that are too much for the one agent.
pub(super) fn in_the_distances(circuits: &Circuits, rules: &Periodic, context: Context, race: &Race) -> Option<String> {
    if circuits.nodes() * circuits.agents().isqrt() > EXAMINED_NODES {
        return None;
    }
    let shortfall = |need: Cost| match rules.limit.filter(|_| rules.limits.is_none()) {
        Some(limit) => format!("{}, the limit is {limit}", context.scale.value(need)),
        None => format!("{}, more than any limit", context.scale.value(need)),
    };
    let reaches = Reach::of_agents(circuits, race.stop())?;
    for &site in circuits.sites.iter().filter(|&&site| !circuits.calendars[site].is_optional()) {
        let is_reached = |day: usize| {
            circuits
                .slots_of(day..day + 1)
                .zip(&reaches)
                .any(|(slot, reach)| Some(reach.site(site)) <= circuits.limit_of(slot))
        };
        match Reach::least(&reaches, site) {
            FORBIDDEN.. => return Some(format!("no trip can reach site {} and return", context.label(site))),
            need if need > circuits.limit() => {
                return Some(format!("a trip to site {} needs {}", context.label(site), shortfall(need)));
            }
            _ => {}
        }
        if let Some(days) = stranded(&circuits.calendars[site], is_reached) {
            return Some(format!(
                "site {} is due on {days}, when no agent has the time for a trip to it",
                context.label(site)
            ));
        }
    }
    if circuits.timing.is_some() {
        return in_the_times(circuits, rules, context, race);
    }
    let need = daily_tour(circuits, race)?;
    (circuits.limit() < need && need < FORBIDDEN).then(|| format!("the sites due every day need {}", shortfall(need)))
}

/// A site that no agent can serve in time, even on its longest day.
fn in_the_times(circuits: &Circuits, rules: &Periodic, context: Context, race: &Race) -> Option<String> {
    let longest = Circuits { limits: Vec::new(), ..circuits.clone() };
    let territories = longest.teams(0).into_iter().map(|team| longest.territory(team[0], &circuits.sites, race.stop()));
    let obstacles = dispatching::obstacles(&territories.collect::<Option<Vec<_>>>()?, race)?;
    let mut due = circuits.sites.iter().zip(obstacles).filter(|&(&site, _)| !circuits.calendars[site].is_optional());
    due.find_map(|(&site, obstacle)| Some(dispatching::in_words(obstacle?, site, rules.timetable(), context)))
}

/// The least time in which a single agent can serve the daily sites, where that is quick to find and could matter.
fn daily_tour(circuits: &Circuits, race: &Race) -> Option<Cost> {
    let daily = circuits.sites.iter().copied().filter(|&site| circuits.calendars[site].revisit() == 1);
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
    Some(need)
}

/// Once the race has proved that there is no schedule: the first day that has none even by itself.
pub(super) fn in_one_day(circuits: &Circuits, context: Context, race: &Race) -> Option<String> {
    let (stop, mut seen) = (race.stop().resumed().within(INQUEST), FxHashSet::default());
    (0..circuits.days).take_while(|_| !stop.is_due()).find_map(|day| {
        let terms: Vec<_> =
            circuits.calendars.iter().map(|calendar| (calendar.is_due_on(day), calendar.is_open(day))).collect();
        let limits: Vec<_> = circuits.slots_of(day..day + 1).map(|slot| circuits.stated_limit(slot)).collect();
        let due: Vec<usize> = circuits.sites.iter().copied().filter(|&site| terms[site].0).collect();
        if due.is_empty() || !seen.insert((terms.clone(), limits.clone())) {
            return None;
        }
        let calendar = |(is_due, is_open): (bool, bool)| {
            Calendar::every(2 - usize::from(is_due), 1).closed_on((!is_open).then_some(0))
        };
        let alone =
            Circuits { days: 1, calendars: terms.into_iter().map(calendar).collect(), limits, ..circuits.clone() };
        is_refuted(&alone, race, &stop).then(|| {
            format!(
                "the agents of day {day} cannot serve all sites that are due on it: {}",
                listing(due.iter().map(|&site| context.label(site)))
            )
        })
    })
}

fn is_refuted(day: &Circuits, race: &Race, stop: &Stop) -> bool {
    if day.sites.len() <= TABULATED_SITES {
        return DayTable::new(day, stop).is_some_and(|table| table.costs(0)[0] >= FORBIDDEN);
    }
    // Any solution ends this race.
    let (_, bound) = race.nested_until(stop, race.threads(), &|_| Some(0.0), |race| {
        race.prove(branch_and_cut::NAME, 0);
        if let Ok(ground) =
            branch_and_cut::require_room(day, race).and_then(|()| Ground::new(day, race, branch_and_cut::NAME))
        {
            search::warm_up::<Ruin>(&ground, race);
            branch_and_cut::search::<Ruin>(&ground, race, 0);
        }
    });
    bound >= FORBIDDEN
}
