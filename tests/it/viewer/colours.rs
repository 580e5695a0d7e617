//! A model's and a scan's own colours: where they are, and what is left of them from afar.

use image::{Rgb, RgbImage};
use trigsurf::DVec3;
use trigsurf::design::{Cage, Design};
use trigsurf::render::{Picture, Scene};
use trigsurf::surface::{Model, Patch, Shape};

use super::shading::colour_at;
use super::studio::*;
use crate::support::Scratch;

/// The unit square as n × n quads.
fn quads(n: u32) -> Design {
    let row =
        |i| (0..=n).map(|j| DVec3::new(f64::from(i), f64::from(j), 0.0) / f64::from(n)).collect();
    let rows: Vec<Vec<_>> = (0..=n).map(row).collect();
    let mut design = Design::default();
    design.cages.push(Cage::grid(&rows, [false; 2], Shape::Bezier).unwrap());
    design
}

/// The same as twice as many triangles.
fn triangles(n: u32) -> Design {
    const NET: [[u32; 2]; 10] =
        [[0, 0], [1, 0], [2, 0], [3, 0], [2, 1], [1, 2], [0, 3], [0, 2], [0, 1], [1, 1]];
    let side = 3 * n + 1;
    let point = |k: u32| DVec3::new((k / side).into(), (k % side).into(), 0.0) / f64::from(3 * n);
    let halves = |cell: u32| {
        let first = 3 * (cell / n * side + cell % n);
        let lower = NET.map(|[i, j]| first + i * side + j);
        let upper = NET.map(|[i, j]| first + (3 - i) * side + 3 - j);
        [lower, upper].map(|indices| Patch::new(Shape::Triangle([0.5; 3]), &indices).unwrap())
    };
    let patches = (0..n * n).flat_map(halves).collect();
    Model::new((0..side * side).map(point).collect(), patches).unwrap().into()
}

fn painted(mut design: Design, segments: u32, colour: impl Fn(DVec3) -> [u8; 3]) -> Design {
    design.paint_with(segments, colour).unwrap();
    design
}

fn waves(point: DVec3) -> [u8; 3] {
    [9.0 * point.x, 14.0 * point.y + 5.0 * point.x, 6.0 * point.y]
        .map(|phase| (128.0 + 100.0 * phase.sin()) as u8)
}

#[track_caller]
fn assert_near(shown: [u8; 4], expected: [u8; 3], most: u8) {
    assert!((0..3).all(|k| shown[k].abs_diff(expected[k]) <= most), "{shown:?} for {expected:?}");
}

/// The unit square, `pixels` wide in the middle of the picture.
fn from_afar(scene: &Scene, pixels: u32, pixel_error: f32) -> Picture {
    let reach = 0.5 * f64::from(SIDE) / f64::from(pixels);
    let mut studio = Studio::new();
    studio.style.pixel_error = pixel_error;
    studio.shoot(scene, &from_above(DVec3::new(0.5, 0.5, 0.0), reach))
}

/// Its pixels, but for those on its border, each with the point that it shows.
fn inner(picture: &Picture, pixels: u32) -> impl Iterator<Item = (DVec3, [u8; 4])> {
    let (first, all) = ((SIDE - pixels) / 2, 1..pixels - 1);
    all.clone().flat_map(move |y| all.clone().map(move |x| (x, y))).map(move |(x, y)| {
        let point = DVec3::new(f64::from(x) + 0.5, f64::from(pixels - y) - 0.5, 0.0);
        (point / f64::from(pixels), picture.pixels()[((first + y) * SIDE + first + x) as usize])
    })
}

#[test]
fn paint_that_faces_the_eye_is_shown_as_it_is_and_follows_an_edit() {
    let mut studio = Studio::new();
    for mut design in [quads(3), triangles(3)].map(|design| painted(design, 16, waves)) {
        let mut scene = scene(&design.build().unwrap());
        for _ in 0..2 {
            let model = design.build().unwrap();
            scene.update(&model, &Vec::from_iter(0..model.patches().len() as u32)).unwrap();
            for (patch, u, v) in [(0, 0.2, 0.7), (4, 0.6, 0.1), (4, 0.5, 0.5), (7, 0.0, 0.3)] {
                let shown = colour_at(&mut studio, &scene, model.evaluate(patch, u, v).position);
                assert_near(shown, model.colour(patch, u, v).unwrap(), 3);
            }
            let cages = design.cages.iter_mut().flat_map(|cage| &mut cage.vertices);
            cages.chain(&mut design.points).for_each(|point| point.x += 0.3 * point.y * point.y);
        }
    }
}

