//! Road networks, and tours without the complete graph.

use std::fs;

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::{Options, Status};

use crate::support::*;

/// A ring of two-way roads with random further ones, and the matrix of its sites by Floyd and Warshall.
fn network(random: &mut Random, nodes: usize, sites: usize) -> (Value, Value) {
    let is_directed = random.random_bool(0.5);
    let ring = (0..nodes).flat_map(|node| [(node, (node + 1) % nodes), ((node + 1) % nodes, node)]);
    let mut ends: Vec<(usize, usize)> = ring.collect();
    ends.extend((0..nodes).map(|_| (random.random_range(0..nodes), random.random_range(0..nodes))));
    let edges: Vec<(usize, usize, u32)> = ends.into_iter().map(|(u, v)| (u, v, random.random_range(0..50))).collect();
    let mut tenths = vec![vec![u32::MAX / 2; nodes]; nodes];
    for (u, v, length) in edges
        .iter()
        .flat_map(|&(u, v, length)| [(u, v, length), (u, u, 0), if is_directed { (v, v, 0) } else { (v, u, length) }])
    {
        tenths[u][v] = tenths[u][v].min(length);
    }
    for (via, u, v) in (0..nodes).flat_map(|via| (0..nodes * nodes).map(move |pair| (via, pair / nodes, pair % nodes)))
    {
        tenths[u][v] = tenths[u][v].min(tenths[u][via] + tenths[via][v]);
    }
    let sites: Vec<usize> = (0..sites).map(|_| random.random_range(0..nodes)).collect();
    let matrix: Vec<Vec<f64>> =
        sites.iter().map(|&u| sites.iter().map(|&v| f64::from(tenths[u][v]) / 10.0).collect()).collect();
    let edges: Vec<_> = edges.into_iter().map(|(u, v, length)| (u, v, f64::from(length) / 10.0)).collect();
    (json!({"graph": {"edges": edges, "directed": is_directed, "sites": sites}}), json!({ "matrix": matrix }))
}

#[test]
fn every_problem_on_a_graph_equals_the_same_on_its_matrix() {
    for_seeds(20, |random| {
        let pair: [Value; 2] = network(random, 25, 8).into();
        for fields in [
            json!({"problem": "tsp", "end": 3}),
            json!({"problem": "op", "limit": 9}),
            json!({"problem": "periodic", "days": 3, "revisit": [1, 1, 2, 3, 2, 2, 4, 1]}),
            json!({"problem": "mtsp", "depots": [0, 1]}),
        ] {
            let [on_roads, on_matrix] = pair.clone().map(|mut document| {
                document.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
                document
            });
            assert_proves(&on_roads, &["auto"], solve(&instance(&on_matrix), "auto").objective);
        }
    });
}

#[test]
fn every_subset_and_2_opt_gives_a_valid_tour_from_true_distances() {
    for_seeds(12, |random| {
        let (mut on_roads, mut on_matrix) = network(random, 90, 40);
        let end = json!(random.random_range(0..2));
        (on_roads["end"], on_matrix["end"]) = (end.clone(), end);
        let on_matrix = instance(&on_matrix);
        let optimum = solve(&on_matrix, "auto").objective.unwrap();
        for (posed, subset) in [&instance(&on_roads), &on_matrix]
            .into_iter()
            .flat_map(|posed| ["xnn", "tsxp", "mst", "hvc", "lhvc", "rspt"].map(|subset| (posed, subset)))
        {
            let length = |improve: &[&str], edges: f64| {
                let outcome = tourbound::solve(
                    posed,
                    &Options::new().method(subset).edges(edges).improve(improve.iter().copied()),
                )
                .unwrap();
                assert_eq!(tourbound::check(&on_matrix, &outcome.routes).objective, outcome.objective);
                assert!(outcome.status == Status::Feasible && outcome.objective.unwrap() >= optimum);
                (outcome.objective.unwrap(), outcome.distances_computed.unwrap())
            };
            let (greedy, computed) = length(&[], 0.3);
            assert!(length(&[], 40.0).1 < computed, "{subset}");
            for improvement in ["original-2-opt", "modified-2-opt", "saving-list-2-opt"] {
                let improved = length(&[improvement], 0.3).0;
                // All three end where no exchange within the subset is left.
                assert!(
                    improved <= greedy && length(&[improvement, "original-2-opt"], 0.3).0 == improved,
                    "{subset} {improvement}"
                );
            }
            for (once, until_done) in
                [("original-2-opt-once", "original-2-opt"), ("modified-2-opt-once", "modified-2-opt")]
            {
                let (first, last) = (length(&[once], 0.3).0, length(&[until_done], 0.3).0);
                assert!((last..=greedy).contains(&first) && length(&[once; 30], 0.3).0 == last, "{subset} {once}");
            }
        }
        assert!(solve(&instance(&on_roads), "sparse").objective.unwrap() <= 1.05 * optimum);
    });
}

