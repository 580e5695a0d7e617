//! What a scan has besides its shape: named parts, and colours.
//!
//! Colours are never multiplied. A triangle shows the first that it has of these: a texture, its
//! vertices' colours, its material's colour, its part's colour.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use crate::mesh::Mesh;
use crate::surface::colour::{for_number, to_vector};

/// Each list that goes by triangles or by vertices has an entry for every one, or is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Appearance {
    pub parts: Vec<Tag>,
    /// For each triangle, one of `parts`.
    pub part_of: Vec<u32>,
    /// For each vertex, or each point of a cloud.
    pub vertex_colours: Vec<[u8; 3]>,
    pub materials: Vec<Material>,
    /// For each triangle, one of `materials`.
    pub material_of: Vec<u32>,
    /// For each triangle, where its corners are in its material's texture.
    pub coordinates: Vec<[Vec2; 3]>,
}

/// What a part is known by.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tag {
    pub name: String,
    pub colour: Option<[u8; 3]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Material {
    pub colour: Option<[u8; 3]>,
    pub texture: Option<Arc<Texture>>,
}

impl Appearance {
    /// One part, of so many triangles.
    pub fn of_part(tag: Tag, triangles: usize) -> Self {
        Self { parts: vec![tag], part_of: vec![0; triangles], ..Self::default() }
    }

    #[inline]
    pub fn part(&self, triangle: usize) -> Option<usize> {
        self.part_of.get(triangle).map(|&part| part as usize)
    }

    #[inline]
    pub fn material(&self, triangle: usize) -> Option<&Material> {
        self.material_of.get(triangle).map(|&material| &self.materials[material as usize])
    }

    #[inline]
    pub fn texture(&self, triangle: usize) -> Option<(&Texture, [Vec2; 3])> {
        Some((self.material(triangle)?.texture.as_deref()?, *self.coordinates.get(triangle)?))
    }

    pub fn has_colour(&self) -> bool {
        self.has_paint() || self.parts.iter().any(|part| part.colour.is_some())
    }

    /// Whether there are colours other than those of the parts.
    pub fn has_paint(&self) -> bool {
        !(self.vertex_colours.is_empty() && self.material_of.is_empty())
    }

    /// The colour at a point of a triangle, with channels from 0 to 255.
    #[inline]
    pub fn colour(&self, mesh: &Mesh, triangle: usize, weights: DVec3) -> Option<Vec3> {
        let weights = weights.as_vec3();
        if let Some((texture, [a, b, c])) = self.texture(triangle) {
            return Some(texture.colour(weights.x * a + weights.y * b + weights.z * c));
        }
        if self.vertex_colours.is_empty() {
            return self.flat_colour(triangle).map(to_vector);
        }
        let [a, b, c] =
            mesh.triangles[triangle].map(|v| to_vector(self.vertex_colours[v as usize]));
        Some(weights.x * a + weights.y * b + weights.z * c)
    }

    pub fn flat_colour(&self, triangle: usize) -> Option<[u8; 3]> {
        let of_material = self.material(triangle).and_then(|material| material.colour);
        of_material.or_else(|| self.parts[self.part(triangle)?].colour)
    }

    /// The same for some of the triangles and vertices. Parts that lose every triangle go.
    pub fn select(&self, triangles: &[usize], vertices: &[usize]) -> Self {
        fn pick<T: Copy>(list: &[T], places: &[usize]) -> Vec<T> {
            places.iter().map_while(|&place| list.get(place).copied()).collect()
        }
        let mut selected = Self {
            parts: self.parts.clone(),
            part_of: pick(&self.part_of, triangles),
            vertex_colours: pick(&self.vertex_colours, vertices),
            materials: self.materials.clone(),
            material_of: pick(&self.material_of, triangles),
            coordinates: pick(&self.coordinates, triangles),
        };
        selected.drop_empty_parts();
        selected
    }

    pub fn drop_empty_parts(&mut self) {
        let mut numbers = vec![None; self.parts.len()];
        self.part_of.iter().for_each(|&part| numbers[part as usize] = Some(0));
        numbers.iter_mut().flatten().zip(0..).for_each(|(number, next)| *number = next);
        self.part_of.iter_mut().for_each(|part| *part = numbers[*part as usize].unwrap_or(0));
        let mut numbers = numbers.into_iter();
        self.parts.retain(|_| numbers.next().flatten().is_some());
    }

