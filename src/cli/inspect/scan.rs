//! What `trigsurf inspect` says of a scan.

use glam::DVec3;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::measures::Triangles;
use super::{Args, Sheet};
use crate::Result;
use crate::cli::report::Report;
use crate::mesh::{Mesh, area_vector};
use crate::scan::{
    Census, Content, Contours, Defects, Scan, Segment, Series, Surface, Volume, merged,
};
use crate::surface::Bounds;
use crate::util::groups::Groups;

pub(super) fn report(scan: &Scan, args: &Args) -> Result<Report> {
    let mut facts = json!({});
    let kind = match &scan.content {
        Content::Mesh(_) => "mesh",
        Content::Cloud(cloud) => {
            facts["normals"] = json!(!cloud.normals.is_empty());
            "cloud"
        }
        Content::Contours(contours) => {
            add_contours(&mut facts, contours);
            "contours"
        }
        Content::Heights(grid) => {
            facts["size"] = json!(grid.size);
            facts["spacing"] = json!(grid.step.to_array());
            "heights"
        }
        Content::Volume(volume) => {
            add_volume(&mut facts, volume);
            "volume"
        }
    };
    add_colours(&mut facts, scan);
    let surface = surface(scan, args)?;
    let mesh = surface.as_ref().map(|surface| &surface.mesh);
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
    let mut sheet = Sheet { width: WIDTH, ..Sheet::default() };
    if let Some(Surface { mesh, appearance, .. }) = &surface {
        let names = Vec::from_iter(appearance.parts.iter().map(|part| part.name.as_str()));
        let of =
            Triangles { mesh: &merged(mesh), part: &|triangle| appearance.part(triangle), names };
        let is_closed = add_extents(&mut all, &of);
        // A grid's triangles cannot cross, and its rim is no defect.
        if kind != "heights" {
            let defects = Defects::of(mesh);
            all["pieces"] = json!(defects.pieces);
            all["holes"] = json!(defects.holes);
            all["non_manifold_edges"] = json!(defects.non_manifold_edges);
            sheet.add_crossings(&of, "triangles", |triangle| triangle);
        }
        let solid = |triangle| appearance.part(triangle).filter(|&part| is_closed[part]);
        args.plane().into_iter().for_each(|plane| sheet.add_section(of.mesh, solid, plane));
        args.other(scan.frame())?.iter().for_each(|other| sheet.add_distances(of.mesh, other));
    }
    fields(&facts).for_each(|(name, value)| all[name] = value.clone());
    let known = fields(&all).filter(|(_, value)| !value.is_null());
    let lines = known.map(|(name, value)| format!("{:<WIDTH$}{}\n", label(name), plain(value)));
    let text = String::from_iter(lines.chain([sheet.text]));
    sheet.json.into_iter().for_each(|(name, value)| all[name] = value);
    Ok(Report::new(text, all))
}

/// The triangles to report on. A scan that has none is traced only if something calls for it.
fn surface(scan: &Scan, args: &Args) -> Result<Option<Surface>> {
    let is_asked = scan.is_shaped() || args.section.is_some() || args.other.is_some();
    let surface = match &scan.content {
        // Unlike a fit, a report may take one of several series unasked.
        Content::Volume(volume) if volume.region.is_some() => Some(scan.preview()?),
        Content::Mesh(_) if !scan.is_shaped() => Some(scan.preview()?),
        _ if is_asked => Some(scan.surface()?),
        Content::Heights(_) => scan.preview().ok(),
        _ => None,
    };
    let Some(surface) = surface else { return args.hiding.marks([].into_iter()).map(|_| None) };
    let Surface { mesh, appearance, .. } = &surface;
    let names = appearance.parts.iter().map(|part| part.name.as_str());
    let shown =
        args.hiding.shown(names, mesh.triangles.len(), |triangle| appearance.part(triangle))?;
    Ok(Some(shown.map(|shown| surface.select(&shown)).unwrap_or(surface)))
}

/// Adds the area and the volume of the whole and of each part. Returns which parts are closed.
fn add_extents(all: &mut Value, of: &Triangles) -> Vec<bool> {
    let extent = |triangles: &[usize]| {
        let corners = || triangles.iter().map(|&triangle| of.mesh.corners(triangle));
        let apex = corners().next().map_or(DVec3::ZERO, |first| first[0]);
        let area: f64 = corners().map(|own| area_vector(own).length()).sum();
        let volume: f64 = corners().map(|own| area_vector(own).dot(own[0] - apex) / 3.0).sum();
        // It is closed if as many sides run along each edge one way as the other.
        let sides = triangles
            .iter()
            .flat_map(|&t| [0, 1, 2].map(|k| [k, (k + 1) % 3].map(|k| of.mesh.triangles[t][k])));
        let (mut forward, mut backward): (Vec<_>, Vec<_>) =
            sides.filter(|[a, b]| a != b).partition(|[a, b]| a < b);
        backward.iter_mut().for_each(|ends| ends.reverse());
        [&mut forward, &mut backward].into_iter().for_each(|sides| sides.par_sort_unstable());
        [json!(area), json!((forward == backward).then_some(volume))]
    };
    let every = Vec::from_iter(0..of.mesh.triangles.len());
    [all["area"], all["volume"]] = extent(&every);
    let by_part =
        Groups::new(of.names.len(), every.iter().filter_map(|&t| Some(((of.part)(t)?, t))));
    let entry = |(part, name): (usize, &&str)| {
        let [area, volume] = extent(by_part.of(part));
        json!({ "name": name, "triangles": by_part.of(part).len(), "area": area, "volume": volume })
    };
    let parts = Vec::from_iter(of.names.iter().enumerate().map(entry));
    let is_closed = parts.iter().map(|part| !part["volume"].is_null()).collect();
    if !parts.is_empty() {
        all["parts"] = parts.into();
    }
    is_closed
}

fn fields(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// Of the column of names.
const WIDTH: usize = 20;

fn add_colours(facts: &mut Value, scan: &Scan) {
    let appearance = &scan.appearance;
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
        Value::Object(all) => Vec::from_iter(
            all.iter()
                .filter(|(_, v)| !v.is_null())
                .map(|(k, v)| format!("{k} {}", if v.is_f64() { plain(v) } else { v.to_string() })),
        )
        .join(", "),
        Value::String(word) => word.clone(),
        Value::Number(number) => {
            number.as_f64().map_or_else(String::new, |x| ((x * 1e6).round() / 1e6).to_string())
        }
        other => other.to_string(),
    }
}
