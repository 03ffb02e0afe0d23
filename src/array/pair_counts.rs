//! Counts every pair of symbols in every pair of columns, a block of rows at a time.

use super::Symbol;
use itertools::Itertools;

const WORDS: usize = 32;
const BLOCK_ROWS: usize = 64 * WORDS;
/// Up to here, n² bitmap intersections for 64 rows beat 64 increments.
const MAX_BITMAP_SYMBOLS: usize = 6;

pub struct PairCounts {
    k: usize,
    n: usize,
    /// n² counters for each pair of columns, the pairs in lexicographic order.
    counts: Vec<u32>,
    pending: Vec<Symbol>,
}

impl PairCounts {
    pub fn new(k: usize, n: usize) -> PairCounts {
        PairCounts { k, n, counts: vec![0; k * (k - 1) / 2 * n * n], pending: Vec::new() }
    }

    pub fn add(&mut self, row: &[Symbol]) {
        self.pending.extend_from_slice(row);
        if self.pending.len() == BLOCK_ROWS * self.k {
            self.count_pending();
        }
    }

    /// Each pair of columns with its table, in which (x, y) is at x·n + y.
    pub fn finish(&mut self) -> impl Iterator<Item = ((usize, usize), &[u32])> {
        self.count_pending();
        column_pairs(self.k).zip(self.counts.chunks_exact(self.n * self.n))
    }

    fn count_pending(&mut self) {
        let (k, n) = (self.k, self.n);
        let tables = column_pairs(k).zip(self.counts.chunks_exact_mut(n * n));
        if n <= MAX_BITMAP_SYMBOLS {
            let mut holds = vec![[0u64; WORDS]; k * n];
            for (index, row) in self.pending.chunks_exact(k).enumerate() {
                for (column, &symbol) in row.iter().enumerate() {
                    holds[column * n + usize::from(symbol)][index / 64] |= 1 << (index % 64);
                }
            }
            for ((left, right), table) in tables {
                for (x, counts) in holds[left * n..][..n].iter().zip(table.chunks_exact_mut(n)) {
                    for (y, count) in holds[right * n..][..n].iter().zip(counts) {
                        *count += x.iter().zip(y).map(|(x, y)| (x & y).count_ones()).sum::<u32>();
                    }
                }
            }
        } else {
            let columns: Vec<Vec<Symbol>> =
                (0..k).map(|c| self.pending.iter().skip(c).step_by(k).copied().collect()).collect();
            for ((left, right), table) in tables {
                for (&x, &y) in columns[left].iter().zip_eq(&columns[right]) {
                    table[usize::from(x) * n + usize::from(y)] += 1;
                }
            }
        }
        self.pending.clear();
    }
}

fn column_pairs(k: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..k).flat_map(move |left| (left + 1..k).map(move |right| (left, right)))
}
