//! The sweep (Gillett and Miller, 1974): a ray turns clockwise round the depot, and fills one vehicle after another.

use crate::core::error::{Error, Result};
use crate::core::scene::Scene;
use crate::fleets::deliveries::filling::in_order;
use crate::fleets::deliveries::{Deliveries, Plan};

pub(crate) const NAME: &str = "sweep";

/// The plans of so many sweeps, whose first customers are evenly spread round the depot.
pub(crate) fn build(deliveries: &Deliveries, scene: Scene, starts: usize) -> Result<impl Iterator<Item = Plan>> {
    let positions = scene.distances.positions();
    let positions = positions.ok_or_else(|| Error::Unsupported(format!("`{NAME}` needs coordinates")))?;
    let [x, y] = positions[deliveries.places[0]];
    let angle = |&customer: &usize| {
        let position = positions[deliveries.places[customer]];
        (position[1] - y).atan2(position[0] - x)
    };
    let mut order: Vec<usize> = deliveries.real_customers().collect();
    order.sort_by(|a, b| angle(b).total_cmp(&angle(a)));
    let starts = starts.min(order.len());
    Ok((0..starts).map(move |start| {
        let (before, after) = order.split_at(start * order.len() / starts);
        in_order(deliveries, after.iter().chain(before).copied())
    }))
}
