//! A plain patch list that stands in for blended cages, which a further field holds.
//!
//! Any reader of plain lists gets the nearest plain patches, and trigsurf gets the cages back. If
//! another program has changed the patches and kept that field, the cages are out of date; a
//! checksum shows it.

use flate2::Crc;

use crate::design::Design;

/// The CRC-32 of the points' coordinates as little-endian doubles, then of each patch's shape
/// parameters likewise and its indices as little-endian `u32`.
pub(super) fn checksum(plain: &Design) -> u32 {
    let mut crc = Crc::new();
    // Adding zero drops the sign of −0, as the file does.
    let reals =
        |crc: &mut Crc, all: &[f64]| all.iter().for_each(|x| crc.update(&(x + 0.0).to_le_bytes()));
    plain.points.iter().for_each(|point| reals(&mut crc, &point.to_array()));
    for patch in &plain.patches {
        reals(&mut crc, patch.shape().parameters());
        patch.indices().iter().for_each(|index| crc.update(&index.to_le_bytes()));
    }
    crc.sum()
}