#[test]
fn the_subsets_have_the_edges_that_their_rules_give() {
    // Sites 0 to 5 along one road.
    let edges: Vec<_> = (0..5).map(|node| (node, node + 1, 1 + node)).collect();
    let road = instance(&json!({"graph": {"edges": edges, "sites": [0, 1, 2, 3, 4, 5]}}));
    let computed = |method: &str, edges: f64| {
        tourbound::solve(&road, &Options::new().method(method).edges(edges)).unwrap().distances_computed
    };
    // Five edges between neighbours, and the leg that closes the tour.
    assert_eq!(computed("xnn", 2.0), Some(6));
    // The tree from either end has all pairs as ancestors, and any other tree has more than its own five edges.
    assert!(computed("rspt", 2.0) >= Some(9));
    assert_eq!(computed("tsxp", 1.0), Some(15));
}

const STREETS: &str = "from,to,length,oneway\ndepot,a,1,\na,b,2,yes\nb,cross,1.5,yes\ncross,depot,1,no\nb,pit,1,yes\n";

#[test]
fn one_way_streets_paths_and_unreachable_sites() {
    let text = run("solve - --sites depot,b --paths", STREETS).out;
    assert!(
        text.starts_with("optimal 5.5\n")
            && text.ends_with("depot b depot\npath    depot a b\npath    b cross depot\n"),
        "{text}"
    );
    run("solve - --sites depot,pit,b", STREETS).assert_refuses("cannot get back to it: pit; --drop-unreachable");
    run("solve - --sites depot,pit,b --end pit --start b --fixed-edges b:depot --metric geo", STREETS)
        .assert_refuses("a metric needs");
    run("solve - --sites depot,nowhere", STREETS).assert_refuses("no edge of the graph has the node `nowhere`");

    // Results keep the input's positions, and are read back by them.
    let flags = "--sites depot,pit,b --drop-unreachable --problem op --limit 6 --scores 0,100,7";
    let dropped = run(&format!("solve - {flags} --format json"), STREETS);
    let result = dropped.json();
    assert!(dropped.err.contains("dropped as unreachable: pit"));
    assert_eq!(
        (&result["objective"], &result["routes"][0]["stops"], &result["dropped"]),
        (&json!(7), &json!([0, 2, 0]), &json!([1]))
    );
    let folder = tempfile::tempdir().unwrap();
    for name in ["best.json", "best.tour", "best.sol"] {
        let file = folder.path().join(name).display().to_string();
        run(&format!("solve - {flags} -o {file}"), STREETS);
        assert_eq!(run(&format!("check - {file} {flags}"), STREETS).out, "valid 7\n");
    }
}

#[test]
fn the_fields_of_a_file_follow_their_sites() {
    let edges = json!([["D", "A", 1], ["D", "B", 10], ["B", "C", 1], ["C", "E", 1]]);
    let graph = json!({"edges": edges, "sites": ["D", "A", "B", "C"]});
    let file = json!({"problem": "cvrp", "graph": graph, "demands": [0, 5, 1, 1], "capacity": 5}).to_string();
    assert!(run("solve - --sites D,B,A,C", &file).out.starts_with("optimal 24\n"));
    assert!(run("solve - --sites D,C,B", &file).out.starts_with("optimal 22\n"));
    run("solve - --sites D,A,E", &file).assert_refuses("the file's `demands`");
    run("solve - --sites D,A", &json!({"graph": graph, "end": 3}).to_string()).assert_refuses("the file's `end`");
}

