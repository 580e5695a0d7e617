//! Joins, cages, sweeps, model files and `inspect`.

mod bad_files;
mod blend_files;
mod blends;
mod cages;
mod curve_joins;
mod differences;
mod files;
mod inspect;
mod joins;
mod reshape;
mod sweeps;
mod triangles;

use proptest::prelude::*;
use serde_json::Value;
use trigsurf::DVec3;
use trigsurf::design::{Continuity, Design};
use trigsurf::io::model;

use crate::support::Scratch;

fn points(count: usize) -> impl Strategy<Value = Vec<DVec3>> {
    let point = prop::array::uniform3(-1.0..1.0).prop_map(DVec3::from_array);
    prop::collection::vec(point, count)
}

/// A join, with the number of derivatives that it binds, its α and its β.
fn continuity() -> impl Strategy<Value = (Continuity, usize, f64, f64)> {
    (0..5usize, 0.2..5.0, -5.0..5.0).prop_map(|(kind, alpha, beta)| {
        [
            (Continuity::C0, 0, 1.0, 0.0),
            (Continuity::C1, 1, 1.0, 0.0),
            (Continuity::C2, 2, 1.0, 0.0),
            (Continuity::G1 { alpha }, 1, alpha, 0.0),
            (Continuity::G2 { alpha, beta }, 2, alpha, beta),
        ][kind]
    })
}

/// Checks the definition of a join on the position and two derivatives of each side.
#[track_caller]
fn assert_continues(p: [DVec3; 3], q: [DVec3; 3], (order, alpha, beta): (usize, f64, f64)) {
    let expected = [p[0], alpha * p[1], alpha * alpha * p[2] + beta * p[1]];
    for n in 0..=order {
        assert!(q[n].distance(expected[n]) < 1e-10, "derivative {n}: {} for {}", q[n], expected[n]);
    }
}

/// What `inspect` measures on the plain patches of `design`.
fn inspected(design: &Design) -> Value {
    let scratch = Scratch::new();
    model::write(scratch.path("plain.json"), &design.build().unwrap().into()).unwrap();
    scratch.json(&["inspect", "plain.json"])
}

#[track_caller]
fn assert_refused(design: &Design, words: &[&str]) {
    let message = design.build().unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}
