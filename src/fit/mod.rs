//! Scans to models.
