//! That no cycle costs less than the bound.
//!
//! Each step either shows that such a cycle cannot lie in its node, or tells of some edges whether it has them.

use super::cuts::Inequality;
use super::document::{Branch, Step};
use super::graph::{Edge, Graph};
use crate::verify::arithmetic::{Exact, bit_in_word, convert, fixed_point, total};
use crate::verify::sets::{Runs, members};
use crate::verify::tree::{Node, walk};
use crate::verify::watch::{Checked, Watch, bytes_of, require};

/// The limits are looked at whenever so many edges have been priced.
const EDGES_PER_LOOK: usize = 1024;

/// How often a branch lets the cycle cross the set of a subtour cut. It crosses any set an even number of times.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Crossings {
    Two,
    FourOrMore,
}

/// What is known of a cycle that beats the bound and lies in some node of the tree.
#[derive(Clone)]
struct Case {
    /// It has no other edges, and all the forced ones.
    edges: Vec<Edge>,
    /// The branches on subtour cuts, each after the number of its cut.
    branches: Vec<(usize, Crossings)>,
}

/// What all steps have in common.
struct Context<'a> {
    vertices: usize,
    cuts: &'a [Inequality<'a>],
    /// The most that a cycle which beats the bound costs, in the unit of the multipliers.
    most: i128,
    watch: &'a Watch<'a>,
}

pub(super) fn check(
    graph: Graph,
    cuts: &[Inequality],
    tree: &[Node<Step, Branch>],
    bound: i128,
    watch: &Watch,
) -> Checked<()> {
    let context = Context { vertices: graph.vertices, cuts, most: bound.minus(1).times(fixed_point(1)), watch };
    let root = Case { edges: graph.edges, branches: Vec::new() };
    walk(
        tree,
        root,
        watch,
        Case::bytes,
        |case, step| case.after(step, &context),
        |case, &branch| case.split(branch, cuts),
    )
}

impl Case {
    fn bytes(&self) -> usize {
        size_of_val(&self.edges[..]).plus(size_of_val(&self.branches[..]))
    }

    fn split(self, branch: Branch, cuts: &[Inequality]) -> Checked<[Option<Self>; 2]> {
        let mut down = self.clone();
        let mut up = self;
        match branch {
            Branch::Edge([a, b]) => {
                let ends = [a.min(b), a.max(b)];
                let Some(at) = up.edges.iter().position(|edge| edge.ends.map(usize::from) == ends) else {
                    return Ok([Some(down), None]);
                };
                up.edges[at].is_forced = true;
                let removed = down.edges.remove(at);
                Ok([(!removed.is_forced).then_some(down), Some(up)])
            }
            Branch::Subtour(cut) if cuts.get(cut).is_some_and(|cut| cut.is_subtour) => {
                down.branches.push((cut, Crossings::Two));
                up.branches.push((cut, Crossings::FourOrMore));
                Ok([Some(down), Some(up)])
            }
            Branch::Subtour(cut) => Err(format!("it branches on cut {cut}, which is no subtour")),
        }
    }

    /// With multipliers y, a cycle x costs Σ y·(its crossings) + Σ d·x, where the reduced cost d is an edge's cost less what
    /// the multipliers charge it. Bounding each term gives `least`. For a ray, take all costs and the bound's side as 0.
    fn after(mut self, step: &Step, context: &Context) -> Checked<Option<Self>> {
        let has_degrees = [0, context.vertices].contains(&step.degrees.len());
        require(has_degrees, "a step needs a multiplier for each vertex, or for none")?;
        let mut least = total(step.degrees.iter().copied()).times(2);
        let mut sets = Vec::new();
        for &(number, multiplier) in &step.cuts {
            let cut = context.cuts.get(number).ok_or_else(|| format!("there is no cut {number}"))?;
            let side = match multiplier {
                ..0 if self.branches.contains(&(number, Crossings::Two)) => 2,
                ..0 => return Err(format!("cut {number} has a negative multiplier")),
                _ if self.branches.contains(&(number, Crossings::FourOrMore)) => 4,
                _ => cut.least,
            };
            least.increase(multiplier.times(side.into()));
            sets.extend(cut.sets.iter().map(|&(weight, set)| (multiplier.times(weight.into()), set)));
            context.watch.require_room(size_of_val(&sets[..]))?;
        }
        let reduced_costs = self.reduced_costs(step, &sets, context)?;
        for (edge, &reduced) in self.edges.iter().zip(&reduced_costs) {
            if edge.is_forced || reduced < 0 {
                least.increase(reduced);
            }
        }

        let most = if step.ray { 0 } else { context.most };
        let gap = most.minus(least);
        if gap < 0 {
            return Ok(None);
        }
        // This is reduced-cost fixing. An edge that is not as `least` counted it adds the size of its reduced cost.
        let forced_below = gap.negated();
        let mut reduced_costs = reduced_costs.into_iter();
        self.edges.retain_mut(|edge| {
            let reduced = reduced_costs.next().unwrap_or(0);
            edge.is_forced |= reduced < forced_below;
            edge.is_forced || reduced <= gap
        });
        self.edges.shrink_to_fit();
        Ok(Some(self))
    }

    /// Each of the sets comes after what an edge is charged for crossing it.
    fn reduced_costs(&self, step: &Step, sets: &[(i128, &Runs)], context: &Context) -> Checked<Vec<i128>> {
        let words = sets.len().div_ceil(64);
        let holder_bytes = bytes_of::<u64>(words.times(context.vertices));
        context.watch.require_room(total([size_of_val(sets), holder_bytes, bytes_of::<i128>(self.edges.len())]))?;
        // Each vertex has a bit for each set that holds it.
        let mut holders = vec![vec![0_u64; words]; context.vertices];
        for (word, sets) in sets.chunks(64).enumerate() {
            context.watch.tick()?;
            for (number, (_, set)) in sets.iter().enumerate() {
                members(set).for_each(|vertex| holders[vertex][word] |= bit_in_word(number));
            }
        }
        let reduced_cost = |edge: &Edge| {
            let [u, v] = edge.ends.map(usize::from);
            let mut reduced = if step.ray { 0 } else { fixed_point(edge.cost) };
            if !step.degrees.is_empty() {
                reduced.decrease(step.degrees[u].plus(step.degrees[v]));
            }
            for ((holds_u, holds_v), sets) in holders[u].iter().zip(&holders[v]).zip(sets.chunks(64)) {
                let mut crossed = holds_u ^ holds_v;
                // Subtracting 1 changes the lowest bit that is set, and none above it.
                while let Some(less_one) = crossed.checked_sub(1) {
                    reduced.decrease(sets[convert::<u32, usize>(crossed.trailing_zeros())].0);
                    crossed &= less_one;
                }
            }
            reduced
        };
        let mut reduced_costs = Vec::with_capacity(self.edges.len());
        for edges in self.edges.chunks(EDGES_PER_LOOK) {
            context.watch.tick()?;
            reduced_costs.extend(edges.iter().map(reduced_cost));
        }
        Ok(reduced_costs)
    }
}
