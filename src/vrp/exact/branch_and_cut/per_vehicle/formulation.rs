//! The vehicle-indexed formulation as the engine sees it: costs, bounds, coefficients, separation and rounding.

use super::layout::{Column, Layout, Row};
use crate::core::costs::Cost;
use crate::engine::cutting::{Effort, Model, Pace, Point, Range};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::engine::sets::node_set::Marks;
use crate::vrp::exact::branch_and_cut::cuts::{Cut, NAME, Reason, Separator};
use crate::vrp::heuristics::annealer::Annealer;
use crate::vrp::heuristics::rings::{self, RingSearch};
use crate::vrp::model::{Objective, RoutingModel, trace};

/// The position of a column that the LP does not have.
const ABSENT: u32 = u32::MAX;
/// With several vehicles, strong branching tries this many candidates. More give a smaller tree of slower nodes.
const FLEET_SHORTLIST: usize = 16;
/// A value this near to a whole number counts as whole.
const INTEGRALITY_TOLERANCE: f64 = 1e-4;
/// A typical coefficient of a knapsack row is taken to be its limit divided by this.
const MAGNITUDE_DIVISOR: i64 = 64;

/// One thread's view of the formulation, with its own primal heuristic.
pub(super) struct Formulation<'a> {
    pub(super) model: &'a RoutingModel<'a>,
    pub(super) near: &'a Adjacency<Cost>,
    pub(super) race: &'a Race<'a>,
    pub(super) layout: &'a Layout,
    pub(super) annealer: Annealer<'a, RingSearch<'a>>,
    pub(super) random: Random,
}

/// The position of each column in the LP. Node `v` of vehicle `k` has the number `k * nodes + v`.
pub(super) struct Index {
    /// Lists each arc at both of its ends, with the other end, its position and whether it leaves this end.
    arcs: Adjacency<(u32, bool)>,
    visits: Vec<u32>,
    /// At each customer, the numbers of its patterns with their positions.
    patterns: Adjacency<u32>,
    longest: u32,
    marks: Marks,
}

impl Formulation<'_> {
    fn is_orienteering(&self) -> bool {
        matches!(self.model.objective, Objective::Score(_))
    }

    /// The coefficient of a prize in the quota's row. No prize counts for more than the quota.
    fn scaled_prize(&self, prize: i64) -> i64 {
        let quota = self.model.prizes().map_or(0, |prizes| prizes.quota);
        (prize.min(quota) + self.layout.prize_grain - 1) / self.layout.prize_grain
    }

    /// The arcs of each vehicle in an LP solution, with their values.
    fn arcs(&self, point: &[(Column, f64)]) -> Vec<Vec<(usize, usize, f64)>> {
        let mut arcs = vec![Vec::new(); self.model.vehicles()];
        for &(column, value) in point {
            if let Column::Arc { vehicle, from, to } = column {
                arcs[vehicle as usize].push((from as usize, to as usize, value));
            }
        }
        arcs
    }
}

