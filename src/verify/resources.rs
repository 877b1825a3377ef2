//! The rules of a route as resources: amounts that grow along it, and must keep to limits.

use super::arithmetic::{Exact, convert, total};
use super::model::{Arc, Arcs, Model, NO_LIMIT, VehicleType, Window};
use super::watch::bytes_of;

/// They are the clock, demands, pickups, the turn from deliveries to pickups, time, length and stops.
const MOST_RESOURCES: usize = 7;
/// The stops of a walk are counted unless some other resource keeps them below so many for each node. A count keeps walks
/// short, and makes dominance weaker.
const MOST_STOPS_PER_NODE: i64 = 16;

/// An amount of each resource in use, and then zeros. There is at least one resource, and labels are made in its order.
pub(super) type Amounts = [i64; MOST_RESOURCES];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    /// The walk begins at the route's start.
    Forward,
    /// The walk begins at the route's end, and its amounts count down from the limits.
    Backward,
}

impl Direction {
    /// The tail and the head of the arc that a walk takes from `near` to `far`.
    #[inline]
    pub(super) fn arc(self, near: usize, far: usize) -> (usize, usize) {
        if self == Self::Forward { (near, far) } else { (far, near) }
    }
}

/// What an arc does to a resource: that is raised to `least`, grows by `amount`, and must then be at most `most`.
#[derive(Clone, Copy, Default)]
struct Extension {
    least: i64,
    amount: i64,
    most: i64,
}

struct Resource {
    limit: i64,
    /// There is one for each arc, row after row.
    extensions: Vec<Extension>,
}

pub(super) struct Resources {
    pub(super) arcs: Arcs,
    resources: Vec<Resource>,
    /// Where pickups and deliveries come in any order, these are the numbers of the demands' resource and of the pickups'.
    mixed_loads: Option<[usize; 2]>,
}

impl Resources {
    pub(super) fn new(model: &Model, vehicle_type: &VehicleType, heeds_loads: bool, counts_stops: bool) -> Self {
        let customers = &model.customers;
        let mut all = Self { arcs: model.arcs(vehicle_type), resources: Vec::new(), mixed_loads: None };
        if let Some(windows) = windows(model, vehicle_type, &all.arcs) {
            all.add(windows[0].latest, |from, to, arc| {
                let amount = customers[from].service.plus(arc.travel);
                let least = windows[from].earliest.max(windows[to].earliest.minus(amount));
                Extension { least, amount, most: windows[to].latest }
            });
        }
        if heeds_loads && model.capacity < NO_LIMIT {
            all.add_loads(model);
        }
        if vehicle_type.limit < NO_LIMIT {
            all.add_sum(vehicle_type.limit, |to, arc| arc.travel.plus(customers[to].service));
        }
        if model.length_limit < NO_LIMIT {
            all.add_sum(model.length_limit, |_, arc| arc.length);
        }
        // Without a count of its stops, a walk could circle almost for ever on arcs that take little.
        if counts_stops || !all.resources.iter().any(|resource| all.keeps_walks_short(resource)) {
            all.add_sum(convert(model.nodes().minus(1)), |to, _| (to != 0).into());
        }
        all
    }

    fn add_loads(&mut self, model: &Model) {
        let customers = &model.customers;
        let demands = self.add_sum(model.capacity, |to, _| customers[to].demand);
        if !customers.iter().any(|customer| customer.has_pickup) {
            return;
        }
        let pickups = self.add_sum(model.capacity, |to, _| customers[to].pickup);
        if model.backhauls_last {
            // This resource is 1 after a pickup, and must be 0 at a delivery.
            self.add(1, |from, to, _| Extension {
                least: customers[from].has_pickup.into(),
                amount: 0,
                most: (!customers[to].has_demand).into(),
            });
        } else {
            self.mixed_loads = Some([demands, pickups]);
        }
    }

    /// Adds a resource that is a plain sum, and returns its number. `amount` is given the head of an arc, and the arc.
    fn add_sum(&mut self, limit: i64, amount: impl Fn(usize, Arc) -> i64) -> usize {
        self.add(limit, |_, to, arc| Extension { least: 0, amount: amount(to, arc), most: limit });
        self.resources.len().minus(1)
    }

