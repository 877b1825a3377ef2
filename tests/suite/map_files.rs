//! Writes small maps in OpenStreetMap's XML and PBF, and takes a real PBF apart without the solver's reader.

use std::io::Read;

/// Tags are written as `key=value`, parted by commas.
#[derive(Default)]
pub struct Map {
    /// Each has a latitude, a longitude and tags. Their ids count from 1.
    pub nodes: Vec<(f64, f64, String)>,
    /// Each has the ids of its nodes, and tags.
    pub ways: Vec<(Vec<i64>, String)>,
    /// Each has only tags.
    pub relations: Vec<String>,
}

fn pairs(tags: &str) -> impl Iterator<Item = (&str, &str)> {
    tags.split(',').filter_map(|tag| tag.trim().split_once('='))
}

impl Map {
    pub fn xml(&self) -> Vec<u8> {
        let element = |name: &str, attributes: String, children: String, tags: &str| {
            let tags: String = pairs(tags).map(|(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#)).collect();
            match children + &tags {
                inside if inside.is_empty() => format!("<{name} {attributes}/>\n"),
                inside => format!("<{name} {attributes}>{inside}</{name}>\n"),
            }
        };
        let mut text = String::from("<osm version=\"0.6\">\n");
        for (id, (lat, lon, tags)) in (1..).zip(&self.nodes) {
            text += &element("node", format!(r#"id="{id}" lat="{lat}" lon="{lon}""#), String::new(), tags);
        }
        for (id, (nodes, tags)) in (1..).zip(&self.ways) {
            let children = nodes.iter().map(|node| format!(r#"<nd ref="{node}"/>"#)).collect();
            text += &element("way", format!(r#"id="{id}""#), children, tags);
        }
        for (id, tags) in (1..).zip(&self.relations) {
            text += &element("relation", format!(r#"id="{id}""#), String::new(), tags);
        }
        (text + "</osm>\n").into_bytes()
    }

    /// The format has two ways to store nodes. The numbers below are the fields of its messages in `osmformat.proto`.
    pub fn pbf(&self, is_dense: bool) -> Vec<u8> {
        let mut strings = Strings(vec![String::new()]);
        let ids = 1..=self.nodes.len() as i64;
        let units = |degrees: f64| (degrees * 1e7).round() as i64;
        let mut nodes = Vec::new();
        if is_dense {
            let mut tags = Vec::new();
            for node in &self.nodes {
                tags.extend(pairs(&node.2).flat_map(|(key, value)| [key, value]).map(|text| strings.index(text)));
                tags.push(0);
            }
            let latitudes = differences(8, self.nodes.iter().map(|node| units(node.0)));
            let longitudes = differences(9, self.nodes.iter().map(|node| units(node.1)));
            nodes = field(2, &[differences(1, ids), latitudes, longitudes, packed(10, tags)].concat());
        } else {
            for (id, (lat, lon, tags)) in ids.zip(&self.nodes) {
                let place = [number(8, zigzag(units(*lat))), number(9, zigzag(units(*lon)))].concat();
                nodes.extend(field(1, &[number(1, zigzag(id)), strings.tags(tags), place].concat()));
            }
        }
        let mut ways = Vec::new();
        for (id, (nodes, tags)) in (1..).zip(&self.ways) {
            ways.extend(field(3, &[number(1, id), strings.tags(tags), differences(8, nodes.iter().copied())].concat()));
        }
        let mut relations = Vec::new();
        for (id, tags) in (1..).zip(&self.relations) {
            relations.extend(field(4, &[number(1, id), strings.tags(tags)].concat()));
        }
        let table: Vec<u8> = strings.0.iter().flat_map(|text| field(1, text.as_bytes())).collect();
        let blob = field(1, &[field(1, &table), field(2, &nodes), field(2, &ways), field(2, &relations)].concat());
        let header = [field(1, b"OSMData"), number(3, blob.len() as u64)].concat();
        [(header.len() as u32).to_be_bytes().to_vec(), header, blob].concat()
    }
}

struct Strings(Vec<String>);

impl Strings {
    fn index(&mut self, text: &str) -> u64 {
        self.0.push(text.to_owned());
        self.0.len() as u64 - 1
    }

    fn tags(&mut self, tags: &str) -> Vec<u8> {
        let keys = packed(2, pairs(tags).map(|(key, _)| self.index(key)));
        [keys, packed(3, pairs(tags).map(|(_, value)| self.index(value)))].concat()
    }
}

fn varint(value: u64) -> Vec<u8> {
    if value < 0x80 { vec![value as u8] } else { [vec![value as u8 | 0x80], varint(value >> 7)].concat() }
}

fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

fn number(tag: u64, value: u64) -> Vec<u8> {
    [varint(tag << 3), varint(value)].concat()
}

fn field(tag: u64, bytes: &[u8]) -> Vec<u8> {
    [varint(tag << 3 | 2), varint(bytes.len() as u64), bytes.to_vec()].concat()
}

fn packed(tag: u64, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
    field(tag, &values.into_iter().flat_map(varint).collect::<Vec<u8>>())
}

fn differences(tag: u64, values: impl Iterator<Item = i64>) -> Vec<u8> {
    packed(tag, values.scan(0, |last, value| Some(zigzag(value - std::mem::replace(last, value)))))
}

/// A message of Protocol Buffers, or the bytes of any other field that has a length.
pub struct Message(pub Vec<u8>);

impl Message {
    /// The data blocks of a PBF whose blobs are packed by zlib.
    pub fn blocks(mut file: &[u8]) -> Vec<Self> {
        let mut blocks = Vec::new();
        while let Some((size, rest)) = file.split_first_chunk() {
            let (header, rest) = rest.split_at(u32::from_be_bytes(*size) as usize);
            let header = Self(header.to_vec());
            let (blob, rest) = rest.split_at(header.numbers(3)[0] as usize);
            if header.all(1).any(|kind| kind.0 == b"OSMData") {
                let packed = Self(blob.to_vec()).all(3).next().unwrap();
                let mut block = Vec::new();
                flate2::read::ZlibDecoder::new(&packed.0[..]).read_to_end(&mut block).unwrap();
                blocks.push(Self(block));
            }
            file = rest;
        }
        blocks
    }

    /// The fields with this tag. That of a single number holds its varint.
    pub fn all(&self, tag: u64) -> impl Iterator<Item = Self> {
        let mut rest = &self.0[..];
        let fields = std::iter::from_fn(move || {
            let key = take_varint(&mut rest)?;
            let number = take_varint(&mut rest)?;
            let bytes = if key & 7 == 2 { rest.split_off(..number as usize)?.to_vec() } else { varint(number) };
            Some((key >> 3, Self(bytes)))
        });
        fields.filter(move |field| field.0 == tag).map(|field| field.1)
    }

    pub fn numbers(&self, tag: u64) -> Vec<u64> {
        let bytes: Vec<u8> = self.all(tag).flat_map(|field| field.0).collect();
        let mut rest = &bytes[..];
        std::iter::from_fn(|| take_varint(&mut rest)).collect()
    }

    /// Undoes [`differences`].
    pub fn sums(&self, tag: u64) -> Vec<i64> {
        let add = |sum: &mut i64, zigzag: u64| {
            *sum += (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
            Some(*sum)
        };
        self.numbers(tag).into_iter().scan(0, add).collect()
    }
}

fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let byte = u64::from(*bytes.split_off_first()?);
    Some(if byte < 0x80 { byte } else { byte & 0x7f | take_varint(bytes)? << 7 })
}
