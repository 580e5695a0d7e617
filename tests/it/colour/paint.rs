//! How a scan's colours lie on the patches.

use std::collections::HashMap;

use trigsurf::design::{Rig, ShapeChange};
use trigsurf::fit::Kind;
use trigsurf::io::scan::ReadOptions;
use trigsurf::surface::{Model, Shape};
use trigsurf::{DVec2, DVec3};

use super::{
    SQUARE, ball, fitted, fitted_with, gap, mean_error, obj, picture, samples, shade, shaded_obj,
};
use crate::fit::shapes::{budget, sheet, union};
use crate::support::Scratch;

/// Ripples a sixteenth of the square wide, which are finer on the right.
fn ripples(at: DVec3) -> DVec3 {
    shade(at) + 25.0 * (25.0 * at.x + 8.0 * at.x * at.x).sin() * (25.0 * at.y).cos()
}

fn rippled_square(scratch: &Scratch, side: u32) -> std::path::PathBuf {
    scratch.write("skin.png", picture(side, ripples));
    scratch.write("a.mtl", "newmtl skin\nmap_Kd skin.png\n");
    scratch.write("a.obj", format!("mtllib a.mtl\n{SQUARE}"))
}

#[test]
fn the_resolution_follows_the_texture_and_not_the_patches() {
    let scratch = Scratch::new();
    let count = |side: u32, patches: &str| {
        rippled_square(&scratch, side);
        scratch.json(&["fit", "a.obj", "--patches", patches, "-o", "a.tsb"]);
        let model = trigsurf::io::model::read(scratch.path("a.tsb")).unwrap().build().unwrap();
        let error = mean_error(&model, ripples);
        assert!(error < 3.5, "{patches} patches: {error}");
        scratch.json(&["inspect", "a.tsb"])["paint_samples"].as_f64().unwrap()
    };
    for patches in ["4", "300"] {
        let share = count(256, patches) / (256.0 * 256.0);
        assert!((0.1..3.5).contains(&share), "{patches} patches: {share}");
    }
}

/// The largest step in colour across any seam, and how many points of seams were compared.
fn largest_step(model: &Model) -> (f64, usize) {
    let (mut seen, mut largest, mut compared) = (HashMap::new(), 0.0_f64, 0);
    for (index, patch) in model.patches().iter().enumerate() {
        let corners = match patch.shape() {
            Shape::Triangle(_) => &[DVec2::ZERO, DVec2::X, DVec2::Y][..],
            _ => &[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y],
        };
        for (side, k) in (0..corners.len()).flat_map(|side| (0..37).map(move |k| (side, k))) {
            let at = corners[side].lerp(corners[(side + 1) % corners.len()], f64::from(k) / 37.0);
            let place = (1e7 * model.evaluate(index, at.x, at.y).position).round().as_i64vec3();
            let colour = model.colour(index, at.x, at.y).unwrap();
            if let Some(other) = seen.insert(place, DVec3::from(colour.map(f64::from))) {
                (largest, compared) = (largest.max(gap(colour, other)), compared + 1);
            }
        }
    }
    (largest, compared)
}

#[test]
fn colour_is_continuous_across_seams_of_quads_and_of_triangles() {
    let scratch = Scratch::new();
    rippled_square(&scratch, 128);
    // The texture is denser at one end, so neighbours get tiles of different sizes.
    let cells = sheet([24, 24], |u, v| DVec3::new(u, v, 0.0));
    let place = |&DVec3 { x, y, .. }: &DVec3| {
        format!("v {x} {y} {}\nvt {} {}\n", (3.0 * x).sin() * y / 3.0, 8.0 * x.powi(3), 4.0 * y * x)
    };
    let face = |corners: &[u32; 3]| {
        format!("f {}\n", corners.map(|k| format!("{0}/{0}", k + 1)).join(" "))
    };
    let lines = cells.vertices.iter().map(place).chain(cells.triangles.iter().map(face));
    let path = scratch.write("a.obj", "mtllib a.mtl\n".to_owned() + &String::from_iter(lines));
    for kind in [Kind::Quad, Kind::Triangle] {
        let mut options = budget(60);
        options.kind = kind;
        let (step, compared) =
            largest_step(&fitted_with(&path, &ReadOptions::default(), &options).model);
        assert!(step <= 2.0 && compared > 1500, "{kind:?}: {step} among {compared}");
    }
}

#[test]
fn triangles_plain_patches_and_solids_take_the_colours_too() {
    let scratch = Scratch::new();
    let path = scratch.write("a.obj", shaded_obj(&ball(DVec3::ZERO, 1.0)));
    let (mut triangles, mut plain, mut reading) = (budget(80), budget(40), ReadOptions::default());
    (triangles.kind, plain.blend) = (Kind::Triangle, false);
    for options in [triangles, plain] {
        assert!(mean_error(&fitted_with(&path, &reading, &options).model, shade) < 3.0);
    }
    reading.solid = Some(0.0);
    assert!(mean_error(&fitted_with(&path, &reading, &budget(40)).model, shade) < 3.0);
}

#[test]
fn each_side_of_a_thin_wall_keeps_its_own_colour() {
    // A red ball in which a blue one faces inward, closer to it than a coarse fit is.
    let (outer, mut inner) = (ball(DVec3::ZERO, 1.0), ball(DVec3::ZERO, 0.998));
    inner.triangles.iter_mut().for_each(|corners| corners.reverse());
    let colour = |at: DVec3| if at.length() > 0.999 { "1 0 0" } else { "0 0 1" }.to_owned();
    let scratch = Scratch::new();
    let model = fitted(scratch.write("a.obj", obj(&union([outer, inner]), colour)), 60);
    let count = model.patches().len();
    let is_outer =
        |p: &usize| model.normal(*p, 0.5, 0.5).dot(model.evaluate(*p, 0.5, 0.5).position) > 0.0;
    assert!((10..count - 10).contains(&(0..count).filter(is_outer).count()));
    for patch in 0..count {
        let wanted = if is_outer(&patch) { [255, 0, 0] } else { [0, 0, 255] };
        assert!(
            samples(&model, patch..patch + 1).all(|(_, colour)| colour == Some(wanted)),
            "{patch}"
        );
    }
}

#[test]
fn colours_and_parts_follow_edits() {
    let scratch = Scratch::new();
    let design = super::three_balls(&scratch, &[]);
    let (before, mut rig) = (design.build().unwrap(), Rig::new(design).unwrap());
    let lifted = Vec::from_iter(rig.design().cages[1].vertices.iter().map(|at| *at + DVec3::Z));
    rig.move_cage(1, &lifted).unwrap();
    rig.reshape(&ShapeChange::m(0.7)).unwrap();
    let all = || 0..before.patches().len();
    assert_ne!(rig.model().points(), before.points());
    assert_eq!(rig.model().parts(), before.parts());
    assert!(samples(rig.model(), all()).zip(samples(&before, all())).all(|(a, b)| a.1 == b.1));
}
