//! Integers, abelian groups, finite fields and seeded randomness.

pub mod abelian;
pub mod field;
pub mod numbers;
pub mod orbits;
pub mod random;
