//! Finds the rows among a block's lines, and the factors among its columns.

use super::cells::{MAX_CELLS, SEPARATORS, Separator, number};
use super::table::{Table, TableBuilder};
use super::{Block, Line, ReadOptions};
use crate::error::{Error, Result, ensure};
use itertools::Itertools;
use std::collections::{HashMap, HashSet};

/// The layout is guessed from the first lines, up to this many bytes but at least this many lines.
const SAMPLE_BYTES: usize = 1 << 17;
const SAMPLE_LINES: usize = 64;
const MAX_SAMPLE_BYTES: usize = 1 << 23;
const MAX_TRANSPOSED_ENTRIES: usize = 1 << 25;

/// How the rows look.
struct Pattern<'a> {
    separator: Separator,
    width: usize,
    /// The cells that occur in more than one row.
    alphabet: HashSet<&'a str>,
    /// How many cells of a typical row are in the alphabet.
    typical: usize,
    /// How many sampled lines fit.
    support: usize,
}

impl<'a> Pattern<'a> {
    /// The longest run of equally wide lines that repeat each other's cells, under any separator.
    fn guess(block: &'a Block) -> Option<Pattern<'a>> {
        let mut bytes = 0;
        let sample = block.iter().enumerate().take_while(|(index, line)| {
            let within =
                bytes < SAMPLE_BYTES || (*index < SAMPLE_LINES && bytes < MAX_SAMPLE_BYTES);
            bytes += line.1.len();
            within
        });
        let sample: Vec<&str> = sample.map(|(_, line)| &*line.1).collect();
        let mut best: Option<Pattern> = None;
        for separator in SEPARATORS {
            let lines = sample.iter().filter(|line| !separator.is_rule(line));
            let rows: Vec<Vec<&str>> = lines
                .map(|line| if separator.suits(line) { separator.cells(line) } else { Vec::new() })
                .collect();
            for run in rows
                .chunk_by(|a, b| a.len() == b.len())
                .filter(|run| run[0].iter().filter(|cell| !cell.is_empty()).count() >= 2)
            {
                let mut first_row: HashMap<&str, usize> = HashMap::new();
                let cells = run
                    .iter()
                    .enumerate()
                    .flat_map(|(index, row)| row.iter().map(move |&cell| (index, cell)));
                let alphabet: HashSet<&str> = cells
                    .filter(|&(index, cell)| {
                        !cell.is_empty() && *first_row.entry(cell).or_insert(index) != index
                    })
                    .map(|(_, cell)| cell)
                    .collect();
                let known: Vec<usize> = run
                    .iter()
                    .map(|row| row.iter().filter(|cell| alphabet.contains(*cell)).count())
                    .sorted()
                    .collect();
                let support = known.iter().filter(|&&count| count >= 2).count();
                if best.as_ref().is_none_or(|best| support > best.support) {
                    best = Some(Pattern {
                        separator,
                        width: run[0].len(),
                        alphabet,
                        typical: known[known.len() / 2],
                        support,
                    });
                }
            }
        }
        best
    }

    /// Whether a line at the edge of the body is a row, whole or ragged, and not prose.
    fn is_row(&self, line: &str) -> bool {
        let cells = self.separator.cells(line);
        let filled = || cells.iter().filter(|cell| !cell.is_empty());
        let known = filled().filter(|cell| self.alphabet.contains(*cell)).count();
        let numeric = filled().all(|cell| number(cell).is_some());
        match cells.len() == self.width {
            _ if self.separator.is_rule(line) => false,
            true => numeric || 2 * known > self.typical,
            false => {
                3 * known > 2 * filled().count()
                    || (2 * known > self.typical
                        && cells.len().abs_diff(self.width) <= 1
                        && numeric)
            }
        }
    }

    /// Whether the line numbers or letters the columns. A row may do so by chance, so it must hold
    /// a symbol that no other row does.
    fn is_column_numbering(&self, line: &str) -> bool {
        let cells = self.separator.cells(line);
        let ordinal = |cell: &&str| {
            cell.parse::<u32>().ok().or_else(|| cell.chars().exactly_one().ok().map(u32::from))
        };
        let ordinals: Vec<u32> = cells.iter().filter_map(ordinal).collect();
        let counts_up = ordinals.len() >= 3
            && ordinals.len() + 1 >= cells.len()
            && ordinals.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        counts_up
            && self.separator != Separator::RunTogether
            && cells.iter().any(|cell| !self.alphabet.contains(cell))
    }
}

/// Whether the block has more columns than lines, as no orthogonal array does.
pub fn is_wide(block: &Block) -> bool {
    block.len() <= crate::array::MAX_COLUMNS as usize
        && Pattern::guess(block).is_some_and(|pattern| pattern.width > pattern.support)
}

fn skipped(lines: &[Line], place: &str) -> Option<String> {
    let (first, last) = (lines.first()?, lines.last()?);
    let text: String = last.1.trim().chars().take(50).collect();
    Some(match lines.len() {
        1 => format!("skipped line {} {place} the array: {text:?}", first.0),
        _ => format!(
            "skipped lines {}-{} {place} the array, the last being {text:?}",
            first.0, last.0
        ),
    })
}

pub fn read(block: &Block, options: &ReadOptions, mut notes: Vec<String>) -> Result<Table> {
    let no_rows = || Error::Input("no array found: it needs rows of at least 2 symbols".into());
    let pattern = Pattern::guess(block).ok_or_else(no_rows)?;
    let Pattern { separator, width, .. } = pattern;
    ensure!(width <= MAX_CELLS, Limit, "a line has over {MAX_CELLS} symbols");
    let mut first = block.iter().position(|line| pattern.is_row(&line.1)).ok_or_else(no_rows)?;
    let last = block.iter().rposition(|line| pattern.is_row(&line.1)).ok_or_else(no_rows)?;
    first += usize::from(first < last && pattern.is_column_numbering(&block[first].1));
    notes.extend(
        skipped(&block[..first], "above").into_iter().chain(skipped(&block[last + 1..], "below")),
    );
    let (rules, body): (Vec<&Line>, Vec<&Line>) =
        block[first..=last].iter().partition(|line| separator.is_rule(&line.1));
    notes.extend(
        rules
            .first()
            .map(|rule| format!("skipped {} ruled line(s), from line {}", rules.len(), rule.0)),
    );
    let check_width = |line: &Line, cells: &[&str]| {
        ensure!(
            cells.len() == width,
            Input,
            "line {}: ragged row: {} symbols where the other rows have {width}",
            line.0,
            cells.len()
        );
        Ok(())
    };
    if options.transpose {
        ensure!(
            width * body.len() <= MAX_TRANSPOSED_ENTRIES,
            Limit,
            "a transposed array is limited to {MAX_TRANSPOSED_ENTRIES} entries"
        );
        let columns: Vec<Vec<&str>> = body.iter().map(|line| separator.cells(&line.1)).collect();
        body.iter().zip(&columns).try_for_each(|(line, cells)| check_width(line, cells))?;
        let row = |index: usize| columns.iter().map(|column| column[index]).collect_vec();
        // Names of the factors, if any, start the lines.
        let start = usize::from(
            row(0).iter().all(|cell| !pattern.alphabet.contains(cell) && number(cell).is_none()),
        );
        notes.extend((start > 0).then(|| "skipped the name at the start of each line".into()));
        let sample = (start..width).take(SAMPLE_LINES * SAMPLE_LINES).map(row).collect_vec();
        let mut builder =
            TableBuilder::new(factors(&sample, body.len(), options, &mut notes)?, width, notes)?;
        (start..width).try_for_each(|index| builder.push(body[0].0, &row(index)))?;
        return Ok(builder.finish());
    }
    let sample: Vec<Vec<&str>> = body
        .iter()
        .take((SAMPLE_BYTES / width).max(SAMPLE_LINES))
        .map(|line| separator.cells(&line.1))
        .collect();
    body.iter().zip(&sample).try_for_each(|(line, cells)| check_width(line, cells))?;
    let mut builder =
        TableBuilder::new(factors(&sample, width, options, &mut notes)?, body.len(), notes)?;
    let mut cells = Vec::new();
    for line in body {
        separator.split(&line.1, &mut cells);
        check_width(line, &cells)?;
        builder.push(line.0, &cells)?;
    }
    Ok(builder.finish())
}

/// The columns asked for, or else all but empty ones and run numbers.
fn factors(
    sample: &[Vec<&str>],
    width: usize,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
    if let Some(columns) = &options.columns {
        ensure!(
            columns.iter().all(|&column| column < width),
            Input,
            "--columns goes past the file's {width} columns"
        );
        notes.push(format!("used {} of the file's {width} columns, as asked", columns.len()));
        return Ok(columns.clone());
    }
    let mut kept = Vec::new();
    for column in 0..width {
        let cells = || sample.iter().map(|row| row[column]);
        if cells().all(str::is_empty) {
            notes.push(format!("skipped column {}, which is empty", column + 1));
        } else if are_run_numbers(cells(), kept.is_empty()) {
            notes.push(format!("skipped column {}, taking it for run numbers", column + 1));
        } else {
            kept.push(column);
        }
    }
    Ok(kept)
}

/// Whether the cells are distinct whole numbers, such as `7` or `R7`, that fill a range in any
/// order. In the sample of a long, shuffled file they need not, so there they must come first.
fn are_run_numbers<'a>(cells: impl Iterator<Item = &'a str>, come_first: bool) -> bool {
    let whole = |cell: &str| {
        number(cell)
            .or_else(|| number(cell.trim_matches(|c: char| !c.is_ascii_digit())))
            .filter(|value| value.fract() == 0.0)
    };
    let mut seen = HashSet::new();
    let distinct: Option<Vec<i64>> =
        cells.map(|cell| Some(whole(cell)? as i64).filter(|&value| seen.insert(value))).collect();
    distinct.filter(|numbers| numbers.len() >= 4).is_some_and(|numbers| {
        let span =
            numbers.iter().minmax().into_option().map_or(0, |(low, high)| high.abs_diff(*low));
        span < numbers.len() as u64
            || (come_first && numbers.len() as u64 > crate::array::MAX_SYMBOLS)
    })
}
