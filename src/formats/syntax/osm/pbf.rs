//! OpenStreetMap's PBF: a run of blobs, each of which packs one message of Protocol Buffers.
//!
//! The messages are those of the format's `fileformat.proto` and `osmformat.proto`, less the fields that routing does not need.

use std::io::{BufRead, Read};

use flate2::bufread::ZlibDecoder;
use prost::Message;

use super::features::{Feature, Place, Tags};
use crate::core::error::{Error, Result};

/// The format's limits on a blob's header, and on its message when unpacked.
const MOST_HEADER_BYTES: u64 = 64 << 10;
const MOST_MESSAGE_BYTES: u64 = 32 << 20;

#[derive(Message)]
struct BlobHeader {
    #[prost(string, optional, tag = "1")]
    kind: Option<String>,
    #[prost(uint64, optional, tag = "3")]
    size: Option<u64>,
}

#[derive(Message)]
struct Blob {
    #[prost(bytes = "vec", optional, tag = "1")]
    raw: Option<Vec<u8>>,
    #[prost(bytes = "vec", optional, tag = "3")]
    zlib: Option<Vec<u8>>,
}

#[derive(Message)]
struct Block {
    #[prost(message, required, tag = "1")]
    strings: StringTable,
    #[prost(message, repeated, tag = "2")]
    groups: Vec<Group>,
    /// The unit of the coordinates, in nanodegrees.
    #[prost(int32, optional, tag = "17", default = "100")]
    granularity: Option<i32>,
    #[prost(int64, tag = "19")]
    lat_offset: i64,
    #[prost(int64, tag = "20")]
    lon_offset: i64,
}

#[derive(Message)]
struct StringTable {
    #[prost(bytes = "vec", repeated, tag = "1")]
    entries: Vec<Vec<u8>>,
}

#[derive(Message)]
struct Group {
    #[prost(message, repeated, tag = "1")]
    nodes: Vec<Node>,
    #[prost(message, required, tag = "2")]
    dense: DenseNodes,
    #[prost(message, repeated, tag = "3")]
    ways: Vec<Way>,
    #[prost(message, repeated, tag = "4")]
    relations: Vec<Relation>,
}

/// Here and below, keys and values are positions in the block's string table.
#[derive(Message)]
struct Node {
    #[prost(sint64, optional, tag = "1")]
    id: Option<i64>,
    #[prost(uint32, repeated, tag = "2")]
    keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    values: Vec<u32>,
    #[prost(sint64, optional, tag = "8")]
    lat: Option<i64>,
    #[prost(sint64, optional, tag = "9")]
    lon: Option<i64>,
}

/// Nodes in columns. Each id and coordinate is the difference from the one before.
#[derive(Message)]
struct DenseNodes {
    #[prost(sint64, repeated, tag = "1")]
    ids: Vec<i64>,
    #[prost(sint64, repeated, tag = "8")]
    lats: Vec<i64>,
    #[prost(sint64, repeated, tag = "9")]
    lons: Vec<i64>,
    /// For each node its keys and values in turn, and then 0. It is empty if no node has a tag.
    #[prost(uint32, repeated, tag = "10")]
    tags: Vec<u32>,
}

#[derive(Message)]
struct Way {
    #[prost(uint32, repeated, tag = "2")]
    keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    values: Vec<u32>,
    /// Each node's id is the difference from the one before.
    #[prost(sint64, repeated, tag = "8")]
    nodes: Vec<i64>,
}

#[derive(Message)]
struct Relation {
    #[prost(uint32, repeated, tag = "2")]
    keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    values: Vec<u32>,
}

/// Shows `visit` each feature, in the order of the file.
pub(super) fn read(mut bytes: impl BufRead, visit: &mut dyn FnMut(Feature)) -> Result<()> {
    blobs(&mut bytes, visit)
        .map_err(|cause| Error::input(format!("this is not a whole map in OpenStreetMap's PBF or XML: {cause}")))
}

fn blobs(bytes: &mut dyn BufRead, visit: &mut dyn FnMut(Feature)) -> Result<(), String> {
    while !bytes.fill_buf().map_err(|error| error.to_string())?.is_empty() {
        let header_size = take(bytes, 4)?.iter().fold(0, |size, &byte| size << 8 | u64::from(byte));
        if header_size >= MOST_HEADER_BYTES {
            return Err(format!("a block's header claims {header_size} bytes"));
        }
        let BlobHeader { kind: Some(kind), size: Some(size) } = decode(&take(bytes, header_size)?)? else {
            return Err("a block's header lacks its type or its size".to_owned());
        };
        let blob: Blob = decode(&take(bytes, size)?)?;
        if kind == "OSMData" {
            decode::<Block>(&blob.unpacked()?)?.for_each(visit)?;
        }
    }
    Ok(())
}

