//! What a file of solutions holds, in whichever format. Only a `.tour` file or a bare list can hold more than one.

use super::{lists, result_json, sol, tour};
use crate::core::error::Result;
use crate::core::route::Route;
use crate::formats::syntax::token::first_character;
use crate::solver::{self, Instance};

pub(crate) struct Solutions {
    /// At least one.
    pub(crate) all: Vec<Vec<Route>>,
    pub(crate) warnings: Vec<String>,
}

impl Solutions {
    pub(crate) fn parse(text: &str, instance: &Instance) -> Result<Self> {
        let (text, mut warnings) = (text.trim_start_matches('\u{feff}'), Vec::new());
        let all = match first_character(text)? {
            '[' if text.matches(['[', '{']).count() == 1 => tour::parse(text, instance)?,
            '[' if !text.contains('{') => vec![lists::parse(text, instance)?],
            '{' | '[' => vec![result_json::parse_routes(text, instance)?],
            _ if sol::recognises(text) => {
                warnings = sol::warnings(text);
                vec![sol::parse(text, instance)?]
            }
            _ => tour::parse(text, instance)?,
        };
        Ok(Self { all, warnings })
    }

    /// The one that stands for all, with a warning if there are others: the first that breaks a rule, or else the best.
    pub(crate) fn choose(&mut self, instance: &Instance) -> Vec<Route> {
        if self.all.len() == 1 {
            return self.all.remove(0);
        }
        let cost = |routes: &Vec<Route>| {
            let verdict = solver::check(instance, routes);
            verdict.objective.filter(|_| verdict.valid).map(|objective| instance.goal.cost(objective))
        };
        let (cost, at) = self.all.iter().map(cost).zip(0..).min().unwrap_or_default();
        let (count, why) =
            (self.all.len(), if cost.is_some() { "all valid; the best" } else { "and the first that is invalid" });
        self.warnings.push(format!("the file holds {count} tours, {why} is taken, which is number {}", at + 1));
        self.all.swap_remove(at)
    }
}
