//! Each problem as a [`Model`]. Lengths, times and loads are rounded down and scores up, and limits err on the generous side.

use std::collections::BTreeSet;
use std::ops::Range;

use super::arithmetic::{Exact, convert, total};
use super::calendar::Calendar;
use super::model::{ABSENT, Customer, Model, NO_LIMIT, VehicleType, Window};
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::Scale;
use crate::solver::{Instance, Problem};

/// The most agents times days, or depots.
const MOST_VEHICLES: usize = 1000;
/// The most vehicles times the square of the nodes or items.
const MOST_ARCS: u128 = 4_000_000;

pub(super) fn pose(instance: &Instance) -> Result<Model<'_>> {
    let problem = instance.problem();
    require_small(instance)?;
    let mut model = common_part(instance);
    let context = model.context;
    let nodes = context.distances.nodes();
    let vehicle = |(start, end): (usize, usize), limit: Option<f64>, fewest: i64, most: usize| VehicleType {
        day: 0,
        start,
        end: problem.shape().has_end.then_some(end),
        limit: limit.map_or(NO_LIMIT, |limit| context.clock.limit(limit)),
        fewest,
        most: convert(most),
    };
    let ends = problem.ends(0);
    match problem {
        Problem::Tsp(_) => model.add_vehicle(vehicle(ends, None, 1, 1)),
        Problem::Orienteering(rules) => {
            let charge = |node: usize| context.goal.scale.units_above(rules.score(node)).negated();
            for customer in &mut model.customers {
                customer.charge = charge(customer.node);
                customer.calendar = Calendar::default();
            }
            model.constant = total(terminals(problem).into_iter().map(charge));
            model.pays_length = false;
            for agent in 0..rules.agents {
                model.add_vehicle(vehicle(ends, Some(rules.limit), (agent == 0).into(), 1));
            }
        }
        Problem::Pctsp(rules) => {
            let [prizes, penalties] = rules.amounts(nodes);
            model.loads = Scale::of_amounts(&prizes)?;
            for customer in &mut model.customers {
                let penalty = context.scale.units(penalties[customer.node]);
                model.constant.increase(penalty);
                customer.charge = penalty.negated();
                customer.prize = model.loads.units(prizes[customer.node]);
                customer.calendar = Calendar::default();
            }
            model.quota = model.loads.quota(rules.quota);
            model.pays_time = true;
            model.add_vehicle(vehicle(ends, None, 1, 1));
        }
        Problem::Mtsp(rules) => {
            model.is_minmax = rules.is_minmax() && rules.depots.len() > 1;
            model.pays_time = true;
            for &depot in &rules.depots {
                model.add_vehicle(vehicle((depot, depot), None, (!rules.allow_idle).into(), 1));
            }
        }
        Problem::Cvrp(rules) => {
            model.loads = rules.load_scale()?;
            for customer in &mut model.customers {
                let demand = rules.demands[customer.node];
                let pickup = rules.pickups.as_ref().map_or(0.0, |pickups| pickups[customer.node]);
                customer.demand = model.loads.units(demand);
                customer.pickup = model.loads.units(pickup);
                customer.has_demand = demand > 0.0;
                customer.has_pickup = pickup > 0.0;
            }
            model.capacity = model.loads.limit(rules.capacity);
            model.backhauls_last = rules.backhauls_last;
            model.length_limit = rules.distance_limit.map_or(NO_LIMIT, |limit| context.scale.limit(limit));
            let most = rules.vehicles.map_or(nodes, |vehicles| vehicles.min(nodes));
            let fleet = |&depot: &usize| vehicle((depot, depot), rules.limit, 0, most);
            model.vehicle_types = rules.homes().iter().map(fleet).collect();
        }
        Problem::Trips(rules) => {
            // Each item is a customer.
            let items_at = |place: &Customer| vec![Customer { demand: 1, ..place.clone() }; rules.count(place.node)];
            model.customers = model.customers.iter().flat_map(items_at).collect();
            let items = model.customers.len();
            let trip_size = rules.trip_size.min(items).max(1);
            let most = if rules.full_trips { items.div_ceil(trip_size) } else { items };
            // Where all routes but one are full, one more customer fills that route up, at its start.
            let demand = convert(most.times(trip_size).minus(items));
            if rules.full_trips && demand > 1 {
                let calendar = Calendar::once();
                model.customers.push(Customer {
                    node: rules.depot,
                    demand,
                    is_first: true,
                    calendar,
                    ..Customer::default()
                });
            }
            model.capacity = convert(trip_size);
            model.vehicle_types = vec![vehicle(ends, None, 0, most)];
        }
        Problem::Periodic(rules) => {
            model.loads = rules.load_scale()?;
            model.days = rules.days;
            model.pays_time = rules.charge_service && problem.timetable().is_empty();
            model.capacity = rules.capacity.map_or(NO_LIMIT, |capacity| model.loads.limit(capacity));
            for day in 0..rules.days {
                for (agent, &depot) in rules.depots.iter().enumerate() {
                    let limit = match rules.limit_on(day, agent) {
                        None => ABSENT,
                        Some(limit) if limit.is_finite() => context.clock.limit(limit),
                        Some(_) => NO_LIMIT,
                    };
                    model.add_vehicle(VehicleType { day, limit, ..vehicle((depot, depot), None, 0, 1) });
                }
            }
            let is_worked = |day: usize| model.vehicle_types.iter().any(|it| it.day == day && it.limit != ABSENT);
            let holidays = Vec::from_iter((0..rules.days).filter(|&day| !is_worked(day)));
            for customer in &mut model.customers {
                let node = customer.node;
                customer.service = context.clock.units(rules.service(node));
                customer.charge = if rules.charge_service { context.scale.units(rules.service(node)) } else { 0 };
                customer.demand = rules.demands.as_ref().map_or(0, |demands| model.loads.units(demands[node]));

                let calendar = &mut customer.calendar;
                let since = rules.since.as_ref().map(|since| since[node]);
                let revisit = rules.revisit.get(node);
                calendar.runs = revisit.map_or(Vec::new(), |&revisit| revisit_runs(revisit, since, rules.days));
                let due = rules.due.iter().filter(|&&(site, ..)| site == node);
                calendar.runs.extend(due.map(|&(_, first, last)| first..last.plus(1)));
                let closed = rules.closed.iter().filter(|&&(site, day)| site == node && day < rules.days);
                calendar.closed = closed.map(|&(_, day)| day).chain(holidays.iter().copied()).collect();
                calendar.patterns = rules.patterns.as_ref().map(|patterns| patterns[node].clone());
            }
        }
        Problem::Collector(_) | Problem::Latency(_) => {
            return Err(Error::Internal("a latency problem has no routing model".into()));
        }
    }
    model.tighten_capacity();
    model.customers.insert(0, Customer::default());
    Ok(model)
}

