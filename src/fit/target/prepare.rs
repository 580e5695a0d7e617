//! Makes a mesh ready to fit: a manifold with a diagonal of 1, and no pinch.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::noise::denoise;
use super::pinches::{Untangled, untangle_pinches};
use super::scan::Target;
use crate::fit::options::Options;
use crate::mesh::{Manifold, Mesh, Repairs, Tidying, fill_holes, repair, subdivide};
use crate::message::Notes;
use crate::scan::median;
use crate::surface::Bounds;
use crate::util::wording::{counted, place, significant};
use crate::{Error, Result};

/// A mesh made ready to fit.
pub(in crate::fit) struct Prepared {
    pub target: Target,
    pub unit: Normalisation,
    pub repairs: Repairs,
    pub largest_repair: f64,
    pub notes: Notes,
}

impl Prepared {
    pub fn new(mesh: &Mesh, options: &Options) -> Result<Self> {
        /// Enough that a subdivided mesh's own facets are far below any likely tolerance.
        const SMOOTH_TRIANGLES: usize = 50_000;
        let used =
            mesh.triangles.as_flattened().iter().filter_map(|&v| mesh.vertices.get(v as usize));
        let stored = Bounds::of(used.copied().filter(|vertex| vertex.is_finite()));
        if stored.diagonal() > 0.0 {
            Normalisation::around(stored)?;
        }
        let tolerance = options.distance_allowed(stored.diagonal())?;
        let tidying = Tidying { deepest_fill: tolerance.map_or(f64::INFINITY, |t| t / 2.0) };
        let (mut mesh, mut repairs) = repair(mesh, options.tidy.then_some(tidying))?;
        let unit = Normalisation::around(Bounds::of(mesh.points.iter().copied()))?;
        options.crop.into_iter().for_each(|crop| mark_rims(&mut mesh, crop, unit.diagonal));
        mesh.points.iter_mut().for_each(|point| *point = unit.to_unit(*point));
        check_width(&mesh)?;
        let (mut notes, mut largest_repair) = (Notes::default(), 0.0);
        if repairs.removed_spikes > 0 {
            let spikes = counted(repairs.removed_spikes, "spike");
            notes.push(format!("dropped {spikes}, as a depth camera leaves where it saw nothing"));
        }
        if let Some(widest) = options.widest_hole(unit.diagonal)? {
            repairs.closed_holes = fill_holes(&mut mesh, widest / unit.diagonal);
        }
        if options.smooth {
            mesh = subdivide(mesh, SMOOTH_TRIANGLES);
            notes.push("smoothed by subdivision; distances are to the result");
        }
        let mut target = Target::new(mesh, options.sharp_angle.map(f64::to_radians));
        if options.tidy && !target.crossings.is_empty() {
            let Untangled { places, filled_holes, furthest: (distance, from) } =
                untangle_pinches(&mut target.mesh, &target.crossings);
            largest_repair = distance;
            repairs.filled_holes += filled_holes;
            if places + filled_holes > 0 {
                target = Target::new(target.mesh, None);
            }
            if places > 0 {
                notes.push(format!(
                    "untangled or smoothed over {} where it passes through itself, by at most \
                     {:.2}% of the diagonal, at {}; distances are to the result",
                    counted(places, "place"),
                    100.0 * distance,
                    unit.describe(from)
                ));
            }
        }
        if let Some(crossing) = target.crossings.first() {
            let place = unit.describe(crossing.position);
            notes.push(format!("sheets cross, as at {place}, and are fitted as they lie"));
        }
        Ok(Self { target, unit, repairs, largest_repair, notes })
    }

