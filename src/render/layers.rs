//! The parts of a scene that are drawn as they are given: a scan, and curves.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use super::palette::{self, Rgb};
use super::space::Space;
use crate::curve::Curve;
use crate::gpu::Gpu;
use crate::mesh::Mesh;
use crate::surface::Bounds;
use crate::{Error, Result};

/// Elements to a buffer: whole triangles, and far below any adapter's limit.
const PIECE: usize = 3 << 19;

/// A vertex buffer, and the number of elements in it.
pub(super) type Piece = (wgpu::Buffer, u32);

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

/// The corners of a scan's triangles, three by three, or the points of a cloud.
pub(super) struct ScanLayer {
    pub pieces: Vec<Piece>,
    pub is_cloud: bool,
    /// About what it takes for a cloud's discs to meet.
    pub point_radius: f32,
    /// Some of its points, for framing.
    pub samples: Vec<DVec3>,
}

impl ScanLayer {
    pub fn new(gpu: &Gpu, scan: &Mesh, space: Space) -> Self {
        let is_cloud = scan.triangles.is_empty();
        let count = if is_cloud { scan.vertices.len() } else { 3 * scan.triangles.len() };
        let point = |k: usize| {
            scan.vertices[if is_cloud { k } else { scan.triangles[k / 3][k % 3] as usize }]
        };
        let samples: Vec<_> = (0..count).step_by(count.div_ceil(100_000)).map(point).collect();
        let size = Bounds::of(samples.iter().copied()).diagonal() / space.radius;
        Self {
            pieces: upload(gpu, "scan", (0..count).map(|k| space.enter(point(k)))),
            is_cloud,
            point_radius: (0.75 * size / (count as f64).sqrt()) as f32,
            samples,
        }
    }
}

pub(super) fn check_scan(scan: &Mesh) -> Result<()> {
    let count = scan.vertices.len();
    if count == 0 {
        return Err(Error::invalid("the scan has no points"));
    }
    if let Some(index) = scan.vertices.iter().position(|vertex| !vertex.is_finite()) {
        return Err(Error::invalid("a coordinate is not finite").at(format_args!("vertex {index}")));
    }
    match scan.triangles.iter().position(|triangle| triangle.iter().any(|&v| v as usize >= count)) {
        Some(index) => {
            Err(Error::invalid(format!("an index is out of range: there are {count} vertices"))
                .at(format_args!("triangle {index}")))
        }
        None => Ok(()),
    }
}

/// A line, or a dot, as `shaders/draw/stroke.wgsl` takes it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Stroke {
    start: Vec3,
    width: f32,
    end: Vec3,
    color: [u8; 4],
}

#[derive(Default)]
pub(super) struct CurveLayer {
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
