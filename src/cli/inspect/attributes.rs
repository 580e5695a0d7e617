//! What a report says of a model's parts and colours.

use serde_json::{Value, json};

use crate::error::Printable;
use crate::surface::colour::to_hex;
use crate::surface::{Model, Part};
use crate::util::wording::counted;

/// Lines for a person, each with its label.
pub(in crate::cli) fn attribute_rows(model: &Model) -> Vec<(&'static str, String)> {
    let row = |(index, Part { name, colour, patches }): (usize, &Part)| {
        let colour = colour.map_or(String::new(), |colour| format!(", {}", to_hex(colour)));
        let text = format!("{}: {}{colour}", Printable(name), counted(patches.len(), "patch"));
        (if index == 0 { "parts" } else { "" }, text)
    };
    let paint = model.paint().map(|paint| ("paint", counted(paint.sample_count(), "sample")));
    model.parts().iter().enumerate().map(row).chain(paint).collect()
}

pub(in crate::cli) fn parts_json(model: &Model) -> Value {
    let entry = |Part { name, colour, patches }: &Part| json!({ "name": name, "patches": patches.len(), "first": patches.start, "colour": colour.map(to_hex) });
    model.parts().iter().map(entry).collect()
}
