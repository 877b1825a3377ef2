//! What to read a file with in place of its own: a name, a problem, a metric, the problem's fields and a table's layout.

use serde_json::Value;

use super::instance_json::{parse_without_nodes, require_relevant};
use crate::core::error::Result;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::layout::Layout;
use crate::formats::drafts::posing::Posing;
use crate::formats::schema::Fields;
use crate::formats::syntax::json::from_str;

pub(crate) struct Overrides {
    name: Option<String>,
    pub(crate) posing: Posing,
    fields: Fields,
}

impl Overrides {
    /// From two JSON objects. The second has the settings of a [`Layout`].
    pub(crate) fn parse(fields: &str, layout: &str) -> Result<Self> {
        let (name, posing, fields) = parse_without_nodes(fields)?;
        let settings: Value = from_str(layout)?;
        let layout = Layout::of(|name| settings.get(name).filter(|value| !value.is_null()).map(as_flag))?;
        Ok(Self { name, posing: Posing { layout, ..posing }, fields })
    }

    pub(crate) fn apply(&self, mut draft: Draft) -> Result<Draft> {
        self.posing.apply(&mut draft)?;
        require_relevant(&self.fields, &draft.problem)?;
        draft.set_fields(self.fields.clone());
        Ok(Draft { name: self.name.clone().or(draft.name), ..draft })
    }
}

/// A list is `x,y,-`, with `-` for `null`, and an object is `x=East,y=North`.
fn as_flag(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "-".to_owned(),
        Value::Array(roles) => roles.iter().map(as_flag).collect::<Vec<_>>().join(","),
        Value::Object(renames) => {
            renames.iter().map(|(role, heading)| format!("{role}={}", as_flag(heading))).collect::<Vec<_>>().join(",")
        }
        other => other.to_string(),
    }
}
