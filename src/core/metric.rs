//! Distances between coordinates: the functions of TSPLIB 95 (Reinelt), two that round down, and two real-valued ones.

use std::fmt;
use std::str::FromStr;

use super::error::{Error, unknown};

/// A position. Planar points have a third coordinate of zero.
pub(crate) type Point = [f64; 3];

/// The mean radius of the Earth in metres, as the IUGG defines it.
const EARTH_METRES: f64 = 6_371_008.8;
/// The radius in kilometres that TSPLIB's `GEO` uses.
const GEO_KILOMETRES: f64 = 6378.388;

/// How a distance follows from two nodes' coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// The straight-line distance in two or three dimensions, not rounded.
    Euclidean,
    /// The great-circle distance in metres, from latitude and longitude in degrees.
    Haversine,
    /// TSPLIB's `EUC_2D`: the straight-line distance, rounded to the nearest whole number.
    Euc2d,
    /// TSPLIB's `EUC_3D`.
    Euc3d,
    /// TSPLIB's `CEIL_2D`: the straight-line distance, rounded up.
    Ceil2d,
    /// TSPLIB's `MAN_2D`: the Manhattan distance, rounded.
    Man2d,
    /// TSPLIB's `MAN_3D`.
    Man3d,
    /// TSPLIB's `MAX_2D`: the largest difference along an axis, rounded.
    Max2d,
    /// TSPLIB's `MAX_3D`.
    Max3d,
    /// TSPLIB's pseudo-Euclidean `ATT`.
    Att,
    /// TSPLIB's `GEO`: whole kilometres, from latitude and longitude written as `DDD.MM`.
    Geo,
    /// LKH-3's `FLOOR_2D`: the straight-line distance, rounded down.
    Floor2d,
    /// The straight-line distance, rounded down to a tenth, as in the DIMACS challenge on vehicle routing.
    Dimacs,
}

impl Metric {
    const NAMES: [(&'static str, Self); 13] = [
        ("euclidean", Self::Euclidean),
        ("haversine", Self::Haversine),
        ("euc2d", Self::Euc2d),
        ("euc3d", Self::Euc3d),
        ("ceil2d", Self::Ceil2d),
        ("man2d", Self::Man2d),
        ("man3d", Self::Man3d),
        ("max2d", Self::Max2d),
        ("max3d", Self::Max3d),
        ("att", Self::Att),
        ("geo", Self::Geo),
        ("floor2d", Self::Floor2d),
        ("dimacs", Self::Dimacs),
    ];

    /// The numbers of coordinates that a node may have.
    pub(crate) fn dimensions(self) -> &'static [usize] {
        match self {
            Self::Euclidean => &[2, 3],
            Self::Euc3d | Self::Man3d | Self::Max3d => &[3],
            _ => &[2],
        }
    }

    /// The decimal places that every distance is rounded to, if any.
    pub(crate) fn decimals(self) -> Option<i32> {
        match self {
            Self::Euclidean | Self::Haversine => None,
            Self::Dimacs => Some(1),
            _ => Some(0),
        }
    }

    pub(crate) fn is_whole(self) -> bool {
        self.decimals() == Some(0)
    }

    #[inline]
    pub(crate) fn distance(self, a: &Point, b: &Point) -> f64 {
        match self {
            Self::Geo => geo(a, b),
            Self::Haversine => haversine(a, b),
            _ => self.at_least([(a[0] - b[0]).abs(), (a[1] - b[1]).abs(), (a[2] - b[2]).abs()]),
        }
    }

