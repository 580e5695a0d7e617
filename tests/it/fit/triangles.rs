//! Fitting ten-function triangles to shapes whose true distance is known.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::ops::ControlFlow;

use trigsurf::design::{Rig, ShapeChange};
use trigsurf::fit::{Fit, Kind, Options, fit, fit_scan};
use trigsurf::mesh::Mesh;
use trigsurf::scan::Scan;
use trigsurf::surface::{Model, Shape};
use trigsurf::{DVec2, DVec3, ErrorKind, Tolerance};

use super::shapes::{cube, from_torus, moved, sheet, sphere, torus, union};
use crate::support::Scratch;
use crate::triangles::{CORNERS, assert_g1};

fn options(patches: Option<usize>, percent: Option<f64>) -> Options {
    let mut options = Options::default();
    options.kind = Kind::Triangle;
    options.patches = patches;
    options.tolerance = percent.map(Tolerance::Percent);
    options
}

/// The surface swept round the z axis by a `profile` of radius and height.
fn revolved(cells: [u32; 2], profile: impl Fn(f64) -> DVec2) -> Mesh {
    sheet(cells, |u, v| (profile(v).x * DVec2::from_angle(TAU * u)).extend(profile(v).y))
}

/// The places of a grid on a patch.
fn grid() -> impl Iterator<Item = DVec2> {
    (0..=8).flat_map(|i| (0..=8 - i).map(move |j| DVec2::new(f64::from(i), f64::from(j)) / 8.0))
}

fn furthest(model: &Model, distance: impl Fn(DVec3) -> f64) -> f64 {
    let on_patch = |patch| grid().map(move |at| model.evaluate(patch, at.x, at.y).position);
    (0..model.patches().len()).flat_map(on_patch).map(distance).fold(0.0, f64::max)
}

fn is_folded(model: &Model, patch: usize) -> bool {
    let normal = |at: DVec2| model.normal(patch, at.x, at.y);
    let mut inner = grid().filter(|at| at.element_sum() < 1.0);
    inner.any(|at| CORNERS.iter().any(|&step| normal(at).dot(normal(at + step / 8.0)) <= 0.0))
}

/// How the patches of a model meet.
struct Joints {
    /// Vertices − edges + patches.
    euler: isize,
    open_edges: usize,
    largest_gap: f64,
    /// In degrees: the largest along each seam, in rising order.
    angles: Vec<f64>,
    largest_angle_at_a_vertex: f64,
}

impl Joints {
    fn of(model: &Model) -> Self {
        let mut edges: HashMap<[u32; 2], Vec<(usize, usize)>> = HashMap::new();
        for (patch, side) in (0..model.patches().len()).flat_map(|p| [(p, 0), (p, 1), (p, 2)]) {
            let [a, b] = [1, 2].map(|step| model.patches()[patch].indices()[3 * side + step]);
            edges.entry([a.min(b), a.max(b)]).or_default().push((patch, side));
        }
        let vertices = model.points().len() - 2 * edges.len() - model.patches().len();
        let mut joints = Self {
            euler: (vertices + model.patches().len()) as isize - edges.len() as isize,
            open_edges: edges.values().filter(|sides| sides.len() == 1).count(),
            largest_gap: 0.0,
            angles: Vec::new(),
            largest_angle_at_a_vertex: 0.0,
        };
        let seams = edges.values().filter(|sides| sides.len() > 1);
        seams.for_each(|sides| joints.add_seam(model, sides[..].try_into().unwrap()));
        joints.angles.sort_by(f64::total_cmp);
        joints
    }

    fn add_seam(&mut self, model: &Model, [left, right]: [(usize, usize); 2]) {
        let on_side = |(patch, side): (usize, usize), t: f64| {
            let at = CORNERS[side].lerp(CORNERS[(side + 1) % 3], t);
            (model.evaluate(patch, at.x, at.y).position, model.normal(patch, at.x, at.y))
        };
        let angles = [0.0, 0.15, 0.3, 0.5, 0.7, 0.85, 1.0].map(|t| {
            let (a, b) = (on_side(left, t), on_side(right, 1.0 - t));
            self.largest_gap = self.largest_gap.max(a.0.distance(b.0));
            a.1.cross(b.1).length().atan2(a.1.dot(b.1)).to_degrees()
        });
        self.largest_angle_at_a_vertex =
            self.largest_angle_at_a_vertex.max(angles[0].max(angles[6]));
        self.angles.push(angles.into_iter().fold(0.0, f64::max));
    }

