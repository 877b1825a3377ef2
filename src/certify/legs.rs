//! Writes the record of the vehicle-indexed branch-and-cut as a proof by arcs, which the format calls legs.

use super::outline::{Table, preorder, runs};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::engine::cutting::Fork;
use crate::engine::sets::node_set::NodeSet;
use crate::verify::document::{LegRow, Legs, Step};
use crate::verify::tree::Node;
use crate::vrp::exact::branch_and_cut::cuts::{Cut, Reason};
use crate::vrp::exact::branch_and_cut::per_vehicle::{Column, Record, Row};

/// Why a record never has the columns and rows that this proof lacks.
const UNKNOWN: &str = "patterns and the longest trip are proved by trips";

pub(super) fn write(record: &Record, bound: Cost, floor: Cost) -> Result<Legs> {
    let mut rows = Table::<&Row, LegRow>::new();
    let mut tree = Vec::new();
    for (taken, fork) in preorder(&record.log, bound, floor)? {
        let mut steps = Vec::new();
        for (step, _) in taken {
            let multipliers = step
                .multipliers
                .iter()
                .map(|(own, multiplier)| (rows.number(own, |own| row(own, record)), *multiplier));
            steps.push(Step { ray: step.is_ray, multipliers: multipliers.collect() });
        }
        let branch = fork.map(|fork| {
            let (vehicle, ends, value) = match *fork {
                Fork::Column(Column::Visit { vehicle, node }, value) => (vehicle, [node; 2], value),
                Fork::Column(Column::Arc { vehicle, from, to }, value) => (vehicle, [from, to], value),
                _ => unreachable!("{UNKNOWN}"),
            };
            let [from, to] = ends.map(|node| vertex(node as usize, record));
            (
                if record.is_symmetric {
                    [vehicle as usize, from.min(to), from.max(to)]
                } else {
                    [vehicle as usize, from, to]
                },
                value,
            )
        });
        tree.push(Node { steps, branch });
    }
    let landmarks = record.landmarks.iter().map(|&customer| vertex(customer, record)).collect();
    Ok(Legs { symmetric: record.is_symmetric, landmarks, rows: rows.written, tree })
}

/// The verifier's number for a node, which is 0 for any node that is no customer.
fn vertex(node: usize, record: &Record) -> usize {
    record.customers.binary_search(&node).map_or(0, |at| at + 1)
}

fn row(row: &Row, record: &Record) -> LegRow {
    let vertex = |node: usize| vertex(node, record);
    let [limit, load, quota] = record.grains;
    let customers = |set: &NodeSet| runs(set.iter().map(vertex).filter(|&customer| customer != 0));
    match *row {
        Row::Degree { vehicle, node, leaves } => LegRow::Degree { slot: vehicle, node: vertex(node), leaves },
        Row::Limit { vehicle } => LegRow::Limit { slot: vehicle, grain: limit },
        Row::Load { vehicle } => LegRow::Load { slot: vehicle, grain: load },
        Row::Quota => LegRow::Quota { grain: quota },
        Row::Visits { customer, ref vehicles, .. } => {
            LegRow::Visits { slots: [vehicles.start, vehicles.end], site: vertex(customer) }
        }
        Row::Precedence { vehicle, twin, rank } => LegRow::Order { slot: vehicle, twin, rank },
        Row::Cut(Cut { ref vehicles, ref set, ref reason }) => {
            let vehicles = [vehicles.start, vehicles.end];
            let set = customers(set);
            match reason {
                Reason::Visit(customer) => LegRow::Reach { slots: vehicles, set, site: vertex(*customer) },
                Reason::Needed => LegRow::Needed { slots: vehicles, set },
                Reason::Odd(teeth) => LegRow::Blossom {
                    slots: vehicles,
                    set,
                    teeth: teeth.iter().map(|&(u, v)| [u, v].map(vertex)).collect(),
                },
                Reason::Comb(teeth) => LegRow::Comb {
                    slots: vehicles,
                    set,
                    teeth: teeth.iter().map(|tooth| (customers(&tooth.set), tooth.tips.map(vertex))).collect(),
                },
            }
        }
        Row::Follows { .. } | Row::Span { .. } => unreachable!("{UNKNOWN}"),
    }
}
