//! Exact methods on matrices with few arcs. There the heuristics often find nothing, and many instances are infeasible.

use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::{Value, json};

use crate::support::*;

/// A few arcs out of each node, and most of the time a tour among them.
fn few_arcs(random: &mut Random, nodes: usize) -> Value {
    let (is_symmetric, mut matrix) = (random.random_bool(0.3), vec![vec![None; nodes]; nodes]);
    let mut order: Vec<usize> = (0..nodes).collect();
    order.shuffle(random);
    let tour = (0..nodes).map(|at| (order[at], order[(at + 1) % nodes]));
    let mut arcs: Vec<_> = tour.skip(usize::from(random.random_bool(0.2))).collect();
    arcs.extend((0..2 * nodes).map(|_| (random.random_range(0..nodes), random.random_range(0..nodes))));
    // Several trips need several ways out of a depot and back.
    arcs.extend((0..nodes / 3).flat_map(|_| [(0, random.random_range(0..nodes)), (random.random_range(0..nodes), 0)]));
    for (from, to) in arcs {
        matrix[from][to] = Some(random.random_range(1..100));
        if is_symmetric {
            matrix[to][from] = matrix[from][to];
        }
    }
    json!({ "matrix": matrix })
}

fn amounts(random: &mut Random, nodes: usize, most: u32) -> Vec<u32> {
    (0..nodes).map(|_| random.random_range(1..=most)).collect()
}

/// `milp` is held to the subset DP on 300 instances, and every other exact method on a fifth of them.
fn hold_to_the_dp(problem: &str, nodes: usize, fields: impl Fn(&mut Random, usize) -> Value) {
    let solvable = std::cell::Cell::new(0);
    for_seeds(300, |random| {
        let nodes = random.random_range(nodes - 3..=nodes);
        let mut document = few_arcs(random, nodes);
        document["problem"] = json!(problem);
        document.as_object_mut().unwrap().extend(fields(random, nodes).as_object().unwrap().clone());
        let (mut methods, tries_all) = (methods(problem, true), random.random_bool(0.2));
        methods.retain(|method| method == "milp" || (tries_all && method != "enumeration"));
        let optimum = solve(&instance(&document), "exhaustive").objective;
        assert_proves(&document, &methods, optimum);
        solvable.set(solvable.get() + usize::from(optimum.is_some()));
    });
    assert!(solvable.get() >= 100, "only {} instances have a solution", solvable.get());
}

#[test]
fn tsp() {
    hold_to_the_dp("tsp", 16, |random, _| json!({"end": usize::from(random.random_bool(0.2))}));
}

#[test]
fn op() {
    hold_to_the_dp(
        "op",
        13,
        |random, nodes| json!({"end": random.random_range(0..2), "limit": random.random_range(50..400), "scores": amounts(random, nodes, 20)}),
    );
}

#[test]
fn periodic() {
    hold_to_the_dp(
        "periodic",
        8,
        |random, nodes| json!({"days": 3, "revisit": amounts(random, nodes, 3), "limit": 400}),
    );
}

#[test]
fn mtsp() {
    hold_to_the_dp(
        "mtsp",
        10,
        |random, _| json!({"depots": [0, random.random_range(0..2)], "objective": (["minmax", "minsum"][random.random_range(0..2)])}),
    );
}

#[test]
fn cvrp() {
    hold_to_the_dp("cvrp", 12, |random, nodes| json!({"demands": amounts(random, nodes, 9), "capacity": 35}));
}

#[test]
fn trips() {
    hold_to_the_dp("trips", 11, |random, _| json!({"trip_size": 7, "full_trips": random.random_bool(0.3)}));
}

#[test]
fn collector() {
    hold_to_the_dp("collector", 10, |random, nodes| json!({"weights": amounts(random, nodes, 5)}));
}

#[test]
fn latency() {
    hold_to_the_dp("latency", 10, |random, _| json!({"return_leg": random.random_bool(0.5)}));
}

/// Here HiGHS once took the LP's solution for a partial start, and the bound of its completion was believed.
#[test]
fn no_bound_of_a_restricted_mip_is_believed() {
    for (file, optimum) in [("collector", 6390.0), ("latency", 10062.0)] {
        let text = std::fs::read_to_string(format!("tests/inputs/milp-{file}.json")).unwrap();
        assert_proves(&serde_json::from_str(&text).unwrap(), &["milp"], Some(optimum));
    }
}
