//! What the user asks for: commands, their keys and menus, the mouse, and the choice of a file.

pub(super) mod command;
pub(super) mod keys;
pub(super) mod navigate;
pub(super) mod question;
pub(super) mod recent;
