//! One file for each theorem. `docs/families.md` has the statements and proofs.

pub mod bilinear;
pub mod conic;
pub mod cosets;
pub mod cyclotomic;
pub mod hadamard;
pub mod kronecker;
pub mod linear;
pub mod near_resolvable;
pub mod planes;
pub mod squares;
pub mod stack;
pub mod trivial;
pub mod tuples;
pub mod twin_prime;
