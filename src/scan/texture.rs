//! A picture that is laid on a scan's triangles.

use glam::{Vec2, Vec3};

use crate::surface::colour::to_vector;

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
