//! The methods of every problem whose side rules make it a [dispatch](crate::vrp::dispatch), and what `auto` runs then.

use std::sync::Arc;

use super::evidence::{self, Evidence};
use super::method::{Method, Task};
use super::rules::Rules;
use super::timetable::Timetable;
use crate::core::context::Context;
use crate::core::costs::{Cost, Costs};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::vrp::dispatch::ground::Ground;
use crate::vrp::dispatch::{Dispatch, columns, exhaustive, model, search, sequencing};
use crate::vrp::exact::pricing;
use crate::vrp::heuristics::annealer;
use crate::vrp::model::resources::{NO_LIMIT, RouteRules, Time, Window};
use crate::vrp::territory::{Obstacle, Territory};

/// Up to here the subset DP is done before anything else could be set up.
const TINY_SITES: usize = 9;
/// Beyond this a proof is unlikely, so one thread keeps to the heuristic.
const PROVABLE_SITES: usize = 220;
/// The obstacles take time and memory in the square of the sites, for each depot.
const EXAMINED_LEGS: usize = 10_000_000;

/// Whether a method of this name takes a dispatch. `branch-and-bound` is the TSP's alone.
pub(super) fn takes<R>(method: &Method<R>) -> bool {
    ["auto", pricing::NAME, sequencing::NAME, model::NAME, exhaustive::NAME, annealer::NAME]
        .contains(&method.name.as_str())
}

/// The rules on a trip's time, in the scale of the clock. The service of the `terminals` does not count.
pub(super) fn timing<R>(
    task: &Task<R>,
    timetable: Timetable,
    limit: Option<f64>,
    terminals: &[usize],
) -> Result<RouteRules> {
    let (Context { distances, clock, .. }, nodes, race) = (task.context, task.costs.nodes(), task.race);
    if timetable.windows.is_none() && limit.is_none() {
        return Ok(RouteRules::none(nodes));
    }
    let travel = timetable.durations.unwrap_or(distances);
    race.require_memory(&race.options.method, Costs::bytes(distances) + Costs::bytes(travel))?;
    let service = |node: usize| {
        timetable.service.filter(|_| !terminals.contains(&node)).map_or(0, |service| clock.units(service[node]))
    };
    let window =
        |&[earliest, latest]: &[f64; 2]| Window { earliest: clock.units(earliest), latest: clock.limit(latest) };
    Ok(RouteRules {
        time: Time {
            service: (0..nodes).map(service).collect(),
            limit: limit.map_or(NO_LIMIT, |limit| clock.limit(limit)),
            travel: Some(Arc::new(Costs::new(travel, clock).into_owned())),
        },
        windows: timetable.windows.map(|windows| windows.iter().map(window).collect()),
        ..RouteRules::none(nodes)
    })
}

/// Why no trip of any of these territories can serve each of their sites, where none can.
pub(super) fn obstacles(territories: &[Territory], race: &Race) -> Option<Vec<Option<Obstacle>>> {
    let each: Vec<_> = territories.iter().map(|territory| territory.obstacles(race.stop())).collect::<Option<_>>()?;
    Some((1..territories.first()?.nodes()).map(|site| each.iter().map(|own| own[site]).min().flatten()).collect())
}

pub(super) fn in_words(obstacle: Obstacle, site: usize, timetable: Timetable, context: Context) -> String {
    let shown = |value: f64| format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned();
    let time = |units: Cost| shown(context.clock.value(units));
    let cause = match obstacle {
        Obstacle::Unreachable if timetable.windows.is_some() => {
            "every way to it or from it is forbidden, or passes a site too late".to_owned()
        }
        Obstacle::Unreachable => "every way to it or from it is forbidden".to_owned(),
        Obstacle::Far(length) => {
            format!("a trip to it is at least {} long, over the distance limit", shown(context.scale.value(length)))
        }
        Obstacle::Slow(busy) => format!("a trip to it takes at least {}, over the limit", time(busy)),
        Obstacle::Late(start) => format!(
            "no trip reaches it before {}, and its window closes at {}",
            time(start),
            timetable.windows.map_or(0.0, |all| all[site][1])
        ),
        Obstacle::Stranded => "after its service, no trip gets to its end in time".to_owned(),
    };
    format!("site {} cannot be served: {cause}", context.label(site))
}

