//! Which shells are solids, which are the voids inside those, and which parts they stand for.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::tile::Tile;
use super::{Body, Shell};
use crate::mesh::{area_vector, solid_angle};
use crate::surface::colour::{from_vector, to_vector};
use crate::surface::{Bounds, Model};

/// About how many cells stand for a shell when its volume and its inside are found.
const CELLS: usize = 20_000;

/// A closed shell that faces inward is a void of the smallest solid around it, if there is one.
/// `patches` lists those of each shell.
pub(super) fn sort(model: &Model, shells: Vec<Shell>, patches: &[&[u32]]) -> Vec<Body> {
    let measure = |(shell, patches): (&Shell, &&[u32])| {
        let rough = shell.is_closed.then(|| Rough::new(model, patches))?;
        Some((rough.volume(), Bounds::of(rough.0.as_flattened().iter().copied()), rough.0[0][0]))
    };
    // The triangles are not kept: they take about 2 MB a shell, and few shells hold a void.
    let measures: Vec<_> = shells.par_iter().zip(patches).map(measure).collect();
    let closed = || measures.iter().enumerate().filter_map(|(k, own)| Some((k, (*own)?)));
    let mut voids =
        Vec::from_iter(closed().filter(|(_, own)| own.0 < 0.0).map(|(k, own)| (k, own, None)));
    let mut solids = Vec::from_iter(closed().filter(|(_, own)| own.0 > 0.0));
    solids.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
    for (solid, (_, bounds, _)) in solids {
        let rough = LazyCell::new(|| Rough::new(model, patches[solid]));
        for (_, (_, own, point), around) in voids.iter_mut().filter(|void| void.2.is_none()) {
            *around = (bounds.contains(*own) && rough.holds(*point)).then_some(solid);
        }
    }
    let mut bodies: Vec<_> =
        shells.into_iter().map(|outer| Some(Body { outer, voids: vec![] })).collect();
    for (index, _, around) in voids {
        let Some(mut body) = bodies[index].take() else { continue };
        body.outer.faces_inward = true;
        match around.and_then(|solid| bodies[solid].as_mut()) {
            Some(solid) => solid.voids.push(body.outer),
            None => bodies[index] = Some(body),
        }
    }
    bodies.into_iter().flatten().collect()
}

/// A closed shell as flat triangles.
struct Rough(Vec<[DVec3; 3]>);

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
        Self(patches.iter().flat_map(of_patch).collect())
    }

    fn volume(&self) -> f64 {
        self.0.iter().map(|&own| area_vector(own).dot(own[0] - self.0[0][0]) / 3.0).sum()
    }

    /// From inside, a shell fills the whole sphere of directions, and from outside none of it.
    fn holds(&self, point: DVec3) -> bool {
        self.0.iter().map(|&own| solid_angle(own, point)).sum::<f64>() > std::f64::consts::TAU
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
