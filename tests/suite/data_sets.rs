//! Files of many instances, and maps. `python/tests` has the arrays and pickles that NumPy itself writes.

use std::path::Path;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{run, shell};

const SQUARE: &str = "0 0 0 3 4 3 4 0 output";
const TRIPS: &str = "depots 0 0 points 0 3 4 3 4 0 demands 2 -1 2 capacity 4 output 0 1 0 3 2 0";

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn array(shape: &str, values: &[f32]) -> Vec<u8> {
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': {shape}}}\n");
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    start.into_iter().chain(values.iter().flat_map(|value| value.to_le_bytes())).collect()
}

fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

#[test]
fn labels_are_judged_and_summed_up() {
    let solved = run("solve -", &format!("{SQUARE} 1 2 3 4 1\n{SQUARE} 1 3 2 4 1\n{SQUARE} 1 2 2 1\n0 0 x output 1\n"));
    let results = lines(&solved.out);
    assert_eq!(
        [&results[0]["label"], &results[1]["label"]],
        [&json!({"valid": true, "objective": 14}), &json!({"valid": true, "objective": 18})]
    );
    assert_eq!((&results[2]["label"]["valid"], &results[3]["line"], solved.code), (&json!(false), &json!(4), 2));
    assert!(
        solved.err.contains("mean optimum  14, leaving out the 1 without")
            && solved.err.contains("3: 1 invalid, 1 beaten, by 28.5714%"),
        "{}",
        solved.err
    );
    assert_eq!(lines(&run("solve - --first 1", &format!("{TRIPS}\n{TRIPS}")).out).len(), 1);
}

#[test]
fn a_name_says_what_the_lines_do_not_and_a_written_file_keeps_it() {
    let folder = folder_with(&[("cvrpb3.txt", TRIPS.as_bytes()), ("ovrpmb3.txt", TRIPS.as_bytes())]);
    let optimum =
        |line: &str| lines(&shell(&format!("tourbound solve {line}"), folder.path()).out)[0]["objective"].clone();
    assert_eq!([optimum("cvrpb3.txt"), optimum("ovrpmb3.txt"), optimum("ovrpmb3.txt --open false")], [16, 10, 14]);
    assert!(shell("tourbound solve ovrpmb3.txt -o out.txt", folder.path()).err.contains("the routes are open"));
    assert_eq!(lines(&shell("tourbound check out.txt --format json", folder.path()).out)[0]["objective"], 10);
}

#[test]
fn a_run_goes_on_where_its_output_ends() {
    let folder = folder_with(&[("old.jsonl", b"precious\n")]);
    let (read, path) = (|path: &Path| std::fs::read_to_string(path).unwrap(), folder.path().join("out.jsonl"));
    let solve = |flags: &str| shell(&format!("tourbound solve set.jsonl {flags}"), folder.path()).err;
    shell("tourbound generate --preset routefinder --nodes 9 --count 6 -o set.jsonl", folder.path());
    assert!(solve("-o out.jsonl").contains("6 proved optimal"));
    let whole = read(&path);
    let kept: String = whole.split_inclusive('\n').take(3).collect();
    std::fs::write(&path, &whole[..kept.len() + 20]).unwrap();
    assert!(
        solve("-o out.jsonl").contains("resuming: 3 of 6")
            && read(&path).starts_with(&kept)
            && lines(&read(&path)).len() == 6
    );
    assert!(!solve("-o out.jsonl --capacity 12").contains("resuming") && !solve("-o old.jsonl").contains("resuming"));
    assert_eq!(
        (lines(&read(&folder.path().join("old.jsonl"))).len(), folder.path().read_dir().unwrap().count()),
        (6, 3)
    );
}

#[test]
fn a_models_padded_sequences_get_their_gaps_in_check_and_in_a_study() {
    let plan = b"instances = [{ files = 'set.txt' }]\nmethods = [{ solutions = 'tours.npy' }, 'heuristic']";
    let tours = array("(2, 6)", &[1.0, 0.0, 3.0, 2.0, 0.0, 0.0, 3.0, 1.0, 2.0, 0.0, 0.0, 0.0]);
    let folder =
        folder_with(&[("set.txt", format!("{TRIPS}\n{TRIPS}").as_bytes()), ("tours.npy", &tours), ("plan.toml", plan)]);
    let checked = lines(&shell("tourbound check set.txt tours.npy --compare --format json", folder.path()).out);
    assert_eq!([&checked[0]["excess"]["low"], &checked[1]["objective"]], [&json!(0.125), &json!(18)]);
    let table = shell("tourbound study plan.toml -o out >&2 && cat out/table.md out/table.tex", folder.path()).out;
    assert!(table.contains("| tours.npy | 12.50% |") && table.contains(r"tours.npy & 12.50\% &"), "{table}");
    shell("head -1 set.txt > one.txt; tourbound check set.txt one.txt", folder.path())
        .assert_refuses("1 solutions for 2 instances");
}

