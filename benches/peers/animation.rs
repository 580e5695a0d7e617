//! A frame that moves or reshapes a whole model, against one that only evaluates it.

use trigsurf::DVec3;
use trigsurf::design::{Design, Rig, ShapeChange};
use trigsurf::gpu::Gpu;
use trigsurf::surface::{Patch, Shape};
use trigsurf::tessellate::{Options, Plan, Tessellator, Vertex};

use super::jobs::{cages, torus};
use super::{compare, medians, on_one_thread, seconds};

pub fn run(model: &Design) {
    let gpu = Gpu::new().unwrap();
    // Short frames need more repeats.
    let backends = [("CPU", Tessellator::cpu(), 101), ("GPU", Tessellator::gpu(&gpu).unwrap(), 9)];
    let quads = Design::from(torus().build().unwrap());
    let plain = [("plain triangles", halved(&quads)), ("plain quads", quads)];
    for (name, design) in cages(model).chain(plain) {
        for (backend, tessellator, frames) in &backends {
            for segments in [2, 4, 8, 16] {
                let [still, moved, reshaped] =
                    on_one_thread(|| frame_times(&design, segments, tessellator, *frames));
                for (change, time) in [("moved", moved), ("reshaped", reshaped)] {
                    let what = format!("{name}, {change}, {segments} segments, {backend}");
                    compare(&what, 1e3 * time, "evaluation alone", 1e3 * still, "ms");
                }
            }
        }
    }
}

/// Two triangles for each quad.
fn halved(quads: &Design) -> Design {
    let halves = [[0, 4, 8, 12, 13, 14, 15, 10, 5, 9], [0, 5, 10, 15, 11, 7, 3, 2, 1, 6]];
    let half = |quad: &Patch, places: [usize; 10]| {
        Patch::new(Shape::Triangle([0.2; 3]), &places.map(|place| quad.indices()[place])).unwrap()
    };
    let mut design = quads.clone();
    design.patches = quads.patches.iter().flat_map(|quad| halves.map(|k| half(quad, k))).collect();
    design
}

/// The medians of a still, a moved and a reshaped frame, which are taken in turn.
fn frame_times(
    design: &Design,
    segments: u32,
    tessellator: &Tessellator,
    frames: usize,
) -> [f64; 3] {
    let mut rig = Rig::new(design.clone()).unwrap();
    let mut plan = Plan::new(rig.model(), &Options::segments(segments)).unwrap();
    let mut vertices = vec![Vertex::default(); plan.vertex_count()];
    let mut points = design.cages.first().map_or(&design.points, |cage| &cage.vertices).clone();
    let (bounds, mut shape) = (rig.model().control_bounds(), 0.2);
    medians(frames, || {
        let still = seconds(|| tessellator.fill_vertices(&plan, &mut vertices).unwrap());
        let mut frame = |change: &dyn Fn(&mut Rig) -> trigsurf::Result<()>| {
            seconds(|| {
                change(&mut rig).unwrap();
                plan.update(rig.model()).unwrap();
                tessellator.fill_vertices(&plan, &mut vertices).unwrap();
            })
        };
        points.iter_mut().for_each(|point| twist(point, bounds.centre(), bounds.diagonal()));
        let moved = frame(&|rig| match design.cages.is_empty() {
            true => rig.move_points(&points),
            false => rig.move_cage(0, &points),
        });
        shape = 0.5 - shape;
        let mut change = ShapeChange::m(shape);
        change.lambda = Some(shape);
        [still, moved, frame(&|rig| rig.reshape(&change))]
    })
}

/// Turns `point` about the z axis by about a degree, and by more the higher it is.
fn twist(point: &mut DVec3, centre: DVec3, size: f64) {
    let offset = *point - centre;
    *point = centre + offset.rotate_z(0.02 * (1.0 + offset.z / size));
}
