//! The quality of traced outlines, measured apart from the tracer's own figures.

use std::f64::consts::TAU;

use kurbo::{BezPath, ParamCurve, ParamCurveNearest, Point, Shape};
use proptest::prelude::*;
use trigsurf::DVec2;
use trigsurf::io::model;
use trigsurf::outline::{Contour, TraceOptions, Traced, trace};

use super::{grid, words};
use crate::support::{Scratch, data, seeded};

pub fn svg_path(scratch: &Scratch, name: &str) -> BezPath {
    let svg = String::from_utf8(scratch.read(name)).unwrap();
    assert!(!svg.contains("transform"));
    let paths = svg.split(" d=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    BezPath::from_svg(&paths.collect::<String>()).unwrap()
}

pub fn distance(path: &BezPath, point: Point) -> f64 {
    let squares = path.segments().map(|segment| segment.nearest(point, 1e-6).distance_sq);
    squares.fold(f64::MAX, f64::min).sqrt()
}

fn edge_midpoints(picture: &image::GrayImage) -> Vec<Point> {
    let mut midpoints = Vec::new();
    for (x, y, pixel) in picture.enumerate_pixels() {
        for (dx, dy) in [(1, 0), (0, 1)] {
            if picture.get_pixel_checked(x + dx, y + dy).is_some_and(|other| other != pixel) {
                let [x, y] = [2 * x + 1 + dx, 2 * y + 1 + dy].map(|twice| f64::from(twice) / 2.0);
                midpoints.push(Point::new(x, y));
            }
        }
    }
    midpoints
}

#[test]
fn letters_take_few_segments_and_lie_within_a_pixel() {
    let scratch = Scratch::new();
    for (name, contours, corners) in [("epsilon", 1, 7), ("delta", 2, 4), ("ain", 1, 7)] {
        let file = data(&format!("glyphs/{name}.png"));
        let report = scratch.json(&["trace", &file, "-o", "out.svg", "--tolerance", "1"]);
        assert!(report["segments"].as_u64().unwrap() <= 24);
        assert!(report["contours"] == contours && report["corners"] == corners, "{report}");
        let (path, picture) =
            (svg_path(&scratch, "out.svg"), image::open(file).unwrap().into_luma8());
        let errors: Vec<_> = edge_midpoints(&picture).iter().map(|&p| distance(&path, p)).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        let largest = errors.iter().copied().fold(0.0, f64::max);
        assert!(largest <= 1.0 && mean <= 0.3, "{name}: {largest}, {mean}");
        assert_eq!(report["points"], errors.len());
        assert!((report["mean_error"].as_f64().unwrap() - mean).abs() < 0.01);
        assert!((report["max_error"].as_f64().unwrap() - largest).abs() < 0.05);
        let ink = picture.pixels().filter(|pixel| pixel[0] == 0).count();
        assert!((path.area() / ink as f64 - 1.0).abs() < 0.002, "holes must wind the other way");
    }
}

#[test]
fn the_svg_stays_within_a_twentieth_of_a_pixel_both_ways() {
    let (scratch, file) = (Scratch::new(), data("glyphs/delta.png"));
    for tolerance in ["1", "8"] {
        for output in ["out.svg", "out.json"] {
            scratch.json(&["trace", &file, "-o", output, "--tolerance", tolerance]);
        }
        let (path, mut polyline) = (svg_path(&scratch, "out.svg"), BezPath::new());
        let curves = model::read(scratch.path("out.json")).unwrap().curves;
        for segment in curves.iter().flat_map(|curve| curve.segments()) {
            let at = |u: f64| Point::new(segment.point(u).x, 800.0 - segment.point(u).y);
            polyline.move_to(at(0.0));
            grid(400).for_each(|u| polyline.line_to(at(u)));
            assert!(grid(100).all(|u| distance(&path, at(u)) < 0.05));
        }
        let mut samples = path.segments().flat_map(|cubic| grid(30).map(move |t| cubic.eval(t)));
        assert!(samples.all(|point| distance(&polyline, point) < 0.05));
    }
}

/// Checks the errors against the curve itself, and the joins away from corners.
fn check(traced: &Traced, tolerance: f64) {
    let segments = traced.curve.segments();
    assert!(traced.largest_error() <= tolerance, "{}", traced.largest_error());
    assert_eq!(traced.ranges.iter().map(|range| range.len()).sum::<usize>(), traced.points.len());
    for (index, (segment, range)) in segments.iter().zip(&traced.ranges).enumerate() {
        let mut polyline = BezPath::new();
        let at = |u: f64| Point::new(segment.point(u).x, segment.point(u).y);
        polyline.move_to(at(0.0));
        grid(200).for_each(|u| polyline.line_to(at(u)));
        for (point, error) in traced.points[range.clone()].iter().zip(&traced.errors[range.clone()])
        {
            let measured = distance(&polyline, Point::new(point.x, point.y));
            assert!(measured <= error + 1e-4 * segment.length() + 1e-9);
        }
        if !traced.corners.contains(&index) && (index > 0 || traced.curve.is_closed()) {
            let before = segments[(index + segments.len() - 1) % segments.len()].evaluate(1.0);
            assert!(before.d1.normalize().distance(segment.evaluate(0.0).d1.normalize()) < 1e-7);
        }
    }
}

fn traced(contours: &[Contour], tolerance: f64) -> Vec<Traced> {
    let mut options = TraceOptions::default();
    options.tolerance = tolerance;
    let all = trace(contours, &options).unwrap();
    all.iter().for_each(|traced| check(traced, tolerance));
    all
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn noise_is_traced_to_any_tolerance(
        ink in prop::collection::vec(any::<bool>(), 144),
        (zoom, tolerance) in (1..4_usize, 0.05..3.0),
    ) {
        let is_ink = |x: usize, y: usize| ink[y / zoom * 12 + x / zoom];
        traced(&Contour::of_bitmap(12 * zoom, 12 * zoom, is_ink), tolerance);
    }

    #[test]
    fn scattered_points_are_traced_open_or_closed(
        points in prop::collection::vec([-50.0..50.0, -50.0..50.0], 3..30),
        (closed, tolerance) in (any::<bool>(), 0.01..20.0),
    ) {
        let points = points.into_iter().map(DVec2::from).collect();
        traced(&[Contour::new(points, closed).unwrap()], tolerance);
    }
}

#[test]
fn a_tilted_square_has_four_corners_and_a_disc_none() {
    for degrees in [0.0, 10.0, 27.0, 45.0_f64] {
        let turn = DVec2::from_angle(degrees.to_radians());
        let from_centre = |x: usize, y: usize| DVec2::new(x as f64, y as f64) - 59.7;
        let is_ink = |x, y| {
            let point = turn.rotate(from_centre(x, y));
            point.abs().max_element() < 40.0 && point.length() > 5.0 + degrees / 2.0
        };
        let [square, disc] = &traced(&Contour::of_bitmap(120, 120, is_ink), 1.0)[..] else {
            panic!("a square with one hole");
        };
        assert_eq!((square.corners.len(), square.ranges.len()), (4, 4), "{degrees}°");
        assert!(
            disc.corners.is_empty() && disc.ranges.len() <= 4,
            "{degrees}°: {:?}",
            disc.corners
        );
    }
}

#[test]
fn sparse_points_give_straight_sides_and_round_arcs() {
    let ring = |count: u32| {
        let points = grid(count).map(|share| 10.0 * DVec2::from_angle(TAU * share));
        traced(&[Contour::new(points.take(count as usize).collect(), true).unwrap()], 0.01)
            .remove(0)
    };
    let (diamond, circle) = (ring(4).curve, ring(16).curve);
    for share in grid(200) {
        assert!((diamond.evaluate(4.0 * share).position.abs().element_sum() - 10.0).abs() < 0.02);
        let t = circle.segments().len() as f64 * share;
        assert!((circle.evaluate(t).position.length() - 10.0).abs() < 0.05);
    }
}

#[test]
fn bases_are_compared_and_a_missed_tolerance_is_status_3() {
    let scratch = Scratch::new();
    scratch.write("in.png", std::fs::read(data("glyphs/ain.png")).unwrap());
    let line = "trace in.png -o out.png --compare --no-split --tolerance 0.6 --json";
    let output = scratch.run(&words(line));
    assert_eq!(output.status.code(), Some(3));
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let [_, munir, majeed, han, usman, bezier] = &report["comparison"].as_array().unwrap()[..]
    else {
        panic!("{report}");
    };
    assert_eq!(munir["total_error"], han["total_error"]);
    for other in [majeed, usman, bezier] {
        assert!(other["segments"] == han["segments"] && other["total_error"] != han["total_error"]);
    }
    let segments = report["per_segment"].as_array().unwrap();
    let bad: u64 = segments.iter().map(|segment| segment["bad_points"].as_u64().unwrap()).sum();
    assert!(bad > 0 && report["bad_points"] == bad && scratch.path("out.png").exists());
}
