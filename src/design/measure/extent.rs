//! Integrals over a model's patches.

use glam::{DVec2, DVec3};
use kurbo::common::{GAUSS_LEGENDRE_COEFFS_6, GAUSS_LEGENDRE_COEFFS_24};
use rayon::prelude::*;

use crate::surface::{Model, Net};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Extent {
    pub area: f64,
    /// The enclosed volume, if the model is closed; negative if the fronts face inward.
    pub volume: f64,
}

impl Extent {
    /// By Gauss–Legendre quadrature: to rounding for a small model, and to about six digits for
    /// a large one.
    pub fn of_patches(model: &Model) -> Vec<Self> {
        let count = model.patches().len();
        let nodes = if count <= 2000 { GAUSS_LEGENDRE_COEFFS_24 } else { GAUSS_LEGENDRE_COEFFS_6 };
        let centre = model.control_bounds().centre();
        let of_patch = |patch| integrate(model.net(patch), centre, nodes);
        let extent = |sum: DVec2| Self { area: sum.x, volume: sum.y };
        (0..count).into_par_iter().map(of_patch).map(extent).collect()
    }

    /// In order, so that the digits do not depend on the threads.
    pub fn sum(all: &[Self]) -> Self {
        Self {
            area: all.iter().map(|own| own.area).sum(),
            volume: all.iter().map(|own| own.volume).sum(),
        }
    }
}

/// The area of a patch, and the volume of the cone from `apex` to it.
fn integrate(mut net: Net, apex: DVec3, nodes: &[(f64, f64)]) -> DVec2 {
    net.origin -= apex;
    let on_unit = || nodes.iter().map(|&(weight, x)| (weight / 2.0, (x + 1.0) / 2.0));
    let mut sum = DVec2::ZERO;
    for (u_weight, u) in on_unit() {
        let height = 1.0 - u * f64::from(net.shape.outline().narrowing());
        for (v_weight, v) in on_unit() {
            let sample = net.sample(DVec2::new(u, v * height));
            let flux = u_weight * v_weight * height * sample.du.cross(sample.dv);
            sum += DVec2::new(flux.length(), flux.dot(sample.position) / 3.0);
        }
    }
    sum
}
