//! What the window does with a model besides drawing it: fitting, measuring and exporting.

pub(super) mod export;
pub(super) mod facts;
pub(super) mod fitting;
pub(super) mod measure;
pub(super) mod shown;
