//! The CVRP text of LEHD (Luo, Lin, Liu, Zhang and Wang): an instance on each line, as keywords and numbers parted by
//! commas. Its `node_flag` lists the customers in the order of a solution, and then for each whether it begins a route.

use super::ml4co::lists;
use super::rows::Parts;
use crate::core::error::{Error, Result};
use crate::formats::syntax::tensor::Tensor;

/// Each keyword, and the name that its numbers have in an archive.
const KEYWORDS: [(&str, &str); 6] = [
    ("depot", "depot"),
    ("customer", "locs"),
    ("capacity", "vehicle_capacity"),
    ("demand", "demand"),
    ("cost", "cost"),
    ("node_flag", "node_flag"),
];

pub(super) fn recognises(line: &str) -> bool {
    let has_number = line.split(',').nth(1).is_some_and(|word| word.trim().parse::<f64>().is_ok());
    line.starts_with("depot,") && has_number && line.contains(",customer,")
}

pub(super) fn parse(line: &str) -> Result<Parts> {
    let words = line.split(',').map(str::trim).filter(|word| !word.is_empty());
    let mut parts: Parts = lists(words, &KEYWORDS)?.into_iter().collect();
    if let Some(Tensor { values, .. }) = parts.take("locs") {
        parts.add("locs", Tensor { shape: vec![pairs("customer", &values)?, 2], values });
    }
    if let Some(Tensor { values, .. }) = parts.take("node_flag") {
        let (customers, flags) = values.split_at(pairs("node_flag", &values)?);
        let stops = customers.iter().zip(flags).flat_map(|(&customer, &flag)| {
            let depot = (flag != 0.0).then_some(0.0);
            depot.into_iter().chain([customer])
        });
        parts.add("tours", Tensor::list(stops.chain([0.0]).collect()));
    }
    Ok(parts)
}

fn pairs(keyword: &str, values: &[f64]) -> Result<usize> {
    match values.len() {
        count if count % 2 == 0 => Ok(count / 2),
        count => Err(Error::input(format!("the {count} numbers of `{keyword}` are not pairs; is the line cut short?"))),
    }
}
