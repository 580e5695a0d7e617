//! A finished picture in the host's memory.

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{Rgba, RgbaImage, imageops};

use crate::{Error, Result};

/// Rows of sRGB pixels with opacity.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture(RgbaImage);

impl Picture {
    /// Averages each square of `factor` × `factor` pixels, whose colours are multiplied by their
    /// opacities and whose rows are `stride` bytes apart.
    pub(crate) fn reduced(
        bytes: &[u8],
        stride: usize,
        [width, height]: [u32; 2],
        factor: u32,
    ) -> Self {
        Self(RgbaImage::from_fn(width, height, |x, y| {
            let mut sum = [0u32; 4];
            for row in y * factor..(y + 1) * factor {
                let start = row as usize * stride + 4 * (x * factor) as usize;
                for (channel, &byte) in bytes[start..][..4 * factor as usize].iter().enumerate() {
                    sum[channel % 4] += u32::from(byte);
                }
            }
            let [red, green, blue, _] =
                sum.map(|total| ((255 * total + sum[3] / 2) / sum[3].max(1)).min(255) as u8);
            Rgba([red, green, blue, (sum[3] / (factor * factor)) as u8])
        }))
    }

    pub(crate) fn put_on_right(&mut self, legend: &RgbaImage) {
        let [x, y] = [(self.0.width(), legend.width()), (self.0.height(), legend.height())]
            .map(|(whole, part)| i64::from(whole) - i64::from(part));
        imageops::overlay(&mut self.0, legend, x, y / 2);
    }

    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        self.0.dimensions().into()
    }

    /// Red, green, blue and opacity, row by row from the top left.
    pub fn pixels(&self) -> &[[u8; 4]] {
        self.0.as_chunks().0
    }

    /// The contents of a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut png = Vec::new();
        let encoder =
            PngEncoder::new_with_quality(&mut png, CompressionType::Default, FilterType::Adaptive);
        self.0.write_with_encoder(encoder).map_err(Error::invalid)?;
        Ok(png)
    }
}
