//! Arguments that several commands share.

use super::output::note;
use crate::batch::group_files;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::formats::read::{Blocks, ReadOptions, read_tables, table::Table};
use crate::parameters::enumerate::Filter;
use crate::parameters::{Quadruple, bounds::Bounds, check_shape};
use crate::search::{Engine, SearchOptions};
use crate::symmetry::{Target, cycles};
use clap::Args;
use itertools::Itertools;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

type Parsed<T> = std::result::Result<T, String>;

#[derive(Args, Clone, Copy)]
pub struct Shape {
    /// The number of columns
    #[arg(short)]
    pub k: u64,
    /// The number of symbols
    #[arg(short)]
    pub n: u64,
}

#[derive(Args)]
pub struct Parameters {
    #[command(flatten)]
    pub shape: Shape,
    /// The index, if not that of the basic quadruple
    #[arg(long, value_name = "L")]
    pub lambda: Option<u64>,
    /// How often a row is to occur [default: the least bound]
    #[arg(long, value_name = "M", requires = "lambda")]
    pub repeats: Option<u64>,
}

impl Parameters {
    pub fn quadruple(&self) -> Result<Quadruple> {
        let Shape { k, n } = self.shape;
        let Some(lambda) = self.lambda else { return Quadruple::basic(k, n) };
        Quadruple::new(
            k,
            n,
            lambda,
            self.repeats.unwrap_or(Bounds::new(k, n, lambda)?.least().0.max(1)),
        )
    }
}

#[derive(Args)]
pub struct GroupFile {
    /// A file of generators in GAP's cycle notation, on the points c(n-1)+x or on the columns
    #[arg(long, value_name = "FILE")]
    pub group: Option<PathBuf>,
}

impl GroupFile {
    /// The file's text, once it is known to give a group for this k and n.
    pub fn text(&self, target: &Target) -> Result<Option<String>> {
        self.group
            .as_deref()
            .map(|path| {
                group_files::read(path)
                    .and_then(|text| cycles::read(&text, target.k, target.n).map(|_| text))
                    .map_err(|error| error.about(path))
            })
            .transpose()
    }
}

#[derive(Args)]
pub struct CatalogFolder {
    /// Use this folder alone [default: ./results, and the shipped entries]
    #[arg(long, value_name = "DIR", global = true)]
    catalog: Option<PathBuf>,
}

impl CatalogFolder {
    pub fn open(&self) -> Catalog {
        Catalog::new(self.catalog.as_deref())
    }
}

#[derive(Args)]
pub struct Ranges {
    /// Columns: 7, 7..40, 7.. or ..40, both ends included
    #[arg(short, value_name = "RANGE", value_parser = range)]
    k: Option<RangeInclusive<u64>>,
    /// Symbols
    #[arg(short, value_name = "RANGE", value_parser = range)]
    n: Option<RangeInclusive<u64>>,
    /// Repeats of the row
    #[arg(short, value_name = "RANGE", value_parser = range)]
    m: Option<RangeInclusive<u64>>,
    /// The most rows [default: 1000, or no limit if -k has an upper end]
    #[arg(long, value_name = "N")]
    max_rows: Option<u64>,
}

impl Ranges {
    pub fn filter(&self, least_m: u64) -> Result<Filter> {
        let default = Filter::default();
        let (k, n) = (self.k.clone().unwrap_or(default.k), self.n.clone().unwrap_or(default.n));
        check_shape((*k.start()).max((*k.end()).min(2)), (*n.start()).max((*n.end()).min(2)))?;
        let max_rows =
            self.max_rows.unwrap_or(if *k.end() == u64::MAX { default.max_rows } else { u64::MAX });
        Ok(Filter { k, n, m: self.m.clone().unwrap_or(least_m..=u64::MAX), max_rows })
    }
}

fn range(text: &str) -> Parsed<RangeInclusive<u64>> {
    let (low, high) = ["..=", "..", "-", ":"]
        .iter()
        .find_map(|dots| text.split_once(dots))
        .unwrap_or((text, text));
    let end = |digits: &str, open: u64| match digits.trim() {
        "" if !text.is_empty() => Ok(open),
        digits => digits
            .parse()
            .map_err(|_| "expected a whole number, or a range such as 7..40".to_string()),
    };
    let range = end(low, 0)?..=end(high, u64::MAX)?;
    if range.is_empty() { Err("the range ends before it starts".into()) } else { Ok(range) }
}

