//! What a map's coordinate reference system says of its units, and maps in degrees.
//!
//! A distance means nothing unless all three axes have one unit. So degrees become lengths east
//! and north of the middle, and heights in another unit take that of the plan. Both get a note.

use glam::{DVec2, DVec3};

use crate::message::Notes;
use crate::scan::{Content, Scan};
use crate::{Error, Frame, Result, Units};

/// The part of a coordinate reference system that matters here.
#[derive(Clone, Copy, Default)]
pub(super) struct Reference {
    /// Whether x is a longitude and y a latitude.
    pub in_degrees: bool,
    pub plan: Option<Units>,
    pub height: Option<Units>,
}

/// The value of a key in a GeoTIFF key directory, where that is one short number.
pub(super) fn geo_key(directory: &[u16], key: u16) -> Option<u16> {
    let mut entries = directory.as_chunks::<4>().0.iter().skip(1);
    entries.find(|entry| entry[0] == key && entry[1] == 0).map(|entry| entry[3])
}

impl Reference {
    /// From a GeoTIFF key directory, which LAS uses too.
    pub fn of_geo_keys(directory: &[u16]) -> Self {
        const MODEL_TYPE: u16 = 1024;
        const PROJECTED_SYSTEM: u16 = 3072;
        const PLAN_UNITS: u16 = 3076;
        const HEIGHT_UNITS: u16 = 4099;
        let units = |key| match geo_key(directory, key)? {
            9001 => Some(Units::Metres),
            9002 => Some(Units::Feet),
            9003 => Some(Units::SurveyFeet),
            _ => None,
        };
        // The EPSG codes of the UTM zones on NAD27, NAD83, ETRS89 and WGS 84.
        let is_utm = matches!(
            geo_key(directory, PROJECTED_SYSTEM),
            Some(26701..=26722 | 26901..=26923 | 25828..=25838 | 32601..=32660 | 32701..=32760)
        );
        Self {
            in_degrees: geo_key(directory, MODEL_TYPE) == Some(2),
            plan: units(PLAN_UNITS).or(is_utm.then_some(Units::Metres)),
            height: units(HEIGHT_UNITS),
        }
    }

    /// From well-known text of either version, as in a `.prj` file.
    pub fn of_text(text: &str) -> Self {
        let text = text.to_uppercase();
        let vertical = ["VERT_CS", "VERTCS", "VERTCRS"].iter().find_map(|word| text.find(word));
        let (plan, height) = text.split_at(vertical.unwrap_or(text.len()));
        // A system's own unit comes last, as in `UNIT["foot",0.3048]`.
        let units = |part: &str| {
            let length = part.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?;
            Units::of_length(length.trim().parse().ok()?)
        };
        let is_projected = plan.contains("PROJCS") || plan.contains("PROJCRS");
        let in_degrees =
            !is_projected && ["GEOGCS", "GEOGCRS", "GEOGRAPHIC"].iter().any(|w| plan.contains(w));
        Self { in_degrees, plan: units(plan).filter(|_| !in_degrees), height: units(height) }
    }

    /// A cloud or a height grid as a scan with z up, and one unit on all axes. `stated` is the
    /// user's unit.
    pub fn place(self, mut content: Content, stated: Frame, mut notes: Notes) -> Result<Scan> {
        let mut units = self.plan;
        if self.in_degrees {
            let unit = stated.units.or(self.height).unwrap_or(Units::Metres);
            let middle = middle(&content)?;
            let scale = metres_a_degree(middle.y) / unit.metres();
            rescale(&mut content, middle.extend(0.0), scale.extend(1.0));
            notes.push(format!(
                "x and y are degrees: converted them to {unit} east and north of longitude {:.6}, \
                 latitude {:.6}, and took the heights as {unit}",
                middle.x, middle.y
            ));
            units = Some(unit);
        } else if let Some((plan, height)) = self.plan.zip(self.height).filter(|(a, b)| a != b) {
            rescale(&mut content, DVec3::ZERO, DVec3::ONE.with_z(height.metres() / plan.metres()));
            notes.push(format!(
                "converted the heights from {height} to {plan}, the unit of x and y"
            ));
        }
        Ok(content.into_scan(Frame::z_up(units), notes))
    }
}

/// Whether a box could be one of longitudes and latitudes.
pub(super) fn is_on_earth(least: DVec2, greatest: DVec2) -> bool {
    least.cmpge(DVec2::new(-180.5, -90.5)).all() && greatest.cmple(DVec2::new(360.5, 90.5)).all()
}

fn middle(content: &Content) -> Result<DVec2> {
    let bounds = content.bounds();
    if !is_on_earth(bounds.min.truncate(), bounds.max.truncate()) {
        return Err(Error::invalid(
            "x and y are said to be longitude and latitude, but are out of range",
        ));
    }
    Ok(bounds.centre().truncate())
}

/// East and north, on the WGS 84 ellipsoid.
fn metres_a_degree(latitude: f64) -> DVec2 {
    const RADIUS: f64 = 6_378_137.0;
    const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
    let (sin, cos) = latitude.to_radians().sin_cos();
    let w = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    (RADIUS / w.sqrt()).to_radians() * DVec2::new(cos, (1.0 - ECCENTRICITY_SQUARED) / w)
}

fn rescale(content: &mut Content, origin: DVec3, scale: DVec3) {
    match content {
        Content::Cloud(cloud) => {
            cloud.points.iter_mut().for_each(|point| *point = (*point - origin) * scale);
        }
        Content::Heights(grid) => {
            grid.origin = (grid.origin - origin.truncate()) * scale.truncate();
            grid.step *= scale.truncate();
            grid.heights.iter_mut().for_each(|height| *height *= scale.z);
        }
        _ => {}
    }
}