    /// Takes the noise off the target. Returns the usual noise, and where the vertices were.
    pub fn denoise(&mut self, options: &Options) -> Result<(f64, Option<Vec<DVec3>>)> {
        /// The share of a tolerance that denoising may use. The patches need the rest.
        const ROOM: f64 = 0.5;
        /// A scan has points that are this many times its noise from the truth.
        const OUTLYING: f64 = 3.0;
        if options.follows_scan() {
            return Ok((0.0, None));
        }
        let diagonal = self.unit.diagonal;
        let (stated, tolerance) =
            (options.stated_noise(diagonal)?, options.distance_allowed(diagonal)?);
        let furthest = ROOM * tolerance.unwrap_or(f64::INFINITY) / diagonal;
        let denoised = denoise(&self.target.mesh, stated.map(|noise| noise / diagonal), furthest);
        let usual =
            stated.unwrap_or_else(|| diagonal * median(denoised.noise.iter().map(|at| at.total())));
        if let Some(tolerance) = tolerance.filter(|&tolerance| tolerance < OUTLYING * usual) {
            let [tolerance, noise, enough] =
                [tolerance, usual, OUTLYING * usual].map(|d| significant(d, 2));
            self.notes.push(format!(
                "the tolerance of {tolerance} is below the reach of the noise ({noise} rms, with \
                 peaks over {enough}), so the surface must follow the noise"
            ));
        }
        let sharp_angle = options.sharp_angle.map(f64::to_radians);
        Ok((usual, Some(self.target.denoise(denoised, sharp_angle, tolerance.is_some()))))
    }
}

/// Refuses a mesh that is a line for all practical purposes: it would take millions of patches.
fn check_width(mesh: &Manifold) -> Result<()> {
    const NARROWEST: f64 = 1e-5;
    let pieces = mesh.pieces();
    let mut bounds = FxHashMap::default();
    for (&piece, &point) in pieces.iter().zip(&mesh.points) {
        let bounds = bounds.entry(piece).or_insert(Bounds::EMPTY);
        *bounds = bounds.union(Bounds::of([point]));
    }
    let area: f64 = mesh.triangles().map(|triangle| mesh.area_vector(triangle).length()).sum();
    let width = area / bounds.values().map(|bounds| bounds.diagonal().powi(2)).sum::<f64>();
    if width < NARROWEST {
        let cause =
            format!("the scan is a line, not a surface: its width is {width:.0e} of its length");
        return Err(Error::invalid(cause));
    }
    Ok(())
}

/// Marks as sharp the edges that have a face of the box on one side only.
fn mark_rims(mesh: &mut Manifold, crop: Bounds, diagonal: f64) {
    let faces = |half: u32| {
        let own = Bounds::of(mesh.corners(half / 3));
        let gap = |corner: DVec3| (own.min - corner).abs().max((own.max - corner).abs());
        [crop.min, crop.max].map(|corner| gap(corner).cmple(DVec3::splat(1e-7 * diagonal)))
    };
    let is_rim = |&edge: &u32| mesh.twin(edge).is_some_and(|twin| faces(twin) != faces(edge));
    let rims = Vec::from_iter(mesh.edges().filter(is_rim));
    rims.into_iter().for_each(|edge| mesh.set_sharp(edge, true));
}

/// Centres a scan and gives it a diagonal of 1, so that no constant depends on its units.
#[derive(Clone, Copy)]
pub(in crate::fit) struct Normalisation {
    centre: DVec3,
    pub diagonal: f64,
}

impl Normalisation {
    fn around(bounds: Bounds) -> Result<Self> {
        let diagonal = bounds.diagonal();
        if !(1e-25..1e25).contains(&diagonal) {
            return Err(Error::limit(format!("the scan is {diagonal:e} across; rescale it")));
        }
        Ok(Self { centre: bounds.centre(), diagonal })
    }

    /// A normalised point as a person would look it up in the scan.
    fn describe(self, point: DVec3) -> String {
        place(self.to_scan(point), self.diagonal, 4)
    }

    pub fn to_scan(self, point: DVec3) -> DVec3 {
        self.centre + self.diagonal * point
    }

    pub fn to_unit(self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.diagonal
    }
}
