//! The rules of `docs/architecture.md` that the compiler does not see.

#[test]
fn imports_run_one_way() {
    let layers = ["core", "engine", "problems", "verify", "formats", "study", "cli"];
    let barred = |(at, layer): (usize, &'static str)| layers[at + 1..].iter().map(move |&above| (layer, above));
    for (layer, other) in layers.into_iter().enumerate().flat_map(barred).chain([("verify", "engine")]) {
        for file in glob::glob(&format!("src/{layer}/**/*.rs")).unwrap().flatten() {
            let text = std::fs::read_to_string(&file).unwrap();
            assert!(!text.contains(&format!("crate::{other}::")), "{} imports {other}", file.display());
        }
    }
}

#[test]
fn each_problem_has_the_same_rooms() {
    for problem in ["tsp", "op", "periodic", "mtsp", "cvrp", "collector"] {
        for room in ["rules.rs", "methods.rs", "exact/mod.rs", "heuristics/mod.rs"] {
            assert!(std::fs::exists(format!("src/problems/{problem}/{room}")).unwrap(), "{problem} lacks {room}");
        }
    }
}
