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

/// The optimum, and the warnings.
#[track_caller]
fn solved(flags: &str, text: &str) -> (f64, String) {
    let run = run(&format!("solve - --format json {flags}"), text);
    (run.json()["objective"].as_f64().unwrap(), run.err.lines().filter(|line| line.starts_with("warning")).collect())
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
        clean.lines().map(|line| format!(",,{line}\n")).collect(),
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
        ("5,1,2\n9,3,4\n7,5,6\n2,2,2", "role with --columns"),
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
        ("nan,10,15,20\n10,nan,nan,25\n15,35,nan,30\n20,25,30,nan", "line 2: the distance from 1 to 2 is `nan`"),
        ("x,1,2,3\n1,x,5,7\n2,5,x,4\n3,7,4,x", "--table labelled-matrix"),
        ("0,1\n10,10\n10,20\n20,20", "--columns x=0,y=1"),
        ("from,to,km\na,b,5\nb,c,7", "--columns length=HEADING"),
        ("from,to,time\na,b,0:15\nb,c,?\nc,d,?", "--columns length=HEADING"),
        (",V1,V2\n1,0,5\n2,5,0", "--table sites or --table labelled-matrix"),
        (",V1,V2,V3\n1,0,10,15\n2,10,0,35\n3,15,35,0\n4,20,25,30", "4 rows and 3 columns do not pair up"),
        (",0,1\n0,99,\n1,10,\n2,75,", "role with --columns"),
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
    for part in ["--problem cvrp has that rule", "--columns service=servce", "read as the latest start"] {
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

#[test]
fn any_placeholder_may_stand_on_the_diagonal() {
    let square = "@,10,15,20\n10,@,35,25\n15,35,@,30\n20,25,30,@";
    let labelled = "@,a,b,c,d\na,@,10,15,20\nb,10,@,35,25\nc,15,35,@,30\nd,20,25,30,@";
    for mark in ["nan", "NaN", "NA", "x", "M", "-", "--", "—", "#N/A", "inf", "self"] {
        for text in [square, &square.replace(',', " "), labelled, "@\n10,@\n15,35,@\n20,25,30,@"] {
            assert_eq!(solved("", &text.replace('@', mark)), (80.0, String::new()), "{mark} in {text}");
        }
    }
    assert_eq!(solved("", &square.replacen('@', "NA", 1).replace('@', "x")).0, 80.0);
}

#[test]
fn what_r_and_pandas_write_is_read() {
    let rows = ["0,10,15,20", "10,0,35,25", "15,35,0,30", "20,25,30,0"];
    for (header, side, second_label) in [
        (r#""","V1","V2","V3","V4""#, r#""1","2","3","4""#, "2"),
        (r#""V1","V2","V3","V4""#, r#""1","2","3","4""#, "2"),
        (r#""","X1","X2","X3","X4""#, "1,2,3,4", "2"),
        ("", r#""1","2","3","4""#, "2"),
        (r#""a","b","c","d""#, "1,2,3,4", "b"),
        (r#""",0,1,2,3"#, "a,b,c,d", "b"),
        (r#""a","New.York","c","d""#, r#""a","New York","c","d""#, "New York"),
    ] {
        let body: Vec<String> = side.split(',').zip(rows).map(|(label, row)| format!("{label},{row}")).collect();
        let text = format!("{header}\n{}", body.join("\n"));
        for text in [text.replace(',', " "), text] {
            assert_eq!(solved("", &text), (80.0, String::new()), "{text}");
            assert_eq!(read("", &text)["labels"][1], second_label, "{text}");
        }
    }
    for text in [
        ",0,1\n0,0,0\n1,3,0\n2,3,4",
        ",0,1\n7,0,0\n2,3,0\n5,3,4",
        "V1,V2\n0,0\n3,0\n3,4",
        "\"\",\"V1\",\"V2\"\n\"1\",0,0\n\"2\",3,0\n\"3\",3,4",
        "\"V1\" \"V2\"\n\"1\" 0 0\n\"2\" 3 0\n\"3\" 3 4",
        "Unnamed: 0,0,1\n0,0,0\n1,3,0\n2,3,4",
        "No.\tx-Coor\ty-Coor\n0\t0\t0\n1\t3\t0\n2\t3\t4",
    ] {
        assert_eq!(solved("", text), (12.0, String::new()), "{text}");
    }
    for text in ["\"x\" \"y\"\n\"1\" 0 0\n\"2\" 3 4", "\"name\" \"x\" \"y\"\n\"1\" \"a b\" 0 0\n\"2\" \"c\" 3 4"] {
        let (optimum, warnings) = solved("", text);
        assert_eq!((optimum, warnings.contains("begin with their names")), (10.0, true), "{text}");
    }
    assert_eq!(solved("--columns=-,x,y,-", ",0,1,2\n0,0,0,9\n1,3,0,9\n2,3,4,9\n3,0,4,9").0, 14.0);
    assert_eq!(solved("--columns x=0,y=1", "0,1\n10,10\n10,20\n20,20\n20,10").0, 40.0);
}

#[test]
fn edges_are_roads_or_pairs() {
    let all = "from,to,distance\nA,B,1\nA,C,1\nA,D,1\nB,C,10\nB,D,10\nC,D,10";
    let ordered = "origin,destination,distance\nA,A,NA\nA,B,1\nB,A,2\nA,C,3\nC,A,4\nB,C,50\nC,B,60";
    for (flags, text, optimum, warning) in [
        ("", all, 6.0, "--table pairs"),
        ("--table roads", all, 6.0, ""),
        ("--table pairs", all, 22.0, ""),
        ("--table pairs", all.split_once('\n').unwrap().1, 22.0, ""),
        ("--table pairs", &all.replace("A,B,1\n", ""), 22.0, "forbidden: 2, such as A to B"),
        ("", ordered, 55.0, ""),
        ("--table roads", ordered, 10.0, ""),
        ("", "from,to,distance\nA,B,1\nB,A,2\nA,C,3\nC,A,4\nB,C,5\nC,B,6", 10.0, ""),
        ("", "source,target\na,b\nb,c\nc,d", 6.0, ""),
        ("--columns from,to", "a,b\nb,c\nc,d", 6.0, ""),
        ("--table roads", "1 2\n2 3\n3 4", 6.0, ""),
        ("--columns from,to,-", "from,to,km\na,b,5\nb,c,7", 4.0, "passed over as a title"),
    ] {
        let (found, warnings) = solved(flags, text);
        assert_eq!((found, warnings.is_empty()), (optimum, warning.is_empty()), "{flags} {text}: {warnings}");
        assert!(warnings.contains(warning), "{warnings}");
    }
    run("info - --table pairs", "from,to,length\na,b,1\na,b,2")
        .assert_refuses("line 3: a to b already has the length 1");
}

#[test]
fn what_could_be_data_or_could_be_meant_otherwise_gets_a_warning() {
    let degrees = "X,Y\n-73.0248,45.0168\n-73.0121,45.0026\n-73.0489,45.0191";
    for (flags, text, warning) in [
        ("", degrees, "--columns lon=x,lat=y"),
        ("--metric haversine", degrees, "x is read as the latitude"),
        ("--problem op --limit 9", "x,y,value\n0,0,0\n1,1,5", "--columns score=value"),
        ("--problem op --limit 9", "x,y,demand\n0,0,0\n1,1,5", "`demand` is passed over, as the problem is op"),
        ("", "from,to,distance,cost\na,b,1,9", "the column `cost`"),
        ("", "capacity,12\nname,x,y\na,0,0\nb,1,1", "line 1: `capacity, 12` is passed over"),
        ("", "0 1\n10 10\n10 20\n20 20", "if it is a header, say --columns x=0,y=1"),
        ("--columns x,y,-", "0,1,2\n5,5,5\n7,7,7", "if it is a header, say --columns x=0,y=1"),
        ("--columns x,y,score --problem op --limit 9", "9,1\n0,0,0\n5,0,7", "line 1 has 2 cells and most rows 3"),
        ("--problem op --limit 9", "x,y,type\n0,0,shop\n1,1,Depot", "line 3 says `depot`"),
        ("", "from,to\nmill,inn\ninn,Mill", "`mill` and `Mill` are read as two nodes"),
        ("", "1 2\n2 3\n3 1", "--table roads"),
        ("", "NA,10,15,20\n10,0,35,25\n15,35,0,30\n20,25,30,0", "say --table matrix"),
    ] {
        let warnings = solved(flags, text).1;
        assert!(warnings.contains(warning), "{text}: {warnings}");
    }
    for (flags, text) in [
        ("--columns lon=x,lat=y", degrees),
        ("--metric euclidean", degrees),
        ("", "x,y\n0.5123,0.6123\n0.7123,0.9123\n0.8123,0.5523"),
        ("", ",name,x,y,note\n0,a,1,2,first\n1,b,3,4,"),
    ] {
        assert_eq!(solved(flags, text).1, "", "{text}");
    }
}

#[test]
fn no_flag_is_advised_for_a_table_that_none_would_mend() {
    for text in [
        "0,10,15,20\n10,0,35,25\n15,35,0,30",
        "5\n7,4\n3,2,1\n9,8,6,2",
        ",A,B,Total\nA,0,1,1\nB,1,0,1\nTotal,1,1,2",
        "9,2\n5,5,0\n7,1,0\n3,3,8\n4,9,9",
    ] {
        let refusal = run("info -", text);
        assert!(refusal.code == 2 && !refusal.err.contains("--"), "{text}: {}", refusal.err);
    }
}
