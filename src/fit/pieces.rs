//! Fits the surfaces of one or several scans, one by one, within one budget and one tolerance.

use std::ops::ControlFlow;

use super::appearance::transfer;
use super::driver::fit_mesh;
use super::height;
use super::merge::{common_frame, merge};
use super::options::{Kind, Options};
use super::progress::{Monitor, Progress};
use super::report::Fit;
use crate::mesh::area_vector;
use crate::scan::{HeightGrid, Scan, Surface};
use crate::surface::Bounds;
use crate::{Error, ErrorKind, Result};

/// The most colour samples that a fit makes: as many as a texture of 4,096 by 4,096 has.
const MOST_SAMPLES: usize = 1 << 24;

/// The shares of the work that tracing and colouring take, roughly.
const TRACING: f64 = 0.03;
const COLOURING: f64 = 0.1;

/// Something that is fitted by itself.
struct Piece<'a> {
    scan: &'a Scan,
    /// The index of its scan.
    source: usize,
    data: Data<'a>,
    bounds: Bounds,
    /// Its claim on the budget. A small piece has more detail for its area than a large one, so this
    /// is the area's square root.
    weight: f64,
}

enum Data<'a> {
    Surface(Surface),
    Heights(&'a HeightGrid),
}

/// As [`fit_scan`](super::fit_scan), for several scans in the same coordinates, as one model in which
/// each is a part. Errors name the scan's file.
pub(crate) fn fit_scans(
    scans: &[&Scan],
    options: &Options,
    mut listener: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Fit> {
    options.check()?;
    let frame = common_frame(scans)?;
    let mut pieces = Vec::new();
    for (source, &scan) in scans.iter().enumerate() {
        Monitor::new(&mut listener).step("finding the surface", 0.0)?;
        pieces.extend(Piece::all_of(scan, source, options).map_err(|error| blame(error, scan))?);
    }
    let whole = pieces.iter().fold(Bounds::EMPTY, |all, piece| all.union(piece.bounds));
    let total: f64 = pieces.iter().map(|piece| piece.weight).sum();
    let mut job = Job {
        options: options.clone(),
        diagonal: (pieces.len() > 1).then(|| whole.diagonal()),
        listener: &mut listener,
        done: TRACING,
    };
    if let Some(diagonal) = job.diagonal {
        job.options = options.for_pieces(diagonal)?;
    }

    // Small pieces come first, so that what they need beyond their share comes from the large.
    let mut order = Vec::from_iter(0..pieces.len());
    order.sort_by(|&a, &b| pieces[a].weight.total_cmp(&pieces[b].weight));
    let (mut fits, mut weight_left) = (vec![None; pieces.len()], total);
    for (rank, &index) in order.iter().enumerate() {
        let piece = &pieces[index];
        let of_rest = if rank + 1 == order.len() { 1.0 } else { piece.weight / weight_left };
        let fit = job.fit(piece, piece.weight / total, of_rest);
        fits[index] = Some((piece.source, fit.map_err(|error| piece.blame(error))?));
        weight_left -= piece.weight;
    }
    merge(fits.into_iter().flatten().collect(), scans, frame, whole.diagonal()).map(Fit::worded)
}

fn blame(error: Error, scan: &Scan) -> Error {
    let has_file = !scan.path.as_os_str().is_empty() && error.kind() != ErrorKind::Cancelled;
    if has_file { error.in_file(&scan.path) } else { error }
}

impl<'a> Piece<'a> {
    fn all_of(scan: &'a Scan, source: usize, options: &Options) -> Result<Vec<Self>> {
        let piece = |data, bounds, area: f64| Self {
            scan,
            source,
            data,
            bounds,
            weight: area.sqrt().max(f64::MIN_POSITIVE),
        };
        // One regular net has no creases, takes its samples as they are, and leaves gaps open.
        let suits_a_net = options.kind == Kind::Quad
            && options.sharp_angle.is_none()
            && !options.smooth
            && options.fill_holes.is_none()
            && (options.noise.is_none() || options.follows_scan());
        if let Some(grid) = scan.heights().filter(|_| suits_a_net) {
            let bounds @ Bounds { min, max } = scan.bounds();
            return Ok(vec![piece(
                Data::Heights(grid),
                bounds,
                (max - min).truncate().element_product(),
            )]);
        }
        let of_surface = |surface: Surface| {
            let triangles = || (0..surface.mesh.triangles.len()).map(|t| surface.mesh.corners(t));
            let area = triangles().map(|corners| area_vector(corners).length()).sum();
            let bounds = Bounds::of(triangles().flatten());
            piece(Data::Surface(surface), bounds, area)
        };
        Ok(scan.surfaces()?.into_iter().map(of_surface).collect())
    }

    /// The name of its part, if it is one of several in its scan that are fitted separately.
    fn name(&self) -> Option<&str> {
        match &self.data {
            Data::Surface(surface) if self.scan.is_separate => {
                surface.appearance.parts.first().map(|part| part.name.as_str())
            }
            _ => None,
        }
    }

    fn blame(&self, error: Error) -> Error {
        match self.name().filter(|_| error.kind() != ErrorKind::Cancelled) {
            Some(name) => blame(error.at(name), self.scan),
            None => blame(error, self.scan),
        }
    }
}

struct Job<'a> {
    /// Its budget is what is left.
    options: Options,
    /// Of all the pieces together, if there are several.
    diagonal: Option<f64>,
    listener: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    done: f64,
}

