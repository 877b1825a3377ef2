//! Puts sites that have a latitude and a longitude on the streets of a map.
//!
//! Each goes to the nearest point at which a car may stop, in the largest part of the map in which every street can be reached from
//! every other. So no site lands in a tunnel, or on a lane that the extract's border has cut off.

use std::path::Path;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::network::Network;
use crate::core::distances::checked_point;
use crate::core::error::{Error, Result};
use crate::core::labels::{Labels, listing};
use crate::core::metric::Metric;
use crate::core::roads::Atlas;
use crate::formats::syntax::osm::{self, Place, Segment, Streets};

/// A site that is further from any street gets a warning.
const FAR_METRES: f64 = 200.0;
/// A site that is further from any street is not on this map, and no length that is found for it would mean anything.
const OFF_THE_MAP_METRES: f64 = 5000.0;

/// Where a site is put.
struct Stop {
    segment: usize,
    /// The share of the segment that lies before it.
    share: f64,
    place: Place,
}

pub(super) fn snap(
    coords: &[Vec<f64>],
    labels: &Labels,
    map: &Path,
    warnings: &mut Vec<String>,
    notes: &mut Vec<String>,
) -> Result<Network> {
    let sites = coords.iter().map(|point| checked_point(point, Metric::Haversine).map(|[lat, lon, _]| [lat, lon]));
    let sites: Vec<Place> = sites.collect::<Result<_, _>>().map_err(Error::input)?;
    let Streets { nodes, mut segments, unused } = osm::read(map)?;
    let (names, places): (Vec<String>, Vec<Place>) = nodes.into_iter().unzip();
    keep_largest_part(&mut segments);
    let refuse = |cause: &str| Err(Error::input(cause).in_file(&map.display().to_string()));
    if segments.is_empty() {
        return refuse("no street of the map leads back to its start");
    } else if !segments.iter().any(|segment| segment.allows_stopping) {
        return refuse("a car may not stop on any connected street of the map, as on a trunk road or in a tunnel");
    }

    let stops = nearest_stops(&sites, &mut segments, &places);
    let moves: Vec<f64> = sites.iter().zip(&stops).map(|(&site, stop)| metres(site, stop.place)).collect();
    if let Some(lost) = beyond(OFF_THE_MAP_METRES, &moves, labels) {
        return Err(Error::input(format!(
            "these sites are not on the map {}, which covers {}: {lost}; check the map, and the order of latitude and longitude",
            map.display(),
            extent(&places)
        )));
    }
    warnings.extend(beyond(FAR_METRES, &moves, labels).map(|far| {
        format!(
            "these sites are far from any connected street of the map where a car may stop, and the way there is not counted: {far}"
        )
    }));
    notes.extend(unused.note());
    Ok(network(names, Atlas { nodes: places, sites }, &segments, &stops))
}

fn keep_largest_part(segments: &mut Vec<Segment>) {
    let arcs = segments.iter().flat_map(|segment| {
        let arc = (segment.from as u32, segment.to as u32);
        [arc].into_iter().chain(segment.is_two_way.then_some((arc.1, arc.0)))
    });
    let graph = DiGraph::<(), ()>::from_edges(arcs);
    let mut is_kept = vec![false; graph.node_count()];
    for node in kosaraju_scc(&graph).into_iter().max_by_key(Vec::len).unwrap_or_default() {
        is_kept[node.index()] = true;
    }
    segments.retain(|segment| is_kept[segment.from] && is_kept[segment.to]);
}

