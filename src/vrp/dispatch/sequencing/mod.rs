//! One trip through all sites within their windows, by dynamic programming over ever finer relaxations.
//!
//! The exact recursion (Dumas, Desrosiers, Gélinas and Solomon, 1995) has a label for each set of visited sites. Where those are
//! too many, a [sweep](sweep) forgets all but the *critical* sites and each stop's neighbours, and only counts its stops.
//! Penalties on the sites push its best walk towards a tour (Baldacci, Mingozzi and Roberti, 2012). Then the sites that this walk
//! misses or repeats become critical, and each sweep prunes the next, which runs the other way (Ibaraki and Nakamura, 1994).

mod proof;
mod set;
mod sweep;
mod timeline;

pub(crate) use self::proof::{NAME, prove, require_room};
