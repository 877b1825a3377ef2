//! The Held-Karp recursion works with loads, since the customers visited decide the load whatever their order. It takes
//! O(2^n n²) time.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::{MOST_SITES, Subset};
use crate::problems::collector::latency_model::LatencyModel;

pub(crate) const NAME: &str = "exhaustive";
/// The recursion checks for a stop once in this many subsets, which trades a prompt stop for fewer looks at the clock.
const STOP_INTERVAL: Subset = 4096;

pub(crate) fn run(model: &LatencyModel, race: &Race) -> Result<()> {
    super::require_customers(model, NAME, MOST_SITES)?;
    let count = model.customers().len();
    let nodes = model.nodes();
    let costs = model.table();
    race.require_memory(NAME, (count * size_of::<Cost>()) as f64 * (count as f64).exp2())?;
    // Bit i stands for customer i + 1. The table holds the least work from the start, for each subset and last
    // customer.
    let mut least: Vec<Cost> = vec![0; count << count];
    let arrival = |least: &[Cost], subset: Subset, load: i64, to: usize| {
        let through =
            |last: usize| (least[subset * count + last] + model.work(load, costs[(last + 1) * nodes + to]), last);
        let (work, last) = members(subset).map(through).min().unwrap_or((model.work(load, costs[to]), 0));
        (work.min(FORBIDDEN), last)
    };
    let load =
        |subset: Subset| model.weights[0] + members(subset).map(|customer| model.weights[customer + 1]).sum::<i64>();
    let all = (1 << count) - 1;
    for subset in 0..all {
        if subset % STOP_INTERVAL == STOP_INTERVAL - 1 && race.is_over() {
            return Ok(());
        }
        let load = load(subset);
        for next in members(all ^ subset) {
            least[(subset | 1 << next) * count + next] = arrival(&least, subset, load, next + 1).0;
        }
    }

    let mut order = Vec::new();
    let mut subset = all;
    let mut to = 0;
    while subset != 0 {
        let (_, last) = arrival(&least, subset, load(subset), to);
        (subset, to) = (subset ^ (1 << last), last + 1);
        order.insert(0, to);
    }
    race.offer(NAME, model.routes(&order));
    race.prove(NAME, arrival(&least, all, load(all), 0).0.min(race.cutoff()));
    Ok(())
}
