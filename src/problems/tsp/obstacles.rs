//! The causes of infeasibility that are plain to see.

use super::rules::Tsp;
use crate::core::costs::FORBIDDEN;
use crate::problems::method::Task;
use crate::tsp::graph::Graph;

/// Why the fixed edges of an instance of four nodes or more cannot all be had.
pub(super) fn clash(task: &Task<Tsp>) -> Option<String> {
    let (from, to) = Graph::clash(task.costs, task.rules.course())?;
    let (from, to) = (task.context.label(from), task.context.label(to));
    Some(format!("no route has the fixed edge from {from} to {to} along with the fixed edges before it"))
}

/// A cause of infeasibility that is plain to see, in an instance of four nodes or more.
pub(super) fn obstacle(task: &Task<Tsp>) -> Option<String> {
    let (Task { rules, costs, .. }, label) = (task, |node| task.context.label(node));
    if let Some(cause) = clash(task) {
        return Some(cause);
    }
    let (is_tour, nodes) = (rules.start == rules.end, 0..costs.nodes());
    nodes.clone().find_map(|node| {
        let mut others = nodes.clone().filter(|&other| other != node);
        if (is_tour || node != rules.end) && others.clone().all(|to| costs.get(node, to) >= FORBIDDEN) {
            Some(format!("every arc out of node {} is forbidden", label(node)))
        } else if (is_tour || node != rules.start) && others.all(|from| costs.get(from, node) >= FORBIDDEN) {
            Some(format!("every arc into node {} is forbidden", label(node)))
        } else {
            None
        }
    })
}
