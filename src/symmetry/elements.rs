//! Arithmetic with the elements of a group.

use super::group::Group;
use std::cell::{Cell, RefCell};

/// A coset's representative followed by a translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Element {
    pub coset: usize,
    pub translation: usize,
}

pub const IDENTITY: Element = Element { coset: 0, translation: 0 };

pub struct Elements<'a> {
    pub group: &'a Group,
    permutations: Vec<Vec<u32>>,
    /// The coset of a after b is at a·cosets + b.
    products: Vec<u16>,
    inverses: Vec<usize>,
    /// Scratch for `closure`, all false between calls.
    marks: RefCell<Vec<bool>>,
    /// What the closures and cells have cost, in the engines' units.
    pub work: Cell<usize>,
}

impl<'a> Elements<'a> {
    pub fn new(group: &'a Group) -> Elements<'a> {
        let (count, layout) = (group.cosets.len(), &group.layout);
        let mut products: Vec<u16> = (0..count as u16).collect();
        let mut permutations: Vec<Vec<u32>> = vec![(0..layout.point_count() as u32).collect()];
        // Cosets are numbered in the order in which the steps first reach them.
        for (from, steps) in group.steps.iter().enumerate() {
            for (generator, &to) in steps.iter().enumerate() {
                if to == permutations.len() {
                    for right in 0..count {
                        products.push(
                            group.steps[usize::from(products[from * count + right])][generator]
                                as u16,
                        );
                    }
                    let image = |point: u32| group.permutations[generator][point as usize] as usize;
                    let back =
                        layout.translations.negate(layout.place(image(permutations[from][0])).1);
                    permutations.push(
                        permutations[from]
                            .iter()
                            .map(|&p| layout.translate(back, image(p)) as u32)
                            .collect(),
                    );
                }
            }
        }
        let inverses =
            products.chunks(count).filter_map(|row| row.iter().position(|&c| c == 0)).collect();
        Elements {
            group,
            permutations,
            products,
            inverses,
            marks: RefCell::default(),
            work: Cell::new(0),
        }
    }

    #[inline]
    pub fn apply(&self, element: Element, point: usize) -> usize {
        self.group
            .layout
            .translate(element.translation, self.permutations[element.coset][point] as usize)
    }

    /// `a` after `b`. Representatives send point 0 to an origin, so its image tells the translation.
    pub fn multiply(&self, a: Element, b: Element) -> Element {
        Element {
            coset: self.products[a.coset * self.permutations.len() + b.coset].into(),
            translation: self.group.layout.place(self.apply(a, self.apply(b, 0))).1,
        }
    }

    pub fn inverse(&self, element: Element) -> Element {
        let almost = Element { coset: self.inverses[element.coset], translation: 0 };
        let rest = self.multiply(almost, element).translation;
        Element { translation: self.group.layout.translations.negate(rest), ..almost }
    }

    pub fn conjugate(&self, element: Element, by: Element) -> Element {
        self.multiply(self.multiply(by, element), self.inverse(by))
    }

    pub fn generators(&self) -> Vec<Element> {
        let basis = self.group.layout.translations.basis().into_iter();
        let multipliers =
            self.group.steps[0].iter().map(|&coset| Element { coset, translation: 0 });
        basis.map(|translation| Element { coset: 0, translation }).chain(multipliers).collect()
    }

    pub fn all(&self) -> impl Iterator<Item = Element> + use<> {
        let size = self.group.layout.translations.size();
        (0..self.group.order())
            .map(move |index| Element { coset: index / size, translation: index % size })
    }

    pub fn index(&self, element: Element) -> usize {
        element.coset * self.group.layout.translations.size() + element.translation
    }

    /// The subgroup that `generators` generate, or `None` once it holds a `forbidden` element.
    pub fn closure(
        &self,
        generators: &[Element],
        mut forbidden: impl FnMut(Element) -> bool,
    ) -> Option<Vec<Element>> {
        let mut marks = self.marks.borrow_mut();
        marks.resize(self.group.order(), false);
        marks[self.index(IDENTITY)] = true;
        let (mut members, mut next, mut allowed) = (vec![IDENTITY], 0, true);
        while next < members.len() && allowed {
            for &generator in generators {
                let product = self.multiply(generator, members[next]);
                if !std::mem::replace(&mut marks[self.index(product)], true) {
                    allowed &= !forbidden(product);
                    members.push(product);
                }
            }
            next += 1;
        }
        members.iter().for_each(|&member| marks[self.index(member)] = false);
        self.work.set(self.work.get() + 8 * members.len() * generators.len() + 40);
        allowed.then_some(members)
    }
}
