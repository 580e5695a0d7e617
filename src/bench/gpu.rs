//! Timing the compute shaders: upload, kernel and read-back apart.

use std::cell::RefCell;

use serde::Serialize;

use super::{Case, Row, Spread, repeat, seconds};
use crate::Result;
use crate::gpu::{Clock, Gpu, Shader};
use crate::surface::{Evaluator, Outline};
use crate::tessellate::gpu::{Dispatch, Kernels, LONGEST_RUN, Work, evaluation_shader, lanes_for};
use crate::tessellate::plan::{Piece, total};

/// What a GPU's row has beyond a CPU's.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Details {
    pub adapter: String,
    pub software: bool,
    /// Whether the kernel was timed by the device's own clock.
    pub timestamps: bool,
    pub upload_seconds: Spread,
    pub read_back_seconds: Spread,
}

/// An adapter with the product's kernels.
pub(crate) struct Device {
    kernels: Kernels,
    clock: Option<RefCell<Clock>>,
}

impl Device {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let clock = Clock::new(gpu).map(RefCell::new);
        Ok(Self { kernels: Kernels::new(gpu, lanes_for(gpu))?, clock })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.kernels.gpu
    }

    /// The product's kernels, with one from `baseline.wgsl` for the quads.
    fn baseline(&self, entry_point: &str, lanes: u32) -> Result<Kernels> {
        let gpu = self.gpu();
        let kernels = Kernels::new(gpu, lanes)?;
        let compile =
            || Ok(gpu.compute_pipeline(&baseline_shader(lanes).compile(gpu), entry_point, None));
        let quads = gpu.checked(compile)?;
        kernels.evaluators[Evaluator::Quad as usize].get_or_init(|| quads);
        Ok(kernels)
    }

    /// Runs `dispatches`, and returns their time by the host's clock and, if it gives a sound
    /// one, by the device's.
    fn kernel_seconds(&self, dispatches: &[Dispatch]) -> Result<(f64, Option<f64>)> {
        let (gpu, mut clock) = (self.gpu(), self.clock.as_ref().map(RefCell::borrow_mut));
        clock.iter_mut().for_each(|clock| clock.restart());
        let by_host = seconds(|| {
            let writes = clock.as_mut().map(|clock| clock.compute_pass());
            gpu.submit(|encoder| Dispatch::record(dispatches, encoder, writes));
            gpu.wait()
        })?;
        let times = clock.map(|clock| clock.read(gpu).wait()).transpose()?.flatten();
        Ok((by_host, times.map(|times| times[0].as_secs_f64())))
    }
}

fn baseline_shader(lanes: u32) -> Shader {
    evaluation_shader(lanes, Evaluator::Quad)
        .piece(include_str!("../../shaders/tessellate/baseline.wgsl"))
}

impl Case<'_> {
    /// Times the product's kernels.
    pub fn on_gpu(&mut self, device: &Device) -> Result<Row> {
        let row = self.time_kernels(device, &device.kernels, "wgsl")?;
        Ok(Row { error: self.check("WGSL")?, ..row })
    }

    /// Times a kernel with one invocation a vertex, and one that only stores. Both are for quads.
    pub fn gpu_baselines(&mut self, device: &Device) -> Result<Vec<Row>> {
        if self.model.patches().iter().any(|patch| patch.shape().outline() != Outline::Quad) {
            return Ok(Vec::new());
        }
        let stores = device.baseline("stores", lanes_for(device.gpu()))?;
        let stores = self.time_kernels(device, &stores, "stores")?;
        let plain = device.baseline("plain", self.segments.clamp(2, LONGEST_RUN))?;
        let plain = self.time_kernels(device, &plain, "plain")?;
        Ok(vec![Row { error: self.check("plain WGSL")?, ..plain }, stores])
    }

    fn time_kernels(
        &mut self,
        device: &Device,
        kernels: &Kernels,
        code: &'static str,
    ) -> Result<Row> {
        let (gpu, plan) = (device.gpu(), &self.plan);
        let mut timestamps = true;
        let [upload, by_host, by_device, read_back] = gpu.checked(|| {
            let [output, staging] = kernels.buffers_for(plan, &plan.pieces);
            repeat(|| {
                let [mut upload, mut by_host, mut by_device, mut read_back] = [0.0; 4];
                for batch in kernels.batches(plan, &plan.pieces) {
                    let out = &mut self.vertices[batch[0].first as usize..][..total(batch)];
                    let out: &mut [u8] = bytemuck::cast_slice_mut(out);
                    let mut dispatches = Vec::new();
                    upload += seconds(|| {
                        dispatches =
                            kernels.upload(&Piece::jobs(plan, batch), &output, 0..out.len() as u64);
                        gpu.submit(|_| ());
                        gpu.wait()
                    })?;
                    let (host, own) = device.kernel_seconds(&dispatches)?;
                    timestamps &= own.is_some();
                    (by_host, by_device) = (by_host + host, by_device + own.unwrap_or_default());
                    read_back += seconds(|| kernels.read_back(&output, &staging, out))?;
                }
                Ok([upload, by_host, by_device, read_back])
            })
        })?;
        let kernel = if timestamps { by_device } else { by_host };
        let details = Details {
            adapter: gpu.adapter_name(),
            software: gpu.is_software(),
            timestamps,
            upload_seconds: upload,
            read_back_seconds: read_back,
        };
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if details.software { cores } else { 0 };
        Ok(Row { backend: "gpu", code, threads, gpu: Some(details), ..self.row(kernel) })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn baseline_shader_is_valid() {
        super::baseline_shader(16).assert_valid();
    }
}
