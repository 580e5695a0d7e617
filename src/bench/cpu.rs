//! Timing the CPU back end, and the memory that limits it.

use std::hint::black_box;

use rayon::prelude::*;

use super::{Case, Row, Spread, repeat, seconds};
use crate::tessellate::cpu::Instructions;
use crate::tessellate::{Backend, Tessellator, Vertex};
use crate::{Error, ErrorKind, Result};

impl Case<'_> {
    /// Times the product's code.
    pub fn on_cpu(&mut self, instructions: Instructions, threads: usize) -> Result<Row> {
        let tessellator = Tessellator(Backend::Cpu(instructions));
        let seconds =
            on_threads(threads, || tessellator.fill_vertices(&self.plan, &mut self.vertices))?;
        let error = self.check(instructions.name)?;
        Ok(Row { backend: "cpu", code: instructions.name, threads, error, ..self.row(seconds) })
    }

    /// Times just filling the same memory: the quicker of the system's way and the kernels' own
    /// stores, since either can win on some processor.
    pub fn fill_only(&mut self, threads: usize) -> Result<Row> {
        let mut time = |fill: &(dyn Fn(&mut [Vertex]) + Sync)| {
            on_threads(threads, || {
                self.vertices.par_chunks_mut(1 << 16).for_each(|chunk| fill(black_box(chunk)));
                Ok(())
            })
        };
        // Both leave what is not a number, as `check` does.
        let system = time(&|chunk| bytemuck::cast_slice_mut::<_, u8>(chunk).fill(0xff))?;
        let instructions = Instructions::fastest();
        let stores = time(&|chunk| instructions.flood(f32::NAN, chunk))?;
        let seconds = if system.median < stores.median { system } else { stores };
        Ok(Row { backend: "cpu", code: "fill", threads, ..self.row(seconds) })
    }
}

fn on_threads(threads: usize, mut work: impl FnMut() -> Result<()> + Send) -> Result<Spread> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| Error::new(ErrorKind::Io, error))?;
    let [spread] = pool.install(|| repeat(|| Ok([seconds(&mut work)?])))?;
    Ok(spread)
}
