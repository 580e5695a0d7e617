//! The whole jobs that a user waits for: from a cage to a mesh, and a frame of an animation.

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use trigsurf::design::{Cage, Design, Rig, ShapeChange};
use trigsurf::gpu::Gpu;
use trigsurf::surface::Shape;
use trigsurf::tessellate::{Options, Plan, Tessellator, Vertex};
use trigsurf::{DVec2, DVec3};

use super::opensubdiv::Peer;
use super::{compare, medians};

/// A cage of 128 by 128 quads, listed one by one as a mesh file gives them.
fn torus() -> Design {
    const SIDE: u32 = 128;
    let turn = |k: u32| DVec2::from_angle(TAU * f64::from(k) / f64::from(SIDE));
    let vertex = |u: DVec2, v: DVec2| ((2.0 + v.x) * u).extend(v.y);
    let row = |i| (0..SIDE).map(|j| vertex(turn(i), turn(j))).collect();
    let rows: Vec<Vec<DVec3>> = (0..SIDE).map(row).collect();
    let grid = Cage::grid(&rows, [true; 2], Shape::Cubic([0.2; 2])).unwrap();
    let mut cage = Cage::new(rows.concat(), grid.quads().into_owned(), grid.shape);
    cage.blend = true;
    let mut design = Design::default();
    design.cages.push(cage);
    design
}

/// The torus, and `model` if it is made of cages.
fn cages(model: &Design) -> impl Iterator<Item = (&'static str, Design)> {
    let is_cage = !model.cages.is_empty() && model.patches.is_empty() && model.sweeps.is_empty();
    [("torus", torus())].into_iter().chain(is_cage.then(|| ("the model", as_one_cage(model))))
}

/// A model with a cage for each part is timed whole. Its cages all take the first one's settings.
fn as_one_cage(model: &Design) -> Design {
    let [first, _, ..] = &model.cages[..] else { return model.clone() };
    let (mut vertices, mut quads, mut design) = (Vec::new(), Vec::new(), Design::default());
    for cage in &model.cages {
        quads.extend(cage.quads().iter().map(|quad| quad.map(|k| k + vertices.len() as u32)));
        vertices.extend(&cage.vertices);
    }
    design.cages.push(Cage::new(vertices, quads, first.shape));
    design.cages[0].blend = first.blend;
    design
}

fn seconds(mut work: impl FnMut()) -> f64 {
    let [median] = medians(5, || {
        let start = Instant::now();
        work();
        [start.elapsed().as_secs_f64()]
    });
    median
}

fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work)
}

pub fn against_opensubdiv(peer: &Peer, model: &Design) {
    for (name, design) in cages(model) {
        let thousands = design.cages[0].quads().len() as f64 / 1e3;
        for segments in [2, 4, 16] {
            let job = || {
                let model = design.build().unwrap();
                let plan = Plan::new(&model, &Options::segments(segments)).unwrap();
                black_box(Tessellator::cpu().tessellate(&plan).unwrap());
            };
            let [ours, theirs] = medians(3, || {
                [on_one_thread(|| seconds(job)), peer.job_seconds(&design.cages[0], segments)]
            });
            let what = format!("{name}, cage to mesh, {segments} segments");
            compare(&what, thousands / ours, "OpenSubdiv", thousands / theirs, "k patches/s");
        }
    }
}

/// A frame that moves every vertex of a cage, or changes m, against one that only evaluates.
pub fn refilling(model: &Design) {
    let gpu = Gpu::new().unwrap();
    let backends = [("CPU", Tessellator::cpu()), ("GPU", Tessellator::gpu(&gpu).unwrap())];
    for (name, design) in cages(model) {
        for (segments, (backend, tessellator)) in
            [4, 8, 16].into_iter().flat_map(|n| backends.iter().map(move |b| (n, b)))
        {
            let mut rig = Rig::new(design.clone()).unwrap();
            let mut plan = Plan::new(rig.model(), &Options::segments(segments)).unwrap();
            let mut vertices = vec![Vertex::default(); plan.vertex_count()];
            let moved: Vec<_> = design.cages[0].vertices.iter().map(|v| 1.01 * *v).collect();
            let mut m = 0.2;
            let mut frame = |change: &mut dyn FnMut(&mut Rig) -> bool| {
                seconds(|| {
                    if change(&mut rig) {
                        plan.update(rig.model()).unwrap();
                    }
                    tessellator.fill_vertices(&plan, &mut vertices).unwrap();
                })
            };
            let [still, moving, reshaping] = on_one_thread(|| {
                medians(3, || {
                    let mut reshape = |rig: &mut Rig| {
                        m += 0.01;
                        rig.reshape(&ShapeChange::m(m)).map(|()| true).unwrap()
                    };
                    let mut shift =
                        |rig: &mut Rig| rig.move_cage(0, &moved).map(|()| true).unwrap();
                    [frame(&mut |_| false), frame(&mut shift), frame(&mut reshape)]
                })
            });
            for (change, time) in [("moved", moving), ("new m", reshaping)] {
                let what = format!("{name}, {change}, {segments} segments, {backend}");
                compare(&what, 1e3 * time, "evaluation alone", 1e3 * still, "ms");
            }
        }
    }
}