    fn p99(&self) -> f64 {
        self.angles[self.angles.len() * 99 / 100]
    }
}

/// Checks what every smooth fit promises.
#[track_caller]
fn check_smooth(model: &Model, euler: isize) -> Joints {
    let joints = Joints::of(model);
    assert_eq!(joints.euler, euler);
    assert!(joints.largest_gap < 1e-12, "gap {}", joints.largest_gap);
    // Not zero, because the points are rounded.
    assert!(joints.largest_angle_at_a_vertex < 0.1, "{}°", joints.largest_angle_at_a_vertex);
    assert_g1("fit", model);
    assert_eq!((0..model.patches().len()).find(|&patch| is_folded(model, patch)), None);
    joints
}

#[test]
fn a_budget_is_spent_on_a_closed_smooth_surface() {
    let Fit { model, report, .. } = fit(&torus(0.35), &options(Some(200), None)).unwrap();
    assert_eq!(model.patches().len(), 200);
    assert_eq!(check_smooth(&model, 0).open_edges, 0);
    let distance = furthest(&model, |point| from_torus(point, 0.35));
    assert!(distance < 0.002 * report.diagonal, "{distance}");

    let mut shapes = HashMap::new();
    for patch in model.patches() {
        let Shape::Triangle(corners) = patch.shape() else { panic!("not a triangle") };
        for (vertex, shape) in patch.indices().iter().step_by(3).zip(corners) {
            assert_eq!(*shapes.entry(vertex).or_insert(shape), shape);
        }
    }
    let mut distinct: Vec<u64> = shapes.values().map(|shape| shape.to_bits()).collect();
    distinct.sort_unstable();
    distinct.dedup();
    assert!(distinct.len() > shapes.len() / 4, "{} shape parameters", distinct.len());
}

#[test]
fn a_tolerance_is_met_with_small_patches_only_at_the_detail() {
    let bump = DVec2::new(1.3, 0.0);
    let height = |at: DVec2| 0.25 * (-at.distance_squared(bump) / 0.03).exp();
    let ring = sheet([200, 40], |u, v| {
        let at = (2.0 - 1.4 * v) * DVec2::from_angle(TAU * u);
        at.extend(height(at))
    });
    let Fit { model, report, .. } = fit(&ring, &options(None, Some(0.1))).unwrap();
    assert!(report.meets_tolerance(), "{report:?}");
    assert!(check_smooth(&model, 0).open_edges >= 6);

    // The bump's slope is under 1.3, so a height is off by under 1.7 times the distance.
    let tolerance = report.tolerance.unwrap();
    assert!(furthest(&model, |point| (point.z - height(point.truncate())).abs()) < 2.0 * tolerance);
    assert!(furthest(&model, |point| (point.truncate().length() - 1.3).abs()) < 0.7 + tolerance);
    let centres = (0..model.patches().len()).map(|patch| model.evaluate(patch, 0.3, 0.3).position);
    let near = centres.filter(|centre| centre.truncate().distance(bump) < 0.5).count();
    // That disc is 7% of the ring.
    assert!(6 * near > model.patches().len(), "{near} of {}", model.patches().len());
}

#[test]
fn with_no_blend_the_seams_are_pressed_to_a_small_angle() {
    let mut options = options(Some(200), None);
    options.blend = false;
    let Fit { design, model, .. } = fit(&torus(0.35), &options).unwrap();
    let joints = Joints::of(&model);
    assert!(!design.blend_triangles && (0.1..5.0).contains(&joints.p99()), "{}°", joints.p99());
}

