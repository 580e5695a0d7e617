//! Moving a model and filling the same plan again gives what planning again would.

use glam::Vec3;
use trigsurf::design::{Design, Rig, ShapeChange};
use trigsurf::io::model::{example, read};
use trigsurf::surface::Patch;
use trigsurf::tessellate::{Options, Plan};
use trigsurf::{DVec3, Tolerance};

use super::{BACKENDS, models};
use crate::cages::{blended, cube, design_of, globe, one_of_each};
use crate::support::data;

/// A change that bends things a little, and keeps points that coincide together.
fn warped(points: &[DVec3]) -> Vec<DVec3> {
    let turn = glam::DMat3::from_rotation_x(0.7);
    points.iter().map(|&p| turn * (1.2 * p + 0.01 * p.x * p.x * DVec3::Z)).collect()
}

#[track_caller]
fn assert_follows(name: &str, design: Design) {
    let options = Options::segments(5);
    let mut rig = Rig::new(design).unwrap();
    let mut plan = Plan::new(rig.model(), &options).unwrap();
    let before = BACKENDS[0].tessellate(&plan).unwrap();

    rig.move_points(&warped(&rig.design().points)).unwrap();
    for cage in 0..rig.design().cages.len() {
        rig.move_cage(cage, &warped(&rig.design().cages[cage].vertices)).unwrap();
    }
    rig.reshape(&ShapeChange::m(0.3)).unwrap();
    assert!(*rig.model() == rig.design().build().unwrap(), "{name}");

    plan.update(rig.model()).unwrap();
    let fresh = Plan::new(rig.model(), &options).unwrap();
    for backend in &*BACKENDS {
        let (mesh, expected) =
            (backend.tessellate(&plan).unwrap(), backend.tessellate(&fresh).unwrap());
        assert!(mesh.triangles == before.triangles && mesh.vertices != before.vertices, "{name}");
        for (ours, theirs) in
            mesh.triangles.as_flattened().iter().zip(expected.triangles.as_flattened())
        {
            let [a, b] = [mesh.vertices[*ours as usize], expected.vertices[*theirs as usize]];
            let turn = glam::Vec3::from(a.normal).distance(b.normal.into());
            // Moving can take a seam's angle past that of a crease, which the plan does not follow.
            assert!(a.position == b.position && turn < 0.1, "{name}: {a:?}, {b:?}");
        }
    }
}

#[test]
fn cages_joins_and_sweeps_follow() {
    for (name, cage) in one_of_each() {
        assert_follows(&name, design_of(cage));
    }
    for name in ["cross", "pair-g2", "vase", "mixed"] {
        assert_follows(name, example(name).unwrap());
    }
    assert_follows("cone", models::cone().into());
    assert_follows("house", models::house(0.4).into());
    assert_follows("many patches", design_of(globe(70, 70)));
    let mut quads = cube().quads().into_owned();
    quads[2].reverse();
    assert_follows("a quad turned over", design_of(blended(cube().vertices, quads)));
}

/// Whatever is kept from one frame to the next must not show in the result.
#[test]
fn a_frame_does_not_depend_on_those_before_it() {
    let options = Options::segments(4);
    let mut rig = Rig::new(design_of(globe(9, 3))).unwrap();
    let mut plan = Plan::new(rig.model(), &options).unwrap();
    let first = BACKENDS[0].tessellate(&plan).unwrap().vertices;
    let rest = rig.design().cages[0].vertices.clone();
    for factor in [1e25, 1e-25, 0.0, 1.9, 0.6] {
        for factor in [factor, 1.0] {
            rig.move_cage(0, &Vec::from_iter(rest.iter().map(|&v| factor * v))).unwrap();
            plan.update(rig.model()).unwrap();
            let vertices = BACKENDS[0].tessellate(&plan).unwrap().vertices;
            assert!(factor != 1.0 || vertices == first);
            for (now, first) in vertices.iter().zip(&first) {
                let [position, normal, was_at, faced] =
                    [now.position, now.normal, first.position, first.normal].map(Vec3::from);
                assert!(position.as_dvec3().distance(factor * was_at.as_dvec3()) <= 1e-5 * factor);
                assert!(normal.is_normalized(), "{factor}: {normal}");
                assert!(factor == 0.0 || normal.distance(faced) < 1e-3, "{factor}: {normal}");
            }
        }
    }
}