/// Settles what is trivial or plainly infeasible, and then runs the method, which [takes](takes) a dispatch.
pub(super) fn run<R: Rules>(
    task: &Task<R>,
    method: &Method<R>,
    mut dispatch: Dispatch,
    timetable: Timetable,
) -> Result<()> {
    let race = task.race;
    let is_affordable = dispatch.depots.len() * dispatch.nodes().pow(2) <= EXAMINED_LEGS
        && race.has_memory(2.0 * dispatch.depots.len() as f64 * Territory::bytes(dispatch.sites.len()));
    let found =
        is_affordable.then(|| obstacles(&dispatch.territories(race.stop())?, race)).flatten().unwrap_or_default();
    let mut blocked = dispatch.sites.iter().zip(&found).filter_map(|(&site, &obstacle)| Some((site, obstacle?)));
    if dispatch.scores.is_some() {
        let lost: Vec<usize> = blocked.map(|(site, _)| site).collect();
        dispatch.sites.retain(|site| lost.binary_search(site).is_err());
    } else if let Some((site, obstacle)) = blocked.next() {
        method.give_up(race, in_words(obstacle, site, timetable, task.context));
        return Ok(());
    }
    if dispatch.scores.is_some() || dispatch.sites.is_empty() {
        let mut routes = dispatch.routes(Vec::new());
        if !race.offer("the trip without sites", routes.clone()) && dispatch.sites.is_empty() {
            method.give_up(race, task.rules.judge(task.context, &mut routes).violations.join("; "));
        }
    }
    solve(&dispatch, &method.name, race)
}

pub(super) fn solve_certified(dispatch: &Dispatch, race: &Race) -> Result<Evidence> {
    evidence::require_labels(dispatch.sites.len())?;
    columns::require_room(dispatch, race)?;
    race.offer("the trip without sites", dispatch.routes(Vec::new()));
    Ok(Evidence::Trips(columns::prove(&Ground::new(dispatch, race), race, |_| ())))
}

/// The solution without sites has been offered, if there may be one.
pub(super) fn solve(dispatch: &Dispatch, method: &str, race: &Race) -> Result<()> {
    if dispatch.sites.is_empty() {
        if method != annealer::NAME {
            race.prove(method, race.cutoff());
        }
        return Ok(());
    }
    // One vehicle that visits all sites, under no rule but their windows.
    let is_sequence = dispatch.scores.is_none() && dispatch.keeps_a_route;
    let room =
        || if is_sequence { sequencing::require_room(dispatch, race) } else { columns::require_room(dispatch, race) };
    match method {
        model::NAME => return model::run(dispatch, race),
        exhaustive::NAME => exhaustive::require_room(dispatch, race)?,
        pricing::NAME | sequencing::NAME => room()?,
        _ => {}
    }
    if dispatch.sites.len() <= TINY_SITES
        && (method == exhaustive::NAME
            || (method == "auto" && race.takes_shortcuts() && exhaustive::require_room(dispatch, race).is_ok()))
    {
        exhaustive::run(dispatch, race);
        if method == exhaustive::NAME || race.is_over() {
            return Ok(());
        }
    }
    let ground = Ground::new(dispatch, race);
    let anneal = |thread: usize, share: f64| search::new(&ground, race, thread).search(share);
    if method == annealer::NAME {
        race.on_all_threads(|thread| anneal(thread, 1.0));
        return Ok(());
    }
    race.prove("nearest neighbours", ground.bound().min(race.cutoff()));
    if method == exhaustive::NAME {
        search::warm_up(&ground, race, usize::MAX);
        exhaustive::run(dispatch, race);
    } else if room().is_err() {
        race.without_proof(|thread| anneal(thread, 1.0));
    } else if is_sequence {
        sequence(&ground, race);
    } else {
        // A single thread keeps to the heuristic for most of the time.
        columns::prove(&ground, race, |thread| {
            if method == "auto" && dispatch.sites.len() > PROVABLE_SITES && thread + 1 == race.threads() {
                anneal(thread, if thread == 0 { 0.8 } else { 1.0 });
            }
        });
    }
    Ok(())
}

/// The labels find most tours by themselves, so the heuristic has only a brief round, beside them if it can.
fn sequence(ground: &Ground, race: &Race) {
    race.on_all_threads(|thread| {
        if thread + 1 == race.threads() {
            let mut annealer = search::new(ground, race, thread);
            annealer.round_steps =
                annealer.round_steps.min(if thread == 0 { 20 } else { 200 } * ground.dispatch.nodes());
            annealer.run_round();
        }
        if thread == 0 && !race.is_over() {
            sequencing::prove(ground.dispatch, race);
        }
    });
    race.on_all_threads(|thread| {
        if !race.is_over() {
            search::new(ground, race, thread).search(1.0)
        }
    });
}