    /// Where a node lies in the space that [`Self::at_least`] measures: itself, or on the unit sphere.
    pub(crate) fn embed(self, point: &Point) -> Point {
        let (latitude, longitude) = match self {
            Self::Geo => (geo_radians(point[0]), geo_radians(point[1])),
            Self::Haversine => (point[0].to_radians(), point[1].to_radians()),
            _ => return *point,
        };
        [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
    }

    /// A lower bound on the distance of two nodes whose embeddings differ by at least these amounts along the axes.
    ///
    /// For a flat metric it is the distance itself, which every floating-point step keeps monotone. On the sphere it
    /// is the chord, less a margin far above the rounding error of the trigonometry.
    #[inline]
    pub(crate) fn at_least(self, [x, y, z]: Point) -> f64 {
        let square = x * x + y * y + z * z;
        match self {
            Self::Euclidean => square.sqrt(),
            Self::Euc2d | Self::Euc3d => round(square.sqrt()),
            Self::Ceil2d => round_up(square.sqrt()),
            Self::Floor2d => round_down(square.sqrt()),
            Self::Dimacs => round_down(10.0 * square.sqrt()) / 10.0,
            Self::Man2d | Self::Man3d => round(x + y + z),
            Self::Max2d | Self::Max3d => round(x.max(y).max(z)),
            Self::Att => round_up((square / 10.0).sqrt()),
            Self::Geo => (GEO_KILOMETRES * (square.sqrt() - 1e-6)).max(0.0),
            Self::Haversine => (EARTH_METRES * (square.sqrt() - 1e-12)).max(0.0),
        }
    }

    /// An upper bound on the distance of any two nodes inside a box with these sides.
    pub(crate) fn at_most(self, sides: Point) -> f64 {
        match self {
            Self::Geo => round_up(GEO_KILOMETRES * std::f64::consts::PI + 1.0),
            // Along a meridian, then along a parallel.
            Self::Haversine => 1.001 * EARTH_METRES * (sides[0] + sides[1]).min(180.0).to_radians(),
            _ => self.at_least(sides),
        }
    }
}

// Casts, because `floor` and `ceil` are library calls on baseline x86-64.
#[inline]
fn round(distance: f64) -> f64 {
    round_down(distance + 0.5)
}

#[inline]
fn round_down(distance: f64) -> f64 {
    distance as i64 as f64
}

#[inline]
fn round_up(distance: f64) -> f64 {
    let below = round_down(distance);
    if below < distance { below + 1.0 } else { below }
}

#[expect(clippy::approx_constant, reason = "the published optima rest on TSPLIB's own short pi")]
fn geo_radians(degrees_and_minutes: f64) -> f64 {
    let degrees = degrees_and_minutes.trunc();
    3.141592 * (degrees + 5.0 * (degrees_and_minutes - degrees) / 3.0) / 180.0
}

fn geo(a: &Point, b: &Point) -> f64 {
    let (north_a, north_b) = (geo_radians(a[0]), geo_radians(b[0]));
    let across = (geo_radians(a[1]) - geo_radians(b[1])).abs().cos();
    let cosine = 0.5 * ((1.0 + across) * (north_a - north_b).abs().cos() - (1.0 - across) * (north_a + north_b).cos());
    (GEO_KILOMETRES * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}

fn haversine(a: &Point, b: &Point) -> f64 {
    let half_versine = |degrees: f64| (degrees.abs().to_radians() / 2.0).sin().powi(2);
    let parallels = a[0].to_radians().cos() * b[0].to_radians().cos();
    let share = half_versine(a[0] - b[0]) + parallels * half_versine(a[1] - b[1]);
    2.0 * EARTH_METRES * share.clamp(0.0, 1.0).sqrt().asin()
}

impl FromStr for Metric {
    type Err = Error;

    /// Reads `euc2d`, `EUC_2D`, `haversine` and so on.
    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.to_lowercase().replace('_', "");
        let found = Self::NAMES.iter().find(|(known, _)| *known == name);
        found.map(|&(_, metric)| metric).ok_or_else(|| Error::input(unknown("metric", text, Self::NAMES.map(|n| n.0))))
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(Self::NAMES.iter().find(|(_, metric)| metric == self).map_or("", |(name, _)| name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_flat_metric_rounds_in_its_own_way() {
        let (origin, flat, raised) = ([0.0; 3], [1.5, 2.0, 0.0], [1.5, 2.0, 6.0]);
        let on = |metric: Metric, point| metric.distance(&origin, point);
        assert_eq!(on(Metric::Euclidean, &flat), 2.5);
        assert_eq!(on(Metric::Euc2d, &flat), 3.0);
        assert_eq!(on(Metric::Euc3d, &raised), 7.0);
        assert_eq!(on(Metric::Ceil2d, &[1.0, 1.0, 0.0]), 2.0);
        assert_eq!(on(Metric::Ceil2d, &[3.0, 4.0, 0.0]), 5.0);
        assert_eq!(on(Metric::Floor2d, &[2.0, 2.0, 0.0]), 2.0);
        assert_eq!(on(Metric::Dimacs, &[1.0, 3.0, 0.0]), 3.1);
        assert_eq!(on(Metric::Man2d, &flat), 4.0);
        assert_eq!(on(Metric::Man3d, &raised), 10.0);
        assert_eq!(on(Metric::Max2d, &flat), 2.0);
        assert_eq!(on(Metric::Max3d, &raised), 6.0);
        assert_eq!(on(Metric::Att, &[10.0, 0.0, 0.0]), 4.0);
    }

    #[test]
    fn a_degree_of_the_equator_is_111_kilometres() {
        let (a, b) = ([0.0; 3], [0.0, 1.0, 0.0]);
        assert!((Metric::Haversine.distance(&a, &b) - 111_195.08).abs() < 0.01);
        assert_eq!(Metric::Geo.distance(&a, &b), 112.0);
        assert_eq!(Metric::Geo.distance(&a, &[0.0, 0.30, 0.0]), 56.0);
    }
}
