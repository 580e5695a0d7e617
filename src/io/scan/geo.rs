//! Gives a map one unit on all three axes, without which a distance means nothing.
//!
//! Degrees and Mercator's stretched metres become lengths east and north of the middle, and heights
//! in another unit take that of the plan. Each gets a note.

use glam::{DVec2, DVec3};

use super::crs::{Mercator, Plan, Reference};
use crate::message::{Notes, Setting, message};
use crate::scan::{Content, Scan};
use crate::{Error, Frame, Result, Units};

/// Of the WGS 84 ellipsoid. Others differ from it by far less than the scale varies across a map.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// A cloud or a height grid as a scan with z up. `stated` is what the user says of it.
pub(super) fn place(
    mut content: Content,
    reference: Reference,
    stated: Frame,
    mut notes: Notes,
) -> Result<Scan> {
    let Reference { plan, height, mercator } = reference;
    let name = |metres| {
        Units::of_length(metres).map_or(format!("units of {metres} m"), |units| units.to_string())
    };
    let plan = plan.or(height.and(stated.units).map(|units| Plan::Lengths(units.metres())));
    let units = match plan {
        None => {
            if let Some(height) = height.map(name) {
                let known =
                    format!("the heights are in {height}, but the unit of x and y is not known; ");
                notes.push(message![known, Setting::UNITS, " states it"]);
            }
            None
        }
        Some(Plan::Angles(degrees)) => {
            let units = stated.units.or(height.and_then(Units::of_length)).unwrap_or(Units::Metres);
            let (middle, lift) =
                (middle(&content, degrees)?, height.filter(|_| stated.units.is_none()));
            let scale =
                (degrees * metres_a_degree(middle.y)).extend(lift.unwrap_or(units.metres()));
            rescale(&mut content, middle / degrees, scale / units.metres());
            notes.push(format!(
                "x and y are degrees: converted them to {units} east and north of longitude {:.6}, \
                 latitude {:.6}, and took the heights as {}",
                middle.x,
                middle.y,
                name(lift.unwrap_or(units.metres()))
            ));
            Some(units)
        }
        Some(Plan::Lengths(metres)) => {
            let units = Units::of_length(metres).unwrap_or(Units::Metres);
            let size = |metres: f64| {
                Units::of_length(metres).map_or(metres, Units::metres) / units.metres()
            };
            let (mut origin, mut scale) = (DVec2::ZERO, DVec2::splat(size(metres)));
            if let Some(mercator) = mercator {
                origin = content.bounds().centre().truncate();
                let (latitude, shrink) =
                    mercator.ground_scale(metres * (origin.y - mercator.false_northing));
                scale *= shrink;
                notes.push(format!(
                    "Mercator's projection stretches lengths {:.3} times at latitude {latitude:.2}: \
                     converted x and y to true {units} east and north of ({:.2}, {:.2})",
                    1.0 / shrink.x, origin.x, origin.y
                ));
            } else if size(metres) != 1.0 {
                notes.push(format!("converted x and y from {} to {units}", name(metres)));
            }
            let lift = height.unwrap_or(metres);
            if height.is_none() && metres != 1.0 {
                let taken = name(metres);
                notes.push(format!(
                    "the file gives no unit for the heights: took them as {taken}, like x and y"
                ));
            } else if size(lift) != 1.0 {
                notes.push(format!(
                    "converted the heights from {} to {units}, the unit of x and y",
                    name(lift)
                ));
            }
            rescale(&mut content, origin, scale.extend(size(lift)));
            Some(units)
        }
    };
    Ok(content.into_scan(Frame::z_up(units), notes))
}

impl Mercator {
    /// The latitude at a northing, and the ground that a metre of the map covers there, east and north.
    fn ground_scale(self, northing: f64) -> (f64, DVec2) {
        let along = |latitude: f64| metres_a_degree(latitude).x.to_degrees();
        let equator = self.scale * along(self.parallel);
        // Inverts the isometric latitude by iteration (Snyder 1987, equation 7-9).
        let e = if self.is_spherical { 0.0 } else { ECCENTRICITY_SQUARED.sqrt() };
        let refine =
            |angle: f64, _| (northing / equator + e * (e * angle.sin()).atanh()).sinh().atan();
        let latitude = (0..5).fold(0.0, refine).to_degrees();
        let north = match self.is_spherical {
            true => metres_a_degree(latitude).y.to_degrees() * latitude.to_radians().cos(),
            false => along(latitude),
        };
        (latitude, DVec2::new(along(latitude), north) / equator)
    }
}

/// Whether a box could be one of longitudes and latitudes.
pub(super) fn is_on_earth(least: DVec2, greatest: DVec2) -> bool {
    least.cmpge(DVec2::new(-180.5, -90.5)).all() && greatest.cmple(DVec2::new(360.5, 90.5)).all()
}

/// In degrees, of a map whose unit is so many `degrees`.
fn middle(content: &Content, degrees: f64) -> Result<DVec2> {
    let bounds = content.bounds();
    if !is_on_earth(degrees * bounds.min.truncate(), degrees * bounds.max.truncate()) {
        return Err(Error::invalid(
            "x and y are said to be longitude and latitude, but are out of range",
        ));
    }
    Ok(degrees * bounds.centre().truncate())
}

/// East and north.
fn metres_a_degree(latitude: f64) -> DVec2 {
    let (sin, cos) = latitude.to_radians().sin_cos();
    let w = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    (RADIUS / w.sqrt()).to_radians() * DVec2::new(cos, (1.0 - ECCENTRICITY_SQUARED) / w)
}

fn rescale(content: &mut Content, origin: DVec2, scale: DVec3) {
    match content {
        Content::Cloud(cloud) => {
            cloud
                .points
                .iter_mut()
                .for_each(|point| *point = (*point - origin.extend(0.0)) * scale);
        }
        Content::Heights(grid) => {
            grid.origin = (grid.origin - origin) * scale.truncate();
            grid.step *= scale.truncate();
            grid.heights.iter_mut().for_each(|height| *height *= scale.z);
        }
        _ => {}
    }
}
