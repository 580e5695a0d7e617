//! Text as it is really saved.
