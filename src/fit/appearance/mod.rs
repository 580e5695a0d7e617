//! Gives a fitted surface the parts and the colours of its scan.

mod parts;
mod tiles;

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::progress::Monitor;
use super::report::Fit;
use crate::Result;
use crate::scan::{Colours, NearestTriangle, Scan, Surface};
use crate::surface::Net;

/// `fit` is of `surface`, which is one of those of `scan`. It gets about `most_samples` at most.
pub(super) fn transfer(
    fit: &mut Fit,
    scan: &Scan,
    surface: &Surface,
    most_samples: usize,
    monitor: &mut Monitor,
) -> Result<()> {
    // The true source of a point is no further than this, though a wrong one may be nearer.
    let leeway = 2.0 * fit.report.largest_distance();
    let flipped = fit.report.repairs.flipped_triangles;
    let tags = &surface.appearance.parts;
    if !tags.is_empty() {
        let mut part_of = vec![0; fit.model.patches().len()];
        if tags.len() > 1 {
            monitor.step("finding the parts", 0.1)?;
            let nearest = NearestTriangle::new(&surface.mesh, &surface.appearance);
            part_of = parts::assign(&fit.model, &nearest.facing(flipped, leeway));
        }
        fit.report.messages.extend(parts::gather(&mut fit.design, tags, &part_of));
        fit.model = fit.design.build()?;
    }
    if let Some(colours) = scan.colours(surface)? {
        monitor.step("colouring", 0.9)?;
        let colours = match colours {
            Colours::Mesh(nearest) if surface.appearance.has_paint() => {
                Colours::Mesh(nearest.facing(flipped, leeway))
            }
            // A surface that was remade need not face as its scan does.
            colours => colours,
        };
        let (paint, note) = tiles::paint(&fit.model, &colours, fit.report.diagonal, most_samples);
        fit.design.paint = (paint.sample_count() > 0).then(|| Arc::new(paint));
        fit.report.messages.extend(note);
        fit.model = fit.design.build()?;
    }
    Ok(())
}

/// A point of a patch, and its normal.
#[inline]
fn probe(net: &Net, at: DVec2) -> [DVec3; 2] {
    let sample = net.sample(at);
    [sample.position, sample.du.cross(sample.dv).normalize_or_zero()]
}

/// The middle of a patch, and a point halfway from there to each corner.
fn spread<'a>(net: &'a Net) -> impl Iterator<Item = [DVec3; 2]> + 'a {
    let centre = net.shape.centre();
    let around = net.shape.corners().iter().map(move |corner| corner.midpoint(centre));
    [centre].into_iter().chain(around).map(|at| probe(net, at))
}
