//! Arrays as files: other people's in, their tools' out.

pub mod read;
#[cfg(test)]
mod tests;
pub mod write;
