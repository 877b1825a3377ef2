//! The one idea of every proof by cases.
//!
//! Suppose that some solution costs less than the bound. It falls into one child of each branching, so it lies in a leaf. Each
//! step on the way there either shows that it cannot exist, or tells more of it. A proof holds if every leaf, or a node above
//! it, meets a step of the first kind.

use serde::{Deserialize, Serialize};

use super::arithmetic::{Exact, total};
use super::watch::{Checked, Watch, require};

pub(super) const NOT_CLOSED: &str = "its multipliers do not prove the bound";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Node<S, B> {
    pub(crate) steps: Vec<S>,
    pub(crate) branch: Option<B>,
}

/// Checks a tree whose nodes are in preorder.
///
/// A *case* is what is known of that solution if it lies in some node, and is `None` once that is ruled out. `after` applies a
/// step to a case, `split` applies a branch, and `bytes` gives the memory that a case takes.
pub(super) fn walk<'a, S, B, C>(
    tree: &'a [Node<S, B>],
    root: C,
    watch: &Watch,
    bytes: impl Fn(&C) -> usize,
    mut after: impl FnMut(C, &'a S) -> Checked<Option<C>>,
    split: impl Fn(C, &B) -> Checked<[Option<C>; 2]>,
) -> Checked<()> {
    let bytes = |case: &Option<C>| case.as_ref().map_or(0, &bytes);
    // These are the cases of the nodes to come, with the next one last.
    let mut pending = vec![Some(root)];
    watch.reserve(bytes(&pending[0]))?;
    for (number, node) in tree.iter().enumerate() {
        let at_node = |fault: String| format!("node {number} of the tree: {fault}");
        let mut case = pending.pop().ok_or_else(|| at_node("it has no parent".to_owned()))?;
        let reserved = bytes(&case);
        for step in &node.steps {
            watch.tick()?;
            if let Some(open) = case {
                case = after(open, step).map_err(at_node)?;
            }
        }
        // A branch makes one copy of the case.
        watch.require_room(bytes(&case))?;
        watch.release(reserved);
        match (case, &node.branch) {
            (None, None) => {}
            (None, Some(_)) => pending.extend([None, None]),
            (Some(_), None) => return Err(at_node(NOT_CLOSED.to_owned())),
            (Some(case), Some(branch)) => {
                let children = split(case, branch).map_err(at_node)?;
                watch.reserve(total(children.iter().map(bytes)))?;
                pending.extend(children.into_iter().rev());
            }
        }
        (watch.tell)(number.plus(1), tree.len());
    }
    require(pending.is_empty(), "the tree ends before it has covered every case")
}
