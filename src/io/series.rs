//! Data series.
