//! The nodes, ways and relations of an extract, from PBF or XML.

use std::io::{BufRead, BufReader};
use std::path::Path;

use osmpbf::{Element, ElementReader};
use quick_xml::events::{BytesStart, Event};

use crate::core::error::{Error, Result};
use crate::formats::syntax::source::{Source, Store};

/// Latitude and longitude, in degrees.
pub(crate) type Place = [f64; 2];

pub(super) enum Feature<'a> {
    Node(i64, Place, Tags<'a>),
    Way(Vec<i64>, Tags<'a>),
    Relation(Tags<'a>),
}

/// Keys with their values.
pub(super) struct Tags<'a>(pub(super) Vec<(&'a str, &'a str)>);

impl<'a> Tags<'a> {
    pub(super) fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    /// Whether the key has one of these values.
    pub(super) fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    /// Whether the key has any value but `no`.
    pub(super) fn is_set(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value != "no")
    }
}

pub(super) struct Extract {
    pub(super) name: String,
    store: Store,
    is_xml: bool,
}

impl Extract {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let source = Source::open(path)?;
        let head = String::from_utf8_lossy(&source.head);
        let is_xml = head.trim_start_matches(['\u{feff}', ' ', '\r', '\n']).starts_with('<');
        Ok(Self { name: source.name(), store: source.into_store()?, is_xml })
    }

    /// Shows `visit` each feature, in the order of the file.
    pub(super) fn for_each(&self, mut visit: impl FnMut(Feature)) -> Result<()> {
        let read = self.store.with(0, |bytes| {
            let bytes = BufReader::new(bytes);
            if self.is_xml { xml(bytes, &mut visit) } else { pbf(bytes, &mut visit) }
        });
        read.map_err(|error| error.in_file(&self.name))
    }
}

fn pbf(bytes: impl BufRead + Send, visit: &mut dyn FnMut(Feature)) -> Result<()> {
    let place = |nanodegrees: [i64; 2]| nanodegrees.map(|nano| nano as f64 / 1e9);
    let read = ElementReader::new(bytes).for_each(|element| {
        visit(match &element {
            Element::Node(node) => {
                Feature::Node(node.id(), place([node.nano_lat(), node.nano_lon()]), Tags(node.tags().collect()))
            }
            Element::DenseNode(node) => {
                Feature::Node(node.id(), place([node.nano_lat(), node.nano_lon()]), Tags(node.tags().collect()))
            }
            Element::Way(way) => Feature::Way(way.refs().collect(), Tags(way.tags().collect())),
            Element::Relation(relation) => Feature::Relation(Tags(relation.tags().collect())),
        })
    });
    read.map_err(|error| Error::input(format!("this is not a whole map in OpenStreetMap's PBF or XML: {error}")))
}

fn xml(bytes: impl BufRead, visit: &mut dyn FnMut(Feature)) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(bytes);
    elements(&mut reader, visit).map_err(|cause| Error::input(format!("byte {}: {cause}", reader.buffer_position())))
}

/// A feature whose XML element has begun, without its tags.
enum Begun {
    Node(i64, Place),
    Way(Vec<i64>),
    Relation,
}

fn elements(reader: &mut quick_xml::Reader<impl BufRead>, visit: &mut dyn FnMut(Feature)) -> Result<(), String> {
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut begun = None;
    let mut tags: Vec<(String, String)> = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(|error| error.to_string())? {
            Event::Start(element) => match (element.name().as_ref(), &mut begun) {
                ("node" | "way" | "relation", _) if is_deleted(&element) => begun = None,
                ("node", _) => {
                    let place = [attribute(&element, "lat")?, attribute(&element, "lon")?];
                    begun = Some(Begun::Node(attribute(&element, "id")?, place));
                }
                ("way", _) => begun = Some(Begun::Way(Vec::new())),
                ("relation", _) => begun = Some(Begun::Relation),
                ("nd", Some(Begun::Way(nodes))) => nodes.push(attribute(&element, "ref")?),
                ("tag", Some(_)) => tags.push((attribute(&element, "k")?, attribute(&element, "v")?)),
                _ => {}
            },
            Event::End(element) if matches!(element.name().as_ref(), "node" | "way" | "relation") => {
                let own = Tags(tags.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect());
                match begun.take() {
                    Some(Begun::Node(id, place)) => visit(Feature::Node(id, place, own)),
                    Some(Begun::Way(nodes)) => visit(Feature::Way(nodes, own)),
                    Some(Begun::Relation) => visit(Feature::Relation(own)),
                    None => {}
                }
                tags.clear();
            }
            Event::End(element) if element.name().as_ref() == "osm" => return Ok(()),
            Event::Eof => return Err("the file ends before `</osm>`".to_owned()),
            _ => {}
        }
    }
}

/// Editors keep what has been deleted in their files, and mark it so.
fn is_deleted(element: &BytesStart) -> bool {
    let has =
        |key: &str, value: &str| matches!(element.try_get_attribute(key), Ok(Some(found)) if found.value == value);
    has("action", "delete") || has("visible", "false")
}

fn attribute<T: std::str::FromStr>(element: &BytesStart, key: &str) -> Result<T, String> {
    let value = element.try_get_attribute(key).ok().flatten().and_then(|found| found.value.parse().ok());
    value.ok_or_else(|| format!("an element lacks a proper `{key}`"))
}