/// Both balls have poles, whose normals are pinned.
#[test]
fn patches_that_were_turned_over_still_face_outward() {
    let mut quads = globe(9, 3).quads().into_owned();
    quads.iter_mut().step_by(3).for_each(|quad| quad.reverse());
    let cage = design_of(blended(globe(9, 3).vertices, quads));
    let mut plain = Design::from(models::sphere());
    let transposed = |k: usize| plain.patches[0].indices()[k % 4 * 4 + k / 4];
    let indices = Vec::from_iter((0..16).map(transposed));
    plain.patches[0] = Patch::new(models::CIRCULAR, &indices).unwrap();
    let turn = |points: &[DVec3]| Vec::from_iter(points.iter().map(|p| DVec3::new(p.z, p.x, p.y)));
    for design in [cage, plain] {
        let mut rig = Rig::new(design.clone()).unwrap();
        let mut plan = Plan::new(rig.model(), &Options::segments(6)).unwrap();
        rig.move_points(&turn(&design.points)).unwrap();
        design.cages.iter().for_each(|cage| rig.move_cage(0, &turn(&cage.vertices)).unwrap());
        plan.update(rig.model()).unwrap();
        for backend in &*BACKENDS {
            for vertex in backend.tessellate(&plan).unwrap().vertices {
                let outward = Vec3::from(vertex.position).normalize();
                assert!(outward.dot(vertex.normal.into()) > 0.95, "{vertex:?}");
            }
        }
    }
}

#[test]
fn the_design_has_every_change_so_far() {
    let mut design = Design::from(models::sphere());
    design.cages.push(cube());
    let mut rig = Rig::new(design.clone()).unwrap();
    for m in [0.1, 0.4] {
        design.points = warped(&design.points);
        rig.move_points(&design.points).unwrap();
        assert!(*rig.design() == design);
        design.cages[0].vertices = warped(&design.cages[0].vertices);
        rig.move_cage(0, &design.cages[0].vertices).unwrap();
        assert!(*rig.design() == design);
        design.reshape(&ShapeChange::m(m)).unwrap();
        rig.reshape(&ShapeChange::m(m)).unwrap();
        assert!(*rig.design() == design && *rig.model() == design.build().unwrap());
    }

    let mut rig = Rig::new(models::sphere().into()).unwrap();
    assert!(rig.reshape(&ShapeChange::m(7.0)).unwrap_err().to_string().contains('7'));
    assert!(*rig.model() == models::sphere() && *rig.design() == models::sphere().into());
}

#[test]
fn another_model_is_refused_and_a_moved_one_has_no_bound() {
    let model = design_of(cube()).build().unwrap();
    let mut plan = Plan::new(&model, &Options::tolerance(Tolerance::Percent(1.0))).unwrap();
    let mut unblended = cube();
    unblended.blend = false;
    let mut creased = cube();
    creased.creases = vec![[0, 1]];
    let [unblended, creased] = [unblended, creased].map(|cage| design_of(cage).build().unwrap());
    for other in [unblended, creased, models::sphere()] {
        assert!(plan.update(&other).unwrap_err().to_string().contains("another model"));
    }
    assert!(plan.error_bound().is_some());
    plan.update(&model).unwrap();
    assert_eq!(plan.error_bound(), None);
}

#[test]
fn a_refused_change_leaves_the_rig_as_it_was() {
    let design = read(data("design/version1.json")).unwrap();
    let mut rig = Rig::new(design.clone()).unwrap();
    let mut vertices = design.cages[0].vertices.clone();
    vertices[1].y = f64::NAN;
    let errors = [
        (rig.move_cage(0, &vertices), "cage 0: vertex 1"),
        (rig.move_cage(0, &vertices[1..]), "positions, not"),
        (rig.move_cage(9, &vertices), "index 9"),
        (rig.move_points(&[]), "positions, not 0"),
        (rig.reshape(&ShapeChange::m(-0.7)), "-0.7"),
    ];
    for (result, words) in errors {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(*rig.design() == design && *rig.model() == design.build().unwrap());
    assert!(Rig::new(example("star").unwrap()).is_err());
}
