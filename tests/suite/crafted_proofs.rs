//! Certificates that no solver wrote: those with extreme numbers, those that contradict themselves or would take much memory, and
//! those at the edges of the manual's rules.

use std::path::Path;

use serde_json::{Value, json};
use tourbound::{Instance, Options};

use crate::forging::{EXTREMES, verify_false, without_solution};
use crate::support::*;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/proofs/crafted");
const TOO_LARGE: &str = "its numbers are too large to be checked exactly";

fn text(name: &str) -> String {
    std::fs::read_to_string(Path::new(FOLDER).join(name)).unwrap()
}

fn stored(name: &str) -> Instance {
    tourbound::parse_instance(&text(name)).unwrap()
}

fn verify_stored(instance: &str, proof: &str) -> Run {
    shell(&format!("tourbound verify {instance} {proof}"), Path::new(FOLDER))
}

/// The fault of a certificate that must be rejected, and not just given up on.
#[track_caller]
fn fault(instance: &Instance, certificate: &str) -> String {
    let found = verify_false(instance, certificate).expect("it is a certificate");
    assert!(found.finished, "{found:?}");
    found.fault.unwrap()
}

/// The extremes up to this size, with both signs.
fn extremes(most: i128) -> impl Iterator<Item = i128> {
    let sizes = EXTREMES.into_iter().map(|size| size as i128).filter(move |&size| size <= most);
    sizes.flat_map(|size| [size, -size, -size - 1])
}

