//! A frame as words in the header of an OBJ, PLY or STL file: `SPACE=RAS UNITS=mm UP=z`.
//!
//! `SPACE` is 3D Slicer's convention. The other two follow its pattern.

use crate::frame::{Frame, Units, Up};

/// What is known of `frame`, each word after a space.
pub(super) fn write(frame: Frame) -> String {
    let [units, space, up] = frame.parts();
    let word =
        |(name, value): (&str, Option<&str>)| Some(format!(" {}={}", name.to_uppercase(), value?));
    [space, units, up].into_iter().filter_map(word).collect()
}

/// What the start of a file says of its frame.
pub(super) fn read(file: &[u8]) -> Frame {
    let header = String::from_utf8_lossy(&file[..file.len().min(1024)]);
    let mut frame = Frame::default();
    let words = header.split(|c: char| !(c.is_ascii_alphanumeric() || "=-+".contains(c)));
    for (name, value) in words.filter_map(|word| word.split_once('=')) {
        // Headers are free text, so a word that is not understood is no error.
        let _ = frame.set(&name.to_lowercase(), value);
    }
    let from_slicer = frame.space.is_some() && header.contains("3D Slicer");
    let units = from_slicer.then_some(Units::Millimetres);
    frame.or(Frame { units, space: None, up: frame.space.map(|_| Up::Z) })
}
