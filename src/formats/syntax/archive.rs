//! Zip archives of numbers. The sizes that one states are checked before anything is unpacked.

use std::fmt::Display;
use std::io::{self, Read};

use zip::ZipArchive;

use super::source::{Store, failure, most_unpacked, too_large};
use crate::core::error::{Error, Result, excerpt};

/// The name of the first member, if these bytes begin an archive.
pub(super) fn first_name(head: &[u8]) -> Option<&[u8]> {
    let (header, rest) = head.split_at_checked(30).filter(|_| head.starts_with(b"PK\x03\x04"))?;
    rest.get(..u16::from_le_bytes([header[26], header[27]]).into())
}

/// Shows `take` the name and the bytes of each member, of which there may be so many.
pub(super) fn unpack(store: &Store, most: usize, mut take: impl FnMut(&str, Store) -> Result<()>) -> Result<()> {
    let damaged = |error: &dyn Display| Error::input(format!("the archive is damaged: {error}"));
    store.with(0, |bytes| {
        let mut archive = ZipArchive::new(bytes).map_err(|error| damaged(&error))?;
        let count = archive.len();
        if count > most {
            return Err(Error::input(format!("the archive has {count} arrays, and may have {most}")));
        }
        let room = most_unpacked(store.size);
        let sizes = (0..count).map(|at| archive.by_index_raw(at).map(|member| u128::from(member.size())));
        if sizes.sum::<Result<u128, _>>().map_err(|error| damaged(&error))? > room.into() {
            return Err(Error::input(too_large(room)));
        }
        for at in 0..count {
            let member = archive.by_index(at).map_err(|error| damaged(&error))?;
            let name = String::from_utf8_lossy(member.name_raw()).into_owned();
            let size = member.size();
            let unpacked =
                Store::filled(&store.path, |out| match io::copy(&mut member.take(size.saturating_add(1)), out) {
                    Err(error) if error.raw_os_error().is_some() => Err(failure(&store.path)(error)),
                    Err(error) => Err(damaged(&error)),
                    Ok(copied) if copied != size => {
                        Err(damaged(&format!("`{}` is not of the size that it states", excerpt(&name))))
                    }
                    Ok(_) => Ok(()),
                })?;
            take(&name, unpacked)?;
        }
        Ok(())
    })
}