#[test]
fn multipliers_that_overflow_force_no_visit() {
    let cases = [("op", "-1", 100.0, "without sites"), ("mtsp-optimal", "1000000", 126.0, TOO_LARGE)];
    for (name, bound, optimum, against_infeasibility) in cases {
        let verdict = verify_stored(&format!("{name}.json"), &format!("{name}.false-proof.json"));
        assert!(
            verdict.code == 1 && verdict.out.starts_with("rejected: ") && verdict.err.is_empty(),
            "{}",
            verdict.out
        );

        let instance = stored(&format!("{name}.json"));
        assert_eq!(certified(&instance, Options::new()).0.objective, Some(optimum));
        let proof = without_solution(&text(&format!("{name}.false-proof.json")));
        assert_eq!(fault(&instance, &proof), TOO_LARGE);
        let infeasible = proof.replace(&format!(r#""bound": {bound},"#), r#""bound": null,"#);
        assert_ne!(infeasible, proof);
        assert!(fault(&instance, &infeasible).contains(against_infeasibility));
    }
}

#[test]
fn extreme_multipliers_prove_nothing_by_legs() {
    let instance = stored("op.json");
    let head = r#""version": 2, "problem": "op", "nodes": 6, "units": [1, 1, 1, 1], "routes": null, "bound": -1"#;
    let kinds: [fn(usize) -> Value; 4] = [
        |site| json!({"visits": {"slots": [0, 1], "site": site}}),
        |site| json!({"degree": {"slot": 0, "node": site}}),
        |site| json!({"reach": {"slots": [0, 1], "set": [[1, 4]], "site": site}}),
        |grain| json!({"limit": {"slot": 0, "grain": grain}}),
    ];
    for rows in kinds.map(|kind| json!([1, 2, 3].map(kind))) {
        for multiplier in extremes(i128::MAX) {
            for (repeats, ray) in [(1, true), (2, true), (4, true), (1, false), (2, false), (4, false)] {
                let step = |row: usize| {
                    let multipliers = vec![format!("[{row}, {multiplier}]"); repeats].join(",");
                    format!(r#"{{"ray": {ray}, "multipliers": [{multipliers}]}}"#)
                };
                let steps = [0, 1, 2, 0].map(step).join(",");
                let tree = format!(r#"[{{"steps": [{steps}], "branch": null}}]"#);
                let legs = format!(r#"{{"symmetric": true, "landmarks": [], "rows": {rows}, "tree": {tree}}}"#);
                fault(&instance, &format!(r#"{{{head}, "proof": {{"legs": {legs}}}}}"#));
            }
        }
    }
}

#[test]
fn extreme_multipliers_prove_nothing_of_a_tour() {
    let instance = instance(&json!({"metric": "euc2d", "coords": [[0, 0], [0, 10], [10, 10], [10, 0]]}));
    let head =
        r#""version": 1, "problem": "tsp", "nodes": 4, "unit": {"decimals": 0}, "bound": 41, "order": [0, 1, 2, 3]"#;
    for degree in extremes(i128::MAX).chain([0]) {
        for cut in extremes(i128::MAX).chain([0]) {
            for ray in [true, false] {
                let step = format!(r#"{{"ray": {ray}, "degrees": [{degree}, 0, {degree}, 0], "cuts": [[0, {cut}]]}}"#);
                let tree = format!(r#"[{{"steps": [{step}, {step}], "branch": null}}]"#);
                fault(&instance, &format!(r#"{{{head}, "cuts": [{{"subtour": [[0, 2]]}}], "tree": {tree}}}"#));
            }
        }
    }
}

#[test]
fn extreme_numbers_prove_nothing_by_trips() {
    let instance = stored("doc.json");
    let mut proof: Value = serde_json::from_str(&text("doc-surplus.proof.json")).unwrap();
    proof["bound"] = json!(13);
    let numbers = || extremes(i64::MAX.into()).map(|number| number as i64);
    for multiplier in numbers() {
        for other in numbers() {
            for shift in [-62, 0, 62] {
                let multipliers = vec![(0, multiplier); 3];
                let leaf = json!({"shift": shift, "multipliers": multipliers, "least": [[other.min(0), 0]]});
                let leaf = json!({"steps": [leaf], "branch": null});
                proof["proof"]["trips"]["tree"] = json!([{"steps": [], "branch": [0, other]}, leaf, leaf]);
                fault(&instance, &proof.to_string());
            }
        }
    }
}

#[test]
fn extreme_multipliers_prove_nothing_by_rounds() {
    let instance = instance(&json!({"problem": "latency", "matrix": [[0, 1, 5], [1, 0, 4], [5, 4, 0]]}));
    let numbers = || extremes(i64::MAX.into()).map(|number| number as i64);
    for first in numbers() {
        for second in numbers() {
            for (shift, bound) in [(-60, Some(7)), (0, Some(7)), (60, Some(7)), (60, None)] {
                let round = json!({"multipliers": [0, first, second], "memories": [[], [2], [1]]});
                let proof = json!({"version": 2, "problem": "latency", "nodes": 3, "units": [1, 1, 1, 1], "routes": null,
                    "bound": bound, "proof": {"rounds": {"steps": [0, 1, 1], "shift": shift, "rounds": [round]}}});
                assert_eq!(fault(&instance, &proof.to_string()), "a route beats the bound");
            }
        }
    }
}

#[test]
fn a_claim_that_its_own_solution_refutes_is_rejected() {
    for problem in ["tsp", "op", "cvrp", "latency"] {
        for metric in ["euc2d", "euclidean"] {
            let mut document = run(&format!("generate --problem {problem} --nodes 7"), "").json();
            document["metric"] = json!(metric);
            let instance = instance(&document);
            let (_, certificate) = certified(&instance, Options::new());
            let (head, rest) = certificate.split_once(r#""bound":"#).unwrap();
            let (bound, proof) = rest.split_once(',').unwrap();
            let bound: i64 = bound.parse().unwrap();
            let raised = (bound + 1 + (bound.abs() >> 24)).to_string();
            let claiming = |claim: &str| fault(&instance, &format!(r#"{head}"bound":{claim},{proof}"#));
            assert_eq!(claiming(&raised), "its own solution beats its bound");
            assert_eq!(claiming("null"), "it claims that there is no solution, and holds one");
        }
    }
}

#[test]
fn a_share_must_be_less_than_the_whole() {
    let verdict = verify_stored("doc.json", "doc-share.proof.json");
    assert!(verdict.code == 1 && verdict.out.contains("a share must be less than the whole"), "{}", verdict.out);
}

/// The only cheap route has the price -2, and the leaf states a least price of 0 and has a surplus of 2.
#[test]
fn a_leaf_lowers_its_prices_by_its_surplus() {
    assert_eq!(verify_stored("doc.json", "doc-surplus.proof.json").out, "verified: bound 12\n");
    let raised = text("doc-surplus.proof.json").replace(r#""bound": 12"#, r#""bound": 13"#);
    assert!(fault(&stored("doc.json"), &raised).contains("lower price"));
}

/// Runs `verify` under a memory limit of 100 MB. The system refuses it more than 150 MB, which leaves room for what is allocated
/// and never touched.
#[track_caller]
fn assert_keeps_to_the_memory_limit(instance: &str, certificate: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("instance.json"), instance).unwrap();
    std::fs::write(folder.path().join("proof.json"), certificate).unwrap();
    let line = "ulimit -d 150000; tourbound verify instance.json proof.json --memory-limit 100M --threads 2";
    let verdict = shell(line, folder.path());
    assert_eq!((verdict.code, &verdict.out[..]), (4, "unfinished: the memory limit came first\n"), "{}", verdict.err);
}

#[test]
fn the_columns_of_many_agents_keep_to_the_memory_limit() {
    assert_keeps_to_the_memory_limit(&text("op-agents.json"), &text("op-agents.proof.json"));
}

#[test]
fn rows_that_grow_when_read_keep_to_the_memory_limit() {
    let mut proof: Value = serde_json::from_str(&text("op-agents.proof.json")).unwrap();
    proof["proof"]["legs"]["rows"] = json!(vec![json!({"quota": {"grain": 1}}); 60_000]);
    assert_keeps_to_the_memory_limit(&text("op-agents.json"), &proof.to_string());
}

#[test]
fn the_edges_of_a_large_tour_keep_to_the_memory_limit() {
    let coords = Vec::from_iter((0..5000).map(|node| [node / 70, node % 70]));
    let proof = json!({"version": 1, "problem": "tsp", "nodes": 5000, "unit": {"decimals": 0}, "bound": 1,
        "order": Vec::from_iter(0..5000), "cuts": [], "tree": [{"steps": [], "branch": null}]});
    assert_keeps_to_the_memory_limit(&json!({"metric": "euc2d", "coords": coords}).to_string(), &proof.to_string());
}

#[test]
fn many_cuts_and_many_depots_keep_to_the_memory_limit() {
    let coords = Vec::from_iter((0..250).map(|node| [node / 16, node % 16]));
    let cut = json!({"kinds": [0, 1], "count": {"shares": {"members": [], "whole": 2, "set": [], "edges": []}}});
    for (depots, cuts) in [(1, 40_000), (60, 0)] {
        let instance = json!({"problem": "cvrp", "metric": "euc2d", "coords": coords, "demands": vec![1; 250],
            "capacity": 9, "limit": 900, "distance_limit": 900, "depots": Vec::from_iter(0..depots)});
        let multipliers = [vec![(0, 9)], vec![(1, -1); cuts]].concat();
        let leaf = json!({"shift": 0, "multipliers": multipliers, "least": vec![[0, 0]; depots]});
        let trips = json!({"divisor": 1, "loads": true, "stops": true, "memories": [vec![[0; 0]; 251 - depots]],
            "rows": [{"kinds": [0, depots], "count": "trips"}, cut], "tree": [{"steps": [leaf], "branch": null}]});
        let proof = json!({"version": 2, "problem": "cvrp", "nodes": 250, "units": [1, 1, 1, 1], "routes": null,
            "bound": 9, "proof": {"trips": trips}});
        assert_keeps_to_the_memory_limit(&instance.to_string(), &proof.to_string());
    }
}

#[test]
fn a_long_text_keeps_to_the_memory_limit() {
    let proof = text("doc-surplus.proof.json");
    let many_lists = proof.replace(r#""memories": ["#, &format!(r#""memories": [{}"#, "[[1]],".repeat(1_500_000)));
    assert_keeps_to_the_memory_limit(&text("doc.json"), &many_lists);

    let padded = proof + &" ".repeat(1 << 20);
    let limited = shell_with(&padded, "gzip <proof.json | tourbound verify $INSTANCE - --memory-limit 1M");
    assert_eq!((limited.code, &limited.out[..]), (4, "unfinished: the memory limit came first\n"));
    assert_eq!(shell_with(&padded, "gzip <proof.json | tourbound verify $INSTANCE -").out, "verified: bound 12\n");
}

/// A line of `sh` beside this `proof.json`, with `doc.json` for `$INSTANCE`.
fn shell_with(certificate: &str, line: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("proof.json"), certificate).unwrap();
    shell(&line.replace("$INSTANCE", &format!("'{FOLDER}/doc.json'")), folder.path())
}
