//! The one reader of arrays. It recognises a layout by its content, and notes what it skips.

mod body;
mod cells;
pub mod encoding;
mod latex;
mod nested;
mod oapackage;
pub mod table;

use crate::array::verify::{Verified, inspect, verify};
use crate::error::{Error, Result, ensure};
use std::borrow::Cow;
use std::path::Path;
use table::Table;

/// What a file cannot say for itself.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The file's columns to use, counted from 0.
    pub columns: Option<Vec<usize>>,
    pub transpose: bool,
}

/// The text of what may be one row, with its line number in the file.
type Line<'a> = (usize, Cow<'a, str>);

/// The lines of one array, with whatever title, header or footer surrounds it.
type Block<'a> = Vec<Line<'a>>;

/// Reads every array in a file, or in stdin for `-`.
pub fn read_tables(path: &Path, options: &ReadOptions) -> Result<Vec<Table>> {
    let tables = encoding::read_bytes(path).and_then(|bytes| parse_tables(&bytes, options));
    tables.map_err(|error| error.about(path))
}

pub fn parse_tables(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Table>> {
    let mut notes = Vec::new();
    let text = encoding::decode(bytes, &mut notes)?;
    ensure!(
        !text.lines().take(3).any(|line| line.contains("\"format\": \"basic-oa")),
        Input,
        "this is a catalog's own file, not an array: use `catalog check` or `catalog export`"
    );
    let blocks = match latex::blocks(&text, &mut notes)? {
        Some(blocks) => blocks,
        None => {
            let lines = content_lines(&text, &mut notes)?;
            match nested::blocks(&lines, &mut notes)? {
                Some(blocks) => blocks,
                None => oapackage::blocks(lines, &mut notes)?,
            }
        }
    };
    let read = |block: &Block| {
        let table = body::read(block, options, std::mem::take(&mut notes));
        if !options.transpose && body::is_wide(block) && is_array_when_transposed(block) {
            return Err(Error::Input("it has more columns than rows, and is an orthogonal array when read the other way: pass --transpose".into()));
        }
        table
    };
    blocks.iter().map(read).collect()
}

fn is_array_when_transposed(block: &Block) -> bool {
    let table = body::read(block, &ReadOptions { columns: None, transpose: true }, Vec::new());
    table
        .and_then(|mut table| inspect(&table.take_array()?))
        .is_ok_and(|inspection| inspection.quadruple().is_some())
}

/// The lines that are neither empty nor comments.
fn content_lines<'a>(text: &'a str, notes: &mut Vec<String>) -> Result<Block<'a>> {
    let may_have_comments = text.contains('#') || text.contains('%') || text.contains("//");
    let (mut lines, mut comments, mut first_comment) = (Vec::new(), 0, None);
    for (index, line) in text.lines().enumerate() {
        let kept = if may_have_comments { without_comment(line) } else { line };
        if kept.len() < line.len() {
            comments += 1;
            first_comment.get_or_insert(index + 1);
        }
        if kept.chars().any(|c| !c.is_whitespace() && !matches!(c, ',' | ';' | '"')) {
            ensure!(
                lines.len() as u64 <= crate::array::MAX_ROWS,
                Limit,
                "over {} lines",
                crate::array::MAX_ROWS
            );
            lines.push((index + 1, Cow::Borrowed(kept)));
        }
    }
    notes.extend(
        first_comment.map(|line| format!("skipped {comments} comment(s), from line {line}")),
    );
    Ok(lines)
}

/// Such a cell must not pass for a comment, which would drop its row.
fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"]
        .iter()
        .any(|error| text.starts_with(error))
}

fn without_comment(line: &str) -> &str {
    let starts = |&(at, c): &(usize, char)| {
        let after_space = line[..at].chars().next_back().is_none_or(char::is_whitespace);
        after_space
            && ((c == '#' && !is_spreadsheet_error(&line[at..]))
                || (c == '%' && line[..at].trim().is_empty())
                || line[at..].starts_with("//"))
    };
    line.char_indices()
        .filter(|(_, c)| matches!(c, '#' | '%' | '/'))
        .find(starts)
        .map_or(line, |(at, _)| &line[..at])
}

/// Reads and verifies the one array in a file, in any layout that the command line takes.
pub fn read_array(path: impl AsRef<Path>) -> Result<Verified> {
    let mut tables = read_tables(path.as_ref(), &ReadOptions::default())?;
    ensure!(tables.len() == 1, Input, "{} holds {} arrays", path.as_ref().display(), tables.len());
    verify(tables[0].take_array()?)
}
