//! Scan files, and the surfaces made from them.

mod clouds;
mod commands;
mod contours;
mod damage;
pub mod files;
mod formats;
mod frames;
mod fuzz;
mod heights;
mod hospitals;
mod maps;
mod measures;
mod meshes;
mod misread;
mod outputs;
mod series;
pub mod series_files;
mod solids;
mod survey_files;
mod tables;
mod volumes;

use std::collections::HashSet;

use trigsurf::io::scan::{ReadOptions, read};
use trigsurf::mesh::Mesh;
use trigsurf::scan::{Scan, Surface};
use trigsurf::{DVec3, Result};

use crate::support::Scratch;

fn read_with(name: &str, contents: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Scan> {
    read(Scratch::new().write(name, contents), options)
}

fn scan(name: &str, contents: impl AsRef<[u8]>) -> Result<Scan> {
    read_with(name, contents, &ReadOptions::default())
}

#[track_caller]
fn surface(name: &str, contents: impl AsRef<[u8]>) -> Surface {
    scan(name, contents).unwrap().surface().unwrap()
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, words: &[&str]) {
    let message = result.err().unwrap_or_else(|| panic!("no error with {words:?}")).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "not {words:?}: {message}");
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not near {expected}");
}

fn bounds(report: &serde_json::Value) -> [[f64; 3]; 2] {
    serde_json::from_value(report["bounds"].clone()).unwrap()
}

#[track_caller]
fn assert_bounds(report: &serde_json::Value, expected: [[f64; 3]; 2], leeway: f64) {
    let found = bounds(report);
    let mut pairs = found.as_flattened().iter().zip(expected.as_flattened());
    assert!(pairs.all(|(a, b)| (a - b).abs() <= leeway), "{found:?} is not {expected:?}");
}

/// SplitMix64, for data that is the same on every run.
struct Random(u64);

impl Random {
    /// From 0 to 1.
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (bits >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        (self.next() * count as f64) as usize
    }

    /// In the cube from −1 to 1.
    fn vector(&mut self) -> DVec3 {
        2.0 * DVec3::new(self.next(), self.next(), self.next()) - 1.0
    }

    fn direction(&mut self) -> DVec3 {
        std::iter::repeat_with(|| self.vector()).find(|v| v.length() < 1.0).unwrap().normalize()
    }
}

#[derive(Debug, PartialEq)]
struct Topology {
    pieces: usize,
    borders: usize,
    genus: usize,
}

const BALL: Topology = Topology { pieces: 1, borders: 0, genus: 0 };
const RING: Topology = Topology { genus: 1, ..BALL };

/// Panics unless the mesh is an oriented manifold.
fn topology(mesh: &Mesh) -> Topology {
    let mut edges = HashSet::new();
    for edge in mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        assert!(edges.insert(edge), "two triangles run along {edge:?}");
    }
    let open: Vec<_> = edges.iter().copied().filter(|&(a, b)| !edges.contains(&(b, a))).collect();
    let starts: HashSet<u32> = open.iter().map(|edge| edge.0).collect();
    assert_eq!(starts.len(), open.len(), "a border touches itself");
    let count = mesh.vertices.len();
    let pieces = count - joins(count, edges.iter().copied());
    let borders = open.len() - joins(count, open.iter().copied());
    let twice_genus =
        2 * pieces + (edges.len() + open.len()) / 2 - borders - count - mesh.triangles.len();
    Topology { pieces, borders, genus: twice_genus / 2 }
}

/// The number of edges in a spanning forest.
fn joins(count: usize, edges: impl Iterator<Item = (u32, u32)>) -> usize {
    let mut parents: Vec<usize> = (0..count).collect();
    let is_join = |&(a, b): &(u32, u32)| {
        let [a, b] = [a as usize, b as usize].map(|mut at| {
            while parents[at] != at {
                parents[at] = parents[parents[at]];
                at = parents[at];
            }
            at
        });
        parents[a] = b;
        a != b
    };
    edges.filter(is_join).count()
}

fn corners(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.vertices[vertex as usize]))
}

/// Positive if the triangles face outward.
fn volume(mesh: &Mesh) -> f64 {
    let from = mesh.vertices[0];
    corners(mesh).map(|[a, b, c]| (a - from).dot((b - from).cross(c - from))).sum::<f64>() / 6.0
}

fn area(mesh: &Mesh) -> f64 {
    corners(mesh).map(|[a, b, c]| (b - a).cross(c - a).length()).sum::<f64>() / 2.0
}

fn largest(mesh: &Mesh, of: impl Fn(DVec3) -> f64) -> f64 {
    mesh.vertices.iter().map(|&vertex| of(vertex)).fold(f64::MIN, f64::max)
}

fn ball_volume(radius: f64) -> f64 {
    4.0 / 3.0 * std::f64::consts::PI * radius.powi(3)
}
