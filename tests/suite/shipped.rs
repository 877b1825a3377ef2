//! The project's own instances have the optima that their page lists.

use crate::support::run;

#[test]
fn every_shipped_instance_has_its_listed_optimum() {
    let page = include_str!("../../instances/README.md");
    let rows: Vec<Vec<&str>> =
        page.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('|').collect()).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let (file, optimum) = (row[1].trim().trim_matches('`'), row[2].trim().parse::<f64>().unwrap());
        for method in ["auto", "milp"] {
            let result = run(&format!("solve instances/{file} --method {method} --format json"), "").json();
            assert_eq!(result["status"], "optimal", "{file}");
            assert!((result["objective"].as_f64().unwrap() - optimum).abs() < 0.05, "{file}: {result}");
        }
    }
}