/// Sorts the segments from south to north, and searches outwards from each site's latitude.
fn nearest_stops(sites: &[Place], segments: &mut [Segment], places: &[Place]) -> Vec<Stop> {
    let south = |segment: &Segment| places[segment.from][0].min(places[segment.to][0]);
    let height = |segment: &Segment| (places[segment.from][0] - places[segment.to][0]).abs();
    segments.sort_by(|a, b| south(a).total_cmp(&south(b)));
    let bottoms: Vec<f64> = segments.iter().map(south).collect();
    let tallest = segments.iter().map(height).fold(0.0, f64::max);
    let nearest = |&site: &Place| {
        let middle = bottoms.partition_point(|&bottom| bottom < site[0]);
        // A segment that begins south of the site may reach up to it.
        let sides: [(&mut dyn Iterator<Item = usize>, f64); 2] =
            [(&mut (middle..segments.len()), 0.0), (&mut (0..middle).rev(), tallest)];
        let mut least = f64::INFINITY;
        let mut best = Stop { segment: 0, share: 0.0, place: site };
        for (side, reach) in sides {
            for at in side.filter(|&at| segments[at].allows_stopping) {
                if (bottoms[at] - site[0]).abs() - reach >= least {
                    break;
                }
                let [from, to] = [segments[at].from, segments[at].to].map(|node| places[node]);
                let (distance, share) = foot(site, from, to);
                if distance < least {
                    least = distance;
                    best = Stop {
                        segment: at,
                        share,
                        place: [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])),
                    };
                }
            }
        }
        best
    };
    sites.iter().map(nearest).collect()
}

/// The segments as edges, divided at the stops.
fn network(names: Vec<String>, mut atlas: Atlas, segments: &[Segment], stops: &[Stop]) -> Network {
    let mut network = Network { names, is_directed: true, ..Network::default() };
    // These are the stops that lie within a segment, each with its new node.
    let mut inner: Vec<(&Stop, usize)> = Vec::new();
    for (site, stop) in stops.iter().enumerate() {
        let node = match stop.share {
            0.0 => segments[stop.segment].from,
            1.0 => segments[stop.segment].to,
            _ => {
                inner.push((stop, atlas.nodes.len()));
                atlas.nodes.push(stop.place);
                network.names.push(format!("site {site}"));
                atlas.nodes.len() - 1
            }
        };
        let [latitude, longitude] = atlas.sites[site];
        network.sites.push(node);
        network.positions.insert(node, [longitude * atlas.sites[0][0].to_radians().cos(), latitude]);
    }
    inner.sort_by(|(a, _), (b, _)| a.segment.cmp(&b.segment).then(a.share.total_cmp(&b.share)));
    let mut inner = inner.into_iter().peekable();
    for (at, segment) in segments.iter().enumerate() {
        let within = std::iter::from_fn(|| inner.next_if(|(stop, _)| stop.segment == at)).map(|(_, node)| node);
        let mut last = segment.from;
        for next in within.chain([segment.to]) {
            // Whole centimetres keep every sum exact.
            let length = (100.0 * metres(atlas.nodes[last], atlas.nodes[next])).round() / 100.0;
            network.edges.push((last, next, length));
            network.edges.extend((segment.is_two_way || length == 0.0).then_some((next, last, length)));
            last = next;
        }
    }
    network.atlas = Some(atlas);
    network
}

/// Names the sites that are moved by more than so many metres, if there are any.
fn beyond(most: f64, moves: &[f64], labels: &Labels) -> Option<String> {
    let name = |(site, &way): (usize, &f64)| match way {
        ..=OFF_THE_MAP_METRES => format!("{} ({way:.0} m)", labels.of(site)),
        _ => format!("{} ({:.0} km away)", labels.of(site), way / 1000.0),
    };
    let named: Vec<String> = moves.iter().enumerate().filter(|&(_, &way)| way > most).map(name).collect();
    (!named.is_empty()).then(|| listing(named.into_iter()))
}

fn extent(places: &[Place]) -> String {
    let [latitudes, longitudes] = [0, 1].map(|axis| {
        let values = || places.iter().map(|place| place[axis]);
        format!("{:.2} to {:.2}", values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max))
    });
    format!("latitudes {latitudes} and longitudes {longitudes}")
}

/// How far a place is from a segment, in degrees of latitude, and the share of the segment that lies before its nearest point.
fn foot(place: Place, from: Place, to: Place) -> (f64, f64) {
    let narrowing = place[0].to_radians().cos();
    let flat = |point: Place| [point[0] - from[0], (point[1] - from[1]) * narrowing];
    let [x, y] = flat(place);
    let [along_x, along_y] = flat(to);
    let share =
        ((x * along_x + y * along_y) / (along_x * along_x + along_y * along_y).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    ((x - share * along_x).hypot(y - share * along_y), share)
}

fn metres(from: Place, to: Place) -> f64 {
    Metric::Haversine.distance(&[from[0], from[1], 0.0], &[to[0], to[1], 0.0])
}
