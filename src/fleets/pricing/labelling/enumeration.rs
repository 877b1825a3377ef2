//! Every set of nodes that a trip below the threshold visits (Baldacci, Christofides and Mingozzi, 2008).

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::front::Label;
use super::{Budget, Completion, Labelling};
use crate::core::costs::Cost;
use crate::engine::sets::bits::Bits;

/// A walk from the depot that visits no node twice. Its label remembers all of it, and its parities forget nothing.
#[derive(Clone, Copy, Default)]
struct Path {
    label: Label,
    cost: Cost,
    /// The node before the last, and the number of the path up to there.
    before: (u32, u32),
}

impl Completion<'_> {
    /// Trips that visit no node twice, each with its price and without the depot: at most one per set of nodes.
    ///
    /// Call an order *canonical* if each of its beginnings is the one of least `cost` for its nodes and its last node,
    /// with ties going to the lowest node before that. Every set has a cheapest trip that is canonical, the same one
    /// whatever the prices and the blocked legs. If that trip is below the threshold, it is in the list.
    ///
    /// Parities count without forgetting here. That only raises prices, so the completion bounds hold.
    pub(crate) fn enumerate(
        &self,
        cost: impl Fn(usize, usize) -> Cost,
        budget: Budget,
    ) -> Option<Vec<(i64, Vec<usize>)>> {
        let Labelling { network, outward, .. } = &self.labelling;
        // Each path's node and the path before it. The paths of one length are made together.
        let (mut steps, mut level) = (vec![(0, 0)], vec![Path::default()]);
        let mut trips = FxHashMap::<Bits, Path>::default();
        while !level.is_empty() {
            let mut longer = FxHashMap::<(Bits, u32), Path>::default();
            for (at, &Path { label, cost: so_far, .. }) in level.iter().enumerate() {
                if at % 256 == 0 && (steps.len() + longer.len() > budget.labels || budget.stop.is_due()) {
                    return None;
                }
                for &(to, price) in &outward.legs[label.node as usize] {
                    if !self.labelling.homeward().completes(&label, to, price, self.below) {
                        continue;
                    }
                    let next = Label {
                        price: label.price + price + network.parities.charge(label.odd, to),
                        load: label.load + network.demands[to],
                        memory: label.memory.with(to),
                        odd: label.odd ^ network.parities.counted[to],
                        node: to as u32,
                        number: 0,
                    };
                    let cost = so_far + cost(label.node as usize, to);
                    let path = Path { label: next, cost, before: (label.node, label.number) };
                    match to {
                        0 => keep_better(trips.entry(label.memory), path),
                        _ => keep_better(longer.entry((next.memory, next.node)), path),
                    }
                }
            }
            level = longer.into_values().collect();
            for path in &mut level {
                path.label.number = steps.len() as u32;
                steps.push((path.label.node, path.before.1));
            }
        }
        let trip = |path: Path| {
            let back = std::iter::successors(Some(steps[path.before.1 as usize]), |step| Some(steps[step.1 as usize]));
            let mut stops: Vec<usize> = back.map(|step| step.0 as usize).take_while(|&node| node != 0).collect();
            stops.reverse();
            (path.label.price, stops)
        };
        Some(trips.into_values().map(trip).collect())
    }
}

fn keep_better<K>(entry: Entry<K, Path>, path: Path) {
    let kept = entry.or_insert(path);
    if (path.cost, path.before.0) < (kept.cost, kept.before.0) {
        *kept = path;
    }
}
