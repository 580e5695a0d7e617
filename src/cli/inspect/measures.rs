//! What `trigsurf inspect` measures on triangles, be they a scan's or a model's: crossings, a
//! section, and the distances to something else.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;
use serde_json::json;

use super::Sheet;
use crate::mesh::{Bvh, CrossSection, Mesh, Plane, area_vector};
use crate::util::wording::{counted, significant};

/// Triangles whose vertices are merged, with the name of each one's part.
pub(super) struct Triangles<'a> {
    pub mesh: &'a Mesh,
    pub part: &'a dyn Fn(usize) -> Option<usize>,
    pub names: Vec<&'a str>,
}

impl Sheet {
    /// `whole` gives what a triangle is counted as part of, which is called `noun`.
    pub fn add_crossings(&mut self, of: &Triangles, noun: &str, whole: impl Fn(usize) -> usize) {
        /// The rest are left to `--json`.
        const MOST_LISTED: usize = 10;
        let pairs = Bvh::new(of.mesh).crossing_pairs().into_iter();
        let sorted = |[a, b]: [usize; 2]| if whole(a) <= whole(b) { [a, b] } else { [b, a] };
        let pairs = BTreeMap::from_iter(
            pairs.map(sorted).map(|pair| (pair.map(&whole), pair.map(of.part))),
        );
        let mut by_parts = BTreeMap::new();
        for parts in pairs.values() {
            if let [Some(a), Some(b)] = *parts {
                *by_parts.entry([a.min(b), a.max(b)]).or_insert(0) += 1;
            }
        }
        match pairs.len() {
            0 => self.line("crossings", "none"),
            count => self.line("crossings", format!("{} of {noun}", counted(count, "pair"))),
        }
        for (&[a, b], count) in by_parts.iter().take(MOST_LISTED) {
            self.line(
                "",
                format!(
                    "{} with {}: {count}",
                    of.names[a],
                    if a == b { "itself" } else { of.names[b] }
                ),
            );
        }
        let entry = |(parts, count): (&[usize; 2], &usize)| json!({ "parts": parts.map(|part| of.names[part]), "count": count });
        self.field("crossings", pairs.len());
        self.field("crossing_parts", Vec::from_iter(by_parts.iter().map(entry)));
    }

    /// Parts that are closed by themselves may overlap, so each is cut apart from the rest. `solid`
    /// gives a triangle's part if that is one of those.
    pub fn add_section(
        &mut self,
        mesh: &Mesh,
        solid: impl Fn(usize) -> Option<usize>,
        plane: Plane,
    ) {
        let mut objects = BTreeMap::<_, Vec<[u32; 3]>>::new();
        for (triangle, &corners) in mesh.triangles.iter().enumerate() {
            objects.entry(solid(triangle)).or_default().push(corners);
        }
        let mut section = CrossSection::default();
        objects.into_values().for_each(|own| section.add(&mesh.vertices, own.into_iter(), plane));
        let open = section.outlines.iter().filter(|points| points.first() != points.last()).count();
        let open = if open > 0 { format!(" ({open} open)") } else { String::new() };
        let [length, area] = [section.length(), section.area].map(|figure| significant(figure, 5));
        self.line(
            "section",
            format!(
                "{}{open}, length {length}, area {area}",
                counted(section.outlines.len(), "outline")
            ),
        );
        let points = |outline: &Vec<DVec3>| Vec::from_iter(outline.iter().map(DVec3::to_array));
        let outlines = Vec::from_iter(section.outlines.iter().map(points));
        self.field(
            "section",
            json!({ "area": section.area, "length": section.length(), "outlines": outlines }),
        );
    }

