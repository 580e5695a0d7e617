//! Where the default scene puts each mesh: by its nodes, as instances, or by a skin.

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::document::{Attributes, Document, Node, Primitive, entry};
use crate::io::scan::limits::PARTS;
use crate::{Error, Result};

/// One use of a mesh.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub mesh: usize,
    pub transform: DAffine3,
    node: Option<&'a Node>,
    /// The index of the node, or of the mesh in a document with none.
    pub number: usize,
}

impl<'a> Placed<'a> {
    /// The name of its node, or else of its mesh.
    pub fn name(self, document: &'a Document) -> Option<&'a str> {
        let names = [self.node.map(|node| &node.name), Some(&document.meshes[self.mesh].name)];
        names.into_iter().find_map(|name| name?.as_str().filter(|name| !name.is_empty()))
    }
}

pub(super) struct Scene<'a> {
    document: &'a Document,
    /// From each node to the world.
    transforms: Vec<DAffine3>,
    pub placed: Vec<Placed<'a>>,
}

impl<'a> Scene<'a> {
    pub fn of(document: &'a Document) -> Result<Self> {
        let mut scene = Self {
            document,
            transforms: vec![DAffine3::IDENTITY; document.nodes.len()],
            placed: Vec::new(),
        };
        if document.nodes.is_empty() {
            let alone =
                |mesh| Placed { mesh, transform: DAffine3::IDENTITY, node: None, number: mesh };
            scene.placed.extend((0..document.meshes.len()).map(alone));
            return Ok(scene);
        }
        let mut pending: Vec<_> =
            roots(document)?.iter().rev().map(|&n| (n, DAffine3::IDENTITY)).collect();
        let mut visited = vec![false; document.nodes.len()];
        while let Some((index, parent)) = pending.pop() {
            let node = entry(&document.nodes, index, "node")?;
            if std::mem::replace(&mut visited[index], true) {
                return Err(Error::invalid(format!(
                    "node {index} has two parents, or contains itself"
                )));
            }
            let world = parent * local_transform(node);
            scene.transforms[index] = world;
            pending.extend(node.children.iter().rev().map(|&child| (child, world)));
            let Some(mesh) = node.mesh else { continue };
            let instances = match &node.extensions.instancing {
                Some(instancing) => instances(document, &instancing.attributes)?,
                None => vec![DAffine3::IDENTITY],
            };
            let place = |instance| Placed {
                mesh,
                transform: world * instance,
                node: Some(node),
                number: index,
            };
            scene.placed.extend(instances.into_iter().map(place));
            PARTS.check(scene.placed.len() as u64)?;
        }
        Ok(scene)
    }

    /// A primitive's vertices in the world, and whether they are mirrored.
    pub fn vertices(
        &self,
        placed: Placed,
        primitive: &Primitive,
        positions: usize,
    ) -> Result<(Vec<DVec3>, bool)> {
        let document = self.document;
        let mut vertices: Vec<DVec3> =
            document.values(positions)?.into_iter().map(DVec3::from_array).collect();
        let weights = placed.node.and_then(|node| node.weights.as_ref());
        let weights = weights.unwrap_or(&document.meshes[placed.mesh].weights);
        for (target, &weight) in primitive.targets.iter().zip(weights).filter(|(_, w)| **w != 0.0) {
            let moves = per_vertex(document, target, "POSITION", vertices.len())?;
            let moved = vertices.iter_mut().zip(moves.unwrap_or_default());
            moved.for_each(|(vertex, by)| *vertex += weight * DVec3::from_array(by));
        }
        let skin = placed.node.and_then(|node| node.skin);
        if let Some(skin) = skin.filter(|_| primitive.attributes.contains_key("JOINTS_0")) {
            return self.skinned(&vertices, &primitive.attributes, skin);
        }
        vertices.iter_mut().for_each(|vertex| *vertex = placed.transform.transform_point3(*vertex));
        Ok((vertices, placed.transform.matrix3.determinant() < 0.0))
    }

