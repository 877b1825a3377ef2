//! What the calendars, the fleet and the capacity ask of the columns: the rows of the master program, and its cuts.
//!
//! The first rows count each customer's visits in each of its runs. That a customer of a schedule is visited once a day at most,
//! and on the days of one pattern, seldom binds beyond that, and is left to the cuts.

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::core::costs::{Cost, FORBIDDEN, common_divisor};
use crate::core::route::arcs_of;
use crate::engine::graphs::support::Support;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::{Race, Random};
use crate::engine::sets::node_set::NodeSet;
use crate::engine::stop::Stop;
use crate::vrp::exact::capacity_cuts;
use crate::vrp::exact::pricing::{Column, Count, Fractional, Model, ObjectiveMap, Row, VehicleType};
use crate::vrp::heuristics::SearchData;
use crate::vrp::model::resources::{Load, NO_LIMIT};
use crate::vrp::model::{Calendar, RoutingModel};

/// A cut must be violated by this much to be worth its row.
const VIOLATED: f64 = 0.02;

pub(super) struct MasterRows<'a> {
    model: &'a RoutingModel<'a>,
    /// The nodes of the vertices that columns list, from vertex 1.
    customers: Vec<usize>,
    /// The subproblems of each day.
    days: Vec<Range<usize>>,
    /// The rows that count columns.
    fleet: Vec<Row>,
    /// What the routes must carry, by vertex.
    loads: Vec<Load>,
}

impl<'a> MasterRows<'a> {
    /// For routes, with one subproblem for each team.
    pub(super) fn of_routes(model: &'a RoutingModel<'a>, teams: &[Vec<usize>], loads: Vec<Load>) -> Self {
        let first_of = |day: usize| teams.partition_point(|team| model.vehicle_types[team[0]].day < day);
        let count = |subproblems: Range<usize>, sense, routes: usize| {
            Row::new(subproblems, Count::Routes, sense, routes as i64)
        };
        let mut fleet = Vec::new();
        if model.has_agents() {
            let sense = if model.allows_idle() { Sense::AtMost } else { Sense::Exactly };
            fleet.extend(teams.iter().enumerate().map(|(at, team)| count(at..at + 1, sense, team.len())));
        } else {
            let fewest = model.fewest_routes(&loads) as usize;
            fleet.extend((fewest > 0).then(|| count(0..teams.len(), Sense::AtLeast, fewest)));
            let most = teams.iter().map(|team| model.most_routes(team[0])).enumerate();
            let binding = most.filter(|&(_, most)| most < model.vertices() - 1);
            fleet.extend(binding.map(|(at, most)| count(at..at + 1, Sense::AtMost, most)));
        }
        Self {
            model,
            customers: (1..model.vertices()).map(|vertex| model.node(0, vertex)).collect(),
            days: (0..model.days).map(|day| first_of(day)..first_of(day + 1)).collect(),
            fleet,
            loads,
        }
    }

    /// For whole days, each of which takes exactly one column. The columns list only these customers.
    pub(super) fn of_days(model: &'a RoutingModel<'a>, customers: Vec<usize>) -> Self {
        let days: Vec<Range<usize>> = (0..model.days).map(|day| day..day + 1).collect();
        let fleet = days.iter().map(|day| Row::new(day.clone(), Count::Routes, Sense::Exactly, 1)).collect();
        Self { model, customers, days, fleet, loads: Vec::new() }
    }

    /// The unit in which the columns state their costs. Scores have a common divisor, up to which bounds can be rounded.
    pub(super) fn step(model: &RoutingModel) -> Cost {
        let profits = model.customers.iter().map(|&customer| model.objective.profit(customer));
        if model.objective.is_score() { common_divisor(profits) } else { 1 }
    }

    /// The engine's problem with these rows, subproblems and first columns.
    pub(super) fn problem(
        &self,
        data: &SearchData,
        race: &Race,
        subproblems: Vec<VehicleType>,
        columns: Vec<Column>,
    ) -> Model {
        let model = self.model;
        let step = Self::step(model);
        let weight = |&customer: &usize| match model.remoteness(customer) {
            _ if model.objective.is_score() => model.objective.profit(customer) / step,
            FORBIDDEN.. => 0,
            remoteness => remoteness,
        };
        let branching_weights: Vec<f64> =
            [0].into_iter().chain(self.customers.iter().map(weight)).map(|weight| weight as f64 + 1.0).collect();
        let typical_arc_cost = if model.has_agents() {
            data.spacing()
        } else if race.has_incumbent() && !model.objective.is_score() {
            race.cutoff() as f64 / branching_weights.len() as f64
        } else {
            branching_weights.iter().sum::<f64>() / branching_weights.len() as f64
        };
        let rows = self.rows();
        // Among a few long routes, a visit is worth at least the way to its two neighbours. That keeps the first duals sane.
        let guess = |row: &Row| match (data, &row.count) {
            (SearchData::Rings(data), Count::Visits(vertex)) if model.has_agents() && !model.is_schedule() => {
                data.near.at(self.customers[vertex - 1]).take(2).map(|(_, cost)| cost as f64 / 2.0).sum()
            }
            _ => 0.0,
        };
        Model {
            nodes: branching_weights.len(),
            vehicle_types: subproblems,
            days: self.days.clone(),
            packings: self.packings(),
            duals: rows.iter().map(guess).collect(),
            rows,
            routes: columns,
            ceiling: if model.objective.is_score() {
                0
            } else {
                race.options.ceiling.unwrap_or_else(|| ceiling(model))
            },
            objective_map: ObjectiveMap { offset: model.constant(), step, divisor: 1 },
            extra_route_cost: None,
            typical_arc_cost,
            branching_weights,
            is_symmetric: model.is_symmetric(),
        }
    }

