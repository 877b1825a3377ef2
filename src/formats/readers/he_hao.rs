//! The min-max mTSP files of He and Hao: `NAME METRIC AGENTS`, and then rows of `id x y`. The first is the depot.

use super::tsplib::listed_coords;
use crate::core::error::Result;
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::assumptions::agents_at;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::posing::Posing;
use crate::formats::schema::Value;
use crate::formats::syntax::keywords;
use crate::formats::syntax::token::{self, Token};

pub(crate) fn parse(text: &str, posing: &Posing) -> Option<Result<Draft>> {
    let header: Vec<Token> = token::lines(text).next()?.words().take(5).collect();
    // Some copies have the number of nodes too.
    let (name, metric, nodes, agents) = match header[..] {
        [name, metric, agents] => (name, metric, None, agents),
        [name, metric, nodes, agents] => (name, metric, Some(nodes.text.parse::<usize>().ok()?), agents),
        _ => return None,
    };
    let is_title = metric.text.contains(char::is_lowercase) && !metric.text.contains('_');
    let (stated, count) = (keywords::metric(metric).ok()?, agents.text.parse().ok()?);
    if is_title || keywords::find(name.text.trim_end_matches(':')).is_some() {
        return None;
    }
    let read = || {
        let rows: Vec<Token> = token::lines(text).skip(1).filter(|row| row.text != "EOF").collect();
        let (ids, coords) = listed_coords(&rows, stated)?;
        if let Some(nodes) = nodes.filter(|&nodes| nodes != ids.len()) {
            return Err(name.fault(format!("the header announces {nodes} nodes, but {} are listed", ids.len())));
        }
        let is_unrounded = stated == Metric::Euc2d;
        let mut draft =
            Draft::new(Places::Coords(coords, if is_unrounded { Metric::Euclidean } else { stated }), "mtsp");
        draft.fields.set("depots", Value::Nodes(agents_at(0, count).map_err(|cause| agents.fault(cause))?));
        if is_unrounded && posing.metric.is_none() {
            draft.warnings.push("EUC_2D is not rounded in He and Hao's files; --metric euc2d rounds it".to_owned());
        }
        Ok(Draft { name: Some(name.text.to_owned()), labels: Labels::Ids(ids), is_objective_open: true, ..draft })
    };
    Some(read())
}
