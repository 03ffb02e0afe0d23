//! OApackage's text format: `columns rows count`, each array under its index, and `-1`.

use super::{Block, Line};
use crate::array::check_size;
use crate::error::{Result, ensure};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

fn integers<const COUNT: usize>(line: Option<&Line>) -> Option<[BigInt; COUNT]> {
    let words = line?
        .1
        .split_whitespace()
        .take(COUNT + 1)
        .map(|word| Some(word).filter(|word| word.len() < 40)?.parse().ok());
    words.collect::<Option<Vec<BigInt>>>()?.try_into().ok()
}

/// A block for each array, or all the lines as one block if they are not in this format.
pub fn blocks<'a>(lines: Block<'a>, notes: &mut Vec<String>) -> Result<Vec<Block<'a>>> {
    let is_index = |line: Option<&Line>| integers::<1>(line).is_some();
    // Rows of digits run together under a line of three numbers look like indices.
    let has_index = is_index(lines.get(1)) && !is_index(lines.get(2));
    let Some([columns, rows, count]) = integers(lines.first()).filter(|_| has_index) else {
        return Ok(vec![lines]);
    };
    let header = format!("the OApackage header on line {}", lines[0].0);
    let (columns, rows) = (columns.to_u64().unwrap_or(u64::MAX), rows.to_u64().unwrap_or(u64::MAX));
    check_size(columns, 2, rows)
        .map_err(|error| crate::Error::Limit(format!("{header}: {error}")))?;
    let (mut blocks, mut ended): (Vec<Block>, bool) = (Vec::new(), false);
    for line in lines.into_iter().skip(1) {
        ensure!(!ended, Input, "line {}: text after the closing -1", line.0);
        let width = line.1.split_ascii_whitespace().count() as u64;
        match blocks.last_mut() {
            _ if line.1.trim() == "-1" => ended = true,
            Some(block) if (block.len() as u64) < rows => {
                ensure!(
                    width == columns,
                    Input,
                    "line {}: {width} symbols, but {header} says {columns} columns and {rows} rows",
                    line.0
                );
                block.push(line);
            }
            _ => {
                ensure!(
                    width == 1,
                    Input,
                    "line {}: expected an array's index or -1, as {header} says {rows} rows",
                    line.0
                );
                blocks.push(Vec::new());
            }
        }
    }
    let last = blocks.last().map_or(0, Vec::len);
    ensure!(
        last as u64 == rows && rows > 0,
        Input,
        "the last array has {last} rows, but {header} says {rows}"
    );
    // OApackage writes −1 for the count of a file that it is still adding to.
    ensure!(
        count == blocks.len().into() || count == (-1).into(),
        Input,
        "the file has {} array(s), but {header} says {count}",
        blocks.len()
    );
    notes.push(format!(
        "read as OApackage text{}",
        if ended { "" } else { " without its closing -1" }
    ));
    Ok(blocks)
}
