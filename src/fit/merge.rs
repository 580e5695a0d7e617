//! Makes one model of fits that were made one by one.

use std::path::Path;
use std::sync::Arc;

use super::report::{Fit, joined_report};
use crate::design::Design;
use crate::message::{Setting, message};
use crate::scan::Scan;
use crate::surface::colour::for_number;
use crate::surface::{Outline, Paint, Part, Patch, Turn};
use crate::{Error, Frame, Result};

/// What the scans together say of their coordinates. Up is the first one's that says.
pub(super) fn common_frame(scans: &[&Scan]) -> Result<Frame> {
    scans.iter().try_fold(Frame::default(), |known, scan| {
        let (own, both) = (scan.frame(), known.or(scan.frame()));
        if (Frame { up: both.up, ..own.or(known) }) == both {
            return Ok(both);
        }
        let cause = format!(
            "it is in \"{own}\", but the scans before it are in \"{known}\", so they would not \
             line up; if they do, state what they are in, as with "
        );
        Err(Error::invalid(message![cause, Setting::UNITS]).in_file(&scan.path))
    })
}

/// Each fit comes with the index of its scan. `diagonal` is that of them all.
pub(super) fn merge(
    mut fits: Vec<(usize, Fit)>,
    scans: &[&Scan],
    frame: Frame,
    diagonal: f64,
) -> Result<Fit> {
    if fits.len() == 1 {
        let (_, mut fit) = fits.remove(0);
        fit.design.frame = frame;
        return Ok(fit);
    }
    if scans.len() > 1 {
        name_after_files(&mut fits, scans);
    }
    // A design's plain patches come before those of its cages.
    fits.sort_by_key(|(_, fit)| fit.design.patches.is_empty());
    let fits = Vec::from_iter(fits.into_iter().map(|(_, fit)| fit));
    let (report, mut design) =
        (joined_report(&fits, diagonal), Design { frame, ..Design::default() });
    let mut paint = Paint::default();
    for Fit { design: more, model, .. } in fits {
        let (first, first_point) = (paint.patch_count(), design.points.len() as u32);
        for patch in 0..model.patches().len() {
            match model.paint() {
                Some(own) => paint.push_from(own, patch, Turn::None),
                None => paint.push(Outline::Quad, &[]),
            }
        }
        for patch in &more.patches {
            let indices = Vec::from_iter(patch.indices().iter().map(|index| index + first_point));
            design.patches.push(Patch::new(patch.shape(), &indices)?);
        }
        let moved = |part: Part| Part {
            patches: first + part.patches.start..first + part.patches.end,
            ..part
        };
        design.parts.extend(more.parts.into_iter().map(moved));
        design.blend_triangles |= more.blend_triangles;
        design.points.extend(more.points);
        design.cages.extend(more.cages);
    }
    design.paint = (paint.sample_count() > 0).then(|| Arc::new(paint));
    Ok(Fit { model: design.build()?, design, report })
}

/// Each scan becomes a part with its file's name. One with several parts keeps them, with that name
/// before theirs. Files that say nothing of colour, or all say the same, get colours that differ.
fn name_after_files(fits: &mut [(usize, Fit)], scans: &[&Scan]) {
    let stems = Vec::from_iter(scans.iter().map(|scan| stem(&scan.path)));
    let mut taken = Vec::new();
    for of_scan in fits.chunk_by_mut(|a, b| a.0 == b.0) {
        let (source, number) = (of_scan[0].0, of_scan[0].0 + 1);
        let is_shared = stems.iter().filter(|stem| **stem == stems[source]).count() > 1;
        let name =
            if is_shared { format!("{} {number}", stems[source]) } else { stems[source].clone() };
        for (_, fit) in of_scan.iter_mut() {
            let own = std::mem::take(&mut fit.report.messages);
            fit.report.messages.extend(own.of(&name));
        }
        match of_scan {
            [(_, Fit { design, model, .. })] if design.parts.len() < 2 => {
                let own = design.parts.first().and_then(|part| part.colour);
                let made_up = model.paint().is_none().then(|| for_number(number as i64));
                let colour =
                    own.filter(|colour| !taken.contains(colour) || made_up.is_none()).or(made_up);
                taken.extend(colour);
                design.parts = vec![Part { name, colour, patches: 0..model.patches().len() }];
            }
            _ => {
                let parts = of_scan.iter_mut().flat_map(|(_, fit)| &mut fit.design.parts);
                parts.for_each(|part| part.name = format!("{name}: {}", part.name));
            }
        }
    }
}

/// A file's name without its extension, or its two as in `.nii.gz` and `.seg.nrrd`.
fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let name = name.rsplit_once('.').filter(|_| !path.is_dir()).map_or(name, |(stem, _)| stem);
    name.strip_suffix(".seg").unwrap_or(name).to_owned()
}
