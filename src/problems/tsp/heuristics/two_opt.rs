//! 2-opt (Croes, 1958): reverse a stretch of the route. Running sums price the reversal on asymmetric costs too.

use super::super::graph::Graph;
use super::reach::Reach;
use crate::engine::stop::Stop;

pub(in super::super) fn improve(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let mut reach = Reach::new(graph, stops, stop);
    let mut turning = turning_costs(graph, stops);
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for leg in (0..stops.len() - 1).take_while(|_| !stop.is_due()) {
            let change = |(first, last): (usize, usize)| {
                let (a, b, c, d) = (stops[first], stops[first + 1], stops[last], stops[last + 1]);
                let inside = turning.get(last).map_or(0, |to| to - turning[first + 1]);
                inside + i128::from(graph.leg(a, c) + graph.leg(b, d) - graph.leg(a, b) - graph.leg(c, d))
            };
            let others =
                reach.legs_near([stops[leg], stops[leg + 1]]).into_iter().filter(|other| other.abs_diff(leg) > 1);
            let best = others.map(|other| (leg.min(other), leg.max(other))).map(|legs| (change(legs), legs)).min();
            if let Some((..0, (first, last))) = best {
                stops[first + 1..=last].reverse();
                reach.moved(stops, first + 1..last + 1);
                turning = turning_costs(graph, stops);
                is_improving = true;
            }
        }
    }
}

/// For each position, what it would add to drive the route up to there backwards. Empty on symmetric costs.
fn turning_costs(graph: &Graph, stops: &[usize]) -> Vec<i128> {
    if graph.costs.is_symmetric() {
        return Vec::new();
    }
    let sums = stops.windows(2).scan(0, |sum, leg| {
        *sum += i128::from(graph.leg(leg[1], leg[0]) - graph.leg(leg[0], leg[1]));
        Some(*sum)
    });
    std::iter::once(0).chain(sums).collect()
}
