//! Lists of lists, as JSON, GAP, Python and Mathematica write them.

use super::Block;
use crate::error::{Error, Result, ensure};

const MAX_DEPTH: usize = 32;

struct List<'a> {
    opener: char,
    line: usize,
    /// What stands in it outside any inner list.
    text: String,
    rows: Block<'a>,
    has_lists: bool,
}

fn closer(opener: char) -> Option<char> {
    "[({".find(opener).and_then(|at| "])}".chars().nth(at))
}

/// Whether a bracket opens right after a `[` or `{`, or on most lines at their start.
fn is_nested(lines: &Block) -> bool {
    let head = || lines.iter().take(1000).map(|(_, line)| line.trim_start());
    let mut previous = ' ';
    let doubled = head().flat_map(str::chars).filter(|c| !c.is_whitespace()).any(|c| {
        let before = std::mem::replace(&mut previous, c);
        (before == '[' && closer(c).is_some()) || (before == '{' && c == '{')
    });
    let bracketed = |line: &&str| {
        line.starts_with(['[', '(']) && line.trim_end_matches([',', ' ']).ends_with([']', ')'])
    };
    doubled || 2 * head().filter(bracketed).count() > head().count()
}

/// A block for each list of rows. `None` if the text has no such shape.
pub fn blocks<'a>(lines: &Block, notes: &mut Vec<String>) -> Result<Option<Vec<Block<'a>>>> {
    if !is_nested(lines) {
        return Ok(None);
    }
    let list = |opener, line| List {
        opener,
        line,
        text: String::new(),
        rows: Vec::new(),
        has_lists: false,
    };
    let (mut current, mut outer, mut blocks) = (list(' ', 0), Vec::new(), Vec::new());
    for (number, line) in lines {
        let mut quoted = false;
        for c in line.chars().chain([' ']) {
            quoted ^= c == '"';
            if !quoted && closer(c).is_some() {
                ensure!(
                    outer.len() < MAX_DEPTH,
                    Limit,
                    "line {number}: lists are nested over {MAX_DEPTH} deep"
                );
                outer.push(std::mem::replace(&mut current, list(c, *number)));
            } else if !quoted && Some(c) == closer(current.opener) {
                let Some(parent) = outer.pop() else { continue };
                let closed = std::mem::replace(&mut current, parent);
                current.has_lists = true;
                // The lists in an object's fields are not rows.
                let is_object = closed.opener == '{' && closed.text.contains(':');
                if !closed.has_lists {
                    current.rows.push((closed.line, closed.text.into()));
                } else if !closed.rows.is_empty() && !is_object {
                    let stray = closed.text.split([',', ' ', '\t']).find(|word| !word.is_empty());
                    if let Some(stray) = stray.filter(|_| closed.opener == '[') {
                        return Err(Error::Input(format!(
                            "the list from line {} has {stray:?} among its rows",
                            closed.line
                        )));
                    }
                    blocks.push(closed.rows);
                }
            } else {
                current.text.push(c);
            }
        }
    }
    ensure!(
        outer.is_empty(),
        Input,
        "the {} on line {} is never closed: is the file cut short?",
        current.opener,
        current.line
    );
    if blocks.is_empty() {
        blocks.push(current.rows);
    }
    notes.push("read as nested lists, skipping all outside them".into());
    Ok(Some(blocks))
}
