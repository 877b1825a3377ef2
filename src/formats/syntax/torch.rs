//! The files of `torch.save`: a zip archive of a pickle, and of the numbers that its tensors are views of. They are read
//! as data, like any pickle.

use std::collections::HashMap;
use std::rc::Rc;

use super::archive::{first_name, unpack};
use super::pickle::{self, Item, Rest};
use super::source::Store;
use super::tensor::Dtype;
use crate::core::error::{Error, Result, excerpt};

const PICKLE: &str = "data.pkl";
/// The files of PyTorch before version 1.6 begin with this number, pickled.
const OLD_MAGIC: &[u8] = b"\x80\x02\x8a\x0a\x6c\xfc\x9c\x46\xf9\x20\x6a\xa8\x50\x19";
/// A list may have a few tensors for each of many instances.
const MOST_MEMBERS: usize = 100_000;

pub(crate) fn recognises(head: &[u8]) -> bool {
    head.starts_with(OLD_MAGIC) || first_name(head).is_some_and(|name| name.ends_with(PICKLE.as_bytes()))
}

/// As [`pickle::for_each`].
pub(crate) fn for_each(store: &Store, take: impl FnMut(Item) -> Result<()>) -> Result<Rest> {
    if store.read(0, OLD_MAGIC.len())? == OLD_MAGIC {
        return Err(Error::input("this is in the format of PyTorch before 1.6; load it there, and save it again"));
    }
    let mut members: HashMap<String, Vec<u8>> = HashMap::new();
    unpack(store, MOST_MEMBERS, |name, member| {
        // All members lie in one folder, which is named after the file.
        let name = name.split_once('/').map_or(name, |(_, rest)| rest);
        members.insert(name.to_owned(), member.read(0, member.size as usize)?);
        Ok(())
    })?;
    let lacks = |name: &str| Error::input(format!("the archive lacks its member `{}`", excerpt(name)));
    let pickled = members.remove(PICKLE).ok_or_else(|| lacks(PICKLE))?;
    let pickled = Store::of_bytes(&store.path, pickled);
    let is_big_endian = members.get("byteorder").is_some_and(|order| order == b"big");
    let bytes = members.values().map(Vec::len).sum();
    let mut storages: HashMap<String, Rc<[f64]>> = HashMap::new();
    let mut outside = |key: &str, mut dtype: Dtype| {
        let name = format!("data/{key}");
        if let Some(member) = members.remove(&name) {
            dtype.is_big_endian = is_big_endian;
            storages.insert(name.clone(), dtype.decode(&member).collect());
        }
        storages.get(&name).cloned().ok_or_else(|| lacks(&name))
    };
    pickle::for_each_with(&pickled, &mut outside, bytes, take)
}
