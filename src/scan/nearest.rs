//! The part and the colour that a scan has nearest to a point, for surfaces that were made from it.

use std::num::NonZero;

use glam::{DVec3, Vec3};
use kiddo::{ImmutableKdTree, SquaredEuclidean};

use super::appearance::Appearance;
use crate::mesh::{Bvh, Hit, Mesh, area_vector};
use crate::surface::colour::{PLAIN, to_vector};
use crate::{Error, Result};

/// The colours of a mesh or of a cloud, anywhere near it.
pub(crate) enum Colours<'a> {
    Mesh(NearestTriangle<'a>),
    Cloud(NearestPoints<'a>),
}

impl Colours<'_> {
    /// The colour near a point of a surface that faces along `normal`, from 0 to 255.
    #[inline]
    pub fn at(&self, point: DVec3, normal: DVec3) -> Vec3 {
        let colour = match self {
            Self::Mesh(of) => of.hit(point, normal).and_then(|hit| of.colour(hit)),
            Self::Cloud(of) => Some(of.colour(point)),
        };
        colour.unwrap_or(to_vector(PLAIN))
    }

    /// How far apart samples must be near a point to show what the scan shows there. It is zero
    /// where only flat colours meet, since their borders are sharp.
    pub fn spacing(&self, point: DVec3, normal: DVec3) -> f64 {
        match self {
            Self::Mesh(of) => of.hit(point, normal).map_or(0.0, |hit| of.spacing(hit.triangle)),
            Self::Cloud(of) => of.spacing(point),
        }
    }
}

pub(crate) struct NearestTriangle<'a> {
    mesh: &'a Mesh,
    appearance: &'a Appearance,
    bvh: Bvh,
    /// The front of each triangle; none until the fronts are known to be consistent.
    fronts: Vec<Vec3>,
    /// What is added to the squared distance of a triangle that faces the other way.
    penalty: f64,
}

impl<'a> NearestTriangle<'a> {
    pub fn new(mesh: &'a Mesh, appearance: &'a Appearance) -> Self {
        Self { mesh, appearance, bvh: Bvh::new(mesh), fronts: Vec::new(), penalty: 0.0 }
    }

    /// Prefers triangles that face as the asking surface does, over others up to `leeway` away. So
    /// each side of a thin wall gets its own colours. That surface has had `flipped` of these
    /// triangles turned over; unless that is nearly none or all, their fronts say nothing.
    pub fn facing(mut self, flipped: usize, leeway: f64) -> Self {
        let count = self.mesh.triangles.len();
        let sign = match flipped as f64 / count as f64 {
            ..0.02 => 1.0,
            0.9.. => -1.0,
            _ => return self,
        };
        let front = |triangle| sign * area_vector(self.mesh.corners(triangle)).normalize_or_zero();
        self.fronts = (0..count).map(|triangle| front(triangle).as_vec3()).collect();
        Self { penalty: leeway * leeway, ..self }
    }

    #[inline]
    fn hit(&self, point: DVec3, normal: DVec3) -> Option<Hit> {
        // At a sharp edge the next face is square to this one, and is still the right one to take.
        const OPPOSED: f32 = -0.5;
        let is_opposed = |front: &Vec3| front.dot(normal.as_vec3()) < OPPOSED;
        let penalty =
            |t| if self.fronts.get(t).is_some_and(is_opposed) { self.penalty } else { 0.0 };
        self.bvh.closest_by(point, penalty)
    }

    pub fn part(&self, point: DVec3, normal: DVec3) -> Option<usize> {
        self.appearance.part(self.hit(point, normal)?.triangle)
    }

    #[inline]
    fn colour(&self, hit: Hit) -> Option<Vec3> {
        self.appearance.colour(self.mesh, hit.triangle, hit.weights)
    }

    fn spacing(&self, triangle: usize) -> f64 {
        let area = area_vector(self.mesh.corners(triangle)).length();
        match self.appearance.texture(triangle) {
            Some((texture, corners)) => {
                let [a, b, c] = corners.map(|corner| corner * texture.extent());
                let texels = f64::from((b - a).perp_dot(c - a).abs()) / 2.0;
                (area / texels.max(4.0)).sqrt()
            }
            // Two samples along a side, since the grids do not line up.
            None if !self.appearance.vertex_colours.is_empty() => (area / 2.0).sqrt(),
            None => 0.0,
        }
    }
}

pub(crate) struct NearestPoints<'a> {
    tree: ImmutableKdTree<f64, 3>,
    colours: &'a [[u8; 3]],
    /// The tree holds one point in this many.
    stride: usize,
}

impl<'a> NearestPoints<'a> {
    const NEIGHBOURS: NonZero<usize> = NonZero::new(6).unwrap();
    /// More points than a model has samples would add nothing.
    const MOST: usize = 1 << 24;

    pub fn new(points: &[DVec3], colours: &'a [[u8; 3]]) -> Result<Self> {
        let stride = points.len().div_ceil(Self::MOST).max(1);
        let points = Vec::from_iter(points.iter().step_by(stride).map(|point| point.to_array()));
        let tree = ImmutableKdTree::new_from_slice(&points)
            .map_err(|error| Error::invalid(format!("cannot index the points: {error:?}")))?;
        Ok(Self { tree, colours, stride })
    }

    /// Each neighbour's colour and squared distance, nearest first.
    #[inline]
    fn neighbours(&self, point: DVec3) -> Vec<([u8; 3], f64)> {
        let point = point.to_array();
        let found =
            self.tree.query(&point).nearest_n::<SquaredEuclidean<f64>>(Self::NEIGHBOURS).execute();
        found.iter().map(|at| (self.colours[self.stride * at.item as usize], at.distance)).collect()
    }

    /// The weights fall to nothing at the farthest neighbour, so the blend is continuous.
    fn colour(&self, point: DVec3) -> Vec3 {
        let near = self.neighbours(point);
        let reach = 1.001 * near.last().map_or(0.0, |last| last.1) + f64::MIN_POSITIVE;
        let weighed = near.iter().map(|&(colour, squared)| {
            to_vector(colour).extend(1.0) * (1.0 - squared / reach).powi(2) as f32
        });
        let sum: glam::Vec4 = weighed.sum();
        sum.truncate() / sum.w
    }

    fn spacing(&self, point: DVec3) -> f64 {
        let near = self.neighbours(point);
        let disc = std::f64::consts::PI * near.last().map_or(0.0, |last| last.1);
        (disc / near.len() as f64).sqrt()
    }
}