/// The next `count` bytes. Memory grows with what is really there, so a false count does no harm.
fn take(bytes: &mut dyn BufRead, count: u64) -> Result<Vec<u8>, String> {
    let mut taken = Vec::new();
    bytes.take(count).read_to_end(&mut taken).map_err(|error| error.to_string())?;
    if taken.len() as u64 == count { Ok(taken) } else { Err("the file ends within a block".to_owned()) }
}

fn decode<M: Message + Default>(bytes: &[u8]) -> Result<M, String> {
    M::decode(bytes).map_err(|error| format!("a block is damaged ({error})"))
}

impl Blob {
    fn unpacked(self) -> Result<Vec<u8>, String> {
        let message = match (self.raw, self.zlib) {
            (Some(raw), _) => raw,
            (None, Some(packed)) => {
                let mut message = Vec::new();
                let read = ZlibDecoder::new(&packed[..]).take(MOST_MESSAGE_BYTES).read_to_end(&mut message);
                read.map_err(|error| format!("a block cannot be unpacked ({error})"))?;
                message
            }
            (None, None) => return Err("a block is empty, or is packed by another method than zlib".to_owned()),
        };
        if message.len() as u64 >= MOST_MESSAGE_BYTES {
            return Err(format!("a block is larger than the format's {} MiB", MOST_MESSAGE_BYTES >> 20));
        }
        Ok(message)
    }
}

impl Block {
    fn for_each(&self, visit: &mut dyn FnMut(Feature)) -> Result<(), String> {
        // Text that is not UTF-8 matches no key or value of interest, so it reads as empty.
        let strings: Vec<&str> = self.strings.entries.iter().map(|text| str::from_utf8(text).unwrap_or("")).collect();
        let listed =
            |keys: &[u32], values: &[u32]| tags(&strings, &mut keys.iter().copied().zip(values.iter().copied()));
        for Group { nodes, dense, ways, relations } in &self.groups {
            for node in nodes {
                let (Some(id), Some(lat), Some(lon)) = (node.id, node.lat, node.lon) else {
                    return Err("a node lacks its id or its place".to_owned());
                };
                visit(Feature::Node(id, self.place(lat, lon), listed(&node.keys, &node.values)?));
            }
            if dense.lats.len() != dense.ids.len() || dense.lons.len() != dense.ids.len() {
                return Err("a block does not have one place for each node".to_owned());
            }
            let mut positions = dense.tags.iter().copied();
            for (id, (lat, lon)) in sums(&dense.ids).zip(sums(&dense.lats).zip(sums(&dense.lons))) {
                let mut pairs =
                    std::iter::from_fn(|| Some((positions.next().filter(|&key| key != 0)?, positions.next()?)));
                visit(Feature::Node(id, self.place(lat, lon), tags(&strings, &mut pairs)?));
            }
            for way in ways {
                visit(Feature::Way(sums(&way.nodes).collect(), listed(&way.keys, &way.values)?));
            }
            for relation in relations {
                visit(Feature::Relation(listed(&relation.keys, &relation.values)?));
            }
        }
        Ok(())
    }

    fn place(&self, lat: i64, lon: i64) -> Place {
        let nanodegrees =
            |offset: i64, units: i64| offset.saturating_add(units.saturating_mul(self.granularity().into()));
        [nanodegrees(self.lat_offset, lat), nanodegrees(self.lon_offset, lon)].map(|nano| nano as f64 / 1e9)
    }
}

fn tags<'a>(strings: &[&'a str], pairs: &mut dyn Iterator<Item = (u32, u32)>) -> Result<Tags<'a>, String> {
    let text = |position: u32| strings.get(position as usize).copied();
    let tags: Option<_> = pairs.map(|(key, value)| text(key).zip(text(value))).collect();
    tags.map(Tags).ok_or_else(|| "a tag is not in its block's table of strings".to_owned())
}

/// The numbers that have these differences.
fn sums(differences: &[i64]) -> impl Iterator<Item = i64> {
    differences.iter().scan(0, |sum: &mut i64, &difference| {
        *sum = sum.wrapping_add(difference);
        Some(*sum)
    })
}
