//! What `trigsurf inspect` says of a scan.

use serde_json::{Value, json};

use crate::Result;
use crate::cli::report::Report;
use crate::mesh::Mesh;
use crate::scan::{Census, Choice, Content, Contours, Defects, Scan, Segment, Series, Volume};
use crate::surface::Bounds;

pub(super) fn report(scan: &Scan) -> Result<Report> {
    let mut facts = json!({});
    let (kind, made) = match &scan.content {
        Content::Mesh(_) => ("mesh", None),
        Content::Cloud(cloud) => {
            facts["normals"] = json!(!cloud.normals.is_empty());
            ("cloud", None)
        }
        Content::Contours(contours) => {
            add_contours(&mut facts, contours);
            ("contours", None)
        }
        Content::Heights(grid) => {
            facts["size"] = json!(grid.size);
            facts["spacing"] = json!(grid.step.to_array());
            ("heights", grid.surface().ok())
        }
        Content::Volume(volume) => {
            add_volume(&mut facts, volume);
            ("volume", None)
        }
    };
    add_appearance(&mut facts, scan);
    let is_chosen = matches!(&scan.content, Content::Volume(volume) if volume.region.is_some());
    let made = match () {
        // Unlike a fit, a report may take one of several series unasked.
        () if is_chosen => Some(scan.preview()?.mesh),
        () if scan.is_shaped() => Some(scan.surface()?.mesh),
        () => made,
    };
    let stored = if let Content::Mesh(mesh) = &scan.content { Some(mesh) } else { None };
    let mesh = made.as_ref().or(stored);
    let (vertices, triangles, bounds) = match mesh {
        Some(Mesh { vertices, triangles }) => {
            (vertices.len(), triangles.len(), Bounds::of(vertices.iter().copied()))
        }
        None if kind == "volume" => (0, 0, scan.bounds()),
        None => (scan.positions().count(), 0, scan.bounds()),
    };
    let bounds = [bounds.min.to_array(), bounds.max.to_array()];
    let mut all =
        json!({ "kind": kind, "vertices": vertices, "triangles": triangles, "bounds": bounds });
    scan.frame().parts().into_iter().for_each(|(name, value)| all[name] = json!(value));
    if let Some(defects) = mesh.filter(|_| kind != "heights").map(Defects::of) {
        all["pieces"] = json!(defects.pieces);
        all["holes"] = json!(defects.holes);
        all["non_manifold_edges"] = json!(defects.non_manifold_edges);
    }
    fields(&facts).for_each(|(name, value)| all[name] = value.clone());
    let known = fields(&all).filter(|(_, value)| !value.is_null());
    let lines = known.map(|(name, value)| format!("{:<WIDTH$}{}\n", label(name), plain(value)));
    Ok(Report::new(String::from_iter(lines), all))
}

fn fields(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// Of the column of names.
const WIDTH: usize = 20;

fn add_appearance(facts: &mut Value, scan: &Scan) {
    let appearance = &scan.appearance;
    if !appearance.parts.is_empty() {
        let entry = |part: Choice| json!({ "name": part.name, "triangles": part.size });
        facts["parts"] = scan.choices().into_iter().map(entry).collect();
    }
    let colours = match () {
        () if !appearance.coordinates.is_empty() => "texture",
        () if !appearance.vertex_colours.is_empty() => "vertices",
        () if appearance.has_paint() => "materials",
        () => return,
    };
    facts["colours"] = json!(colours);
}

fn add_volume(facts: &mut Value, volume: &Volume) {
    let Census { least, greatest, labels } = volume.census();
    facts["size"] = json!(volume.size);
    facts["spacing"] = json!([0, 1, 2].map(|axis| volume.to_world.matrix3.col(axis).length()));
    facts["values"] = json!([least, greatest]);
    if let Some(labels) = labels {
        let entry = |(label, voxels)| match volume.label_tags.get(&label) {
            Some(tag) => json!({ "label": label, "voxels": voxels, "name": tag.name }),
            None => json!({ "label": label, "voxels": voxels }),
        };
        facts["labels"] = labels.into_iter().map(entry).collect();
    }
    volume.chosen_voxels().into_iter().for_each(|count| facts["voxels"] = json!(count));
    if !volume.segments().is_empty() {
        let entry = |(Segment { name, label, layer, .. }, voxels): (&Segment, usize)| json!({ "name": name, "label": label, "layer": layer, "voxels": voxels });
        facts["segments"] = volume.segment_sizes().map(entry).collect();
    }
    if !volume.series.is_empty() {
        let entry = |Series { name, number, uid, size }: &Series| json!({ "name": name, "number": number, "size": size, "uid": uid });
        facts["series"] = volume.series.iter().map(entry).collect();
    }
}

fn add_contours(facts: &mut Value, contours: &Contours) {
    facts["contours"] = json!(contours.loops().count());
    if contours.is_named() {
        let entries = contours.structures.iter();
        let entries = entries
            .map(|s| json!({ "name": s.name, "contours": s.loops.len(), "number": s.number }));
        facts["structures"] = entries.collect();
    }
}

fn label(name: &str) -> String {
    name.replace("non_", "non-").replace('_', " ")
}

fn plain(value: &Value) -> String {
    match value {
        Value::Array(items) => Vec::from_iter(items.iter().map(plain)).join(&match items.first() {
            Some(Value::Object(_)) => format!("\n{:WIDTH$}", ""),
            Some(Value::Array(_)) => "  to  ".into(),
            _ => " ".into(),
        }),
        // As JSON, so that a name from the file is quoted and stays on its line.
        Value::Object(all) => {
            Vec::from_iter(all.iter().map(|(k, v)| format!("{k} {v}"))).join(", ")
        }
        Value::String(word) => word.clone(),
        Value::Number(number) => {
            number.as_f64().map_or_else(String::new, |x| ((x * 1e6).round() / 1e6).to_string())
        }
        other => other.to_string(),
    }
}