    fn subproblems(&self, days: &Range<usize>) -> Range<usize> {
        self.days[days.start].start..self.days[days.end - 1].end
    }

    /// Each vertex from 1 with its calendar.
    fn calendars(&self) -> impl Iterator<Item = (usize, &'a Calendar)> + Clone {
        (1..).zip(self.customers.iter().map(|&customer| &self.model.calendars[customer]))
    }

    fn rows(&self) -> Vec<Row> {
        let horizon = 0..self.model.days;
        let mut rows = Vec::new();
        for (vertex, calendar) in self.calendars() {
            let visits =
                |days: &Range<usize>, sense, side| Row::new(self.subproblems(days), Count::Visits(vertex), sense, side);
            let is_single = |run: &Range<usize>| calendar.most_visits(run.clone()) == 1;
            rows.extend(
                calendar
                    .runs()
                    .map(|run| visits(&run, if is_single(&run) { Sense::Exactly } else { Sense::AtLeast }, 1)),
            );
            let most = calendar.most_visits(horizon.clone());
            if self.model.objective.is_selective() {
                rows.push(visits(&horizon, Sense::AtMost, most as i64));
            } else if calendar.fewest_visits(horizon.clone()) == Some(most)
                && !calendar.runs().all(|run| is_single(&run))
            {
                rows.push(visits(&horizon, Sense::Exactly, most as i64));
            }
        }
        rows.extend_from_slice(&self.fleet);
        rows
    }

