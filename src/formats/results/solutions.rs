//! What a file of solutions holds, in whichever format. Only a `.tour` file or a bare list can hold more than one.

use super::claim::Claim;
use super::{cordeau, lists, result_json, sol, tour};
use crate::core::error::Result;
use crate::core::route::Route;
use crate::formats::syntax::token::first_character;
use crate::solver::{self, Instance};

pub(crate) struct Solutions {
    /// At least one.
    pub(crate) all: Vec<Vec<Route>>,
    pub(crate) warnings: Vec<String>,
    /// The cost that the file states, if it has just one solution.
    pub(crate) stated: Option<f64>,
}

impl Solutions {
    /// Adds a warning if the file's `claim` is not what its only solution costs.
    pub(crate) fn new(
        all: Vec<Vec<Route>>,
        mut warnings: Vec<String>,
        claim: Option<Claim>,
        instance: &Instance,
    ) -> Self {
        let claim = claim.filter(|_| all.len() == 1);
        warnings.extend(claim.as_ref().and_then(|claim| claim.dispute(instance, &all[0])));
        Self { all, warnings, stated: claim.map(|claim| claim.value) }
    }

    pub(crate) fn parse(text: &str, instance: &Instance) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let mut warnings = Vec::new();
        let mut claim = Claim::in_text(text);
        let all = match first_character(text)? {
            '[' if text.matches(['[', '{']).count() == 1 => tour::parse(text, instance, &mut warnings)?,
            '[' if !text.contains('{') => vec![lists::parse(text, instance, &mut warnings)?],
            '{' | '[' => vec![result_json::parse_routes(text, instance)?],
            _ if tour::has_section(text) => tour::parse(text, instance, &mut warnings)?,
            _ if sol::recognises(text) => vec![sol::parse(text, instance, &mut warnings)?],
            _ if cordeau::recognises(text, instance) => {
                claim = text.split_whitespace().next().and_then(Claim::new);
                vec![cordeau::parse(text, instance)?]
            }
            _ => tour::parse(text, instance, &mut warnings)?,
        };
        Ok(Self::new(all, warnings, claim, instance))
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
