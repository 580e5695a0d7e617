//! Scan files.
