//! The record of branch-cut-and-price, as a proof by trips.

use super::outline::{Table, preorder, runs};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::verify::document::{Count, Leaf, TripRow, Trips};
use crate::verify::tree::Node;
use crate::vrp::exact::pricing::{self, Memories, Memory, Pricing, Record, Row, Shares};

pub(super) fn write(record: &Record, bound: Cost, floor: Cost) -> Result<Trips> {
    let (mut rows, mut memories, mut tree) = (Table::new(), Table::<&Memories, _>::new(), Vec::new());
    for (taken, fork) in preorder(&record.log, bound, floor)? {
        let (mut number, mut steps) = (|own: &Row| rows.number(row(own), TripRow::clone), Vec::new());
        if let Some((Pricing { shift, multipliers, least }, _)) = taken.last().filter(|_| fork.is_none()) {
            steps.push(Leaf {
                shift: *shift as i8,
                multipliers: multipliers.iter().map(|(row, multiplier)| (number(row), *multiplier)).collect(),
                least: least.iter().map(|(price, own)| (*price, memories.number(own, |own| own.to_vec()))).collect(),
            });
        }
        tree.push(Node { steps, branch: fork.map(|lower| (number(lower), lower.side)) });
    }
    Ok(Trips {
        divisor: record.step.max(1),
        loads: record.has_loads,
        stops: record.counts_stops,
        rows: rows.written,
        memories: memories.written,
        tree,
    })
}

fn row(Row { kinds, count, signs, .. }: &Row) -> TripRow {
    let count = match *count {
        pricing::Count::Trips => Count::Trips,
        pricing::Count::Visits(site) => Count::Visits(site),
        pricing::Count::Entries(ref set) => Count::Entries(runs(set.ones())),
        pricing::Count::Edge(a, b) => Count::Edge([a, b]),
        pricing::Count::Leg(from, to) => Count::Leg([from, to]),
        pricing::Count::Shares(Shares { ref members, whole, memory: Some(Memory { ref sites, ref edges }) }) => {
            Count::Shares {
                members: members.clone(),
                whole,
                set: runs(sites.ones()),
                edges: edges.iter().map(|&edge| edge.into()).collect(),
            }
        }
        _ => unreachable!("a search for a certificate has no pools"),
    };
    TripRow { kinds: [kinds.start, kinds.end], count, signs: signs.clone() }
}
