//! Sorts labels into objects.
//!
//! Two bones that meet at a joint should stay two surfaces: united, the ragged gap between them
//! becomes dozens of tunnels. A bone labelled in two parts should be one. The area of contact
//! tells the cases apart.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::Volume;
use crate::mesh::Mesh;
use crate::util::disjoint::DisjointSets;

/// Labels are one object if they share this much of the smaller one's surface. The joints of a
/// pelvis share up to 4%, and a sacrum labelled in two parts 20%.
const JOINED: f64 = 0.1;

/// Labels that make one surface, and the box of voxels that holds them.
#[derive(Clone)]
pub(super) struct Object {
    /// In rising order.
    pub labels: Vec<i64>,
    pub extent: [Range<usize>; 3],
}

impl Object {
    fn include(&mut self, extent: [Range<usize>; 3]) {
        for (own, other) in self.extent.iter_mut().zip(extent) {
            *own = own.start.min(other.start)..own.end.max(other.end);
        }
    }
}

/// The place of a voxel's value among sorted labels.
pub(super) fn find(volume: &Volume, labels: &[i64], value: f64) -> Option<usize> {
    labels.binary_search(&volume.label(value)?).ok()
}

/// Adds the label of each triangle that `label_of` does not reach yet. They bound one object, of
/// these sorted `labels`, and each takes the label of the nearest voxel that has one.
pub(super) fn label_the_rest(
    volume: &Volume,
    labels: &[i64],
    mesh: &Mesh,
    label_of: &mut Vec<i64>,
) {
    if let [only] = *labels {
        return label_of.resize(mesh.triangles.len(), only);
    }
    let nearest = |triangle: usize| {
        let index = volume.index_of(mesh.corners(triangle).into_iter().sum::<DVec3>() / 3.0);
        let within = |reach: f64| {
            let [xs, ys, zs] = [0, 1, 2].map(|axis| {
                let end = ((index[axis] + reach) as usize + 1).min(volume.size[axis]);
                ((index[axis] - reach).ceil() as usize).min(end - 1)..end
            });
            let mut best = (f64::INFINITY, None);
            for (y, z) in ys.flat_map(|y| zs.clone().map(move |z| (y, z))) {
                for (x, value) in xs.clone().zip(volume.row(xs.clone(), y, z)) {
                    let distance = index.distance_squared(DVec3::new(x as f64, y as f64, z as f64));
                    if let Some(place) = find(volume, labels, value).filter(|_| distance < best.0) {
                        best = (distance, Some(place));
                    }
                }
            }
            best.1
        };
        labels[within(1.0).or_else(|| within(4.0)).unwrap_or(0)]
    };
    let rest = label_of.len()..mesh.triangles.len();
    label_of.par_extend(rest.into_par_iter().map(nearest));
}

/// Every label must have some voxels. If they are separate, each is an object.
pub(super) fn objects(volume: &Volume, labels: &[i64], is_separate: bool) -> Vec<Object> {
    let mut labels = labels.to_vec();
    labels.sort_unstable();
    labels.dedup();
    let (mut objects, contacts) = survey(volume, &labels);
    if is_separate {
        return objects;
    }
    let mut areas = vec![0.0; labels.len()];
    for (pair, &area) in &contacts {
        pair.iter().flatten().for_each(|&label| areas[label] += area);
    }
    let mut sets = DisjointSets::new(labels.len());
    for (&pair, &area) in &contacts {
        if let [Some(a), Some(b)] = pair
            && area >= JOINED * f64::min(areas[a], areas[b])
        {
            sets.unite(a as u32, b as u32);
        }
    }
    for (label, leader) in sets.into_names().into_iter().enumerate() {
        let (own, extent) =
            (std::mem::take(&mut objects[label].labels), objects[label].extent.clone());
        objects[leader as usize].labels.extend(own);
        objects[leader as usize].include(extent);
    }
    objects.retain(|object| !object.labels.is_empty());
    objects
}

/// The number of voxel faces between two labels, or between a label and anything else.
type Contacts = BTreeMap<[Option<usize>; 2], f64>;

/// Each label as an object of its own, and their contacts.
fn survey(volume: &Volume, labels: &[i64]) -> (Vec<Object>, Contacts) {
    let [columns, rows, _] = volume.size;
    let alone = |&label| Object { labels: vec![label], extent: volume.size.map(|size| size..0) };
    let mut objects: Vec<Object> = labels.iter().map(alone).collect();
    let mut contacts = Contacts::new();
    // Holds the layer below, until the sweep overwrites it with the current one.
    let mut layer = vec![None; columns * rows];
    let mut values = volume.values();
    for z in 0..volume.size[2] {
        for (y, x) in (0..rows).flat_map(|y| (0..columns).map(move |x| (y, x))) {
            let (at, here) =
                (y * columns + x, values.next().and_then(|value| find(volume, labels, value)));
            let left = if x > 0 { layer[at - 1] } else { None };
            let behind = if y > 0 { layer[at - columns] } else { None };
            for other in [left, behind, layer[at]].into_iter().filter(|&other| other != here) {
                *contacts.entry([here.min(other), here.max(other)]).or_default() += 1.0;
            }
            if let Some(label) = here {
                objects[label].include([x..x + 1, y..y + 1, z..z + 1]);
            }
            layer[at] = here;
        }
    }
    (objects, contacts)
}
