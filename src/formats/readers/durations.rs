//! A file of travel times that is given beside an instance.

use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::labels::Labels;
use crate::formats::drafts::draft::Draft;
use crate::formats::syntax::units::Unit;

/// The times between the draft's nodes, in their order and in the unit of the draft's own times.
pub(crate) fn read(times: Draft, name: &str, draft: &mut Draft) -> Result<Distances> {
    let unit = times.timing.unit;
    let times = times.finish().map_err(|error| error.in_file(name))?;
    draft.warnings.extend(times.warnings.iter().map(|warning| format!("{name}: {warning}")));
    draft.notes.extend(times.notes.iter().map(|note| format!("{name}: {note}")));
    let nodes = times.distances().nodes();
    let order: Option<Vec<usize>> = match (&draft.labels, &times.labels) {
        (Labels::Names(own), Labels::Names(_)) => own.iter().map(|label| times.labels.find(label, nodes)).collect(),
        _ => None,
    };
    let order = order.filter(|order| !order.iter().copied().eq(0..nodes));
    let conversion = unit.zip(draft.timing.unit).filter(|(from, to)| from != to);
    draft.timing.unit = draft.timing.unit.or(unit);
    if (order.is_none() && conversion.is_none()) || times.distances().roads().is_some() {
        return Ok(times.distances().clone());
    }
    draft.notes.extend(order.as_ref().map(|_| format!("the times of {name} are matched to the sites by their names")));
    draft.notes.extend(
        conversion.map(|(from, to)| format!("the times of {name} are converted from {} to {}", from.name(), to.name())),
    );
    let (from, to) = conversion.unwrap_or((Unit::MINUTES, Unit::MINUTES));
    let order = order.unwrap_or_else(|| (0..nodes).collect());
    let legs = order.iter().flat_map(|&tail| order.iter().map(move |&head| (tail, head)));
    let entries = legs.map(|(tail, head)| from.convert(times.distances().between(tail, head), to));
    Distances::from_square(order.len(), entries.collect())
}
