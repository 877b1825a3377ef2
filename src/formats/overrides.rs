//! What to read a file with in place of its own: a name, a problem, a metric, and the problem's fields.

use super::draft::Draft;
use super::fields::Fields;
use super::instance_json::{parse_without_nodes, require_relevant};
use super::posing::Posing;
use crate::core::error::Result;

pub(crate) struct Overrides {
    name: Option<String>,
    pub(crate) posing: Posing,
    fields: Fields,
}

impl Overrides {
    /// From a JSON object.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        parse_without_nodes(text).map(|(name, posing, fields)| Self { name, posing, fields })
    }

    pub(crate) fn apply(&self, mut draft: Draft) -> Result<Draft> {
        self.posing.apply(&mut draft)?;
        require_relevant(&self.fields, &draft.problem)?;
        draft.fields.extend(self.fields.clone());
        Ok(Draft { name: self.name.clone().or(draft.name), ..draft })
    }
}
