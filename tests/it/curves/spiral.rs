//! Spirals from a line to a circle.

use trigsurf::DVec2;
use trigsurf::curve::Spiral;

use super::{grid, rows, words};
use crate::support::Scratch;

#[test]
fn every_angle_has_a_spiral_that_is_g2_at_both_ends() {
    for degrees in (1..=89).map(f64::from).chain([0.01, -30.0, 89.9]) {
        let (radius, angle) = (250.0, degrees.to_radians());
        let spiral = Spiral::new(radius, angle).unwrap();
        let [start, end] = [0.0, 1.0].map(|u| spiral.curve().evaluate(u));
        assert_eq!(
            (start.position.length(), start.d1.y, start.signed_curvature()),
            (0.0, 0.0, 0.0)
        );
        assert!((end.d1.truncate().to_angle() - angle).abs() < 1e-9);
        let centre = end.position + radius * radius * end.curvature_vector();
        assert!(centre.truncate().distance(spiral.centre()) < 1e-8 * radius, "{degrees}°");
        let bends = grid(2000).map(|u| spiral.curve().evaluate(u).signed_curvature());
        assert!(bends.map(|bend| bend * angle.signum()).is_sorted_by(|a, b| a < b), "{degrees}°");
    }
}

#[test]
fn the_csv_s_columns_agree_with_its_points() {
    let scratch = Scratch::new();
    let report = scratch.json(&words("spiral --radius 4 --angle 40 -o out.csv --samples 2000"));
    let rows = rows(&scratch, "out.csv");
    assert_eq!(rows.len(), 2000);
    for three in rows.windows(3) {
        let [a, b, c] = [0, 1, 2].map(|i| DVec2::from_slice(&three[i]));
        let bend = 2.0 * (b - a).perp_dot(c - b) / (a.distance(b) * b.distance(c) * a.distance(c));
        assert!((three[1][2] - three[0][2] - a.distance(b)).abs() < 1e-8);
        assert!((three[1][3] - (c - a).to_angle().to_degrees()).abs() < 1e-3);
        assert!((three[1][4] - bend).abs() < 1e-5);
    }
    assert_eq!(report["length"], rows[1999][2]);
    assert!((rows[1999][4] - 0.25).abs() < 1e-12);
}

#[test]
fn it_says_when_there_is_none() {
    let scratch = Scratch::new();
    for angle in ["0", "90", "-120", "nan"] {
        let line = format!("spiral --radius 1 --angle {angle} -o out.csv");
        scratch.fails(&words(&line), &["no spiral exists", "90°"]);
    }
    for radius in ["0", "-1", "inf"] {
        let line = format!("spiral --radius {radius} --angle 30 -o out.csv");
        scratch.fails(&words(&line), &["radius"]);
    }
}
