//! Random instances, JSON Lines and plots.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::*;

/// A change to this hash breaks the promise that a seed gives the same bytes in every release.
#[test]
fn a_seed_fixes_the_bytes() {
    let mut all = String::new();
    for problem in ["tsp", "op", "periodic", "mtsp", "cvrp", "trips", "collector", "latency"] {
        for layout in ["uniform", "clustered", "roads"] {
            let made =
                run(&format!("generate --problem {problem} --layout {layout} --nodes 7 --count 2 --seed 5"), "").out;
            let results = run("solve -", &made);
            assert_eq!((results.code, results.out.matches(r#""status":"optimal""#).count()), (0, 2), "{made}");
            all += &made;
        }
    }
    for preset in ["tsp", "op", "ptsp", "pmpp", "mtsp", "mpmpp"] {
        all += &run(&format!("generate --preset alcock-{preset} --nodes 8"), "").json().to_string();
    }
    let hash: String = Sha256::digest(all).iter().take(8).map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(hash, "d0828d6625af356f");
}

#[test]
fn the_recipe_that_rounds_down_keeps_the_places_and_the_windows() {
    let [nearest, down] = ["", "-floor"].map(|end| run(&format!("generate --preset alcock-mpmpp{end}"), "").json());
    assert_eq!((&nearest["metric"], &down["metric"]), (&json!("euc2d"), &json!("floor2d")));
    assert!(
        ["coords", "revisit", "service"].iter().all(|field| down[field].is_array() && nearest[field] == down[field])
    );
}

#[test]
fn a_study_draws_a_range_for_the_nodes_of_a_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("line.json"), r#"{"coords": [[0, 0], [1, 0], [2, 0]]}"#).unwrap();
    let plan = "methods = ['auto']\n[[instances]]\nfiles = 'line.json'\nproblem = 'op'\nlimit = 4\nscores = '7..7'";
    std::fs::write(folder.path().join("plan.toml"), plan).unwrap();
    assert_eq!(run(&format!("study {0}/plan.toml -o {0}/out", folder.path().display()), "").code, 0);
    assert!(std::fs::read_to_string(folder.path().join("out/results.csv")).unwrap().contains(",valid,14,"));
}

#[test]
fn a_limit_is_a_share_of_the_optimal_tour_through_the_same_places() {
    let (tsp, op) =
        (run("generate --nodes 30", "").json(), run("generate --nodes 30 --problem op --limit-share 0.5", "").json());
    assert_eq!(
        (&tsp["coords"], op["limit"].as_f64()),
        (&op["coords"], solve(&instance(&tsp), "auto").objective.map(|tour| tour / 2.0))
    );
    assert_ne!(tsp["coords"], run("generate --nodes 30 --seed 1", "").json()["coords"]);
}

#[test]
fn instances_go_to_a_folder_or_a_tsplib_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    run(&format!("generate --problem cvrp --nodes 9 --count 3 -o {}", path("many")), "");
    run(&format!("generate --problem cvrp --nodes 9 -o {}", path("one.vrp")), "");
    assert_eq!(std::fs::read_dir(path("many")).unwrap().count(), 3);
    let optimum = |name: &str| solve(&tourbound::read_instance(path(name)).unwrap(), "auto").objective;
    assert_eq!(optimum("one.vrp"), optimum("many/cvrp-uniform-n9-s0-0.json"));
    run("generate --nodes 5 --demands 1..9", "").assert_refuses("for the problem tsp");
    run("generate --nodes 5 --layout ring", "").assert_refuses("unknown layout");
    run("generate --nodes 2000000000", "").assert_refuses("must be from 1 to");
}

#[test]
fn json_lines_are_answered_in_order_and_a_bad_one_in_its_place() {
    let made: Vec<String> = [90, 5, 60, 4].map(|nodes| run(&format!("generate --nodes {nodes}"), "").out).into();
    let answers = run("solve -", &[&made[0], &made[1], "\n{\"cords\": 1}\n", &made[2], &made[3]].concat());
    let lines: Vec<Value> = answers.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let stops: Vec<usize> =
        lines.iter().map(|line| line["routes"][0]["stops"].as_array().map_or(0, Vec::len)).collect();
    assert_eq!((stops, &lines[2]["line"]), (vec![91, 6, 0, 61, 5], &json!(4)));
    answers.assert_refuses("standard input: line 4: column 8: unknown field `cords`");
    run("check - instances/clusters120-greedy.tour", &made.concat()).assert_refuses("127 solutions for 4 instances");
}

#[test]
fn a_plot_has_a_panel_per_day_a_colour_per_agent_and_grey_skipped_sites() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("plot.svg");
    let plot = |document: Value| {
        assert_eq!(run(&format!("solve - --plot {}", file.display()), &document.to_string()).code, 0);
        std::fs::read_to_string(&file).unwrap()
    };
    let (line, labels) = (json!([[0, 0], [1, 0], [-1, 0], [50, 0]]), json!(["<b>&", "\"x\"", "y\u{1}", "z"]));
    let days =
        plot(json!({"problem": "periodic", "coords": line, "labels": labels, "days": 3, "revisit": [1, 1, 1, 3]}));
    assert_eq!((days.matches("class=\"panel\"").count(), days.matches("#c4c4c4").count()), (3, 2));
    assert!(days.contains("&lt;b&gt;&amp;") && !days.contains("<b>") && !days.contains('\u{1}'));
    let agents = plot(json!({"problem": "mtsp", "matrix": [[0, 1, 1], [1, 0, 2], [1, 2, 0]], "depots": [0, 0]}));
    assert!(agents.contains("stroke=\"#0072b2\"") && agents.contains("stroke=\"#d55e00\"") && !agents.contains("NaN"));
}
