//! Reads the features of an extract, from PBF or XML.

use std::io::{BufRead, BufReader};
use std::path::Path;

use quick_xml::events::{BytesStart, Event};

use super::features::{Feature, Place, Tags};
use super::pbf;
use crate::core::error::{Error, Result};
use crate::formats::syntax::source::{Source, Store};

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
            if self.is_xml { xml(bytes, &mut visit) } else { pbf::read(bytes, &mut visit) }
        });
        read.map_err(|error| error.in_file(&self.name))
    }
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
