//! Makes `assets/scans/pelvis_ct.nrrd`, a simulated CT of `example:pelvis`:
//! `cargo run --release --example simulate_ct -- OUT.nrrd`.
//!
//! It has what makes a real CT awkward: bone is a thin shell round soft marrow, the voxels blur
//! it, there is noise, and the patient lies on a table.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use glam::{DVec3, IVec3, Vec3Swizzles};
use trigsurf::io::model;
use trigsurf::tessellate::{Options, Plan, Tessellator};

/// Tissue is decided for each millimetre, and averaged over voxels this wide.
const VOXEL: i32 = 3;
/// In millimetres toward the patient's right, front and head.
const SIZE: IVec3 = IVec3::new(342, 240, 240);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name the file to write")?;
    let bone = bone()?;
    let is_bone =
        |at: IVec3| at.cmpge(IVec3::ZERO).all() && at.cmplt(SIZE).all() && bone[index(at)];
    let is_marrow =
        |at: IVec3| IVec3::AXES.iter().all(|&a| is_bone(at + 3 * a) && is_bone(at - 3 * a));
    let is_body =
        |at: IVec3| ((at - SIZE / 2).xy().as_vec2() / glam::vec2(165.0, 105.0)).length() < 1.0;
    let hounsfield = |at: IVec3| match at {
        _ if is_marrow(at) => 140,
        _ if is_bone(at) => 800,
        _ if is_body(at) => 30,
        _ if (3..9).contains(&at.y) && (90..252).contains(&at.x) && (60..180).contains(&at.z) => {
            400
        }
        _ => -1000,
    };

    let mut file = std::fs::File::create(path)?;
    let IVec3 { x, y, z } = SIZE / VOXEL;
    write!(
        file,
        "NRRD0004\n# Simulated from the pelvis of myo-sim 0.2.4 (Apache-2.0).\ntype: short\n\
         dimension: 3\nspace: right-anterior-superior\nsizes: {x} {y} {z}\n\
         space directions: ({VOXEL},0,0) (0,{VOXEL},0) (0,0,{VOXEL})\nspace origin: (0,0,0)\n\
         space units: \"mm\" \"mm\" \"mm\"\nendian: little\nencoding: gzip\n\n"
    )?;
    let (mut voxels, mut random) = (Vec::new(), 1_u64);
    for corner in cells(SIZE / VOXEL).map(|voxel| VOXEL * voxel) {
        let sum: i32 = cells(IVec3::splat(VOXEL)).map(|step| hounsfield(corner + step)).sum();
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let noise = if is_body(corner) { 20 * ((random >> 60).count_ones() as i32 - 2) } else { 0 };
        voxels.extend(((sum / VOXEL.pow(3) + noise) as i16).to_le_bytes());
    }
    let mut packed = GzEncoder::new(file, Compression::best());
    packed.write_all(&voxels)?;
    Ok(packed.try_finish()?)
}

/// Whether each millimetre is inside the pelvis, by counting the triangles below it.
fn bone() -> trigsurf::Result<Vec<bool>> {
    let pelvis = model::example("pelvis")?.build()?;
    let mesh = Tessellator::cpu().tessellate(&Plan::new(&pelvis, &Options::segments(3))?)?;
    // The example is in metres, with x to the front, y up and z to the right.
    let place = |position: [f32; 3]| 1000.0 * glam::Vec3::from(position).as_dvec3().zxy();
    let points: Vec<_> = mesh.vertices.iter().map(|vertex| place(vertex.position)).collect();
    let [low, high] =
        [DVec3::min, DVec3::max].map(|end| points.iter().copied().fold(points[0], end));
    let shift = (SIZE.as_dvec3() - low - high) / 2.0;

    let mut depth = vec![0_i8; SIZE.element_product() as usize];
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| points[vertex as usize] + shift);
        let [first, last] =
            [a.min(b).min(c).ceil(), a.max(b).max(c)].map(|at| at.as_ivec3().with_z(0));
        for column in cells(last - first + 1).map(|step| first + step) {
            let [p, q, r] = [a, b, c].map(|corner| corner.xy() - column.xy().as_dvec2());
            let areas = DVec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q));
            if areas.min_element() > 0.0 || areas.max_element() < 0.0 {
                let height = areas.dot(DVec3::new(a.z, b.z, c.z)) / areas.element_sum();
                depth[index(column.with_z(height.ceil() as i32))] -= areas.x.signum() as i8;
            }
        }
    }
    let layer = index(IVec3::Z);
    (layer..depth.len()).for_each(|at| depth[at] += depth[at - layer]);
    Ok(depth.into_iter().map(|depth| depth > 0).collect())
}

fn index(at: IVec3) -> usize {
    (at.x + SIZE.x * (at.y + SIZE.y * at.z)) as usize
}

/// The cells of a box, x fastest.
fn cells(size: IVec3) -> impl Iterator<Item = IVec3> {
    let row = move |y, z| (0..size.x).map(move |x| IVec3::new(x, y, z));
    (0..size.z).flat_map(move |z| (0..size.y).flat_map(move |y| row(y, z)))
}
