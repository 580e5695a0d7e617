//! The flags of `render` that open a scene up: hiding parts, and cutting at a plane.

use std::path::Path;

use glam::DVec3;

use super::look::{LOOK, numbers};
use crate::render::Section;
use crate::{Error, Result};

/// The most names that a message lists.
const MOST_NAMED: usize = 12;

#[derive(clap::Args)]
pub(super) struct OpeningOptions {
    /// Leave out the parts of this name. It may be given several times.
    #[arg(long, value_name = "PART", help_heading = LOOK)]
    hide: Vec<String>,
    /// Cut away all beyond a plane: x=5 where x is above 5, -x=5 where it is below. A,B,C,D cuts
    /// where Ax + By + Cz is above D.
    #[arg(long, value_name = "PLANE", value_parser = section, allow_hyphen_values = true)]
    #[arg(help_heading = LOOK)]
    pub section: Option<Section>,
}

impl OpeningOptions {
    /// A mark for each of the parts of `input`, which have these `names`.
    pub fn hidden<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
        input: &Path,
    ) -> Result<Vec<bool>> {
        let names: Vec<_> = names.collect();
        if let Some(unknown) = self.hide.iter().find(|name| !names.contains(&name.as_str())) {
            let known = match names.len() {
                0 => "it has no parts".into(),
                1..=MOST_NAMED => format!("it has {}", names.join(", ")),
                all => format!("it has {all}, starting with {}", names[..MOST_NAMED].join(", ")),
            };
            let cause = format!("there is no part called {unknown} to hide: {known}");
            return Err(Error::invalid(cause).in_file(input));
        }
        Ok(names.iter().map(|name| self.hide.iter().any(|hidden| hidden == name)).collect())
    }
}

fn section(text: &str) -> Result<Section, &'static str> {
    let across_axis = |(axis, value): (&str, &str)| {
        let (sign, letter) = axis.strip_prefix('-').map_or((1.0, axis), |letter| (-1.0, letter));
        let axis =
            DVec3::AXES[["x", "y", "z"].iter().position(|x| x.eq_ignore_ascii_case(letter))?];
        Some(Section { point: numbers::<1>(value).ok()?[0] * axis, normal: sign * axis })
    };
    let oblique = |[a, b, c, d]: [f64; 4]| {
        let normal = DVec3::new(a, b, c);
        Some(Section { point: normal.try_normalize()? * d / normal.length(), normal })
    };
    (text.split_once('=').and_then(across_axis))
        .or_else(|| numbers(text).ok().and_then(oblique))
        .ok_or("expected a plane such as x=5, -z=0.2 or 1,1,0,5")
}
