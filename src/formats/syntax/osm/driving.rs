//! What the tags of a way or a node allow a car to do. `docs/roads.md` lists the rules.

use super::features::Tags;

/// The values of `highway` that are for cars, each also with `_link`.
const STREETS: [&str; 10] = [
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
];

/// The keys that rule a car's access, from the most specific one. The first that has a known value decides.
pub(super) const ACCESS_KEYS: [&str; 4] = ["motorcar", "motor_vehicle", "vehicle", "access"];
pub(super) const ONEWAY_KEYS: [&str; 4] = ["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"];
/// The suffixes of a key that holds only in the order of a way's nodes, and only against it.
pub(super) const DIRECTIONS: [&str; 2] = [":forward", ":backward"];

pub(super) const OPEN_TO_ALL: [&str; 6] = ["yes", "permissive", "designated", "official", "public", "discouraged"];
/// These admit a car that has business there, as one that serves sites may have.
pub(super) const OPEN_TO_VISITORS: [&str; 3] = ["destination", "delivery", "customers"];
const CLOSED: [&str; 14] = [
    "no",
    "private",
    "permit",
    "restricted",
    "residents",
    "employees",
    "agricultural",
    "forestry",
    "emergency",
    "military",
    "police",
    "psv",
    "bus",
    "taxi",
];

/// Barriers that are open unless a tag says otherwise, though they may be shut.
pub(super) const GATES: [&str; 6] = ["gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate"];
/// Barriers that a car passes. Any other kind stops it.
const PASSAGES: [&str; 9] = [
    "no",
    "entrance",
    "cattle_grid",
    "toll_booth",
    "border_control",
    "checkpoint",
    "sally_port",
    "height_restrictor",
    "kerb",
];

pub(super) fn is_street(tags: &Tags) -> bool {
    kind(tags).is_some_and(|kind| STREETS.contains(&kind)) && !tags.is("area", &["yes"])
}

fn kind<'a>(tags: &Tags<'a>) -> Option<&'a str> {
    tags.get("highway").map(|kind| kind.trim_end_matches("_link"))
}

/// The entries of a value like `agricultural;delivery`.
pub(super) fn entries(value: &str) -> impl Iterator<Item = &str> {
    value.split(';').map(str::trim)
}

/// Whether the value of an access key admits a car, if it is known. A list does so if any of its entries does.
pub(super) fn admits(value: &str) -> Option<bool> {
    if entries(value).any(|entry| OPEN_TO_ALL.contains(&entry) || OPEN_TO_VISITORS.contains(&entry)) {
        return Some(true);
    }
    entries(value).any(|entry| CLOSED.contains(&entry)).then_some(false)
}

/// What the access tags say, if anything. A key with the suffix of the direction goes before the same key without it.
pub(super) fn access(tags: &Tags, direction: &str) -> Option<bool> {
    ACCESS_KEYS.iter().find_map(|key| {
        let directed = tags.0.iter().find(|tag| tag.0.strip_prefix(key) == Some(direction));
        directed.and_then(|tag| admits(tag.1)).or_else(|| admits(tags.get(key)?))
    })
}

/// The directions that the value of a one-way key leaves, if it is known.
pub(super) fn oneway(value: &str) -> Option<[bool; 2]> {
    match value {
        "yes" | "true" | "1" => Some([true, false]),
        "-1" | "reverse" => Some([false, true]),
        "no" | "false" | "0" | "alternating" => Some([true, true]),
        "reversible" => Some([false, false]),
        _ => None,
    }
}

/// Whether a car may take the street in the order of its nodes, and against it.
pub(super) fn directions(tags: &Tags) -> [bool; 2] {
    if tags.is("impassable", &["yes"]) || tags.is("smoothness", &["impassable"]) {
        return [false; 2];
    }
    let is_one_way_by_nature = tags.is("highway", &["motorway"]) || tags.is("junction", &["roundabout", "circular"]);
    let stated = ONEWAY_KEYS.iter().find_map(|key| oneway(tags.get(key)?));
    let flows = stated.unwrap_or([true, !is_one_way_by_nature]);
    let is_for_emergencies = tags.is("service", &["emergency_access"]);
    [0, 1].map(|side| flows[side] && access(tags, DIRECTIONS[side]).unwrap_or(!is_for_emergencies))
}

/// Whether a car may pass this node of a street.
pub(super) fn may_pass(tags: &Tags) -> bool {
    let is_passable = |barrier: &str| GATES.contains(&barrier) || PASSAGES.contains(&barrier);
    let has_obstacle = tags.get("barrier").is_some_and(|barriers| !entries(barriers).all(is_passable));
    !tags.is("locked", &["yes"]) && access(tags, "").unwrap_or(!has_obstacle)
}

/// Whether a car may stop on the street, and a site beside it can be reached from there.
pub(super) fn may_stop(tags: &Tags) -> bool {
    let is_fast =
        matches!(kind(tags), Some("motorway" | "trunk")) || tags.is_set("motorroad") || tags.is_set("expressway");
    let is_off_the_ground = tags.is_set("tunnel") || tags.is_set("bridge") || tags.is("location", &["underground"]);
    !is_fast && !is_off_the_ground && !bans_stopping(tags)
}

/// Whether stopping is banned on both sides, in the present scheme of parking tags or in the one before it.
pub(super) fn bans_stopping(tags: &Tags) -> bool {
    let is_banned = |keys: [&str; 2]| keys.iter().any(|key| tags.is(key, &["no_stopping"]));
    is_banned(["parking:both:restriction", "parking:lane:both"])
        || (is_banned(["parking:left:restriction", "parking:lane:left"])
            && is_banned(["parking:right:restriction", "parking:lane:right"]))
}
