//! The choice of back end, and the mesh that it makes of a whole plan.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::Plan;
use super::cpu::{self, Instructions};
use crate::util::pages;
use crate::{Error, Result};

#[cfg(feature = "gpu")]
use super::gpu::{Kernels, lanes_for};
#[cfg(feature = "gpu")]
use crate::gpu::Gpu;

/// Fills [`Plan`]s, on the CPU or on a GPU. Positions are within 2e-6 of the model's diagonal
/// from the exact surface on both.
#[derive(Clone, Debug)]
pub struct Tessellator(pub(crate) Backend);

#[derive(Clone, Debug)]
pub(crate) enum Backend {
    Cpu(Instructions),
    #[cfg(feature = "gpu")]
    Gpu(Kernels),
}

impl Tessellator {
    /// Works on rayon's threads, with the widest vector instructions that the processor has.
    pub fn cpu() -> Self {
        Self(Backend::Cpu(Instructions::fastest()))
    }

    /// Works in compute shaders on `gpu`.
    ///
    /// # Errors
    ///
    /// If the device cannot run compute shaders.
    #[cfg(feature = "gpu")]
    pub fn gpu(gpu: &Gpu) -> Result<Self> {
        Kernels::new(gpu, lanes_for(gpu)).map(|kernels| Self(Backend::Gpu(kernels)))
    }

    /// The whole mesh, in memory. [`io::export`](crate::io::export) streams one to a file.
    ///
    /// # Errors
    ///
    /// If there is not enough memory, or the device fails.
    pub fn tessellate(&self, plan: &Plan) -> Result<Tessellation> {
        let (mut vertices, mut triangles) =
            (zeros(plan.vertex_count())?, zeros(plan.triangle_count())?);
        self.fill_vertices(plan, &mut vertices)?;
        match &self.0 {
            Backend::Cpu(_) => cpu::all_triangles(plan, &mut triangles),
            #[cfg(feature = "gpu")]
            Backend::Gpu(kernels) => kernels.read(plan, &plan.bands, &mut triangles)?,
        }
        Ok(Tessellation { origin: plan.origin(), vertices, triangles })
    }

    /// Writes the vertices alone, to memory of the caller's.
    ///
    /// # Errors
    ///
    /// If `vertices` is not [`Plan::vertex_count`] long, or the device fails.
    pub fn fill_vertices(&self, plan: &Plan, vertices: &mut [Vertex]) -> Result<()> {
        let (needed, given) = (plan.vertex_count(), vertices.len());
        if needed != given {
            return Err(Error::invalid(format!("the plan has {needed} vertices, not {given}")));
        }
        match &self.0 {
            Backend::Cpu(instructions) => cpu::all_vertices(*instructions, plan, vertices),
            #[cfg(feature = "gpu")]
            Backend::Gpu(kernels) => kernels.read(plan, &plan.pieces, vertices)?,
        }
        Ok(())
    }

    /// Writes the mesh to the start of two `STORAGE` buffers on this tessellator's device, with
    /// no read-back: a [`Vertex`] for each vertex, and three `u32` for each triangle.
    ///
    /// The work is submitted, not awaited; whatever is submitted later sees its result.
    ///
    /// # Errors
    ///
    /// If this is the CPU's tessellator, a buffer is too small, or the device fails.
    #[cfg(feature = "gpu")]
    pub fn fill_buffers(
        &self,
        plan: &Plan,
        vertices: &wgpu::Buffer,
        indices: &wgpu::Buffer,
    ) -> Result<()> {
        let Backend::Gpu(kernels) = &self.0 else {
            return Err(Error::invalid("only a tessellator made for a GPU can fill its buffers"));
        };
        kernels.write(plan, &plan.pieces, vertices).map_err(|error| error.at("vertex buffer"))?;
        kernels.write(plan, &plan.bands, indices).map_err(|error| error.at("index buffer"))
    }
}

pub(crate) fn zeros<T: Pod>(count: usize) -> Result<Vec<T>> {
    pages::try_zeros(count).ok_or_else(|| {
        let megabytes = count / 1_000_000 * size_of::<T>();
        Error::limit(format!("there is no room in memory for {megabytes} MB of mesh"))
    })
}

/// A vertex as it lies in memory and in GPU buffers: 24 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// The position, relative to the plan's [origin](super::Plan::origin).
    pub position: [f32; 3],
    /// The unit normal of the surface, on its front side.
    pub normal: [f32; 3],
}

/// An indexed triangle mesh with normals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tessellation {
    /// What to add to each position. It is zero unless the model lies far from zero.
    pub origin: DVec3,
    /// The vertices. Copies made at creases come last, at exactly their originals' positions.
    pub vertices: Vec<Vertex>,
    /// Three vertex indices each, anticlockwise from the front.
    pub triangles: Vec<[u32; 3]>,
}
