//! Colours as scan files hold them: channels on one of several scales, and pictures as textures.

use std::io::Cursor;

use glam::DVec3;
use image::{DynamicImage, ImageDecoder, ImageReader};

use super::limits::{TEXELS, guarded};
use crate::message::Notes;
use crate::scan::{Appearance, Cloud, Texture, Wrap};
use crate::surface::colour::{PLAIN, from_shares};
use crate::util::memory;
use crate::{Error, Result};

/// The colours of a file's points, as they are written.
#[derive(Default)]
pub(super) struct Channels {
    values: Vec<[f32; 3]>,
    /// Whether they are of a whole-number type, in which 1 is dark and not full.
    pub are_whole: bool,
}

impl Channels {
    /// Sets the colour of a point. Points come in order, and one that is passed over has none.
    #[inline]
    pub fn set(&mut self, point: usize, channels: [f64; 3]) {
        self.values.resize(point, [f32::NAN; 3]);
        self.values.push(channels.map(|channel| channel as f32));
    }

    /// A colour for each of `count` points, or none. No format says whether its channels run to 1,
    /// to 255 or to 65,535, so the largest tells.
    pub fn into_colours(mut self, count: usize) -> Vec<[u8; 3]> {
        let finite = self.values.as_flattened().iter().filter(|channel| channel.is_finite());
        let full = match finite.copied().reduce(f32::max) {
            None => return Vec::new(),
            Some(..1.5) if !self.are_whole => 1.0,
            Some(..256.0) => 255.0,
            Some(_) => 65_535.0,
        };
        self.values.resize(count, [f32::NAN; 3]);
        let colour = |channels: [f32; 3]| match channels.iter().all(|channel| channel.is_finite()) {
            true => from_shares(channels.map(|channel| f64::from(channel) / full)),
            false => PLAIN,
        };
        self.values.into_iter().map(colour).collect()
    }
}

/// As [`Cloud::without_gaps`], with the colours of the points that stay.
pub(super) fn into_cloud(
    points: Vec<DVec3>,
    normals: Vec<DVec3>,
    mut vertex_colours: Vec<[u8; 3]>,
    notes: &mut Notes,
) -> (Cloud, Appearance) {
    let mut is_seen = points.iter().map(|point| !point.is_nan_mask().all());
    vertex_colours.retain(|_| is_seen.next() == Some(true));
    let appearance = Appearance { vertex_colours, ..Appearance::default() };
    (Cloud::without_gaps(points, normals, notes), appearance)
}

/// Decodes the textures of one scan, within a limit on them all.
#[derive(Default)]
pub(super) struct Textures {
    texels: u64,
}

impl Textures {
    const LONGEST_SIDE: u32 = 16_384;

    pub fn decode(&mut self, bytes: &[u8], wrap: [Wrap; 2]) -> Result<Texture> {
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        if !reader.format().is_some_and(|format| format.reading_enabled()) {
            return Err(Error::invalid("it is not a PNG, JPEG or BMP picture"));
        }
        reader.no_limits();
        let decoder = guarded("picture", || reader.into_decoder())?;
        let (width, height) = decoder.dimensions();
        if width.min(height) == 0 || width.max(height) > Self::LONGEST_SIDE {
            let longest = Self::LONGEST_SIDE;
            let cause = format!("it is {width} by {height}; a side may be from 1 to {longest}");
            return Err(Error::limit(cause));
        }
        let count = u64::from(width) * u64::from(height);
        self.texels = TEXELS.check(self.texels + count)? as u64;
        memory::check(decoder.total_bytes() as usize + 6 * count as usize, 1)?;
        let picture = guarded("picture", || DynamicImage::from_decoder(decoder))?.into_rgb8();
        Ok(Texture { size: [width, height], texels: picture.as_chunks().0.to_vec(), wrap })
    }
}

/// The value; or else nothing, and a note that `what` was left out. A fault in a scan's colours
/// does not stop it from being read.
pub(super) fn or_note<T>(notes: &mut Notes, what: &str, result: Result<T>) -> Option<T> {
    /// A file with hundreds of materials could otherwise fill the screen.
    const MOST_NOTES: usize = 5;
    let note = result.as_ref().err().map(|error| format!("left out {what}: {error}"));
    let note =
        note.filter(|note| notes.words().len() < MOST_NOTES && !notes.words().contains(note));
    notes.extend(note);
    result.ok()
}