    fn add(&mut self, limit: i64, extension: impl Fn(usize, usize, Arc) -> Extension) {
        let mut extensions = Vec::with_capacity(self.arcs.len().times(self.arcs.len()));
        for (from, row) in self.arcs.iter().enumerate() {
            for (to, arc) in row.iter().enumerate() {
                extensions.push(arc.map_or(Extension::default(), |arc| extension(from, to, arc)));
            }
        }
        self.resources.push(Resource { limit, extensions });
    }

    /// Whether every arc between customers takes a fair share of this resource.
    fn keeps_walks_short(&self, resource: &Resource) -> bool {
        let nodes = self.arcs.len();
        let share = resource.limit.over(MOST_STOPS_PER_NODE.times(convert(nodes)));
        let takes_share =
            |from, to| resource.extensions[self.position(from, to)].amount > share || self.arcs[from][to].is_none();
        (1..nodes).all(|from| (1..nodes).all(|to| takes_share(from, to)))
    }

    #[inline]
    fn position(&self, from: usize, to: usize) -> usize {
        from.times(self.arcs.len()).plus(to)
    }

    pub(super) fn count(&self) -> usize {
        self.resources.len()
    }

    /// The limit of the first resource.
    pub(super) fn main_limit(&self) -> i64 {
        self.resources[0].limit
    }

    pub(super) fn bytes(&self) -> usize {
        let per_arc = bytes_of::<Extension>(self.count()).plus(size_of::<Option<Arc>>());
        per_arc.times(self.arcs.len()).times(self.arcs.len())
    }

    /// What a walk has used once it has gone on from `near` to `far`, or `None` if that is too much. A forward and a backward
    /// walk that meet make a route only if their amounts fit the limits together.
    #[inline]
    pub(super) fn extend(&self, mut used: Amounts, direction: Direction, near: usize, far: usize) -> Option<Amounts> {
        let (from, to) = direction.arc(near, far);
        let position = self.position(from, to);
        for (used, resource) in used.iter_mut().zip(&self.resources) {
            let Extension { least, amount, most } = resource.extensions[position];
            let (least, most) = match direction {
                Direction::Forward => (least, most),
                Direction::Backward => (resource.limit.minus(most), resource.limit.minus(least)),
            };
            *used = least.max(*used).plus(amount);
            if *used > most {
                return None;
            }
        }
        // On a forward walk, the demands' resource is the highest load if nothing more were delivered, which is never below the
        // pickups. On a backward walk, the two change roles.
        if let Some([demands, pickups]) = self.mixed_loads {
            let highest_load = if direction == Direction::Forward { demands } else { pickups };
            used[highest_load] = used[demands].max(used[pickups]);
        }
        Some(used)
    }
}

/// Each node's window, if the model has windows. None closes later than that of node 0, and that is finite: no route is later than
/// if it waited for the last window to open, and then took the slowest arc out of every node.
pub(super) fn windows(model: &Model, vehicle_type: &VehicleType, arcs: &Arcs) -> Option<Vec<Window>> {
    let stated = model.windows.as_ref()?;
    let mut windows = vec![Window {
        earliest: stated[vehicle_type.start].earliest,
        latest: vehicle_type.end.map_or(NO_LIMIT, |end| stated[end].latest),
    }];
    windows.extend(model.customers[1..].iter().map(|customer| stated[customer.node]));

    let last_opening = windows.iter().map(|window| window.earliest).max()?;
    let slowest_from = |from: usize| {
        let travel = arcs[from].iter().flatten().map(|arc| arc.travel).max();
        travel.map_or(0, |travel| model.customers[from].service.plus(travel))
    };
    let horizon = last_opening.plus(total((0..model.nodes()).map(slowest_from))).min(windows[0].latest);
    for window in &mut windows {
        window.latest = window.latest.min(horizon);
    }
    Some(windows)
}
