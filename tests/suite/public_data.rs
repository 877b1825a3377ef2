//! Quick checks against published values. They run with `--include-ignored`, and need `TOURBOUND_DATA`.

use crate::data;
use crate::support::*;

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn every_tiny_case_is_right_under_every_exact_method() {
    let mut solved = 0;
    for case in data::generated("tiny") {
        let methods = methods(case.instance["problem"].as_str().unwrap(), true);
        assert!(case.status == "infeasible" || case.objective == case.bound);
        assert_proves(&case.instance, &methods, case.objective);
        if solved % 3 == 0 {
            crate::export::assert_exports(&case.instance, case.objective);
        }
        solved += 1;
    }
    assert!(solved >= 210);
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn every_variant_is_right_under_every_exact_method_that_takes_it() {
    let cases = data::generated("variants");
    assert!(cases.len() >= 280);
    for case in cases {
        assert_proves(&case.instance, &crate::variants::able_methods(&case.instance), case.objective);
        crate::export::assert_exports(&case.instance, case.objective);
    }
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn small_instances_with_windows_reach_their_published_optima() {
    let is_small = |file: &str| file.starts_with("solomon/25/") || file.starts_with("tsptw/Dumas/n20");
    for reference in data::table("references-more.csv").iter().filter(|row| is_small(&row.file)) {
        let outcome = solve(&tourbound::read_instance(data::path(&reference.file)).unwrap(), "auto");
        assert_eq!(
            (outcome.objective, outcome.bound),
            (Some(reference.value), Some(reference.value)),
            "{}",
            reference.file
        );
    }
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn cordeaus_p14_is_proved_at_its_best_known_value() {
    let outcome = solve(&tourbound::read_instance(data::path("cordeau/pvrp/p14.txt")).unwrap(), "auto");
    assert_eq!(
        (outcome.status, format!("{:.2}", outcome.objective.unwrap())),
        (tourbound::Status::Optimal, "954.81".into())
    );
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn published_tours_cost_the_published_optima() {
    let mut checked = 0;
    for reference in data::references().iter().filter(|row| row.flags.is_empty() && row.file.starts_with("tsplib/")) {
        let instance = tourbound::read_instance(data::path(&reference.file)).unwrap();
        let tour = data::path(&reference.file).with_extension("opt.tour");
        if tour.exists() {
            let verdict = tourbound::check(&instance, &tourbound::read_solution(tour, &instance).unwrap());
            assert_eq!((verdict.valid, verdict.objective), (true, Some(reference.value)), "{}", reference.file);
            checked += 1;
        }
    }
    assert!(checked >= 30);
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn small_instances_reach_their_published_optima() {
    let is_tsp = |file: &str| file.starts_with("tsplib/") || file.starts_with("atsp/");
    for reference in data::references().iter().filter(|row| row.kind == "optimal" && is_tsp(&row.file)) {
        let instance = tourbound::read_instance(data::path(&reference.file)).unwrap();
        if instance.distances().nodes() < 200 {
            let outcome = solve(&instance, "auto");
            assert_eq!(
                (outcome.objective, outcome.bound),
                (Some(reference.value), Some(reference.value)),
                "{}",
                reference.file
            );
        }
    }
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn the_fixed_edge_of_linhp318_counts() {
    let instance = tourbound::read_instance(data::path("tsplib/linhp318.tsp")).unwrap();
    // TSPLIB's 41345 is the path, without the fixed edge that closes it.
    assert_eq!(solve(&instance, "auto").objective, Some(41345.0 + instance.distances().between(0, 213)));
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn small_oplib_instances_are_proved_at_or_above_their_published_scores() {
    for reference in data::references().iter().filter(|row| row.file.starts_with("oplib/")) {
        let instance = tourbound::read_instance(data::path(&reference.file)).unwrap();
        if instance.distances().nodes() < 80 {
            let outcome = solve(&instance, "auto");
            assert!(
                outcome.objective == outcome.bound && outcome.objective >= Some(reference.value),
                "{}",
                reference.file
            );
        }
    }
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn cvrplib_solutions_check_and_small_instances_reach_their_published_optima() {
    for reference in data::references().iter().filter(|row| row.file.starts_with("cvrplib/")) {
        let (file, solution) = (data::path(&reference.file), data::path(&reference.file).with_extension("sol"));
        let instance = tourbound::read_instance(&file).unwrap();
        if solution.exists() {
            let verdict = tourbound::check(&instance, &tourbound::read_solution(solution, &instance).unwrap());
            assert_eq!((verdict.valid, verdict.objective), (true, Some(reference.value)), "{}", reference.file);
        }
        if instance.distances().nodes() <= 40 {
            let result = run(&format!("solve {} {} --format json", file.display(), reference.flags), "").json();
            assert_eq!(["objective", "bound"].map(|key| result[key].as_f64()), [Some(reference.value); 2], "{result}");
        }
    }
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn rho_is_near_the_collector_papers_table_3() {
    for (name, published) in
        [("wi29", 0.227), ("dj38", 0.298), ("qa194", 0.158), ("zi929", 0.124), ("rw1621", 0.005), ("ar9152", 0.057)]
    {
        let report =
            run(&format!("info {} --format json", data::path(&format!("national/{name}.tsp")).display()), "").json();
        assert!((report["rho"].as_f64().unwrap() - published).abs() < 0.01, "{report}");
    }
}

#[test]
#[ignore = "needs TOURBOUND_DATA"]
fn divide_and_conquer_does_as_well_as_in_the_collector_papers_table_2() {
    let file = data::path("national/qa194.tsp");
    let work = |start: usize| {
        run(
            &format!(
                "solve {} --problem collector --start {start} --method divide-and-conquer --format json",
                file.display()
            ),
            "",
        )
        .json()["objective"]
            .as_f64()
            .unwrap()
    };
    assert!(([1, 50, 100, 150].map(work).iter().sum::<f64>() / 4.0 / 6.81e5 - 1.0).abs() < 0.08);
}
