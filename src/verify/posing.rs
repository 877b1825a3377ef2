//! Each problem as a [`Setting`]. Lengths, times and loads are rounded down and scores up, and limits err on the generous side.

use super::calendar::Calendar;
use super::setting::{Kind, NO_LIMIT, Setting, Site};
use crate::core::costs::common_divisor;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::Scale;
use crate::solver::{Instance, Problem};

/// Agents times days, or depots; and those times the square of the nodes or items.
const MOST_SLOTS: usize = 1000;
const MOST_LEGS: usize = 4_000_000;

pub(super) fn pose(instance: &Instance) -> Result<Setting<'_>> {
    let (scene, problem, timetable) = (instance.scene(), instance.problem(), instance.problem().timetable());
    let (nodes, scale, clock, terminals) = (scene.distances.nodes(), scene.scale, scene.clock, problem.terminals());
    let (slots, size) = match problem {
        Problem::Periodic(rules) => (rules.days * rules.depots.len(), nodes),
        Problem::Trips(rules) => (1, (0..nodes).map(|node| rules.count(node)).sum::<usize>() + 2),
        _ => (problem.agents().max(terminals.len()), nodes),
    };
    if slots > MOST_SLOTS || slots * size * size > MOST_LEGS {
        return Err(Error::Unsupported(format!(
            "a certificate takes at most {MOST_LEGS} possible legs and {MOST_SLOTS} agents times days, and this instance has {} and {slots}",
            slots * size * size
        )));
    }
    scene.distances.roads().into_iter().for_each(|roads| (0..nodes).for_each(|from| roads.fill_row(from)));

    let has_end = problem.shape().has_end;
    let kind = |(start, end): (usize, usize), limit: Option<f64>, fewest: i64, most: usize| {
        let limit = limit.map_or(NO_LIMIT, |limit| clock.limit(limit));
        Kind { day: 0, start, end: has_end.then_some(end), limit, fewest, most: most.min(size) as i64 }
    };
    let is_site = |node: &usize| !terminals.iter().any(|&(start, end)| *node == start || (has_end && *node == end));
    let once = Calendar { runs: std::iter::once(0..1).collect(), ..Calendar::default() };
    let site = |node: usize| {
        let service = timetable.service.map_or(0, |service| clock.units(service[node]));
        Site { node, service, calendar: once.clone(), ..Site::default() }
    };
    let mut sites: Vec<Site> = (0..nodes).filter(is_site).map(site).collect();
    let (ends, window) =
        (problem.ends(0), |&[earliest, latest]: &[f64; 2]| [clock.units(earliest), clock.limit(latest)]);
    let mut it = Setting {
        scene,
        durations: timetable.durations.unwrap_or(scene.distances),
        loads: Scale::WHOLE,
        sites: Vec::new(),
        kinds: Vec::new(),
        slots: Vec::new(),
        days: 1,
        constant: 0,
        is_longest: false,
        pays_length: true,
        pays_time: false,
        windows: timetable.windows.map(|windows| windows.iter().map(window).collect()),
        capacity: NO_LIMIT,
        backhauls_last: false,
        length_limit: NO_LIMIT,
        quota: 0,
        idle: vec![Route::new(problem.with_ends(0, &[]))],
    };
    match problem {
        Problem::Tsp(_) => it.hire(kind(ends, None, 1, 1)),
        Problem::Orienteering(rules) => {
            let charge = |node: usize| -scene.goal.scale.units_above(rules.score(node));
            sites.iter_mut().for_each(|site| (site.charge, site.calendar) = (charge(site.node), Calendar::default()));
            (it.constant, it.pays_length) = ((0..nodes).filter(|node| !is_site(node)).map(charge).sum(), false);
            (0..rules.agents).for_each(|agent| it.hire(kind(ends, Some(rules.limit), (agent == 0).into(), 1)));
        }
        Problem::Pctsp(rules) => {
            let [prizes, penalties] = rules.amounts(nodes);
            it.loads = Scale::of_amounts(&prizes)?;
            for site in &mut sites {
                (site.charge, site.prize) = (-scale.units(penalties[site.node]), it.loads.units(prizes[site.node]));
                (site.calendar, it.constant) = (Calendar::default(), it.constant - site.charge);
            }
            (it.quota, it.pays_time) = (it.loads.quota(rules.quota), true);
            it.hire(kind(ends, None, 1, 1));
        }
        Problem::Mtsp(rules) => {
            (it.is_longest, it.pays_time, it.idle) = (rules.is_minmax() && rules.depots.len() > 1, true, Vec::new());
            rules.depots.iter().for_each(|&depot| it.hire(kind((depot, depot), None, (!rules.allow_idle).into(), 1)));
        }
        Problem::Cvrp(rules) => {
            (it.loads, it.idle) = (rules.load_scale()?, Vec::new());
            for site in &mut sites {
                let amounts = [rules.demands[site.node], rules.pickups.as_ref().map_or(0.0, |all| all[site.node])];
                ([site.demand, site.pickup], site.has) =
                    (amounts.map(|amount| it.loads.units(amount)), amounts.map(|amount| amount > 0.0));
            }
            (it.capacity, it.backhauls_last) = (it.loads.limit(rules.capacity), rules.backhauls_last);
            it.length_limit = rules.distance_limit.map_or(NO_LIMIT, |limit| scale.limit(limit));
            let fleet = |&depot: &usize| kind((depot, depot), rules.limit, 0, rules.vehicles.unwrap_or(nodes));
            it.kinds = rules.homes().iter().map(fleet).collect();
        }
        // Each item is a site. Where all trips but one are full, one more site fills that trip up, at its start.
        Problem::Trips(rules) => {
            sites = sites
                .into_iter()
                .flat_map(|site| vec![Site { demand: 1, ..site.clone() }; rules.count(site.node)])
                .collect();
            let (items, size) = (sites.len(), rules.trip_size.min(sites.len()).max(1));
            let trips = if rules.full_trips { items.div_ceil(size) } else { items };
            let ballast = Site { demand: (trips * size - items) as i64, is_first: true, ..site(rules.depot) };
            sites.extend((rules.full_trips && ballast.demand > 1).then_some(ballast));
            (it.capacity, it.kinds, it.idle) = (size as i64, vec![kind(ends, None, 0, trips)], Vec::new());
        }
        Problem::Periodic(rules) => {
            (it.loads, it.days, it.idle) = (rules.load_scale()?, rules.days, Vec::new());
            it.pays_time = rules.charge_service && timetable.is_empty();
            it.capacity = rules.capacity.map_or(NO_LIMIT, |capacity| it.loads.limit(capacity));
            for (day, (agent, &depot)) in
                (0..rules.days).flat_map(|day| std::iter::repeat(day).zip(rules.depots.iter().enumerate()))
            {
                let limit = rules
                    .limit_on(day, agent)
                    .map_or(-1, |limit| if limit.is_finite() { clock.limit(limit) } else { NO_LIMIT });
                it.hire(Kind { day, limit, ..kind((depot, depot), None, 0, 1) });
            }
            let holidays = (0..rules.days).filter(|&day| it.kinds.iter().all(|kind| kind.day != day || kind.limit < 0));
            for Site { node, service, charge, demand, calendar, .. } in &mut sites {
                *service = clock.units(rules.service(*node));
                *charge = if rules.charge_service { scale.units(rules.service(*node)) } else { 0 };
                *demand = rules.demands.as_ref().map_or(0, |demands| it.loads.units(demands[*node]));
                let revisit = rules.revisit.get(*node).copied().unwrap_or(usize::MAX);
                let first = rules.since.iter().map(|since| 0..revisit.saturating_sub(since[*node]).max(1));
                let due = rules.due.iter().filter(|due| due.0 == *node).map(|&(_, first, last)| first..last + 1);
                let closed = rules.closed.iter().filter(|closed| closed.0 == *node && closed.1 < rules.days);
                *calendar = Calendar {
                    runs: (revisit..=rules.days)
                        .map(|end| end - revisit..end)
                        .chain(first)
                        .chain(due)
                        .filter(|run| run.end <= rules.days)
                        .collect(),
                    closed: closed.map(|closed| closed.1).chain(holidays.clone()).collect(),
                    patterns: rules.patterns.as_ref().map(|patterns| patterns[*node].clone()),
                };
            }
        }
        Problem::Collector(_) | Problem::Latency(_) => return Err(Error::Internal("a haul has no setting".into())),
    }
    // A load is a multiple of what divides all amounts, and is no more than their sum.
    let amounts = || sites.iter().flat_map(|site| [site.demand, site.pickup]);
    if it.capacity < NO_LIMIT {
        it.capacity = (it.capacity - it.capacity % common_divisor(amounts())).min(amounts().sum());
    }
    Ok(Setting { sites: [vec![Site::default()], sites].concat(), ..it })
}

impl Setting<'_> {
    /// Adds a slot, to the first kind that differs only in its numbers of trips.
    fn hire(&mut self, new: Kind) {
        let twin = self.kinds.iter().position(|&old| Kind { fewest: new.fewest, most: new.most, ..old } == new);
        self.slots.push(twin.unwrap_or(self.kinds.len()));
        match twin.map(|twin| &mut self.kinds[twin]) {
            Some(old) => (old.fewest, old.most) = (old.fewest + new.fewest, old.most + new.most),
            None => self.kinds.push(new),
        }
    }
}