    /// Adds the appearance of more of the same scan, and so with the same materials.
    pub fn append(&mut self, more: &Self) {
        self.part_of.extend(more.part_of.iter().map(|part| part + self.parts.len() as u32));
        self.parts.extend_from_slice(&more.parts);
        self.vertex_colours.extend(&more.vertex_colours);
        self.material_of.extend(&more.material_of);
        self.coordinates.extend(&more.coordinates);
    }

    /// Puts what a file says into its simplest form. A colour that a whole part has becomes the
    /// part's, and parts of a file with no colours get some to tell them apart.
    pub fn simplify(&mut self) {
        self.drop_empty_parts();
        let is_textured =
            (0..self.material_of.len()).any(|triangle| self.texture(triangle).is_some());
        if !is_textured {
            self.coordinates = Vec::new();
            self.materials.iter_mut().for_each(|material| material.texture = None);
        }
        // Exporters fill in one grey, or white, when they have no colours to write.
        let is_grey = |[red, green, blue]: [u8; 3]| red == green && green == blue;
        if only(self.vertex_colours.iter().copied()).is_some_and(is_grey) {
            self.vertex_colours = Vec::new();
        }
        let colours = (0..self.material_of.len()).map(|triangle| self.flat_colour(triangle));
        let is_default = !is_textured && only(colours).is_some_and(|c| c.is_none_or(is_grey));
        let is_needless = is_default || !self.vertex_colours.is_empty() || self.colour_parts();
        if is_needless && !is_textured {
            (self.materials, self.material_of) = Default::default();
        }
        if self.parts.len() > 1 && !self.has_colour() {
            self.parts.iter_mut().zip(1..).for_each(|(part, n)| part.colour = Some(for_number(n)));
        }
    }

    /// Gives each part the colour of its materials, if they have only one. True if all do.
    fn colour_parts(&mut self) -> bool {
        let (mut found, mut is_mixed) =
            (vec![None; self.parts.len()], vec![false; self.parts.len()]);
        for (&part, &material) in self.part_of.iter().zip(&self.material_of) {
            let Material { colour, ref texture } = self.materials[material as usize];
            let differs = *found[part as usize].get_or_insert(colour) != colour;
            is_mixed[part as usize] |= differs || texture.is_some();
        }
        for ((part, colour), is_mixed) in self.parts.iter_mut().zip(found).zip(&is_mixed) {
            part.colour = colour.flatten().filter(|_| !is_mixed);
        }
        !self.parts.is_empty() && !is_mixed.contains(&true)
    }
}

/// The value that all have, if there are any and they agree.
fn only<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}

pub(crate) struct Texture {
    /// Its width and height, neither of which is 0.
    pub size: [u32; 2],
    /// Row by row from the top.
    pub texels: Vec<[u8; 3]>,
    /// Across and down.
    pub wrap: [Wrap; 2],
}

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wrap {
    Clamp,
    Repeat,
    Mirror,
}

impl Texture {
    /// The bilinear blend at a place, where (0, 0) is the top left corner and (1, 1) the bottom right.
    #[inline]
    pub fn colour(&self, at: Vec2) -> Vec3 {
        let place = at * self.extent() - 0.5;
        let (corner, share) = (place.floor(), place - place.floor());
        let [xs, ys] = [0, 1].map(|axis| {
            let first = i64::from(corner[axis] as i32);
            [first, first + 1].map(|index| self.wrap[axis].apply(index, self.size[axis].into()))
        });
        let [upper, lower] = ys.map(|y| {
            let [left, right] = xs.map(|x| to_vector(self.texels[y * self.size[0] as usize + x]));
            left.lerp(right, share.x)
        });
        upper.lerp(lower, share.y)
    }

    #[inline]
    pub fn extent(&self) -> Vec2 {
        Vec2::from_array(self.size.map(|texels| texels as f32))
    }
}

impl Wrap {
    /// For a file that does not say. A picture that is never repeated must not bleed in from its
    /// far side.
    pub fn for_places(places: &[Vec2]) -> Self {
        let is_inside = |at: &Vec2| (*at - 0.5).abs().max_element() < 0.501;
        if places.iter().all(is_inside) { Self::Clamp } else { Self::Repeat }
    }

    #[inline]
    fn apply(self, index: i64, count: i64) -> usize {
        (match self {
            Self::Clamp => index.clamp(0, count - 1),
            Self::Repeat => index.rem_euclid(count),
            Self::Mirror => index.rem_euclid(2 * count).min((-1 - index).rem_euclid(2 * count)),
        }) as usize
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture({} by {})", self.size[0], self.size[1])
    }
}
