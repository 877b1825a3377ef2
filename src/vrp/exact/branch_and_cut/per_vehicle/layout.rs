//! The columns and rows of the vehicle-indexed formulation, and which of them an instance has.

use std::ops::Range;

use crate::core::costs::Cost;
use crate::engine::race::Race;
use crate::vrp::exact::branch_and_cut::cuts::Cut;
use crate::vrp::model::reach::Reach;
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{Objective, RoutingModel};

/// The rows of limits, loads and prizes are scaled to this many bits. More give tighter rows but less precise duals.
const COEFFICIENT_BITS: u32 = 24;
/// A step of [`Column::Longest`] is the limit shifted down by this, which keeps that column's values near the others'.
const STEP_BITS: u32 = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    /// How often a vehicle drives an arc. On symmetric costs `from < to`, and the column stands for both directions.
    Arc { vehicle: u32, from: u32, to: u32 },
    /// Whether a vehicle visits a node. At the depot, that says whether the vehicle makes a route.
    Visit { vehicle: u32, node: u32 },
    /// Whether a customer follows its pattern of this number.
    Pattern { customer: u32, number: u32 },
    /// The cost of the longest route, in units of [`Layout::step`]. It is continuous.
    Longest,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Row {
    /// A visited node has two arcs, or with a direction one arc that leaves it (`true`) or enters it.
    Degree {
        vehicle: usize,
        node: usize,
        leaves: Option<bool>,
    },
    /// The vehicle's travel and service keep to its limit.
    Limit {
        vehicle: usize,
    },
    /// The vehicle's load keeps to the capacity.
    Load {
        vehicle: usize,
    },
    /// The prizes reach the quota.
    Quota,
    /// Without a day, the customer follows exactly one pattern. With one, it is visited then just if its pattern says
    /// so.
    Follows {
        customer: usize,
        day: Option<usize>,
    },
    /// The vehicle's route costs no more than [`Column::Longest`].
    Span {
        vehicle: usize,
    },
    /// These vehicles together visit the customer at `least` once, at `most` once, or both.
    Visits {
        customer: usize,
        vehicles: Range<usize>,
        least: bool,
        most: bool,
    },
    /// Breaks symmetry: a vehicle visits the landmark of this rank only if its twin visits an earlier one.
    Precedence {
        vehicle: usize,
        twin: usize,
        rank: usize,
    },
    Cut(Cut),
}

/// The data that decide the columns and the scale of the rows. All threads share them.
pub(super) struct Layout {
    /// The shortest paths from and to each agent's depot.
    reaches: Vec<Reach>,
    /// No route of a solution that beats the cutoff costs more.
    pub(super) limit: Cost,
    /// The customers by which identical vehicles are ordered.
    pub(super) landmarks: Vec<usize>,
    /// The limit's row is divided by this and rounded down, which relaxes it, so that its dual value keeps its digits.
    pub(super) grain: Cost,
    /// The divisor of the loads, which are rounded down too.
    pub(super) load_grain: i64,
    /// The divisor of the prizes, which are rounded up.
    pub(super) prize_grain: i64,
    /// The cost of a step of [`Column::Longest`].
    pub(super) step: Cost,
}

impl Layout {
    pub(super) fn new(model: &RoutingModel, race: &Race) -> Option<Self> {
        let reaches = Reach::of_agents(model, race.stop())?;
        let limit = if matches!(model.objective, Objective::Score(_)) || !model.charges_service {
            model.limit()
        } else {
            model.limit().min(race.cutoff() - 1).min(race.options.ceiling.unwrap_or_else(|| model.dearest_route()))
        };
        Some(Self {
            reaches,
            limit,
            landmarks: model.landmarks(),
            grain: (model.limit() >> COEFFICIENT_BITS) + 1,
            load_grain: (model.rules.load.capacity >> COEFFICIENT_BITS) + 1,
            prize_grain: model.prizes().map_or(1, |prizes| (prizes.quota >> COEFFICIENT_BITS) + 1),
            step: (limit >> STEP_BITS).max(1),
        })
    }

