//! ASTM E57: every scan in the file, each placed by its pose, as one cloud in metres with z up.

use std::io::Cursor;

use e57::{CartesianCoordinate, Color, E57Reader};
use glam::DVec3;

use super::colours::{Channels, into_cloud};
use super::limits::{POINTS, guarded};
use super::source::Source;
use crate::message::Notes;
use crate::scan::{Content, Scan};
use crate::util::memory;
use crate::util::wording::counted;
use crate::{Frame, Result, Units};

pub(super) fn parse(bytes: &[u8], source: &Source) -> Result<Scan> {
    let mut file = guarded("E57", || E57Reader::new(Cursor::new(bytes)))?;
    let scans = file.pointclouds();
    let claimed = scans.iter().fold(0_u64, |all, scan| all.saturating_add(scan.records));
    // A point takes at least a bit.
    let count = POINTS.check_claim(claimed, 1, bytes.len().saturating_mul(8))?;
    let mut points = memory::with_capacity(count)?;
    let (mut colours, mut seen) = (Channels::default(), 0);
    for (index, scan) in scans.iter().enumerate() {
        let has_colours = scan.has_color();
        let read = || {
            for point in file.pointcloud_simple(scan)? {
                // The crate says this of a packet that completes no point, and can then go on.
                if matches!(point, Err(e57::Error::Internal { .. })) {
                    continue;
                }
                source.count(seen, count);
                seen += 1;
                let point = point?;
                if let CartesianCoordinate::Valid { x, y, z } = point.cartesian {
                    // With no colours, the crate would give the intensity as a grey.
                    if let Some(Color { red, green, blue }) = point.color.filter(|_| has_colours) {
                        colours.set(points.len(), [red, green, blue].map(f64::from));
                    }
                    points.push(DVec3::new(x, y, z));
                }
            }
            Ok::<_, e57::Error>(())
        };
        guarded("E57", read).map_err(|error| error.at_item("scan", index))?;
    }

    let mut notes = Notes::default();
    if scans.len() > 1 {
        notes.push(format!("joined {} scans", scans.len()));
    }
    if points.len() < count {
        notes.push(format!("left out {} with no range", counted(count - points.len(), "point")));
    }
    let colours = colours.into_colours(points.len());
    if colours.is_empty() && !file.images().is_empty() {
        notes.push(format!(
            "left out {}: only the colours of points are read",
            counted(file.images().len(), "photograph")
        ));
    }
    let (cloud, appearance) = into_cloud(points, Vec::new(), colours, &mut notes);
    Ok(Content::Cloud(cloud).into_scan(Frame::z_up(Some(Units::Metres)), notes).looking(appearance))
}
