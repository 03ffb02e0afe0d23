//! An orbit system modulo the powers of one prime p.
//!
//! If p^a divides the order of a pair's stabiliser, the rows through that pair fall into orbits
//! under it, and modulo p^a only the rows that some p-element fixes count. So few cells matter,
//! and their choices can be enumerated.

use super::quotient::spend;
use super::row::RowModel;
use crate::symmetry::Target;
use crate::symmetry::group::Group;
use itertools::{Itertools, iproduct};

/// One residue for each equation that takes part.
pub type Residues = Vec<u64>;

pub struct Congruence {
    pub prime: usize,
    moduli: Vec<u64>,
    /// For each equation, its place among the moduli.
    places: Vec<Option<usize>>,
    totals: Residues,
}

impl Congruence {
    pub fn new(group: &Group, totals: &[usize], prime: usize) -> Option<Congruence> {
        let mut congruence =
            Congruence { prime, moduli: Vec::new(), places: Vec::new(), totals: Vec::new() };
        for (orbit, total) in group.pairs.orbits.iter().zip(totals) {
            let stabiliser = group.order() * if orbit.is_diagonal { 1 } else { 2 } / orbit.size;
            let modulus = num_integer::gcd(stabiliser, prime.pow(stabiliser.ilog(prime)));
            congruence.places.push((modulus > 1).then_some(congruence.moduli.len()));
            if modulus > 1 {
                congruence.moduli.push(modulus as u64);
                congruence.totals.push((total % modulus) as u64);
            }
        }
        (!congruence.moduli.is_empty()).then_some(congruence)
    }

    fn add(&self, row: &RowModel, a: usize, b: usize, sums: &mut Residues) {
        for term in row.terms(a, b) {
            if let Some(place) = self.places[term.equation as usize] {
                sums[place] = (sums[place] + u64::from(term.coefficient)) % self.moduli[place];
            }
        }
    }

    /// Every vector that the row's orbit can add, or `None` if the work runs out.
    pub fn contributions(
        &self,
        row: &RowModel,
        target: &Target,
        work: &mut i64,
    ) -> Option<Vec<Residues>> {
        spend(work, row.points.len().pow(2))?;
        let counts = |a: usize, b: usize| {
            row.terms(a, b).iter().any(|term| {
                self.places[term.equation as usize]
                    .is_some_and(|place| u64::from(term.coefficient) % self.moduli[place] != 0)
            })
        };
        let interacts = |cell: &super::row::RowCell| {
            iproduct!(cell.choices.clone(), 0..row.points.len())
                .any(|(a, b)| a != b && counts(a, b))
        };
        let (linked, lone): (Vec<_>, Vec<_>) = row.cells.iter().partition(|cell| interacts(cell));
        // A state is the number of ∞'s, the residues, and the choices that later cells must know.
        let mut states: Vec<(usize, Residues, Vec<usize>)> =
            vec![(0, vec![0; self.moduli.len()], Vec::new())];
        for (index, cell) in linked.iter().chain(&lone).enumerate() {
            spend(
                work,
                states.len()
                    * (1 + cell.choices.len())
                    * (50 + self.moduli.len() + 3 * linked.len()),
            )?;
            let options = cell.choices.clone().map(Some).chain([None]);
            let next = iproduct!(&states, options).map(|((infinities, sums, taken), choice)| {
                let (mut sums, mut taken) = (sums.clone(), taken.clone());
                if let Some(choice) = choice {
                    taken.push(choice);
                    taken.iter().for_each(|&other| self.add(row, choice, other, &mut sums));
                }
                if index + 1 >= linked.len() {
                    taken.clear();
                }
                (
                    if choice.is_none() && target.infinities.is_some() {
                        infinities + cell.width
                    } else {
                        *infinities
                    },
                    sums,
                    taken,
                )
            });
            states = next
                .filter(|state| state.0 <= target.infinities.unwrap_or(0))
                .sorted_unstable()
                .dedup()
                .collect();
        }
        Some(
            states
                .into_iter()
                .filter(|state| state.0 == target.infinities.unwrap_or(0))
                .map(|state| state.1)
                .collect(),
        )
    }

    /// Whether one vector from each set adds up to the totals; `None` if the work runs out.
    pub fn is_solvable(&self, mut sets: Vec<&Vec<Residues>>, work: &mut i64) -> Option<bool> {
        sets.sort_by_key(|set| set.len());
        let largest = sets.pop()?;
        let mut remainders = vec![self.totals.clone()];
        for set in sets {
            spend(work, remainders.len() * set.len() * (40 + 2 * self.moduli.len()))?;
            let less = |(rest, part): (&Residues, &Residues)| {
                itertools::izip!(rest, part, &self.moduli)
                    .map(|(r, p, modulus)| (r + modulus - p) % modulus)
                    .collect()
            };
            remainders = iproduct!(&remainders, set).map(less).sorted_unstable().dedup().collect();
        }
        Some(remainders.iter().any(|rest| largest.binary_search(rest).is_ok()))
    }
}
