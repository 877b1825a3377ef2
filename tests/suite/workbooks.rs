//! Workbooks are read wherever an instance is, and studies take the flags for tables.
//!
//! Each of `tests/workbooks/sheets.*` has a cover, `Notes`; `Sites`, a rectangle of 1.125 by 2; and from the cell B2,
//! a `Matrix` whose best tour is 80. The .xlsx also has a sheet for each awkward kind of cell.

use crate::support::*;

fn solve_sheet(file: &str, flags: &str) -> Run {
    run(&format!("solve tests/workbooks/{file} {flags}"), "")
}

#[test]
fn each_kind_of_workbook_is_read_and_a_sheet_can_be_chosen() {
    for file in ["sheets.xlsx", "sheets.ods", "sheets.xls"] {
        let first = solve_sheet(file, "");
        assert!(first.out.starts_with("optimal 6.25\n"), "{file}: {}{}", first.out, first.err);
        assert!(first.err.contains("the sheet `Sites` is read, and not `Notes`, `Matrix`"), "{}", first.err);
        for sheet in ["matrix", "3"] {
            let chosen = solve_sheet(file, &format!("--sheet {sheet}"));
            assert_eq!(
                (chosen.out.lines().next(), chosen.err.contains("warning")),
                (Some("optimal 80"), false),
                "{file}"
            );
        }
        solve_sheet(file, "--sheet 0").assert_refuses("the sheets are 1 `Notes`, 2 `Sites`, 3 `Matrix`");
    }
    run("solve instances/shops.csv --sheet 1", "").assert_refuses("--sheet is for a workbook");
}

#[test]
fn a_workbook_is_known_by_its_content() {
    let (path, bytes) = ("tests/workbooks/sites.xlsx", std::fs::read("tests/workbooks/sites.xlsx").unwrap());
    let piped = finish(&mut command("solve - --format json"), &bytes).json()["objective"].as_f64();
    for objective in [piped, solve(&tourbound::read_instance(path).unwrap(), "auto").objective] {
        assert!((objective.unwrap() - 9096.2219).abs() < 1e-4);
    }
    finish(&mut command("solve -"), &bytes[..bytes.len() / 2]).assert_refuses("damaged");
}

#[test]
fn a_cell_is_a_number_only_if_it_is_one() {
    for (sheet, cause) in [
        ("Date", "line 3: `x` is `2024-05-01`"),
        ("Formula", "line 3: `x` is the formula `=A2+1`"),
        ("Text", "line 4: `1,250` is 1250 with a decimal point"),
        ("Stray", "line 1048576: `x` is empty"),
    ] {
        solve_sheet("sheets.xlsx", &format!("--sheet {sheet}")).assert_refuses(cause);
    }
    for (flags, first_line) in [("Text --decimal comma", "optimal 2.5"), ("Pasted", "optimal 5")] {
        assert_eq!(solve_sheet("sheets.xlsx", &format!("--sheet {flags}")).out.lines().next(), Some(first_line));
    }
}

#[test]
fn a_study_takes_the_flags_for_tables() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::copy("tests/workbooks/sheets.ods", folder.path().join("book.ods")).unwrap();
    write("pairs.txt", "1,000:A:B\n1,000:A:C\n7,000:B:C\n");
    let study = |settings: &str| {
        write("s.toml", &format!("methods = ['auto']\n[[instances]]\n{settings}\n"));
        shell("tourbound study s.toml -o out", folder.path())
    };
    let pairs =
        "files = 'pairs.txt'\ntable = 'pairs'\ncolumns = ['length', 'from', 'to']\ndelimiter = ':'\ndecimal = 'comma'";
    let done = study(&format!("{pairs}\n[[instances]]\nfiles = 'book.ods'\nsheet = ['Sites', 3]"));
    assert_eq!(done.code, 0, "{}", done.err);
    let mut results = csv::Reader::from_path(folder.path().join("out/results.csv")).unwrap();
    let column = results.headers().unwrap().iter().position(|heading| heading == "objective").unwrap();
    let objectives: Vec<f64> = results.records().map(|row| row.unwrap()[column].parse().unwrap()).collect();
    assert_eq!(objectives, [9.0, 6.25, 80.0]);
    study("files = 'pairs.txt'\ntable = 'pair'").assert_refuses("did you mean `pairs`?");
    study("nodes = 5\nsheet = 1").assert_refuses("`sheet` is for `files`");
}
