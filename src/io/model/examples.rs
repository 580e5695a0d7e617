//! The built-in examples. Most are model files under `assets/`, embedded as they are.

use std::path::Path;

use super::decode;
use crate::curve::{Curve, examples as curves};
use crate::design::Design;
use crate::io::text::quoted;
use crate::{Error, Result};

pub(crate) struct Example {
    pub name: &'static str,
    pub summary: &'static str,
    source: Source,
}

enum Source {
    File(&'static [u8]),
    Curves(fn() -> Vec<Curve>),
}

macro_rules! json {
    ($name:literal, $summary:literal) => {
        file($name, $summary, include_bytes!(concat!("../../../assets/examples/", $name, ".json")))
    };
}

const fn file(name: &'static str, summary: &'static str, bytes: &'static [u8]) -> Example {
    Example { name, summary, source: Source::File(bytes) }
}

const fn drawing(name: &'static str, summary: &'static str, make: fn() -> Vec<Curve>) -> Example {
    Example { name, summary, source: Source::Curves(make) }
}

pub(crate) const EXAMPLES: &[Example] = &[
    json!("patch", "One cubic patch over a net of sixteen points"),
    json!("triangle", "One ten-function triangle: the net of Halim et al."),
    json!("pair-c1", "That cubic patch, and a second one joined C¹"),
    json!("pair-c2", "The same, joined C²"),
    json!("pair-g1", "The same, joined G¹"),
    json!("pair-g2", "The same, joined G²"),
    json!("triangles-g1", "Two triangles joined G¹"),
    json!("icosahedron", "Twenty triangles, corrected so that every seam is G¹"),
    json!("cylinder-c1", "A ring of two patches, C¹ at both seams"),
    json!("cylinder-c2", "A ring of four patches, C² at every seam"),
    json!("cylinder-g1", "A ring of two patches, G¹ at both seams"),
    json!("cylinder-g2", "A ring of four patches, G² at every seam"),
    json!("cylinder", "An exact cylinder of radius 1 and height 2, by extrusion"),
    json!("sphere", "An exact sphere of radius 1, by revolution"),
    json!("torus", "An exact torus with radii 2 and 0.75, by revolution"),
    json!("vase", "A C² profile, revolved"),
    json!("mixed", "A closed capsule of eight triangles and four quads"),
    json!("shell", "A rectangular cage, closed in one direction"),
    json!("cross", "A quad cage with irregular vertices and a creased foot"),
    file(
        "face",
        "A scanned face, fitted by `trigsurf fit`",
        include_bytes!("../../../assets/face.tsb"),
    ),
    file(
        "pelvis",
        "A pelvis, fitted by `trigsurf fit`",
        include_bytes!("../../../assets/pelvis.tsb"),
    ),
    drawing("flower", "Curves: a periodic B-spline around an exact circle", curves::flower),
    drawing("star", "A curve: the three-function cubic", curves::star),
    drawing("heart", "A curve: four cubic segments", curves::heart),
    drawing("letter", "Curves: B-splines with corners at double knots", curves::letter),
    drawing("vase-profile", "A curve: a C² spline", curves::vase),
];

/// The built-in example called `name`. `trigsurf examples` lists them.
///
/// # Errors
///
/// If there is none by that name.
pub fn example(name: &str) -> Result<Design> {
    let example = EXAMPLES.iter().find(|example| example.name == name).ok_or_else(|| {
        let names: Vec<_> = EXAMPLES.iter().map(|example| example.name).collect();
        Error::invalid(format!("no example is called {}; try {}", quoted(name), names.join(", ")))
    })?;
    let design = match example.source {
        Source::File(bytes) => decode(bytes.to_vec(), None)?.0,
        Source::Curves(make) => Design::from_curves(make()),
    };
    Ok(Design { name: Some(name.to_owned()), ..design })
}

/// The NAME in `example:NAME`.
pub(crate) fn example_name(path: &Path) -> Option<&str> {
    path.to_str()?.strip_prefix("example:")
}

/// How many degrees to the right of the usual front view the example at `path` has its own front.
/// The pelvis keeps the axes of its scan, in which it faces along x.
pub(crate) fn example_azimuth(path: &Path) -> f64 {
    if example_name(path) == Some("pelvis") { 90.0 } else { 0.0 }
}
