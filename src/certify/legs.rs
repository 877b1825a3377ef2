//! The record of branch-and-cut on circuits, as a proof by legs.

use super::outline::{Table, preorder, runs};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::engine::cutting::Fork;
use crate::engine::sets::node_set::NodeSet;
use crate::verify::document::{LegRow, Legs, Step};
use crate::verify::tree::Node;
use crate::vrp::circuits::branch_and_cut::{Column, Record, Row};
use crate::vrp::circuits::cuts::{Cut, Reason};

const UNKNOWN: &str = "patterns and the longest trip are proved by trips";

pub(super) fn write(record: &Record, bound: Cost, floor: Cost) -> Result<Legs> {
    let (mut rows, mut tree) = (Table::<&Row, LegRow>::new(), Vec::new());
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
            let (slot, ends, value) = match *fork {
                Fork::Column(Column::Visit { slot, node }, value) => (slot, [node; 2], value),
                Fork::Column(Column::Leg { slot, from, to }, value) => (slot, [from, to], value),
                _ => unreachable!("{UNKNOWN}"),
            };
            let [from, to] = ends.map(|node| place(node as usize, record));
            (
                if record.is_symmetric {
                    [slot as usize, from.min(to), from.max(to)]
                } else {
                    [slot as usize, from, to]
                },
                value,
            )
        });
        tree.push(Node { steps, branch });
    }
    let landmarks = record.landmarks.iter().map(|&site| place(site, record)).collect();
    Ok(Legs { symmetric: record.is_symmetric, landmarks, rows: rows.written, tree })
}

/// The verifier's number of a node: 0 for any that is no site.
fn place(node: usize, record: &Record) -> usize {
    record.sites.binary_search(&node).map_or(0, |at| at + 1)
}

fn row(row: &Row, record: &Record) -> LegRow {
    let (place, [limit, load, quota]) = (|node: usize| place(node, record), record.grains);
    let sites = |set: &NodeSet| runs(set.iter().map(place).filter(|&site| site != 0));
    match *row {
        Row::Degree { slot, node, leaves } => LegRow::Degree { slot, node: place(node), leaves },
        Row::Limit { slot } => LegRow::Limit { slot, grain: limit },
        Row::Load { slot } => LegRow::Load { slot, grain: load },
        Row::Quota => LegRow::Quota { grain: quota },
        Row::Visits { site, ref slots, .. } => LegRow::Visits { slots: [slots.start, slots.end], site: place(site) },
        Row::Precedence { slot, twin, rank } => LegRow::Order { slot, twin, rank },
        Row::Cut(Cut { ref slots, ref set, ref reason }) => {
            let (slots, set) = ([slots.start, slots.end], sites(set));
            match reason {
                Reason::Visit(site) => LegRow::Reach { slots, set, site: place(*site) },
                Reason::Needed => LegRow::Needed { slots, set },
                Reason::Odd(teeth) => {
                    LegRow::Blossom { slots, set, teeth: teeth.iter().map(|&(u, v)| [u, v].map(place)).collect() }
                }
                Reason::Comb(teeth) => LegRow::Comb {
                    slots,
                    set,
                    teeth: teeth.iter().map(|tooth| (sites(&tooth.set), tooth.tips.map(place))).collect(),
                },
            }
        }
        Row::Follows { .. } | Row::Span { .. } => unreachable!("{UNKNOWN}"),
    }
}
