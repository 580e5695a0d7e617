//! Curves and their control polygons, as strokes.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use crate::curve::Curve;
use crate::gpu::Gpu;
use crate::render::view::palette::{self, Rgb};
use crate::render::view::space::Space;

/// Elements to a buffer: far below any adapter's limit.
const PIECE: usize = 1 << 20;

/// A vertex buffer, and the number of elements in it.
pub(crate) type Piece = (wgpu::Buffer, u32);

fn upload<T: Pod>(gpu: &Gpu, label: &str, mut items: impl Iterator<Item = T>) -> Vec<Piece> {
    let next = || {
        let piece: Vec<T> = items.by_ref().take(PIECE).collect();
        (!piece.is_empty()).then(|| {
            let buffer = gpu.upload(label, &piece, wgpu::BufferUsages::VERTEX);
            gpu.submit(|_| ());
            (buffer, piece.len() as u32)
        })
    };
    std::iter::from_fn(next).collect()
}

/// A line, or a dot, as `shaders/draw/stroke.wgsl` takes it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Stroke {
    start: Vec3,
    width: f32,
    end: Vec3,
    color: [u8; 4],
}

#[derive(Default)]
pub(crate) struct CurveLayer {
    pub curves: Vec<Piece>,
    pub polygons: Vec<Piece>,
    /// Points of the curves and of their polygons, for framing.
    pub samples: Vec<DVec3>,
    pub control_points: Vec<DVec3>,
}

impl CurveLayer {
    pub fn new(gpu: &Gpu, curves: &[Curve], space: Space) -> Self {
        let stroke = |start, end, width, [red, green, blue]: Rgb| Stroke {
            start: space.enter(start),
            width,
            end: space.enter(end),
            color: [red, green, blue, 255],
        };
        let lines = polylines(curves);
        let along = lines.iter().flat_map(|line| line.windows(2));
        let control_points: Vec<_> = curves.iter().flat_map(Curve::points).copied().collect();
        let legs = curves.iter().flat_map(|curve| {
            let points = curve.points();
            let count = points.len() - usize::from(!curve.is_closed());
            (0..count)
                .map(|k| stroke(points[k], points[(k + 1) % points.len()], 1.2, palette::NET_LINE))
        });
        let dots =
            control_points.iter().map(|&point| stroke(point, point, 7.0, palette::NET_POINT));
        Self {
            curves: upload(
                gpu,
                "curves",
                along.map(|ends| stroke(ends[0], ends[1], 2.5, palette::CURVE)),
            ),
            polygons: upload(gpu, "control polygons", legs.chain(dots)),
            samples: lines.concat(),
            control_points,
        }
    }
}

/// Each segment as a line through its points; the fewer segments there are, the finer.
fn polylines(curves: &[Curve]) -> Vec<Vec<DVec3>> {
    let segments = curves.iter().flat_map(Curve::segments);
    let steps = (20_000 / segments.clone().count().max(1)).clamp(8, 128);
    segments
        .map(|segment| (0..=steps).map(|k| segment.point(k as f64 / steps as f64)).collect())
        .collect()
}
