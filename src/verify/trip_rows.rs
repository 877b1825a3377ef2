//! The rows of a proof by trips: what each counts on a route, and between which sides that lies in any solution.

use super::arithmetic::{Exact, total};
use super::document::{Count, TripRow};
use super::model::{Model, Sign};
use super::sets::{has, members, require_customers};
use super::sides::Sides;
use super::watch::{Checked, require};

/// The factor with which a row counts on the routes of a vehicle type.
pub(super) fn factor(row: &TripRow, vehicle_type: usize) -> i64 {
    let [first, end] = row.kinds;
    if (first..end).contains(&vehicle_type) {
        row.signs.get(vehicle_type.minus(first)).map_or(1, |&sign| sign.into())
    } else {
        0
    }
}

/// What a row counts at least and at most. Fails if the row is not valid.
pub(super) fn sides(row: &TripRow, model: &Model) -> Checked<Sides> {
    let nodes = model.nodes();
    let [first, end] = row.kinds;
    let types = model.vehicle_types.get(first..end).ok_or("there are no such kinds")?;
    require(row.signs.is_empty() || matches!(row.count, Count::Visits(_)), "only visits have signs")?;
    let all_types = model.vehicle_types.iter().enumerate();
    let signs = Vec::from_iter(all_types.map(|(number, it)| Sign { day: it.day, factor: factor(row, number) }));
    let visits = |customer: usize| {
        require((1..nodes).contains(&customer), "no such site")?;
        Checked::Ok(model.visits(customer, &signs))
    };
    Ok(match &row.count {
        Count::Trips => {
            let fewest = total(types.iter().map(|it| it.fewest)).max(model.entries(1..nodes, &signs));
            Sides::between([fewest, total(types.iter().map(|it| it.most))])
        }
        Count::Visits(customer) => Sides::between(visits(*customer)?),
        Count::Entries(set) => {
            require_customers(set, nodes)?;
            Sides::at_least(model.entries(members(set), &signs))
        }
        Count::Edge(_) | Count::Leg(_) => Sides::at_least(0),
        // The rank-1 multipliers of all visits together make up only so many wholes.
        Count::Shares { members, whole, set, edges } => {
            require_customers(set, nodes)?;
            let are_fractions = *whole > 0 && members.iter().all(|(_, share)| share < whole);
            require(are_fractions, "a share must be less than the whole")?;
            require(edges.as_flattened().iter().all(|&node| node < nodes), "there is no such node")?;
            let mut shares: i64 = 0;
            for &(customer, share) in members {
                let [_, most_visits] = visits(customer)?;
                shares.increase(most_visits.times(share.into()));
            }
            Sides::at_most(shares.over((*whole).into()))
        }
    })
}

/// Calls `visit` with the tail and the head of each arc on which a valid row counts 1. A rank-1 cut has no such arcs.
pub(super) fn for_counted_arcs(count: &Count, nodes: usize, mut visit: impl FnMut(usize, usize)) {
    match *count {
        Count::Trips => (1..nodes).for_each(|to| visit(0, to)),
        Count::Visits(customer) => (0..nodes).for_each(|from| visit(from, customer)),
        Count::Entries(ref set) => {
            for from in (0..nodes).filter(|&from| !has(set, from)) {
                members(set).for_each(|to| visit(from, to));
            }
        }
        Count::Edge([a, b]) if a.max(b) < nodes => {
            visit(a, b);
            visit(b, a);
        }
        Count::Leg([from, to]) if from.max(to) < nodes => visit(from, to),
        Count::Edge(_) | Count::Leg(_) | Count::Shares { .. } => {}
    }
}
