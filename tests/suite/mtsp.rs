//! The mTSP's methods against plain enumeration and against each other.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::{Instance, Options, Problem, Route, Status};

use crate::support::*;

fn variant(random: &mut Random, nodes: usize) -> Value {
    let mut document = awkward(random, nodes);
    let (agents, places) = (random.random_range(1..=4), random.random_range(1..=nodes.min(4)));
    document["depots"] = (0..agents).map(|_| random.random_range(0..places)).collect();
    document["objective"] = json!(if random.random_bool(0.6) { "minmax" } else { "minsum" });
    (document["problem"], document["allow_idle"]) = (json!("mtsp"), json!(random.random_bool(0.6)));
    document
}

/// The best of all solutions, by the checker alone.
fn enumerate(instance: &Instance, routes: &mut Vec<Route>) -> Option<f64> {
    let Problem::Mtsp(rules) = instance.problem() else { unreachable!() };
    let Some(&depot) = rules.depots.get(routes.len()) else {
        let verdict = tourbound::check(instance, routes);
        return verdict.objective.filter(|_| verdict.valid);
    };
    let is_free = |node: &usize| !rules.depots.contains(node) && routes.iter().all(|route| !route.stops.contains(node));
    let trips = round_trips(depot, &(0..instance.distances().nodes()).filter(is_free).collect::<Vec<_>>());
    let best_after = |stops| {
        routes.push(Route::new(stops).by_agent(routes.len()));
        let best = enumerate(instance, routes);
        routes.pop();
        best
    };
    trips.into_iter().filter_map(best_after).reduce(f64::min)
}

#[test]
fn exact_methods_agree_with_enumeration() {
    for_seeds(250, |random| {
        let nodes = random.random_range(1..7);
        let document = variant(random, nodes);
        assert_proves(&document, &methods("mtsp", true), enumerate(&instance(&document), &mut Vec::new()));
    });
}

#[test]
fn branching_methods_agree_with_the_subset_dp() {
    for_seeds(60, |random| {
        let nodes = random.random_range(9..13);
        let document = variant(random, nodes);
        assert_proves(
            &document,
            &["branch-and-bound", "branch-and-cut", "branch-and-price"],
            solve(&instance(&document), "exhaustive").objective,
        );
    });
}

#[test]
fn auto_agrees_with_the_subset_dp_beyond_the_size_where_it_uses_it() {
    for_seeds(8, |random| {
        let document = variant(random, 20);
        assert_proves(&document, &["auto"], solve(&instance(&document), "exhaustive").objective);
    });
}

#[test]
fn heuristics_return_valid_solutions_or_none() {
    for_seeds(60, |random| {
        let nodes = random.random_range(1..20);
        assert_heuristics_are_honest(&variant(random, nodes));
    });
}

/// Each agent's sites, ascending.
fn parts(instance: &Instance, options: Options) -> Vec<Vec<usize>> {
    let sites = |Route { mut stops, .. }| {
        stops = stops[1..stops.len() - 1].to_vec();
        stops.sort_unstable();
        stops
    };
    tourbound::solve(instance, &options).unwrap().routes.into_iter().map(sites).collect()
}

#[test]
fn each_construction_follows_its_rule() {
    let coords = [0, 20, 5, 9, 17, 14, 12].map(|x| [x, 0]);
    let instance = instance(&json!({"problem": "mtsp", "coords": coords, "depots": [0, 1]}));
    for (method, expected) in [
        ("bfs-local", [&[2, 3, 6][..], &[4, 5]]),
        ("bfs-global-balanced", [&[2, 3, 6], &[4, 5]]),
        ("bfs-global-unbalanced", [&[], &[2, 3, 4, 5, 6]]),
        ("bfs-simultaneous", [&[2, 3, 6], &[4, 5]]),
        ("average-length-local", [&[2], &[3, 4, 5, 6]]),
        ("average-length-subgraph", [&[2, 3], &[4, 5, 6]]),
    ] {
        assert_eq!(parts(&instance, Options::new().method(method)), expected, "{method}");
    }
    let sizes = |method, seed| parts(&instance, Options::new().method(method).seed(seed))[0].len();
    assert!((0..10).all(|seed| sizes("random-balanced", seed) == 3));
    assert!((0..10).any(|seed| sizes("random-unbalanced", seed) != 3));
}

