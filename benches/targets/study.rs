//! Studies at full size.

use std::process::Command;

use crate::harness::{Bench, Suite, measure};

pub const SUITES: &[Suite] = &[("study-table-3.5", table_3_5)];

/// At a quarter of its size too, to show how time and memory grow.
fn table_3_5(bench: &Bench) -> String {
    let plan = include_str!("../../instances/studies/alcock-table-3.5.toml");
    let timings = [250, 1000].map(|count| {
        let file = bench.folder.path().join(format!("{count}.toml"));
        std::fs::write(&file, plan.replace("count = 1000", &format!("count = {count}"))).unwrap();
        let (table, seconds, megabytes) = measure(
            Command::new(env!("CARGO_BIN_EXE_tourbound"))
                .arg("study")
                .arg(&file)
                .arg("-o")
                .arg(file.with_extension("")),
        );
        assert!(table.contains(&format!("{0} of {0} instances proved optimal", 16 * count)), "{table}");
        println!("{table}");
        format!("{} instances in {seconds:.0} s and {megabytes} MB", 16 * count)
    });
    timings.join("; ")
}
