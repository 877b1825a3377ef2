//! The streets of an OpenStreetMap extract that a car may take, from PBF or XML.

use std::io::{BufRead, BufReader};
use std::path::Path;

use osmpbf::{Element, ElementReader};
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::source::{Source, Store};
use crate::core::error::{Error, Result};

const DRIVABLE: [&str; 10] = [
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
];

/// Latitude and longitude, in degrees.
pub(crate) type Place = [f64; 2];

#[derive(Default)]
pub(crate) struct Streets {
    /// Each node's id and place.
    pub(crate) nodes: Vec<(i64, Place)>,
    /// Two nodes, and whether the street may also be taken from the second to the first.
    pub(crate) segments: Vec<(usize, usize, bool)>,
}

enum Feature<'a> {
    Node(i64, Place),
    Way(Vec<i64>, Vec<(&'a str, &'a str)>),
}

/// Reads the file twice, so that only the streets' nodes are kept. A street ends where the extract lacks its next node.
pub(crate) fn read(path: &Path) -> Result<Streets> {
    let source = Source::open(path)?;
    let (name, is_xml) = (
        source.name(),
        String::from_utf8_lossy(&source.head).trim_start_matches(['\u{feff}', ' ', '\r', '\n']).starts_with('<'),
    );
    let (store, mut segments) = (source.into_store()?, Vec::new());
    let pass = |visit: &mut dyn FnMut(Feature)| {
        if is_xml { xml(&store, visit) } else { pbf(&store, visit) }.map_err(|error| error.in_file(&name))
    };
    pass(&mut |feature| {
        if let Feature::Way(nodes, tags) = feature
            && let Some([along, against]) = directions(&tags)
        {
            segments.extend(
                nodes.windows(2).map(|ends| (ends[usize::from(!along)], ends[usize::from(along)], along && against)),
            );
        }
    })?;
    let mut numbers: FxHashMap<i64, Option<usize>> =
        segments.iter().flat_map(|&(from, to, _)| [(from, None), (to, None)]).collect();
    let mut nodes = Vec::new();
    pass(&mut |feature| {
        if let Feature::Node(id, place @ [-90.0..=90.0, -180.0..=180.0]) = feature
            && let Some(number @ None) = numbers.get_mut(&id)
        {
            *number = Some(nodes.len());
            nodes.push((id, place));
        }
    })?;
    let segments: Vec<_> =
        segments.into_iter().filter_map(|(from, to, both)| Some((numbers[&from]?, numbers[&to]?, both))).collect();
    if segments.is_empty() {
        Err(Error::input("the map has no street that a car may take").in_file(&name))
    } else {
        Ok(Streets { nodes, segments })
    }
}

/// Whether a car may take the way in the order of its nodes, and against it. `None` if in neither.
fn directions(tags: &[(&str, &str)]) -> Option<[bool; 2]> {
    let tag = |keys: &[&str]| keys.iter().find_map(|key| tags.iter().find(|tag| tag.0 == *key)).map(|tag| tag.1);
    let kind = tag(&["highway"]).filter(|kind| DRIVABLE.contains(&kind.trim_end_matches("_link")))?;
    if matches!(
        tag(&["motorcar", "motor_vehicle", "vehicle", "access"]),
        Some("no" | "private" | "agricultural" | "forestry")
    ) || tag(&["area"]) == Some("yes")
    {
        return None;
    }
    match tag(&["oneway:motorcar", "oneway:motor_vehicle", "oneway"]) {
        Some("yes" | "true" | "1") => Some([true, false]),
        Some("-1" | "reverse") => Some([false, true]),
        Some("reversible") => None,
        Some(_) => Some([true; 2]),
        None => Some([true, kind != "motorway" && !matches!(tag(&["junction"]), Some("roundabout" | "circular"))]),
    }
}

fn pbf(store: &Store, visit: &mut dyn FnMut(Feature)) -> Result<()> {
    store.with(0, |bytes| {
        let read = ElementReader::new(BufReader::new(bytes)).for_each(|element| match element {
            Element::Node(node) => {
                visit(Feature::Node(node.id(), [node.nano_lat(), node.nano_lon()].map(|nano| nano as f64 / 1e9)))
            }
            Element::DenseNode(node) => {
                visit(Feature::Node(node.id(), [node.nano_lat(), node.nano_lon()].map(|nano| nano as f64 / 1e9)))
            }
            Element::Way(way) => visit(Feature::Way(way.refs().collect(), way.tags().collect())),
            Element::Relation(_) => {}
        });
        read.map_err(|error| Error::input(format!("this is not a whole map in OpenStreetMap's PBF or XML: {error}")))
    })
}

fn xml(store: &Store, visit: &mut dyn FnMut(Feature)) -> Result<()> {
    store.with(0, |bytes| {
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(bytes));
        elements(&mut reader, visit)
            .map_err(|cause| Error::input(format!("byte {}: {cause}", reader.buffer_position())))
    })
}

fn elements(reader: &mut quick_xml::Reader<impl BufRead>, visit: &mut dyn FnMut(Feature)) -> Result<(), String> {
    fn attribute<T: std::str::FromStr>(element: &BytesStart, key: &str) -> Result<T, String> {
        let value = element.try_get_attribute(key).ok().flatten().and_then(|found| found.value.parse().ok());
        value.ok_or_else(|| format!("an element lacks a proper `{key}`"))
    }
    let (mut buffer, mut nodes, mut tags, mut is_deleted) =
        (Vec::new(), Vec::new(), Vec::<(String, String)>::new(), false);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(|error| error.to_string())? {
            Event::Start(element) | Event::Empty(element) => match element.name().as_ref() {
                "node" => visit(Feature::Node(
                    attribute(&element, "id")?,
                    [attribute(&element, "lat")?, attribute(&element, "lon")?],
                )),
                "way" => {
                    (nodes, tags, is_deleted) =
                        (Vec::new(), Vec::new(), attribute(&element, "action") == Ok("delete".to_owned()))
                }
                "nd" => nodes.push(attribute(&element, "ref")?),
                "tag" if !nodes.is_empty() => tags.push((attribute(&element, "k")?, attribute(&element, "v")?)),
                _ => {}
            },
            Event::End(element) if element.name().as_ref() == "way" && !is_deleted => {
                visit(Feature::Way(
                    std::mem::take(&mut nodes),
                    tags.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect(),
                ));
            }
            Event::End(element) if element.name().as_ref() == "osm" => return Ok(()),
            Event::Eof => return Err("the file ends before `</osm>`".to_owned()),
            _ => {}
        }
    }
}
