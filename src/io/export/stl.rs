//! Binary STL: loose triangles in single precision, each with its flat normal.

use std::fs::File;
use std::io::Write;

use glam::Vec3;

use crate::io::tags;
use crate::tessellate::Stream;
use crate::{Frame, Result};

pub(super) fn write(stream: Stream, frame: Frame, out: &mut File) -> Result<()> {
    let origin = stream.plan.origin();
    super::reserve(out, 50 * stream.plan.triangle_count() as u64)?;
    out.write_all(format!("trigsurf{:72}", tags::write(frame)).as_bytes())?;
    out.write_all(&(stream.plan.triangle_count() as u32).to_le_bytes())?;
    stream.facets(out, |facets, bytes| {
        // Each ends in two bytes of attributes, which stay zero.
        bytes.resize(50 * facets.len(), 0);
        for (record, facet) in bytes.as_chunks_mut::<50>().0.iter_mut().zip(facets) {
            let [a, b, c] = facet.map(|corner| Vec3::from(corner).as_dvec3());
            let normal = (b - a).cross(c - a).normalize_or_zero();
            let vectors =
                [normal, origin + a, origin + b, origin + c].map(|vector| vector.as_vec3());
            record[..48].copy_from_slice(bytemuck::bytes_of(&vectors));
        }
    })
}
