//! An open scan, with the surface that is drawn of it.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::selection::{Selection, Source};
use crate::io::scan::ReadOptions;
use crate::message::{Setting, message};
use crate::scan::{Scan, Series, Surface};
use crate::viewer::launch::{Flags, Input, Reader};
use crate::{Error, Result, io};

pub(crate) struct ScanFile {
    pub source: Arc<Source>,
    /// What `surface` was made for.
    pub selection: Selection,
    pub surface: Surface,
    /// For each part of `surface`, its place among the source's choices.
    rows: Vec<Option<usize>>,
    /// The file or folder that it was read from.
    pub path: Arc<Path>,
}

impl ScanFile {
    pub fn read(reader: &Reader, path: &Path, flags: Flags) -> Result<Arc<Self>> {
        match reader(path, flags)? {
            Input::Scan(scan) => Self::new(scan, path),
            Input::Design(_) => Err(Error::invalid("this is a model, not a scan").in_file(path)),
        }
    }

    pub fn new(scan: Scan, path: &Path) -> Result<Arc<Self>> {
        let source = Arc::new(Source::new(scan));
        let of = |selection| Self::of(source.clone(), selection, path.into());
        // One choice that has no surface must not keep the user from all the others.
        let file = of(source.first.clone()).or_else(|error| {
            let largest = source.largest_of_first().and_then(|selection| of(selection).ok());
            let mut file = largest.ok_or_else(|| error.clone())?;
            file.surface
                .messages
                .push(message!["only the largest is shown, because of ", error.message()]);
            Ok(file)
        });
        file.map(Arc::new)
    }

    /// The same scan, with the surface of another selection.
    pub fn with(&self, selection: Selection) -> Result<Arc<Self>> {
        Self::of(self.source.clone(), selection, self.path.clone()).map(Arc::new)
    }

    /// This scan with the series of `old` and with `selection`, as far as it offers the same.
    pub fn chosen_as(mut self: Arc<Self>, old: &Self, selection: Selection) -> Arc<Self> {
        let place = old.source.series_read();
        if place != self.source.series_read()
            && self.source.series().len() == old.source.series().len()
        {
            self = self.with_series(place).unwrap_or(self);
        }
        let names =
            |file: &Self| Vec::from_iter(file.source.choices.iter().map(|c| c.name.clone()));
        let is_needed = names(&self) == names(old) && selection != self.selection;
        is_needed.then(|| self.with(selection).ok()).flatten().unwrap_or(self)
    }

    /// Reads another of [`Source::series`].
    pub fn with_series(&self, place: usize) -> Result<Arc<Self>> {
        let all = self.source.series();
        // Any one of these may be shared with another series.
        let mut keys = all.get(place).into_iter().flat_map(|series| {
            [series.name.clone(), series.uid.clone()]
                .into_iter()
                .chain(series.number.map(|n| n.to_string()))
        });
        let key = keys.find(|key| Series::choose(all, key).ok() == Some(place));
        let series = key.ok_or_else(|| Error::invalid("nothing tells this series from another"))?;
        let (series, frame) = (Some(series), self.source.scan.frame());
        Self::new(
            io::scan::read(&self.path, &ReadOptions { series, frame, ..Default::default() })?,
            &self.path,
        )
    }

    fn of(source: Arc<Source>, selection: Selection, path: Arc<Path>) -> Result<Self> {
        let surface = source.chosen(&selection).and_then(|scan| scan.preview());
        let surface = surface.map_err(|error| error.in_file(&path))?;
        // Names may repeat, so each part takes the first checked choice that is left of its name.
        let mut left = FxHashMap::<&str, Vec<usize>>::default();
        for (row, choice) in source.choices.iter().enumerate().rev() {
            if selection.checks[row] && selection.threshold.is_none() {
                left.entry(&choice.name).or_default().push(row);
            }
        }
        let parts = surface.appearance.parts.iter();
        let rows = parts.map(|part| left.get_mut(part.name.as_str())?.pop()).collect();
        Ok(Self { source, selection, surface, rows, path })
    }

    /// The place among the source's choices of a part of the surface.
    pub fn row_of(&self, part: usize) -> Option<usize> {
        *self.rows.get(part)?
    }

    /// For each part of the surface, whether `selection` leaves it out.
    pub fn hidden_parts(&self, selection: &Selection) -> Vec<bool> {
        let is_unchecked = |row: usize| selection.checks.get(row) == Some(&false);
        self.rows.iter().map(|row| row.is_some_and(is_unchecked)).collect()
    }

    /// Whether it can show `selection`, with some parts hidden.
    pub fn serves(&self, selection: &Selection) -> bool {
        selection.is_empty() || self.source.is_within(selection, &self.selection)
    }

    /// What was assumed or left out, but for choices that the window offers.
    pub fn notes(&self) -> Option<String> {
        let all = self.source.scan.notes.iter().chain(self.surface.messages.iter());
        let kept = all.filter(|note| !note.mentions(Setting::SERIES));
        kept.map(|note| note.with_flags()).reduce(|all, note| format!("{all}; {note}"))
    }
}
