//! What a scan offers to choose from, and what the user has chosen of it.

use std::borrow::Cow;

use crate::scan::{Census, Choice, Content, Region, Scan, Series, Shaping, Volume};
use crate::{Error, Result};

const BINS: usize = 120;

/// What is shown of a scan, and so what a fit takes.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Selection {
    /// If there is one, it takes the place of the checks.
    pub threshold: Option<Threshold>,
    /// One for each of [`Source::choices`].
    pub checks: Vec<bool>,
    /// Whether each choice makes a surface of its own, even where it adjoins another.
    pub is_separate: bool,
    pub shaping: Shaping,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Threshold {
    pub level: f64,
    /// Whether the object is the darker side.
    pub below: bool,
}

pub(crate) struct Histogram {
    pub least: f64,
    pub greatest: f64,
    /// The voxels in equal steps from the one to the other.
    pub counts: Vec<usize>,
    /// A level to start from.
    pub usual: Threshold,
}

/// A scan as it was read.
pub(crate) struct Source {
    pub scan: Scan,
    /// Its labels, segments, structures or parts.
    pub choices: Vec<Choice>,
    pub histogram: Option<Histogram>,
    /// What the flags chose, or else a guess.
    pub first: Selection,
}

impl Selection {
    pub fn is_empty(&self) -> bool {
        self.threshold.is_none() && !self.checks.is_empty() && !self.checks.contains(&true)
    }
}

impl Histogram {
    fn of(volume: &Volume) -> Option<Self> {
        let census @ Census { least, greatest, .. } = &volume.census();
        (least < greatest && volume.segments().is_empty()).then(|| Self {
            least: *least,
            greatest: *greatest,
            counts: volume.histogram(BINS, *least..*greatest),
            usual: Threshold {
                level: rounded(volume.dividing_level(census), *least, *greatest),
                below: false,
            },
        })
    }

    /// The level that is `share` of the way along, to about three digits.
    pub fn level_at(&self, share: f64) -> f64 {
        rounded(self.least + share * (self.greatest - self.least), self.least, self.greatest)
    }

    /// Whether the values look like Hounsfield units, which reach from air to bone.
    pub fn is_ct(&self) -> bool {
        (-4000.0..=-900.0).contains(&self.least) && self.greatest >= 400.0
    }
}

fn rounded(level: f64, least: f64, greatest: f64) -> f64 {
    let step = 10f64.powf((greatest - least).log10().floor() - 2.0);
    ((level / step).round() * step).clamp(least, greatest)
}

impl Source {
    pub fn new(scan: Scan) -> Self {
        let (choices, volume) = (scan.choices(), volume_of(&scan));
        let histogram = volume.and_then(Histogram::of);
        let threshold = match volume.and_then(|volume| volume.region.as_ref()) {
            Some(&Region::AtLeast(level)) => Some(Threshold { level, below: false }),
            Some(&Region::AtMost(level)) => Some(Threshold { level, below: true }),
            None if choices.is_empty() => histogram.as_ref().map(|histogram| histogram.usual),
            _ => None,
        };
        let is_open = !choices.iter().any(|choice| choice.is_chosen);
        let first = Selection {
            threshold,
            checks: choices.iter().map(|c| c.size > 0 && (is_open || c.is_chosen)).collect(),
            is_separate: scan.is_separate
                || (is_open && volume.is_some())
                || matches!(scan.content, Content::Contours(_)),
            shaping: scan.shaping,
        };
        Self { scan, choices, histogram, first }
    }

    /// What its choices are called.
    pub fn noun(&self) -> &'static str {
        match &self.scan.content {
            Content::Volume(volume) if volume.segments().is_empty() => "Labels",
            Content::Volume(_) => "Segments",
            Content::Contours(_) => "Structures",
            _ => "Parts",
        }
    }

    /// What the size of a choice counts.
    pub fn size_noun(&self) -> &'static str {
        match &self.scan.content {
            Content::Volume(_) => "voxels",
            Content::Contours(_) => "contours",
            _ => "triangles",
        }
    }

    /// Whether its choices can make one surface. Structures are drawn one by one, and never do.
    pub fn can_unite(&self) -> bool {
        self.choices.len() > 1 && !matches!(self.scan.content, Content::Contours(_))
    }

    /// The DICOM series in its folder.
    pub fn series(&self) -> &[Series] {
        volume_of(&self.scan).map_or(&[], |volume| &volume.series)
    }

    /// The place among those of the one that was read.
    pub fn series_read(&self) -> usize {
        volume_of(&self.scan).map_or(0, |volume| volume.series_read)
    }

    /// The first selection with only its largest choice, if it has several.
    pub fn largest_of_first(&self) -> Option<Selection> {
        let checked = || (0..self.choices.len()).filter(|&row| self.first.checks[row]);
        let largest = checked().max_by_key(|&row| self.choices[row].size)?;
        let checks = (0..self.choices.len()).map(|row| row == largest).collect();
        (checked().count() > 1).then(|| Selection { checks, ..self.first.clone() })
    }

    pub fn uncheck_empty(&self, selection: &mut Selection) {
        selection.checks.iter_mut().zip(&self.choices).for_each(|(check, c)| *check &= c.size > 0);
    }

    /// The scan of what `selection` chooses.
    pub fn chosen(&self, selection: &Selection) -> Result<Cow<'_, Scan>> {
        let Selection { threshold, checks, is_separate, shaping } = selection;
        let needs_no_choice =
            !matches!(self.scan.content, Content::Volume(_) | Content::Contours(_));
        if needs_no_choice && *selection == self.first {
            return Ok(Cow::Borrowed(&self.scan));
        }
        let checked = Vec::from_iter((0..checks.len()).filter(|&row| checks[row]));
        let mut scan = match threshold {
            _ if selection.is_empty() => return Err(Error::invalid("nothing is checked")),
            None if !checked.is_empty() => self.scan.choosing(&checked)?,
            _ => self.scan.clone(),
        };
        (scan.is_separate, scan.shaping) = (*is_separate, *shaping);
        if let Content::Volume(volume) = &mut scan.content {
            // The user sees which series this is.
            volume.is_a_guess = false;
            match *threshold {
                Some(Threshold { level, below: true }) => volume.select(Region::AtMost(level))?,
                Some(Threshold { level, below: false }) => volume.select(Region::AtLeast(level))?,
                None => {}
            }
        }
        Ok(Cow::Owned(scan))
    }

    /// Whether hiding parts of the surface of `made` is all that it takes to show `wanted`.
    pub fn is_within(&self, wanted: &Selection, made: &Selection) -> bool {
        let is_as_stored =
            matches!(self.scan.content, Content::Mesh(_)) && made.shaping == Shaping::default();
        let rest = |s: &Selection| (s.threshold, s.is_separate, s.shaping);
        rest(wanted) == rest(made)
            && (made.is_separate || is_as_stored || wanted.checks == made.checks)
            && wanted.checks.iter().zip(&made.checks).all(|(wanted, made)| wanted <= made)
    }
}

fn volume_of(scan: &Scan) -> Option<&Volume> {
    if let Content::Volume(volume) = &scan.content { Some(volume) } else { None }
}
