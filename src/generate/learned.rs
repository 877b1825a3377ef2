//! The distributions that learned solvers are trained and tested on: those of Kool, van Hoof and Welling (2019), and RouteFinder's
//! (Berto et al., 2024). Sizes between theirs take the settings of the next one. Every number has six decimals.

use super::dice::Dice;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::schema::Value;

const STEPS: f64 = 1e6;

fn rounded(value: f64) -> f64 {
    (value * STEPS).round() / STEPS
}

fn between(dice: &mut Dice, low: f64, high: f64) -> f64 {
    rounded(low + (high - low) * dice.roll(0, STEPS as i64) as f64 / STEPS)
}

/// Sets what the preset draws beside the places.
pub(super) fn draw(preset: &str, draft: &mut Draft, mut dice: Dice) {
    let Places::Coords(points, _) = &draft.places else { return };
    let square = |point: &[f64], axis: usize| (point[axis] - points[0][axis]) * (point[axis] - points[0][axis]);
    let ways: Vec<f64> = points.iter().map(|point| (square(point, 0) + square(point, 1)).sqrt()).collect();
    let (sites, furthest) = (ways.len() - 1, ways.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
    let by_size = |values: [f64; 4]| values[[10, 20, 50].partition_point(|&size| size < sites)];
    let per_site = |draw: &mut dyn FnMut(f64) -> f64| {
        Value::PerNode([0.0].into_iter().chain(ways[1..].iter().map(|&way| draw(way))).collect())
    };
    let (length, count) = (by_size([2.0, 2.0, 3.0, 4.0]), sites as f64);
    let values = match preset {
        "kool-cvrp" => vec![("capacity", Value::Number(by_size([20.0, 30.0, 40.0, 50.0])))],
        "kool-op" => vec![
            ("limit", Value::Number(length)),
            ("scores", per_site(&mut |way| (1.0 + (99.0 * way / furthest).floor()) / 100.0)),
        ],
        "kool-pctsp" => vec![
            ("penalties", per_site(&mut |_| between(&mut dice, 0.0, 3.0 * length / count))),
            ("prizes", per_site(&mut |_| between(&mut dice, 0.0, 4.0 / count))),
            ("quota", Value::Number(1.0)),
        ],
        "routefinder" => mixed_variant(&ways, furthest, &mut dice),
        _ => Vec::new(),
    };
    values.into_iter().for_each(|(name, value)| draft.fields.set(name, value));
}

/// Open routes, backhauls, a length limit and windows, each with a chance of one half. `ways` has each node's distance from the depot.
fn mixed_variant(ways: &[f64], furthest: f64, dice: &mut Dice) -> Vec<(&'static str, Value)> {
    const HORIZON: f64 = 4.6;
    let ([is_open, has_backhauls, has_limit, has_windows], nodes) = ([0; 4].map(|_| dice.roll(0, 1) == 1), ways.len());
    let capacity = match nodes - 1 {
        ..=20 => 30,
        sites @ ..=1000 => 30 + sites / 5,
        sites => 230 + (sites - 1000) * 10 / 333,
    };
    let (mut loads, mut service, mut windows) =
        ([vec![0.0; nodes], vec![0.0; nodes]], vec![0.0; nodes], vec![[0.0, HORIZON]; nodes]);
    for (site, &way) in ways.iter().enumerate().skip(1) {
        loads[usize::from(dice.roll(1, 5) == 1 && has_backhauls)][site] = dice.roll(1, 9) as f64;
        let width = between(dice, 0.18, 0.2);
        service[site] = between(dice, 0.15, 0.18);
        let earliest = between(dice, way, HORIZON - way - service[site] - width - 2.0 / STEPS);
        windows[site] = [earliest, rounded(earliest + width)];
    }
    let (least, [demands, pickups]) = (2.0 * furthest + 2.0 / STEPS, loads);
    let values = [
        (true, "demands", Value::PerNode(demands)),
        (true, "capacity", Value::Number(capacity as f64)),
        (is_open, "open", Value::Switch(true)),
        (has_backhauls, "pickups", Value::PerNode(pickups)),
        (has_backhauls, "backhauls_last", Value::Switch(true)),
        (has_limit, "distance_limit", Value::Number(between(dice, least, least.max(2.8)))),
        (has_windows, "service", Value::PerNode(service)),
        (has_windows, "windows", Value::Windows(windows)),
    ];
    values.into_iter().filter_map(|(is_on, name, value)| is_on.then_some((name, value))).collect()
}
