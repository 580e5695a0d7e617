//! The named things in a scan: listing them, and choosing among them by name or by number.

use super::appearance::Tag;
use super::{Content, Scan, Surface};
use crate::surface::colour::PLAIN;
use crate::{Error, Result};

/// One thing to choose from.
pub(super) struct Named<'a> {
    pub name: &'a str,
    pub number: Option<i64>,
    /// What a list says after the name.
    pub remark: String,
}

/// Things of one kind.
pub(super) struct Choices<'a> {
    /// What one is called, and what several are.
    pub nouns: [&'static str; 2],
    pub all: Vec<Named<'a>>,
}

impl Choices<'_> {
    /// The things with this name; failing that, with it in another letter case; failing that,
    /// with this number.
    pub fn matching(&self, wanted: &str) -> Vec<usize> {
        let (folded, number) = (wanted.trim().to_lowercase(), wanted.trim().parse().ok());
        let tests: [&dyn Fn(&Named) -> bool; 3] = [
            &|thing| thing.name == wanted,
            &|thing| thing.name.to_lowercase() == folded,
            &|thing| number.is_some() && thing.number == number,
        ];
        let passing = |test: &dyn Fn(&Named) -> bool| {
            Vec::from_iter((0..self.all.len()).filter(|&at| test(&self.all[at])))
        };
        tests.into_iter().map(passing).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The only one of those `found` for `wanted`.
    pub fn only(&self, found: &[usize], wanted: &str) -> Result<usize> {
        let [one, several] = self.nouns;
        let cause = match found {
            &[only] => return Ok(only),
            [] => format!("there is no {one} \"{wanted}\""),
            _ => format!("several {several} answer to \"{wanted}\""),
        };
        Err(Error::invalid(format!("{cause}; {self}")))
    }
}

impl std::fmt::Display for Choices<'_> {
    /// Lists the names, with the number of each that its name does not tell apart.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST: usize = 200;
        write!(f, "the {} are", self.nouns[1])?;
        for (index, Named { name, number, remark }) in self.all.iter().take(MOST).enumerate() {
            write!(f, "{} \"{name}\"", if index == 0 { "" } else { "," })?;
            let is_shared = self.all.iter().filter(|other| other.name == *name).count() > 1;
            let number =
                number.filter(|_| is_shared || name.is_empty()).map(|n| format!("number {n}"));
            let remarks =
                Vec::from_iter(number.iter().chain([remark]).filter(|r| !r.is_empty()).cloned());
            if !remarks.is_empty() {
                write!(f, " ({})", remarks.join(", "))?;
            }
        }
        if self.all.len() > MOST { f.write_str(" and more") } else { Ok(()) }
    }
}

/// One line of the list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice {
    pub name: String,
    pub colour: [u8; 3],
    /// Its voxels, contours or triangles. One with none cannot be chosen.
    pub size: usize,
    /// Whether the scan was read, or made by [`Scan::choosing`], with this one asked for.
    pub is_chosen: bool,
}

impl Scan {
    /// Empty for a scan with nothing to choose by name, such as a grey volume.
    pub(crate) fn choices(&self) -> Vec<Choice> {
        let listed = match &self.content {
            Content::Volume(volume) => volume.listed(),
            Content::Contours(contours) => {
                let tagged = contours.structures.iter().filter_map(|s| Some((s.tag()?, s)));
                tagged.map(|(tag, structure)| (tag, structure.loops.len(), false)).collect()
            }
            _ => {
                let mut sizes = vec![0; self.appearance.parts.len()];
                self.appearance.part_of.iter().for_each(|&part| sizes[part as usize] += 1);
                let tags = self.appearance.parts.iter().cloned();
                tags.zip(sizes).map(|(tag, size)| (tag, size, false)).collect()
            }
        };
        let choice = |(Tag { name, colour }, size, is_chosen)| Choice {
            name,
            colour: colour.unwrap_or(PLAIN),
            size,
            is_chosen,
        };
        listed.into_iter().map(choice).collect()
    }

    /// The scan with only these of its [choices](Self::choices). Contours and meshes lose the others.
    pub(crate) fn choosing(&self, chosen: &[usize]) -> Result<Self> {
        if chosen.is_empty() {
            return Err(Error::invalid("nothing is chosen"));
        }
        let mut scan = self.clone();
        match &mut scan.content {
            Content::Volume(volume) => scan.is_separate |= volume.select_listed(chosen)?,
            Content::Contours(contours) => {
                contours.keep(chosen);
                scan.is_separate = true;
            }
            Content::Mesh(mesh) if !scan.appearance.parts.is_empty() => {
                let is_chosen = |&triangle: &usize| {
                    scan.appearance.part(triangle).is_some_and(|part| chosen.contains(&part))
                };
                let triangles = Vec::from_iter((0..mesh.triangles.len()).filter(is_chosen));
                let whole = Surface::new(std::mem::take(mesh), scan.appearance.clone());
                Surface { mesh: *mesh, appearance: scan.appearance, .. } = whole.select(&triangles);
            }
            _ => {}
        }
        Ok(scan)
    }
}
