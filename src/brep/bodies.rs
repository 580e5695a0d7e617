//! Which shells are solids, which are the voids inside those, and which parts they stand for.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::tile::Tile;
use super::{Body, Shell};
use crate::surface::colour::{from_vector, to_vector};
use crate::surface::{Bounds, Model};

/// About how many cells stand for a shell when its volume and its inside are found.
const CELLS: usize = 20_000;

/// A closed shell that faces inward is a void of the smallest solid around it, if there is one.
/// `patches` lists those of each shell.
pub(super) fn sort(model: &Model, shells: Vec<Shell>, patches: &[&[u32]]) -> Vec<Body> {
    let rough =
        |(shell, patches): (&Shell, &&[u32])| shell.is_closed.then(|| Rough::new(model, patches));
    let roughs: Vec<_> = shells.par_iter().zip(patches).map(rough).collect();
    let closed = || roughs.iter().enumerate().filter_map(|(k, rough)| Some((k, rough.as_ref()?)));
    let around = |void: &Rough| {
        let solids = closed().filter(|(_, solid)| solid.volume > 0.0 && solid.holds(void));
        solids.min_by(|a, b| a.1.volume.total_cmp(&b.1.volume)).map(|(solid, _)| solid)
    };
    let mut bodies: Vec<_> =
        shells.into_iter().map(|outer| Some(Body { outer, voids: vec![] })).collect();
    for (index, rough) in closed().filter(|(_, rough)| rough.volume < 0.0) {
        let Some(mut body) = bodies[index].take() else { continue };
        body.outer.faces_inward = true;
        match around(rough).and_then(|solid| bodies[solid].as_mut()) {
            Some(solid) => solid.voids.push(body.outer),
            None => bodies[index] = Some(body),
        }
    }
    bodies.into_iter().flatten().collect()
}

/// A closed shell as flat triangles.
struct Rough {
    triangles: Vec<[DVec3; 3]>,
    bounds: Bounds,
    volume: f64,
}

impl Rough {
    fn new(model: &Model, patches: &[u32]) -> Self {
        let n = (CELLS / patches.len()).isqrt().clamp(1, 16);
        let of_patch = |&patch: &u32| {
            let (net, tile) = (model.net(patch as usize), Tile { patch, turn: 0 });
            let at = |k: usize| DVec2::new((k / (n + 1)) as f64, (k % (n + 1)) as f64) / n as f64;
            let grid = Vec::from_iter(
                (0..(n + 1).pow(2)).map(|k| net.position(tile.parameters(&net, at(k)))),
            );
            let cells = (0..n * n).map(move |cell| cell + cell / n);
            cells.flat_map(move |k| {
                [[k, k + n + 1, k + 1], [k + 1, k + n + 1, k + n + 2]].map(|t| t.map(|k| grid[k]))
            })
        };
        let triangles: Vec<[DVec3; 3]> = patches.iter().flat_map(of_patch).collect();
        let apex = triangles[0][0];
        let cone = |&[a, b, c]: &[DVec3; 3]| (a - apex).dot((b - apex).cross(c - apex)) / 6.0;
        let bounds = Bounds::of(triangles.as_flattened().iter().copied());
        Self { volume: triangles.iter().map(cone).sum(), bounds, triangles }
    }

    /// Whether `other` lies inside, by the solid angle that this shell fills from a point of it.
    fn holds(&self, other: &Self) -> bool {
        let half_angle = |triangle: &[DVec3; 3]| {
            let [a, b, c] =
                triangle.map(|corner| (corner - other.triangles[0][0]).normalize_or_zero());
            a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        };
        self.bounds.contains(other.bounds)
            && self.triangles.iter().map(half_angle).sum::<f64>() > std::f64::consts::PI
    }
}

/// The bodies of one part; or of several, if those make one surface together.
pub(crate) struct Component {
    /// None for the bodies that are in no part.
    pub name: Option<String>,
    pub colour: Option<[u8; 3]>,
    pub bodies: Vec<Body>,
}

/// Each body comes with the patches of its outer shell.
pub(super) fn gather<'a>(
    model: &Model,
    bodies: impl Iterator<Item = (Body, &'a [u32])>,
) -> Vec<Component> {
    let mut by_parts = BTreeMap::<_, (Vec<Body>, Vec<usize>)>::new();
    for (body, patches) in bodies {
        let patches = patches.iter().map(|&patch| patch as usize);
        let mut parts = Vec::from_iter(patches.clone().filter_map(|patch| model.part_of(patch)));
        parts.sort_unstable();
        parts.dedup();
        let own = by_parts.entry(parts).or_default();
        own.0.push(body);
        own.1.extend(patches);
    }
    let component = |(parts, (bodies, patches)): (Vec<usize>, (_, Vec<usize>))| {
        let names = Vec::from_iter(parts.iter().map(|&part| model.parts()[part].name.as_str()));
        let largest =
            parts.iter().map(|&part| &model.parts()[part]).max_by_key(|p| p.patches.len());
        let colour = largest.and_then(|part| part.colour).or_else(|| mean_colour(model, &patches));
        Component { name: (!names.is_empty()).then(|| names.join(" + ")), colour, bodies }
    };
    by_parts.into_iter().map(component).collect()
}

/// A body has one colour, so paint goes out as its mean.
fn mean_colour(model: &Model, patches: &[usize]) -> Option<[u8; 3]> {
    let colours = patches.iter().filter_map(|&patch| model.colour(patch, 0.4, 0.4));
    let (sum, count) = colours.fold((Vec3::ZERO, 0.0), |(sum, n), c| (sum + to_vector(c), n + 1.0));
    (count > 0.0).then(|| from_vector(sum / count))
}
