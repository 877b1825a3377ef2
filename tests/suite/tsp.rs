//! The TSP's methods against plain enumeration and against each other.

use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::{Value, json};
use tourbound::{Options, Proof, Route, Status};

use crate::support::*;

/// A tour or a path, at times with fixed edges that may or may not fit together.
fn variant(random: &mut Random, nodes: usize) -> Value {
    let mut document = awkward(random, nodes);
    let mut order: Vec<usize> = (0..nodes).collect();
    order.shuffle(random);
    document["start"] = json!(order[0]);
    if random.random_bool(0.4) {
        document["end"] = json!(order[nodes - 1]);
    }
    if nodes > 1 && random.random_bool(0.4) {
        let share = [0.2, 0.5, 1.0][random.random_range(0..3)];
        let mut edges: Vec<[usize; 2]> = (0..nodes).map(|at| [order[at], order[(at + 1) % nodes]]).collect();
        edges.retain(|_| random.random_bool(share));
        order.shuffle(random);
        edges.extend(random.random_bool(0.3).then_some([order[0], order[1]]));
        edges.shuffle(random);
        document["fixed_edges"] = json!(edges);
    }
    document
}

#[test]
fn exact_methods_agree_with_enumeration() {
    for_seeds(600, |random| {
        let nodes = random.random_range(1..10);
        let document = variant(random, nodes);
        // Enumeration shares the presolve, so its claims of infeasibility are checked by the checker alone.
        let optimum = solve(&instance(&document), "enumeration").objective;
        assert!(optimum.is_some() || nodes > 7 || !has_valid_order(&document, &mut Vec::new()), "{document}");
        assert_proves(&document, &methods("tsp", true), optimum);
    });
}

fn has_valid_order(document: &Value, stops: &mut Vec<usize>) -> bool {
    let instance = instance(document);
    let nodes = instance.distances().nodes();
    if stops.len() == nodes {
        let closed = [&stops[..], &stops[..1]].concat();
        return [stops.clone(), closed]
            .into_iter()
            .any(|stops| tourbound::check(&instance, &[Route::new(stops)]).valid);
    }
    (0..nodes).any(|node| {
        if stops.contains(&node) || (stops.is_empty() && document["start"] != node) {
            return false;
        }
        stops.push(node);
        let is_valid = has_valid_order(document, stops);
        stops.pop();
        is_valid
    })
}

#[test]
fn branching_methods_agree_with_the_subset_dp() {
    for_seeds(150, |random| {
        let nodes = random.random_range(12..19);
        let document = variant(random, nodes);
        let optimum = solve(&instance(&document), "exhaustive").objective;
        assert_proves(&document, &["auto", "branch-and-cut", "branch-and-bound", "milp"], optimum);
    });
}

#[test]
fn branch_and_cut_agrees_with_the_milp_where_combs_and_branching_are_needed() {
    for_seeds(25, |random| {
        let nodes = random.random_range(40..70);
        let document = variant(random, nodes);
        let optimum = solve(&instance(&document), "milp").objective;
        assert_proves(&document, &["auto", "branch-and-cut"], optimum);
    });
}

#[test]
fn a_graph_whose_relaxation_is_feasible_can_be_proved_to_have_no_tour() {
    // Petersen's graph: an outer cycle, an inner star and spokes.
    let mut matrix = vec![vec![None; 10]; 10];
    for (u, v) in (0..5).flat_map(|at| [(at, (at + 1) % 5), (at, at + 5), (at + 5, (at + 2) % 5 + 5)]) {
        (matrix[u][v], matrix[v][u]) = (Some(1), Some(1));
    }
    assert_proves(&json!({ "matrix": matrix }), &methods("tsp", true), None);
}

#[test]
fn differences_of_one_are_seen_on_costs_near_1e12() {
    for_seeds(20, |random| {
        let matrix: Vec<Vec<u64>> =
            (0..16).map(|_| (0..16).map(|_| 1_000_000_000_000 + random.random_range(0..30)).collect()).collect();
        let document = json!({ "matrix": matrix });
        let optimum = solve(&instance(&document), "exhaustive").objective;
        assert_proves(&document, &["auto", "branch-and-cut", "branch-and-bound", "milp"], optimum);
    });
}

#[test]
fn points_a_few_metres_apart_on_the_globe_are_proved() {
    for_seeds(1, |random| {
        let coords = plane(random, 150, 1000).into_iter().map(|point| point.map(|at| 48.0 + f64::from(at) * 1e-7));
        let instance = instance(&json!({"metric": "haversine", "coords": coords.collect::<Vec<_>>()}));
        assert_eq!(solve(&instance, "auto").status, Status::Optimal);
    });
}

#[test]
fn the_proof_says_what_it_rests_on() {
    let instance = tourbound::read_instance("instances/hills18.json").unwrap();
    assert_eq!(solve(&instance, "branch-and-cut").proof, Some(Proof::Exact));
    assert_eq!(solve(&instance, "milp").proof, Some(Proof::Floating));
}

#[test]
fn heuristics_return_valid_routes_or_none() {
    for_seeds(150, |random| {
        let nodes = random.random_range(1..25);
        assert_heuristics_are_honest(&variant(random, nodes));
    });
}

