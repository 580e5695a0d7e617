//! A JSON file's parts and paint.

use serde::{Deserialize, Serialize};

use super::values::Index;
use crate::design::Design;
use crate::io::text::quoted;
use crate::surface::colour::{from_hex, to_hex};
use crate::surface::{Attributes, Part};
use crate::{Error, Result};

#[derive(Deserialize, Serialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a part: an object with \"name\", \"first\" and \"patches\""
)]
pub(super) struct PartRecord<Number = Index> {
    name: String,
    #[serde(alias = "color")]
    colour: Option<String>,
    first: Number,
    patches: Number,
}

impl PartRecord {
    pub fn build(self) -> Result<Part> {
        let colour = self.colour.map(|text| {
            let cause = format!("{} is not a colour such as \"#e8d6bc\"", quoted(&text));
            from_hex(&text).ok_or_else(|| Error::invalid(cause))
        });
        let [first, count] = [self.first, self.patches].map(|number| u32::from(number) as usize);
        Ok(Part { name: self.name, colour: colour.transpose()?, patches: first..first + count })
    }
}

impl From<&Part> for PartRecord<usize> {
    fn from(Part { name, colour, patches }: &Part) -> Self {
        let (name, colour) = (name.clone(), colour.map(to_hex));
        Self { name, colour, first: patches.start, patches: patches.len() }
    }
}

/// A program that knows only plain lists may have removed patches and kept the other fields. Drops
/// what then no longer suits the list, and says so.
pub(super) fn drop_outdated(design: &mut Design) -> Vec<String> {
    let (count, mut lines) = (design.patches.len(), Vec::new());
    if count == 0 || !design.cages.is_empty() || !design.sweeps.is_empty() {
        return lines;
    }
    if let Err(error) = (Attributes { parts: design.parts.clone(), paint: None }).check(count) {
        lines.push(format!("ignored the field \"parts\": {error}"));
        design.parts.clear();
    }
    if let Err(error) = (Attributes { parts: Vec::new(), paint: design.paint.clone() }).check(count)
    {
        lines.push(format!("ignored the field \"paint\": {error}"));
        design.paint = None;
    }
    lines
}
