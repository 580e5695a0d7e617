//! The flags that choose what to take from a scan file, and what `inspect` says of one.

use std::path::Path;

use serde_json::{Value, json};

use super::report::{Report, warn};
use crate::io::scan::{self, ReadOptions};
use crate::mesh::Mesh;
use crate::scan::{Census, Content, Contours, Scan, Volume};
use crate::surface::Bounds;
use crate::{Frame, Result};

#[derive(Clone, Default, clap::Args)]
#[group(id = "scan_part", multiple = false)]
pub(super) struct ScanOptions {
    /// In a volume, the labels that make the object, such as 77,78.
    #[arg(long, value_name = "N,..", value_delimiter = ',', value_parser = label)]
    #[arg(allow_negative_numbers = true, help_heading = "Scans")]
    label: Vec<i64>,
    /// In a volume, the value at the surface; the object is at least this bright.
    #[arg(long, value_name = "V", value_parser = crate::io::text::number)]
    #[arg(allow_negative_numbers = true, help_heading = "Scans")]
    iso: Option<f64>,
    /// In a DICOM RT structure set, the structure's name.
    #[arg(long, value_name = "NAME", help_heading = "Scans")]
    roi: Option<String>,
}

fn label(text: &str) -> Result<i64> {
    crate::io::text::integer(text.trim())
}

impl ScanOptions {
    pub fn read_options(&self, frame: Frame) -> ReadOptions {
        ReadOptions { labels: self.label.clone(), iso: self.iso, roi: self.roi.clone(), frame }
    }

    /// Reads a scan, and warns of whatever was assumed or left out.
    pub fn read(&self, path: &Path, stated: Frame) -> Result<Scan> {
        let scan = scan::read(path, &self.read_options(stated))?;
        scan.notes().iter().for_each(|note| warn(format_args!("{}: {note}", path.display())));
        Ok(scan)
    }

    pub fn inspect(&self, path: &Path, stated: Frame) -> Result<Report> {
        let scan = self.read(path, stated)?;
        let mut facts = Facts::default();
        let stored = || (scan.positions().count(), 0, scan.bounds());
        let counted = |mesh: &Mesh| {
            (mesh.vertices.len(), mesh.triangles.len(), Bounds::of(mesh.vertices.iter().copied()))
        };
        let (kind, (vertices, triangles, bounds)) = match &scan.content {
            Content::Mesh(mesh) => ("mesh", counted(mesh)),
            Content::Cloud(cloud) => {
                facts.add("normals", json!(!cloud.normals.is_empty()));
                ("cloud", stored())
            }
            Content::Contours(contours) => {
                facts.add_contours(contours);
                ("contours", stored())
            }
            Content::Heights(grid) => {
                facts.add("size", json!(grid.size));
                facts.add("spacing", json!(grid.step.to_array()));
                ("heights", grid.surface().map_or_else(|_| stored(), |mesh| counted(&mesh)))
            }
            Content::Volume(volume) => {
                facts.add_volume(volume);
                let surface = volume.region.as_ref().map(|_| volume.surface(&mut Vec::new()));
                let surface = surface.transpose().map_err(|error| error.in_file(path))?;
                ("volume", surface.as_ref().map_or((0, 0, scan.bounds()), counted))
            }
        };
        let mut all = Facts::default();
        all.add("kind", json!(kind));
        all.add("vertices", json!(vertices));
        all.add("triangles", json!(triangles));
        all.add("bounds", json!([bounds.min.to_array(), bounds.max.to_array()]));
        scan.frame().parts().into_iter().for_each(|(name, value)| all.add(name, json!(value)));
        all.0.append(&mut facts.0);
        Ok(all.into_report())
    }
}

/// Named values, for a person and for JSON alike.
#[derive(Default)]
struct Facts(serde_json::Map<String, Value>);

impl Facts {
    fn add(&mut self, name: &str, value: Value) {
        self.0.insert(name.to_owned(), value);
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
            let entry = |(label, voxels)| json!({ "label": label, "voxels": voxels });
            self.add("labels", labels.into_iter().map(entry).collect());
        }
    }

    fn add_contours(&mut self, contours: &Contours) {
        self.add("contours", json!(contours.loops().count()));
        if contours.is_named() {
            let entries = contours.structures.iter();
            let entries = entries.map(|s| json!({ "name": s.name, "contours": s.loops.len() }));
            self.add("structures", entries.collect());
        }
    }

    fn into_report(self) -> Report {
        let lines = self
            .0
            .iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| format!("{name:<12}{}\n", plain(value)));
        Report::new(lines.collect::<String>(), self.0.into())
    }
}

fn plain(value: &Value) -> String {
    let join = |parts: Vec<String>, by| parts.join(by);
    match value {
        Value::Array(items) => match items.first() {
            Some(Value::Object(_)) => join(items.iter().map(plain).collect(), "\n            "),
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