    fn reach(&self, vehicle: usize) -> &Reach {
        &self.reaches[vehicle % self.reaches.len()]
    }

    /// The most that the vehicle's route may cost. It is negative for an absent agent.
    fn limit_of(&self, model: &RoutingModel, vehicle: usize) -> Cost {
        model.limit_of(vehicle).map_or(-1, |limit| limit.min(self.limit))
    }

    /// The vehicle's depot, and the customers that it can serve.
    fn nodes<'a>(&'a self, model: &'a RoutingModel, vehicle: usize) -> impl Iterator<Item = usize> + Clone {
        let limit = self.limit_of(model, vehicle);
        let load = &model.rules.load;
        let customers = model.customers.iter().copied().filter(move |&customer| {
            self.reach(vehicle).customer(customer) <= limit
                && model.serves(vehicle, customer)
                && load.demands[customer] <= load.capacity
        });
        customers.chain([model.depot(vehicle)])
    }

    /// All columns, less the visits and arcs that no route within the limit can have.
    pub(super) fn columns<'a>(&'a self, model: &'a RoutingModel) -> impl Iterator<Item = Column> {
        let longest = matches!(model.objective, Objective::LongestRoute).then_some(Column::Longest);
        let patterns = model.customers.iter().flat_map(|&customer| {
            let count = model.calendars[customer].patterns().map_or(0, <[_]>::len);
            (0..count as u32).map(move |number| Column::Pattern { customer: customer as u32, number })
        });
        longest.into_iter().chain(patterns).chain((0..model.vehicles()).flat_map(move |vehicle| {
            let nodes = self.nodes(model, vehicle);
            let visits = nodes.clone().map(move |node| Column::Visit { vehicle: vehicle as u32, node: node as u32 });
            let pairs = nodes.clone().flat_map(move |from| nodes.clone().map(move |to| (from, to)));
            // On symmetric costs a route may be turned round, so one direction speaks for both.
            let arcs = pairs.filter(move |&(from, to)| {
                (from < to || (from > to && !model.costs.is_symmetric()))
                    && self.reach(vehicle).arc(model, from, to) <= self.limit_of(model, vehicle)
            });
            visits.chain(arcs.map(move |(from, to)| Column::Arc {
                vehicle: vehicle as u32,
                from: from as u32,
                to: to as u32,
            }))
        }))
    }

    /// The rows that the LP has from the start.
    pub(super) fn rows(&self, model: &RoutingModel) -> Vec<Row> {
        let mut rows = Vec::from_iter(model.prizes().filter(|prizes| prizes.quota > 0).map(|_| Row::Quota));
        let directions: &[_] = if model.costs.is_symmetric() { &[None] } else { &[Some(true), Some(false)] };
        for vehicle in 0..model.vehicles() {
            for node in self.nodes(model, vehicle) {
                rows.extend(directions.iter().map(|&leaves| Row::Degree { vehicle, node, leaves }));
            }
            rows.extend(model.limit_of(vehicle).filter(|&limit| limit < NO_LIMIT).map(|_| Row::Limit { vehicle }));
            rows.extend((model.rules.load.capacity < NO_LIMIT).then_some(Row::Load { vehicle }));
            rows.extend(matches!(model.objective, Objective::LongestRoute).then_some(Row::Span { vehicle }));
            if let Some(twin) = model.twin(vehicle) {
                rows.extend((0..self.landmarks.len()).map(|rank| Row::Precedence { vehicle, twin, rank }));
            }
        }
        for &customer in &model.customers {
            if model.calendars[customer].patterns().is_some() {
                rows.extend((0..model.days).map(Some).chain([None]).map(|day| Row::Follows { customer, day }));
                continue;
            }
            let is_daily = model.calendars[customer].revisit() == 1;
            let visits = |days, least, most| Row::Visits { customer, vehicles: model.vehicles_of(days), least, most };
            rows.extend(model.calendars[customer].runs().map(|window| visits(window, true, is_daily)));
            let days = (0..model.days).filter(|_| model.agents > 1 && !is_daily);
            rows.extend(days.map(|day| visits(day..day + 1, false, true)));
        }
        rows
    }
}
