//! Lin-Kernighan descent whose basic step is a sequential 3-opt move (Lin and Kernighan, 1973; Helsgaun, 2000).
//!
//! A move breaks the edge t1 t2, joins t2 to a candidate t3, breaks t3 t4, joins t4 to a candidate t5, breaks t5 t6 and
//! closes with t6 t1. If no such move gains, the one that leaves the most in hand is made anyway and the search goes on
//! from its closing edge. The 3-opt moves include the swap of two stretches, which reverses nothing: that is the move
//! that works on the split graph of an asymmetric instance.

use std::collections::VecDeque;

use super::tour::Tour;
use crate::core::costs::Cost;
use crate::engine::stop::Stop;
use crate::tsp::graph::Graph;
use crate::tsp::neighbours::{self, Neighbours};

/// The most 3-opt moves in one chain.
const DEPTH: usize = 25;
/// The stop signal is polled once in this many searches from a node.
const SEARCHES_PER_POLL: usize = 256;

pub(crate) fn improve(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let candidates = neighbours::nearest(graph, 5, 1, stop);
    let mut search = LinKernighan::new(graph, &candidates, &graph.order_of(stops));
    search.descend(stop);
    stops.copy_from_slice(&graph.stops_of(&search.tour.order()));
}

pub(crate) struct LinKernighan<'a> {
    graph: &'a Graph<'a>,
    candidates: &'a Neighbours,
    pub(crate) tour: Tour,
    pub(crate) length: i128,
    /// The nodes from which a search may still find something.
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    /// The exchanges since the last [`Self::commit`].
    journal: Vec<[usize; 4]>,
    /// The edges that the current chain has added, and may not break again.
    added: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
struct Move {
    shape: Shape,
    /// The nodes t3, t4, t5 and t6 of the move.
    nodes: [usize; 4],
    /// The length saved so far, before the closing edge is paid for.
    gain: Cost,
}

#[derive(Clone, Copy)]
enum Shape {
    /// A 2-opt move, which closes at t4. That node also stands as t6.
    Reversal,
    /// Two 2-opt moves in a row.
    Reversals,
    /// t2 … t5 and t6 … t3 change places.
    Swap,
    /// t2 … t6 and t5 … t3 are each reversed where they stand.
    InPlace,
}

impl<'a> LinKernighan<'a> {
    /// Starts a search from this tour, with every node queued.
    pub(crate) fn new(graph: &'a Graph<'a>, candidates: &'a Neighbours, order: &[usize]) -> Self {
        Self {
            graph,
            candidates,
            tour: Tour::new(order),
            length: graph.length(order),
            queue: order.iter().copied().collect(),
            is_queued: vec![true; order.len()],
            journal: Vec::new(),
            added: Vec::new(),
        }
    }

    /// Goes on from a tour that is at a local optimum already.
    pub(crate) fn adopt(&mut self, order: &[usize]) {
        (self.tour, self.length) = (Tour::new(order), self.graph.length(order));
        self.commit();
    }

    /// Improves from the queued nodes until none is left.
    pub(crate) fn descend(&mut self, stop: &Stop) {
        let mut searches = 0_usize;
        while let Some(node) = self.queue.pop_front() {
            self.is_queued[node] = false;
            searches += 1;
            if searches.is_multiple_of(SEARCHES_PER_POLL) && stop.is_due() {
                return;
            }
            let _ = [true, false].into_iter().any(|forwards| self.improve_from(node, self.tour.step(node, forwards)));
        }
    }

    /// Makes an exchange that the search will look at, and that [`Self::revert`] can take back.
    pub(crate) fn perturb(&mut self, [a, b, c, d]: [usize; 4]) {
        let cost = |u, v| i128::from(self.graph.cost(u, v));
        self.length += cost(a, c) + cost(b, d) - cost(a, b) - cost(c, d);
        self.exchange([a, b, c, d]);
        self.wake(self.journal.len() - 1);
    }

    pub(crate) fn commit(&mut self) {
        self.journal.clear();
    }

    /// Returns to the tour of the last commit, which had this length.
    pub(crate) fn revert(&mut self, length: i128) {
        self.undo(0);
        self.length = length;
    }

    fn exchange(&mut self, nodes: [usize; 4]) {
        self.tour.exchange(nodes);
        self.journal.push(nodes);
    }

