//! True proofs are verified, and every false one is rejected.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use tourbound::{Cancel, Error, Instance, Options, Outcome, Status, Verification};

use crate::support::*;

/// Solves with a certificate, and holds the verifier to the same result.
#[track_caller]
fn certified(instance: &Instance, options: Options) -> (Outcome, String) {
    let mut outcome = tourbound::solve(instance, &options.certificate(true)).unwrap();
    let certificate = outcome.certificate.take().unwrap();
    let verified = tourbound::verify(instance, &certificate).unwrap();
    let context = format!("{verified:?} against {outcome:?} on {}", tourbound::format_instance(instance));
    assert!(
        verified.valid && (verified.status, verified.objective) == (outcome.status, outcome.objective),
        "{context}"
    );
    assert!(outcome.bound.is_none_or(|bound| is_close(bound, verified.bound.unwrap())), "{context}");
    (outcome, certificate)
}

#[test]
fn tours_paths_and_infeasible_instances_are_certified() {
    for_seeds(400, |random| {
        let nodes = random.random_range(1..15);
        let mut document = awkward(random, nodes);
        document["end"] = json!(random.random_range(0..nodes.min(2)));
        if nodes > 4 && random.random_bool(0.3) {
            document["fixed_edges"] = json!([[2, 3]]);
        }
        let instance = instance(&document);
        let expected = solve(&instance, "exhaustive");
        if expected.reason.as_ref().is_none_or(|reason| !reason.contains("fixed edge")) {
            let (outcome, _) = certified(&instance, Options::new());
            assert_eq!(outcome.status, expected.status, "{document}");
        }
    });
}

#[test]
fn larger_searches_are_certified() {
    for_seeds(30, |random| {
        let nodes = random.random_range(30..70);
        let instance = instance(&awkward(random, nodes));
        let (outcome, _) = certified(&instance, Options::new());
        assert!(is_close(outcome.objective.unwrap(), solve(&instance, "auto").objective.unwrap()));
    });
}

/// Streets of several houses between the corners of a grid, which need local cuts and branching.
fn grid(columns: u32, rows: u32) -> Value {
    let points = (0..=4 * columns).flat_map(|x| (0..=4 * rows).map(move |y| [x, y]));
    let streets: Vec<_> =
        points.filter(|[x, y]| x % 4 == 0 || y % 4 == 0).map(|[x, y]| [100 * x + y % 3, 100 * y + x % 5]).collect();
    json!({"metric": "euc2d", "coords": streets})
}

#[test]
fn a_stopped_run_has_its_bound_certified() {
    let instance = instance(&grid(5, 5));
    assert_eq!(certified(&instance, Options::new().time_limit(Duration::ZERO)).0.status, Status::Feasible);
    assert!(certified(&instance, Options::new().gap(0.05)).0.bound.unwrap() > 0.0);
    let cancel = Cancel::new();
    let options = Options::new().cancel(cancel.clone()).progress(move |now| {
        if now.nodes > 2 {
            cancel.cancel();
        }
    });
    certified(&instance, options);
}

/// A proof with this kind of cut or branch, and its instance.
fn proof_with(kind: &str) -> (Value, Value) {
    let nodes = if kind == "local" { 220 } else { 90 };
    let documents =
        (0..200).map(|seed| json!({"metric": "euc2d", "coords": plane(&mut Random::seed_from_u64(seed), nodes, 1000)}));
    let prove = |document: Value| (certified(&instance(&document), Options::new().threads(1)).1, document);
    let (text, document) = documents.map(prove).find(|(text, _)| text.contains(&format!("\"{kind}\":"))).unwrap();
    (serde_json::from_str(&text).unwrap(), document)
}

fn verify(document: &Value, proof: &Value) -> Verification {
    tourbound::verify(&instance(document), &proof.to_string()).unwrap()
}

#[track_caller]
fn assert_rejects((proof, document): &(Value, Value), fault: &str, change: impl FnOnce(&mut Value)) {
    assert!(verify(document, proof).valid);
    let mut proof = proof.clone();
    change(&mut proof);
    let verified = verify(document, &proof);
    assert!(!verified.valid && verified.bound.is_none(), "{fault}");
    assert!(verified.fault.as_ref().unwrap().contains(fault), "wanted `{fault}`, got {verified:?}");
}

fn list<'a>(value: &'a mut Value, pointer: &str) -> &'a mut Vec<Value> {
    value.pointer_mut(pointer).unwrap().as_array_mut().unwrap()
}

fn first_cut<'a>(proof: &'a mut Value, kind: &str) -> &'a mut Value {
    list(proof, "/cuts").iter_mut().find_map(|cut| cut.get_mut(kind)).unwrap()
}

