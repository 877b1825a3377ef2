//! The least cost of one day, for each choice of the customers to visit on it.
//!
//! Customers that are due daily are in every entry, and those that are free to visit or not are in an entry where
//! passing through them makes it cheaper. Only the others are a choice.

use rustc_hash::FxHashMap;

use super::partition::{Partition, Queries};
use super::table::{RouteTable, label_bytes};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::subsets::Subset;
use crate::engine::stop::Stop;
use crate::vrp::model::{Plan, RoutingModel};

/// With one agent, the clock is read once for this many subsets. More cost less, and stop later.
const CLOCK_INTERVAL: Subset = 1024;

pub(crate) struct DayTable<'a> {
    pub(crate) model: &'a RoutingModel<'a>,
    /// The customers whose days are to be chosen. Bit `i` of a subset stands for `choices[i]`.
    pub(crate) choices: Vec<usize>,
    /// One table for each type of day. Days are of one type if each agent has the same limit on them.
    day_types: Vec<DayCosts<'a>>,
    /// The type of each day.
    type_of_day: Vec<usize>,
    /// The bits of the daily customers in the subsets of the partition.
    daily: Subset,
    /// The number of customers that are never due.
    never_due: usize,
}

struct DayCosts<'a> {
    partition: Partition<'a>,
    costs: Vec<Cost>,
}

/// The first day of each type, and the type of each day.
fn classify_days(model: &RoutingModel) -> (Vec<usize>, Vec<usize>) {
    if model.has_equal_hours() {
        return (vec![0], vec![0; model.days]);
    }
    let mut firsts = Vec::new();
    let mut known = FxHashMap::default();
    let type_of = |day: usize| {
        let limits: Vec<_> = model.vehicles_of(day..day + 1).map(|vehicle| model.time_limit_of(vehicle)).collect();
        *known.entry(limits).or_insert_with(|| {
            firsts.push(day);
            firsts.len() - 1
        })
    };
    let types = (0..model.days).map(type_of).collect();
    (firsts, types)
}

/// Whether all days have one table, in which any entry may stand in for its subsets.
pub(crate) fn is_uniform(model: &RoutingModel) -> bool {
    classify_days(model).0.len() == 1
        && model.customers.iter().all(|&customer| model.calendars[customer].is_always_open())
}

/// The customers whose days are to be chosen, those never due, and those due daily.
fn groups(model: &RoutingModel) -> [Vec<usize>; 3] {
    let group = |customer: usize| match &model.calendars[customer] {
        calendar if (0..model.days).all(|day| calendar.is_due_on(day) && calendar.is_open(day)) => 2,
        calendar => usize::from(calendar.is_optional() && calendar.is_always_open()),
    };
    [0, 1, 2].map(|wanted| model.customers.iter().copied().filter(|&customer| group(customer) == wanted).collect())
}

pub(crate) fn choices(model: &RoutingModel) -> Vec<usize> {
    let [choices, ..] = groups(model);
    choices
}

impl<'a> DayTable<'a> {
    /// Roughly the number of elementary steps that the table takes.
    pub(crate) fn steps(model: &RoutingModel) -> f64 {
        Partition::steps(model, groups(model)[2].len()) * classify_days(model).0.len() as f64
    }

    pub(crate) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
        let vertices: Vec<usize> = (1..model.vertices()).collect();
        RouteTable::require_room(model, &vertices, 2 * classify_days(model).0.len() * model.agents, race)
    }

    pub(crate) fn new(model: &'a RoutingModel<'a>, stop: &Stop) -> Option<Self> {
        let groups = groups(model);
        let vertices: Vec<usize> = groups.iter().flatten().map(|&node| model.vertex(node)).collect();
        let (firsts, type_of_day) = classify_days(model);
        let [choices, never_due, daily] = groups;
        let never_due = never_due.len();
        let daily = ((1 << daily.len()) - 1) << (choices.len() + never_due);
        let mut table = Self { model, choices, day_types: Vec::new(), type_of_day, daily, never_due };
        for day in firsts {
            let partition =
                Partition::new(model, day, vertices.clone(), Queries::Few, label_bytes(vertices.len()) as u64, stop)?;
            let cost = |chosen: Subset| table.best(&partition, chosen, stop).map(|(cost, _)| cost);
            let costs = (0..1 << table.choices.len()).map(cost).collect::<Option<_>>()?;
            table.day_types.push(DayCosts { partition, costs });
        }
        Some(table)
    }

    /// The cost of each choice on a day, or [`FORBIDDEN`] where no routes keep to the day's limits. The caller must
    /// rule out the customers that are closed on that day.
    pub(crate) fn costs(&self, day: usize) -> &[Cost] {
        &self.day_types[self.type_of_day[day]].costs
    }

    /// The cost of a choice, and all the customers that are then visited. `None` if stopped.
    fn best(&self, partition: &Partition, chosen: Subset, stop: &Stop) -> Option<(Cost, Subset)> {
        let mut visited =
            (0..1 << self.never_due).map(|passed: Subset| chosen | passed << self.choices.len() | self.daily);
        visited.try_fold((FORBIDDEN, 0), |best, visited| {
            // With one agent a subset is a single look-up, far quicker than the clock.
            let is_stopped = (self.model.agents > 1 || visited % CLOCK_INTERVAL == 0) && stop.is_due();
            (!is_stopped).then(|| best.min((partition.cost(visited), visited)))
        })
    }

    /// Offers the schedule that makes these choices, one per day. `false` if that was stopped, or if the checker finds
    /// a real-valued route over the limit by less than the rounding.
    pub(crate) fn offer(&self, race: &Race, method: &str, days: &[Subset]) -> bool {
        let mut known = FxHashMap::default();
        let mut schedule = Plan::new();
        for (day, (&chosen, &day_type)) in days.iter().zip(&self.type_of_day).enumerate() {
            let partition = &self.day_types[day_type].partition;
            let plan = || partition.plan(self.best(partition, chosen, race.stop())?.1, race.stop());
            let Some(plan) = known.entry((day_type, chosen)).or_insert_with(plan) else { return false };
            // The plan has the vehicles of the first day that is like this one.
            let agents = self.model.agents;
            schedule.extend(plan.iter().map(|(vehicle, stops)| (day * agents + vehicle % agents, stops.clone())));
        }
        race.offer(method, self.model.routes(schedule))
    }
}
