//! From bytes to words: files, encodings, lines, and what all JSON shares.

mod archive;
pub(crate) mod content;
pub(crate) mod dates;
pub(crate) mod encoding;
pub(crate) mod files;
pub(crate) mod items;
pub(crate) mod json;
pub(crate) mod keywords;
pub(crate) mod lines;
pub(crate) mod numpy;
pub(crate) mod osm;
pub(crate) mod overwriting;
pub(crate) mod pickle;
pub(crate) mod source;
pub(crate) mod tensor;
pub(crate) mod token;
pub(crate) mod torch;
pub(crate) mod units;
pub(crate) mod version;