#[test]
fn a_changed_multiplier_branch_tour_or_bound_is_rejected() {
    let case = &proof_with("edge");
    let last = case.0["tree"].as_array().unwrap().len() - 1;
    let closing = case.0["tree"][last]["steps"].as_array().unwrap().len() - 1;
    let step = format!("/tree/{last}/steps/{closing}");
    assert_rejects(case, "do not prove the bound", |proof| {
        list(proof, &format!("{step}/degrees"))[0] = json!(-1_i64 << 60)
    });
    assert_rejects(case, "negative multiplier", |proof| list(proof, &format!("{step}/cuts")).push(json!([0, -1])));
    assert_rejects(case, "no cut 99999", |proof| list(proof, &format!("{step}/cuts")).push(json!([99_999, 1])));
    assert_rejects(case, "covered every case", |proof| _ = list(proof, "/tree").pop());
    assert_rejects(case, "covered every case", |proof| list(proof, "/tree").clear());
    assert_rejects(case, "do not prove the bound", |proof| proof["tree"][0]["branch"] = Value::Null);
    assert_rejects(case, "do not prove the bound", |proof| {
        list(proof, "/tree")
            .iter_mut()
            .filter(|node| !node["branch"].is_null())
            .for_each(|node| node["branch"] = json!({"edge": [0, 45]}));
    });
    assert_rejects(case, "stated cost", |proof| list(proof, "/tour").swap(3, 40));
    assert_rejects(case, "not visited", |proof| _ = list(proof, "/tour").remove(3));
    assert_rejects(case, "do not prove the bound", |proof| {
        proof["bound"] = json!(proof["bound"].as_i64().unwrap() + 1)
    });
    assert_rejects(case, "do not prove the bound", |proof| proof["bound"] = Value::Null);
    assert_rejects(case, "each of 90 vertices once", |proof| proof["order"][0] = proof["order"][1].clone());
}

#[test]
fn a_changed_cut_is_rejected() {
    let case = &proof_with("comb");
    assert_rejects(case, "odd number of teeth", |proof| _ = list(first_cut(proof, "comb"), "/teeth").pop());
    assert_rejects(case, "two teeth meet", |proof| {
        let teeth = list(first_cut(proof, "comb"), "/teeth");
        teeth[1] = teeth[0].clone();
    });
    assert_rejects(case, "partly in the handle", |proof| {
        let tooth = &mut first_cut(proof, "comb")["teeth"][0];
        *tooth = json!([[tooth[0][0], tooth[0][0].as_u64().unwrap() + 1]]);
    });
    assert_rejects(case, "empty, or everything", |proof| *first_cut(proof, "subtour") = json!([[0, 90]]));
    assert_rejects(case, "within the vertices", |proof| *first_cut(proof, "subtour") = json!([[0, 1_u64 << 60]]));
    assert_rejects(&proof_with("local"), "may cross less", |proof| {
        let least = &mut first_cut(proof, "local")["least"];
        *least = json!(least.as_i64().unwrap() + 1);
    });
}

#[test]
fn a_proof_fails_on_an_instance_where_it_is_false() {
    let (proof, document) = proof_with("comb");
    let (original, stops) = (instance(&document), proof["tour"].as_array().unwrap());
    let mut matrix: Vec<Vec<f64>> =
        (0..90).map(|from| (0..90).map(|to| original.distances().between(from, to)).collect()).collect();
    assert!(verify(&json!({"matrix": matrix}), &proof).valid);
    // The tour keeps its cost, but two long edges that the solver had eliminated now make a shorter one.
    for (a, b) in [(10, 50), (11, 51)] {
        let [a, b] = [a, b].map(|at| stops[at].as_u64().unwrap() as usize);
        (matrix[a][b], matrix[b][a]) = (0.0, 0.0);
    }
    assert!(verify(&json!({"matrix": matrix}), &proof).fault.unwrap().contains("do not prove the bound"));
    assert!(!verify(&grid(2, 2), &proof).valid);
}

#[test]
fn a_bound_too_large_to_report_exactly_is_rejected() {
    let leg = 89_999_999_999_993_i64;
    let document = json!({"matrix": vec![vec![leg; 99]; 99]});
    let (_, proof) = certified(&instance(&document), Options::new());
    let mut proof: Value = serde_json::from_str(&proof).unwrap();
    (proof["unit"], proof["tree"]) = (json!({"decimals": 2}), json!([]));
    (proof["cost"], proof["bound"]) = (json!(9900 * leg), json!(9900 * leg));
    assert_eq!(verify(&document, &proof).fault.unwrap(), "the bound is out of range");
}

#[test]
fn whole_numbers_get_no_tolerance() {
    let document = json!({"matrix": [[0, 4_000_000], [4_000_000, 0]]});
    let mut proof: Value = serde_json::from_str(&certified(&instance(&document), Options::new()).1).unwrap();
    (proof["unit"], proof["bound"]) = (json!({"bits": 0}), json!(7_999_999));
    assert_eq!(verify(&document, &proof).status, Status::Feasible);
}

#[test]
fn the_commands_write_verify_and_refuse() {
    let folder = tempfile::tempdir().unwrap();
    let at = |line: &str| shell(&line.replace('@', concat!(env!("CARGO_MANIFEST_DIR"), "/instances/")), folder.path());
    assert_eq!(at("tourbound solve @hills18.json --certificate proof.json").code, 0);
    assert_eq!(at("tourbound verify @hills18.json proof.json").out, "verified: optimal 620.2\n");
    assert_eq!(at("tourbound verify @hills18.json proof.json --format json").json()["bound"], 620.2);
    let other = at("tourbound verify @clusters120.tsp proof.json");
    assert!(other.code == 1 && other.out.starts_with("rejected: it is about 18 nodes"));
    at("tourbound verify @hills18.json @hills18.json").assert_refuses("not a certificate");
    at("sed 's/\"version\":1/\"version\":2/' proof.json | tourbound verify @hills18.json -")
        .assert_refuses("version is 2");
    at("tourbound solve @pumps9.json --certificate no.json").assert_refuses("certificates are for tsp");
    at("tourbound solve @hills18.json --method milp --certificate no.json").assert_refuses("needs the method auto");
    assert!(!folder.path().join("no.json").exists());
    assert!(matches!(tourbound::verify(&instance(&grid(1, 1)), ""), Err(Error::Input { .. })));
}
