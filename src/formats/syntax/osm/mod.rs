//! The streets of an OpenStreetMap extract that a car may take.

mod driving;
mod extract;
mod features;
mod pbf;
mod unused;

use std::path::Path;

use rustc_hash::FxHashMap;

use self::extract::Extract;
use self::features::Feature;
pub(crate) use self::features::Place;
use self::unused::Unused;
use crate::core::error::{Error, Result};

pub(crate) struct Streets {
    /// Each node's name and place. The name is its id, with a suffix like `/2` for each further side of a barrier.
    pub(crate) nodes: Vec<(String, Place)>,
    pub(crate) segments: Vec<Segment>,
    pub(crate) unused: Unused,
}

/// A straight piece of a street, between two nodes.
#[derive(Clone, Copy)]
pub(crate) struct Segment<Node = usize> {
    pub(crate) from: Node,
    pub(crate) to: Node,
    pub(crate) is_two_way: bool,
    pub(crate) allows_stopping: bool,
}

/// Reads the file twice, so that only the streets' nodes are kept. A street ends where the extract lacks its next node.
pub(crate) fn read(path: &Path) -> Result<Streets> {
    let extract = Extract::open(path)?;
    let mut unused = Unused::default();
    let by_ids = read_segments(&extract, &mut unused)?;

    let mut numbers: FxHashMap<i64, Option<usize>> =
        by_ids.iter().flat_map(|segment| [(segment.from, None), (segment.to, None)]).collect();
    let mut nodes = Vec::new();
    let mut barriers = Vec::new();
    extract.for_each(|feature| {
        if let Feature::Node(id, place @ [-90.0..=90.0, -180.0..=180.0], tags) = feature
            && let Some(number) = numbers.get_mut(&id)
        {
            // A query's answer may list a node twice, and only once with its tags.
            let number = *number.get_or_insert_with(|| {
                nodes.push((id.to_string(), place));
                nodes.len() - 1
            });
            if !tags.0.is_empty() {
                unused.add_node(&tags);
                barriers.extend((!driving::may_pass(&tags)).then_some(number));
            }
        }
    })?;
    let numbered = |Segment { from, to, is_two_way, allows_stopping }| {
        Some(Segment { from: numbers[&from]?, to: numbers[&to]?, is_two_way, allows_stopping })
    };
    let mut streets = Streets { nodes, segments: by_ids.into_iter().filter_map(numbered).collect(), unused };
    if streets.segments.is_empty() {
        return Err(Error::input("the map has no street that a car may take").in_file(&extract.name));
    }
    streets.cut_at(barriers);
    Ok(streets)
}

/// The segments of all streets, between the ids of their nodes.
fn read_segments(extract: &Extract, unused: &mut Unused) -> Result<Vec<Segment<i64>>> {
    let mut segments = Vec::new();
    extract.for_each(|feature| match feature {
        Feature::Way(nodes, tags) if driving::is_street(&tags) => {
            unused.add_street(&tags);
            let [along, against] = driving::directions(&tags);
            let allows_stopping = driving::may_stop(&tags);
            for ends in nodes.windows(2).filter(|_| along || against) {
                let [from, to] = if along { [ends[0], ends[1]] } else { [ends[1], ends[0]] };
                segments.push(Segment { from, to, is_two_way: along && against, allows_stopping });
            }
        }
        Feature::Way(_, tags) => unused.add_other_way(&tags),
        Feature::Relation(tags) => unused.add_relation(&tags),
        Feature::Node(..) => {}
    })?;
    Ok(segments)
}

impl Streets {
    /// Gives each segment that ends at a barrier a node of its own there. A car can then drive up to it from any side, but not on.
    fn cut_at(&mut self, barriers: Vec<usize>) {
        let mut sides: FxHashMap<usize, usize> = barriers.into_iter().map(|node| (node, 0)).collect();
        for end in self.segments.iter_mut().flat_map(|segment| [&mut segment.from, &mut segment.to]) {
            let Some(side) = sides.get_mut(end) else { continue };
            *side += 1;
            if *side > 1 {
                let (name, place) = &self.nodes[*end];
                self.nodes.push((format!("{name}/{side}"), *place));
                *end = self.nodes.len() - 1;
            }
        }
    }
}
