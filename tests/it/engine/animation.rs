//! Moving a model and filling the same plan again gives what planning again would.

use trigsurf::design::{Design, Rig, ShapeChange};
use trigsurf::io::model::{example, read};
use trigsurf::tessellate::{Options, Plan};
use trigsurf::{DVec3, Tolerance};

use super::{BACKENDS, models};
use crate::cages::{blended, cube, design_of, one_of_each};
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
    let mut quads = cube().quads().into_owned();
    quads[2].reverse();
    assert_follows("a quad turned over", design_of(blended(cube().vertices, quads)));
}

#[test]
fn another_model_is_refused_and_a_moved_one_has_no_bound() {
    let model = design_of(cube()).build().unwrap();
    let mut plan = Plan::new(&model, &Options::tolerance(Tolerance::Percent(1.0))).unwrap();
    let mut unblended = cube();
    unblended.blend = false;
    for other in [design_of(unblended).build().unwrap(), models::sphere()] {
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
