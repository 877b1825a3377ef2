//! One reader per format of instances. Each gives a draft.

pub(crate) mod chao;
mod choice;
pub(crate) mod cordeau;
pub(crate) mod dimacs;
pub(crate) mod durations;
pub(crate) mod he_hao;
pub(crate) mod instance_json;
mod optw;
pub(crate) mod other_json;
pub(crate) mod overrides;
pub(crate) mod solomon;
pub(crate) mod table;
pub(crate) mod tsplib;
pub(crate) mod tsptw;
pub(crate) mod unread;

pub(crate) use self::choice::{parse_content, parse_draft};
