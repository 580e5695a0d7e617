//! Models to meshes.
