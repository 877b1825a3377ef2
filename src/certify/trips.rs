//! Writes the record of branch-cut-and-price as a proof by routes, which the format calls trips.

use super::outline::{Table, preorder, runs};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::verify::document::{Count, Leaf, TripRow, Trips};
use crate::verify::tree::Node;
use crate::vrp::exact::pricing::{self, Memory, NgSets, Pricing, RankOneMultipliers, Record, Row};

pub(super) fn write(record: &Record, bound: Cost, floor: Cost) -> Result<Trips> {
    let mut rows = Table::new();
    let mut memories = Table::<&NgSets, _>::new();
    let mut tree = Vec::new();
    for (taken, fork) in preorder(&record.log, bound, floor)? {
        let mut number = |own: &Row| rows.number(row(own), TripRow::clone);
        let mut steps = Vec::new();
        if let Some((Pricing { shift, multipliers, least }, _)) = taken.last().filter(|_| fork.is_none()) {
            steps.push(Leaf {
                shift: *shift as i8,
                multipliers: multipliers.iter().map(|(row, multiplier)| (number(row), *multiplier)).collect(),
                least: least.iter().map(|(price, own)| (*price, memories.number(own, |own| own.to_vec()))).collect(),
            });
        }
        tree.push(Node { steps, branch: fork.map(|lower| (number(lower), lower.rhs)) });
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

fn row(Row { vehicle_types, count, signs, .. }: &Row) -> TripRow {
    let count = match *count {
        pricing::Count::Routes => Count::Trips,
        pricing::Count::Visits(customer) => Count::Visits(customer),
        pricing::Count::Entries(ref set) => Count::Entries(runs(set.ones())),
        pricing::Count::Edge(a, b) => Count::Edge([a, b]),
        pricing::Count::Arc(from, to) => Count::Leg([from, to]),
        pricing::Count::RankOne(RankOneMultipliers {
            ref members,
            denominator,
            memory: Some(Memory { ref customers, ref edges }),
        }) => Count::Shares {
            members: members.clone(),
            whole: denominator,
            set: runs(customers.ones()),
            edges: edges.iter().map(|&edge| edge.into()).collect(),
        },
        _ => unreachable!("a search for a certificate has no pools"),
    };
    TripRow { kinds: [vehicle_types.start, vehicle_types.end], count, signs: signs.clone() }
}