#[test]
fn the_shipped_face_and_hip_are_g1_in_their_files_and_after_edits() {
    let scratch = Scratch::new();
    for (scan, file) in [("face.obj", "a.json"), ("r_pelvis.stl", "a.tsb")] {
        let scan = format!("{}/assets/scans/{scan}", env!("CARGO_MANIFEST_DIR"));
        let report =
            scratch.json(&["fit", &scan, "--kind", "triangle", "--patches", "1000", "-o", file]);
        assert_eq!(report["folded_patches"], 0, "{scan}");
        let mut rig = Rig::new(trigsurf::io::model::read(scratch.path(file)).unwrap()).unwrap();
        assert_g1(&scan, rig.model());

        let mut change = ShapeChange::default();
        change.lambda = Some(0.3);
        rig.reshape(&change).unwrap();
        let bounds = rig.model().control_bounds();
        let bent =
            |p: &DVec3| p + 0.2 * (p.x - bounds.min.x).powi(2) / bounds.diagonal() * DVec3::Z;
        rig.move_points(&Vec::from_iter(rig.design().points.iter().map(bent))).unwrap();
        assert_g1(&scan, rig.model());
    }
    let text = String::from_utf8(scratch.read("a.json")).unwrap();
    assert!(text.starts_with(r#"{"format": "trigsurf", "version": 1,"#));
}

#[test]
fn the_default_keeps_every_component() {
    let scan = union([torus(0.35), moved(sphere(), |point| 0.5 * point)]);
    let Fit { model, report, .. } = fit(&scan, &options(None, None)).unwrap();
    assert_eq!(check_smooth(&model, 2).open_edges, 0);
    let distance =
        furthest(&model, |point| from_torus(point, 0.35).min((point.length() - 0.5).abs()));
    assert!(distance < 0.003 * report.diagonal, "{distance}");
}

#[test]
fn sharp_edges_are_kept_on_request_and_rounded_otherwise() {
    let outline = [[0.0, -1.0], [1.0, -1.0], [1.0, 1.0], [0.0, 1.0]].map(DVec2::from);
    let can = revolved([96, 3], |v| outline[(3.0 * v).round() as usize]);
    let from_can = |p: DVec3| (p.truncate().length().max(p.z.abs()) - 1.0).abs();
    let mut options = options(Some(200), None);
    check_smooth(&fit(&can, &options).unwrap().model, 2);

    options.sharp_angle = Some(40.0);
    let model = fit(&can, &options).unwrap().model;
    assert!(furthest(&model, from_can) < 0.004, "{}", furthest(&model, from_can));
    let Joints { angles, euler, largest_gap, .. } = Joints::of(&model);
    assert!(euler == 2 && largest_gap < 1e-12);
    assert!(angles.iter().filter(|&&angle| angle > 85.0).count() >= 8);
    assert!(angles.iter().all(|angle| !(0.01..85.0).contains(angle)), "{angles:?}");
}

#[test]
fn a_cube_with_sharp_edges_meets_a_fine_tolerance_with_few_patches() {
    let mut options = options(None, Some(0.01));
    options.sharp_angle = Some(40.0);
    let Fit { model, report, .. } = fit(&cube(1), &options).unwrap();
    assert!(report.meets_tolerance(), "{report:?}");
    assert!(model.patches().len() < 600, "{}", model.patches().len());
    let distance = furthest(&model, |point| (point.abs().max_element() - 1.0).abs());
    assert!(distance < report.tolerance.unwrap(), "{distance}");
}

#[test]
fn a_knife_edge_is_rounded_without_folds() {
    let lens = revolved([48, 12], |v| {
        let radius = 1.0 - (2.0 * v - 1.0).abs();
        DVec2::new(radius, 0.15 * (1.0 - radius * radius).copysign(v - 0.5))
    });
    let Fit { model, report, .. } = fit(&lens, &options(None, Some(0.5))).unwrap();
    assert!(report.meets_tolerance(), "{report:?}");
    check_smooth(&model, 2);
}

#[test]
fn the_smallest_budgets_work_or_say_why_not() {
    let triangle = Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2]]);
    let Fit { model, report, .. } = fit(&triangle, &options(Some(1), None)).unwrap();
    assert_eq!(model.patches().len(), 1);
    assert!(report.largest_distance() < 1e-3, "{report:?}");

    let error = fit(&torus(0.35), &options(Some(10), None)).unwrap_err();
    assert!(error.to_string().contains("10 patches are too few"), "{error}");

    let Fit { model, report, .. } = fit(&torus(0.35), &options(Some(60), Some(0.01))).unwrap();
    assert!(model.patches().len() <= 60 && !report.meets_tolerance());
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit(&torus(0.35), &options(Some(120), None)).unwrap().model)
    });
    assert_eq!(one, three);
}

#[test]
fn a_listener_can_stop_the_fit() {
    let mut heard = Vec::new();
    let result = fit_scan(&Scan::from(torus(0.35)), &options(Some(120), None), |progress| {
        heard.push(progress.done);
        if progress.stage == "refining" {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(heard.len() > 4 && heard.is_sorted(), "{heard:?}");
}
