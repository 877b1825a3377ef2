//! Partition crossover (Whitley, Hains and Howe, 2009): take from another tour each part where it is better.
//!
//! The edges that only one of two tours has fall into connected components. Swapping one component keeps every degree
//! at two, so it gives a tour unless it splits the cycle. That is tested on the tours with their common paths skipped.

use petgraph::unionfind::UnionFind;

use crate::tsp::graph::{Graph, cycle};

/// A tour that is no longer than either.
pub(crate) fn recombine(graph: &Graph, a: &[usize], b: &[usize]) -> Vec<usize> {
    let first = graft(graph, a, b);
    let second = graft(graph, b, &first);
    if graph.length(&second) < graph.length(&first) { second } else { first }
}

fn links(order: &[usize]) -> Vec<[usize; 2]> {
    let mut links = vec![[0; 2]; order.len()];
    for (u, v) in cycle(order) {
        (links[u][1], links[v][0]) = (v, u);
    }
    links
}

/// `base` with each component of `donor` that shortens it and keeps it whole.
fn graft(graph: &Graph, base: &[usize], donor: &[usize]) -> Vec<usize> {
    let tours = [links(base), links(donor)];
    let is_common = |u: usize, v: usize| tours.iter().all(|links| links[u].contains(&v));
    let forks: Vec<usize> = base.iter().copied().filter(|&u| tours[0][u].iter().any(|&v| !is_common(u, v))).collect();

    // Along a common edge, the next fork is the next in `base`. So each tour can be walked fork to fork.
    let mut number = vec![0; base.len()];
    forks.iter().enumerate().for_each(|(index, &fork)| number[fork] = index);
    let mut groups = UnionFind::new(forks.len());
    let mut hops = vec![[[0; 2]; 2]; forks.len()];
    let mut saving = vec![0; forks.len()];
    for (index, &u) in forks.iter().enumerate() {
        for (tour, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let v = tours[tour][u][side];
            hops[index][tour][side] = if is_common(u, v) {
                (index + if v == tours[0][u][1] { 1 } else { forks.len() - 1 }) % forks.len()
            } else {
                groups.union(index, number[v]);
                saving[index] += i128::from(graph.cost(u, v)) * if tour == 0 { 1 } else { -1 };
                number[v]
            };
        }
    }
    let group = groups.into_labeling();
    let mut savings = vec![0; forks.len()];
    group.iter().zip(saving).for_each(|(&group, saving)| savings[group] += saving);

    let mut source = vec![0; forks.len()];
    for candidate in (0..forks.len()).filter(|&group| savings[group] > 0) {
        source[candidate] = 1;
        if walk(|fork| hops[fork][source[group[fork]]]).count() < forks.len() {
            source[candidate] = 0;
        }
    }
    if !source.contains(&1) {
        return base.to_vec();
    }
    let mut child = tours[0].clone();
    forks.iter().zip(group).for_each(|(&fork, group)| child[fork] = tours[source[group]][fork]);
    walk(|node| child[node]).collect()
}

/// The cycle through node 0 of a graph in which every node has two links.
fn walk(links: impl Fn(usize) -> [usize; 2]) -> impl Iterator<Item = usize> {
    let first = (links(0)[0], 0);
    let step = move |&(previous, node): &(usize, usize)| {
        let [one, other] = links(node);
        Some((node, if one == previous { other } else { one })).filter(|&(_, next)| next != 0)
    };
    std::iter::successors(Some(first), step).map(|(_, node)| node)
}
