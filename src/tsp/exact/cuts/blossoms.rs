//! Blossoms as combs whose teeth are edges. On a shrunk graph they are combs with larger teeth.

use super::workbench::Sketch;
use crate::engine::graphs::odd_cuts::{OddCut, odd_cuts};
use crate::engine::graphs::support::Shrunk;
use crate::engine::stop::Stop;

pub(super) fn find(shrunk: &Shrunk, stop: &Stop) -> Vec<Sketch> {
    odd_cuts(&shrunk.graph, stop).into_iter().map(|cut| sketch(shrunk, cut)).collect()
}

/// A comb's teeth are disjoint. Two that meet are dropped and their common node changes sides, which loses no violation.
fn sketch(shrunk: &Shrunk, (mut handle, teeth): OddCut) -> Sketch {
    let mut kept = Vec::<(usize, usize)>::new();
    for (u, v) in teeth {
        match kept.iter().position(|&(inner, outer)| inner == u || outer == v) {
            Some(met) if kept.swap_remove(met).0 == u => handle.retain(|&node| node != u),
            Some(_) => handle.push(v),
            None => kept.push((u, v)),
        }
    }
    Sketch { handle: shrunk.expand(handle), teeth: kept.into_iter().map(|(u, v)| shrunk.expand([u, v])).collect() }
}
