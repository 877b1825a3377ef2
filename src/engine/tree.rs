//! The search tree of every branching method: best bound first, on any number of threads.
//!
//! The tree knows only bounds. At any moment each solution that beats the cutoff lies in a node that is queued, being
//! expanded or abandoned, so the least of their bounds holds for the instance.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::race::Race;
use crate::core::costs::Cost;

/// The share of the memory limit that queued nodes may take. Beyond it the search goes depth-first.
const QUEUE_SHARE: f64 = 0.4;
/// The most that the queue may take at any limit, so that freeing it cannot delay a stopped run.
const QUEUE_BYTES: f64 = 1e9;
/// How long a thread with nothing to do waits before it looks at the limits again.
const NAP: Duration = Duration::from_millis(10);

/// One thread's way of expanding nodes.
pub(crate) trait Explorer {
    type Node: Send;

    fn expand(&mut self, node: Self::Node, visit: &Visit<Self::Node>) -> Expansion<Self::Node>;

    /// Roughly the memory that a queued node takes.
    fn bytes(node: &Self::Node) -> usize;

    /// Does a few milliseconds of other work while no node is free. `false` if there is none to do.
    fn idle(&mut self) -> bool {
        false
    }
}

pub(crate) enum Expansion<N> {
    /// These nodes hold every solution of the parent that beats the cutoff. An empty list closes the parent.
    Children(Vec<Child<N>>),
    /// The node could not be settled, so its bound stands for good.
    Abandoned,
}

pub(crate) struct Child<N> {
    pub(crate) node: N,
    /// A proved lower bound for the child. The parent's bound applies as well.
    pub(crate) bound: Cost,
    /// A guess that orders nodes of equal bound and depth, the least first.
    pub(crate) estimate: f64,
}

pub(crate) struct Tree<'a, N> {
    race: &'a Race<'a>,
    /// The method that is credited with the bounds. It is `None` if the root holds only some of the solutions.
    method: Option<&'static str>,
    state: Mutex<State<N>>,
    changed: Condvar,
}

struct State<N> {
    queue: BinaryHeap<Open<N>>,
    queued_bytes: usize,
    /// For each thread at work, the least bound among the nodes in its hands.
    held: Vec<Option<Cost>>,
    abandoned: Cost,
}

struct Open<N> {
    child: Child<N>,
    depth: u32,
}

/// The handle through which a node reports its bounds to the tree while it is being expanded.
pub(crate) struct Visit<'a, N> {
    tree: &'a Tree<'a, N>,
    thread: usize,
    /// The least bound among the other nodes that this thread holds.
    others: Cost,
    bound: std::cell::Cell<Cost>,
    pub(crate) depth: u32,
}

impl<N> Visit<'_, N> {
    /// Records a proved bound for the node's solutions that beat the cutoff, and tells whether that closes the node.
    pub(crate) fn raise(&self, bound: Cost) -> bool {
        if bound > self.bound.get() {
            self.bound.set(bound);
            let mut state = self.tree.state();
            state.held[self.thread] = Some(bound.min(self.others));
            self.tree.publish(&state);
        }
        self.bound.get() >= self.tree.race.cutoff()
    }
}

impl<'a, N> Tree<'a, N> {
    /// A tree whose root holds every solution, none of which costs less than `bound`.
    pub(crate) fn new(race: &'a Race<'a>, method: &'static str, root: N, bound: Cost) -> Self {
        let root = Open { child: Child { node: root, bound, estimate: 0.0 }, depth: 0 };
        let held = vec![None; race.threads()];
        let state = State { queue: BinaryHeap::from([root]), queued_bytes: 0, held, abandoned: Cost::MAX };
        Self { race, method: Some(method), state: Mutex::new(state), changed: Condvar::new() }
    }

    /// A tree whose root holds only some of the solutions, so that its bounds are not the race's. No cost is negative.
    pub(crate) fn part(race: &'a Race<'a>, root: N) -> Self {
        Self { method: None, ..Self::new(race, "", root, 0) }
    }

    /// No solution in the root costs less.
    pub(crate) fn bound(&self) -> Cost {
        self.open_bound(&self.state())
    }

