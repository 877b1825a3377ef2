//! Each visit is reached from a depot, or from no nearer than the customer's nearest neighbour.

use super::giant_tour::share_of;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::vrp::heuristics::SearchData;
use crate::vrp::heuristics::rings::RingData;
use crate::vrp::heuristics::strings::{LoadOnly, TimeWarp};

pub(super) const NAME: &str = "nearest neighbours";

pub(super) fn bound(data: &SearchData) -> Cost {
    let model = data.model();
    match data {
        _ if model.objective.is_score() => model.trivial_bound(),
        SearchData::Rings(data) => share_of(model, model.customers.iter().map(|&node| of_visits(data, node)).sum()),
        SearchData::LoadOnly(LoadOnly { graph, near, .. }) => {
            let entry = |customer: usize| {
                let (nearest, ()) = near.at(customer).next()?;
                let (here, there) = (graph.places[customer], graph.places[nearest]);
                Some(model.costs.get(here, there).min(model.costs.get(there, here)).min(graph.cost(0, customer)))
            };
            graph.customers().filter_map(entry).filter(|&cost| cost < FORBIDDEN).sum()
        }
        SearchData::TimeWarp(TimeWarp { near, .. }) => {
            let entry = |(at, &node): (usize, &usize)| Some(near.at(at).next()?.1.min(model.remoteness(node)));
            model.customers.iter().enumerate().filter_map(entry).sum()
        }
    }
}

/// The least that a customer costs: its due visits with their service, or its penalty if that is less.
fn of_visits(data: &RingData, node: usize) -> Cost {
    let model = data.model;
    let visit = model.charge(node) + data.nearest(node);
    match model.prizes() {
        Some(prizes) => visit.min(prizes.penalties[node]),
        None => visit * model.calendars[node].fewest_visits(0..model.days).unwrap_or(0) as Cost,
    }
}
