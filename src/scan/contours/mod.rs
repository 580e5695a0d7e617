//! Closed contours on parallel slices, and the solid that they outline.
//!
//! Each slice becomes a signed distance image, filled by the even-odd rule. The images are
//! blended from slice to slice and the zero set is extracted. Nothing is stitched, so branches,
//! holes and winding need no rules. Parts join only where they overlap on neighbouring slices.

mod solid;
mod stack;

use glam::DVec3;

use super::appearance::{Appearance, Tag};
use super::choice::{Choices, Named};
use super::surface::Surface;
use crate::message::{Notes, Setting, message};
use crate::surface::{Bounds, colour};
use crate::util::wording::counted;
use crate::{Error, Result};
pub(super) use solid::blend;
use stack::Stack;

/// The contours of one object.
#[derive(Clone, Debug)]
pub(crate) struct Structure {
    pub name: Option<String>,
    /// What tells it from another of the same name.
    pub number: i64,
    pub colour: Option<[u8; 3]>,
    pub loops: Vec<Vec<DVec3>>,
    /// How many points and open lines the file has beside the loops.
    pub open: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Contours {
    pub structures: Vec<Structure>,
}

impl Contours {
    pub fn unnamed(loops: Vec<Vec<DVec3>>) -> Self {
        Self { structures: vec![Structure { loops, ..Structure::new(None, 1) }] }
    }

    pub fn is_named(&self) -> bool {
        self.structures.iter().any(|structure| structure.name.is_some())
    }

    pub fn loops(&self) -> impl Iterator<Item = &Vec<DVec3>> {
        self.structures.iter().flat_map(|structure| &structure.loops)
    }

    /// The place of the structure with this name or number.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        let names = self.names();
        let mut found = names.matching(wanted);
        let is_listed = !found.is_empty();
        found.retain(|&at| !self.structures[at].loops.is_empty());
        if is_listed && found.is_empty() {
            return Err(Error::invalid(format!(
                "the structure \"{wanted}\" has no closed contours; {names}"
            )));
        }
        names.only(&found, wanted)
    }

    /// Keeps only the structures at these places.
    pub fn keep(&mut self, chosen: &[usize]) {
        let mut is_chosen = (0..).map(|place| chosen.contains(&place));
        self.structures.retain(|_| is_chosen.next() == Some(true));
    }

    /// The surface of the only structure; or, if `takes_all`, of every one as a part.
    pub fn surface(&self, takes_all: bool, notes: &mut Notes) -> Result<Surface> {
        match self.drawn().collect::<Vec<_>>()[..] {
            [only] => only.surface(notes),
            ref all @ [_, ..] if takes_all => {
                let surfaces = all.iter().map(|structure| structure.named_surface(notes));
                surfaces.collect::<Result<_>>().map(Surface::joined)
            }
            _ => Err(Error::invalid(message![
                "choose a structure with ",
                Setting::ROI,
                "; ",
                self.names()
            ])),
        }
    }

    /// As [`Self::surface`], but with no choice it takes the structure with the most points.
    pub fn preview(&self, takes_all: bool, notes: &mut Notes) -> Result<Surface> {
        let size = |structure: &&Structure| structure.loops.iter().map(Vec::len).sum::<usize>();
        match self.drawn().max_by_key(size).filter(|_| !takes_all && self.drawn().count() > 1) {
            Some(largest) => {
                let (name, names) = (largest.name.as_deref().unwrap_or_default(), self.names());
                notes.push(message![
                    "showing \"",
                    name,
                    "\"; choose with ",
                    Setting::ROI,
                    " (",
                    names,
                    ")"
                ]);
                largest.surface(notes)
            }
            None => self.surface(takes_all, notes),
        }
    }

