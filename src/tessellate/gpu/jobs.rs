//! A batch of a plan, as the lists that the kernels read.

use bytemuck::{Pod, Zeroable};

use crate::surface::{Outline, Texel};
use crate::tessellate::plan::{Band, Blending, PackedNet, Piece, Pin, Plan, Run, Strip};

/// Longer runs are cut, so that one large patch still occupies the whole device. Shorter ones
/// would load their nets too often.
pub(crate) const LONGEST_RUN: u32 = 64;

/// The twin of `Run` in `net.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PlacedRun {
    net: u32,
    first: u32,
    count: u32,
    start: [i16; 2],
    step: [i16; 2],
    rates: [i16; 2],
    blend: u32,
}

/// The twin of `Strip` in `strip.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PlacedStrip {
    strip: Strip,
    first: u32,
}

/// What each kernel has to do. Outputs are numbered from the start of the batch.
#[derive(Default)]
pub(crate) struct Jobs {
    pub(super) nets: Vec<PackedNet>,
    pub(super) texels: Vec<Texel>,
    pub(super) quads: Vec<PlacedRun>,
    /// Blends without edges, and with.
    pub(super) blended: [Vec<PlacedRun>; 2],
    pub(super) triangles: Vec<PlacedRun>,
    pub(super) pins: Vec<Pin>,
    pub(super) strips: Vec<PlacedStrip>,
}

impl Jobs {
    pub(super) fn for_vertices(plan: &Plan, pieces: &[Piece]) -> Self {
        let mut jobs = Self { pins: plan.pins.among(pieces).collect(), ..Self::default() };
        let mut first = 0;
        for (net, piece) in (0..).zip(pieces) {
            jobs.nets.push(plan.packed.nets[piece.patch as usize]);
            let pattern = &plan.patterns[piece.pattern as usize];
            let blend = jobs.texels.len() as u32;
            if pattern.blending != Blending::None {
                jobs.texels.extend_from_slice(plan.packed.blend(piece.patch as usize));
            }
            let list = match (pattern.kind.outline(), pattern.blending) {
                (Outline::Triangle, _) => &mut jobs.triangles,
                (Outline::Quad, Blending::None) => &mut jobs.quads,
                (Outline::Quad, Blending::Inner) => &mut jobs.blended[0],
                (Outline::Quad, Blending::WithEdges) => &mut jobs.blended[1],
            };
            for run @ Run { step, rates, count, .. } in pattern.runs() {
                list.extend((0..count).step_by(LONGEST_RUN as usize).map(|k| {
                    let [start, step, rates] =
                        [run.at(k), step, rates].map(|pair| pair.map(|n| n as i16));
                    let count = LONGEST_RUN.min(count - k);
                    PlacedRun { net, first: first + k, count, start, step, rates, blend }
                }));
                first += count;
            }
        }
        jobs
    }

    pub(super) fn for_triangles(plan: &Plan, bands: &[Band]) -> Self {
        let mut jobs = Self::default();
        let mut first = 0;
        for band in bands {
            let strips = band.strips.clone().map(|k| plan.grids[band.patch as usize].strip(k));
            for strip in strips.filter(|strip| strip.triangle_count() > 0) {
                jobs.strips.push(PlacedStrip { strip, first });
                first += strip.triangle_count();
            }
        }
        jobs
    }
}
