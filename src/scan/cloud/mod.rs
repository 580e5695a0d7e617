//! Point clouds, and the surface that they sample.
//!
//! The points are averaged down until neighbourhoods are flat (`thin`), brought into one layer
//! (`layers`), cleared of outliers
//! (`clean`) and given consistent normals (`orient`). They then define a moving least squares
//! field, whose zero set is followed only near them (`field`) and cut back to their edge (`trim`).
//! So an open scan stays open, unlike with Poisson reconstruction. The price is that two sheets
//! closer than the points' spacing cannot be told apart.

mod clean;
mod field;
mod layers;
mod neighbours;
mod orient;
mod profiles;
mod thin;
mod trim;

use glam::{DAffine3, DVec3};

use super::isosurface::place;
use super::note_handles;
use super::relax::relax;
use crate::mesh::Mesh;
use crate::mesh::remove_handles_unless;
use crate::message::Notes;
use crate::util::wording::{counted, significant};
use crate::{Error, Result};
use neighbours::Neighbourhoods;

/// Below this, no point has enough neighbours to show a surface.
const FEWEST_POINTS: usize = 50;
/// About the most grid cells that the surface's area may span.
const MOST_CELLS: f64 = 150_000.0;
/// With fewer, the triangles' chords shrink a curved surface noticeably.
const FEWEST_CELLS: f64 = 5000.0;
/// In spacings: the way round a hole as wide as a neighbourhood.
const SMALLEST_HANDLE: f32 = 18.0;
/// In spacings. Shorter ripples are noise, since a neighbourhood is about this wide.
const WAVELENGTH: f32 = 4.5;

#[derive(Clone, Debug)]
pub(crate) struct Cloud {
    pub points: Vec<DVec3>,
    /// One for each point, or none.
    pub normals: Vec<DVec3>,
}

/// The mean of some of a cloud's points.
#[derive(Clone, Copy)]
struct Sample {
    position: DVec3,
    /// A unit vector, or zero if unknown.
    normal: DVec3,
    /// How many points it stands for.
    weight: f64,
}

impl Cloud {
    /// Leaves out the points that are NaN, by which a depth camera marks where it saw nothing.
    pub fn without_gaps(
        mut points: Vec<DVec3>,
        mut normals: Vec<DVec3>,
        notes: &mut Notes,
    ) -> Self {
        let is_seen = |point: &DVec3| !point.is_nan_mask().all();
        let mut seen = points.iter().map(is_seen);
        normals.retain(|_| seen.next() == Some(true));
        let all = points.len();
        points.retain(is_seen);
        if points.len() < all {
            notes.push(format!("left out {} marked as NaN", counted(all - points.len(), "point")));
        }
        Self { points, normals }
    }

    pub fn surface(&self, notes: &mut Notes) -> Result<Mesh> {
        let count = self.points.len();
        if ![0, count].contains(&self.normals.len()) {
            let normals = self.normals.len();
            return Err(Error::invalid(format!("there are {normals} normals for {count} points")));
        }
        match profiles::fill(self) {
            Some(filled) => {
                notes.push(
                    "the points are separate profiles: joined each to the next by straight lines",
                );
                filled.reconstruct(&mut Notes::default())
            }
            None => self.reconstruct(notes),
        }
    }

    fn reconstruct(&self, notes: &mut Notes) -> Result<Mesh> {
        let count = self.points.len();
        let thinned = thin::thin(self)?;
        if thinned.len() < count / 2 {
            notes.push(format!("averaged {count} points down to {}", thinned.len()));
        }
        let (near, gap) = layers::merge(Neighbourhoods::new(thinned)?)?;
        notes.extend(gap.map(|gap| format!("merged layers about {} apart", significant(gap, 2))));
        let near = clean::remove_outliers(clean::remove_flying_pixels(near)?)?;
        let mut near = clean::even_out(near);
        let outliers =
            count - near.samples.iter().map(|sample| sample.weight as usize).sum::<usize>();
        if outliers > 0 {
            notes.push(format!("left out {}", counted(outliers, "stray point")));
        }
        if let Some(fault) = orient::orient(&mut near).filter(|_| !self.normals.is_empty()) {
            notes.push(format!("estimated the normals: those in the file {fault}"));
        }

        let area: f64 = (0..near.samples.len()).map(|sample| near.area(sample)).sum();
        let spacing = near.median(|sample| near.area(sample)).max(area / MOST_CELLS).sqrt();
        let cell = (area / FEWEST_CELLS).sqrt().clamp(spacing / 2.5, spacing);
        // A flat scan then lies between two layers of the grid, and not on one.
        let to_world = DAffine3::from_translation(near.samples[0].position - cell / 2.0)
            * DAffine3::from_scale(DVec3::splat(cell));
        let mut mesh = trim::trim(field::surface(&near, to_world)?, &near, to_world);
        if mesh.triangles.is_empty() {
            return Err(no_surface());
        }
        let cells = (spacing / cell) as f32;
        // The samples face as the surface does all round a real handle, and not round a false one.
        let is_sampled = |place: DVec3, normal: DVec3| {
            let nearest = near.tree.nearest(to_world.transform_point3(place), 1)[0];
            near.samples[nearest.index].normal.dot(normal) > 0.7
                && nearest.distance < 0.6 * near.radius(nearest.index)
        };
        note_handles(
            remove_handles_unless(&mut mesh, (SMALLEST_HANDLE * cells) as usize, is_sampled),
            notes,
        );
        relax(&mut mesh, WAVELENGTH * cells, |_, _| 0.2 * cells);
        Ok(place(mesh, to_world))
    }
}

fn no_surface() -> Error {
    Error::invalid("the points do not lie on a surface, or are too sparse to show one")
}
