//! A table with one row per road.

use super::Body;
use super::columns::{Columns, switch};
use crate::core::error::Result;
use crate::formats::draft::Draft;
use crate::formats::network::Network;

pub(super) fn parse(body: &Body, columns: &Columns) -> Result<Draft> {
    let (from, to, length) = (columns.require("from")?, columns.require("to")?, columns.require("length")?);
    let (one_way, notation) = (columns.find("oneway")?, body.notation(&[length])?);
    let mut network = Network::default();
    network.is_directed = true;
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
        if !one_way.map_or(Ok(false), |column| switch(row, column, "oneway"))? {
            network.edges.push((v, u, length));
        }
    }
    Ok(network.into_draft())
}
