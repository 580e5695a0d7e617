//! Colouring a design's surface by a rule.

use std::sync::Arc;

use glam::DVec3;

use super::Design;
use crate::surface::{Outline, Paint};
use crate::{Error, Result};

impl Design {
    /// Colours every patch with the sRGB `colour` of each point of a grid on it, which has
    /// `segments` along each side. The colours then stay with the patches through any edit.
    ///
    /// # Errors
    ///
    /// If the design cannot be built, `segments` is not a power of two up to 1,024, or there would
    /// be more than 2²⁶ samples.
    pub fn paint_with(&mut self, segments: u32, colour: impl Fn(DVec3) -> [u8; 3]) -> Result<()> {
        if !segments.is_power_of_two() || segments > Paint::MOST_SEGMENTS {
            let most = Paint::MOST_SEGMENTS;
            let cause = format!("paint takes a power of two up to {most} segments, not {segments}");
            return Err(Error::invalid(cause));
        }
        let model = self.build()?;
        let (count, most) =
            (model.patches().len() * (segments as usize + 1).pow(2), Paint::MOST_SAMPLES);
        if count > most {
            return Err(Error::limit(format!("paint has at most {most} samples, not {count}")));
        }
        let mut paint = Paint::default();
        for net in (0..model.patches().len()).map(|patch| model.net(patch)) {
            // A triangle's tile is square too, and the paint fills in the half beyond it.
            let is_beyond = |sum: f64| net.shape.outline() == Outline::Triangle && sum > 1.0;
            let samples =
                Outline::Quad.grid(segments).map(|at| match is_beyond(at.element_sum()) {
                    true => [0; 3],
                    false => colour(net.position(at)),
                });
            paint.push(net.shape.outline(), &samples.collect::<Vec<_>>());
        }
        self.paint = Some(Arc::new(paint));
        Ok(())
    }
}