const SQUARE: &str = "from,to,length,oneway\nA,B,1,no\nB,C,1,no\nC,D,1,no\nD,A,1,no\nE,A,1,yes\n";

#[test]
fn a_one_way_road_that_no_path_takes_leaves_fixed_edges_undirected() {
    assert!(run("solve - --sites A,B,C,D --fixed-edges A:B,C:B", SQUARE).out.starts_with("optimal 4\n"));
    let restated = run("info - --sites A,B,C,D --fixed-edges A:B,C:B --restate", SQUARE).json();
    assert_eq!(restated["graph"]["directed"], true);
}

#[test]
fn a_site_that_a_field_names_is_not_dropped() {
    run("solve - --drop-unreachable --end E", SQUARE).assert_refuses("no road leads from the start to the end");
    run("solve - --drop-unreachable --fixed-edges A:E", SQUARE).assert_refuses("`fixed_edges` names a site");
}

#[test]
fn a_huge_road_may_not_round_the_others() {
    let ring = |chord: f64| {
        let edges = json!([[0, 1, 1.00001], [1, 2, 1.00001], [2, 3, 1.00001], [3, 0, 1.00001], [0, 2, chord]]);
        run("solve -", &json!({"graph": {"edges": edges, "sites": [0, 1, 2, 3]}}).to_string())
    };
    assert!(ring(1e12).out.starts_with("optimal 4.00004\n"));
    ring(1e14).assert_refuses("leave a closed road out");
}

#[test]
fn fragments_are_driven_the_way_of_their_streets() {
    let edges = json!([[0, 1, 1], [1, 2, 1], [2, 3, 9], [3, 4, 1], [4, 5, 1], [5, 0, 9]]);
    let file = json!({"graph": {"directed": true, "edges": edges, "sites": [0, 1, 2, 5, 4, 3]}}).to_string();
    assert!(run("solve - --method tsxp --edges 4", &file).out.starts_with("feasible 22\n"));
}

#[test]
fn a_dimacs_graph_is_read_with_its_sites_and_coordinates() {
    let graph = "c a square with one diagonal\np sp 4 5\na 1 2 3\na 2 3 4\na 3 4 3\na 4 1 4\na 3 1 5\n";
    let folder = tempfile::tempdir().unwrap();
    let [sites, coords] = ["sites.txt", "square.co"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&sites, "3\n1\n").unwrap();
    fs::write(&coords, "p aux sp co 4\nv 1 0 0\nv 2 0 3\nv 3 4 3\nv 4 4 0\n").unwrap();
    assert!(run(&format!("solve - --coords {coords} --method hvc"), graph).out.starts_with("feasible 14\n"));
    let result = run(&format!("solve - --sites {sites} --paths --format json"), graph).json();
    assert_eq!((&result["objective"], &result["routes"][0]["paths"]), (&json!(12), &json!([[3, 1], [1, 2, 3]])));
}

#[test]
fn a_broken_network_is_refused_with_its_line_and_cause() {
    for (text, cause) in [
        ("p sp 2 2\na 1 2 5\n", "line 1: the header announces 2 arcs, but the file has 1"),
        ("p sp 2 1\na 1 3 5\n", "line 2: there is no node 3"),
        ("p sp 2 1\na 1 2 -5\n", "line 2: the length -5 is negative"),
        ("p sp 4000000000 1\na 1 2 5\n", "cannot join that many"),
        ("1,2,3\n2,3,4\n", "--columns"),
        ("from,to,length\na,b\n", "line 2: the row has 2 fields"),
        ("from,to,length,oneway\na,b,1,-1\n", "line 2: `oneway` is true or false"),
        (r#"{"graph": {"edges": [[0, 1, -1]], "sites": [0, 1]}}"#, "edges[0] has the length -1"),
        (r#"{"graph": {"edges": [[0, 1, 1]], "sites": [0, 7]}}"#, "cannot get back to it: 7"),
        (r#"{"graph": {"edges": [], "site": []}}"#, "unknown field `site`"),
    ] {
        run("solve -", text).assert_refuses(cause);
    }
}
