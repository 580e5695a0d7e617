//! The whole job from a cage to a mesh.

use std::f64::consts::TAU;
use std::hint::black_box;

use trigsurf::design::{Cage, Design};
use trigsurf::surface::Shape;
use trigsurf::tessellate::{Options, Plan, Tessellator};
use trigsurf::{DVec2, DVec3};

use super::opensubdiv::Peer;
use super::{compare, medians, on_one_thread, seconds};

/// A cage of 128 by 128 quads, listed one by one as a mesh file gives them.
pub fn torus() -> Design {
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
pub fn cages(model: &Design) -> impl Iterator<Item = (&'static str, Design)> {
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
                let [ours] = on_one_thread(|| medians(5, || [seconds(job)]));
                [ours, peer.job_seconds(&design.cages[0], segments)]
            });
            let what = format!("{name}, cage to mesh, {segments} segments");
            compare(&what, thousands / ours, "OpenSubdiv", thousands / theirs, "k patches/s");
        }
    }
}
