//! Curve schemes, interpolation, tracing, spirals and plots.

mod interpolate;
mod papers;
mod plot;
mod schemes;
mod series;
mod spiral;
mod trace;
mod trace_inputs;

use trigsurf::DVec3;

use crate::support::Scratch;

#[track_caller]
fn assert_near(actual: DVec3, expected: DVec3, allowed: f64) {
    assert!(actual.distance(expected) <= allowed, "{actual} is not {expected}");
}

fn planar(points: &[[f64; 2]]) -> Vec<DVec3> {
    points.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)).collect()
}

/// `count` points in space, in no special position.
fn scattered(count: u32) -> Vec<DVec3> {
    let point = |i: f64| DVec3::new(i + (2.0 * i).sin(), (1.7 * i * i).cos(), (0.9 * i).sin());
    (0..count).map(f64::from).map(point).collect()
}

/// `steps` + 1 even values from 0 to 1.
fn grid(steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| f64::from(step) / f64::from(steps))
}

/// The rows under a CSV file's header.
fn rows(scratch: &Scratch, name: &str) -> Vec<Vec<f64>> {
    let text = String::from_utf8(scratch.read(name)).unwrap();
    assert!(text.starts_with("x,y"), "{text}");
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    text.lines().skip(1).map(row).collect()
}

/// A command line, split at its spaces.
fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}