#[test]
fn the_heuristic_finds_the_optimum_of_nearly_all_small_instances() {
    let misses = std::cell::Cell::new(0);
    let cases = std::cell::Cell::new(0);
    for_seeds(100, |random| {
        let instance = instance(&variant(random, 14));
        if let Some(optimum) = solve(&instance, "exhaustive").objective {
            cases.set(cases.get() + 1);
            misses.set(
                misses.get()
                    + u32::from(!solve(&instance, "heuristic").objective.is_some_and(|v| is_close(v, optimum))),
            );
        }
    });
    assert!(misses.get() * 20 <= cases.get(), "{} of {}", misses.get(), cases.get());
}

#[test]
fn nearest_neighbour_and_greedy_follow_their_rules() {
    let line = instance(&json!({"coords": [[0, 0], [2, 0], [-3, 0], [-4, 0], [9, 0]]}));
    assert_eq!(solve(&line, "nearest-neighbour").routes[0].stops, [0, 1, 2, 3, 4, 0]);
    assert!([[0, 1, 4, 3, 2, 0], [0, 2, 3, 4, 1, 0]].map(Vec::from).contains(&solve(&line, "greedy").routes[0].stops));

    for_seeds(5, |random| {
        let instance = instance(&json!({"metric": "euc2d", "coords": plane(random, 300, 10_000)}));
        let stops = solve(&instance, "nearest-neighbour").routes.remove(0).stops;
        for at in 1..300 {
            let nearest =
                stops[at..300].iter().min_by_key(|&&to| (instance.distances().between(stops[at - 1], to) as u32, to));
            assert_eq!(nearest, Some(&stops[at]));
        }
    });
}

#[test]
fn no_reversal_improves_on_2_opt_and_no_relocation_on_or_opt() {
    for_seeds(60, |random| {
        let instance = instance(&variant(random, 15));
        for method in ["2-opt", "or-opt"] {
            let outcome = solve(&instance, method);
            let Some(objective) = outcome.objective else { continue };
            let last = outcome.routes[0].stops.len() - 1;
            for (first, end) in (1..last).flat_map(|first| (first + 2..=last).map(move |end| (first, end))) {
                let mut stops = outcome.routes[0].stops.clone();
                if method == "2-opt" {
                    stops[first..end].reverse()
                } else {
                    stops[first..end].rotate_left(1)
                }
                let verdict = tourbound::check(&instance, &[Route::new(stops)]);
                assert!(!verdict.valid || verdict.objective.unwrap() >= objective * (1.0 - 1e-12), "{method}");
            }
        }
    });
}

#[test]
fn improvements_work_on_routes_too_long_for_a_full_search() {
    for_seeds(1, |random| {
        let instance = instance(&json!({"metric": "euc2d", "coords": plane(random, 5000, 100_000)}));
        let after = |improve: &[&str]| {
            let options = Options::new().method("nearest-neighbour").improve(improve.iter().copied());
            tourbound::solve(&instance, &options).unwrap().objective.unwrap()
        };
        let lengths = [&[][..], &["2-opt"], &["2-opt", "or-opt"], &["2-opt", "or-opt", "lin-kernighan"]].map(after);
        assert!(lengths.is_sorted_by(|a, b| *b < 0.99 * a), "{lengths:?}");
    });
}

#[test]
fn an_instance_too_large_to_prove_still_gets_a_valid_bound() {
    // The shortest tour of an even grid takes one step per point.
    let coords: Vec<[u32; 2]> = (0..8100).map(|at| [at % 90 * 10, at / 90 * 10]).collect();
    let cancel = tourbound::Cancel::new();
    let options = Options::new().cancel(cancel.clone()).progress(move |now| {
        if now.gap.is_some_and(|gap| gap < 0.02) {
            cancel.cancel();
        }
    });
    let outcome = tourbound::solve(&instance(&json!({"metric": "euc2d", "coords": coords})), &options).unwrap();
    assert!(matches!(outcome.status, Status::Feasible | Status::Optimal));
    assert!((80_000.0..=81_000.0).contains(&outcome.bound.unwrap()), "{:?}", outcome.bound);
}

#[test]
fn the_checker_names_every_broken_rule() {
    let matrix = json!([[0, 1, 1, 1], [1, 0, null, 1], [1, 1, 0, 1], [1, 1, 1, 0]]);
    let instance = instance(&json!({"matrix": matrix, "labels": ["a", "b", "c", "d"], "fixed_edges": [[3, 0]]}));
    assert_eq!(
        tourbound::check(&instance, &[Route::new([0, 1, 2, 1, 2])]).violations,
        [
            "the route ends at c, not at a",
            "the arc from b to c is forbidden",
            "the arc from b to c is forbidden",
            "node b is visited 2 times",
            "node d is not visited",
            "the fixed edge from d to a is not used",
        ]
    );
    assert!(tourbound::check(&instance, &[Route::new([0, 4, 0])]).violations[0].contains("only 4 nodes"));
    assert!(!tourbound::check(&instance, &[]).valid);
}
