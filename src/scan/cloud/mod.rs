//! Point clouds, and the surface that they sample.
//!
//! The points are averaged down until neighbourhoods are flat (`thin`), cleared of strays
//! (`strays`) and given consistent normals (`orient`). They then define a moving least squares
//! field, whose zero set is followed only near them (`field`) and cut back to their edge (`trim`).
//! So an open scan stays open, unlike with Poisson reconstruction. The price is that two sheets
//! closer than the points' spacing cannot be told apart.

mod field;
mod neighbours;
mod orient;
mod plane;
mod strays;
mod thin;
mod trim;

use glam::{DAffine3, DVec3};

use super::handles::remove_small_handles;
use super::isosurface::place;
use super::relax::relax;
use super::{median, note_handles};
use crate::mesh::Mesh;
use crate::{Error, Result};
use neighbours::Neighbourhoods;

/// Below this, no point has enough neighbours to show a surface.
const FEWEST_POINTS: usize = 50;
/// About the most grid cells that the surface's area may span.
const MOST_CELLS: f64 = 150_000.0;
/// The edges round a hole as wide as a neighbourhood.
const SMALLEST_HANDLE: usize = 18;
/// In cells. Shorter ripples are noise, since a neighbourhood is about this wide.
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
        notes: &mut Vec<String>,
    ) -> Self {
        let is_seen = |point: &DVec3| !point.is_nan_mask().all();
        let mut seen = points.iter().map(is_seen);
        normals.retain(|_| seen.next() == Some(true));
        let all = points.len();
        points.retain(is_seen);
        if points.len() < all {
            notes.push(format!("left out {} points that are NaN", all - points.len()));
        }
        Self { points, normals }
    }

    pub fn surface(&self, notes: &mut Vec<String>) -> Result<Mesh> {
        let count = self.points.len();
        if ![0, count].contains(&self.normals.len()) {
            let normals = self.normals.len();
            return Err(Error::invalid(format!("there are {normals} normals for {count} points")));
        }
        let thinned = thin::thin(self)?;
        if thinned.len() < count / 2 {
            notes.push(format!("averaged {count} points down to {}", thinned.len()));
        }
        let mut near = strays::remove(Neighbourhoods::new(thinned)?)?;
        let strays =
            count - near.samples.iter().map(|sample| sample.weight as usize).sum::<usize>();
        if strays > 0 {
            notes.push(format!("left out {strays} stray points"));
        }
        if !orient::orient(&mut near) && !self.normals.is_empty() {
            notes.push("estimated the normals: those in the file disagree with each other".into());
        }

        let areas = || (0..near.samples.len()).map(|sample| near.area(sample));
        let cell = median(areas()).max(areas().sum::<f64>() / MOST_CELLS).sqrt();
        let to_world = DAffine3::from_translation(near.samples[0].position)
            * DAffine3::from_scale(DVec3::splat(cell));
        let mut mesh = trim::trim(field::surface(&near, to_world)?, &near, to_world);
        if mesh.triangles.is_empty() {
            return Err(no_surface());
        }
        note_handles(remove_small_handles(&mut mesh, SMALLEST_HANDLE), notes);
        relax(&mut mesh, WAVELENGTH, |_, _| 0.2);
        Ok(place(mesh, to_world))
    }
}

fn no_surface() -> Error {
    Error::invalid("the points do not lie on a surface, or are too sparse to show one")
}
