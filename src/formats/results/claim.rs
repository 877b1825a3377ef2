//! The cost that a solution's file states, held against the one that we compute.

use serde_json::Value;

use crate::core::distances::Distances;
use crate::core::metric::Metric;
use crate::core::route::Route;
use crate::formats::syntax::token::numbered_lines;
use crate::solver::{self, Instance};

pub(crate) struct Claim {
    pub(crate) value: f64,
    decimals: usize,
}

impl Claim {
    /// From a result's `objective`, a `.sol`'s `Cost`, or a `.tour`'s comment like `Length = 7542` or `… (7542)`.
    pub(crate) fn in_text(text: &str) -> Option<Self> {
        if let Ok(result @ Value::Object(_)) = serde_json::from_str(text) {
            return Self::new(&result["objective"].to_string());
        }
        numbered_lines(text).find_map(|(_, line)| {
            let line = line.to_lowercase();
            let words: Vec<&str> = line.split([' ', '\t', ':', '=']).filter(|word| !word.is_empty()).collect();
            match words[..] {
                ["cost", value] | ["comment", "length" | "optimal" | "feasible", value] => Self::new(value),
                ["comment", .., last] => Self::new(last.strip_prefix('(')?.strip_suffix(')')?),
                _ => None,
            }
        })
    }

    fn new(word: &str) -> Option<Self> {
        let decimals = word.split_once('.').map_or(0, |(_, digits)| digits.len());
        word.parse().ok().filter(|value: &f64| value.is_finite()).map(|value| Self { value, decimals })
    }

    /// To the digits that it was written with.
    fn fits(&self, objective: f64) -> bool {
        (self.value - objective).abs() <= 0.5 * 0.1_f64.powi(self.decimals as i32) + 1e-12 * objective
    }

    /// What to tell the user, if these routes' objective is another.
    pub(crate) fn dispute(&self, instance: &Instance, routes: &[Route], objective: f64) -> Option<String> {
        if self.fits(objective) {
            return None;
        }
        let dispute = format!("the file states a cost of {}, but its routes cost {objective}", self.value);
        Some(match self.other_rounding(instance, routes) {
            Some(rounding) => format!("{dispute}; {rounding}"),
            None => dispute,
        })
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
