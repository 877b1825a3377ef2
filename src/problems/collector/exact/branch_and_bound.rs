//! This is the collector paper's branch and bound (5.4). A node fixes the end of the route, where the loads are
//! heaviest.

use super::tree_bound;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::tree::{Child, Expansion, Explorer, Tree, Visit};
use crate::problems::collector::heuristics::{greedy, improvements};
use crate::problems::collector::latency_model::{LatencyModel, Load};

pub(crate) const NAME: &str = "branch-and-bound";

const MOST_CUSTOMERS: usize = u8::MAX as usize;
/// A suffix of up to this many customers is tested for dominance by its other orders, whose number grows factorially.
const LONGEST_COMPARED_SUFFIX: usize = 5;

pub(crate) fn run(model: &LatencyModel, race: &Race) -> Result<()> {
    super::require_customers(model, NAME, MOST_CUSTOMERS)?;
    let order = greedy::forwards(model, race.stop());
    let steps = [improvements::insert, improvements::swap];
    race.suggest(
        "weighted-greedy",
        model.routes(&improvements::apply(model, (0, 0), model.weights[0], order, &steps, race.stop())),
    );
    tree_bound::prove(model, race, race.stop());
    let tree = Tree::new(race, NAME, Suffix { customers: Vec::new(), work: 0 }, race.bound().max(0));
    race.on_all_threads(|thread| tree.work(thread, &mut Suffixes { model, race }));
    Ok(())
}

/// A suffix holds the last customers of a route in order, and the work from the first of them on.
struct Suffix {
    customers: Vec<u8>,
    work: Cost,
}

struct Suffixes<'a> {
    model: &'a LatencyModel<'a>,
    race: &'a Race<'a>,
}

impl Suffixes<'_> {
    /// Tells whether the customers after the first have a better order, or an equally good one that sorts earlier. The
    /// optimal route that sorts earliest has no such suffix, so it is never pruned.
    fn is_dominated(&self, suffix: &[usize], load: Load, work: Cost) -> bool {
        let work_of = |order: &[usize]| self.model.work_along(order.iter().copied().chain([0]), load);
        any_order(&mut suffix.to_vec(), 1, &|order| (work_of(order), order) < (work, suffix))
    }
}

impl Explorer for Suffixes<'_> {
    type Node = Suffix;

    fn expand(&mut self, node: Suffix, _: &Visit<Suffix>) -> Expansion<Suffix> {
        let model = self.model;
        let fixed: Vec<usize> = node.customers.iter().map(|&customer| customer.into()).collect();
        let open: Vec<usize> = model.customers().filter(|customer| !fixed.contains(customer)).collect();
        if open.is_empty() {
            self.race.offer(NAME, model.routes(&fixed));
        }
        let load = model.weights[0] + open.iter().map(|&customer| model.weights[customer]).sum::<Load>();
        let mut children = Vec::new();
        for (at, &customer) in open.iter().enumerate() {
            let work = node.work + model.work(load, model.cost(customer, fixed.first().copied().unwrap_or(0)));
            if work >= self.race.cutoff()
                || (fixed.len() < LONGEST_COMPARED_SUFFIX
                    && self.is_dominated(&[&[customer], &fixed[..]].concat(), load, work))
            {
                continue;
            }
            let Some(before) =
                tree_bound::bound(model, &[&open[..at], &open[at + 1..]].concat(), customer, self.race.stop())
            else {
                return Expansion::Abandoned;
            };
            let node = Suffix { customers: [&[customer as u8], &node.customers[..]].concat(), work };
            children.push(Child { node, bound: (work + before).min(FORBIDDEN), estimate: before as f64 });
        }
        Expansion::Children(children)
    }

    fn bytes(node: &Suffix) -> usize {
        node.customers.len() + 32
    }
}

/// Tells whether some order of the items from `first` on passes the test.
fn any_order(items: &mut [usize], first: usize, passes: &impl Fn(&[usize]) -> bool) -> bool {
    if first >= items.len() {
        return passes(items);
    }
    (first..items.len()).any(|other| {
        items.swap(first, other);
        let is_found = any_order(items, first + 1, passes);
        items.swap(first, other);
        is_found
    })
}
