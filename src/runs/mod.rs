//! Many runs that can be stopped and resumed, for batches, studies and Python's `compare`.
//!
//! An [`identity`] says what a run depends on, and gives its [`key`]. The [`runner`] spreads runs over threads, and each result
//! is appended to a [`log`] as it ends. A [`store`] is a folder of logs that many processes may share. A [`ledger`] is one log in
//! the order of a data set, because that file is also the output of a batch.

pub(crate) mod earlier;
pub(crate) mod identity;
pub(crate) mod key;
pub(crate) mod ledger;
mod log;
mod records;
pub(crate) mod released;
pub(crate) mod runner;
pub(crate) mod store;
pub(crate) mod texts;
