//! `trigsurf interpolate`: its files, flags and errors.

use serde_json::json;
use trigsurf::io::model;

use super::{rows, words};
use crate::support::{Scratch, data};

#[test]
fn the_thesis_s_data_stay_positive_and_are_among_the_rows() {
    let scratch = Scratch::new();
    for name in ["positive.csv", "near_zero.csv"] {
        let text = std::fs::read_to_string(data(&format!("series/{name}"))).unwrap();
        scratch.write("in.csv", text.replace("x,f", "x,y"));
        for continuity in ["c1", "c2", "g1", "g2"] {
            let line = "interpolate in.csv -o out.csv --keep positive --samples 1000 --continuity";
            let report = scratch.json(&words(&format!("{line} {continuity}")));
            assert_eq!(report["broken_knots"], json!([]));
            let samples = rows(&scratch, "out.csv");
            assert_eq!(samples.len(), 1000);
            assert!(samples.windows(2).all(|pair| pair[0][0] < pair[1][0] && pair[0][1] > 0.0));
            for point in rows(&scratch, "in.csv") {
                assert!(samples.iter().any(|row| row[..2] == point[..]), "{point:?}");
            }
        }
    }
}

#[test]
fn samples_count_rows_however_the_knots_crowd() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "0,1\n0.001,2\n0.002,1\n99.999,4\n100,3\n");
    for count in [2, 4, 5, 6, 37] {
        scratch.json(&words(&format!("interpolate in.csv -o out.csv --samples {count}")));
        let x: Vec<f64> = rows(&scratch, "out.csv").iter().map(|row| row[0]).collect();
        assert_eq!((x.len(), x[0], x[count - 1]), (count, 0.0, 100.0));
        assert!(x.is_sorted_by(|a, b| a < b));
        assert_eq!(x.contains(&0.002), count >= 5);
    }
}

#[test]
fn rows_are_sorted_with_their_parameters() {
    let scratch = Scratch::new();
    let table =
        "i;x_i;f_i;m_i;n_i\n3;3;5;0,5;3\n1;1;3;1;0,1\n5;5;1;-;-\n2;2;6;0,6;2\n4;4;8;-1;1,5\n";
    scratch.write("table.csv", table);
    let report = scratch.json(&words("interpolate table.csv -o out.json --continuity g1"));
    let given = [(1.0, 0.1), (0.6, 2.0), (0.5, 3.0), (-1.0, 1.5)];
    for (index, (m, alpha)) in given.into_iter().enumerate() {
        let interval = &report["intervals"][index];
        assert_eq!((&interval["from"], &interval["m"]), (&json!(index as f64 + 1.0), &json!(m)));
        assert!((interval["alpha"].as_f64().unwrap() - alpha).abs() < 1e-12, "{interval}");
    }
    let curve = model::read(scratch.path("out.json")).unwrap().curves.remove(0);
    assert_eq!(curve.evaluate(3.0).position.truncate().to_array(), [4.0, 8.0]);
}

#[test]
fn columns_are_chosen_by_name_or_number() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "site,Rain (mm),day\n7,5,1\n7,9,2\n");
    scratch.json(&words("interpolate in.csv -o out.csv --x 3 --y Rain --samples 2"));
    let samples = rows(&scratch, "out.csv");
    assert_eq!([&samples[0][..2], &samples[1][..2]], [[1.0, 5.0], [2.0, 9.0]]);
    scratch.fails(&words("interpolate in.csv -o out.csv --y snow"), &["in.csv", "snow"]);
}

#[test]
fn lost_continuity_is_a_warning_that_names_the_knots() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "x,y\n0,0\n1.5,0\n2.5,1\n4,1\n");
    let output =
        scratch.run(&words("interpolate in.csv -o out.svg --continuity c2 --keep monotone"));
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("only C¹ at x = 1.5, 2.5"));
}

#[test]
fn bad_data_is_named_and_nothing_is_written() {
    let scratch = Scratch::new();
    let cases = [
        ("x,y\n2,1\n1,1\n2,3\n", "g2", &["line 4", "x = 2", "line 2"][..]),
        ("x,y\n0,1\n-0,2\n", "g2", &["repeated"]),
        ("x,y\n1,1\n2,-0.5\n", "c1 --keep positive", &["line 3", "-0.5", "negative"]),
        ("x,y\n1,1\n2,oops\n3,1\n", "g2", &["line 3", "oops"]),
        ("x,y\n1,1\n2,nan\n3,1\n", "g2", &["line 3"]),
        ("x,y\n1,1\n", "g2", &["2 points or more"]),
        ("1\n2\n3\n", "g2", &["two columns"]),
        ("1,1\n2,1e200\n", "g2", &["1e100"]),
        ("1,1\n2,2\n3,1\n", "g2 --m 0,0,0", &["3 values of m"]),
        ("1,1\n2,2\n3,1\n", "g2 --m 0,-2", &["interval 2", "m = -2"]),
        ("1,1\n2,2\n3,1\n", "g1 --alpha 0", &["α = 0"]),
        ("1,1\n2,2\n3,1\n", "c2 --beta 1", &["β applies only"]),
        ("1,1\n2,2\n3,1\n", "c2 --m -1", &["raise m"]),
    ];
    for (table, flags, cause) in cases {
        scratch.write("in.csv", table);
        let line = format!("interpolate in.csv -o out.csv --continuity {flags}");
        scratch.fails(&words(&line), &[&["in.csv"], cause].concat());
    }
    scratch.fails(&words("interpolate in.csv -o out.obj"), &["out.obj", ".csv"]);
    scratch.fails(&words("interpolate in.csv -o ./in.csv"), &["replace the input"]);
    assert!(!scratch.path("out.csv").exists());
}
