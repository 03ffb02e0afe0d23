//! A cell as the engines see it.

use std::ops::Range;

/// A cell's number of columns, and its finite choices as numbered within the row.
#[derive(Clone, Debug)]
pub struct RowCell {
    pub width: usize,
    pub choices: Range<usize>,
}
