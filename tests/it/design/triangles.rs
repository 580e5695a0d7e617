//! Triangles that are corrected to be G¹: the surface, its edits, its files and its flags.

use trigsurf::design::{Design, Measurements, Rig, SeamClass, ShapeChange};
use trigsurf::io::model::{self, example};
use trigsurf::surface::{Model, Patch, Shape};
use trigsurf::{DVec2, DVec3};

use crate::support::{Scratch, data};
use crate::triangles::{CORNERS, assert_g1, largest_angle, lumpy, plain, seam_angles, star};

fn networks() -> [(&'static str, Design); 4] {
    [
        ("icosahedron", example("icosahedron").unwrap()),
        ("lumpy", lumpy(0.15, false)),
        ("flipped", lumpy(0.15, true)),
        ("star", star()),
    ]
}

fn triangles(model: &Model) -> impl Iterator<Item = usize> {
    let is_triangle = |&patch: &usize| matches!(model.patches()[patch].shape(), Shape::Triangle(_));
    (0..model.patches().len()).filter(is_triangle)
}

fn position(model: &Model, patch: usize, at: DVec2) -> DVec3 {
    model.evaluate(patch, at.x, at.y).position
}

#[test]
fn every_seam_is_g1_and_no_edge_or_quad_moves() {
    for (name, design) in networks() {
        let (model, plain) = (design.build().unwrap(), plain(&design));
        assert!(largest_angle(&plain) > 2.0, "{name}");
        assert_g1(name, &model);
        let seams = Measurements::of(&model).seams;
        assert!(
            !seams.is_empty() && seams.iter().all(|seam| seam.class >= SeamClass::G1),
            "{name}"
        );
        for patch in triangles(&model) {
            for (side, t) in (0..3).flat_map(|side| [0.0, 0.25, 0.7].map(|t| (side, t))) {
                let at = CORNERS[side].lerp(CORNERS[(side + 1) % 3], t);
                assert!(position(&model, patch, at).distance(position(&plain, patch, at)) < 1e-14);
            }
        }
    }
    assert_eq!(star().build().unwrap().evaluate(0, 0.1, 0.4), plain(&star()).evaluate(0, 0.1, 0.4));
}

/// The published form of the correction, from the plain patches' own derivatives and normals.
#[test]
fn a_triangle_loses_its_slope_along_the_bisector_of_the_normals() {
    let design = lumpy(0.15, false);
    let (model, plain) = (design.build().unwrap(), plain(&design));
    let on_side = |side: usize, t: f64| CORNERS[side].lerp(CORNERS[(side + 1) % 3], t);
    let across = |patch: usize, side: usize| {
        let handle = |patch: usize, place: usize| plain.patches()[patch].indices()[place];
        let mut sides = (0..20).flat_map(|other| (0..3).map(move |k| (other, k)));
        sides.find(|&(other, k)| handle(other, 3 * k + 2) == handle(patch, 3 * side + 1)).unwrap()
    };
    for (patch, b) in (0..20).flat_map(|k| [[0.2, 0.3, 0.5], [0.9, 0.03, 0.07]].map(|b| (k, b))) {
        let squares = [0, 1, 2].map(|side| f64::powi(b[side] * b[(side + 1) % 3], 2));
        let term = |side: usize| {
            let t = b[(side + 1) % 3] / (b[side] + b[(side + 1) % 3]);
            let ((other, its_side), at) = (across(patch, side), on_side(side, t));
            let (sample, there) = (plain.evaluate(patch, at.x, at.y), on_side(its_side, 1.0 - t));
            let normal = plain.normal(patch, at.x, at.y) + plain.normal(other, there.x, there.y);
            let way = CORNERS[(side + 2) % 3] - at;
            let weight = squares[side] / squares.iter().sum::<f64>() * b[(side + 2) % 3];
            weight * (way.x * sample.du + way.y * sample.dv).project_onto(normal)
        };
        let at = DVec2::new(b[1], b[2]);
        let expected = position(&plain, patch, at) - (0..3).map(term).sum::<DVec3>();
        assert!(position(&model, patch, at).distance(expected) < 1e-13, "{patch}, {b:?}");
    }
}

#[test]
fn derivatives_are_those_of_the_positions_and_the_box_holds_them() {
    const STEP: f64 = 1e-5;
    for (name, design) in networks() {
        let model = design.build().unwrap();
        let bounds = model.control_bounds();
        for patch in triangles(&model) {
            for (u, v) in [(0.3, 0.3), (0.02, 0.03), (0.9, 0.08), (0.001, 0.6)] {
                let at = |du: f64, dv: f64| model.evaluate(patch, u + du * STEP, v + dv * STEP);
                let (here, [u1, u0, v1, v0]) =
                    (at(0.0, 0.0), [at(1.0, 0.0), at(-1.0, 0.0), at(0.0, 1.0), at(0.0, -1.0)]);
                let pairs = [
                    (here.du, u1.position - u0.position),
                    (here.dv, v1.position - v0.position),
                    (here.duu, u1.du - u0.du),
                    (here.duv, v1.du - v0.du),
                    (here.dvv, v1.dv - v0.dv),
                ];
                for (exact, change) in pairs {
                    assert!(
                        exact.distance(change / (2.0 * STEP)) < 1e-5,
                        "{name}, {patch}: {u}, {v}"
                    );
                }
                assert_eq!(here.position.clamp(bounds.min, bounds.max), here.position, "{name}");
            }
        }
    }
}

/// The icosahedron with one vertex pulled out to a point, which makes creases of its five seams.
fn pointed() -> Design {
    let mut design = lumpy(0.1, false);
    design.points[0] *= 1.3;
    design
}

#[test]
fn a_crease_stays_as_it_is() {
    let (model, plain) = (pointed().build().unwrap(), plain(&pointed()));
    let sharp = |model: &Model| {
        let seams = Measurements::of(model).seams.into_iter();
        let at_point = |patch: usize| model.patches()[patch].indices().contains(&0);
        Vec::from_iter(seams.filter(|s| s.patches().map(at_point) == [true; 2]).map(|s| s.angle))
    };
    assert_eq!(sharp(&model).len(), 5);
    assert!(sharp(&model).into_iter().zip(sharp(&plain)).all(|(a, b)| (a - b).abs() < 1e-9));
    assert_eq!(seam_angles(&model).into_iter().filter(|&angle| angle < 0.01).count(), 25);
}

#[test]
fn sliders_and_moved_points_keep_it_g1() {
    for (name, design) in networks() {
        let mut rig = Rig::new(design).unwrap();
        let mut change = ShapeChange::default();
        (change.lambda, change.mu, change.gamma) = (Some(0.8), Some(0.0), Some(0.4));
        assert!(!rig.changed_by(|rig| rig.reshape(&change)).unwrap().is_empty());
        assert_g1(name, rig.model());
        for frame in 1..4 {
            let wave = |(k, &p): (usize, &DVec3)| p + 0.04 * ((k * frame) as f64).sin() * (p + 1.0);
            let wanted = Vec::from_iter(rig.design().points.iter().enumerate().map(wave));
            rig.move_points(&wanted).unwrap();
            assert_g1(name, rig.model());
            assert!(*rig.model() == rig.design().build().unwrap(), "{name}");
            let corner = rig.model().patches()[0].indices()[0] as usize;
            assert_eq!(rig.model().points()[corner], wanted[corner]);
        }
    }
}

#[test]
fn a_move_reaches_the_neighbours_and_keeps_creases() {
    let mut rig = Rig::new(pointed()).unwrap();
    let mut points = rig.design().points.clone();
    let clear = |patch: &&Patch| {
        let near = rig.design().patches.iter().filter(|other| other.indices().contains(&0));
        near.flat_map(Patch::indices).all(|index| !patch.indices().contains(index))
    };
    points[rig.design().patches.iter().find(clear).unwrap().indices()[9] as usize] *= 1.1;
    assert_eq!(rig.changed_by(|rig| rig.move_points(&points)).unwrap().len(), 4);
    assert_eq!(rig.design().points, points);

    points.iter_mut().zip(0..).for_each(|(p, k)| p.z += 0.03 * f64::from(k).sin());
    rig.move_points(&points).unwrap();
    let angles = seam_angles(rig.model());
    assert_eq!(angles.iter().filter(|&&angle| angle < 0.01).count(), 25);
    assert_eq!(angles.iter().filter(|&&angle| angle > 10.0).count(), 5);
}

#[test]
fn files_keep_the_choice_and_plain_ones_drop_it() {
    let (scratch, design) = (Scratch::new(), lumpy(0.15, false));
    for name in ["a.json", "a.tsb"] {
        model::write(scratch.path(name), &design).unwrap();
        assert_eq!(model::read(scratch.path(name)).unwrap(), design);
    }
    let report = scratch.json(&["convert", "a.tsb", "--plain", "-o", "plain.json"]);
    assert!(report["plain_distance"].as_f64().unwrap() > 1e-3);
    assert!(model::read(scratch.path("plain.json")).unwrap().build().unwrap() == plain(&design));

    let frozen: Vec<[f64; 3]> =
        serde_json::from_slice(&std::fs::read(data("design/triangles-points.json")).unwrap())
            .unwrap();
    let model = model::read(data("design/triangles.tsb")).unwrap().build().unwrap();
    assert_eq!(frozen.len(), model.patches().len());
    for (patch, point) in frozen.into_iter().enumerate() {
        assert!(model.evaluate(patch, 0.2, 0.3).position.distance(point.into()) < 1e-12);
    }
}

#[test]
fn blend_corrects_a_network_and_says_what_it_could_not() {
    let (scratch, mut design) = (Scratch::new(), pointed());
    design.blend_triangles = false;
    model::write(scratch.path("a.json"), &design).unwrap();
    let kinks = |args: &[&str]| {
        scratch.json(&[&["inspect"], args].concat())["seams"]["classes"]["C0"].as_u64().unwrap()
    };
    assert_eq!([kinks(&["a.json"]), kinks(&["a.json", "--blend"])], [30, 5]);
    assert_eq!(
        [kinks(&["example:icosahedron"]), kinks(&["example:icosahedron", "--no-blend"])],
        [0, 30]
    );
    let said = |name| String::from_utf8(scratch.run(&["inspect", name, "--blend"]).stderr).unwrap();
    let line =
        "cannot correct 5 seams with no common tangent plane at an end: between patches 0 and";
    assert!(said("a.json").contains(line), "{}", said("a.json"));
    assert_eq!(said("example:icosahedron"), "");

    let mut design = star();
    design.patches[1] = Patch::new(Shape::Triangle([0.0; 3]), design.patches[1].indices()).unwrap();
    model::write(scratch.path("gap.json"), &design).unwrap();
    assert!(
        said("gap.json").contains(
            "1 seam whose patches differ in their basis along it: between patches 0 and 1"
        )
    );
}
