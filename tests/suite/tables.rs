//! Tables as spreadsheets save them give the instance of the clean file, or an error that names the flag to use.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::*;

const SITES: &str = "name,x,y,demand\nDépôt,0,0,0\nCafé,1.5,4,2\nMill,1200.25,-3,7\nInn,6,8,1\n";
const MATRIX: &str = ",a,b,c,d\na,0,1.5,2,3\nb,1.5,0,4,5\nc,2,4,0,6\nd,3,5,6,0\n";

#[track_caller]
fn read(flags: &str, bytes: impl AsRef<[u8]>) -> Value {
    finish(&mut command(&format!("info - --restate {flags}")), bytes.as_ref()).json()
}

/// The same table, saved in other ways.
fn variants(clean: &str) -> Vec<Vec<u8>> {
    let (header, body) = clean.split_once('\n').unwrap();
    let european = clean.replace(',', ";").replace('.', ",");
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replacen('\n', "\r", 2),
        clean.replace(',', "\t"),
        clean.replace(',', " , "),
        clean.replace(',', "|"),
        clean.replace('\n', "\n\n,,,\n"),
        clean.replace('\n', ",,\n"),
        clean.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
        format!("Deliveries of May,,,\n,,,\n{clean}"),
        format!("{header}\n# checked\n{body}\u{1a}"),
        format!("sep=;\n{european}"),
        european.replace(';', "\t"),
        european.replace("1200,", "1.200,"),
        european,
    ];
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(clean.as_bytes()).unwrap();
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let encoded = [
        packed.finish().unwrap(),
        clean.chars().map(|c| c as u8).collect(),
        wide(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        wide(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        wide(clean, u16::to_le_bytes),
    ];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn every_way_to_save_a_table_gives_the_same_instance() {
    let roads = "from,to,length,oneway\na,b,1.5,\nb,c,2,yes\nc,a,4,no\n";
    for (flags, clean) in [("--problem cvrp --capacity 9", SITES), ("", MATRIX), ("", roads)] {
        let expected = read(flags, clean);
        for variant in variants(clean) {
            assert_eq!(read(flags, &variant), expected, "{}", String::from_utf8_lossy(&variant));
        }
    }
    let sites = read("--problem cvrp --capacity 9", SITES);
    assert_eq!((&sites["labels"][1], sites["coords"][2][0].as_f64()), (&json!("Café"), Some(1200.25)));
    assert_eq!(sites["demands"], json!([0, 2, 7, 1]));
}

#[test]
fn columns_are_found_by_heading_by_shape_or_by_flag() {
    let expected = read("", "x,y\n1,9\n3.5,4\n6,2\n7,7\n")["coords"].clone();
    for (flags, text) in [
        ("", "Note, Y (km) ,X (km)\n\"a, b\",9,1\n,4,3.5\nc,2,6\nd,7,7"),
        ("", "1 9\n3.5   4\n6 2\n7 7"),
        ("", "1 9\n3,5 4\n6 2\n7 7"),
        ("", "# x y\n1e0 9\n3.5 4\n6 2\n7 7"),
        ("", "4\n1 9\n3.5 4\n6 2\n7 7"),
        ("", "Four towns\n1,9\n3.5,4\n6,2\n7,7"),
        ("", "1 1 9\n2 3.5 4\n3 6 2\n4 7 7"),
        ("", "c 1 9\na 3.5 4\nb 6 2\np 7 7"),
        ("--columns y,-,x", "9,0,1\n4,0,3.5\n2,0,6\n7,0,7"),
        ("--columns x,y", "Ost;Nord\n1;9\n3,5;4\n6;2\n7;7"),
        ("--columns x=Ost,y=Nord", "Nord;Ost\n9;1\n4;3,5\n2;6\n7;7"),
        ("--decimal comma", "x;y\n1,000;9\n3,500;4\n6;2\n7;7"),
        ("--columns x=0,y=1", "0,1\n1,9\n3.5,4\n6,2\n7,7"),
        ("--delimiter :", "1:9\n3.5:4\n6:2\n7:7"),
    ] {
        assert_eq!(read(flags, text)["coords"], expected, "{text}");
    }
}

#[test]
fn a_table_poses_each_problem() {
    let table = "Site,Longitude,Latitude,Score,Service,Revisit,Weight,Count,Depot\n\
                 a,2,48,5,1,2,3,2,\nb,3,49,,,,,,x\nc,4,47,7,2,1,1,3,no\n";
    for (flags, field, value) in [
        ("op --limit 9", "scores", json!([5, 0, 7])),
        ("op --limit 9", "depot", json!(1)),
        ("periodic --days 2", "service", json!([1, 0, 2])),
        ("periodic --days 2", "revisit", json!([2, 0, 1])),
        ("mtsp --agents 2", "depots", json!([1, 1])),
        ("collector", "weights", json!([3, 0, 1])),
        ("trips --trip-size 2", "counts", json!([2, 0, 3])),
        ("tsp", "start", json!(1)),
        ("tsp", "metric", json!("haversine")),
    ] {
        assert_eq!(read(&format!("--problem {flags}"), table)[field], value, "{flags}");
    }
    assert_eq!(read("", table)["coords"][0][0].as_f64(), Some(48.0));
}

#[test]
fn a_matrix_may_have_labels_on_either_side_or_only_one_triangle() {
    let expected = read("", MATRIX)["matrix"].clone();
    for text in [
        "0 1.5 2 3\n1.5 0 4 5\n2 4 0 6\n3 5 6 0",
        ",1.5,2,3\n1.5,,4,5\n2,4,,6\n3,5,6,",
        "a,b,c,d\n0,1.5,2,3\n1.5,0,4,5\n2,4,0,6\n3,5,6,0",
        "0,1,2,3\n0,1.5,2,3\n1.5,0,4,5\n2,4,0,6\n3,5,6,0",
        ",0,1,2,3\n0,0,1.5,2,3\n1,1.5,0,4,5\n2,2,4,0,6\n3,3,5,6,0",
        "a,0,1.5,2,3\nb,1.5,0,4,5\nc,2,4,0,6\nd,3,5,6,0",
        "km,y,x,w,z\nw,2,1.5,-,3\nx,4,-,1.5,5\ny,-,4,2,6\nz,6,5,3,-",
        "  a b c d\na 0 1.5 2 3\nb 1.5 0 4 5\nc 2 4 0 6\nd 3 5 6 0",
        "to,A,B,C,D\na,0,1.5,2,3\nb,1.5,0,4,5\nc,2,4,0,6\nd,3,5,6,0",
        "0\n1.5 0\n2 4 0\n3 5 6 0",
        ",a,b,c,d\na,,1.5,2,3\nb,,,4,5\nc,,,,6\nd,,,,",
    ] {
        assert_eq!(read("", text)["matrix"], expected, "{text}");
    }
    assert_eq!(read("", ",a,b\na,0,inf\nb,2,0")["matrix"][0][1], Value::Null);
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_line() {
    for (text, message) in [
        ("x;y\n1,234;5\n2;6", "line 2: `1,234` is 1234 with a decimal point and 1.234 with a decimal comma"),
        ("x;y\n1.234;5\n2;6", "--decimal point"),
        ("x;y\n1.5;5\n\n2,5;6", "line 4: `x` is `2,5`, but the table has decimal points"),
        ("x,y\n1,5,2,5\n3,4", "line 2: the row has 4 fields, and the table 2 columns"),
        ("5,1,2\n9,3,4\n7,5,6\n2,2,2", "--columns name,x,y,demand"),
        ("Ost,Nord\n1,2\n3,4\n5,7", "--columns"),
        ("0,5\n5,0", "--table sites or --table matrix"),
        (",1,2\n1,,5\n2,5,", "--table labelled-matrix"),
        ("x,y,lat,lon\n1,2,3,4", "both x, y and lat, lon"),
        ("x,y,x\n1,2,3", "columns 1 and 3 are both `x`"),
        ("name,x,y\na,1,2\nb,3,4\na,5,6", "line 4: `a` is already on line 2"),
        ("name,x,y\na,1,2\nTotal,,", "line 3: `x` is empty"),
        ("abc,5\n1,2\n3,4", "line 1: `x` is `abc`"),
        ("x,y\n1,NaN", "line 2: `y` is `NaN`, which is not a finite number"),
        ("x,y,note\n1,2,\"open\n3,4,\n5,6,", "line 2: a quote is opened"),
        ("lat,lon\n1,2\n120,40", "line 3: (120, 40) is not a latitude"),
        ("x,y,depot\n1,2,1\n3,4,1", "line 3: this is a second depot"),
        ("x,y\n", "a header and no rows"),
        (",a,b,c\na,0,1,2\nb,,0,3\nc,2,3,0", "line 3: the distance from b to a is empty"),
        (",a,b\na,0,-1\nb,1,0", "line 2: the distance from a to b is negative"),
        (",a,b\na,0,1\nc,1,0", "line 3: no column has this row's label, `c`"),
        ("PK\u{3}\u{4}", "save the sheet as CSV"),
        ("from,to,distance\nA,B,1\nB,A,9", "line 2: A to B is also listed the other way"),
        ("0,1\n3.5,4.2\n1.5,2.5", "--columns x=0,y=1"),
        (",101,102,103\n101,,5,7\n102,5,,4\n103,7,4,", "--table labelled-matrix"),
        ("0,1,2,3\n1,0,5,7\n2,5,0,4\n3,7,4,0", "--table labelled-matrix"),
        ("5\n7,4\n3,2,1\n9,8,6,2", "lacks its diagonal"),
        (",A,B,Total\nA,0,1,1\nB,1,0,1\nTotal,1,1,2", "line 4: the diagonal has `2` here"),
        ("Aachen,1,2\nname,x,y\nParis,5,6\nRome,7,8", "line 1: this row of data stands above the header"),
        ("x\ty\n987\t1.234\n5\t6", "--decimal comma"),
        ("name,x,y,note\nA,0,0,\"rear\nB,1,1,\nC,2,2,\"ok\"\nD,3,3,", "line 2: a quote is opened"),
        ("Dear all", "not an instance"),
    ] {
        run("info -", text).assert_refuses(message);
    }
    run("info - --problem cvrp --capacity 5", "x,y,demand\n0,0,\n1,1,\n").assert_refuses("line 3: `demand` is empty");
    run("info instances/pumps9.json --decimal comma", "").assert_refuses("are for a table");
    assert_eq!(read("--table sites", "0,5\n5,0")["coords"][1][0].as_f64(), Some(5.0));
    assert_eq!(read("--table matrix", "0,5\n7,0")["matrix"][1][0].as_f64(), Some(7.0));
}

#[test]
fn a_column_that_looks_as_if_it_mattered_is_not_passed_over_in_silence() {
    let warnings = run("info -", "x,y,demand,servce,due date\n0,0,0,0,0\n").err;
    for part in ["--problem cvrp uses it", "--columns service=servce", "time windows"] {
        assert!(warnings.contains(part), "{warnings}");
    }
}

#[test]
fn a_doubtful_comment_a_total_or_a_triangle_of_zeros_is_pointed_out() {
    for (text, warning) in [
        ("name,x,y\nA,1,2\n#B,3,4\nC,5,7", "line 3: the row that begins with `#` is read as data"),
        ("A 1 9\n#12 3 4\nC 5 7", "line 2: the row that begins with `#` is passed over"),
        ("name,x,y\nA,1,2\nB,3,4\nTotal:,4,6", "line 4 looks like a row of totals"),
        ("0,5,7\n0,0,4\n0,0,0", "one triangle of the matrix is all 0"),
    ] {
        assert!(run("info -", text).err.contains(warning), "{text}");
    }
}

#[test]
fn tsplib_json_and_toml_survive_the_same_encodings() {
    let saved = |text: &str| -> Vec<u8> {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    for file in ["clusters120.tsp", "bakeries25.vrp", "capitals20.json"] {
        let text = std::fs::read_to_string(format!("instances/{file}")).unwrap();
        assert_eq!(read("", saved(&text)), read("", &text), "{file}");
    }
    let pasted = "DIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n";
    assert_eq!(read("", pasted.replace(' ', "\u{a0}")), read("", pasted));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.toml"), saved("methods = [\"greedy\"]\n[[instances]]\nnodes = 8\n")).unwrap();
    assert_eq!(shell("tourbound study s.toml -o out", folder.path()).code, 0);
}
