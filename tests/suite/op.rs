//! Orienteering's methods against plain enumeration and against each other.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::Route;

use crate::support::*;

fn variant(random: &mut Random, nodes: usize) -> Value {
    let mut document = awkward(random, nodes);
    let share = random.random_range(0.0..1.1);
    document["limit"] = json!(some_limit(&document, share));
    (document["problem"], document["depot"]) = (json!("op"), json!(random.random_range(0..nodes)));
    if random.random_bool(0.4) {
        document["end"] = json!(random.random_range(0..nodes));
    }
    let divisor = [0.0, 1.0, 1.0, 10.0, 7.0][random.random_range(0..5)];
    if divisor > 0.0 {
        document["scores"] = (0..nodes).map(|_| f64::from(random.random_range(0..20)) / divisor).collect();
    }
    document
}

#[test]
fn exact_methods_agree_with_enumeration() {
    for_seeds(300, |random| {
        let nodes = random.random_range(1..8);
        let document = variant(random, nodes);
        let (instance, depot) = (instance(&document), document["depot"].as_u64().unwrap() as usize);
        let end = document["end"].as_u64().map_or(depot, |end| end as usize);
        let trips = round_trips(depot, &(0..nodes).filter(|node| ![depot, end].contains(node)).collect::<Vec<_>>());
        let paths = trips.into_iter().map(|stops| [&stops[..stops.len() - 1], &[end]].concat());
        let verdicts = paths.map(|stops| tourbound::check(&instance, &[Route::new(stops)]));
        let best = verdicts.filter(|verdict| verdict.valid).filter_map(|verdict| verdict.objective).reduce(f64::max);
        assert_proves(&document, &methods("op", true), best);
    });
}

#[test]
fn branch_and_cut_agrees_with_the_subset_dp() {
    for_seeds(120, |random| {
        let nodes = random.random_range(12..19);
        let document = variant(random, nodes);
        assert_proves(&document, &["auto", "branch-and-cut"], solve(&instance(&document), "exhaustive").objective);
    });
}

#[test]
fn a_real_limit_is_judged_on_real_lengths() {
    let length = 2.0 + 2f64.sqrt();
    for (limit, sites) in [(length, 2.0), (length - 1e-9, 1.0)] {
        let document = json!({"problem": "op", "coords": [[0, 0], [0, 1], [1, 0], [5, 5]], "limit": limit});
        assert_proves(&document, &methods("op", true), Some(sites));
    }
}

#[test]
fn heuristics_return_valid_routes() {
    for_seeds(60, |random| {
        let nodes = random.random_range(1..25);
        assert_heuristics_are_honest(&variant(random, nodes));
    });
}

#[test]
fn an_oplib_file_is_read_and_the_depot_scores() {
    let file = "TYPE : OP\nCOST_LIMIT : 10\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 9 0\n2 0 0\n3 0 5\n4 3 0\n\
                NODE_SCORE_SECTION\n1 50\n2 7\n3 4\n4 3\nDEPOT_SECTION\n2\n-1\nEOF\n";
    let text = run("solve -", file).out;
    assert!(text.starts_with("optimal 11\n") && text.ends_with("length  10 of 10\nroute   2 3 2\n"), "{text}");
    assert!(run("solve - --limit 18", file).out.starts_with("optimal 60\n"));
    assert!(run("solve - --scores 1 --depot 1", file).out.starts_with("optimal 1\n"));
    run("solve - --start 1", file).assert_refuses("--start means nothing for the problem op");
    run("solve instances/clusters120.tsp --problem op", "").assert_refuses("needs the field `limit`");
}

#[test]
fn the_checker_names_every_broken_rule() {
    let instance = instance(&json!({"problem": "op", "coords": [[0, 0], [0, 1], [0, 3]], "limit": 5}));
    let violations = tourbound::check(&instance, &[Route::new([0, 1, 2, 1, 0])]).violations;
    assert_eq!(violations, ["the route takes 6, over the limit of 5", "node 1 is visited 2 times"]);
}

#[test]
fn a_path_scores_both_ends_and_may_need_a_detour() {
    let path = |limit: u32| {
        let matrix = [[0, 2, 9, 20], [9, 0, 2, 3], [9, 9, 0, 4], [9, 9, 9, 0]];
        json!({"problem": "op", "matrix": matrix, "end": 3, "limit": limit, "scores": [1, 10, 100, 1000]})
    };
    for (limit, score) in [(4, None), (5, Some(1011.0)), (8, Some(1111.0))] {
        assert_proves(&path(limit), &methods("op", true), score);
    }
    let refusal = run("solve -", &path(4).to_string());
    assert!(refusal.code == 3 && refusal.out.contains("no way from 0 to 3 keeps to the limit of 4"), "{}", refusal.out);
    assert!(run("solve - --end 2", &path(4).to_string()).out.ends_with("route   0 1 2\n"));
}
