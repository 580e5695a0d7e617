//! Looking into a scene: hidden parts, the section plane, and the cage under a surface.

use std::f64::consts::PI;

use trigsurf::DVec3;
use trigsurf::design::Design;
use trigsurf::render::{Picture, Scene, Section};
use trigsurf::surface::{Model, Part};

use super::command::{count, render};
use super::studio::*;
use crate::support::Scratch;

/// The plain patches of `model`, in parts that start at `starts`.
fn in_parts(model: Model, starts: &[usize]) -> Design {
    let ends = starts[1..].iter().copied().chain([model.patches().len()]);
    let parts =
        starts.iter().zip(ends).map(|(&start, end)| Part::new(start.to_string(), start..end));
    let parts = parts.collect();
    let mut design = Design::from(model);
    design.parts = parts;
    design
}

fn middle(picture: &Picture) -> [u8; 4] {
    picture.pixels()[(SIDE * SIDE / 2 + SIDE / 2) as usize]
}

#[test]
fn hiding_a_part_gives_the_picture_of_the_rest() {
    // In the larger ring, patches merge. Either is left open, with its inside to be seen.
    for whole in [ring(12), ring(150)] {
        let third = whole.patches().len() / 3;
        let rest = Model::new(whole.points().to_vec(), whole.patches()[third..].to_vec()).unwrap();
        let (mut studio, parts) = (Studio::new(), in_parts(whole, &[0, third]).build().unwrap());
        let (parted, rest) = (scene(&parts), scene(&rest));
        let camera = studio.framed(&parted);
        let all = studio.shoot(&parted, &camera);

        assert!(parted.hide_parts(&[true]) && !parted.hide_parts(&[true, false]));
        for has_net in [false, true] {
            studio.style.control_net = has_net;
            let [hidden, expected] = [&parted, &rest].map(|scene| studio.shoot(scene, &camera));
            assert!(difference(&hidden, &expected) < 0.05 * difference(&all, &expected));
        }
        studio.style.control_net = false;
        assert!(
            (studio.framed(&parted).distance / studio.framed(&rest).distance - 1.0).abs() < 0.02
        );
        assert!(parted.hide_parts(&[]));
        assert!(difference(&studio.shoot(&parted, &camera), &all) < 0.01);
    }
}

#[test]
fn a_part_stays_hidden_through_an_edit_of_every_patch() {
    let model = in_parts(ring(150), &[0, 100]).build().unwrap();
    let (mut studio, mut scene) = (Studio::new(), scene(&model));
    let camera = studio.framed(&scene);
    scene.hide_parts(&[false, true]);
    scene.update(&model, &Vec::from_iter(0..45_000)).unwrap();
    assert!(coverage(&studio.shoot(&scene, &camera)) < 100.0);
    studio.style.segments = Some(2);
    studio.shoot(&scene, &camera);
    assert_eq!(studio.renderer.statistics().unwrap().triangles, 800);
}

#[test]
fn a_section_opens_a_model_and_a_scan_at_its_plane() {
    let scratch = Scratch::new();
    scratch.json(&["mesh", "example:sphere", "--segments", "24", "-o", "ball.ply"]);
    let scan = trigsurf::io::scan::read(scratch.path("ball.ply"), &Default::default()).unwrap();
    let scan = Scene::of_surface(&GPU, &scan.surface().unwrap()).unwrap();
    for ball in [scene(&example("sphere")), scan] {
        let (mut studio, camera) = (Studio::new(), from_above(DVec3::ZERO, 1.28));
        studio.style.pixel_error = 0.05;
        let outside = middle(&studio.shoot(&ball, &camera));
        // What is left is a bowl with a radius of 0.8, or 40 pixels, and all of it faces away.
        studio.style.section = Some(Section { point: -0.6 * DVec3::Z, normal: 3.0 * DVec3::Z });
        let bowl = studio.shoot(&ball, &camera);
        assert!(((coverage(&bowl) / PI).sqrt() - 40.0).abs() < 0.3, "{}", coverage(&bowl));
        assert!((60..outside[1] - 30).contains(&middle(&bowl)[1]), "{:?}", middle(&bowl));
        let is_outline = |&&[red, _, blue, alpha]: &&[u8; 4]| alpha > 0 && red > 230 && blue < 90;
        let outline = bowl.pixels().iter().filter(is_outline).count();
        assert!((200..800).contains(&outline), "{outline}");

        studio.style.section = Some(Section { point: DVec3::ZERO, normal: DVec3::ZERO });
        assert!(studio.renderer.picture(&ball, &camera, &studio.style, [8, 8]).is_err());
    }
}

#[test]
fn render_hides_parts_by_name_and_cuts_on_either_side() {
    let scratch = Scratch::new();
    let mut design = in_parts(ring(12), &[0, 144]);
    design.parts[0].colour = Some([220, 30, 30]);
    design.parts[1].colour = Some([30, 30, 220]);
    trigsurf::io::model::write(scratch.path("ring.json"), &design).unwrap();
    // The first part is where y is above 0.
    let colours = |flags: &str| {
        let picture = render(&scratch, &format!("ring.json --azimuth 0 --elevation 0 {flags}"));
        let is_most = |k: usize| move |pixel: [u8; 4]| pixel[k] / 2 > pixel[1];
        [0, 2].map(|k| count(&picture, is_most(k)) > 1000)
    };
    assert_eq!(colours("--up y"), [true, true]);
    assert_eq!(colours("--no-color"), [false, false]);
    assert_eq!(colours("--shading zebra"), [false, false]);
    assert_eq!(colours("--hide 0"), [false, true]);
    assert_eq!(colours("--section y=0"), [false, true]);
    assert_eq!(colours("--section -y=0"), [true, false]);
    assert_eq!(colours("--section 0,-2,0,0.1"), [true, false]);
    scratch.fails(&["render", "ring.json", "-o", "a.png", "--hide", "hip"], &["hip", "0, 144"]);
}

#[test]
fn the_net_of_a_cage_is_the_cage() {
    let scratch = Scratch::new();
    let corners: String =
        (0..8).map(|k| format!("v {} {} {}\n", k & 1, k >> 1 & 1, k >> 2)).collect();
    let faces = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 2 4 8 6\nf 4 3 7 8\nf 3 1 5 7\n";
    scratch.write("box.obj", corners + faces);
    let is_dot =
        |[red, green, blue, alpha]: [u8; 4]| alpha > 200 && red > 220 && green < 110 && blue < 70;
    let picture = render(&scratch, "box.obj --cage --net --orthographic --azimuth 0 --elevation 0");
    let (width, height) = (picture.width() as i32, picture.height() as i32);
    let dots = picture.enumerate_pixels().filter(|(.., pixel)| is_dot(pixel.0));
    let from_middle: Vec<_> = dots
        .map(|(x, y, _)| ((2 * x as i32 - width).abs(), (2 * y as i32 - height).abs()))
        .collect();
    // A box has dots at its corners alone, whereas its patches' nets have them all over.
    let (right, top) = from_middle.iter().fold((0, 0), |(a, b), &(x, y)| (a.max(x), b.max(y)));
    assert!(from_middle.len() > 20 && right.min(top) > 60);
    assert!(from_middle.iter().all(|&(x, y)| right - x < 20 && top - y < 20));
}