#[test]
fn what_a_file_only_claims_is_refused() {
    let doubling: Vec<u8> =
        (0..60).flat_map(|slot| [b'h', slot, b'h', slot, b'h', slot, 0x87, b'q', slot + 1]).collect();
    for (bytes, cause) in [
        (array("(4000000000, 4000000000, 2)", &[0.0; 4]), "claims the shape"),
        (array("(4000000000, 0, 2)", &[]), "is empty"),
        (array("(1, 4, 5)", &[0.0; 20]), "neither points"),
        (b"\x80\x02cos\nsystem\n.".to_vec(), "would run code"),
        ([b"\x80\x02]q\x00", &doubling[..], b"."].concat(), "nests lists"),
    ] {
        let refused = shell("tourbound info set", folder_with(&[("set", &bytes)]).path());
        refused.assert_refuses(cause);
    }
}

#[test]
fn reading_ends_at_the_time_limit() {
    let folder = folder_with(&[]);
    let stopped = shell("mkfifo pipe; tourbound solve pipe --time-limit 0.1 --format json", folder.path());
    assert_eq!((stopped.code, &stopped.json()["status"]), (4, &json!("unknown")));
}

/// A block whose south side is one-way to the east, with a footway across it and a street that joins nothing.
const MAP: &str = r#"<?xml version="1.0"?><osm><node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.01"/>
<node id="3" lat="0.01" lon="0.01"/><node id="4" lat="0.01" lon="0"/><node id="5" lat="0.02" lon="0"/><node id="6" lat="0.02" lon="0.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="oneway" v="yes"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/><nd ref="99"/><tag k="highway" v="residential"/></way>
<way id="3"><nd ref="2"/><nd ref="1"/><tag k="highway" v="footway"/></way>
<way id="4"><nd ref="5"/><nd ref="6"/><tag k="highway" v="service"/></way></osm>"#;

#[test]
fn sites_go_to_the_streets_and_routes_follow_them() {
    let sites = b"name,lat,lon\nEast,0.0001,0.008\nWest,-0.0001,0.002\nFar,0.019,0.005\n";
    let folder = folder_with(&[("map.osm", MAP.as_bytes()), ("sites.csv", sites), ("cut.osm", &MAP.as_bytes()[..300])]);
    let solved = shell("tourbound solve sites.csv --roads map.osm --end West --format geojson", folder.path());
    let (route, side) = (&solved.json()["features"][0], 1111.95);
    assert!(
        (solved.json()["objective"].as_f64().unwrap() - 3.4 * side).abs() < 1.0 && solved.err.contains("Far (1001 m)"),
        "{}",
        solved.err
    );
    assert_eq!(
        route["geometry"]["coordinates"],
        json!([[0.008, 0.0], [0.01, 0.0], [0.01, 0.01], [0.005, 0.01], [0.0, 0.01], [0.0, 0.0], [0.002, 0.0]])
    );
    std::fs::copy("tests/inputs/map.osm.pbf", folder.path().join("map.osm.pbf")).unwrap();
    let packed = shell("tourbound solve sites.csv --roads map.osm.pbf --end West --format geojson", folder.path());
    assert_eq!(packed.json()["features"][0], *route);
    shell("tourbound solve sites.csv --roads cut.osm", folder.path()).assert_refuses("cut.osm: byte");
    shell("tourbound solve sites.csv --roads sites.csv", folder.path()).assert_refuses("not a whole map");
}

const OTHER_SAMPLES: &str = "tensors.pt flagged.txt scalar-protocol0.pkl permuted-protocol5.pkl vrptw6_uniform.pkl tsptw.pkl \
    op-two-answers.pkl google-routes.json fleet-windows.json starts.json site-windows.json dated.csv opening-hours.csv \
    scale.vrptw spd-windows.vrp fleet.txt split.txt orlib.txt";

fn samples() -> Vec<Vec<u8>> {
    let folder = folder_with(&[("set.txt", TRIPS.as_bytes())]);
    shell("tourbound solve set.txt -o out.npz", folder.path());
    let pickle = b"\x80\x04]\x94((]\x94(K\x00K\x00e]\x94(h\x01]\x94(K\x03K\x04ee]\x94(K\x02K\x01eK\x05t\x94e.";
    let timed = TRIPS.replace("output", "tw 0 9 0 9 0 9 0 9 service 0 1 1 1 cvrp_open True output");
    vec![
        array("(1, 2, 3)", &[0.0, 1.0, 2.0, 0.5, 4.0, 5.0]),
        pickle.to_vec(),
        timed.into(),
        std::fs::read(folder.path().join("out.npz")).unwrap(),
    ]
    .into_iter()
    .chain(OTHER_SAMPLES.split(' ').map(|name| std::fs::read(format!("tests/inputs/reading/{name}")).unwrap()))
    .collect()
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let (samples, instance) =
        (samples(), tourbound::parse_instance(r#"{"coords": [[0, 0], [0, 3], [4, 3]]}"#).unwrap());
    assert!(tourbound::bindings::read_bytes(&samples[1], &instance).unwrap()[0].is_ok());
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b" 0123-.e(,)]ahKt".to_vec())];
    proptest!(ProptestConfig::with_cases(60_000), |(sample in 0..samples.len(), edits in prop::collection::vec((any::<usize>(), byte, 0..3), 1..4))| {
        let mut bytes = samples[sample].clone();
        for (at, byte, kind) in edits {
            let at = at % bytes.len();
            bytes.splice(at..at + usize::from(kind > 0), (kind < 2).then_some(byte));
        }
        let _ = tourbound::bindings::read_bytes(&bytes, &instance);
    });
}