pub fn duration(text: &str) -> Parsed<Duration> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .or_else(|| humantime::parse_duration(text).ok())
        .ok_or_else(|| "expected a time such as 90s, 15m, 8h or 2d".into())
}

#[derive(Args)]
pub struct Effort {
    /// The seed of all random choices; it is recorded with each find
    #[arg(long, value_name = "S", default_value_t = SearchOptions::default().seed)]
    seed: u64,
    /// Threads [default: all cores]. With 1, a seed always gives the same array
    #[arg(short, long, value_name = "J", value_parser = clap::value_parser!(u16).range(1..=crate::search::MAX_JOBS as i64))]
    jobs: Option<u16>,
    /// What solves the orbit systems
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// A DIMACS solver to run in place of varisat; the formula's path is appended
    #[arg(long, value_name = "COMMAND")]
    solver: Option<String>,
}

impl Effort {
    pub fn options(&self, time: Duration) -> SearchOptions {
        let default = SearchOptions::default();
        let jobs = self.jobs.map_or(default.jobs, usize::from);
        SearchOptions {
            seed: self.seed,
            jobs,
            engine: self.engine,
            solver: self.solver.clone(),
            time,
            ..default
        }
    }
}

#[derive(Args)]
pub struct Reading {
    /// The file's columns that are factors, counted from 1: such as 2-5,7
    #[arg(long, value_name = "LIST", value_parser = columns)]
    columns: Option<ColumnList>,
    /// The file has a line for each column of the array
    #[arg(long)]
    transpose: bool,
    /// Which of the file's arrays to take, counted from 1 [default: each]
    #[arg(long, value_name = "I")]
    array: Option<usize>,
    /// What blank lines, comments and titles between rows mean [default: told from the rows]
    #[arg(long, value_enum)]
    blocks: Option<Blocks>,
}

#[derive(Clone)]
struct ColumnList(Vec<usize>);

fn columns(text: &str) -> Parsed<ColumnList> {
    let most = 2 * crate::array::MAX_COLUMNS;
    let ranges: Vec<_> = text.split(',').map(range).try_collect()?;
    if ranges.iter().any(|range| *range.start() == 0 || *range.end() > most) {
        return Err(format!("columns count from 1 to {most}, and a range needs both its ends"));
    }
    let columns = || ranges.iter().cloned().flatten().map(|column| column as usize - 1);
    if columns().all_unique() {
        Ok(ColumnList(columns().collect()))
    } else {
        Err("a column is named twice".into())
    }
}

impl Reading {
    /// The chosen tables, each with a name for messages. What the reader skipped goes to stderr.
    pub fn tables(&self, path: &Path) -> Result<Vec<(String, Table)>> {
        let options = ReadOptions {
            columns: self.columns.clone().map(|list| list.0),
            transpose: self.transpose,
            blocks: self.blocks,
        };
        let tables = read_tables(path, &options)?;
        let (count, mut about_file) = (tables.len(), tables[0].file_notes.to_vec());
        if self.array.is_some_and(|wanted| !(1..=count).contains(&wanted)) {
            return Err(Error::Input(format!("--array must be from 1 to {count}")).about(path));
        }
        let mut chosen = Vec::new();
        for (number, table) in (1..)
            .zip(tables)
            .filter(|(number, _)| self.array.is_none_or(|wanted| wanted == *number))
        {
            let name = if count > 1 {
                format!("{}, array {number} of {count}", path.display())
            } else {
                path.display().to_string()
            };
            about_file.drain(..).for_each(|text| note(format!("note: {}: {text}", path.display())));
            table.notes.iter().for_each(|text| note(format!("note: {name}: {text}")));
            chosen.push((name, table));
        }
        Ok(chosen)
    }

    pub fn one_table(&self, path: &Path) -> Result<Table> {
        let only = self.tables(path)?.into_iter().exactly_one();
        only.map(|(_, table)| table).map_err(|_| {
            Error::Input("it holds several arrays: pick one with --array".into()).about(path)
        })
    }
}
