//! The JSON form of a design. With only `points` and `patches`, it is the plain patch list.

mod attributes;
mod blame;
mod records;
mod relations;
mod stand_ins;
mod values;
mod write;

use serde::Deserialize;

use super::check_version;
use crate::design::Design;
use crate::{Error, Result};
use records::FileRecord;
pub(super) use write::{Bulk, write, write_with};

/// The fields that say what a file is, which every version must keep.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<f64>,
}

impl Header {
    fn check(&self) -> Result<()> {
        if self.format.as_deref() != Some("trigsurf") {
            return Err(Error::invalid("not a model: it lacks \"format\": \"trigsurf\""));
        }
        check_version(self.version.ok_or_else(|| Error::invalid("it lacks \"version\": 1"))?)
    }
}

/// The design, and a line for each field that was ignored.
pub(super) fn read(text: &str) -> Result<(Design, Vec<String>)> {
    let mut file: FileRecord = serde_json::from_str(text).map_err(|error| {
        // A newer or foreign file need not fit the records, and that is then not the cause.
        let header = serde_json::from_str::<Header>(text).ok();
        header
            .and_then(|header| header.check().err())
            .unwrap_or_else(|| blame::explain(text, &error))
    })?;
    Header { format: file.format.take(), version: file.version }.check()?;
    let (mut ignored, blended) = (file.unknown_fields(), file.blended.take());
    let mut design = file.into_design()?;
    ignored.extend(attributes::drop_outdated(&mut design));
    if let Some(blended) = blended {
        ignored.extend(blended.restore(&mut design)?);
    }
    Ok((design, ignored))
}
