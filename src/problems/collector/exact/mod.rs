//! These methods prove bounds and optima.

pub(super) mod branch_and_bound;
pub(super) mod exhaustive;
pub(super) mod relaxation;
pub(super) mod tree_bound;

use super::latency_model::LatencyModel;
use crate::core::error::{Error, Result};

fn require_customers(model: &LatencyModel, method: &str, most: usize) -> Result<()> {
    match model.customers().len() {
        count if count > most => {
            Err(Error::Unsupported(format!("`{method}` takes at most {most} sites, and this instance has {count}")))
        }
        _ => Ok(()),
    }
}
