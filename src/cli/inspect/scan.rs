//! What `trigsurf inspect` says of a scan.

use serde_json::{Value, json};

use crate::Result;
use crate::cli::report::Report;
use crate::mesh::Mesh;
use crate::scan::{Census, Choice, Content, Contours, Defects, Scan, Segment, Series, Volume};
use crate::surface::Bounds;

pub(super) fn report(scan: &Scan) -> Result<Report> {
    let mut facts = Facts::default();
    let (kind, made) = match &scan.content {
        Content::Mesh(_) => ("mesh", None),
        Content::Cloud(cloud) => {
            facts.add("normals", json!(!cloud.normals.is_empty()));
            ("cloud", None)
        }
        Content::Contours(contours) => {
            facts.add_contours(contours);
            ("contours", None)
        }
        Content::Heights(grid) => {
            facts.add("size", json!(grid.size));
            facts.add("spacing", json!(grid.step.to_array()));
            ("heights", grid.surface().ok())
        }
        Content::Volume(volume) => {
            facts.add_volume(volume);
            ("volume", None)
        }
    };
    facts.add_appearance(scan);
    let is_chosen = matches!(&scan.content, Content::Volume(volume) if volume.region.is_some());
    let made = if is_chosen || scan.is_shaped() { Some(scan.surface()?.mesh) } else { made };
    let stored = if let Content::Mesh(mesh) = &scan.content { Some(mesh) } else { None };
    let mesh = made.as_ref().or(stored);
    let (vertices, triangles, bounds) = match mesh {
        Some(Mesh { vertices, triangles }) => {
            (vertices.len(), triangles.len(), Bounds::of(vertices.iter().copied()))
        }
        None if kind == "volume" => (0, 0, scan.bounds()),
        None => (scan.positions().count(), 0, scan.bounds()),
    };
    let mut all = Facts::default();
    all.add("kind", json!(kind));
    all.add("vertices", json!(vertices));
    all.add("triangles", json!(triangles));
    all.add("bounds", json!([bounds.min.to_array(), bounds.max.to_array()]));
    scan.frame().parts().into_iter().for_each(|(name, value)| all.add(name, json!(value)));
    if let Some(defects) = mesh.filter(|_| kind != "heights").map(Defects::of) {
        all.add("pieces", json!(defects.pieces));
        all.add("holes", json!(defects.holes));
        all.add("non_manifold_edges", json!(defects.non_manifold_edges));
    }
    all.0.append(&mut facts.0);
    Ok(all.into_report())
}

/// Of the column of names.
const WIDTH: usize = 20;

/// Named values, for a person and for JSON alike.
#[derive(Default)]
struct Facts(serde_json::Map<String, Value>);

impl Facts {
    fn add(&mut self, name: &str, value: Value) {
        self.0.insert(name.to_owned(), value);
    }

    fn add_appearance(&mut self, scan: &Scan) {
        let appearance = &scan.appearance;
        if !appearance.parts.is_empty() {
            let entry = |part: Choice| json!({ "name": part.name, "triangles": part.size });
            self.add("parts", scan.choices().into_iter().map(entry).collect());
        }
        let colours = match () {
            () if !appearance.coordinates.is_empty() => "texture",
            () if !appearance.vertex_colours.is_empty() => "vertices",
            () if appearance.has_paint() => "materials",
            () => return,
        };
        self.add("colours", json!(colours));
    }

    fn add_volume(&mut self, volume: &Volume) {
        let Census { least, greatest, labels } = volume.census();
        self.add("size", json!(volume.size));
        self.add(
            "spacing",
            json!([0, 1, 2].map(|axis| volume.to_world.matrix3.col(axis).length())),
        );
        self.add("values", json!([least, greatest]));
        if let Some(labels) = labels {
            let entry = |(label, voxels)| match volume.label_tags.get(&label) {
                Some(tag) => json!({ "label": label, "voxels": voxels, "name": tag.name }),
                None => json!({ "label": label, "voxels": voxels }),
            };
            self.add("labels", labels.into_iter().map(entry).collect());
        }
        volume.chosen_voxels().into_iter().for_each(|count| self.add("voxels", json!(count)));
        if !volume.segments().is_empty() {
            let entry = |(Segment { name, label, layer, .. }, voxels): (&Segment, usize)| json!({ "name": name, "label": label, "layer": layer, "voxels": voxels });
            self.add("segments", volume.segment_sizes().map(entry).collect());
        }
        if !volume.series.is_empty() {
            let entry = |Series { name, number, uid, size }: &Series| json!({ "name": name, "number": number, "size": size, "uid": uid });
            self.add("series", volume.series.iter().map(entry).collect());
        }
    }

    fn add_contours(&mut self, contours: &Contours) {
        self.add("contours", json!(contours.loops().count()));
        if contours.is_named() {
            let entries = contours.structures.iter();
            let entries = entries
                .map(|s| json!({ "name": s.name, "contours": s.loops.len(), "number": s.number }));
            self.add("structures", entries.collect());
        }
    }

    fn into_report(self) -> Report {
        let lines = self
            .0
            .iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| format!("{:<WIDTH$}{}\n", label(name), plain(value)));
        Report::new(lines.collect::<String>(), self.0.into())
    }
}

fn label(name: &str) -> String {
    name.replace("non_", "non-").replace('_', " ")
}

fn plain(value: &Value) -> String {
    let join = |parts: Vec<String>, by: &str| parts.join(by);
    match value {
        Value::Array(items) => match items.first() {
            Some(Value::Object(_)) => {
                join(items.iter().map(plain).collect(), &format!("\n{:WIDTH$}", ""))
            }
            Some(Value::Array(_)) => join(items.iter().map(plain).collect(), "  to  "),
            _ => join(items.iter().map(plain).collect(), " "),
        },
        // As JSON, so that a name from the file is quoted and stays on its line.
        Value::Object(fields) => {
            join(fields.iter().map(|(name, v)| format!("{name} {v}")).collect(), ", ")
        }
        Value::String(word) => word.clone(),
        Value::Number(number) => {
            number.as_f64().map_or_else(String::new, |x| ((x * 1e6).round() / 1e6).to_string())
        }
        other => other.to_string(),
    }
}
