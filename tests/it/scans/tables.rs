//! Rows of numbers, as scanners and spreadsheets save them.

use serde_json::json;
use trigsurf::DVec3;

use super::files::*;
use super::*;

const ROWS: &str = "0.5 0 0\n2.5 0 0\n0.5 3 0\n0.5 0 -4.25\n";

#[track_caller]
fn assert_clean(contents: impl AsRef<[u8]>) {
    let scratch = Scratch::new();
    scratch.write("a.CSV", &contents);
    let found = scratch.json(&["inspect", "a.CSV"]);
    let expected = [json!("cloud"), json!(4), json!([[0.5, 0.0, -4.25], [2.5, 3.0, 0.0]])];
    let found = ["kind", "vertices", "bounds"].map(|field| found[field].clone());
    assert_eq!(found, expected, "{}", contents.as_ref().escape_ascii());
}

fn each_row(edit: impl Fn(usize, Vec<&str>) -> String) -> String {
    ROWS.lines().enumerate().map(|(at, row)| edit(at, row.split(' ').collect()) + "\n").collect()
}

#[test]
fn any_encoding_separator_and_decimal_mark() {
    saved_forms(ROWS).iter().for_each(assert_clean);
    for separator in [",", ", ", ";", "\t", "   ", " | ", "\u{A0}"] {
        assert_clean(format!("x y z\n{ROWS}").replace(' ', separator));
    }
    for separator in [";", "; ", "\t", " "] {
        assert_clean(ROWS.replace('.', ",").replace(' ', separator));
    }
    assert_clean(each_row(|_, cells| format!("\"{}\"", cells.join("\",\"").replace('.', ","))));
    assert_clean(ROWS.replace("-4.25", "\u{2212}0.425D1"));
}

#[test]
fn titles_headers_blank_rows_and_extra_columns() {
    let commas = ROWS.replace(' ', ",");
    assert_clean(format!("Scan 7 of 12\nPoints,4\n\nX (mm),Y (mm),Z (mm)\nmm,mm,mm\n{commas},,\n"));
    assert_clean(format!("sep=,\n```\n{}```\n", commas.replace('\n', ",\n\n")));
    assert_clean(format!(
        "//Z;Id;X;Y\n{}",
        each_row(|at, c| format!("{};{at};{};{}", c[2], c[0], c[1]))
    ));
    assert_clean(format!(
        "name,x,y,z\n{}",
        each_row(|at, c| format!("\"p, {at}\",{}", c.join(",")))
    ));
    assert_clean(each_row(|at, c| format!("P{at} {} 255 0 0 # seen", c.join(" "))));
    assert_clean(each_row(|at, c| format!("{at},{}", c.join(","))));
    assert_clean(format!("1\n{}", ROWS.replacen('\n', "\n3\n", 1)));
    assert_clean(format!("{ROWS}nan nan nan\n"));
}

#[test]
fn what_is_ambiguous_or_damaged_is_named() {
    let refused = |text: String, words: &[&str]| assert_refused(scan("a.csv", text), words);
    refused("x,y,z\n0,5,1,5,2,5\n1,5,1,5,2,5\n".into(), &["line 1", "decimal commas"]);
    refused("1.5;2;3\n1,234;2;3\n".into(), &["line 2", "thousands"]);
    refused("950\t2\t3\n1,234\t2\t3\n".into(), &["line 2", "thousands"]);
    refused(ROWS.replace("0.5 3 0", "0,5,3,0").replace(' ', ","), &["line 3", "4 values"]);
    refused(ROWS.replace("0.5 3 0", "0.5 3"), &["line 3", "2 values"]);
    refused(
        ROWS.replace("2.5 0 0", "2.5,,0").replace(' ', ","),
        &["line 2", "column 2", "missing"],
    );
    refused(ROWS.replace("0.5 0 0", "0.5 n/a 0"), &["line 1", "n/a"]);
    refused(ROWS.replace("2.5", "#N/A"), &["line 2", "#N/A"]);
    refused(ROWS.replace("2.5", "nan"), &["line 2", "finite"]);
    refused(format!("5\n{ROWS}"), &["line 1", "claims 5"]);
    refused("1.200,5;2;3\n1.300;2;3\n".into(), &["line 2", "thousands"]);
    refused("1,200,00.5\t2\t3\t9\n1,300.5\t2\t3\t9\n".into(), &["line 1", "thousands"]);
    refused("x,y,w\n1,2,3\n".into(), &["no z column"]);
    refused("1,2\n3,4\n".into(), &["three columns"]);
    refused("id,x,y,z\n1,2,3,4\n2,3,4,5\nTotal,5,7,9\n".into(), &["Total", "remove"]);
    refused("x,y,z\n".into(), &["no rows"]);
}