    /// Joints alone place a skinned mesh: its own node has no say.
    fn skinned(
        &self,
        vertices: &[DVec3],
        attributes: &Attributes,
        skin: usize,
    ) -> Result<(Vec<DVec3>, bool)> {
        let (document, count) = (self.document, vertices.len());
        let skin = entry(&document.skins, skin, "skin")?;
        let binds = skin
            .inverse_bind_matrices
            .map(|accessor| document.values::<16>(accessor))
            .transpose()?;
        let joint = |(index, &node): (usize, &usize)| {
            let bind =
                binds.as_ref().map(|binds| entry(binds, index, "bind matrix")).transpose()?;
            Ok(*entry(&self.transforms, node, "node")? * bind.map_or(DAffine3::IDENTITY, affine))
        };
        let joints: Vec<DAffine3> =
            skin.joints.iter().enumerate().map(joint).collect::<Result<_>>()?;
        let mut sums = vec![(DVec3::ZERO, 0.0); count];
        for set in 0.. {
            let attribute =
                |name| per_vertex::<4>(document, attributes, &format!("{name}_{set}"), count);
            let Some((indices, weights)) = attribute("JOINTS")?.zip(attribute("WEIGHTS")?) else {
                break;
            };
            let influences = indices.as_flattened().iter().zip(weights.as_flattened()).enumerate();
            for (at, (&index, &weight)) in influences.filter(|(_, (_, weight))| **weight != 0.0) {
                let moved =
                    entry(&joints, index as usize, "joint")?.transform_point3(vertices[at / 4]);
                sums[at / 4] = (sums[at / 4].0 + weight * moved, sums[at / 4].1 + weight);
            }
        }
        // Quantised weights do not add up to exactly 1.
        let mean = |((sum, weight), &vertex): ((DVec3, f64), &DVec3)| {
            if weight > 0.0 { sum / weight } else { vertex }
        };
        let is_mirrored = joints.first().is_some_and(|joint| joint.matrix3.determinant() < 0.0);
        Ok((sums.into_iter().zip(vertices).map(mean).collect(), is_mirrored))
    }
}

/// The values of an attribute, if there is one of that name. There must be `count`.
pub(super) fn per_vertex<const N: usize>(
    document: &Document,
    attributes: &Attributes,
    name: &str,
    count: usize,
) -> Result<Option<Vec<[f64; N]>>> {
    match attributes.get(name) {
        Some(&accessor) if document.count(accessor)? == count as u64 => {
            document.values(accessor).map(Some)
        }
        Some(accessor) => {
            Err(Error::invalid(format!("accessor {accessor}: {name} does not have {count} values")))
        }
        None => Ok(None),
    }
}

fn instances(document: &Document, attributes: &Attributes) -> Result<Vec<DAffine3>> {
    let count =
        PARTS.check(attributes.values().next().map_or(Ok(1), |&first| document.count(first))?)?;
    let translations = per_vertex(document, attributes, "TRANSLATION", count)?;
    let rotations = per_vertex(document, attributes, "ROTATION", count)?;
    let scales = per_vertex(document, attributes, "SCALE", count)?;
    let instance = |at: usize| {
        let translation = translations.as_ref().map_or([0.0; 3], |all| all[at]);
        let scale = scales.as_ref().map(|all| all[at]);
        compose(scale, rotations.as_ref().map(|all| all[at]), translation)
    };
    Ok((0..count).map(instance).collect())
}

fn roots(document: &Document) -> Result<Vec<usize>> {
    if !document.scenes.is_empty() {
        return Ok(entry(&document.scenes, document.scene, "scene")?.nodes.clone());
    }
    let children: rustc_hash::FxHashSet<_> =
        document.nodes.iter().flat_map(|n| &n.children).collect();
    Ok((0..document.nodes.len()).filter(|node| !children.contains(node)).collect())
}

fn local_transform(node: &Node) -> DAffine3 {
    node.matrix
        .as_ref()
        .map_or_else(|| compose(node.scale, node.rotation, node.translation), affine)
}

fn affine(columns: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(columns))
}

fn compose(scale: Option<[f64; 3]>, rotation: Option<[f64; 4]>, translation: [f64; 3]) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from_array),
        rotation.map_or(DQuat::IDENTITY, |xyzw| DQuat::from_array(xyzw).normalize()),
        DVec3::from_array(translation),
    )
}
