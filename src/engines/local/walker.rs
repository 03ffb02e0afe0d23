//! Tabu search over some rows of a landscape.
//!
//! Items fall into classes, and a move exchanges a taken item for a free one of its class. Each
//! item's *field* is what it would add beside the taken items, so a move costs a few vector
//! instructions to evaluate.

use super::landscape::{Landscape, Stage, Table};
use super::lanes::{self, Block, LANES, Portable, Squares};
use crate::algebra::random::Random;
use crate::system::Solution;

/// `members[start..split]` are taken and `members[split..end]` are free.
#[derive(Clone, Copy)]
struct Class {
    part: usize,
    start: usize,
    split: usize,
    end: usize,
}

/// One starting row. Its items are numbered from `offset`.
struct Part<'a> {
    row: usize,
    table: &'a Table,
    offset: usize,
    /// The cells that can be finite, narrowest first.
    cells: Vec<usize>,
}

/// One walk from a random start. It is repeatable from these values.
#[derive(Clone, Copy)]
pub struct Episode {
    pub seed: u64,
    pub steps: usize,
    /// Neighbours that cost at most this are hashed.
    pub threshold: u32,
    /// The walk ends at a neighbour with this hash.
    pub goal: Option<u64>,
}

pub struct Walker<'a> {
    landscape: &'a Landscape,
    parts: Vec<Part<'a>>,
    /// What these rows should add up to.
    pub totals: Vec<Block>,
    /// Sums minus totals.
    pub residual: Vec<Block>,
    /// The hashes of the last episode's cheap neighbours, as many as the capacity allows.
    pub hashes: Vec<u64>,
    /// Work done since it was last taken.
    pub work: u64,
    classes: Vec<Class>,
    members: Vec<u32>,
    fields: Vec<Block>,
    frozen_until: Vec<u32>,
    is_finite: Vec<bool>,
    base: Vec<Block>,
    weights: Vec<[u64; LANES]>,
}

pub static TENURE: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(|| {
    std::env::var("TUNE")
        .unwrap_or("1,0.25,1,0.25,2000,4".into())
        .split(',')
        .map(|x| x.parse().unwrap())
        .collect()
});

impl<'a> Walker<'a> {
    pub fn new(landscape: &'a Landscape, rows: impl IntoIterator<Item = usize>) -> Walker<'a> {
        let mut items = 0;
        let part = |row: usize| {
            let (model, table) = (&landscape.rows[row], &*landscape.tables[row]);
            let mut cells: Vec<usize> =
                (0..model.cells.len()).filter(|&c| !model.cells[c].choices.is_empty()).collect();
            cells.sort_by_key(|&cell| model.cells[cell].width);
            items += table.items;
            Part { row, table, offset: items - table.items, cells }
        };
        let parts = rows.into_iter().map(part).collect();
        Walker {
            landscape,
            parts,
            totals: landscape.totals.clone(),
            residual: landscape.totals.clone(),
            hashes: Vec::new(),
            work: 0,
            classes: Vec::with_capacity(items),
            members: Vec::with_capacity(items),
            fields: vec![Block::default(); items * landscape.width],
            frozen_until: vec![0; items],
            is_finite: vec![
                false;
                landscape.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
            ],
            base: landscape.totals.clone(),
            weights: lanes::hash_weights(landscape.width),
        }
    }

    /// Confines the symbol stage to the finite cells of each row.
    pub fn set_pattern(&mut self, pattern: &Solution) {
        self.parts.iter_mut().for_each(|part| part.cells.clone_from(&pattern[part.row]));
    }

    /// log2 of the number of states of one row.
    pub fn row_bits(&self) -> impl Iterator<Item = f64> {
        self.parts.iter().map(|part| {
            let model = &self.landscape.rows[part.row];
            match self.landscape.stage {
                Stage::Pattern => model.sampler.pattern_bits,
                Stage::Symbols => part
                    .cells
                    .iter()
                    .map(|&cell| (model.cells[cell].choices.len() as f64).log2())
                    .sum(),
                Stage::Whole => model.sampler.bits,
            }
        })
    }

    /// Writes the taken items of its rows into `solution`.
    pub fn read(&self, solution: &mut Solution) {
        self.parts.iter().for_each(|part| solution[part.row].clear());
        for class in &self.classes {
            let part = &self.parts[class.part];
            let taken = self.members[class.start..class.split]
                .iter()
                .map(|&item| item as usize - part.offset);
            let finite = self.landscape.rows[part.row].points.len();
            solution[part.row].extend(
                taken.filter(|&item| self.landscape.stage != Stage::Whole || item < finite),
            );
        }
    }

    fn draw_classes(&mut self, random: &mut Random) {
        self.classes.clear();
        self.members.clear();
        for (index, part) in self.parts.iter().enumerate() {
            let model = &self.landscape.rows[part.row];
            let global = |item: usize| (part.offset + item) as u32;
            if self.landscape.stage == Stage::Pattern {
                model.sampler.draw_pattern(random, |cell, finite, _| self.is_finite[cell] = finite);
                // Exchanging cells of one width keeps the number of ∞'s.
                for cells in
                    part.cells.chunk_by(|&a, &b| model.cells[a].width == model.cells[b].width)
                {
                    let start = self.members.len();
                    self.members.extend(
                        cells
                            .iter()
                            .filter(|&&cell| self.is_finite[cell])
                            .map(|&cell| global(cell)),
                    );
                    let split = self.members.len();
                    self.members.extend(
                        cells
                            .iter()
                            .filter(|&&cell| !self.is_finite[cell])
                            .map(|&cell| global(cell)),
                    );
                    self.classes.push(Class { part: index, start, split, end: self.members.len() });
                }
                continue;
            }
            for &cell in &part.cells {
                let start = self.members.len();
                let infinity =
                    (self.landscape.stage == Stage::Whole).then_some(model.points.len() + cell);
                self.members.extend(model.cells[cell].choices.clone().chain(infinity).map(global));
                let end = self.members.len();
                self.members.swap(start, start + random.below(end - start));
                self.classes.push(Class { part: index, start, split: start + 1, end });
            }
        }
    }

    /// Walks, and says whether it reached the goal. It then stands there.
    pub fn run(&mut self, episode: Episode) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = lanes::Avx2::detect() {
            #[target_feature(enable = "avx2")]
            fn run_avx2(walker: &mut Walker, avx2: lanes::Avx2, episode: Episode) -> bool {
                walker.run_with(avx2, episode)
            }
            // SAFETY: AVX2 was just detected.
            return unsafe { run_avx2(self, avx2, episode) };
        }
        self.run_with(Portable, episode)
    }