impl Job<'_> {
    /// The piece is `of_all` of the whole, and `of_rest` of what has not been fitted yet.
    fn fit(&mut self, piece: &Piece, of_all: f64, of_rest: f64) -> Result<Fit> {
        let work = of_all * (1.0 - TRACING);
        let colouring = if piece.scan.appearance.has_paint() { COLOURING * work } else { 0.0 };
        let end = self.done + work;
        let mut fit = self.fit_shape(piece, of_rest, end - colouring)?;
        if let Data::Surface(surface) = &piece.data {
            let samples = (of_all * MOST_SAMPLES as f64) as usize;
            self.monitored(end, |monitor| {
                transfer(&mut fit, piece.scan, surface, samples, monitor)
            })?;
            let own = std::mem::replace(&mut fit.report.messages, surface.messages.clone());
            match piece.name() {
                Some(name) => fit.report.messages.extend(own.of(name)),
                None => fit.report.messages.extend(own.iter()),
            }
        }
        self.done = end;
        let used = fit.model.patches().len();
        self.options.patches = self.options.patches.map(|left| left.saturating_sub(used));
        Ok(fit)
    }

    /// A piece gets more than its share of the budget if it has no sound fit within that.
    fn fit_shape(&mut self, piece: &Piece, of_rest: f64, end: f64) -> Result<Fit> {
        let (mut options, left, diagonal) =
            (self.options.clone(), self.options.patches, self.diagonal);
        if left == Some(0) {
            return Err(Error::limit("the budget has no patches left for this part"));
        }
        options.crop = piece.scan.shaping.crop;
        options.patches = left.map(|left| ((of_rest * left as f64) as usize).max(1));
        loop {
            let fit = self.monitored(end, |monitor| match &piece.data {
                Data::Surface(surface) => fit_mesh(&surface.mesh, &options, diagonal, monitor),
                Data::Heights(grid) => height::fit(grid, &options, monitor),
            });
            let spare = match &fit {
                Ok(fit) if fit.report.meets_tolerance() && fit.report.folded_patches == 0 => 0,
                Ok(_) => left.unwrap_or(0) / 2,
                Err(error) => left.filter(|_| error.kind() == ErrorKind::Limit).unwrap_or(0),
            };
            match options.patches {
                Some(tried) if tried < spare => options.patches = Some((2 * tried + 4).min(spare)),
                _ => return fit,
            }
        }
    }

    /// Does `work`, whose progress counts as that from here to `end`.
    fn monitored<T>(&mut self, end: f64, work: impl FnOnce(&mut Monitor) -> T) -> T {
        let start = self.done;
        work(&mut Monitor::new(&mut |Progress { stage, done }| {
            self.done =
                (start + done * (end - start)).clamp(self.done, self.done.max(end)).min(1.0);
            (self.listener)(Progress { stage, done: self.done })
        }))
    }
}