    /// Whether runs of points are loops on parallel slices, rather than a cloud saved in pieces.
    pub fn are_slices(runs: &[&[DVec3]]) -> bool {
        let is_outline = |run: &&&[DVec3]| {
            // Points in no order make a far longer path than an outline does.
            let tangled = 10.0 * Bounds::of(run.iter().copied()).diagonal();
            run.len() >= 3 && closes(run) && sides(run).sum::<f64>() < tangled
        };
        4 * runs.iter().filter(is_outline).count() >= 3 * runs.len() && Stack::new(runs).is_ok()
    }

    /// Parts a run of points that holds several contours: where it steps to another z, if it
    /// lies on a few, and where it comes back to its start.
    pub fn part(run: &[DVec3]) -> Vec<&[DVec3]> {
        let levels = || run.chunk_by(|a, b| a.z == b.z);
        let pieces =
            if levels().all(|level| level.len() >= 3) { levels().collect() } else { vec![run] };
        let mut loops = Vec::new();
        for mut rest in pieces {
            while let Some(end) = (3..rest.len().saturating_sub(3)).find(|&at| rest[at] == rest[0])
            {
                loops.extend(rest.split_off(..=end));
            }
            loops.push(rest);
        }
        loops
    }

    fn drawn(&self) -> impl Iterator<Item = &Structure> {
        self.structures.iter().filter(|structure| !structure.loops.is_empty())
    }

    fn names(&self) -> Choices<'_> {
        let named = self.structures.iter().map(|structure| Named {
            name: structure.name.as_deref().unwrap_or_default(),
            number: Some(structure.number),
            remark: if structure.loops.is_empty() { "empty" } else { "" }.to_owned(),
        });
        Choices { nouns: ["structure", "structures"], all: named.collect() }
    }
}

impl Structure {
    pub fn new(name: Option<String>, number: i64) -> Self {
        Self { name, number, colour: None, loops: Vec::new(), open: 0 }
    }

    pub(super) fn tag(&self) -> Option<Tag> {
        let name = match self.name.as_deref()? {
            "" => format!("structure {}", self.number),
            name => name.to_owned(),
        };
        Some(Tag { name, colour: self.colour.or(Some(colour::for_number(self.number))) })
    }

    /// As [`Self::surface`], with its name before each note and error.
    fn named_surface(&self, notes: &mut Notes) -> Result<Surface> {
        let (name, mut own) = (self.tag().unwrap_or_default().name, Notes::default());
        let surface = self.surface(&mut own).map_err(|error| error.at(&name))?;
        notes.extend(own.of(name));
        Ok(surface)
    }

    fn surface(&self, notes: &mut Notes) -> Result<Surface> {
        let loops: Vec<&[DVec3]> = self.loops.iter().map(Vec::as_slice).collect();
        let too_short = self.open + loops.iter().filter(|points| points.len() < 3).count();
        if too_short > 0 {
            notes.push(format!("left out {} with no area", counted(too_short, "contour")));
        }
        let unclosed = loops.iter().filter(|points| points.len() >= 3 && !closes(points)).count();
        if unclosed > 0 {
            notes.push(format!("closed {} whose ends are far apart", counted(unclosed, "contour")));
        }
        let mesh = solid::surface(&Stack::new(&loops)?, notes)?;
        let appearance = self.tag().map(|tag| Appearance::of_part(tag, mesh.triangles.len()));
        Ok(Surface::new(mesh, appearance.unwrap_or_default()))
    }
}

/// Twice the area of a polygon, along its normal.
pub(crate) fn area_vector(points: &[DVec3]) -> DVec3 {
    points.array_windows().map(|&[a, b]| (a - points[0]).cross(b - points[0])).sum()
}

fn sides(points: &[DVec3]) -> impl Iterator<Item = f64> {
    points.array_windows().map(|[a, b]| a.distance(*b))
}

/// Whether the step from the last point to the first is like the other steps.
fn closes(points: &[DVec3]) -> bool {
    let gap = points[0].distance(points[points.len() - 1]);
    let longest = sides(points).fold(0.0, f64::max);
    gap <= 2.0 * longest || gap <= 0.25 * sides(points).sum::<f64>()
}
