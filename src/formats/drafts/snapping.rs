//! Puts sites that have a latitude and a longitude on the streets of a map.
//!
//! Each goes to the nearest point of the largest part of the map in which every street can be reached from every other. So no site
//! lands on a lane that the extract's border has cut off.

use std::path::Path;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::network::Network;
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::labels::listing;
use crate::core::metric::Metric;
use crate::core::roads::Atlas;
use crate::formats::syntax::osm::{self, Place, Streets};

/// A site that is further from any street gets a warning.
const FAR_METRES: f64 = 200.0;

pub(super) fn snap(coords: &[Vec<f64>], labels: &Labels, map: &Path, warnings: &mut Vec<String>) -> Result<Network> {
    let sites = coords
        .iter()
        .map(|point| crate::core::distances::checked_point(point, Metric::Haversine).map(|[lat, lon, _]| [lat, lon]));
    let (sites, Streets { nodes, mut segments }): (Vec<Place>, _) =
        (sites.collect::<Result<_, _>>().map_err(Error::input)?, osm::read(map)?);
    keep_largest_part(&mut segments);
    if segments.is_empty() {
        return Err(Error::input("no street of the map leads back to its start").in_file(&map.display().to_string()));
    }
    let (mut network, mut places) =
        (Network { is_directed: true, ..Network::default() }, Vec::from_iter(nodes.iter().map(|node| node.1)));
    network.names = nodes.iter().map(|node| node.0.to_string()).collect();
    let south = |&(from, to, _): &(usize, usize, bool)| places[from][0].min(places[to][0]);
    segments.sort_by(|a, b| south(a).total_cmp(&south(b)));
    let bottoms: Vec<f64> = segments.iter().map(south).collect();
    let tallest = segments.iter().map(|&(from, to, _)| (places[from][0] - places[to][0]).abs()).fold(0.0, f64::max);

    // For each site: its segment, how far along that it lies, and its new node.
    let (mut stops, mut far) = (Vec::new(), Vec::new());
    for (site, &place) in sites.iter().enumerate() {
        let (mut best, middle) = ((f64::INFINITY, 0, 0.0), bottoms.partition_point(|&bottom| bottom < place[0]));
        let sides: [(&mut dyn Iterator<Item = usize>, f64); 2] =
            [(&mut (middle..segments.len()), 0.0), (&mut (0..middle).rev(), tallest)];
        for (side, slack) in sides {
            while let Some(at) = side.next().filter(|&at| (bottoms[at] - place[0]).abs() - slack < best.0) {
                let (distance, share) = foot(place, places[segments[at].0], places[segments[at].1]);
                best = if distance < best.0 { (distance, at, share) } else { best };
            }
        }
        let (_, at, share) = best;
        let [from, to] = [segments[at].0, segments[at].1].map(|node| places[node]);
        let snapped = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        far.extend(
            Some(metres(place, snapped))
                .filter(|&way| way > FAR_METRES)
                .map(|way| format!("{} ({way:.0} m)", labels.of(site))),
        );
        let node = match share {
            0.0 => segments[at].0,
            1.0 => segments[at].1,
            _ => {
                stops.push((at, share, places.len()));
                places.push(snapped);
                network.names.push(format!("site {site}"));
                places.len() - 1
            }
        };
        network.sites.push(node);
        network.positions.insert(node, [place[1] * sites[0][0].to_radians().cos(), place[0]]);
    }
    stops.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut stops = stops.into_iter().peekable();
    for (at, &(from, to, is_two_way)) in segments.iter().enumerate() {
        let mut last = from;
        for next in std::iter::from_fn(|| stops.next_if(|stop| stop.0 == at)).map(|stop| stop.2).chain([to]) {
            // Whole centimetres keep every sum exact.
            let length = (100.0 * metres(places[last], places[next])).round() / 100.0;
            network.edges.push((last, next, length));
            network.edges.extend((is_two_way || length == 0.0).then_some((next, last, length)));
            last = next;
        }
    }
    if !far.is_empty() {
        warnings.push(format!(
            "these sites are far from any connected street of the map, and the way there is not counted: {}",
            listing(far.into_iter())
        ));
    }
    network.atlas = Some(Atlas { nodes: places, sites });
    Ok(network)
}

fn keep_largest_part(segments: &mut Vec<(usize, usize, bool)>) {
    let arcs = segments.iter().flat_map(|&(from, to, both)| {
        [(from as u32, to as u32), (to as u32, from as u32)].into_iter().take(1 + usize::from(both))
    });
    let graph = DiGraph::<(), ()>::from_edges(arcs);
    let mut is_kept = vec![false; graph.node_count()];
    kosaraju_scc(&graph)
        .into_iter()
        .max_by_key(Vec::len)
        .into_iter()
        .flatten()
        .for_each(|node| is_kept[node.index()] = true);
    segments.retain(|&(from, to, _)| is_kept[from] && is_kept[to]);
}

/// How far a place is from a segment, in degrees of latitude, and the share of the segment that lies before its nearest point.
fn foot(place: Place, from: Place, to: Place) -> (f64, f64) {
    let narrowing = place[0].to_radians().cos();
    let flat = |point: Place| [point[0] - from[0], (point[1] - from[1]) * narrowing];
    let ([x, y], [along_x, along_y]) = (flat(place), flat(to));
    let share =
        ((x * along_x + y * along_y) / (along_x * along_x + along_y * along_y).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    ((x - share * along_x).hypot(y - share * along_y), share)
}

fn metres(from: Place, to: Place) -> f64 {
    Metric::Haversine.distance(&[from[0], from[1], 0.0], &[to[0], to[1], 0.0])
}
