//! The unit of a certificate of version 1, by which distances become integers.

use serde::Deserialize;

use crate::verify::arithmetic::Exact;
use crate::verify::watch::{Checked, require};

/// A double holds every whole number up to this one, which is 2^53.
const EXACT_DOUBLES: f64 = 9_007_199_254_740_992.0;
const MOST_DECIMALS: u8 = 15;

/// What 1 stands for in a certificate's costs.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Unit {
    /// The unit is 10 to the minus this. Each distance must be a whole number of units.
    Decimals(u8),
    /// The unit is 2 to the minus this. Distances are rounded down.
    Bits(i16),
}

/// A distance in units, rounded down and rounded up.
#[derive(Clone, Copy)]
pub(super) struct Rounded {
    pub(super) down: i64,
    pub(super) up: i64,
}

impl Unit {
    #[inline]
    fn per_one(self) -> f64 {
        match self {
            Self::Decimals(places) => 10_f64.powi(places.into()),
            Self::Bits(bits) => 2_f64.powi(bits.into()),
        }
    }

    /// The number of units must be from 0 to 2^53.
    #[expect(clippy::as_conversions, reason = "a double holds such a number exactly")]
    #[inline]
    pub(super) fn value(self, units: i64) -> f64 {
        units as f64 / self.per_one()
    }

    #[expect(clippy::as_conversions, reason = "the numbers are from 0 to 2^53, so the casts only round them down")]
    #[inline]
    pub(super) fn round(self, distance: f64) -> Checked<Rounded> {
        let per_one = self.per_one();
        let scaled = distance * per_one;
        require(per_one.is_normal() && (0.0..EXACT_DOUBLES).contains(&scaled), "the unit is out of range")?;
        match self {
            Self::Bits(_) => {
                let down = scaled as i64;
                Ok(Rounded { down, up: down.plus((self.value(down) < distance).into()) })
            }
            Self::Decimals(places) => {
                let nearest = (scaled + 0.5) as i64;
                if places > MOST_DECIMALS || self.value(nearest) != distance {
                    return Err(format!("the distance {distance} is not a whole number of units"));
                }
                Ok(Rounded { down: nearest, up: nearest })
            }
        }
    }
}