    /// Each is positive in front of the surface that it is measured to.
    pub fn add_distances(&mut self, own: &Mesh, other: &Mesh) {
        for (label, key, from, to) in [
            ("to the scan", "surface_to_scan", own, other),
            ("from the scan", "scan_to_surface", other, own),
        ] {
            let Some(Signed { mean, rms, min, max }) = Signed::between(from, to) else { continue };
            let [a, b, c, d] = [mean, rms, min, max].map(|figure| significant(figure, 3));
            self.line(label, format!("mean {a}, rms {b}, from {c} to {d}"));
            self.field(key, json!({ "mean": mean, "rms": rms, "min": min, "max": max }));
        }
    }
}

struct Signed {
    mean: f64,
    rms: f64,
    min: f64,
    max: f64,
}

impl Signed {
    /// The mean and the rms are by area, or by points for a cloud. Nothing is measured to a cloud.
    fn between(from: &Mesh, to: &Mesh) -> Option<Self> {
        let (bvh, mut normals) = (Bvh::new(to), vec![DVec3::ZERO; to.vertices.len()]);
        for (triangle, corners) in to.triangles.iter().enumerate() {
            let at = to.corners(triangle);
            for k in 0..3 {
                let angle = (at[(k + 1) % 3] - at[k]).angle_between(at[(k + 2) % 3] - at[k]);
                normals[corners[k] as usize] +=
                    angle.max(0.0) * area_vector(at).normalize_or_zero();
            }
        }
        let measure = |(point, weight): (DVec3, f64)| {
            let hit = bvh.closest(point)?;
            // At an edge or a corner, the triangle's own normal may give the wrong side.
            let [a, b, c] = to.triangles[hit.triangle]
                .map(|vertex| normals[vertex as usize].normalize_or_zero());
            let normal = match hit.weights.min_element() > 1e-9 {
                true => area_vector(to.corners(hit.triangle)),
                false => hit.weights.x * a + hit.weights.y * b + hit.weights.z * c,
            };
            Some((hit.distance.copysign(normal.dot(point - hit.position)), weight))
        };
        let found: Vec<(f64, f64)> = samples(from).into_par_iter().filter_map(measure).collect();
        let total: f64 = found.iter().map(|sample| sample.1).sum();
        let mean_of = |power| {
            found.iter().map(|(distance, weight)| weight * distance.powi(power)).sum::<f64>()
                / total
        };
        let distances = || found.iter().map(|sample| sample.0);
        (total > 0.0).then(|| Self {
            mean: mean_of(1),
            rms: mean_of(2).sqrt(),
            min: distances().fold(f64::MAX, f64::min),
            max: distances().fold(f64::MIN, f64::max),
        })
    }
}

/// Points with the area that each stands for. A mesh's vertices count only for the extremes.
fn samples(mesh: &Mesh) -> Vec<(DVec3, f64)> {
    /// About the fewest, so that a large triangle is not judged by its middle alone.
    const FEWEST: f64 = 20_000.0;
    let area = |triangle| area_vector(mesh.corners(triangle)).length();
    let each = (0..mesh.triangles.len()).map(area).sum::<f64>() / FEWEST;
    let mut is_used = vec![mesh.triangles.is_empty(); mesh.vertices.len()];
    mesh.triangles.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
    let used = mesh.vertices.iter().zip(is_used).filter(|vertex| vertex.1);
    let mut all = Vec::from_iter(used.map(|(&at, _)| (at, f64::from(mesh.triangles.is_empty()))));
    for triangle in 0..mesh.triangles.len() {
        let ([a, b, c], side) =
            (mesh.corners(triangle), (area(triangle) / each).sqrt().max(1.0) as u32);
        // The middles of side² equal triangles: those of a square's two halves, folded onto one.
        for (i, j) in (0..side).flat_map(|i| (0..side).map(move |j| (i, j))) {
            let [u, v] = [i, j].map(|k| (f64::from(k) + 1.0 / 3.0) / f64::from(side));
            let [u, v] = if i + j < side { [u, v] } else { [1.0 - u, 1.0 - v] };
            all.push((a + u * (b - a) + v * (c - a), area(triangle) / f64::from(side * side)));
        }
    }
    all
}
