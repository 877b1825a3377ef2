//! The collector paper's branch and bound (5.4). A node fixes the end of the route, where the loads are heaviest.

use super::tree_bound;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::tree::{Child, Expansion, Explorer, Tree, Visit};
use crate::problems::collector::haul::{Haul, Load};
use crate::problems::collector::heuristics::{greedy, improvements};

pub(crate) const NAME: &str = "branch-and-bound";

const MOST_SITES: usize = u8::MAX as usize;
/// An ending of up to so many sites is compared with its other orders.
const COMPARED: usize = 5;

pub(crate) fn run(haul: &Haul, race: &Race) -> Result<()> {
    super::require_sites(haul, NAME, MOST_SITES)?;
    let order = greedy::forwards(haul, race.stop());
    let steps = [improvements::insert, improvements::swap];
    race.suggest(
        "weighted-greedy",
        haul.routes(&improvements::apply(haul, (0, 0), haul.weights[0], order, &steps, race.stop())),
    );
    tree_bound::prove(haul, race, race.stop());
    let tree = Tree::new(race, NAME, Ending { sites: Vec::new(), work: 0 }, race.bound().max(0));
    race.on_all_threads(|thread| tree.work(thread, &mut Endings { haul, race }));
    Ok(())
}

/// The last sites of a route in order, and the work from the first of them on.
struct Ending {
    sites: Vec<u8>,
    work: Cost,
}

struct Endings<'a> {
    haul: &'a Haul<'a>,
    race: &'a Race<'a>,
}

impl Endings<'_> {
    /// Whether the sites after the first have a better order, or an equally good one that sorts earlier. The optimal
    /// route that sorts earliest has no such ending, so it is never pruned.
    fn is_beaten(&self, ending: &[usize], load: Load, work: Cost) -> bool {
        let work_of = |order: &[usize]| self.haul.work_along(order.iter().copied().chain([0]), load);
        any_order(&mut ending.to_vec(), 1, &|order| (work_of(order), order) < (work, ending))
    }
}

impl Explorer for Endings<'_> {
    type Node = Ending;

    fn expand(&mut self, node: Ending, _: &Visit<Ending>) -> Expansion<Ending> {
        let (haul, fixed): (_, Vec<usize>) = (self.haul, node.sites.iter().map(|&site| site.into()).collect());
        let open: Vec<usize> = haul.sites().filter(|site| !fixed.contains(site)).collect();
        if open.is_empty() {
            self.race.offer(NAME, haul.routes(&fixed));
        }
        let load = haul.weights[0] + open.iter().map(|&site| haul.weights[site]).sum::<Load>();
        let mut children = Vec::new();
        for (at, &site) in open.iter().enumerate() {
            let work = node.work + haul.work(load, haul.cost(site, fixed.first().copied().unwrap_or(0)));
            if work >= self.race.cutoff()
                || (fixed.len() < COMPARED && self.is_beaten(&[&[site], &fixed[..]].concat(), load, work))
            {
                continue;
            }
            let Some(before) =
                tree_bound::bound(haul, &[&open[..at], &open[at + 1..]].concat(), site, self.race.stop())
            else {
                return Expansion::Abandoned;
            };
            let node = Ending { sites: [&[site as u8], &node.sites[..]].concat(), work };
            children.push(Child { node, bound: (work + before).min(FORBIDDEN), estimate: before as f64 });
        }
        Expansion::Children(children)
    }

    fn bytes(node: &Ending) -> usize {
        node.sites.len() + 32
    }
}

/// Whether some order of the items from `first` on passes the test.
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
