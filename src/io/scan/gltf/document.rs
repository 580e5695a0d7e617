//! The part of a glTF document that holds geometry, and its accessors.
//!
//! The `gltf` crate's own types round transforms to single precision, which loses survey
//! coordinates, and its accessors panic on damaged files.

use data_url::DataUrl;
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde_json::Value;

use crate::io::scan::binary::{ByteOrder, Scalar, cut_short};
use crate::io::scan::limits::FACES;
use crate::{Error, Result};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub scene: usize,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Mesh>,
    pub skins: Vec<Skin>,
    pub materials: Value,
    pub textures: Value,
    pub images: Value,
    pub samplers: Value,
    pub extensions_required: Vec<String>,
    accessors: Vec<Accessor>,
    buffer_views: Vec<View>,
    pub buffers: Vec<Buffer>,
    /// The bytes of each buffer.
    #[serde(skip)]
    pub data: Vec<Vec<u8>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Scene {
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub name: Value,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub matrix: Option<[f64; 16]>,
    pub translation: [f64; 3],
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    pub skin: Option<usize>,
    /// Of the mesh's morph targets.
    pub weights: Option<Vec<f64>>,
    pub extensions: Extensions,
}

#[derive(Default, Deserialize)]
pub(super) struct Extensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
}

#[derive(Deserialize)]
pub(super) struct Instancing {
    pub attributes: Attributes,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Skin {
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

#[derive(Deserialize)]
pub(super) struct Mesh {
    #[serde(default)]
    pub name: Value,
    pub primitives: Vec<Primitive>,
    #[serde(default)]
    pub weights: Vec<f64>,
}

#[derive(Deserialize)]
pub(super) struct Primitive {
    pub attributes: Attributes,
    pub indices: Option<usize>,
    pub mode: Option<u32>,
    #[serde(default)]
    pub material: Value,
    #[serde(default)]
    pub targets: Vec<Attributes>,
}

/// The accessor of each attribute, by its name.
pub(super) type Attributes = std::collections::BTreeMap<String, usize>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Accessor {
    #[serde(flatten)]
    source: Source,
    count: u64,
    #[serde(rename = "type")]
    shape: String,
    #[serde(default)]
    normalized: bool,
    sparse: Option<Sparse>,
}

/// Values that replace some of an accessor's.
#[derive(Deserialize)]
struct Sparse {
    count: u64,
    indices: Source,
    values: Source,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Source {
    buffer_view: Option<usize>,
    byte_offset: usize,
    component_type: u32,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct View {
    buffer: usize,
    byte_offset: usize,
    byte_length: usize,
    byte_stride: usize,
}

#[derive(Deserialize)]
pub(super) struct Buffer {
    pub uri: Option<String>,
}

/// Entry `index` of one of the document's lists.
pub(super) fn entry<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| Error::invalid(format!("there is no {what} {index}")))
}

/// The bytes in a data URI, or those that `read` finds for a file's name.
pub(super) fn read_uri(uri: &str, read: impl FnOnce(&str) -> Result<Vec<u8>>) -> Result<Vec<u8>> {
    match DataUrl::process(uri) {
        Ok(url) => url.decode_to_vec().map(|(data, _)| data).map_err(|error| damaged(&error)),
        Err(_) => read(&percent_decode_str(uri).decode_utf8_lossy()),
    }
}

pub(super) fn damaged(cause: &dyn std::fmt::Display) -> Error {
    Error::invalid(format!("not a valid glTF file: {cause}"))
}

impl Document {
    /// The bytes of a buffer view.
    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = entry(&self.buffer_views, index, "buffer view")?;
        let rest = entry(&self.data, view.buffer, "buffer")?.get(view.byte_offset..);
        rest.and_then(|rest| rest.get(..view.byte_length)).ok_or_else(cut_short)
    }

    /// How many values an accessor claims.
    pub fn count(&self, accessor: usize) -> Result<u64> {
        Ok(entry(&self.accessors, accessor, "accessor")?.count)
    }

    /// The values of an accessor of `N` components.
    pub fn values<const N: usize>(&self, index: usize) -> Result<Vec<[f64; N]>> {
        let accessor = entry(&self.accessors, index, "accessor")?;
        self.read(accessor).map_err(|error| error.at_item("accessor", index))
    }

    fn read<const N: usize>(&self, accessor: &Accessor) -> Result<Vec<[f64; N]>> {
        let expected = match N {
            1 => "SCALAR",
            2 => "VEC2",
            3 => "VEC3",
            4 => "VEC4",
            _ => "MAT4",
        };
        if accessor.shape != expected {
            return Err(Error::invalid(format!("its type is not {expected}")));
        }
        let mut values = match accessor.source.buffer_view {
            Some(_) => self.dense(accessor.source, accessor.count)?,
            None => {
                let available = self.data.iter().map(Vec::len).sum();
                vec![[0.0; N]; FACES.check_claim(accessor.count, 1, available)?]
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let source = Source { component_type: accessor.source.component_type, ..sparse.values };
            let places = self.dense::<1>(sparse.indices, sparse.count)?;
            for ([place], value) in places.into_iter().zip(self.dense(source, sparse.count)?) {
                entry(&values, place as usize, "value")?;
                values[place as usize] = value;
            }
        }
        if accessor.normalized {
            let (_, largest) = component(accessor.source.component_type)?;
            values.as_flattened_mut().iter_mut().for_each(|x| *x = (*x / largest).max(-1.0));
        }
        Ok(values)
    }

    fn dense<const N: usize>(&self, source: Source, count: u64) -> Result<Vec<[f64; N]>> {
        let view = entry(&self.buffer_views, source.buffer_view.unwrap_or(0), "buffer view")?;
        let encoding = component(source.component_type)?.0.encoding(ByteOrder::Little);
        let size = N * encoding.size;
        let stride = view.byte_stride.max(size);
        let bytes = entry(&self.data, view.buffer, "buffer")?
            .get(view.byte_offset..)
            .and_then(|rest| rest.get(source.byte_offset..view.byte_length))
            .unwrap_or_default();
        let records = bytes.windows(size).step_by(stride);
        if (records.len() as u64) < count {
            return Err(Error::invalid(format!(
                "it claims {count} values, more than the file holds"
            )));
        }
        let decode = |record: &[u8]| {
            std::array::from_fn(|axis| (encoding.decode)(&record[axis * encoding.size..]))
        };
        Ok(records.take(count as usize).map(decode).collect())
    }
}

/// A component's type, and the value that stands for 1 when it is normalised.
fn component(code: u32) -> Result<(Scalar, f64)> {
    Ok(match code {
        5120 => (Scalar::I8, i8::MAX.into()),
        5121 => (Scalar::U8, u8::MAX.into()),
        5122 => (Scalar::I16, i16::MAX.into()),
        5123 => (Scalar::U16, u16::MAX.into()),
        5125 => (Scalar::U32, u32::MAX.into()),
        5126 => (Scalar::F32, 1.0),
        _ => return Err(Error::invalid(format!("unknown component type {code}"))),
    })
}
