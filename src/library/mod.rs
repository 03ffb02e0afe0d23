//! What the library offers beyond the types that the rest of the crate works with.

pub mod bound;
pub mod catalog;
pub mod monitor;
