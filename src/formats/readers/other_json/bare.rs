//! A bare JSON list: a matrix, or sites. Its shape says which.

use serde_json::Value;

use super::matrices;
use super::sites::{self, Site};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::posing::Posing;
use crate::formats::syntax::json::{Row, from_str};

/// Whether it is the answer of a matrix service, of which `--costs` can choose a table.
pub(super) fn has_measures(text: &str) -> bool {
    matrices::INDICES.iter().any(|key| text.contains(key))
}

pub(super) fn parse(text: &str, posing: &Posing) -> Result<Draft> {
    let problem = posing.problem_or("tsp")?;
    if text.contains('{') {
        let list: Vec<Value> = from_str(text)?;
        if matrices::are_elements(&list) {
            return matrices::of_elements(&list, posing);
        } else if list.iter().any(|entry| {
            ["coords", "matrix", "graph"].iter().any(|key| entry[key][0].is_array() || entry[key].is_object())
        }) {
            return Err(Error::input("this is a list of instances; write them one to a line, as JSON Lines"));
        }
        return sites::of_list(list, false, problem, posing);
    }
    let rows: Vec<Row> = from_str(text)?;
    let (count, width) = (rows.len(), rows.first().map_or(0, |row| row.0.len()));
    if let Some(at) = rows.iter().position(|row| row.0.len() != width) {
        return Err(Error::input(format!("row {at} has {} entries, but row 0 has {width}", rows[at].0.len())));
    }
    let diagonal = || rows.iter().enumerate().filter_map(|(at, row)| row.0.get(at).copied());
    let is_blank = diagonal().all(|entry| entry == 0.0 || !entry.is_finite());
    let could_be_points = (2..=3).contains(&width);
    let (mut draft, doubt) = if count == width && (!could_be_points || (is_blank && posing.metric.is_none())) {
        let is_even = is_blank || diagonal().all(|entry| entry == rows[0].0[0]);
        let doubt = match (could_be_points, is_even) {
            (true, _) => Some(r#"the list is read as a matrix; for points write {"coords": [...]}"#),
            (_, false) => Some("the list is read as a matrix, and its diagonal is passed over"),
            _ => None,
        };
        (Draft::new(Places::Matrix(Distances::from_matrix(rows)?), "tsp"), doubt)
    } else if !could_be_points {
        return Err(Error::input(format!("{count} rows of {width} are neither a square matrix nor points")));
    } else if width == 3 && could_name_nodes(&rows) {
        return Err(Error::input(
            r#"these rows could be edges, or begin with an id; write {"coords": [...]} without ids, or a `graph`"#,
        ));
    } else {
        let doubt = match width {
            _ if count == width => Some(r#"the list is read as points; for a matrix write {"matrix": [...]}"#),
            3 => Some("the third number of each point is read as its height"),
            _ => None,
        };
        let sites = rows.into_iter().map(|row| Site::new(row.0, &Value::Null)).collect();
        (sites::draft(sites, Metric::Euclidean, problem, posing)?, doubt)
    };
    draft.warnings.extend(doubt.map(str::to_owned));
    Ok(draft)
}

/// Whether the first column counts up, or the first two are small whole numbers that differ.
fn could_name_nodes(rows: &[Row]) -> bool {
    let is_node = |value: f64| value.fract() == 0.0 && (0.0..=rows.len() as f64 + 1.0).contains(&value);
    (0..2).any(|first| rows.iter().zip(first..).all(|(row, id)| row.0[0] == f64::from(id)))
        || rows.iter().all(|Row(row)| is_node(row[0]) && is_node(row[1]) && row[0] != row[1])
}