    /// Picks a copy of the loop in which the usual widths are constants.
    #[inline(always)]
    fn run_with(&mut self, squares: impl Squares, episode: Episode) -> bool {
        match (self.landscape.width, self.landscape.stage == Stage::Pattern) {
            (1, true) => self.walk::<1, true>(squares, episode),
            (2, true) => self.walk::<2, true>(squares, episode),
            (_, true) => self.walk::<0, true>(squares, episode),
            (1, false) => self.walk::<1, false>(squares, episode),
            (2, false) => self.walk::<2, false>(squares, episode),
            (3, false) => self.walk::<3, false>(squares, episode),
            (_, false) => self.walk::<0, false>(squares, episode),
        }
    }

    #[inline(always)]
    fn start(&mut self, width: usize, random: &mut Random) {
        self.draw_classes(random);
        self.hashes.clear();
        self.frozen_until.fill(0);
        self.residual
            .iter_mut()
            .zip(&self.totals)
            .for_each(|(sum, total)| *sum = Block::default().minus(*total));
        for part in &self.parts {
            self.fields[part.offset * width..][..part.table.singles.len()]
                .copy_from_slice(&part.table.singles);
        }
        for class in &self.classes {
            let part = &self.parts[class.part];
            let span = part.table.items * width;
            for item in self.members[class.start..class.split].iter().map(|&item| item as usize) {
                self.residual
                    .iter_mut()
                    .zip(&self.fields[item * width..])
                    .for_each(|(sum, field)| *sum = sum.plus(*field));
                let pairs = &part.table.pairs[(item - part.offset) * span..][..span];
                self.fields[part.offset * width..]
                    .iter_mut()
                    .zip(pairs)
                    .for_each(|(field, pair)| *field = field.plus(*pair));
                self.work += 8 + span as u64 / 4;
            }
        }
    }

