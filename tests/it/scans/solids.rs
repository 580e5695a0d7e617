//! Making one solid of a scan, keeping its largest pieces, and the parts that must not be lost.

use std::f64::consts::{PI, TAU};

use super::files::*;
use super::*;
use crate::support::data;

/// A ball of `2 × rings²` quads as OBJ, with relative indices so that several can be joined.
fn ball(centre: DVec3, radius: f64, rings: i32) -> String {
    let (around, mut text) = (2 * rings, String::new());
    for (i, j) in (0..=rings).flat_map(|i| (0..around).map(move |j| (i, j))) {
        let (tilt, turn) =
            (PI * f64::from(i) / f64::from(rings), TAU * f64::from(j) / f64::from(around));
        let width = if i % rings == 0 { 0.0 } else { tilt.sin() };
        let p = centre + radius * DVec3::new(width * turn.cos(), width * turn.sin(), tilt.cos());
        text += &format!("v {} {} {}\n", p.x, p.y, p.z);
    }
    for (i, j) in (0..rings).flat_map(|i| (0..around).map(move |j| (i, j))) {
        let index = |i: i32, j: i32| i * around + j % around - (rings + 1) * around;
        text += &format!(
            "f {} {} {} {}\n",
            index(i, j),
            index(i + 1, j),
            index(i + 1, j + 1),
            index(i, j + 1)
        );
    }
    text
}

fn shaped(
    name: &str,
    contents: impl AsRef<[u8]>,
    solid: Option<f64>,
    largest: Option<usize>,
) -> Result<Surface> {
    let mut options = ReadOptions::default();
    (options.solid, options.largest) = (solid, largest);
    read_with(name, contents, &options)?.surface()
}

#[test]
fn overlapping_shells_are_united_and_stay_where_they_are() {
    let centres = [DVec3::ZERO, 10.0 * DVec3::X];
    let mesh = shaped("a.obj", centres.map(|at| ball(at, 10.0, 48)).concat(), Some(0.0), None)
        .unwrap()
        .mesh;
    assert_eq!(topology(&mesh), BALL);
    // Less the lens that they share.
    assert_near(volume(&mesh), 2.0 * ball_volume(10.0) - PI * 50.0 * 100.0 / 12.0, 0.005);
    let off = |vertex: DVec3| (vertex.distance(centres[usize::from(vertex.x > 5.0)]) - 10.0).abs();
    assert!(
        largest(&mesh, |vertex| if (vertex.x - 5.0).abs() > 0.5 { off(vertex) } else { 0.0 })
            < 0.02
    );
    assert!(largest(&mesh, off) < 0.15);
}

#[test]
fn a_shell_inside_another_is_told_of_or_filled() {
    let text = ball(DVec3::ZERO, 10.0, 24) + &ball(DVec3::ZERO, 8.0, 24);
    assert!(surface("a.obj", &text).notes.concat().contains("1 shell inside another"));
    assert!(
        surface("a.obj", ball(DVec3::ZERO, 10.0, 24) + &ball(DVec3::ZERO, -8.0, 24))
            .notes
            .is_empty()
    );
    let mesh = shaped("a.obj", text, Some(0.0), None).unwrap().mesh;
    assert_eq!(topology(&mesh), BALL);
    assert_near(volume(&mesh), ball_volume(10.0), 0.01);
}

#[test]
fn cracks_are_closed_but_a_wide_opening_is_refused() {
    let cracked = std::fs::read(data("shapes/cracked.obj")).unwrap();
    let mesh = shaped("a.obj", &cracked, Some(0.2), None).unwrap().mesh;
    assert_eq!(topology(&mesh), BALL);
    let size = scan("a.obj", cracked).unwrap().bounds();
    assert_near(volume(&mesh), PI * 100.0 * (size.max.z - size.min.z), 0.01);
    let open = OBJ.replace("f 2 3 4\n", "");
    assert_refused(shaped("a.obj", open, Some(0.1), None), &["encloses nothing", "radius"]);
}

#[test]
fn a_gap_is_closed_if_it_is_under_twice_the_radius_and_the_largest_piece_is_kept() {
    // Two slabs four voxels apart, the first with a cavity; and a crumb.
    let within = |i: DVec3, least: [f64; 3], most: [f64; 3]| {
        i.cmpge(least.into()).all() && i.cmple(most.into()).all()
    };
    let mask = voxels(32, |i| {
        let hollow = within(i, [1.0; 3], [20.0, 20.0, 9.0])
            && !within(i, [6.0, 6.0, 4.0], [12.0, 12.0, 6.0]);
        u8::from(
            hollow
                || within(i, [1.0, 1.0, 14.0], [20.0, 20.0, 19.0])
                || within(i, [28.0; 3], [30.0; 3]),
        )
    });
    let pieces = |solid, largest| {
        topology(&shaped("a.nrrd", nrrd(32, "", &mask), solid, largest).unwrap().mesh)
    };
    assert_eq!(pieces(None, None), Topology { pieces: 4, ..BALL });
    assert_eq!(pieces(None, Some(2)), Topology { pieces: 2, ..BALL });
    assert_eq!(pieces(Some(1.5), None), Topology { pieces: 3, ..BALL });
    assert_eq!(pieces(Some(2.5), Some(1)), BALL);
}

#[test]
fn a_cloud_with_a_hole_becomes_a_solid() {
    let mut random = Random(9);
    let points = (0..5000).map(|_| 10.0 * random.direction()).filter(|point| point.z < 9.3);
    let text = xyz(&points.collect::<Vec<_>>());
    assert_eq!(topology(&surface("a.xyz", &text).mesh).borders, 1);
    let mesh = shaped("a.xyz", text, Some(6.0), None).unwrap().mesh;
    assert_eq!(topology(&mesh), BALL);
    assert_near(volume(&mesh), ball_volume(10.0), 0.03);
}

#[test]
fn small_closed_parts_are_not_specks() {
    let scratch = Scratch::new();
    let small = [DVec3::X, DVec3::Y].map(|way| ball(110.0 * way, 2.0, 8));
    scratch.write("a.obj", ball(DVec3::ZERO, 100.0, 48) + &small.concat());
    assert_eq!(
        scratch.json(&["fit", "a.obj", "-o", "a.tsb", "--patches", "300"])["topology"]["components"],
        3
    );
    assert_eq!(scratch.json(&["inspect", "a.obj", "--largest", "2"])["pieces"], 2);
}
