//! A model's paint as text: Base64 of a zlib stream. It loses nothing.
//!
//! The stream has the number of tiles, a byte for each, and then three planes of a byte a sample.
//! `docs/model-files.md` gives the layout.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT as BASE64;
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use crate::surface::{Outline, Paint, levels};
use crate::util::memory;
use crate::{Error, Result};

/// Added to the code of a triangle's tile.
const TRIANGLE: u8 = 128;

/// A tile that has samples.
struct Tile {
    outline: Outline,
    segments: usize,
    /// Where its samples start among them all.
    first: usize,
}

pub(super) fn encode(paint: &Paint) -> std::io::Result<String> {
    let code = |patch: usize| {
        let kind = if paint.outline(patch) == Outline::Triangle { TRIANGLE } else { 0 };
        paint.segments(patch).checked_ilog2().map_or(0, |level| kind + 1 + level as u8)
    };
    let codes = Vec::from_iter((0..paint.patch_count()).map(code));
    let mut samples =
        Vec::from_iter((0..codes.len()).flat_map(|patch| paint.samples(patch)).copied());
    let mut planes = [const { Vec::new() }; 3];
    in_order(&tiles(&codes), &mut samples, |colour, expected| {
        let [red, green, blue] = [0, 1, 2].map(|k| colour[k].wrapping_sub(expected[k]));
        let differences = [green, red.wrapping_sub(green), blue.wrapping_sub(green)];
        planes.iter_mut().zip(differences).for_each(|(plane, byte)| plane.push(byte));
        colour
    });
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::default());
    zlib.write_all(&(codes.len() as u32).to_le_bytes())?;
    [&codes].into_iter().chain(&planes).try_for_each(|bytes| zlib.write_all(bytes))?;
    Ok(BASE64.encode(zlib.finish()?))
}

pub(super) fn decode(text: &str) -> Result<Paint> {
    let damaged = || Error::invalid("the paint is damaged or cut short");
    let packed = BASE64.decode(text).map_err(|_| damaged())?;
    let mut zlib = ZlibDecoder::new(&packed[..]);
    let mut take = |count: usize| {
        // The stream may be far shorter than it claims.
        let expected = count.min(1024 * packed.len());
        let bytes = memory::read(&mut zlib, expected, count as u64, |_| damaged())?;
        if bytes.len() == count { Ok(bytes) } else { Err(damaged()) }
    };
    let count = u32::from_le_bytes(take(4)?.try_into().map_err(|_| damaged())?) as usize;
    let codes = take(check_count(count, "tiles")?)?;
    let highest = 1 + Paint::MOST_SEGMENTS.ilog2() as u8;
    if codes.iter().any(|&code| code == TRIANGLE || code % TRIANGLE > highest) {
        return Err(damaged());
    }
    let square = |code: u8| if code == 0 { 0 } else { (segments(code) + 1).pow(2) };
    let sample_count = check_count(codes.iter().map(|&code| square(code)).sum(), "samples")?;
    let tiles = tiles(&codes);
    let stored: usize = tiles.iter().map(Tile::stored).sum();
    let planes = take(3 * stored)?;
    // Reading to the end makes zlib test its checksum.
    if !matches!(zlib.read(&mut [0]), Ok(0)) {
        return Err(damaged());
    }

    memory::check(3 * sample_count + 8 * count, 3)?;
    let (mut samples, mut next) = (vec![[0; 3]; sample_count], 0);
    in_order(&tiles, &mut samples, |_, expected| {
        let [green, red, blue] = [0, 1, 2].map(|plane| planes[plane * stored + next]);
        next += 1;
        let differences = [red.wrapping_add(green), green, blue.wrapping_add(green)];
        [0, 1, 2].map(|k| expected[k].wrapping_add(differences[k]))
    });
    let (mut paint, mut rest) = (Paint::default(), &samples[..]);
    for &code in &codes {
        paint.push(outline(code), rest.split_off(..square(code)).unwrap_or_default());
    }
    Ok(paint)
}

fn check_count(count: usize, things: &str) -> Result<usize> {
    let most = Paint::MOST_SAMPLES;
    if count > most {
        return Err(Error::limit(format!(
            "the paint has {count} {things}, over the limit of {most}"
        )));
    }
    Ok(count)
}

fn segments(code: u8) -> usize {
    1 << (code % TRIANGLE - 1)
}

fn outline(code: u8) -> Outline {
    if code >= TRIANGLE { Outline::Triangle } else { Outline::Quad }
}

fn tiles(codes: &[u8]) -> Vec<Tile> {
    let mut end = 0;
    let tile = |&code: &u8| {
        let first = end;
        end += (segments(code) + 1).pow(2);
        Tile { outline: outline(code), segments: segments(code), first }
    };
    codes.iter().filter(|&&code| code != 0).map(tile).collect()
}

impl Tile {
    /// How many of its samples the stream holds.
    fn stored(&self) -> usize {
        let n = self.segments;
        (n + 1) * (n + 1) - self.outline.narrowing() as usize * n * (n + 1) / 2
    }
}

/// Replaces each stored sample by what `visit` makes of it and of the colour expected there. All
/// tiles' samples of one spacing come together, since they were rounded alike and so pack well.
fn in_order(
    tiles: &[Tile],
    samples: &mut [[u8; 3]],
    mut visit: impl FnMut([u8; 3], [u8; 3]) -> [u8; 3],
) {
    let mut last = [0; 3];
    for tile in tiles {
        for place in levels::corners(tile.outline, tile.segments) {
            last = visit(samples[tile.first + place], last);
            samples[tile.first + place] = last;
        }
    }
    for step in levels::steps(Paint::MOST_SEGMENTS as usize) {
        for tile in tiles.iter().filter(|tile| tile.segments > step) {
            let own = &mut samples[tile.first..];
            levels::level(tile.outline, tile.segments, step, |node, _| {
                own[node.place] = visit(own[node.place], node.expected(own));
            });
        }
    }
}
