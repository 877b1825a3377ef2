//! The least cost at which the vehicles of one day together visit exactly a given subset of some customers, each once.
//!
//! Adding a vehicle is a subset convolution, O(3^n) at worst for n customers.

use super::table::RouteTable;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::subsets::{Subset, convolve, subsets_of};
use crate::engine::stop::Stop;
use crate::vrp::model::{Plan, RoutingModel};

pub(super) struct Partition<'a> {
    model: &'a RoutingModel<'a>,
    /// Bit i of a subset stands for the i-th of these.
    vertices: Vec<usize>,
    /// Twins share one.
    tables: Vec<RouteTable>,
    /// The type of each vehicle that can help, and its table.
    vehicles: Vec<(usize, usize)>,
    /// The costs for the first two vehicles, the first three, and so on.
    joint: Vec<Vec<Cost>>,
}

/// For how many subsets the cost is going to be asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Queries {
    /// The last vehicle is then added only for those.
    Few,
    All,
}

impl<'a> Partition<'a> {
    /// Roughly the number of elementary steps that agents take to cost all subsets that have some `fixed` customers.
    pub(super) fn steps(model: &RoutingModel, fixed: usize) -> f64 {
        let customers = model.customers.len() as f64;
        let per_entry = if model.is_timed() { 200.0 } else { 6.0 };
        let tables = model.teams(0).len() as f64 * customers.exp2() * customers * per_entry;
        let last_agent =
            if model.agents > 1 { 3f64.powf(customers - fixed as f64) * (fixed as f64).exp2() } else { 0.0 };
        let other_agents = if model.agents > 2 { (model.agents - 2) as f64 * 3f64.powf(customers) } else { 0.0 };
        tables + last_agent + other_agents
    }

    /// `None` if it is stopped, or if the labels of a table take more than so many `bytes`.
    pub(super) fn new(
        model: &'a RoutingModel<'a>,
        day: usize,
        vertices: Vec<usize>,
        queries: Queries,
        bytes: u64,
        stop: &Stop,
    ) -> Option<Self> {
        let mut partition = Self { model, vertices, tables: Vec::new(), vehicles: Vec::new(), joint: Vec::new() };
        let mut fleet = Vec::new();
        for team in model.teams(day).into_iter().filter(|team| model.time_limit_of(team[0]).is_some()) {
            for &vehicle_type in &team {
                let count = model.most_routes(vehicle_type).max(1);
                fleet.extend(std::iter::repeat_n((vehicle_type, partition.tables.len()), count));
            }
            partition.tables.push(RouteTable::new(model, team[0], &partition.vertices, bytes, stop)?);
        }
        // Once one more vehicle of a type has changed nothing, the others of that type will not either.
        let mut exhausted = None;
        for (at, &(vehicle_type, table)) in fleet.iter().enumerate() {
            let count = partition.vehicles.len();
            if exhausted == Some(vehicle_type) {
                continue;
            } else if count > 0 && (queries == Queries::All || at + 1 < fleet.len()) {
                let mut joint = vec![FORBIDDEN; 1 << partition.vertices.len()];
                convolve(partition.first(count), &partition.tables[table].costs, &mut joint, join(model), stop)?;
                if partition.tables[table].costs[0] == 0 && joint == partition.first(count) {
                    exhausted = Some(vehicle_type);
                    continue;
                }
                partition.joint.push(joint);
            }
            partition.vehicles.push((vehicle_type, table));
        }
        Some(partition)
    }

    /// The cost of each subset for the first `count` vehicles.
    fn first(&self, count: usize) -> &[Cost] {
        if count == 1 { &self.tables[self.vehicles[0].1].costs } else { &self.joint[count - 2] }
    }

    /// The best cost of `subset` for the first `count` vehicles, and the share of the last of them.
    fn split(&self, count: usize, subset: Subset) -> (Cost, Subset) {
        if count == 1 {
            return (self.first(1)[subset], subset);
        }
        let others = self.first(count - 1);
        let own = &self.tables[self.vehicles[count - 1].1].costs;
        let join = join(self.model);
        subsets_of(subset).map(|share| (join(others[subset ^ share], own[share]), share)).fold((FORBIDDEN, 0), Ord::min)
    }

    #[inline]
    pub(super) fn cost(&self, subset: Subset) -> Cost {
        match self.vehicles.len() {
            0 if subset == 0 => 0,
            0 => FORBIDDEN,
            count if count == self.joint.len() + 1 => self.first(count)[subset],
            count => self.split(count, subset).0,
        }
    }

    /// The routes of a subset that the vehicles can visit. `None` if stopped.
    pub(super) fn plan(&self, mut subset: Subset, stop: &Stop) -> Option<Plan> {
        let mut plan = Plan::new();
        for (at, &(vehicle_type, table)) in self.vehicles.iter().enumerate().rev() {
            let (_, share) = self.split(at + 1, subset);
            if share != 0 {
                plan.push((vehicle_type, self.tables[table].order(self.model, &self.vertices, share, stop)?));
            }
            subset ^= share;
        }
        Some(plan)
    }
}

/// How the costs of two groups of vehicles make the cost of both.
fn join(model: &RoutingModel) -> impl Fn(Cost, Cost) -> Cost + Copy {
    let is_min_max = model.objective.is_min_max();
    move |a, b| if is_min_max { a.max(b) } else { a + b }
}
