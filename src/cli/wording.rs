//! The library's errors name its options. On the command line they name the flags instead.

use crate::core::error::{FORBID_BY_NULL, UNREACHABLE_SITES, option};
use crate::core::settings::{CLUSTER_SIZE, CLUSTER_TIME, CONVEX_HULL, EDGES, OUTLIER_THRESHOLD, PREFER};

const FLAGS: [(&str, &str); 7] = [
    (PREFER, "--prefer"),
    (CONVEX_HULL, "--convex-hull"),
    (CLUSTER_SIZE, "--cut"),
    (CLUSTER_TIME, "--tmax"),
    (EDGES, "--edges"),
    (OUTLIER_THRESHOLD, "--outlier-threshold"),
    ("days", "--days"),
];

/// The message with a flag for each option, and with the remedies that only the command line has.
pub(super) fn with_flags(message: &str) -> String {
    let mut message = message.replace(FORBID_BY_NULL, "`null` or --forbid for an arc that is forbidden");
    for (name, flag) in FLAGS {
        message = message.replace(&option(name), flag);
    }
    if message.contains(UNREACHABLE_SITES) {
        message.push_str("; --drop-unreachable goes on without them");
    }
    message
}
