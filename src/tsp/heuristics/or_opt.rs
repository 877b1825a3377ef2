//! Or-opt (Or, 1976): move a run of one to three stops to another leg, either way round.

use super::reach::Reach;
use crate::core::costs::Cost;
use crate::engine::stop::Stop;
use crate::tsp::graph::Graph;

pub(crate) fn improve(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let reach = Reach::new(graph, stops.len(), stop);
    let mut position_of = vec![0; graph.costs.nodes()];
    (0..graph.costs.nodes()).for_each(|position| position_of[stops[position]] = position);
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        let last_stop = stops.len() - 1;
        let runs = (1..last_stop).flat_map(|first| (first + 1..=last_stop.min(first + 3)).map(move |end| (first, end)));
        for (first, end) in runs.take_while(|_| !stop.is_due()) {
            let (before, head, tail, after) = (stops[first - 1], stops[first], stops[end - 1], stops[end]);
            let saved = graph.leg(before, head) + graph.leg(tail, after) - graph.leg(before, after);
            let inside = stops[first..end].windows(2);
            let turning: Cost = inside.map(|leg| graph.leg(leg[1], leg[0]) - graph.leg(leg[0], leg[1])).sum();
            let places =
                reach.legs_near([head, tail], &position_of).into_iter().filter(|leg| !(first - 1..end).contains(leg));
            let changes = places.flat_map(|leg| {
                let (a, b) = (stops[leg], stops[leg + 1]);
                let base = -saved - graph.leg(a, b);
                let turned = graph.leg(a, tail) + graph.leg(head, b) + turning;
                [(base + graph.leg(a, head) + graph.leg(tail, b), false, leg), (base + turned, true, leg)]
            });
            if let Some((..0, is_turned, leg)) = changes.min() {
                if is_turned {
                    stops[first..end].reverse();
                }
                if leg < first {
                    stops[leg + 1..end].rotate_right(end - first);
                } else {
                    stops[first..=leg].rotate_left(end - first);
                }
                (first.min(leg + 1)..end.max(leg + 1)).for_each(|position| position_of[stops[position]] = position);
                is_improving = true;
            }
        }
    }
}