    /// Works on the tree until it is exhausted or the race is over.
    pub(crate) fn work(&self, thread: usize, explorer: &mut impl Explorer<Node = N>) {
        self.work_for(thread, explorer, usize::MAX);
    }

    /// As [`Self::work`], but leaves after about `budget` nodes.
    pub(crate) fn work_for<E: Explorer<Node = N>>(&self, thread: usize, explorer: &mut E, mut budget: usize) {
        let room = (self.race.options.memory_limit as f64 * QUEUE_SHARE).min(QUEUE_BYTES) as usize;
        while budget > 0
            && let Some(open) = self.next(thread, explorer)
        {
            let mut stack = vec![open];
            while let Some(Open { child, depth }) = stack.pop() {
                let others = least_bound(&stack);
                let visit = Visit { tree: self, thread, others, bound: child.bound.into(), depth };
                let mut children = Vec::new();
                if child.bound < self.race.cutoff() {
                    self.race.count_nodes(1);
                    budget = budget.saturating_sub(1);
                    match explorer.expand(child.node, &visit) {
                        Expansion::Children(found) => children = found,
                        Expansion::Abandoned => self.abandon(visit.bound.get()),
                    }
                }
                children.iter_mut().for_each(|child| child.bound = child.bound.max(visit.bound.get()));
                children.retain(|child| child.bound < self.race.cutoff());
                let first_child = stack.len();
                stack.extend(children.into_iter().map(|child| Open { child, depth: depth + 1 }));
                stack[first_child..].sort();

                let mut state = self.state();
                let is_leaving = budget == 0 || self.race.is_over();
                if is_leaving || state.queued_bytes < room {
                    // Until there is an incumbent, plunge: nothing can be pruned without one.
                    let plunges = !is_leaving && !self.race.has_incumbent() && stack.len() > first_child;
                    for open in stack.drain(..stack.len() - usize::from(plunges)) {
                        state.queued_bytes += E::bytes(&open.child.node) + size_of::<Open<N>>();
                        state.queue.push(open);
                    }
                }
                state.held[thread] = (!stack.is_empty()).then(|| least_bound(&stack));
                self.publish(&state);
                self.changed.notify_all();
            }
        }
    }

    /// The queued node of least bound. While the queue is empty and others may yet fill it, the explorer idles.
    fn next<E: Explorer<Node = N>>(&self, thread: usize, explorer: &mut E) -> Option<Open<N>> {
        let mut has_other_work = true;
        let mut state = self.state();
        while !self.race.is_over() {
            if let Some(open) = state.queue.pop() {
                let bytes = E::bytes(&open.child.node) + size_of::<Open<N>>();
                state.queued_bytes = state.queued_bytes.saturating_sub(bytes);
                state.held[thread] = Some(open.child.bound);
                return Some(open);
            }
            if state.held.iter().all(Option::is_none) {
                break;
            }
            if has_other_work {
                drop(state);
                has_other_work = explorer.idle();
                state = self.state();
            } else {
                state = self.changed.wait_timeout(state, NAP).unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        None
    }

    fn abandon(&self, bound: Cost) {
        let mut state = self.state();
        state.abandoned = state.abandoned.min(bound);
    }

    fn publish(&self, state: &State<N>) {
        self.method.into_iter().for_each(|method| self.race.prove(method, self.open_bound(state)));
    }

    fn open_bound(&self, state: &State<N>) -> Cost {
        let queued = state.queue.peek().map(|open| open.child.bound);
        let open = state.held.iter().copied().flatten().chain(queued).fold(state.abandoned, Cost::min);
        open.min(self.race.cutoff())
    }

    fn state(&self) -> MutexGuard<'_, State<N>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn least_bound<N>(nodes: &[Open<N>]) -> Cost {
    nodes.iter().map(|open| open.child.bound).min().unwrap_or(Cost::MAX)
}

/// The greater node is the one to expand first. Among equal bounds that is the deeper, as it is nearer a solution.
impl<N> Ord for Open<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.child.bound.cmp(&self.child.bound))
            .then(self.depth.cmp(&other.depth))
            .then(other.child.estimate.total_cmp(&self.child.estimate))
    }
}

impl<N> PartialOrd for Open<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N> PartialEq for Open<N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<N> Eq for Open<N> {}
