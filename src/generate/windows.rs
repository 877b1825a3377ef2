//! Random windows that leave the instance a solution, as far as they alone decide that.

use super::dice::Dice;
use crate::core::error::{Error, Result};
use crate::solver::{Instance, Problem};

/// The instance with a window of this width at each site. A lone route that must visit all has them round its times on a tour
/// by nearest neighbours. Otherwise each lies anywhere in the day that a trip to its site alone could keep.
pub(super) fn draw(instance: Instance, width: u32, mut dice: Dice) -> Result<Instance> {
    let (mut problem, nodes, width) = (instance.problem().clone(), instance.distances().nodes(), i64::from(width));
    let (timetable, (start, end)) = (instance.problem().timetable(), problem.ends(0));
    let (travel, terminals) = (timetable.durations.unwrap_or(instance.distances()), problem.terminals());
    let mut sites: Vec<usize> =
        (0..nodes).filter(|&node| terminals.iter().all(|ends| ends.0 != node && ends.1 != node)).collect();
    let service = |node: usize| timetable.service.filter(|_| node != start).map_or(0.0, |service| service[node]);
    let duration = |from: usize, to: usize| {
        Some(service(from) + travel.between(from, to)).filter(|time| time.is_finite()).unwrap_or(0.0).ceil() as i64
    };
    let mut times = Vec::new();
    let horizon = if let Problem::Tsp(_) = problem {
        let (mut last, mut time) = (start, 0);
        while let Some(at) = (0..sites.len()).min_by_key(|&at| duration(last, sites[at])) {
            (time, last) = (time + duration(last, sites[at]), sites.swap_remove(at));
            times.push((last, time));
        }
        time + duration(last, end) + width
    } else {
        let horizon = 2 * sites.iter().map(|&site| duration(start, site) + duration(site, end)).max().unwrap_or(0);
        times.extend(sites.iter().map(|&site| (site, dice.roll(duration(start, site), horizon - duration(site, end)))));
        horizon
    };
    let mut windows = vec![[0.0, horizon as f64]; nodes];
    for (site, time) in times {
        let earliest = (time - dice.roll(0, width)).max(0);
        windows[site] = [earliest as f64, (earliest + width) as f64];
    }
    let name = problem.name();
    *problem
        .windows_mut()
        .ok_or_else(|| Error::input(format!("`window_width` means nothing for the problem {name}")))? = Some(windows);
    instance.with_problem(problem)
}
