//! The one idea of every proof by cases.
//!
//! Suppose that some solution costs less than the bound. It falls into one child of each branching, so it lies in a leaf. Each
//! step on the way there either shows that it cannot exist, or tells more of it. A proof holds if every leaf, or a node above
//! it, meets a step of the first kind.

use serde::{Deserialize, Serialize};

use super::watch::{Checked, Watch};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Node<S, B> {
    pub(crate) steps: Vec<S>,
    pub(crate) branch: Option<B>,
}

/// The nodes are in preorder. A *case* is what is known of that solution, if it lies in some node; `None` once it is ruled out.
pub(super) fn walk<'a, S, B, C>(
    tree: &'a [Node<S, B>],
    root: C,
    watch: &Watch,
    bytes: impl Fn(&C) -> usize,
    mut after: impl FnMut(C, &'a S) -> Checked<Option<C>>,
    split: impl Fn(C, &B) -> Checked<[Option<C>; 2]>,
) -> Checked<()> {
    let bytes = |case: &Option<C>| case.as_ref().map_or(0, &bytes);
    // The cases of the nodes to come, the next one last.
    let mut pending = vec![Some(root)];
    let mut waiting = bytes(&pending[0]);
    for (number, node) in tree.iter().enumerate() {
        let at_node = |fault: String| format!("node {number} of the tree: {fault}");
        let mut case = pending.pop().ok_or_else(|| at_node("it has no parent".to_owned()))?;
        waiting -= bytes(&case);
        for step in &node.steps {
            watch.tick()?;
            case = case.map_or(Ok(None), |case| after(case, step)).map_err(at_node)?;
        }
        match (case, &node.branch) {
            (None, None) => {}
            (None, Some(_)) => pending.extend([None, None]),
            (Some(_), None) => return Err(at_node("its multipliers do not prove the bound".to_owned())),
            (Some(case), Some(branch)) => {
                let children = split(case, branch).map_err(at_node)?;
                waiting += children.iter().map(bytes).sum::<usize>();
                pending.extend(children.into_iter().rev());
            }
        }
        watch.hold(waiting, 1)?;
        (watch.tell)(number + 1, tree.len());
    }
    if pending.is_empty() { Ok(()) } else { Err("the tree ends before it has covered every case".to_owned()) }
}