#[test]
fn improvements_lower_the_worst_average_length() {
    for_seeds(20, |random| {
        let instance = instance(&json!({"problem": "mtsp", "coords": plane(random, 24, 100), "depots": [0, 1, 2]}));
        let average = |depot: usize, sites: &[usize]| {
            let nodes = || sites.iter().copied().chain([depot]);
            let total: f64 = nodes()
                .flat_map(|a| nodes().map(move |b| (a, b)))
                .map(|(a, b)| instance.distances().between(a, b))
                .sum();
            total / sites.len().max(1) as f64
        };
        let worst = |parts: &[Vec<usize>]| {
            parts.iter().enumerate().map(|(depot, sites)| average(depot, sites)).fold(0.0, f64::max)
        };
        let after = |improve: &[&str]| {
            parts(&instance, Options::new().method("random-balanced").improve(improve.iter().copied()))
        };
        for improvement in
            ["transfer-and-swap", "swap-and-lock", "swap-and-lock-pairwise", "transfer-and-lock", "vandermeulen"]
        {
            assert!(worst(&after(&[improvement])) < worst(&after(&[])), "{improvement}");
        }
        assert!(after(&["swap-and-lock"]).iter().all(|sites| sites.len() == 7));
        // The greedy pass is the start of the whole one.
        let greedy = worst(&after(&["transfer-and-lock-greedy"]));
        assert!((worst(&after(&["transfer-and-lock"])) - 1e-6..=worst(&after(&[])) + 1e-6).contains(&greedy));

        // After transfer-and-swap, no transfer helps its two parts.
        let settled = after(&["transfer-and-swap"]);
        for (from, to) in [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)] {
            for &site in &settled[from] {
                let left: Vec<usize> = settled[from].iter().copied().filter(|&other| other != site).collect();
                let moved = average(from, &left).max(average(to, &[&settled[to][..], &[site]].concat()));
                assert!(moved > average(from, &settled[from]).max(average(to, &settled[to])) - 1e-6);
            }
        }
    });
}

#[test]
fn two_agents_are_one_pair_and_get_one_pass_of_swaps() {
    for_seeds(20, |random| {
        let instance = instance(&json!({"problem": "mtsp", "coords": plane(random, 16, 100), "depots": [0, 1]}));
        let after = |name: &str| parts(&instance, Options::new().method("random-balanced").improve([name]));
        assert_eq!(after("swap-and-lock-pairwise"), after("swap-and-lock"));
    });
}

#[test]
fn the_outlier_threshold_decides_what_moves() {
    // The first tree has to take site 5, which lies beside the second depot.
    let coords = [0, 100, 1, 2, 3, 99, 101, 102, 103].map(|x| [x, 0]);
    let instance = instance(&json!({"problem": "mtsp", "coords": coords, "depots": [0, 1]}));
    let options = || Options::new().method("bfs-local").improve(["transfer-outliers"]);
    assert_eq!(parts(&instance, options())[0], [2, 3, 4]);
    assert_eq!(parts(&instance, options().outlier_threshold(3.0))[0], [2, 3, 4, 5]);
}

#[test]
fn the_command_line_poses_it_on_any_file() {
    let square = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 3\n4 4 0\n";
    let solve = |flags: &str| run(&format!("solve - --problem mtsp {flags}"), square);
    assert!(solve("--agents 3").out.starts_with("optimal 10\n"));
    assert!(solve("--agents 3 --objective minsum").out.starts_with("optimal 14\n"));
    assert!(solve("--agents 3 --objective minsum --allow-idle false").out.starts_with("optimal 24\n"));
    assert!(solve("--depots 1,3").out.ends_with("agent  length  stops\n    0       6  1 2 1\n    1       6  3 4 3\n"));
    let crowded = solve("--agents 4 --allow-idle false");
    assert!(crowded.code == 3 && crowded.out.contains("only 3 sites"));
    solve("").assert_refuses("--agents");
    solve("--agents 2 --objective minmx").assert_refuses("did you mean `minmax`?");
    solve("--agents 2 --format tour").assert_refuses("holds one route");

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("best.sol").display().to_string();
    solve(&format!("--depots 1,3 -o {file}"));
    assert_eq!(run(&format!("check - {file} --problem mtsp --depots 1,3"), square).out, "valid 6\n");
}

#[test]
fn the_checker_names_every_broken_rule() {
    let instance = instance(
        &json!({"problem": "mtsp", "coords": [[0, 0], [1, 0], [2, 0], [3, 0]], "depots": [0, 1], "allow_idle": false}),
    );
    let routes = [Route::new([0, 1, 2, 0]), Route::new([0, 0]), Route::new([1, 1]).by_agent(2)];
    assert_eq!(
        tourbound::check(&instance, &routes).violations,
        [
            "agent 0 has more than one route",
            "the route of agent 2 has no such agent: the agents are 0 to 1",
            "node 1 is where routes start or end, but is visited on the way",
            "node 3 is not visited",
            "agent 1 is idle, which `allow_idle` forbids",
        ]
    );
    assert_eq!(solve(&instance, "vandermeulen").status, Status::Feasible);
}
