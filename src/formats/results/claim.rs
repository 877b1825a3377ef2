//! The cost that a solution's file states, held against the one that we compute.

use serde_json::Value;

use crate::core::distances::Distances;
use crate::core::metric::Metric;
use crate::core::route::Route;
use crate::formats::syntax::token::numbered_lines;
use crate::solver::{self, Instance, Problem};

pub(crate) struct Claim {
    pub(crate) value: f64,
    /// How far it may be from the true cost, by the way that it was written.
    tolerance: f64,
}

/// A data set's costs have been summed in single precision, or from scaled and rounded distances.
const LABEL_TOLERANCE: f64 = 1e-4;

impl Claim {
    /// From a result's `objective`, a `.sol`'s `Cost`, OPLib's `ROUTE_SCORE`, or a `.tour`'s comment like `Length = 7542` or `… (7542)`.
    pub(crate) fn in_text(text: &str) -> Option<Self> {
        if let Ok(result @ Value::Object(_)) = serde_json::from_str(text) {
            return Self::new(&result["objective"].to_string());
        }
        numbered_lines(text).find_map(|(_, line)| {
            let line = line.to_lowercase();
            let words: Vec<&str> = line.split([' ', '\t', ':', '=']).filter(|word| !word.is_empty()).collect();
            match words[..] {
                ["cost" | "route_score", value] | ["comment", "length" | "optimal" | "feasible", value] => {
                    Self::new(value)
                }
                ["comment", .., last] => Self::new(last.strip_prefix('(')?.strip_suffix(')')?),
                _ => None,
            }
        })
    }

    pub(super) fn new(word: &str) -> Option<Self> {
        let decimals = word.split_once('.').map_or(0, |(_, digits)| digits.len());
        let tolerance = 0.5 * 0.1_f64.powi(decimals as i32);
        word.parse().ok().filter(|value: &f64| value.is_finite()).map(|value| Self { value, tolerance })
    }

    /// From a data set, which may store a cost as a negative reward, and a score as a negative cost.
    pub(crate) fn of_label(cost: f64) -> Option<Self> {
        cost.is_finite().then(|| Self { value: cost.abs(), tolerance: LABEL_TOLERANCE * cost.abs() })
    }

    fn fits(&self, objective: f64) -> bool {
        (self.value - objective).abs() <= self.tolerance + 1e-12 * objective
    }

    /// What to tell the user, if these routes' objective is another.
    pub(crate) fn dispute(&self, instance: &Instance, routes: &[Route]) -> Option<String> {
        let objective = solver::check(instance, routes).objective.filter(|&objective| !self.fits(objective))?;
        let dispute = format!("the file states a cost of {}, but its routes cost {objective}", self.value);
        Some(match self.without_return(instance, routes).or_else(|| self.other_rounding(instance, routes)) {
            Some(rounding) => format!("{dispute}; {rounding}"),
            None => dispute,
        })
    }

    fn without_return(&self, instance: &Instance, routes: &[Route]) -> Option<String> {
        let legs = routes.iter().flat_map(|route| route.legs().take(route.stops.len().saturating_sub(2)));
        let length = legs.map(|(from, to)| instance.distances().between(from, to)).sum();
        let could_be_open = matches!(instance.problem(), Problem::Cvrp(cvrp) if !cvrp.open);
        (could_be_open && self.fits(length)).then(|| "open routes would explain it: --open".to_owned())
    }

    fn other_rounding(&self, instance: &Instance, routes: &[Route]) -> Option<String> {
        let (points, _) = instance.distances().coords()?;
        let in_plane = |metric| Distances::from_coords(points.iter().map(|point| &point[..2]), metric).ok();
        let others = [
            (Metric::Euclidean, "unrounded distances"),
            (Metric::Euc2d, "rounded distances"),
            (Metric::Ceil2d, "rounded-up distances"),
            (Metric::Floor2d, "distances cut off to whole numbers"),
            (Metric::Dimacs, "distances cut off to one decimal"),
        ];
        others.into_iter().find_map(|(metric, kind)| {
            let other = Instance::new(in_plane(metric)?, instance.problem().clone()).ok()?;
            let fits = self.fits(solver::check(&other, routes).objective?);
            fits.then(|| format!("{kind} would explain it: --metric {metric}"))
        })
    }
}
