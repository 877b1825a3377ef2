//! The methods that prove.

pub(super) mod branch_and_bound;
pub(super) mod exhaustive;
pub(super) mod relaxation;
pub(super) mod tree_bound;

use super::haul::Haul;
use crate::core::error::{Error, Result};

fn require_sites(haul: &Haul, method: &str, most: usize) -> Result<()> {
    match haul.sites().len() {
        count if count > most => {
            Err(Error::Unsupported(format!("`{method}` takes at most {most} sites, and this instance has {count}")))
        }
        _ => Ok(()),
    }
}
