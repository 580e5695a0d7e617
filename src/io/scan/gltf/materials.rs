//! The colours of a glTF document: factors, textures and `COLOR_0`.
//!
//! Nothing that is wrong with them stops the reading, so they are looked up as loose JSON.

use std::sync::Arc;

use glam::{Affine2, Vec2};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::document::{Document, Primitive, read_uri};
use super::scene::per_vertex;
use crate::io::scan::colours::{Textures, or_note};
use crate::io::scan::source::Source;
use crate::message::Notes;
use crate::scan::{Material, Texture, Wrap};
use crate::surface::colour::{from_linear, to_linear};
use crate::{Error, Result};

/// The materials that have been asked for.
#[derive(Default)]
pub(super) struct Materials {
    pub all: Vec<Material>,
    pub notes: Notes,
    /// By the material's index in the document, and whether its texture can be laid.
    known: FxHashMap<(Option<usize>, bool), u32>,
    /// By the texture's index, and the factor that it has been multiplied by.
    textures: FxHashMap<(usize, [u8; 3]), Option<Arc<Texture>>>,
    decoder: Textures,
}

/// The colours of one primitive. Each list has an entry for every vertex, or is empty.
pub(super) struct Look {
    pub material: u32,
    pub colours: Vec<[u8; 3]>,
    pub coordinates: Vec<Vec2>,
}

impl Materials {
    pub fn look(
        &mut self,
        document: &Document,
        primitive: &Primitive,
        vertices: usize,
        source: &mut Source,
    ) -> Look {
        let index = index(&primitive.material);
        let material = index.map_or(&Value::Null, |at| &document.materials[at]);
        let (factor, map) = self.shown(material);
        let coordinates = coordinates(document, primitive, map, vertices);
        let coordinates = or_note(&mut self.notes, "a texture", coordinates).unwrap_or_default();
        let key = (index, !coordinates.is_empty());
        if !self.known.contains_key(&key) {
            let colour = factor.map(from_linear);
            let texture = self::index(&map["index"]).filter(|_| key.1);
            let texture = texture.and_then(|at| self.texture(document, at, colour, source));
            self.known.insert(key, self.all.len() as u32);
            self.all.push(Material { colour, texture });
        }
        let colours = vertex_colours(document, primitive, factor.unwrap_or([1.0; 3]), vertices);
        let colours = or_note(&mut self.notes, "the vertex colours", colours).unwrap_or_default();
        if key.1 && colours.array_windows().any(|[a, b]| a != b) {
            self.leave_out("the vertex colours", "the mesh has a texture too");
        }
        Look { material: self.known[&key], colours, coordinates }
    }