/// The point (10.5, 20.5, 30.5) and seven more, under `header`. Each letter of `layout` is a column:
/// x, y or z; `i`, a number with gaps; or `w`, some other quantity.
fn table(header: &str, layout: &str) -> String {
    let cell = |row: usize, kind| match "xyz".find(kind) {
        Some(axis) => (10.5 + 10.0 * axis as f64 + (row * row % 5) as f64).to_string(),
        None if kind == 'i' => (100 + row * row).to_string(),
        None => format!("{}.25", 7 * row % 4 + 2),
    };
    let row = |row| Vec::from_iter(layout.chars().map(|kind| cell(row, kind))).join(",") + "\n";
    format!("{header}\n{}", (0..8).map(row).collect::<String>())
}

#[test]
fn columns_are_known_by_the_names_that_tools_give_them() {
    let sure = [
        ("Pt,N,E,Z,Desc", "iyxz"),
        ("Point No.,Northing (ft),Easting (ft),Ortho Height (ft)", "iyxz"),
        ("FID,POINT_Y,POINT_X,POINT_Z,POINT_M", "iyxzw"),
        ("OBJECTID,ycoord,xcoord,RASTERVALU", "iyxz"),
        ("Nr,Hochwert,Rechtswert,Höhe", "iyxz"),
        ("UTM32_N,UTM32_E,Elevation_m", "yxz"),
        (r#""RTData","Points:0","Points:1","Points:2""#, "wxyz"),
        ("Unnamed: 0,PosZ,PosY,PosX", "izyx"),
        (",P[2],P[1],P[0]", "izyx"),
        (",0,1,2", "ixyz"),
        ("label,s,a,r", "izyx"),
    ];
    let guessed = [
        ("Northing,Easting,Foo", "yxz", r#""Easting", "Northing", "Foo""#),
        ("t,tip_z,tip_y,tip_x", "wzyx", r#""tip_x", "tip_y", "tip_z""#),
        ("id,a,b,c", "ixyz", r#""a", "b", "c""#),
        ("", "ixyz", "columns 2, 3, 4"),
        ("", "xyzw", "columns 1, 2, 3"),
    ];
    for (header, layout, taken) in
        sure.map(|(header, layout)| (header, layout, "")).into_iter().chain(guessed)
    {
        let found = scan("a.csv", table(header, layout))
            .unwrap_or_else(|error| panic!("{header}: {error}"));
        assert_eq!(found.bounds().min, DVec3::new(10.5, 20.5, 30.5), "{header}");
        let notes = found.notes().concat();
        assert!(
            notes.contains(taken) && (notes.is_empty() || !taken.is_empty() || header == ",0,1,2"),
            "{header}: {notes}"
        );
    }
    let frame = |header| scan("a.csv", table(header, "xyz")).unwrap().frame().to_string();
    assert_eq!(
        ["X (mm),Y (mm),Z (mm)", "E,N,H\nft,ft,ft", "l,p,s", "lon,lat,alt"].map(frame),
        ["mm", "ft, z up", "LPS, z up", "m, z up"]
    );
}

#[test]
fn columns_that_could_be_read_two_ways_must_be_named() {
    let cases = [
        ("a_x,a_y,a_z,b_x,b_y,b_z", "wwwxyz", "b_x,b_y,b_z"),
        ("Easting,Northing,Top,Base", "xywz", "easting,northing,Base"),
        ("x,y,z,z", "xywz", "1,2,4"),
        ("", "iixyz", "3,4,5"),
    ];
    let scratch = Scratch::new();
    for (header, layout, columns) in cases {
        // Out of order, so that no column counts the rows.
        scratch.write("a.csv", table(header, layout).replace("\n104", "\n7"));
        scratch.fails(&["inspect", "a.csv"], &["--columns"]);
        assert_eq!(
            scratch.json(&["inspect", "a.csv", "--columns", columns])["bounds"][0],
            json!([10.5, 20.5, 30.5])
        );
    }
    scratch.fails(&["inspect", "a.csv", "--columns", "1,2,9"], &["\"9\"", "1, 2, 3, 4, 5"]);
}

#[test]
fn a_matrix_of_heights_may_have_axes_and_gaps() {
    let row =
        |y: i32| (0..7).fold(format!("\n{}", 50 - 5 * y), |row, x| format!("{row},{}", x * x + y));
    let text = format!(",10,12,14,16,18,20,22{}", (0..5).map(row).collect::<String>())
        .replace(",18,27", ",,27");
    let mesh = surface("a.csv", format!("A title,,,,,,,\n{text}")).mesh;
    assert_eq!(mesh.vertices.len(), 34);
    assert!(mesh.vertices.contains(&DVec3::new(22.0, 30.0, 40.0)), "{mesh:?}");
}

#[test]
fn las_keeps_survey_coordinates() {
    let offset = DVec3::new(665_000.0, 5_648_000.0, 200.0);
    let points = [DVec3::new(-0.001, 2.0, 3.0), DVec3::new(4.0, 5.003, -6.0)];
    for minor in [2, 4] {
        let bounds = scan("a.las", las(minor, &points, offset)).unwrap().bounds();
        assert!((bounds.min - offset).abs_diff_eq(DVec3::new(-0.001, 2.0, -6.0), 1e-8));
        assert!((bounds.max - offset).abs_diff_eq(DVec3::new(4.0, 5.003, 3.0), 1e-8));
    }
    let mut laz = las(2, &points, offset);
    laz[104] |= 0x80;
    assert_refused(scan("a.laz", laz), &["LAZ", "LASzip record"]);
}

#[test]
fn a_quoted_cell_may_hold_line_breaks_and_a_lone_quote_is_a_letter() {
    let scratch = Scratch::new();
    for name in ["quoted_newline_first_row.csv", "quoted_newline_refused.csv"] {
        let path = crate::support::data(&format!("misread-2/{name}"));
        assert_eq!(scratch.json(&["interpolate", &path, "-o", "a.csv"])["points"], 4, "{name}");
    }
    let notes = ["\"dry\n\n7|8|9\n# \"\"cold\"\"\"", "5\" pipe", "a \"b", "c\"", "\"\""];
    for separator in [",", ";", "\t"] {
        let row = |(k, note)| format!("{k}.5|{note}|{}|{}\n", k * k, 3 - k);
        let rows = String::from_iter((0..).zip(notes).map(row));
        let text = format!("x|\"field\nnote\"|\"y\n(mm)\"|z\n{rows}").replace('|', separator);
        scratch.write("b.csv", &text);
        let found = scratch.json(&["inspect", "b.csv"]);
        assert_eq!((&found["vertices"], &found["units"]), (&5.into(), &"mm".into()), "{text}");
        assert_bounds(&found, [[0.5, 0.0, -1.0], [4.5, 16.0, 3.0]], 0.0);
        assert_refused(scan("b.csv", text + &"9|a|b|9".replace('|', separator)), &["line 12"]);
    }
}

#[test]
fn numbers_as_a_spreadsheet_displays_them() {
    for text in [
        "x,y,z\n\"1,200.75\",\"4,100,000\",(2.25)\n999.5,\"4,100,002.5\",1\n",
        "x;y;z\n1.200,75;4.100.000;2,25-\n999,5;4.100.002,5;1\n",
        "x;y;z\n1\u{A0}200,75;4 100 000;-2,25\n999,5;4\u{202F}100\u{202F}002,5;1\n",
        "x\ty\tz\n1'200.75\t4'100'000\t-2.25\n999.5\t4'100'002.5\t1\n",
    ] {
        let found = scan("a.csv", text).unwrap().bounds();
        let expected = [[999.5, 4_100_000.0, -2.25], [1200.75, 4_100_002.5, 1.0]];
        assert_eq!([found.min, found.max].map(|corner| corner.to_array()), expected, "{text}");
    }
}

#[test]
fn a_misspelt_structure_gets_a_note() {
    let text = std::fs::read_to_string(crate::support::data("misread/two_structures.csv")).unwrap();
    assert_eq!(scan("a.csv", &text).unwrap().notes(), [""; 0]);
    let notes = scan("a.csv", text.replacen("Body", "BODY", 1)).unwrap().notes().concat();
    assert!(notes.contains("\"BODY\" has only 1 row"), "{notes}");
}
