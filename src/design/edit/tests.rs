use glam::DVec3;

use super::*;
use crate::design::{Continuity, Design, Edge, Join, Measurements, ShapeChange};
use crate::io::model::{example, read};
use crate::surface::{Patch, Shape};

fn frozen() -> Editor {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/design/version1.json");
    Editor::new(read(path).unwrap()).unwrap()
}

fn nudge(editor: &Editor, handle: Handle) -> Edit {
    Edit::Move { handle, to: editor.position(handle) + DVec3::new(0.1, 0.2, 0.0) }
}

/// Applies `edit`, and checks the model and the list of changes against a fresh build.
#[track_caller]
fn apply(editor: &mut Editor, edit: Edit) -> Vec<u32> {
    let before = editor.model().unwrap().clone();
    let changed = editor.apply(edit).unwrap();
    let after = editor.design().build().unwrap();
    assert_eq!(editor.model(), Some(&after), "{edit:?}");
    let has_moved = |&i: &u32| before.points()[i as usize] != after.points()[i as usize];
    let differs = |&p: &u32| {
        let (old, new) = (before.patches()[p as usize], after.patches()[p as usize]);
        let is_reblended = before.net(p as usize) != after.net(p as usize);
        old != new || is_reblended || new.indices().iter().any(has_moved)
    };
    assert_eq!(changed, Vec::from_iter((0..after.patches().len() as u32).filter(differs)));
    changed
}

#[test]
fn every_handle_goes_where_it_is_dragged_and_comes_back() {
    let mut editor = frozen();
    let (design, model) = (editor.design().clone(), editor.model().cloned());
    for (handle, from) in editor.handles().collect::<Vec<_>>() {
        let edit = nudge(&editor, handle);
        assert!(!apply(&mut editor, edit).is_empty());
        assert!(editor.position(handle).distance(from + DVec3::new(0.1, 0.2, 0.0)) < 1e-12);
        editor.undo().unwrap();
        assert_eq!((editor.design(), editor.model()), (&design, model.as_ref()));
    }
}

#[test]
fn blends_follow_a_drag_and_a_slider() {
    let mut design = frozen().design().clone();
    design.cages.extend(example("cross").unwrap().cages);
    design.cages.iter_mut().for_each(|cage| cage.blend = true);
    let mut editor = Editor::new(design).unwrap();
    let model = editor.model().cloned();
    for (handle, _) in editor.handles().collect::<Vec<_>>() {
        let edit = nudge(&editor, handle);
        apply(&mut editor, edit);
    }
    apply(&mut editor, Edit::Shape { patch: None, change: ShapeChange::m(0.35) });
    editor.undo().unwrap();
    assert_eq!(editor.model(), model.as_ref());
}

#[test]
fn corrected_triangles_stay_g1_under_every_drag() {
    let largest = |editor: &Editor| {
        let seams = Measurements::of(editor.model().unwrap()).seams;
        seams.iter().map(|seam| seam.angle).reduce(f64::max).unwrap()
    };
    let mut joined = example("triangles-g1").unwrap();
    joined.blend_triangles = true;
    for design in [example("icosahedron").unwrap(), joined] {
        let mut editor = Editor::new(design).unwrap();
        let model = editor.model().cloned();
        for (handle, _) in editor.handles().collect::<Vec<_>>() {
            let to = editor.position(handle) + DVec3::new(0.02, 0.04, -0.03);
            apply(&mut editor, Edit::Move { handle, to });
            assert!(
                editor.position(handle).distance(to) < 1e-12 && largest(&editor) < 0.01,
                "{handle:?}"
            );
        }
        let change = ShapeChange { gamma: Some(0.9), ..Default::default() };
        apply(&mut editor, Edit::Shape { patch: Some(1), change });
        assert!(largest(&editor) < 0.01);
        editor.undo().unwrap();
        assert_eq!(editor.model(), model.as_ref());
    }
}

#[test]
fn a_gesture_is_one_step() {
    let mut editor = Editor::new(example("shell").unwrap()).unwrap();
    for m in [0.3, 0.4, 0.5] {
        apply(&mut editor, Edit::Shape { patch: Some(9), change: ShapeChange::m(m) });
    }
    editor.mark_saved();
    assert!(!editor.is_modified());
    editor.undo().unwrap();
    assert_eq!(editor.design(), &example("shell").unwrap());
    assert!(editor.is_modified() && !editor.can_undo() && editor.can_redo());
    editor.redo().unwrap();
    assert_eq!(editor.design().cages[0].shape, Shape::Cubic([0.5; 2]));
    assert!(!editor.is_modified());
}

#[test]
fn a_refused_edit_changes_nothing() {
    let mut editor = frozen();
    let (design, model) = (editor.design().clone(), editor.model().cloned());
    let refused = [
        Edit::Shape { patch: None, change: ShapeChange::m(-0.2) },
        Edit::Shape { patch: Some(4), change: ShapeChange::m(-0.7) },
        Edit::Shape { patch: Some(2), change: ShapeChange { mu: Some(1.0), ..Default::default() } },
        Edit::Join { join: 1, continuity: Continuity::C2 },
        Edit::Move { handle: Handle::Point(0), to: DVec3::NAN },
    ];
    for edit in refused {
        assert!(editor.apply(edit).is_err(), "{edit:?}");
        assert_eq!((editor.design(), editor.model()), (&design, model.as_ref()));
        assert!(!editor.is_modified());
    }
}

#[test]
fn one_patchs_parameter_runs_along_its_strip() {
    let plain = example("torus").unwrap().to_plain().unwrap();
    let change = ShapeChange { m: Some([0.5, 0.0]), ..Default::default() };
    let changed = apply(&mut Editor::new(plain).unwrap(), Edit::Shape { patch: Some(5), change });
    assert_eq!(changed, [4, 5, 6, 7]);
}

#[test]
fn alpha_runs_along_its_grid_line() {
    let net =
        |patch: u32| (0..16).map(move |k| (3 * (patch / 2) + k / 4) * 7 + 3 * (patch % 2) + k % 4);
    let patch = |patch| Patch::new(Shape::Cubic([0.2; 2]), &Vec::from_iter(net(patch))).unwrap();
    let g2 = |alpha, beta| Continuity::G2 { alpha, beta };
    let design = Design {
        points: (0..49)
            .map(|k| DVec3::new((k / 7).into(), (k % 7).into(), f64::from(k).sin()))
            .collect(),
        patches: (0..4).map(patch).collect(),
        joins: vec![
            Join::new((0, Edge::U1), (2, Edge::U0), g2(1.0, 0.0)),
            Join::new((3, Edge::U0), (1, Edge::U1), g2(1.0, 0.0)),
        ],
        ..Design::default()
    };
    let mut editor = Editor::new(design).unwrap();
    apply(&mut editor, Edit::Join { join: 0, continuity: g2(2.0, 1.0) });
    assert_eq!(editor.design().joins[1].continuity, g2(0.5, 0.125));
}