    fn undo(&mut self, mark: usize) {
        self.journal.drain(mark..).rev().for_each(|[a, b, c, d]| self.tour.exchange([a, c, b, d]));
    }

    fn wake(&mut self, mark: usize) {
        let touched = self.journal[mark..].iter().flatten().copied();
        self.queue.extend(touched.filter(|&node| !std::mem::replace(&mut self.is_queued[node], true)));
    }

    fn improve_from(&mut self, t1: usize, mut t2: usize) -> bool {
        if self.graph.is_fixed(t1, t2) {
            return false;
        }
        let mark = self.journal.len();
        let mut gain = self.graph.cost(t1, t2);
        self.added.clear();
        for depth in 1..=DEPTH {
            let Some(step) = self.best_move(t1, t2, gain) else { break };
            let [t3, t4, t5, t6] = step.nodes;
            let saved = step.gain - self.graph.cost(t6, t1);
            if saved <= 0 && depth == DEPTH {
                break;
            }
            match step.shape {
                Shape::Reversal => self.exchange([t1, t2, t4, t3]),
                Shape::Reversals => [[t1, t2, t4, t3], [t1, t4, t6, t5]].into_iter().for_each(|e| self.exchange(e)),
                Shape::InPlace => [[t1, t2, t6, t5], [t2, t5, t3, t4]].into_iter().for_each(|e| self.exchange(e)),
                Shape::Swap => {
                    [[t1, t2, t3, t4], [t1, t3, t6, t5], [t3, t5, t2, t4]].into_iter().for_each(|e| self.exchange(e));
                }
            }
            if saved > 0 {
                self.length -= i128::from(saved);
                self.wake(mark);
                return true;
            }
            self.added.extend([(t2, t3), (t4, t5)]);
            (t2, gain) = (t6, step.gain);
        }
        self.undo(mark);
        false
    }

    /// The first move that closes with a gain, or else the one with the largest gain before its closing edge.
    fn best_move(&self, t1: usize, t2: usize, gain: Cost) -> Option<Move> {
        let Self { graph, tour, .. } = self;
        let forwards = tour.step(t1, true) == t2;
        let mut best: Option<Move> = None;
        for (t3, joined) in self.candidates.at(t2).take_while(|&(_, joined)| joined < gain) {
            if t3 == t1 || t3 == tour.step(t2, forwards) {
                continue;
            }
            for is_closable in [true, false] {
                let t4 = tour.step(t3, forwards != is_closable);
                if t4 == t1 || graph.is_fixed(t3, t4) {
                    continue;
                }
                let gain = gain - joined + graph.cost(t3, t4);
                if is_closable && gain > graph.cost(t4, t1) {
                    return Some(Move { shape: Shape::Reversal, nodes: [t3, t4, t3, t4], gain });
                }
                let beyond = tour.step(t4, forwards != is_closable);
                for (t5, joined) in self.candidates.at(t4).take_while(|&(_, joined)| joined < gain) {
                    if t5 == t1 || t5 == t3 || t5 == beyond {
                        continue;
                    }
                    let is_inside = tour.is_between(t2, t5, t3, forwards);
                    let shapes: &[(Shape, bool)] = match (is_closable, is_inside) {
                        (true, true) => &[(Shape::Reversals, true)],
                        (true, false) => &[(Shape::Reversals, false)],
                        (false, true) if t5 == t2 => &[(Shape::Swap, true)],
                        (false, true) => &[(Shape::Swap, true), (Shape::InPlace, false)],
                        (false, false) => &[],
                    };
                    for &(shape, is_ahead) in shapes {
                        let t6 = tour.step(t5, forwards == is_ahead);
                        if graph.is_fixed(t5, t6) {
                            continue;
                        }
                        let step = Move { shape, nodes: [t3, t4, t5, t6], gain: gain - joined + graph.cost(t5, t6) };
                        if step.gain > graph.cost(t6, t1) {
                            return Some(step);
                        }
                        if best.is_none_or(|best| step.gain > best.gain)
                            && !self.is_added(t3, t4)
                            && !self.is_added(t5, t6)
                        {
                            best = Some(step);
                        }
                    }
                }
            }
        }
        best
    }

    fn is_added(&self, u: usize, v: usize) -> bool {
        self.added.iter().any(|&edge| edge == (u, v) || edge == (v, u))
    }
}
