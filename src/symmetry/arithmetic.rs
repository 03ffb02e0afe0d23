//! What a group needs in order to compute with its elements.

pub const MAX_ORDER: usize = 1 << 20;

/// The images of the points.
pub type Permutation = Vec<u32>;
/// Elements are numbered from 0, the identity.
pub type Element = usize;

/// A way to compute with the numbered elements.
pub trait Arithmetic {
    /// The number of elements.
    fn order(&self) -> usize;
    /// The generators, in the order of their permutations.
    fn generators(&self) -> Vec<Element>;
    /// The image of a point.
    fn apply(&self, element: Element, point: usize) -> usize;
    /// `a` after `b`.
    fn multiply(&self, a: Element, b: Element) -> Element;
    fn inverse(&self, element: Element) -> Element;

    /// The elements below this number are known to be semiregular on the points, each with all its
    /// cycles on the columns of one length.
    fn semiregular_count(&self) -> usize {
        1
    }
}