#[test]
fn from_afar_no_seam_shows_whatever_the_patches() {
    let layouts = [(quads(2), 128), (quads(16), 16), (quads(128), 2), (triangles(8), 32)];
    for (design, segments) in layouts {
        let scene = scene(&painted(design, segments, waves).build().unwrap());
        // The waves change by up to 12 and 37 from one pixel to the next. A third of that is allowed.
        for (pixels, most) in [(120, 4), (40, 12)] {
            let picture = from_afar(&scene, pixels, 0.02);
            for (point, shown) in inner(&picture, pixels) {
                assert_near(shown, waves(point), most);
            }
        }
        // At the default error patches merge, and paint may slide by a pixel or two on average.
        let picture = from_afar(&scene, 120, 0.5);
        let errors = inner(&picture, 120).map(|(point, shown)| shown[1].abs_diff(waves(point)[1]));
        let mean = errors.map(f64::from).sum::<f64>() / 118f64.powi(2);
        assert!(mean < 14.0, "{mean}");
    }
}

#[test]
fn from_afar_fine_paint_becomes_its_mean_light() {
    // Every other sample is white, and the patches' corners are all black.
    let checks = |point: DVec3| [255 * (((point.x + point.y) * 512.0).round() as u32 % 2) as u8; 3];
    for n in [4, 32, 256] {
        let scene = scene(&painted(quads(n), 512 / n, checks).build().unwrap());
        let picture = from_afar(&scene, 24, 0.5);
        inner(&picture, 24).for_each(|(_, shown)| assert_near(shown, [188; 3], 6));
    }
}

#[test]
fn a_thin_line_of_paint_outlasts_the_merging_of_patches() {
    let line = |point: DVec3| [if (point.x - 0.51).abs() < 0.03 { 0 } else { 255 }; 3];
    let picture = from_afar(&scene(&painted(quads(200), 1, line).build().unwrap()), 100, 0.5);
    let mean_at = |x: f64| {
        let column = inner(&picture, 100).filter(|(point, _)| (point.x - x).abs() < 0.001);
        let shown: Vec<_> = column.map(|(_, [shown, ..])| u32::from(shown)).collect();
        assert_eq!(shown.len(), 98, "at {x}");
        shown.iter().sum::<u32>() / 98
    };
    let [left, middle, right] = [0.425, 0.505, 0.595].map(mean_at);
    assert!(middle < 100 && left.min(right) > 225, "{left}, {middle}, {right}");
}

#[test]
fn a_scan_shows_its_texture_and_its_vertices_colours() {
    let scratch = Scratch::new();
    let at = |i: u32, j: u32, n: u32| DVec3::new(i.into(), j.into(), 0.0) / f64::from(n);
    let texel = |x, y| Rgb(waves(at(2 * x + 1, 511 - 2 * y, 512)));
    RgbImage::from_fn(256, 256, texel).save(scratch.path("waves.png")).unwrap();
    scratch.write("sheet.mtl", "newmtl waves\nmap_Kd waves.png\n");
    let corners = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";
    scratch.write(
        "sheet.obj",
        format!("mtllib sheet.mtl\n{corners}usemtl waves\nf 1/1 2/2 3/3 4/4\n"),
    );
    let vertex = |k: u32| {
        let point = at(k / 65, k % 65, 64);
        let [red, green, blue] = waves(point).map(|channel| f64::from(channel) / 255.0);
        format!("v {} {} 0 {red} {green} {blue}\n", point.x, point.y)
    };
    let face = |k: u32| [1, 66, 67, 2].map(|step| (k + k / 64 + step).to_string()).join(" ");
    let faces = (0..64 * 64).map(|k| format!("f {}\n", face(k)));
    scratch.write("grid.obj", (0..65 * 65).map(vertex).chain(faces).collect::<String>());

    for name in ["sheet.obj", "grid.obj"] {
        let scan = trigsurf::io::scan::read(scratch.path(name), &Default::default()).unwrap();
        let picture =
            from_afar(&Scene::of_surface(&GPU, &scan.surface().unwrap()).unwrap(), 100, 0.5);
        inner(&picture, 100).for_each(|(point, shown)| assert_near(shown, waves(point), 4));
    }
}

#[test]
fn a_cloud_is_drawn_in_its_colours_unless_that_is_turned_off() {
    let scratch = Scratch::new();
    let header = "ply\nformat ascii 1.0\nelement vertex 3600\nproperty float x\nproperty float y\n\
        property float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n";
    let point = |k: u32| {
        format!("{} {} 0 {}\n", k / 60, k % 60, if k < 1200 { "200 20 20" } else { "20 20 200" })
    };
    scratch.write("cloud.ply", header.to_owned() + &(0..3600).map(point).collect::<String>());
    let counts = |flags: &str| {
        let picture = super::command::render(&scratch, &format!("cloud.ply --azimuth 0 {flags}"));
        [0, 2].map(|k| super::command::count(&picture, |pixel| pixel[k] / 4 > pixel[1]))
    };
    let [red, blue] = counts("--elevation 0");
    assert!(red > 3000 && red.abs_diff(blue / 2) < red / 10, "{red}, {blue}");
    assert_eq!(counts("--no-colour"), [0, 0]);
    assert_eq!(counts("--section x=19.5")[1], 0);
}