    /// The runs of all customers, and the horizon.
    fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        let runs =
            self.calendars().flat_map(|(_, calendar)| calendar.runs()).chain(std::iter::once(0..self.model.days));
        runs.map(|run| ((run.start, run.end), run)).collect::<BTreeMap<_, _>>().into_values()
    }

    /// The subproblems of some stretches of days, each with the vertices that it visits at most once.
    fn packings(&self) -> Vec<(Range<usize>, FixedBitSet)> {
        let packing = |days: Range<usize>| {
            let once = self.calendars().filter(|(_, calendar)| calendar.most_visits(days.clone()) == 1);
            (self.subproblems(&days), self.set(once.map(|(vertex, _)| vertex)))
        };
        self.stretches().filter(|days| days.len() > 1).map(packing).filter(|(_, set)| set.count_ones(..) >= 3).collect()
    }

    fn set(&self, vertices: impl Iterator<Item = usize>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.customers.len() + 1);
        set.extend(vertices);
        set
    }

    /// Rows that the solution may violate. If it is integral and breaks a rule, it does violate one.
    pub(super) fn separate(&self, solution: &Fractional, random: &mut Random, stop: &Stop) -> Vec<Row> {
        if !self.model.has_agents() {
            // A fleet visits each customer once, which the stronger separation relies on.
            let cuts = |load: &Load| capacity_cuts::separate_rows(solution, self.days[0].clone(), load, random, stop);
            return self.loads.iter().flat_map(cuts).collect();
        }
        // The decisions of min-max may overdraw the rows of the fleet, so these are cuts too.
        let mut cuts = self.fleet.clone();
        cuts.extend(self.calendar_cuts(solution));
        if self.model.rules.load.capacity < NO_LIMIT || !self.model.is_schedule() {
            cuts.extend(self.capacity_cuts_by_days(solution, stop));
        }
        cuts
    }

    /// A customer is visited once a day at most, and on the days of one of its patterns.
    fn calendar_cuts(&self, solution: &Fractional) -> Vec<Row> {
        let mut visits = vec![vec![0.0; self.model.days]; self.customers.len() + 1];
        for (column, value) in solution {
            let day = self.days.partition_point(|day| day.end <= column.vehicle_type);
            column.stops.iter().for_each(|&vertex| visits[vertex][day] += value);
        }
        let mut cuts = Vec::new();
        for (vertex, calendar) in self.calendars() {
            let crowded = self.days.iter().zip(&visits[vertex]).filter(|&(_, &visits)| visits > 1.0 + VIOLATED / 2.0);
            cuts.extend(crowded.map(|(day, _)| Row::new(day.clone(), Count::Visits(vertex), Sense::AtMost, 1)));
            if let Some((signs, least)) = calendar.patterns().and_then(|patterns| apart_from(patterns, &visits[vertex]))
            {
                let signs =
                    self.days.iter().zip(signs).flat_map(|(day, sign)| day.clone().map(move |_| sign)).collect();
                let all = self.subproblems(&(0..self.model.days));
                cuts.push(Row { signs, ..Row::new(all, Count::Visits(vertex), Sense::AtLeast, least) });
            }
        }
        cuts
    }

    /// Within a stretch of days, a set of customers is entered as often as its due visits fill a vehicle, and at least once if
    /// it has any.
    fn capacity_cuts_by_days(&self, solution: &Fractional, stop: &Stop) -> Vec<Row> {
        let per_visit = &self.model.rules.load;
        let mut found = Vec::<(f64, NodeSet, Range<usize>, i64)>::new();
        for days in self.stretches() {
            let due = self.calendars().map(|(_, calendar)| calendar.fewest_visits(days.clone()).unwrap_or(0) as i64);
            let due: Vec<i64> = [0].into_iter().chain(due).collect();
            let demands =
                self.customers.iter().zip(&due[1..]).map(|(&customer, due)| per_visit.demands[customer] * due);
            let load = Load { demands: [0].into_iter().chain(demands).collect(), capacity: per_visit.capacity };
            let subproblems = self.subproblems(&days);
            let columns = solution.iter().filter(|(column, _)| subproblems.contains(&column.vehicle_type));
            let flows =
                columns.flat_map(|&(column, value)| arcs_of(&column.stops).map(move |(from, to)| (from, to, value)));
            let support = Support::merged(due.len(), flows.collect());
            let seeds = (1..due.len()).filter(|&vertex| due[vertex] > 0);
            for (set, violation) in capacity_cuts::grow(&load, seeds, &support, stop) {
                let routes = load.routes_for(set.iter().map(|vertex| load.demands[vertex]).sum());
                found.push((violation / (set.len() as f64).powf(0.25), set, subproblems.clone(), routes));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        let row = |(_, set, subproblems, routes): (f64, NodeSet, Range<usize>, i64)| {
            Row::new(subproblems, Count::Entries(self.set(set.iter())), Sense::AtLeast, routes)
        };
        found.into_iter().map(row).collect()
    }
}

/// No solution costs more. The routes of a fleet's vehicle type have at most one arc into each customer, and one from it to
/// the end.
fn ceiling(model: &RoutingModel) -> Cost {
    if model.has_agents() {
        return model.dearest_route().saturating_mul(model.days as Cost).min(FORBIDDEN - 2);
    }
    let vertices = model.vertices();
    let of_type = |vehicle_type: usize| {
        let finite =
            |from, to| Some(model.length(vehicle_type, from, to)).filter(|&cost| cost < FORBIDDEN).unwrap_or(0);
        (1..vertices)
            .map(|to| (0..vertices).map(|from| finite(from, to)).max().unwrap_or(0) + finite(to, 0))
            .sum::<Cost>()
    };
    (0..model.agents).map(of_type).fold(0, Cost::saturating_add).min(FORBIDDEN - 2)
}

/// A sign for each day, and the least signed sum of any pattern, if the signed sum of the visits is less. The search
/// starts from the signs that tell the rounded visits from all other days.
fn apart_from(patterns: &[Vec<usize>], visits: &[f64]) -> Option<(Vec<i8>, i64)> {
    let least = |signs: &[i8]| {
        patterns.iter().map(|pattern| pattern.iter().map(|&day| i64::from(signs[day])).sum::<i64>()).min().unwrap_or(0)
    };
    let violation = |signs: &[i8]| {
        least(signs) as f64 - signs.iter().zip(visits).map(|(&sign, visits)| f64::from(sign) * visits).sum::<f64>()
    };
    let mut signs: Vec<i8> = visits.iter().map(|&visits| if visits < 0.5 { 1 } else { -1 }).collect();
    let mut best = violation(&signs);
    for (day, sign) in (0..2 * signs.len()).flat_map(|step| [0, 1, -1].map(|sign| (step % visits.len(), sign))) {
        let old = std::mem::replace(&mut signs[day], sign);
        match violation(&signs) {
            new if new > best + 1e-6 || (sign == 0 && new > best - 1e-9) => best = new,
            _ => signs[day] = old,
        }
    }
    (best > VIOLATED).then(|| (signs.clone(), least(&signs)))
}
