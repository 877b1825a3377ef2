//! A table with one row per road.

use std::collections::HashMap;

use super::Body;
use super::columns::{Columns, switch};
use crate::core::error::{Result, excerpt};
use crate::formats::draft::Draft;
use crate::formats::network::Network;

pub(super) fn parse(body: &Body, columns: &Columns) -> Result<Draft> {
    let (from, to, length) = (columns.require("from")?, columns.require("to")?, columns.require("length")?);
    let (one_way, notation) = (columns.find("oneway")?, body.notation(&[length])?);
    let mut network = Network::default();
    network.is_directed = true;
    // The shortest road listed in each direction, and the rows in order.
    let (mut shortest, mut listed) = (HashMap::new(), Vec::new());
    for row in &body.rows {
        columns.require_fit(row, &[from, to, length], body.delimiter)?;
        let length = notation.read(row, row.cell(length), || "the length".to_owned())?;
        if row.cell(from).is_empty() || row.cell(to).is_empty() {
            return Err(row.fault("the edge lacks an end"));
        } else if length < 0.0 {
            return Err(row.fault(format!("the length {length} is negative")));
        }
        let (u, v) = (network.node(row.cell(from)), network.node(row.cell(to)));
        network.edges.push((u, v, length));
        if one_way.is_none() {
            shortest.entry((u, v)).and_modify(|least| *least = length.min(*least)).or_insert(length);
            listed.push((row, u, v));
        }
        if !one_way.map_or(Ok(false), |column| switch(row, column, "oneway"))? {
            network.edges.push((v, u, length));
        }
    }
    // Read as two-way roads, a table of origins and destinations would lose the longer way of each pair.
    let differs = |u, v| shortest.get(&(v, u)).is_some_and(|&back| back != shortest[&(u, v)]);
    match listed.into_iter().find(|&(_, u, v)| differs(u, v)) {
        Some((row, ..)) => Err(row.fault(format!(
            "{} to {} is also listed the other way, with another length; say in a column `oneway` whether each road is",
            excerpt(row.cell(from)),
            excerpt(row.cell(to))
        ))),
        None => Ok(network.into_draft()),
    }
}