impl Model for Formulation<'_> {
    type Column = Column;
    type Row = Row;
    type Index = Index;

    fn pace(&self) -> Pace {
        match self.model.vehicles() {
            _ if self.is_orienteering() => Pace { node_rounds: (1, 0.2), prefers_short_cuts: true, ..Pace::USUAL },
            1 => Pace::USUAL,
            _ => Pace { shortlist: FLEET_SHORTLIST, ..Pace::USUAL },
        }
    }

    fn cost(&self, column: Column) -> Cost {
        let model = self.model;
        match (column, &model.objective) {
            (Column::Arc { from, to, .. }, Objective::TotalCost | Objective::PrizeCollecting(_)) => {
                model.costs.get(from as usize, to as usize)
            }
            (Column::Visit { node, .. }, Objective::TotalCost) => model.charge(node as usize),
            (Column::Visit { node, .. }, Objective::Score(scores)) => -scores[node as usize],
            // The depot's visit pays all penalties, and each customer's visit takes its own back.
            (Column::Visit { node, .. }, Objective::PrizeCollecting(prizes)) if node as usize == model.depot(0) => {
                prizes.penalties.iter().sum()
            }
            (Column::Visit { node, .. }, Objective::PrizeCollecting(prizes)) => -prizes.penalties[node as usize],
            (Column::Longest, _) => self.layout.step,
            _ => 0,
        }
    }

    fn bounds(&self, column: Column) -> (i64, i64) {
        let model = self.model;
        let is_depot = |vehicle: u32, node: u32| model.depot(vehicle as usize) == node as usize;
        match column {
            // A route to a single customer drives one edge twice.
            Column::Arc { vehicle, from, to }
                if model.costs.is_symmetric() && (is_depot(vehicle, from) || is_depot(vehicle, to)) =>
            {
                (0, 2)
            }
            // The empty route has been offered, so a better solution leaves the depot, and collects its score.
            Column::Visit { vehicle, node } if is_depot(vehicle, node) && model.objective.is_selective() => (1, 1),
            Column::Visit { vehicle, node } if is_depot(vehicle, node) && !model.allows_idle() => (1, 1),
            Column::Longest => (0, self.layout.limit.max(0) / self.layout.step + 1),
            _ => (0, 1),
        }
    }

    fn is_integer(&self, column: Column) -> bool {
        column != Column::Longest
    }

    fn range(&self, row: &Row) -> Range {
        match row {
            Row::Degree { .. } | Row::Follows { day: Some(_), .. } => Range::exactly(0),
            Row::Follows { day: None, .. } => Range::exactly(1),
            Row::Quota => Range::at_least(self.scaled_prize(Cost::MAX)),
            Row::Limit { .. } | Row::Load { .. } | Row::Span { .. } | Row::Precedence { .. } => Range::at_most(0),
            Row::Visits { least: true, most: true, .. } => Range::exactly(1),
            Row::Visits { least: true, .. } => Range::at_least(1),
            Row::Visits { .. } => Range::at_most(1),
            Row::Cut(Cut { reason: Reason::Visit(_), .. }) => Range::at_least(0),
            Row::Cut(Cut { reason: Reason::Needed, .. }) => Range::at_least(2),
            Row::Cut(Cut { reason: Reason::Odd(teeth), .. }) => Range::at_least(1 - teeth.len() as i64),
            Row::Cut(Cut { reason: Reason::Comb(teeth), .. }) => Range::at_least(1 - teeth.len() as i64),
        }
    }

    fn magnitude(&self, row: &Row) -> i64 {
        match row {
            Row::Limit { .. } => self.model.limit() / self.layout.grain / MAGNITUDE_DIVISOR + 2,
            Row::Load { .. } => self.model.rules.load.capacity / self.layout.load_grain / MAGNITUDE_DIVISOR + 2,
            Row::Span { .. } => self.layout.step + 1,
            Row::Quota => self.scaled_prize(Cost::MAX) / MAGNITUDE_DIVISOR + 2,
            _ => 1,
        }
    }

    fn index(&self, columns: impl Iterator<Item = Column> + Clone) -> Index {
        let nodes = self.model.nodes();
        let vehicles = self.model.vehicles();
        let mut visits = vec![ABSENT; vehicles * nodes];
        let mut ends = Vec::new();
        let mut longest = ABSENT;
        let mut patterns = Vec::new();
        for (column, position) in columns.zip(0..) {
            match column {
                Column::Pattern { customer, number } => patterns.push((customer as usize, number as usize, position)),
                Column::Visit { vehicle, node } => visits[vehicle as usize * nodes + node as usize] = position,
                Column::Longest => longest = position,
                Column::Arc { vehicle, from, to } => {
                    let base = vehicle as usize * nodes;
                    let from = from as usize;
                    let to = to as usize;
                    ends.extend([(base + from, to, (position, true)), (base + to, from, (position, false))]);
                }
            }
        }
        Index {
            arcs: Adjacency::directed(vehicles * nodes, ends.iter().copied()),
            visits,
            patterns: Adjacency::directed(nodes, patterns.iter().copied()),
            longest,
            marks: Marks::new(nodes),
        }
    }

    fn terms(&self, row: &Row, index: &mut Index, mut term: impl FnMut(usize, i64)) {
        let model = self.model;
        let Layout { grain, load_grain, step, landmarks, .. } = self.layout;
        let Index { arcs, visits, patterns, longest, marks } = index;
        let arcs = |vehicle: usize, node: usize| arcs.at(vehicle * model.nodes() + node);
        let visit = |vehicle: usize, node: usize| visits[vehicle * model.nodes() + node];
        let mut term = |position: u32, factor: i64| {
            if position != ABSENT && factor != 0 {
                term(position as usize, factor);
            }
        };
        match *row {
            Row::Degree { vehicle, node, leaves } => {
                let counted = arcs(vehicle, node)
                    .filter(|&(_, (_, is_leaving))| leaves.is_none_or(|leaves| leaves == is_leaving));
                counted.for_each(|(_, (position, _))| term(position, 1));
                term(visit(vehicle, node), if leaves.is_some() { -1 } else { -2 });
            }
            Row::Limit { vehicle } | Row::Span { vehicle } => {
                let (grain, allowance) = match row {
                    Row::Limit { .. } => {
                        (*grain, (visit(vehicle, model.depot(vehicle)), model.limit_of(vehicle).unwrap_or(0) / grain))
                    }
                    _ => (1, (*longest, *step)),
                };
                for from in 0..model.nodes() {
                    let leaving = arcs(vehicle, from).filter(|&(_, (_, is_leaving))| is_leaving);
                    leaving.for_each(|(to, (position, _))| term(position, model.costs.get(from, to) / grain));
                    term(visit(vehicle, from), model.service[from] / grain);
                }
                term(allowance.0, -allowance.1);
            }
            Row::Quota => {
                let prizes = model.prizes().map_or(&[][..], |prizes| &prizes.prizes);
                prizes
                    .iter()
                    .enumerate()
                    .for_each(|(customer, &prize)| term(visit(0, customer), self.scaled_prize(prize)));
            }
            Row::Load { vehicle } => {
                let load = &model.rules.load;
                model
                    .customers
                    .iter()
                    .for_each(|&customer| term(visit(vehicle, customer), load.demands[customer] / load_grain));
                term(visit(vehicle, model.depot(vehicle)), -(load.capacity / load_grain));
            }
            Row::Follows { customer, day } => {
                let all = model.calendars[customer].patterns().unwrap_or_default();
                let having =
                    patterns.at(customer).filter(|&(number, _)| day.is_none_or(|day| all[number].contains(&day)));
                having.for_each(|(_, position)| term(position, 1));
                day.into_iter()
                    .flat_map(|day| model.vehicles_of(day..day + 1))
                    .for_each(|vehicle| term(visit(vehicle, customer), -1));
            }
            Row::Visits { customer, ref vehicles, .. } => {
                vehicles.clone().for_each(|vehicle| term(visit(vehicle, customer), 1))
            }
            Row::Precedence { vehicle, twin, rank } => {
                term(visit(vehicle, landmarks[rank]), 1);
                landmarks[..rank].iter().for_each(|&earlier| term(visit(twin, earlier), -1));
            }
            Row::Cut(Cut { ref vehicles, ref set, ref reason }) => {
                let teeth = if let Reason::Comb(teeth) = reason { &teeth[..] } else { &[] };
                for set in teeth.iter().map(|tooth| &tooth.set).chain([set]) {
                    marks.assign(set);
                    for vehicle in vehicles.clone() {
                        let across = set
                            .iter()
                            .flat_map(|node| arcs(vehicle, node))
                            .filter(|&(other, _)| !marks.contains(other));
                        across.for_each(|(_, (position, _))| term(position, 1));
                    }
                }
                for vehicle in vehicles.clone() {
                    match reason {
                        Reason::Visit(customer) => term(visit(vehicle, *customer), -2),
                        Reason::Needed => {}
                        Reason::Comb(teeth) => teeth
                            .iter()
                            .flat_map(|tooth| tooth.tips)
                            .for_each(|customer| term(visit(vehicle, customer), -2)),
                        Reason::Odd(teeth) => {
                            let teeth =
                                teeth.iter().flat_map(|&(u, v)| arcs(vehicle, u).filter(move |&(other, _)| other == v));
                            teeth.for_each(|(_, (position, _))| term(position, -2));
                        }
                    }
                }
            }
        }
    }

    fn separate(&mut self, point: &Point<Self>, _: &[&Row], effort: Effort) -> Vec<Row> {
        let Self { model, near, .. } = *self;
        let cutoff = self.race.cutoff();
        let mut separator =
            Separator { model, near, arcs: self.arcs(point), cutoff, stop: self.race.stop(), cuts: Vec::new() };
        let is_integral = point
            .iter()
            .all(|&(column, value)| column == Column::Longest || (value - value.round()).abs() < INTEGRALITY_TOLERANCE);
        if effort == Effort::Full || is_integral {
            separator.connect_routes();
        }
        if effort == Effort::Full {
            separator.connect_windows();
            separator.leave_poor_parts();
            separator.find_blossoms();
            // A comb needs many customers that are almost fully visited, which in orienteering is so only after the
            // root.
            if !self.is_orienteering() || self.race.nodes() > 1 {
                separator.find_combs(&mut self.random);
            }
        }
        separator.cuts.into_iter().filter(|cut| cut.is_sound(model, cutoff)).map(Row::Cut).collect()
    }

    fn accept(&mut self, point: &Point<Self>) {
        let model = self.model;
        let routes = self.arcs(point).into_iter().enumerate().map(|(vehicle, arcs)| {
            let driven =
                arcs.into_iter().flat_map(|(from, to, value)| std::iter::repeat_n((from, to), value.round() as usize));
            let depot = model.depot(vehicle);
            let customers =
                trace(model.nodes(), depot, &driven.collect::<Vec<_>>(), model.costs.is_symmetric()).concat();
            [&[depot], &customers[..], &[depot]].concat()
        });
        self.race.offer(NAME, model.solution(routes));
    }

    fn round(&mut self, point: &Point<Self>, depth: u32) {
        let visits = point.iter().filter_map(|&(column, value)| match column {
            Column::Visit { vehicle, node } => Some((vehicle as usize, node as usize, value)),
            _ => None,
        });
        let arcs = self.arcs(point).swap_remove(0);
        rings::round(&mut self.annealer, visits.collect(), &arcs, depth);
    }

    fn priority(&self, column: Column) -> u8 {
        u8::from(matches!(column, Column::Visit { .. }) && !self.is_orienteering())
    }

    fn idle(&mut self) -> bool {
        self.annealer.advance()
    }
}