    /// `WIDTH` is 0 for a width known only at run time. `INTERACTING` says that the items of a
    /// class lie in different cells.
    #[inline(always)]
    fn walk<const WIDTH: usize, const INTERACTING: bool>(
        &mut self,
        squares: impl Squares,
        episode: Episode,
    ) -> bool {
        let width = if WIDTH == 0 { self.landscape.width } else { WIDTH };
        let mut random = Random::new(episode.seed);
        self.start(width, &mut random);
        if episode.goal == Some(0) && self.residual.iter().all(|block| *block == Block::default()) {
            return true;
        }
        let movable = || {
            self.classes.iter().filter(|class| class.start < class.split && class.split < class.end)
        };
        let moves: usize =
            movable().map(|class| (class.split - class.start) * (class.end - class.split)).sum();
        let exchanges: usize =
            movable().map(|class| (class.split - class.start).min(class.end - class.split)).sum();
        let t = if INTERACTING { &TENURE[..2] } else { &TENURE[2..4] };
        let (tenure_low, tenure_range) = (t[0] as u32, 2 + (exchanges as f64 * t[1]) as usize);
        let step_work = (10
            + (moves + exchanges) * (1 + width) / 3
            + self.fields.len() / self.parts.len() / 4) as u64;
        for step in 1..=if moves == 0 { 0 } else { episode.steps as u32 } {
            self.work += step_work;
            let (chosen, reached) =
                self.best_move::<WIDTH, INTERACTING>(squares, step, &episode, &mut random);
            let Some((class, out, into)) = chosen else { continue };
            self.exchange(width, class, out, into);
            if reached {
                return true;
            }
            for position in [out, into] {
                self.frozen_until[self.members[position] as usize] =
                    step + tenure_low + 1 + random.below(tenure_range) as u32;
            }
        }
        false
    }

    /// The cheapest move that is not tabu, as a class and two positions, or the move to the goal.
    #[inline(always)]
    fn best_move<const WIDTH: usize, const INTERACTING: bool>(
        &mut self,
        squares: impl Squares,
        step: u32,
        episode: &Episode,
        random: &mut Random,
    ) -> (Option<(Class, usize, usize)>, bool) {
        let width = if WIDTH == 0 { self.landscape.width } else { WIDTH };
        let (fields, members, frozen_until) =
            (&self.fields[..], &self.members[..], &self.frozen_until[..]);
        let residual = &self.residual[..width];
        let mut on_stack = [Block::default(); WIDTH];
        let base = if WIDTH == 0 { &mut self.base[..width] } else { &mut on_stack[..] };
        let (mut best, mut chosen) = (u64::MAX, None);
        let mut noise = random.bits() as u32;
        for class in &self.classes {
            let Part { table, offset, .. } = self.parts[class.part];
            for out in class.start..class.split {
                let a = members[out] as usize;
                let field = &fields[a * width..][..width];
                (0..width).for_each(|i| base[i] = residual[i].minus(field[i]));
                let a_frozen = frozen_until[a] > step;
                for (into, &b) in (class.split..).zip(&members[class.split..class.end]) {
                    let b = b as usize;
                    let field = &fields[b * width..][..width];
                    let pair = if INTERACTING {
                        &table.pairs[((a - offset) * table.items + b - offset) * width..][..width]
                    } else {
                        field
                    };
                    let after = |i: usize| {
                        if INTERACTING {
                            base[i].plus(field[i]).minus(pair[i])
                        } else {
                            base[i].plus(field[i])
                        }
                    };
                    let cost = squares.sum((0..width).map(after));
                    if cost <= episode.threshold {
                        let hash = (0..width).fold(0u64, |sum, i| {
                            sum.wrapping_add(lanes::hash(after(i), &self.weights[i]))
                        });
                        if episode.goal == Some(hash) {
                            return (Some((*class, out, into)), true);
                        }
                        if self.hashes.len() < self.hashes.capacity() {
                            self.hashes.push(hash);
                        }
                    }
                    if u64::from(cost) <= best >> 32 && !a_frozen && frozen_until[b] <= step {
                        // The low half breaks ties at random.
                        noise = noise.wrapping_mul(0x2c92_77b5).wrapping_add(0xac56_4b05);
                        let key = u64::from(cost) << 32 | u64::from(noise);
                        if key < best {
                            (best, chosen) = (key, Some((*class, out, into)));
                        }
                    }
                }
            }
        }
        (chosen, false)
    }

    #[inline(always)]
    fn exchange(&mut self, width: usize, class: Class, out: usize, into: usize) {
        let Part { table, offset, .. } = self.parts[class.part];
        let (a, b) = (self.members[out] as usize - offset, self.members[into] as usize - offset);
        let span = table.items * width;
        let fields = &mut self.fields[offset * width..][..span];
        let (leaving, entering) =
            (&table.pairs[a * span..][..span], &table.pairs[b * span..][..span]);
        for (i, sum) in self.residual[..width].iter_mut().enumerate() {
            *sum = sum
                .minus(fields[a * width + i])
                .plus(fields[b * width + i])
                .minus(leaving[b * width + i]);
        }
        for ((field, gone), new) in fields.iter_mut().zip(leaving).zip(entering) {
            *field = field.minus(*gone).plus(*new);
        }
        self.members.swap(out, into);
    }
}
