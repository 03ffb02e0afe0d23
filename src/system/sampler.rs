//! Counts and draws the rows that have the right number of ∞'s.

use super::cell::RowCell;
use crate::algebra::random::Random;

pub struct Sampler {
    cells: Vec<RowCell>,
    infinities: Option<usize>,
    /// `chances[c][i]`: how likely uniform choices from cell c on are to hold i ∞'s.
    chances: Vec<Vec<f64>>,
    /// log2 of the number of rows.
    pub bits: f64,
    /// log2 of the number of ways to place the ∞'s.
    pub pattern_bits: f64,
}

fn chances(
    cells: &[RowCell],
    infinities: usize,
    finite: impl Fn(&RowCell) -> usize,
) -> (Vec<Vec<f64>>, f64) {
    let mut table = vec![vec![0.0; infinities + 1]; cells.len() + 1];
    table[cells.len()][0] = 1.0;
    let mut bits = 0.0;
    for (index, cell) in cells.iter().enumerate().rev() {
        let finite = finite(cell) as f64;
        bits += (finite + 1.0).log2();
        for wanted in 0..=infinities {
            let as_infinity =
                wanted.checked_sub(cell.width).map_or(0.0, |rest| table[index + 1][rest]);
            table[index][wanted] =
                (as_infinity + finite * table[index + 1][wanted]) / (finite + 1.0);
        }
    }
    bits += table[0][infinities].log2();
    (table, bits)
}

impl Sampler {
    pub fn new(cells: &[RowCell], infinities: Option<usize>) -> Sampler {
        let (chances, bits, pattern_bits) = match infinities {
            Some(count) => {
                let (table, bits) = chances(cells, count, |cell| cell.choices.len());
                (table, bits, chances(cells, count, |cell| cell.choices.len().min(1)).1)
            }
            None => (
                Vec::new(),
                cells.iter().map(|cell| (cell.choices.len() as f64 + 1.0).log2()).sum(),
                0.0,
            ),
        };
        Sampler { cells: cells.to_vec(), infinities, chances, bits, pattern_bits }
    }

    /// Draws a row uniformly, telling `visit` each cell and whether it is finite.
    #[inline]
    pub fn draw_pattern(
        &self,
        random: &mut Random,
        mut visit: impl FnMut(usize, bool, &mut Random),
    ) {
        let mut wanted = self.infinities;
        for (index, cell) in self.cells.iter().enumerate() {
            let finite = cell.choices.len() as f64;
            let (if_finite, if_infinite) = match wanted {
                None => (finite, 1.0),
                Some(wanted) => {
                    let rest = &self.chances[index + 1];
                    (
                        finite * rest[wanted],
                        wanted.checked_sub(cell.width).map_or(0.0, |left| rest[left]),
                    )
                }
            };
            let is_finite =
                if_infinite == 0.0 || random.fraction() * (if_finite + if_infinite) < if_finite;
            if !is_finite {
                wanted = wanted.map(|wanted| wanted - cell.width);
            }
            visit(index, is_finite, random);
        }
    }

    /// Draws a row uniformly, as its finite choices.
    pub fn draw(&self, random: &mut Random, choices: &mut Vec<usize>) {
        choices.clear();
        self.draw_pattern(random, |index, is_finite, random| {
            let range = &self.cells[index].choices;
            choices.extend(is_finite.then(|| range.start + random.below(range.len())));
        });
    }
}
