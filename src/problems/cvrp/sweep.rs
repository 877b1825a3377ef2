//! The sweep (Gillett and Miller, 1974): a ray turns clockwise round the depot, and fills one vehicle after another.

use crate::core::error::{Error, Result};
use crate::vrp::heuristics::filling::in_order;
use crate::vrp::model::{Sequences, TwoIndexGraph};

pub(crate) const NAME: &str = "sweep";

/// The plans of so many sweeps, whose first customers are evenly spread round the depot.
pub(crate) fn build(graph: &TwoIndexGraph, starts: usize) -> Result<impl Iterator<Item = Sequences>> {
    let positions = graph.model.context.distances.positions();
    let positions = positions.ok_or_else(|| Error::Unsupported(format!("`{NAME}` needs coordinates")))?;
    let [x, y] = positions[graph.places[0]];
    let angle = |&customer: &usize| {
        let position = positions[graph.places[customer]];
        (position[1] - y).atan2(position[0] - x)
    };
    let mut order: Vec<usize> = graph.real_customers().collect();
    order.sort_by(|a, b| angle(b).total_cmp(&angle(a)));
    let starts = starts.min(order.len());
    Ok((0..starts).map(move |start| {
        let (before, after) = order.split_at(start * order.len() / starts);
        in_order(graph, after.iter().chain(before).copied())
    }))
}
