//! The surface at a plan's vertices: their colours, and how far filled vertices are from it.

use glam::{DVec2, IVec2, Vec3};
use rayon::prelude::*;

use super::{Piece, Plan, Span};
use crate::Result;
use crate::surface::Model;
use crate::surface::colour::PLAIN;
use crate::tessellate::Vertex;

/// The worst differences between vertices and the surface. Not a number counts as infinite.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deviation {
    /// As a share of the diagonal.
    pub position: f64,
    /// The distance between unit normals, apart from those that are pinned or ill-defined.
    pub normal: f64,
}

impl Deviation {
    fn worse(self, other: Self) -> Self {
        let worse = |a: f64, b: f64| if b.is_nan() { f64::INFINITY } else { a.max(b) };
        Self {
            position: worse(self.position, other.position),
            normal: worse(self.normal, other.normal),
        }
    }
}

impl Plan {
    /// Checks every `stride`th vertex of this plan of `model`.
    pub(crate) fn deviation(
        &self,
        model: &Model,
        vertices: &[Vertex],
        stride: u32,
    ) -> Result<Deviation> {
        self.check_is_of(model)?;
        let model = self.choice.of(model);
        let diagonal = model.sampled_bounds().diagonal();
        let of_piece = |piece: &Piece| {
            let net = model.net(piece.patch as usize);
            let runs = self.patterns[piece.pattern as usize].runs();
            let samples = runs.flat_map(|run| (0..run.count).map(move |k| (run.at(k), run.rates)));
            let checked = (piece.first..).zip(samples).filter(|(index, _)| index % stride == 0);
            checked.fold(Deviation::default(), |worst, (index, (at, rates))| {
                let at: DVec2 = IVec2::from(at).as_dvec2() / IVec2::from(rates).as_dvec2();
                let Vertex { position, normal } = vertices[index as usize];
                let position = self.origin + Vec3::from(position).as_dvec3();
                let is_pinned = self.pins.has(index);
                let exact = net.tangent_normal(at, 1e-3).filter(|_| !is_pinned);
                worst.worse(Deviation {
                    position: position.distance(net.position(at)) / diagonal,
                    normal: exact.map_or(0.0, |exact| exact.distance(Vec3::from(normal).into())),
                })
            })
        };
        Ok(self.pieces.par_iter().map(of_piece).reduce(Deviation::default, Deviation::worse))
    }
}

impl Plan {
    /// The colour of each vertex from `first` on, which must be the first of a piece.
    pub(crate) fn colours(&self, first: usize) -> impl Iterator<Item = [u8; 3]> {
        let start = self.pieces.partition_point(|piece| piece.span().end as usize <= first);
        self.pieces[start..].iter().flat_map(move |piece| {
            self.patterns[piece.pattern as usize].runs().flat_map(move |run| {
                let rates = DVec2::from(run.rates.map(f64::from));
                let at = move |k| DVec2::from(run.at(k).map(f64::from)) / rates;
                (0..run.count).map(move |k| {
                    self.attributes.colour(piece.patch as usize, at(k)).unwrap_or(PLAIN)
                })
            })
        })
    }
}
