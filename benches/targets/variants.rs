//! The variants' suites.

use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::data;
use crate::harness::{Bench, Suite, run, uniform};

pub const SUITES: &[Suite] = &[
    ("variants-tiny", tiny),
    ("variants-solomon-25", |bench| bench.proofs(&Case::folder("solomon/25/"), 60.0)),
    ("variants-solomon-50", |bench| bench.proofs(&Case::folder("solomon/50/"), 60.0)),
    ("variants-solomon-100", |bench| bench.proofs(&Case::folder("solomon/100/"), 60.0)),
    ("variants-tsptw-dumas", |bench| bench.proofs(&listed("tsptw/Dumas/"), 60.0)),
    ("variants-tsptw-wide", |bench| {
        bench.proofs(&["tsptw/AFG", "tsptw/Gendreau", "tsptw/Solomon"].map(listed).concat(), 60.0)
    }),
    ("variants-mdvrp", |bench| bench.proofs(&listed("cordeau/mdvrp/"), 60.0)),
    ("variants-cmt", |bench| bench.proofs(&["cvrplib/cmt/CMT6", "cvrplib/cmt/CMT7"].map(listed).concat(), 60.0)),
    ("variants-chao", |bench| bench.proofs(&teams(), 60.0)),
    ("variants-pctsp", |bench| bench.proofs(&prizes(bench), 60.0)),
    ("variants-heuristic", heuristic),
];

fn listed(prefix: &str) -> Vec<Case> {
    let mut cases = Case::listed("references-more.csv", |row| row.file.starts_with(prefix));
    // These values have two decimals at most.
    cases.iter_mut().filter(|_| prefix.starts_with('c')).for_each(|case| case.known.1 += 0.005);
    cases
}

fn teams() -> Vec<Case> {
    let files = glob::glob(&data::path("chao/*.txt").to_string_lossy()).unwrap().map(Result::unwrap);
    files.map(|file| Case { maximises: true, ..Case::of(file, UNKNOWN) }).collect()
}

/// Kool et al.'s recipe for 100 sites, which is also ML4CO's.
fn prizes(bench: &Bench) -> Vec<Case> {
    const GRID: u32 = 1 << 30;
    let draws =
        |seed: u64| uniform(seed, 101, GRID).into_iter().map(|pair| pair.map(|draw| f64::from(draw) / f64::from(GRID)));
    let case = |seed: u64| {
        let (prizes, penalties): (Vec<f64>, Vec<f64>) =
            draws(!seed).map(|[prize, penalty]| (0.04 * prize, 0.12 * penalty)).unzip();
        let instance = json!({"problem": "pctsp", "coords": draws(seed).collect::<Vec<_>>(), "prizes": prizes, "penalties": penalties, "quota": 1});
        bench.write(&format!("pctsp100-{seed}"), &instance, UNKNOWN)
    };
    (0..20).map(case).collect()
}

fn tiny(bench: &Bench) -> String {
    let cases = bench.generated("variants", &[""]);
    assert!(cases.iter().all(|case| run(case, "").is_proved()));
    format!("{} cases right under auto; the tests hold every exact method to them", cases.len())
}

fn heuristic(bench: &Bench) -> String {
    let windows = ["R107", "R111", "R203", "R209", "RC103", "RC107", "RC205", "RC207"]
        .map(|name| listed(&format!("solomon/100/{name}")))
        .concat();
    let sets = [("windows", windows), ("depots", listed("cordeau/mdvrp/"))];
    sets.map(|(name, cases)| format!("{name}: {}", bench.beside_pyvrp(&cases, bench.limit(10.0)))).join("; ")
}
