//! A mesh's faces: its triangles, or quads wherever two of them in a row are the halves of one.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Result;
use crate::tessellate::Stream;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Faces {
    Triangles,
    Quads,
}

impl Faces {
    /// Calls `face` with the corners of each face of `triangles`.
    #[inline]
    pub(super) fn each(self, mut triangles: &[[u32; 3]], mut face: impl FnMut(&[u32])) {
        while let Some(&[a, b, c]) = triangles.split_off_first() {
            // A strip gives a cell's two halves one after the other, either of them first.
            match (self, triangles.first()) {
                (Self::Quads, Some(&[d, e, f])) if [e, f] == [c, b] => face(&[a, b, d, c]),
                (Self::Quads, Some(&[d, e, f])) if [d, f] == [c, a] => face(&[a, b, c, e]),
                _ => {
                    face(&[a, b, c]);
                    continue;
                }
            }
            triangles = &triangles[1..];
        }
    }

    /// The number of faces in the whole mesh.
    pub(crate) fn count(self, stream: Stream) -> Result<usize> {
        if self == Self::Triangles {
            return Ok(stream.plan.triangle_count());
        }
        let total = AtomicUsize::new(0);
        stream.triangles(&mut std::io::sink(), |triangles, _| {
            let mut count = 0;
            self.each(triangles, |_| count += 1);
            total.fetch_add(count, Ordering::Relaxed);
        })?;
        Ok(total.into_inner())
    }
}
