//! Parts and colours, from scans to models and on to files.

mod cages;
mod exports;
mod files;
mod paint;
mod parts;
mod reading;

use std::fmt::Write;
use std::io::Cursor;
use std::ops::ControlFlow;
use std::path::Path;

use image::{ImageFormat, Rgb, RgbImage};
use trigsurf::DVec3;
use trigsurf::design::Design;
use trigsurf::fit::{Fit, Options, fit_scan};
use trigsurf::io::scan::{ReadOptions, read};
use trigsurf::mesh::Mesh;
use trigsurf::surface::{Model, Shape};

use crate::fit::shapes::{budget, cube, moved};
use crate::support::Scratch;

/// Colours from 0 to 255 that differ in every direction, for points from −1 to 1.
fn shade(at: DVec3) -> DVec3 {
    128.0 + 100.0 * DVec3::new(at.x, (2.0 * at.y).sin(), at.z - at.x * at.y / 4.0)
}

fn bytes(colour: DVec3) -> [u8; 3] {
    colour.to_array().map(|channel| channel.round() as u8)
}

fn gap(colour: [u8; 3], wanted: DVec3) -> f64 {
    (DVec3::from(colour.map(f64::from)) - wanted).abs().max_element()
}

fn ball(centre: DVec3, radius: f64) -> Mesh {
    moved(cube(8), |at| centre + radius * at.normalize())
}

/// A mesh as OBJ with indices from the end, so that several can follow each other in a file.
fn obj(mesh: &Mesh, after_position: impl Fn(DVec3) -> String) -> String {
    let (mut text, count) = (String::new(), mesh.vertices.len() as i64);
    for &at in &mesh.vertices {
        writeln!(text, "v {} {} {} {}", at.x, at.y, at.z, after_position(at)).unwrap();
    }
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| i64::from(vertex) - count);
        writeln!(text, "f {a} {b} {c}").unwrap();
    }
    text
}

fn plain_obj(mesh: &Mesh) -> String {
    obj(mesh, |_| String::new())
}

fn shaded_obj(mesh: &Mesh) -> String {
    obj(mesh, |at| (shade(at) / 255.0).to_array().map(|share| format!("{share:.4}")).join(" "))
}

/// A picture of the square from −1 to 1, with y up.
fn picture(side: u32, colour: impl Fn(DVec3) -> DVec3) -> Vec<u8> {
    let at = |pixel: u32| 2.0 * (f64::from(pixel) + 0.5) / f64::from(side) - 1.0;
    let pixel = |x, y| Rgb(bytes(colour(DVec3::new(at(x), -at(y), 0.0))));
    let mut file = Cursor::new(Vec::new());
    RgbImage::from_fn(side, side, pixel).write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

/// That square, with the whole of a texture on it.
const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
    usemtl skin\nf 1/1 2/2 3/3 4/4\n";

fn fitted_with(path: impl AsRef<Path>, reading: &ReadOptions, options: &Options) -> Fit {
    fit_scan(&read(path, reading).unwrap(), options, |_| ControlFlow::Continue(())).unwrap()
}

fn fitted(path: impl AsRef<Path>, patches: usize) -> Model {
    fitted_with(path, &ReadOptions::default(), &budget(patches)).model
}

/// A shaded ball and two plain ones, as three parts.
fn three_balls(scratch: &Scratch, flags: &[&str]) -> Design {
    scratch.write("shaded.obj", shaded_obj(&ball(DVec3::ZERO, 1.0)));
    scratch.write("left.obj", plain_obj(&ball(-2.0 * DVec3::X, 0.5)));
    scratch.write("right.obj", plain_obj(&ball(2.0 * DVec3::X, 0.7)));
    let fit = ["fit", "left.obj", "shaded.obj", "right.obj", "--patches", "150", "-o", "balls.tsb"];
    scratch.json(&[&fit[..], flags].concat());
    trigsurf::io::model::read(scratch.path("balls.tsb")).unwrap()
}

/// Points all over some patches, sides included, with their colours.
fn samples(
    model: &Model,
    patches: std::ops::Range<usize>,
) -> impl Iterator<Item = (DVec3, Option<[u8; 3]>)> {
    patches.flat_map(move |patch| {
        let is_triangle = matches!(model.patches()[patch].shape(), Shape::Triangle(_));
        let nodes =
            (0..64).map(|k| [k / 8, k % 8]).filter(move |[i, j]| !is_triangle || i + j <= 7);
        nodes.map(move |node| {
            let [u, v] = node.map(|k| f64::from(k) / 7.0);
            (model.evaluate(patch, u, v).position, model.colour(patch, u, v))
        })
    })
}

/// The mean, over the whole model, of the largest error in any channel.
fn mean_error(model: &Model, wanted: impl Fn(DVec3) -> DVec3) -> f64 {
    let error = |(at, colour): (_, Option<_>)| colour.map_or(255.0, |c| gap(c, wanted(at)));
    let errors = Vec::from_iter(samples(model, 0..model.patches().len()).map(error));
    errors.iter().sum::<f64>() / errors.len() as f64
}

fn names(model: &Model) -> Vec<&str> {
    model.parts().iter().map(|part| part.name.as_str()).collect()
}
