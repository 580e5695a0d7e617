//! A cage's own texture coordinates and materials, for the meshes that can keep them.

use std::io;
use std::sync::Arc;

use glam::{DVec2, Vec2};

use crate::scan::{Material, Texture};
use crate::surface::Model;
use crate::tessellate::Plan;

/// Coordinates vary bilinearly across each quad, so seams in the texture stay where they are.
#[derive(Clone)]
pub(crate) struct Mapping {
    /// For each patch, the coordinates at (u, v) = (0, 0), (1, 0), (1, 1) and (0, 1), with y down
    /// the picture; and one of `materials`.
    pub quads: Vec<([Vec2; 4], usize)>,
    pub materials: Vec<Material>,
    /// Whether the materials show all of the model's paint. They cannot show colours of vertices.
    pub replaces_paint: bool,
}

impl Mapping {
    #[inline]
    pub fn at(&self, patch: usize, at: DVec2) -> Vec2 {
        // In double precision, so that neighbours round to the same number along their seam.
        let [a, b, c, d] = self.quads[patch].0.map(|corner| corner.as_dvec2());
        a.lerp(b, at.x).lerp(d.lerp(c, at.x), at.y).as_vec2()
    }

    /// The same for the patches of `plan`, which may have left out or turned those of `model`.
    pub fn for_plan(&self, plan: &Plan, model: &Model) -> Self {
        let quad = |patch| {
            let (source, turn) = plan.choice.source(model, patch);
            let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
            (corners.map(|at| self.at(source, turn.undo(at))), self.quads[source].1)
        };
        let quads = (0..plan.grids.len()).map(quad).collect();
        Self { quads, materials: self.materials.clone(), ..*self }
    }

    /// The textures that patches use, each once, and for each material the place of its own.
    pub(super) fn textures(&self) -> (Vec<&Texture>, Vec<Option<usize>>) {
        let (mut all, mut places) = (Vec::<&Arc<Texture>>::new(), vec![None; self.materials.len()]);
        for &(_, material) in &self.quads {
            if let (Some(own), None) = (&self.materials[material].texture, places[material]) {
                let place = all.iter().position(|other| Arc::ptr_eq(own, other));
                places[material] = place.or(Some(all.len()));
                all.extend(place.is_none().then_some(own));
            }
        }
        (all.into_iter().map(Arc::as_ref).collect(), places)
    }
}

pub(super) fn png(Texture { size: [width, height], texels, .. }: &Texture) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, *width, *height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(4));
    encoder.set_filter(png::Filter::Sub);
    encoder.write_header()?.write_image_data(texels.as_flattened())?;
    Ok(file)
}
