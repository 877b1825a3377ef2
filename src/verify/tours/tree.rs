//! That no cycle costs less than the bound.
//!
//! Each step either shows that such a cycle cannot lie in its node, or tells of some edges whether it has them.

use super::cuts::Inequality;
use super::document::{Branch, Step};
use super::graph::{Edge, Graph};
use crate::verify::sets::members;
use crate::verify::tree::{Node, walk};
use crate::verify::watch::{Checked, Watch};

/// Multipliers are in units of cost over 2 to this.
const FRACTION_BITS: u32 = 44;
/// While the weighted multipliers of a step add up to less, no reduced cost overflows.
const HEADROOM: u128 = 1 << 124;
/// A step's sets times the vertices.
const MOST_MEMBERSHIPS: usize = 1 << 30;

/// What is known of a cycle that beats the bound and lies in some node of the tree.
#[derive(Clone)]
struct Case {
    /// It has no other edges, and all the forced ones.
    edges: Vec<Edge>,
    /// Subtours, each with whether its set is crossed four times or more, rather than twice.
    sides: Vec<(usize, bool)>,
}

pub(super) fn check(
    graph: &Graph,
    cuts: &[Inequality],
    tree: &[Node<Step, Branch>],
    bound: i128,
    watch: &Watch,
) -> Checked<()> {
    let (root, bytes) = (Case { edges: graph.edges.clone(), sides: Vec::new() }, |case: &Case| {
        16 * (case.edges.len() + case.sides.len())
    });
    walk(
        tree,
        root,
        watch,
        bytes,
        |case, step| case.after(step, graph.nodes, cuts, bound, watch),
        |case, &branch| case.split(branch, cuts),
    )
}

impl Case {
    fn split(self, branch: Branch, cuts: &[Inequality]) -> Checked<[Option<Self>; 2]> {
        let (mut down, mut up) = (self.clone(), self);
        match branch {
            Branch::Edge([a, b]) => {
                let ends = [a.min(b), a.max(b)];
                let Some(at) = up.edges.iter().position(|edge| edge.ends.map(usize::from) == ends) else {
                    return Ok([Some(down), None]);
                };
                up.edges[at].is_forced = true;
                Ok([(!down.edges.remove(at).is_forced).then_some(down), Some(up)])
            }
            // A cycle crosses any set an even number of times.
            Branch::Subtour(cut) if cuts.get(cut).is_some_and(|cut| cut.is_subtour) => {
                down.sides.push((cut, false));
                up.sides.push((cut, true));
                Ok([Some(down), Some(up)])
            }
            Branch::Subtour(cut) => Err(format!("it branches on cut {cut}, which is no subtour")),
        }
    }

    /// With multipliers y, a cycle x costs Σ y·(its crossings) + Σ d·x, where d is an edge's cost less what the
    /// multipliers charge it. Bounding each term gives `least`. For a ray, take all costs and the bound's side as 0.
    fn after(
        mut self,
        step: &Step,
        nodes: usize,
        cuts: &[Inequality],
        bound: i128,
        watch: &Watch,
    ) -> Checked<Option<Self>> {
        if ![0, nodes].contains(&step.degrees.len()) {
            return Err("a step needs a multiplier for each vertex, or for none".to_owned());
        }
        let overflow = || "the multipliers are too large".to_owned();
        let (mut least, mut size) = (0_i128, 0_u128);
        let mut add = |multiplier: i128, side: i32| {
            least =
                multiplier.checked_mul(side.into()).and_then(|term| least.checked_add(term)).ok_or_else(overflow)?;
            Checked::Ok(least)
        };
        let mut sets = Vec::new();
        for &(number, multiplier) in &step.cuts {
            let cut = cuts.get(number).ok_or_else(|| format!("there is no cut {number}"))?;
            let side = match multiplier {
                ..0 if self.sides.contains(&(number, false)) => 2,
                ..0 => return Err(format!("cut {number} has a negative multiplier")),
                _ if self.sides.contains(&(number, true)) => 4,
                _ => cut.least,
            };
            add(multiplier, side)?;
            for &(weight, set) in &cut.sets {
                sets.push((multiplier.checked_mul(weight.into()).ok_or_else(overflow)?, set));
            }
            if sets.len() * nodes.max(256) > MOST_MEMBERSHIPS {
                return Err("a step has too many sets to be checked".to_owned());
            }
        }
        step.degrees.iter().try_for_each(|&multiplier| add(multiplier, 2).map(drop))?;
        for multiplier in step.degrees.iter().chain(sets.iter().map(|(multiplier, _)| multiplier)) {
            size = size.checked_add(multiplier.unsigned_abs()).filter(|&size| size < HEADROOM).ok_or_else(overflow)?;
        }

        // For each vertex, a bit for each set that holds it.
        let words = sets.len().div_ceil(64);
        let mut holders = vec![0_u64; nodes * words];
        for (at, (_, set)) in sets.iter().enumerate() {
            members(set).for_each(|node| holders[node * words + at / 64] |= 1 << (at % 64));
        }
        let reduced_cost = |edge: &Edge| {
            let [u, v] = edge.ends.map(usize::from);
            let mut reduced = if step.ray { 0 } else { i128::from(edge.cost) << FRACTION_BITS };
            reduced -= step.degrees.get(u).map_or(0, |multiplier| multiplier + step.degrees[v]);
            for word in 0..words {
                let mut crossed = holders[u * words + word] ^ holders[v * words + word];
                while crossed != 0 {
                    reduced -= sets[64 * word + crossed.trailing_zeros() as usize].0;
                    crossed &= crossed - 1;
                }
            }
            reduced
        };
        let mut reduced = Vec::with_capacity(self.edges.len());
        for edges in self.edges.chunks(1024) {
            watch.tick()?;
            reduced.extend(edges.iter().map(reduced_cost));
        }
        for (_, &reduced) in self.edges.iter().zip(&reduced).filter(|&(edge, &reduced)| edge.is_forced || reduced < 0) {
            least = least.checked_add(reduced).ok_or_else(overflow)?;
        }

        let most = if step.ray { 0 } else { (bound - 1) << FRACTION_BITS };
        if least > most {
            return Ok(None);
        }
        // An edge that is not where `least` counted it adds the size of its reduced cost.
        let (room, mut reduced) = (most.saturating_sub(least), reduced.into_iter());
        self.edges.retain_mut(|edge| {
            let reduced = reduced.next().unwrap_or(0);
            edge.is_forced |= -reduced > room;
            edge.is_forced || reduced <= room
        });
        Ok(Some(self))
    }
}
