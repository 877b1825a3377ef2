//! The Held-Karp recursion with loads: the sites visited decide the load, whatever their order. O(2^n n²).

use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::{MOST_SITES, Subset};
use crate::problems::collector::haul::Haul;

pub(crate) const NAME: &str = "exhaustive";

pub(crate) fn run(haul: &Haul, race: &Race) -> Result<()> {
    super::require_sites(haul, NAME, MOST_SITES)?;
    let (count, nodes, costs) = (haul.sites().len(), haul.nodes(), haul.table());
    race.require_memory(NAME, (count * size_of::<Cost>()) as f64 * (count as f64).exp2())?;
    // Bit i is site i + 1. By subset and last site, the least work from the start.
    let mut least: Vec<Cost> = vec![0; count << count];
    let arrival = |least: &[Cost], subset: Subset, load: i64, to: usize| {
        let through =
            |last: usize| (least[subset * count + last] + haul.work(load, costs[(last + 1) * nodes + to]), last);
        let (work, last) = members(subset).map(through).min().unwrap_or((haul.work(load, costs[to]), 0));
        (work.min(FORBIDDEN), last)
    };
    let load = |subset: Subset| haul.weights[0] + members(subset).map(|site| haul.weights[site + 1]).sum::<i64>();
    let all = (1 << count) - 1;
    for subset in 0..all {
        if subset % 4096 == 4095 && race.is_over() {
            return Ok(());
        }
        let load = load(subset);
        for next in members(all ^ subset) {
            least[(subset | 1 << next) * count + next] = arrival(&least, subset, load, next + 1).0;
        }
    }

    let (mut order, mut subset, mut to) = (Vec::new(), all, 0);
    while subset != 0 {
        let (_, last) = arrival(&least, subset, load(subset), to);
        (subset, to) = (subset ^ (1 << last), last + 1);
        order.insert(0, to);
    }
    race.offer(NAME, haul.routes(&order));
    race.prove(NAME, arrival(&least, all, load(all), 0).0.min(race.cutoff()));
    Ok(())
}
