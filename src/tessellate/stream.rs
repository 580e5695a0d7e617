//! A mesh of any size as bytes, in little memory.
//!
//! Threads each fill and encode every nth batch, and the calling thread writes them in order.

use std::io::Write;
use std::sync::mpsc;
use std::thread;

use super::cpu::{self, Worker};
use super::plan::{Band, Piece, Span, batches, total};
use super::tessellator::Backend;
use super::{Plan, Tessellator, Vertex};
use crate::Result;

/// With more threads, the one that writes could not keep up.
const MOST_THREADS: usize = 16;

/// A plan, and the back end that fills it.
#[derive(Clone, Copy)]
pub(crate) struct Stream<'a> {
    pub plan: &'a Plan,
    pub tessellator: &'a Tessellator,
}

impl Stream<'_> {
    /// Writes what `encode` makes of the vertices. It is given the index of the first.
    pub fn vertices(
        self,
        out: &mut dyn Write,
        encode: impl Fn(usize, &[Vertex], &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        self.in_order(&self.plan.pieces, out, |filler, pieces, bytes| {
            encode(pieces[0].first as usize, filler.vertices(pieces)?, bytes);
            Ok(())
        })
    }

    /// Writes what `encode` makes of the triangles.
    pub fn triangles(
        self,
        out: &mut dyn Write,
        encode: impl Fn(&[[u32; 3]], &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        self.in_order(&self.plan.bands, out, |filler, bands, bytes| {
            encode(filler.triangles(bands)?, bytes);
            Ok(())
        })
    }

    /// Writes what `encode` makes of each band's triangles.
    pub fn triangles_by_band(
        self,
        out: &mut dyn Write,
        encode: impl Fn(&Band, &[[u32; 3]], &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        self.in_order(&self.plan.bands, out, |filler, bands, bytes| {
            by_job(bands, filler.triangles(bands)?)
                .for_each(|(band, own)| encode(band, own, bytes));
            Ok(())
        })
    }

    /// Writes what `encode` makes of each job's vertices, whose indices `list` gives.
    pub fn chosen_vertices<J: Span + Sync>(
        self,
        jobs: &[J],
        out: &mut dyn Write,
        list: impl Fn(&J, &mut Vec<u32>) + Sync,
        encode: impl Fn(&J, &[Vertex], &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        self.in_order(jobs, out, |filler, jobs, bytes| {
            let mut indices = Vec::with_capacity(total(jobs));
            jobs.iter().for_each(|job| list(job, &mut indices));
            let vertices = filler.gather(&indices, |&vertex| vertex)?;
            by_job(jobs, &vertices).for_each(|(job, own)| encode(job, own, bytes));
            Ok(())
        })
    }

    /// Writes what `encode` makes of the triangles' corners.
    pub fn facets(
        self,
        out: &mut dyn Write,
        encode: impl Fn(&[[[f32; 3]; 3]], &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        self.in_order(&self.plan.bands, out, |filler, bands, bytes| {
            let indices = filler.triangles(bands)?.as_flattened().to_vec();
            encode(filler.gather(&indices, |vertex| vertex.position)?.as_chunks().0, bytes);
            Ok(())
        })
    }

    /// On the CPU a batch should stay in cache; on a GPU it should be worth the round trip.
    fn batch_size_and_threads(self) -> (usize, usize) {
        let threads = rayon::current_num_threads();
        match self.tessellator.0 {
            Backend::Cpu(_) => (1 << 15, threads.min(MOST_THREADS)),
            #[cfg(feature = "gpu")]
            Backend::Gpu(_) => (1 << 18, threads.min(MOST_THREADS / 4)),
        }
    }

    fn in_order<J: Span + Sync>(
        self,
        jobs: &[J],
        out: &mut dyn Write,
        encode: impl Fn(&mut Filler, &[J], &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        let (batch_size, threads) = self.batch_size_and_threads();
        let batches: Vec<_> = batches(jobs, batch_size).collect();
        let (batches, encode, threads) = (&batches, &encode, threads.min(batches.len()));
        thread::scope(|scope| {
            let start = |nth: usize| {
                // Two buffers go round, so a thread works on one while the other is written.
                let (recycle, empty) = mpsc::channel();
                let (deliver, full) = mpsc::channel();
                scope.spawn(move || {
                    let mut filler = Filler::new(self);
                    let buffers = [Vec::new(), Vec::new()].into_iter().chain(empty);
                    for (batch, mut bytes) in batches.iter().skip(nth).step_by(threads).zip(buffers)
                    {
                        bytes.clear();
                        // If the writer has failed and gone, `buffers` ends.
                        let _ =
                            deliver.send(encode(&mut filler, batch, &mut bytes).map(|()| bytes));
                    }
                });
                (full, recycle)
            };
            let channels: Vec<_> = (0..threads).map(start).collect();
            for (full, recycle) in channels.iter().cycle().take(batches.len()) {
                // A thread hangs up early only by panicking, which the scope passes on.
                let Ok(bytes) = full.recv() else { break };
                let bytes = bytes?;
                out.write_all(&bytes)?;
                let _ = recycle.send(bytes);
            }
            Ok(())
        })
    }
}

/// Each job, with its share of what they filled together.
fn by_job<'a, J: Span, T>(
    jobs: &'a [J],
    mut all: &'a [T],
) -> impl Iterator<Item = (&'a J, &'a [T])> {
    jobs.iter().map_while(move |job| Some((job, all.split_off(..job.span().len())?)))
}

/// One thread's means to fill batches.
struct Filler<'a> {
    stream: Stream<'a>,
    worker: Option<Worker>,
    vertices: Vec<Vertex>,
    triangles: Vec<[u32; 3]>,
}

impl<'a> Filler<'a> {
    fn new(stream: Stream<'a>) -> Self {
        Self { stream, worker: None, vertices: Vec::new(), triangles: Vec::new() }
    }

    fn vertices(&mut self, pieces: &[Piece]) -> Result<&[Vertex]> {
        let (plan, out) = (self.stream.plan, &mut self.vertices);
        out.resize(total(pieces), Vertex::default());
        match &self.stream.tessellator.0 {
            Backend::Cpu(instructions) => {
                self.worker
                    .get_or_insert_with(|| Worker::new(*instructions))
                    .vertices(plan, pieces, out);
            }
            #[cfg(feature = "gpu")]
            Backend::Gpu(kernels) => kernels.read(plan, pieces, out)?,
        }
        Ok(out)
    }

    fn triangles(&mut self, bands: &[Band]) -> Result<&[[u32; 3]]> {
        let (plan, out) = (self.stream.plan, &mut self.triangles);
        out.resize(total(bands), [0; 3]);
        match &self.stream.tessellator.0 {
            Backend::Cpu(_) => cpu::triangles(plan, bands, out),
            #[cfg(feature = "gpu")]
            Backend::Gpu(kernels) => kernels.read(plan, bands, out)?,
        }
        Ok(out)
    }

    /// What `pick` takes of any vertices. Their pieces are filled again rather than kept: that is
    /// quick, gives the same bits, and needs no memory that grows with the mesh.
    fn gather<T: Copy + Default>(
        &mut self,
        indices: &[u32],
        pick: impl Fn(&Vertex) -> T,
    ) -> Result<Vec<T>> {
        let all = &self.stream.plan.pieces;
        // The places in `indices`, as stretches that each lie in one piece.
        let mut stretches = Vec::new();
        let mut start = 0;
        while let Some(&index) = indices.get(start) {
            let piece = all.partition_point(|piece| piece.span().end <= index);
            let span = all[piece].span();
            let length = indices[start..].iter().take_while(|index| span.contains(index)).count();
            stretches.push((piece, start..start + length));
            start += length;
        }
        stretches.sort_unstable_by_key(|&(piece, _)| piece);
        let mut by_piece = stretches.chunk_by(|a, b| a.0 == b.0);
        let needed: Vec<Piece> = by_piece.clone().map(|stretches| all[stretches[0].0]).collect();

        let mut picked = vec![T::default(); indices.len()];
        for pieces in batches(&needed, self.stream.batch_size_and_threads().0) {
            let mut vertices = self.vertices(pieces)?;
            for (piece, stretches) in pieces.iter().zip(&mut by_piece) {
                for place in stretches.iter().flat_map(|(_, places)| places.clone()) {
                    picked[place] = pick(&vertices[(indices[place] - piece.first) as usize]);
                }
                vertices = &vertices[piece.count as usize..];
            }
        }
        Ok(picked)
    }
}
