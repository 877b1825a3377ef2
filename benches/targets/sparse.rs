//! Tour merging and road networks.

use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::harness::{Bench, Suite, command};

pub const SUITES: &[Suite] = &[("sparse-merge", merge), ("sparse-roads", roads), ("sparse-stopping", stopping)];

/// The instances of Beimers's Table 1. Its "u2318" is u2319.
const BEIMERS: &str = "d1291 d1655 d2103 dsj1000 fl1400 fl1577 nrw1379 pcb1173 pr1002 pr2392 rl1304 rl1323 rl1889 \
                       si1032 u1060 u1432 u1817 u2152 u2319 vm1084 vm1748";

fn merge(_: &Bench) -> String {
    let is_listed = |file: &str| BEIMERS.split_whitespace().any(|name| file == format!("tsplib/{name}.tsp"));
    let cases = Case::published(|row| row.flags.is_empty() && is_listed(&row.file));
    let (mut excesses, mut slowest, mut open, mut megabytes) = ([0.0; 2], [0.0; 3], Vec::new(), 0);
    for case in &cases {
        let answer = command("merge", case, "--runs 10 --time-limit 60");
        let report = &answer.merge;
        let (width, seconds) = (report["width"].as_u64().unwrap_or(u64::MAX), report["seconds"].as_f64().unwrap());
        let excess =
            [report["best_input"].as_f64(), answer.objective].map(|cost| 100.0 * (cost.unwrap() / case.known.0 - 1.0));
        println!(
            "  {:<8} {:.4}% -> {:.4}% in {:.1} s, {} MB: {report}",
            case.name, excess[0], excess[1], answer.seconds, answer.megabytes
        );
        excesses = [0, 1].map(|which| excesses[which] + excess[which] / cases.len() as f64);
        let class = usize::from(width > 10) + usize::from(width > 14);
        (slowest[class], megabytes) = (seconds.max(slowest[class]), answer.megabytes.max(megabytes));
        open.extend((report["solved"] != true).then_some(&case.name));
    }
    format!(
        "best input {:.4}% and merged {:.4}% above the optimum on average; slowest search {:.3} s up to width 10, {:.3} s up \
         to 14, {:.1} s above; at most {megabytes} MB; unsolved: {open:?}",
        excesses[0], excesses[1], slowest[0], slowest[1], slowest[2]
    )
}

/// A grid of about 200,000 crossings with uneven streets, of which some are missing, and every twentieth is fast.
fn city(bench: &Bench, one_way_share: f64) -> Case {
    const SIDE: usize = 448;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut edges = Vec::new();
    for (row, column) in (0..SIDE).flat_map(|row| (0..SIDE).map(move |column| (row, column))) {
        let node = row * SIDE + column;
        for (next, line, _) in
            [(node + 1, row, column), (node + SIDE, column, row)].into_iter().filter(|street| street.2 + 1 < SIDE)
        {
            let is_fast = line % 20 == 0;
            let length = random.random_range(60..140) / if is_fast { 2 } else { 1 };
            if is_fast || random.random_bool(0.85) {
                let ways = [(node, next, length), (next, node, length)];
                let barred =
                    (!is_fast && random.random_bool(one_way_share)).then(|| usize::from(random.random_bool(0.5)));
                edges.extend((0..2).filter(|&way| Some(way) != barred).map(|way| ways[way]));
            }
        }
    }
    // Sites are drawn from the nodes that the crossing of two fast streets can reach and be reached from.
    let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(edges.iter().map(|&(u, v, _)| (u as u32, v as u32)));
    let mut nodes = petgraph::algo::kosaraju_scc(&graph).into_iter().max_by_key(Vec::len).unwrap();
    let sites: Vec<usize> = (0..5000).map(|_| nodes.swap_remove(random.random_range(0..nodes.len())).index()).collect();
    bench.write(
        &format!("city-{one_way_share}"),
        &json!({"graph": {"edges": edges, "directed": true, "sites": sites}}),
        UNKNOWN,
    )
}

fn roads(bench: &Bench) -> String {
    let reports = [0.0, 0.2].map(|one_way_share| {
        let case = city(bench, one_way_share);
        let [sparse, complete] =
            ["sparse", "heuristic"].map(|method| bench.solve(&case, &format!("--method {method}")));
        let pairs = 5000.0 * 4999.0 / if one_way_share == 0.0 { 2.0 } else { 1.0 };
        format!(
            "{}% one-way: {:.1} s, {} MB, {:.2}% of the pairs, {:+.2}% on the tour with all of them ({:.0} s, {} MB)",
            100.0 * one_way_share,
            sparse.seconds,
            sparse.megabytes,
            100.0 * sparse.distances_computed / pairs,
            100.0 * (sparse.objective.unwrap() / complete.objective.unwrap() - 1.0),
            complete.seconds,
            complete.megabytes
        )
    });
    reports.join("; ")
}

fn stopping(bench: &Bench) -> String {
    let wide = Case::published(|row| row.file == "tsplib/pr439.tsp").remove(0);
    let case = city(bench, 0.2);
    let late = |method: &str| bench.solve(&case, &format!("--method {method} --time-limit 2")).seconds - 2.0;
    let on_roads = ["auto", "milp", "sparse", "mst", "tsxp", "rspt --improve original-2-opt"]
        .map(late)
        .into_iter()
        .fold(0.0, f64::max);
    let merging = command("merge", &wide, "--runs 100 --time-limit 1").seconds - 1.0;
    format!("at most {:.2} s past the time limit", on_roads.max(merging))
}
