//! The periodic problem's suites.

use std::time::Instant;

use serde_json::{Value, json};
use tourbound::{Options, Status};

use crate::case::{Case, UNKNOWN};
use crate::harness::{Bench, Suite, uniform};

pub const SUITES: &[Suite] = &[
    ("periodic-thesis", thesis),
    ("periodic-ladder", |bench| bench.proofs(&ladder(bench), 60.0)),
    ("periodic-one-agent", |bench| {
        bench.proofs(
            &[(60, 6), (50, 10), (40, 14)].map(|(sites, days)| schedules(bench, sites, days, 1, 4)).concat(),
            60.0,
        )
    }),
    ("periodic-fortnight", |bench| bench.proofs(&schedules(bench, 60, 14, 1, 5), 60.0)),
    ("periodic-teams-30", |bench| {
        bench.proofs(&[2, 3].map(|agents| schedules(bench, 30, 6, agents, 3)).concat(), 60.0)
    }),
    ("periodic-teams-40", |bench| bench.proofs(&schedules(bench, 40, 6, 3, 5), 60.0)),
    ("periodic-cordeau-proofs", |bench| bench.proofs(&cordeau(), 60.0)),
    ("periodic-cordeau-heuristic", |bench| bench.against_best_known(&cordeau(), 30.0)),
    ("periodic-models", models),
    ("periodic-heuristic", |bench| bench.heuristic(&ladder(bench), 2.0)),
    ("periodic-1000", large),
    ("periodic-tiny", |bench| bench.tiny("periodic")),
    ("periodic-stopping", stopping),
];

fn ladder(bench: &Bench) -> Vec<Case> {
    bench.generated("ladder", &["ptsp-", "pmpp-"])
}

/// Alcock's recipe: uniform sites, with windows of up to half the horizon.
fn random_schedule(seed: u64, nodes: usize, side: u32, days: u32) -> Value {
    let revisit: Vec<u32> = uniform(!seed, nodes, days / 2).iter().map(|draw| draw[0] + 1).collect();
    json!({"problem": "periodic", "metric": "euc2d", "coords": uniform(seed, nodes, side), "days": days, "revisit": revisit})
}

fn shortest_tour(schedule: &Value) -> f64 {
    let tour = json!({"metric": "euc2d", "coords": schedule["coords"]}).to_string();
    tourbound::solve(&tourbound::parse_instance(&tour).unwrap(), &Options::new()).unwrap().objective.unwrap()
}

/// Each agent has its own depot, and their limits add up to a share of the shortest tour. Of a single agent's
/// instances, every other has no limit.
fn schedules(bench: &Bench, sites: usize, days: u32, agents: usize, count: u64) -> Vec<Case> {
    let case = |seed: u64| {
        let mut document = random_schedule(1000 * u64::from(days) + seed, sites + agents, 1000, days);
        let share = if agents > 1 { Some(1.3) } else { seed.is_multiple_of(2).then_some(0.9) };
        document["limit"] = json!(share.map(|share| (share * shortest_tour(&document) / agents as f64).floor()));
        document["depots"] = (0..agents).collect();
        bench.write(&format!("n{sites}-d{days}-a{agents}-{seed}"), &document, UNKNOWN)
    };
    (0..count).map(case).collect()
}

fn cordeau() -> Vec<Case> {
    let mut cases = Case::listed("references-more.csv", |row| row.file.starts_with("cordeau/pvrp/"));
    // These values have two decimals.
    cases.iter_mut().for_each(|case| case.known.1 += 0.005);
    cases
}

fn thesis(_: &Bench) -> String {
    let documents = (0..1000).map(|seed| {
        let mut document = random_schedule(seed, 6, 100, 6);
        document["limit"] = json!(Some(0.8 * shortest_tour(&document)).filter(|_| seed % 2 == 1));
        document.to_string()
    });
    let (documents, started) = (documents.collect::<Vec<_>>(), Instant::now());
    let solve =
        |text: &String| tourbound::solve(&tourbound::parse_instance(text).unwrap(), &Options::new()).unwrap().status;
    let statuses: Vec<Status> = documents.iter().map(solve).collect();
    let count = |wanted| statuses.iter().filter(|&&status| status == wanted).count();
    let (optimal, infeasible) = (count(Status::Optimal), count(Status::Infeasible));
    format!("{optimal} optimal and {infeasible} infeasible of 1000 in {:.3} s", started.elapsed().as_secs_f64())
}

/// Legs against whole days, where the limit binds and the table of days fits.
fn models(bench: &Bench) -> String {
    let cases = bench.generated("ladder", &["pmpp-n1", "pmpp-n2"]);
    let totals = ["branch-and-cut", "branch-and-price"].map(|method| {
        let answers = cases.iter().map(|case| bench.solve(case, &format!("--method {method} --time-limit 60")));
        let (seconds, nodes) =
            answers.fold((0.0, 0), |(seconds, nodes), answer| (seconds + answer.seconds, nodes + answer.nodes));
        format!("{method} {seconds:.2} s and {nodes} nodes")
    });
    format!("{} cases in all: {}", cases.len(), totals.join(", "))
}

fn large(bench: &Bench) -> String {
    let case = bench.write("periodic1000", &random_schedule(1, 1001, 10_000, 14), UNKNOWN);
    let [built, searched] = ["largest-sum-insertion", "heuristic --time-limit 29"]
        .map(|method| bench.solve(&case, &format!("--method {method}")));
    let saving = 100.0 * (1.0 - searched.objective.unwrap() / built.objective.unwrap());
    format!(
        "largest-sum-insertion takes {:.2} s; heuristic is {saving:.1}% cheaper in {:.1} s and {} MB",
        built.seconds, searched.seconds, searched.megabytes
    )
}

fn stopping(bench: &Bench) -> String {
    let case = |nodes: usize, days| {
        bench.write(&format!("periodic{nodes}"), &random_schedule(1, nodes, 10_000, days), UNKNOWN)
    };
    bench.overruns(&[
        (case(24, 4), &["exhaustive", "branch-and-price"]),
        (case(100, 10), &["milp"]),
        (case(300, 14), &["branch-and-cut"]),
        (case(10_000, 28), &["auto", "cheapest-insertion"]),
    ])
}
