//! Tour merging and the tree-decomposition DP, against the other exact methods on the same edges.

use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::{Value, json};
use tourbound::{Options, Route, Status};

use crate::support::*;

/// The instance with all arcs forbidden but those of these routes.
fn union(document: &Value, tours: &[Vec<Route>]) -> Value {
    let (whole, mut union) = (instance(document), json!({"start": document["start"], "end": document["end"]}));
    let distances = whole.distances();
    let mut matrix = vec![vec![None; distances.nodes()]; distances.nodes()];
    for leg in tours.iter().flat_map(|routes| routes[0].stops.windows(2)) {
        for (from, to) in
            [(leg[0], leg[1]), (leg[1], leg[0])].into_iter().take(1 + usize::from(distances.is_symmetric()))
        {
            matrix[from][to] = Some(distances.between(from, to));
        }
    }
    union["matrix"] = json!(matrix);
    union
}

#[test]
fn merging_equals_branch_and_cut_on_the_same_union() {
    for_seeds(60, |random| {
        let nodes = random.random_range(4..70);
        let mut document = awkward(random, nodes);
        (document["start"], document["end"]) = (json!(1), json!(random.random_range(1..3)));
        let whole = instance(&document);
        let tour = |seed| tourbound::solve(&whole, &Options::new().method("random-insertion").seed(seed)).unwrap();
        let inputs: Vec<_> =
            (0..random.random_range(1..5)).map(tour).filter(|outcome| outcome.objective.is_some()).collect();
        let tours: Vec<Vec<Route>> = inputs.iter().map(|outcome| outcome.routes.clone()).collect();
        if tours.is_empty() {
            return;
        }
        let merged = tourbound::merge(&whole, &tours, 0, &Options::new()).unwrap();
        let (report, union) = (merged.merging.clone().unwrap(), instance(&union(&document, &tours)));
        assert!(is_close(merged.objective.unwrap(), solve(&union, "branch-and-cut").objective.unwrap()), "{document}");
        assert!(report.is_solved && tourbound::check(&union, &merged.routes).valid);
        assert_eq!(Some(report.best_input), inputs.iter().filter_map(|outcome| outcome.objective).reduce(f64::min));
        assert!(whole.distances().is_symmetric() || report.solver == "branch-and-cut");

        let optimum = solve(&whole, "auto").objective.unwrap();
        assert!(merged.bound.is_none_or(|bound| bound <= optimum));
        assert!(merged.status == Status::Feasible || is_close(merged.objective.unwrap(), optimum));
    });
}

#[test]
fn tree_dp_equals_the_other_methods_on_random_sparse_graphs_with_a_tour_or_without() {
    let infeasible = std::cell::Cell::new(0);
    for_seeds(200, |random| {
        let (nodes, is_symmetric) = (random.random_range(6..40), random.random_bool(0.7));
        let mut matrix = vec![vec![None; nodes]; nodes];
        // Two permutations give every node some edges, without promising a tour.
        for mut heads in vec![(0..nodes).collect::<Vec<_>>(); 3 - usize::from(is_symmetric)] {
            heads.shuffle(random);
            for (from, to) in heads.into_iter().enumerate() {
                matrix[from][to] = Some(random.random_range(0..30));
                matrix[to][from] = if is_symmetric { matrix[from][to] } else { matrix[to][from] };
            }
        }
        let document = json!({ "matrix": matrix });
        let optimum = solve(&instance(&document), if nodes < 10 { "enumeration" } else { "branch-and-cut" }).objective;
        infeasible.set(infeasible.get() + u32::from(optimum.is_none()));
        assert_proves(&document, &["tree-dp"], optimum);
    });
    assert!(infeasible.get() > 10);
}

#[test]
fn a_union_too_wide_for_the_dp_goes_to_branch_and_cut() {
    for_seeds(1, |random| {
        let instance = instance(&json!({"metric": "euc2d", "coords": plane(random, 90, 1000)}));
        let tour = |_| {
            let mut sites: Vec<usize> = (1..90).collect();
            sites.shuffle(random);
            vec![Route::new([&[0], &sites[..], &[0]].concat())]
        };
        let merged = tourbound::merge(&instance, &(0..6).map(tour).collect::<Vec<_>>(), 0, &Options::new()).unwrap();
        let report = merged.merging.unwrap();
        assert!(report.width.unwrap() > 24 && report.solver == "branch-and-cut" && report.is_solved);
        assert!(merged.status == Status::Feasible && merged.objective.unwrap() < report.best_input);
    });
}

#[test]
fn the_command_reports_the_width_and_both_costs() {
    let merge = |flags: &str| run(&format!("merge instances/clusters120.tsp {flags}"), "");
    let alone = merge("instances/clusters120-greedy.tour").out;
    assert!(
        alone.starts_with("feasible 5855\n") && alone.contains("best of cost 5855\nunion   120 edges, width 0\n"),
        "{alone}"
    );
    let result = merge("instances/clusters120-greedy.tour --runs 3 --format json").json();
    assert_eq!(
        (&result["objective"], &result["status"], &result["merge"]["tours"]),
        (&json!(4923), &json!("feasible"), &json!(4))
    );
    merge("--runs 0").assert_refuses("nothing to merge");
    merge("--problem op --limit 5").assert_refuses("merging is for the problems tsp, cvrp and trips");
    run("merge instances/capitals20.json -", "1 2 3").assert_refuses("this is not a valid solution");
    assert!(run("merge -", r#"{"coords": [[0, 0], [3, 4]]}"#).out.starts_with("feasible 10\n"));
}
