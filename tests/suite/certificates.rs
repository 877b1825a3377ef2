//! True proofs are verified, and every false one is rejected.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use tourbound::{Cancel, Error, Options, Status, Verification};

use crate::forging::{verify_false, without_solution};
use crate::support::*;

#[test]
fn tours_paths_and_infeasible_instances_are_certified() {
    for_seeds(400, |random| {
        let nodes = random.random_range(1..15);
        let mut document = awkward(random, nodes);
        document["end"] = json!(random.random_range(0..nodes.min(2)));
        if nodes > 4 && random.random_bool(0.5) {
            let edge = |random: &mut Random| {
                let from = random.random_range(0..5);
                [from, (from + random.random_range(1..5)) % 5]
            };
            document["fixed_edges"] = (0..random.random_range(1..6)).map(|_| json!(edge(random))).collect();
        }
        let instance = instance(&document);
        let expected = solve(&instance, "exhaustive");
        assert_certifies(&instance, expected.objective);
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
    for bound in [json!(case.0["bound"].as_i64().unwrap() + 1), Value::Null] {
        assert_rejects(case, "do not prove the bound", |proof| {
            proof["tour"] = Value::Null;
            proof["cost"] = Value::Null;
            proof["bound"] = bound;
        });
    }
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
    at("sed 's/\"version\":1/\"version\":3/' proof.json | tourbound verify @hills18.json -")
        .assert_refuses("version is 3");
    at("tourbound solve @pumps9.json --certificate days.json.gz");
    assert_eq!(std::fs::read(folder.path().join("days.json.gz")).unwrap()[..2], [0x1F, 0x8B]);
    let codes = [
        "@pumps9.json days.json.gz",
        "@pumps9.json proof.json",
        "@hills18.json days.json.gz",
        "@pumps9.json days.json.gz --days 6",
    ];
    assert_eq!(codes.map(|files| at(&format!("tourbound verify {files}")).code), [0, 1, 1, 1]);
    for files in ["@pumps9.json days.json.gz", "@hills18.json proof.json"] {
        let late = at(&format!("tourbound verify {files} --time-limit 0 --format json"));
        assert_eq!((late.code, &late.json()["valid"], &late.json()["bound"]), (4, &Value::Null, &Value::Null));
    }
    at("tourbound generate --problem cvrp --nodes 300 | tourbound solve - --certificate no.json")
        .assert_refuses("at most 255 sites");
    at("tourbound solve @hills18.json --method milp --certificate no.json").assert_refuses("needs the method auto");
    assert!(!folder.path().join("no.json").exists());
    assert!(matches!(tourbound::verify(&instance(&grid(1, 1)), ""), Err(Error::Input { .. })));
}

#[test]
fn a_data_set_and_a_study_keep_one_for_each_instance() {
    let folder = tempfile::tempdir().unwrap();
    let at = |line: &str| shell(line, folder.path());
    at(
        "tourbound generate --preset routefinder --nodes 12 --count 5 -o set.jsonl; tourbound solve set.jsonl -o out.jsonl",
    );
    at("tourbound solve set.jsonl -o out.jsonl --certificate proofs");
    assert_eq!(at("tourbound verify set.jsonl proofs").out.matches("verified: optimal").count(), 5);
    let spoilt = at("set -- proofs/*; cp $1 $2; rm $3; tourbound verify set.jsonl proofs");
    assert!(spoilt.code == 1 && spoilt.err.contains("3 of 5 verified; 1 rejected, 1 not read"), "{}", spoilt.err);

    let plan = "methods = ['heuristic']\nreference.certificates = true\ninstances = [{ problem = ['op', 'tsp'], nodes = 15, count = 2 }]";
    std::fs::write(folder.path().join("plan.toml"), plan).unwrap();
    let verified = at(
        "tourbound study plan.toml -o out >&2 && tourbound verify out/certificates/instances.jsonl out/certificates",
    );
    assert_eq!((verified.code, verified.out.matches("verified: optimal").count()), (0, 4), "{}", verified.err);
}

fn generated(flags: &str) -> Value {
    run(&format!("generate {flags}"), "").json()
}

const LARGER: [&str; 10] = [
    "--problem op --nodes 45",
    "--problem pctsp --nodes 45",
    "--problem periodic --nodes 16 --days 4",
    "--problem periodic --nodes 14 --days 3 --agents 2 --limit 2300",
    "--problem mtsp --nodes 16 --agents 3",
    "--problem cvrp --nodes 30",
    "--problem vrptw --nodes 30",
    "--problem top --nodes 25",
    "--problem tsptw --nodes 25",
    "--problem latency --nodes 30",
];

#[test]
fn every_kind_of_proof_holds_when_finished_and_when_stopped() {
    for flags in LARGER {
        for_seeds(2, |random| {
            let instance = instance(&generated(&format!("{flags} --seed {}", random.random::<u16>())));
            assert_certifies(&instance, solve(&instance, "auto").objective);
            certified(&instance, Options::new().gap(0.03));
            certified(&instance, Options::new().time_limit(Duration::from_millis(random.random_range(0..30))));
        });
    }
}

/// The first proof of version 2 with this text in it, and its instance.
fn generated_with(flags: &str, text: &str) -> (Value, Value) {
    let prove = |document: Value| (certified(&instance(&document), Options::new().threads(1)).1, document);
    let (text, document) = (0..100)
        .map(|seed| prove(generated(&format!("{flags} --seed {seed}"))))
        .find(|(proof, _)| proof.contains(text))
        .unwrap();
    (serde_json::from_str(&text).unwrap(), document)
}

#[test]
fn a_false_row_on_legs_is_rejected() {
    let case = &generated_with("--problem periodic --nodes 18 --days 4 --side 100", r#""branch":[["#);
    for (row, fault) in [
        (json!({"reach": {"slots": [0, 1], "set": [[1, 3]], "site": 3}}), "not in its set"),
        (json!({"reach": {"slots": [0, 1], "set": [[0, 3]], "site": 1}}), "within the sites"),
        (json!({"visits": {"slots": [0, 5], "site": 1}}), "no such slots"),
        (json!({"order": {"slot": 1, "twin": 0, "rank": 0}}), "earlier twin"),
        (json!({"limit": {"slot": 0, "grain": -1}}), "grain"),
        (json!({"degree": {"slot": 0, "node": 1, "leaves": true}}), "no direction"),
        (json!({"blossom": {"slots": [0, 2], "set": [[1, 2]], "teeth": [[1, 2]]}}), "one day"),
        (json!({"blossom": {"slots": [0, 1], "set": [[1, 2]], "teeth": [[1, 2], [1, 3]]}}), "odd number"),
        (json!({"blossom": {"slots": [0, 1], "set": [[1, 2]], "teeth": [[1, 2], [2, 1], [1, 3]]}}), "must differ"),
        (json!({"blossom": {"slots": [0, 1], "set": [[1, 2]], "teeth": [[1, 0]]}}), "no such site"),
        (
            json!({"comb": {"slots": [0, 1], "set": [[1, 2]], "teeth": vec![json!([[[1, 3]], [1, 2]]); 3]}}),
            "two teeth meet",
        ),
        (json!({"comb": {"slots": [0, 1], "set": [[1, 3]], "teeth": [[[[1, 3]], [1, 2]]]}}), "tip on each side"),
    ] {
        assert_rejects(case, fault, |proof| list(proof, "/proof/legs/rows").push(row));
    }
    assert_rejects(case, "covered every case", |proof| _ = list(proof, "/proof/legs/tree").pop());
    assert_rejects(case, "do not prove the bound", |proof| {
        proof["proof"]["legs"]["tree"][0]["branch"] = json!([[0, 16, 17], 0])
    });
    assert_rejects(case, "not plain to see", |proof| proof["proof"] = json!("plain"));
    assert_rejects(case, "units", |proof| proof["units"][0] = json!(10));
    assert_rejects(case, "solution is not valid", |proof| list(proof, "/routes").clear());
}

#[test]
fn a_false_leaf_of_trips_is_rejected() {
    let case = &generated_with("--problem cvrp --nodes 30", "shares");
    let leaf = format!("/proof/trips/tree/{}/steps/0", case.0["proof"]["trips"]["tree"].as_array().unwrap().len() - 1);
    // Whatever a row is paid beyond its due, some trip gets.
    let overpay = |proof: &mut Value, row: Value, amount: i64| {
        let rows = list(proof, "/proof/trips/rows");
        rows.push(row);
        let number = rows.len() - 1;
        list(proof, &format!("{leaf}/multipliers")).push(json!([number, amount]));
    };
    for count in [json!("trips"), json!({"visits": 7}), json!({"entries": [[3, 9]]})] {
        assert_rejects(case, "lower price", |proof| overpay(proof, json!({"kinds": [0, 1], "count": count}), 1 << 56));
    }
    assert_rejects(case, "wrong sign", |proof| overpay(proof, json!({"kinds": [0, 1], "count": {"edge": [1, 2]}}), -1));
    assert_rejects(case, "only visits", |proof| {
        overpay(proof, json!({"kinds": [0, 1], "count": "trips", "signs": [-1]}), 1)
    });
    let shares = |whole: u8| json!({"kinds": [0, 1], "count": {"shares": {"members": [[1, 1]], "whole": whole, "set": [], "edges": []}}});
    assert_rejects(case, "wrong sign", |proof| overpay(proof, shares(2), 1));
    assert_rejects(case, "less than the whole", |proof| overpay(proof, shares(1), -1));
    // A branch gives a rank-1 cut a lower side, and still no positive multiplier.
    assert_rejects(case, "rank-1 cut's multiplier", |proof| {
        let rows = list(proof, "/proof/trips/rows");
        rows.push(shares(2));
        let cut = rows.len() - 1;
        let mut second = proof.pointer(&leaf).unwrap().clone();
        second["multipliers"] = json!([[cut, i64::MAX]]);
        let tree = list(proof, "/proof/trips/tree");
        tree.insert(0, json!({"steps": [], "branch": [cut, 0]}));
        tree.push(json!({"steps": [second], "branch": null}));
    });
    assert_rejects(case, "above zero", |proof| list(proof, &format!("{leaf}/least/0"))[0] = json!(1));
    assert_rejects(case, "lower price", |proof| proof["proof"]["trips"]["loads"] = json!(false));
    assert_rejects(case, "lower price", |proof| list(proof, "/proof/trips/memories").fill(json!(vec![[0; 0]; 30])));
    assert_rejects(case, "does not divide", |proof| proof["proof"]["trips"]["divisor"] = json!(2));
    assert_rejects(case, "covered every case", |proof| _ = list(proof, "/proof/trips/tree").pop());
}

/// Any proof is tried on the same instance with one leg made free, or a rule dropped.
#[test]
fn no_proof_holds_for_an_instance_with_a_better_optimum() {
    let rejections = std::cell::Cell::new(0);
    for flags in LARGER {
        let mut document = generated(flags);
        let original = instance(&document);
        let (outcome, proof) = certified(&original, Options::new().threads(1));
        let nodes = original.distances().nodes();
        document.as_object_mut().unwrap().retain(|field, _| !["coords", "metric"].contains(&field.as_str()));
        document["matrix"] = (0..nodes)
            .map(|from| Value::from_iter((0..nodes).map(|to| original.distances().between(from, to))))
            .collect();
        let proof = without_solution(&proof);
        assert!(tourbound::verify(&instance(&document), &proof).unwrap().valid);
        for_seeds(6, |random| {
            let (mut changed, a, b) = (document.clone(), random.random_range(0..nodes), random.random_range(0..nodes));
            match ["limit", "capacity"].into_iter().find(|field| document[field].is_number() && random.random_bool(0.3))
            {
                Some(field) => changed[field] = json!((document[field].as_f64().unwrap() * 1.15).round()),
                None => (changed["matrix"][a][b], changed["matrix"][b][a]) = (json!(0), json!(0)),
            }
            let changed = instance(&changed);
            if solve(&changed, "auto").objective != outcome.objective
                && verify_false(&changed, &proof).unwrap().finished
            {
                rejections.set(rejections.get() + 1);
            }
        });
    }
    assert!(rejections.get() > 20);
}

/// Users keep such files, so these stay as they are.
#[test]
fn stored_certificates_of_version_2_are_verified() {
    let optima = [
        ("op", "334"),
        ("latency", "25145"),
        ("cvrp", "4958"),
        ("mtsp", "2094"),
        ("periodic", "863"),
        ("tsptw", "75.315"),
    ];
    for (name, optimum) in optima {
        let verdict = run(&format!("verify tests/proofs/{name}.json tests/proofs/{name}.proof.gz"), "");
        assert!(verdict.out.starts_with(&format!("verified: optimal {optimum}")), "{name}: {}", verdict.err);
    }
}