fn require_small(instance: &Instance) -> Result<()> {
    let nodes = instance.distances().nodes();
    // The agents of an `op` count as one, since they are one vehicle type. A proof by legs minds the memory for them.
    let vehicles = match instance.problem() {
        Problem::Periodic(rules) => rules.days.times(rules.depots.len()),
        other => other.agents().max(other.terminals().len()),
    };
    let size: u128 = convert(match instance.problem() {
        // The items are joined by the depot, and by the customer that fills a route up.
        Problem::Trips(rules) => total((0..nodes).map(|node| rules.count(node))).plus(2),
        _ => nodes,
    });
    let arcs = size.times(size).times(convert(vehicles));
    if vehicles > MOST_VEHICLES || arcs > MOST_ARCS {
        return Err(Error::Unsupported(format!(
            "a certificate takes at most {MOST_ARCS} possible legs and {MOST_VEHICLES} agents times days, and this instance has {arcs} and {vehicles}"
        )));
    }
    Ok(())
}

/// The nodes at which a route starts or ends.
fn terminals(problem: &Problem) -> BTreeSet<usize> {
    let ends = |(start, end): (usize, usize)| [start].into_iter().chain(problem.shape().has_end.then_some(end));
    problem.terminals().into_iter().flat_map(ends).collect()
}

/// A model without vehicles or limits, whose customers are each visited once. It lacks the blank customer for node 0.
fn common_part(instance: &Instance) -> Model<'_> {
    let context = instance.context();
    let problem = instance.problem();
    let timetable = problem.timetable();
    let nodes = context.distances.nodes();
    if let Some(roads) = context.distances.roads() {
        (0..nodes).for_each(|from| roads.fill_row(from));
    }
    let customer = |node: usize| Customer {
        node,
        service: timetable.service.map_or(0, |service| context.clock.units(service[node])),
        calendar: Calendar::once(),
        ..Customer::default()
    };
    let window = |&[earliest, latest]: &[f64; 2]| Window {
        earliest: context.clock.units(earliest),
        latest: context.clock.limit(latest),
    };
    let terminals = terminals(problem);
    let needs_route = matches!(problem, Problem::Tsp(_) | Problem::Orienteering(_) | Problem::Pctsp(_));
    Model {
        context,
        durations: timetable.durations.unwrap_or(context.distances),
        loads: Scale::WHOLE,
        customers: (0..nodes).filter(|node| !terminals.contains(node)).map(customer).collect(),
        vehicle_types: Vec::new(),
        vehicles: Vec::new(),
        days: 1,
        constant: 0,
        is_minmax: false,
        pays_length: true,
        pays_time: false,
        windows: timetable.windows.map(|windows| windows.iter().map(window).collect()),
        capacity: NO_LIMIT,
        backhauls_last: false,
        length_limit: NO_LIMIT,
        quota: 0,
        idle: if needs_route { vec![Route::new(problem.with_ends(0, &[]))] } else { Vec::new() },
    }
}

/// The runs of days that must hold a visit, for a customer who is due every `revisit` days and has waited `since` already.
fn revisit_runs(revisit: usize, since: Option<usize>, days: usize) -> Vec<Range<usize>> {
    let first = since.map(|since| if since < revisit { 0..revisit.minus(since) } else { 0..1 });
    let regular = (revisit..=days).map(|end| end.minus(revisit)..end);
    regular.chain(first.filter(|run| run.end <= days)).collect()
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { greatest_common_divisor(b, a.modulo(b)) }
}

impl Model<'_> {
    /// Adds a vehicle, to the first type that differs only in its numbers of routes.
    fn add_vehicle(&mut self, new: VehicleType) {
        let is_alike = |&old: &VehicleType| VehicleType { fewest: new.fewest, most: new.most, ..old } == new;
        if let Some(number) = self.vehicle_types.iter().position(is_alike) {
            self.vehicles.push(number);
            self.vehicle_types[number].fewest.increase(new.fewest);
            self.vehicle_types[number].most.increase(new.most);
        } else {
            self.vehicles.push(self.vehicle_types.len());
            self.vehicle_types.push(new);
        }
    }

    /// A load is a multiple of what divides all amounts, and is no more than their sum.
    fn tighten_capacity(&mut self) {
        if self.capacity < NO_LIMIT {
            let amounts = self.customers.iter().flat_map(|customer| [customer.demand, customer.pickup]);
            let divisor = amounts.clone().fold(0, greatest_common_divisor).max(1);
            self.capacity = self.capacity.over(divisor).times(divisor).min(total(amounts));
        }
    }
}
