//! Every variant of the problem as one: the shortest Hamiltonian cycle of an undirected graph with fixed edges.
//!
//! - A path gets a fixed edge of cost 0 from its end back to its start.
//! - Asymmetric costs split each node `v` into an entrance `2v` and an exit `2v + 1`, joined by a fixed edge of cost 0
//!   (Jonker and Volgenant, 1983). The arc from `u` to `v` is the edge between the exit of `u` and the entrance of `v`.
//!
//! Both keep the solutions and their costs, so a bound on the cycle is a bound on the instance. In this module and
//! those built on it, an *order* lists the graph's nodes round a cycle, and *stops* list a route of the instance.

use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::kdtree::KdTree;
use crate::core::route::Route;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::tsp::course::Course;

const NONE: u32 = u32::MAX;
/// Below this many nodes, a plain scan beats a k-d tree.
const SCANNED_NODES: usize = 60;

pub(crate) struct Graph<'a> {
    pub(crate) costs: &'a Costs<'a>,
    pub(crate) course: Course<'a>,
    /// The fixed edges.
    pub(crate) fixed: Fragments,
    /// A k-d tree of the nodes, if the instance has coordinates and is not small.
    pub(crate) space: Option<KdTree>,
    /// Each node's neighbours, where the costs allow only some arcs.
    pub(crate) adjacent: Option<Adjacency<()>>,
    is_split: bool,
    /// The edge that closes a path.
    closing: Option<(usize, usize)>,
}

impl<'a> Graph<'a> {
    /// The instance must have four nodes or more, and its fixed edges must not [clash](Self::clash).
    pub(crate) fn new(costs: &'a Costs<'a>, course: Course<'a>) -> Self {
        let mut graph = Self::unfixed(costs, course);
        graph.fix_edges();
        let coords = costs.coords().filter(|_| costs.nodes() > SCANNED_NODES);
        let edges =
            costs.known_arcs().map(|arcs| arcs.map(|(from, to, _)| graph.edge(from, to)).map(|(u, v)| (u, v, ())));
        let adjacent = edges.map(|edges| Adjacency::new(graph.nodes(), edges));
        Self { space: coords.map(|(points, metric)| KdTree::new(points, metric)), adjacent, ..graph }
    }

    /// The first fixed edge that no route can have together with those before it.
    pub(crate) fn clash(costs: &'a Costs<'a>, course: Course<'a>) -> Option<(usize, usize)> {
        Self::unfixed(costs, course).fix_edges()
    }

    fn unfixed(costs: &'a Costs<'a>, course: Course<'a>) -> Self {
        let is_split = !costs.is_symmetric();
        let fixed = Fragments::new(costs.nodes() << usize::from(is_split));
        let graph = Self { costs, course, fixed, space: None, adjacent: None, is_split, closing: None };
        Self { closing: (course.start != course.end).then(|| graph.edge(course.end, course.start)), ..graph }
    }

    /// Returns the edge that [clashes](Self::clash).
    fn fix_edges(&mut self) -> Option<(usize, usize)> {
        let inner = (0..self.costs.nodes()).filter(|_| self.is_split).map(|node| (2 * node, 2 * node + 1));
        for (u, v) in inner.chain(self.closing).collect::<Vec<_>>() {
            self.fixed.join(u, v);
        }
        self.course.fixed_edges.iter().copied().find(|&(from, to)| {
            let (u, v) = self.edge(from, to);
            let is_usable = self.cost(u, v) < FORBIDDEN && self.closing != Some((u, v));
            !(is_usable && (self.is_fixed(u, v) || self.fixed.join(u, v)))
        })
    }

    /// The edge, smaller node first, that stands for an arc of the instance.
    pub(crate) fn edge(&self, from: usize, to: usize) -> (usize, usize) {
        let (u, v) = if self.is_split { (2 * from + 1, 2 * to) } else { (from, to) };
        (u.min(v), u.max(v))
    }

    pub(crate) fn nodes(&self) -> usize {
        self.fixed.links.len()
    }

    /// The node at which a route enters a node of the instance.
    pub(crate) fn entrance(&self, node: usize) -> usize {
        node << usize::from(self.is_split)
    }

