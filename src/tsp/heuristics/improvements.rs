//! The local searches, by the names that `--improve` takes.

use super::{lin_kernighan, or_opt, two_opt};
use crate::engine::stop::Stop;
use crate::tsp::graph::Graph;

pub(crate) struct Improvement {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) apply: fn(&Graph, &mut [usize], &Stop),
}

pub(crate) const IMPROVEMENTS: [Improvement; 3] = [
    Improvement { name: "2-opt", summary: "reverses stretches of the route while that helps", apply: two_opt::improve },
    Improvement { name: "or-opt", summary: "moves runs of up to three stops while that helps", apply: or_opt::improve },
    Improvement { name: "lin-kernighan", summary: "one Lin-Kernighan descent", apply: lin_kernighan::improve },
];
