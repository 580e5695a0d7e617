//! Meshes of shapes whose exact form is known, and ways to look at what is fitted to them.

use std::f64::consts::TAU;
use std::fmt::Write;

use serde_json::Value;
use trigsurf::fit::{Fit, Options};
use trigsurf::mesh::Mesh;
use trigsurf::surface::Model;
use trigsurf::{DVec3, Tolerance};

use super::gauge::turned_over;
use crate::support::Scratch;

/// The surface `at` (u, v) in the unit square, without the cells that `keeps` rejects by their
/// middles. Seams are left for the repair to weld.
pub fn sheet_where(
    [rows, columns]: [u32; 2],
    at: impl Fn(f64, f64) -> DVec3,
    keeps: impl Fn(f64, f64) -> bool,
) -> Mesh {
    let place = |i: u32, j: u32, shift: f64| {
        ((f64::from(i) + shift) / f64::from(rows), (f64::from(j) + shift) / f64::from(columns))
    };
    let nodes = (0..=rows).flat_map(|i| (0..=columns).map(move |j| place(i, j, 0.0)));
    let mut mesh = Mesh::new(nodes.map(|(u, v)| at(u, v)).collect(), vec![]);
    for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
        let ((u, v), a) = (place(i, j, 0.5), i * (columns + 1) + j);
        if keeps(u, v) {
            mesh.triangles
                .extend([[a, a + columns + 1, a + 1], [a + 1, a + columns + 1, a + columns + 2]]);
        }
    }
    mesh
}

pub fn sheet(size: [u32; 2], at: impl Fn(f64, f64) -> DVec3) -> Mesh {
    sheet_where(size, at, |_, _| true)
}

/// A torus round the z axis, whose middle circle has radius 1.
pub fn torus(thickness: f64) -> Mesh {
    sheet([96, 32], |u, v| {
        let ring = 1.0 + thickness * (TAU * v).cos();
        DVec3::new(ring * (TAU * u).cos(), ring * (TAU * u).sin(), thickness * (TAU * v).sin())
    })
}

pub fn from_torus(point: DVec3, thickness: f64) -> f64 {
    ((point.truncate().length() - 1.0).hypot(point.z) - thickness).abs()
}

/// The cube from -1 to 1, with `cells` along each edge.
pub fn cube(cells: u32) -> Mesh {
    let axes = [DVec3::X, DVec3::Y, DVec3::Z];
    let faces = (0..6).map(|face| {
        let sign = if face < 3 { 1.0 } else { -1.0 };
        let [out, along, up] = [0, 1, 2].map(|n| axes[(face + n) % 3]);
        sheet([cells; 2], |u, v| sign * (out + (2.0 * u - 1.0) * along) + (2.0 * v - 1.0) * up)
    });
    union(faces)
}

pub fn sphere() -> Mesh {
    moved(cube(16), DVec3::normalize)
}

pub fn moved(mut mesh: Mesh, to: impl Fn(DVec3) -> DVec3) -> Mesh {
    mesh.vertices.iter_mut().for_each(|vertex| *vertex = to(*vertex));
    mesh
}

/// The same for the same point, and between -1 and 1.
pub fn scramble(point: DVec3, seed: f64) -> f64 {
    ((point * 1e4).round().dot(DVec3::new(12.9898, 78.233, 37.719)) + seed)
        .sin()
        .mul_add(43_758.5, 0.0)
        .fract()
}

pub fn union(meshes: impl IntoIterator<Item = Mesh>) -> Mesh {
    meshes.into_iter().fold(Mesh::default(), |mut all, mesh| {
        let first = all.vertices.len() as u32;
        all.triangles.extend(mesh.triangles.iter().map(|t| t.map(|vertex| first + vertex)));
        all.vertices.extend(mesh.vertices);
        all
    })
}

pub fn to_obj(mesh: &Mesh) -> String {
    let mut text = String::new();
    for DVec3 { x, y, z } in &mesh.vertices {
        writeln!(text, "v {x} {y} {z}").unwrap();
    }
    for [a, b, c] in &mesh.triangles {
        writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1).unwrap();
    }
    text
}

pub fn within(distance: f64) -> Options {
    let mut options = Options::default();
    options.tolerance = Some(Tolerance::Absolute(distance));
    options
}

pub fn budget(patches: usize) -> Options {
    let mut options = Options::default();
    options.patches = Some(patches);
    options
}

/// Positions and normals all over a model of quads.
pub fn samples(model: &Model) -> impl Iterator<Item = (DVec3, DVec3)> {
    let cells = (60_000 / model.patches().len() as u32).isqrt().max(8);
    let share = move |n: u32| f64::from(n % (cells + 1)) / f64::from(cells);
    let grid = move |patch| {
        (0..(cells + 1).pow(2)).map(move |n| (patch, share(n / (cells + 1)), share(n)))
    };
    let places = (0..model.patches().len()).flat_map(grid);
    places.map(|(patch, u, v)| (model.evaluate(patch, u, v).position, model.normal(patch, u, v)))
}

pub fn largest(model: &Model, distance: impl Fn(DVec3) -> f64) -> f64 {
    samples(model).map(|(point, _)| distance(point)).fold(0.0, f64::max)
}

/// What `trigsurf inspect` says of a fit, once saved.
pub fn inspect(fit: &Fit) -> Value {
    let scratch = Scratch::new();
    trigsurf::io::model::write(scratch.path("fit.tsb"), &fit.design).unwrap();
    scratch.json(&["inspect", "fit.tsb"])
}

/// Asserts the components, genus and boundary loops of a fit, and that no patch is folded.
#[track_caller]
pub fn assert_sound(fit: &Fit, topology: [u64; 3]) {
    let facts = inspect(fit);
    let found =
        ["components", "genus", "boundary_loops"].map(|name| facts["topology"][name].as_u64());
    assert_eq!(found, topology.map(Some), "{facts}");
    assert_eq!(facts["folded_patches"], 0, "{facts}");
    assert_eq!(turned_over(&fit.model), [0; 0], "{facts}");
}

/// The triangles of a scan file.
pub fn scanned(path: &str) -> Mesh {
    trigsurf::io::scan::read(path, &Default::default()).unwrap().surface().unwrap().mesh
}
