//! One value of a design, with its place. Every edit, and every undo, is a list of these.

use std::mem::{Discriminant, discriminant, swap};

use glam::DVec3;

use super::{Continuity, Design};
use crate::curve::Curve;
use crate::surface::Shape;

#[derive(Clone, Debug)]
pub(super) enum Setting {
    Point(usize, DVec3),
    PatchShape(usize, Shape),
    Join(usize, Continuity),
    CageVertex([usize; 2], DVec3),
    CageShape(usize, Shape),
    Curve(usize, Box<Curve>),
}

/// Which value a [`Setting`] sets.
pub(super) type Place = (Discriminant<Setting>, [usize; 2]);

impl Setting {
    pub fn of_patches(shapes: Vec<(usize, Shape)>) -> Vec<Self> {
        shapes.into_iter().map(|(patch, shape)| Self::PatchShape(patch, shape)).collect()
    }

    pub fn place(&self) -> Place {
        let indices = match *self {
            Self::CageVertex(indices, _) => indices,
            Self::Point(index, _)
            | Self::PatchShape(index, _)
            | Self::Join(index, _)
            | Self::CageShape(index, _)
            | Self::Curve(index, _) => [index, 0],
        };
        (discriminant(self), indices)
    }

    /// Puts the value into `design`, and takes the one that was there.
    pub fn exchange(&mut self, design: &mut Design) {
        match self {
            Self::Point(index, point) => swap(point, &mut design.points[*index]),
            Self::PatchShape(index, shape) => {
                let old = design.patches[*index].shape();
                design.patches[*index].set_shape(std::mem::replace(shape, old));
            }
            Self::Join(index, continuity) => swap(continuity, &mut design.joins[*index].continuity),
            Self::CageVertex([cage, vertex], point) => {
                swap(point, &mut design.cages[*cage].vertices[*vertex]);
            }
            Self::CageShape(cage, shape) => swap(shape, &mut design.cages[*cage].shape),
            Self::Curve(index, curve) => swap(&mut **curve, &mut design.curves[*index]),
        }
    }
}