    /// The entrance nodes of the graph. A path that is followed from one of them runs in the direction of its arcs.
    pub(crate) fn entrances(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.nodes()).step_by(self.entrance(1))
    }

    /// The node of the instance that a node of the graph belongs to.
    pub(crate) fn node_of(&self, node: usize) -> usize {
        node >> usize::from(self.is_split)
    }

    /// The node at which a route leaves its start.
    pub(crate) fn origin(&self) -> usize {
        if self.is_split { 2 * self.course.start + 1 } else { self.course.start }
    }

    /// The cost of an edge, which is at least [`FORBIDDEN`] where the graph has none.
    #[inline(always)]
    pub(crate) fn cost(&self, u: usize, v: usize) -> Cost {
        if self.closing.is_some_and(|closing| closing == (u.min(v), u.max(v))) {
            0
        } else if !self.is_split {
            self.costs.get(u, v)
        } else if u % 2 == v % 2 {
            // This costs more than a forbidden arc, so that a local search keeps the entrances and exits alternating.
            2 * FORBIDDEN
        } else {
            let (exit, entrance) = if u % 2 == 1 { (u, v) } else { (v, u) };
            self.costs.get(exit / 2, entrance / 2)
        }
    }

    #[inline]
    pub(crate) fn is_fixed(&self, u: usize, v: usize) -> bool {
        self.fixed.edges > 0 && self.fixed.links[u].contains(&(v as u32))
    }

    /// The cost of a leg of a route, less so much if it is fixed that no local search will give it up.
    #[inline]
    pub(crate) fn leg(&self, from: usize, to: usize) -> Cost {
        let (u, v) = self.edge(from, to);
        let is_fixed = self.is_fixed(u, v) && self.closing != Some((u, v));
        self.costs.get(from, to) - if is_fixed { 4 * FORBIDDEN } else { 0 }
    }

    pub(crate) fn length(&self, order: &[usize]) -> i128 {
        cycle(order).map(|(u, v)| i128::from(self.cost(u, v))).sum()
    }

    pub(crate) fn order_of(&self, stops: &[usize]) -> Vec<usize> {
        let nodes = stops[..self.costs.nodes()].iter().copied();
        if self.is_split { nodes.flat_map(|node| [2 * node, 2 * node + 1]).collect() } else { nodes.collect() }
    }

    /// The route of a cycle that has all the fixed edges.
    pub(crate) fn stops_of(&self, order: &[usize]) -> Vec<usize> {
        let mut order = order.to_vec();
        let origin = order.iter().position(|&node| node == self.origin()).unwrap_or(0);
        order.rotate_left(origin);
        let is_backwards = if self.is_split {
            order[1] / 2 == self.course.start
        } else {
            self.closing.is_some() && order[1] == self.course.end
        };
        if is_backwards {
            order[1..].reverse();
        }
        if self.is_split {
            order = order.into_iter().filter(|node| node % 2 == 1).map(|exit| exit / 2).collect();
        }
        order.extend(self.closing.is_none().then_some(self.course.start));
        order
    }

    pub(crate) fn offer(&self, race: &Race, method: &str, order: &[usize]) -> bool {
        race.offer(method, vec![Route::new(self.stops_of(order))])
    }

    pub(crate) fn suggest(&self, race: &Race, method: &str, order: &[usize]) -> bool {
        race.suggest(method, vec![Route::new(self.stops_of(order))])
    }

    pub(crate) fn incumbent(&self, race: &Race) -> Option<Vec<usize>> {
        race.incumbent().map(|routes| self.order_of(&routes[0].stops))
    }

    /// Some cycle with all the fixed edges, in linear time.
    pub(crate) fn any_order(&self) -> Vec<usize> {
        match &self.space {
            Some(space) => self.fixed.chain(space.nodes()),
            None => self.fixed.chain(self.entrances()),
        }
    }

    /// Offers an arbitrary tour, so that even a run that is stopped at once has a solution.
    pub(crate) fn offer_any_tour(&self, race: &Race) {
        self.suggest(race, "first fit", &self.any_order());
    }
}

/// The edges round a cycle.
pub(crate) fn cycle(order: &[usize]) -> impl Iterator<Item = (usize, usize)> + Clone {
    order.iter().copied().zip(order.iter().copied().cycle().skip(1))
}

/// Disjoint paths that cover the nodes, on their way to becoming one cycle.
#[derive(Clone)]
pub(crate) struct Fragments {
    links: Vec<[u32; 2]>,
    /// For a node at the end of its path, the other end.
    far_end: Vec<u32>,
    edges: usize,
}

impl Fragments {
    pub(crate) fn new(nodes: usize) -> Self {
        Self { links: vec![[NONE; 2]; nodes], far_end: (0..nodes as u32).collect(), edges: 0 }
    }

    pub(crate) fn is_end(&self, node: usize) -> bool {
        self.links[node][1] == NONE
    }

    /// The other end of the path that ends here.
    pub(crate) fn far_end(&self, end: usize) -> usize {
        self.far_end[end] as usize
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        let links = self.links.iter().enumerate().flat_map(|(u, links)| links.map(|v| (u, v)));
        links.filter(|&(u, v)| v != NONE && u < v as usize).map(|(u, v)| (u, v as usize))
    }

    /// Adds an edge, unless a node would get three or a cycle would close short of all nodes.
    pub(crate) fn join(&mut self, u: usize, v: usize) -> bool {
        let (far_u, far_v) = (self.far_end[u], self.far_end[v]);
        if u == v || !self.is_end(u) || !self.is_end(v) || (far_u as usize == v && self.edges + 1 < self.links.len()) {
            return false;
        }
        for (node, other) in [(u, v), (v, u)] {
            let slot = usize::from(self.links[node][0] != NONE);
            self.links[node][slot] = other as u32;
        }
        (self.far_end[far_u as usize], self.far_end[far_v as usize]) = (far_v, far_u);
        self.edges += 1;
        true
    }

    /// The nodes of a path from one of its ends, or of the complete cycle from any node.
    pub(crate) fn walk(&self, from: usize) -> impl Iterator<Item = usize> {
        let step = move |&(previous, node): &(u32, u32)| {
            let next = self.links[node as usize].into_iter().find(|&next| next != previous && next != NONE)?;
            (next as usize != from).then_some((node, next))
        };
        std::iter::successors(Some((NONE, from as u32)), step).map(|(_, node)| node as usize)
    }

    /// The order that takes the paths as their ends come up in `nodes`, which must name all the ends.
    pub(crate) fn chain(&self, nodes: impl Iterator<Item = usize>) -> Vec<usize> {
        if self.edges == self.links.len() {
            return self.walk(0).collect();
        }
        let mut order = Vec::with_capacity(self.links.len());
        let mut taken = vec![false; self.links.len()];
        for end in nodes.filter(|&node| self.is_end(node)) {
            if !taken[end] {
                (taken[end], taken[self.far_end[end] as usize]) = (true, true);
                order.extend(self.walk(end));
            }
        }
        order
    }
}