    /// The base colour; but the emitted light where only that has anything to show, as in scans
    /// that are lit already.
    fn shown<'a>(&mut self, material: &'a Value) -> (Option<[f64; 3]>, &'a Value) {
        let (factor, map) = base_colour(material);
        let (light, picture) = (numbers(&material["emissiveFactor"]), &material["emissiveTexture"]);
        let shines = light.is_some_and(|light: [f64; 3]| light != [0.0; 3]);
        if shines && (factor == Some([0.0; 3]) || map.is_null() && !picture.is_null()) {
            return (light, picture);
        }
        if shines && !picture.is_null() && picture["index"] != map["index"] {
            self.leave_out("an emissive texture", "the material has a base colour texture too");
        }
        (factor, map)
    }

    fn leave_out(&mut self, what: &str, why: &str) {
        or_note::<()>(&mut self.notes, what, Err(Error::invalid(why)));
    }

    fn texture(
        &mut self,
        document: &Document,
        index: usize,
        factor: Option<[u8; 3]>,
        source: &mut Source,
    ) -> Option<Arc<Texture>> {
        let key = (index, factor.unwrap_or([255; 3]));
        if let Some(known) = self.textures.get(&key) {
            return known.clone();
        }
        let texture = self.decode(document, &document.textures[index], source);
        let texture = or_note(&mut self.notes, &format!("texture {index}"), texture);
        let texture = texture.map(|texture| Arc::new(tinted(texture, key.1)));
        self.textures.entry(key).or_insert(texture).clone()
    }

    fn decode(&mut self, document: &Document, of: &Value, source: &mut Source) -> Result<Texture> {
        let sampler = index(&of["sampler"]).map_or(&Value::Null, |at| &document.samplers[at]);
        let wrap = ["wrapS", "wrapT"].map(|axis| match sampler[axis].as_u64() {
            Some(33071) => Wrap::Clamp,
            Some(33648) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        let image = index(&of["source"]).map_or(&Value::Null, |at| &document.images[at]);
        match (image["uri"].as_str(), index(&image["bufferView"])) {
            (Some(uri), _) => {
                let beside = |name: &str| {
                    source.find(source.folder(), name).and_then(|path| source.read(&path))
                };
                self.decoder.decode(&read_uri(uri, beside)?, wrap)
            }
            (None, Some(view)) => self.decoder.decode(document.view(view)?, wrap),
            (None, None) => Err(Error::invalid("it has no PNG or JPEG picture")),
        }
    }
}

fn index(value: &Value) -> Option<usize> {
    value.as_u64().map(|index| index as usize)
}

fn numbers<const N: usize>(list: &Value) -> Option<[f64; N]> {
    let numbers: [Option<f64>; N] = std::array::from_fn(|place| list[place].as_f64());
    numbers.iter().all(Option::is_some).then(|| numbers.map(Option::unwrap_or_default))
}

/// A material's factor, and its reference to a texture.
fn base_colour(material: &Value) -> (Option<[f64; 3]>, &Value) {
    match &material["extensions"]["KHR_materials_pbrSpecularGlossiness"] {
        Value::Null => {
            let model = &material["pbrMetallicRoughness"];
            (numbers(&model["baseColorFactor"]), &model["baseColorTexture"])
        }
        older => (numbers(&older["diffuseFactor"]), &older["diffuseTexture"]),
    }
}

fn coordinates(
    document: &Document,
    primitive: &Primitive,
    map: &Value,
    vertices: usize,
) -> Result<Vec<Vec2>> {
    if map.is_null() {
        return Ok(Vec::new());
    }
    let moved = &map["extensions"]["KHR_texture_transform"];
    let set = index(&moved["texCoord"]).or(index(&map["texCoord"])).unwrap_or(0);
    let name = format!("TEXCOORD_{set}");
    let values = per_vertex(document, &primitive.attributes, &name, vertices)?
        .ok_or_else(|| Error::invalid(format!("a mesh that uses it has no {name}")))?;
    let vector = |pair: [f64; 2]| glam::DVec2::from(pair).as_vec2();
    let transform = Affine2::from_scale_angle_translation(
        numbers(&moved["scale"]).map_or(Vec2::ONE, vector),
        -moved["rotation"].as_f64().unwrap_or(0.0) as f32,
        numbers(&moved["offset"]).map_or(Vec2::ZERO, vector),
    );
    let place = |pair| Some(transform.transform_point2(vector(pair))).filter(|at| at.is_finite());
    Ok(values.into_iter().map(|pair| place(pair).unwrap_or_default()).collect())
}

fn vertex_colours(
    document: &Document,
    primitive: &Primitive,
    factor: [f64; 3],
    vertices: usize,
) -> Result<Vec<[u8; 3]>> {
    let colour = |light: &[f64]| from_linear([0, 1, 2].map(|k| factor[k] * light[k]));
    let attributes = &primitive.attributes;
    Ok(match per_vertex::<4>(document, attributes, "COLOR_0", vertices) {
        Ok(lights) => lights.iter().flatten().map(|light| colour(light)).collect(),
        Err(_) => {
            let lights = per_vertex::<3>(document, attributes, "COLOR_0", vertices)?;
            lights.iter().flatten().map(|light| colour(light)).collect()
        }
    })
}

/// Multiplies the light of each texel by that of `factor`.
fn tinted(mut texture: Texture, factor: [u8; 3]) -> Texture {
    if factor != [255; 3] {
        let factor = to_linear(factor);
        let tint = |value: u8| from_linear(factor.map(|by| by * to_linear([value; 3])[0]));
        let table = Vec::from_iter((0..=255).map(tint));
        for texel in &mut texture.texels {
            *texel = [0, 1, 2].map(|k| table[usize::from(texel[k])][k]);
        }
    }
    texture
}
