//! Groups in GAP's cycle notation. Column c with symbol x ≥ 1, both as in files, is the point
//! c·(n−1) + x, which counts from 1.

use super::group::{Blueprint, Group, MAX_ORDER, Permutation};
use super::monomial;
use crate::algebra::random::Random;
use crate::error::{Error, Result, ensure};
use itertools::Itertools;

const MAX_GENERATORS: usize = 64;
/// How many actions on the symbols are tried with a group on the columns.
const MAX_LIFTS: usize = 32;

/// The disjoint cycles of one generator.
type Cycles = Vec<Vec<usize>>;

/// A permutation as GAP prints it.
pub fn write(permutation: &[u32]) -> String {
    let (mut seen, mut text) = (vec![false; permutation.len()], String::new());
    for start in (0..permutation.len()).filter(|&point| permutation[point] as usize != point) {
        let points = std::iter::successors(Some(start), |&point| Some(permutation[point] as usize));
        let cycle = points
            .take_while(|&point| !std::mem::replace(&mut seen[point], true))
            .map(|point| point + 1)
            .join(",");
        if !cycle.is_empty() {
            text += &format!("({cycle})");
        }
    }
    if text.is_empty() { "()".into() } else { text }
}

/// The text without comments, prompts and continuations, and without its wrapping in an assignment,
/// `Group(…)` and a list.
fn unwrapped(text: &str) -> Result<String> {
    let text = text.replace("\\\r\n", "").replace("\\\n", "");
    let line = |line: &str| {
        line.split('#')
            .next()
            .unwrap_or_default()
            .trim()
            .trim_start_matches("gap>")
            .trim_start_matches('>')
            .to_string()
    };
    let text = text.split(['\n', '\r']).map(line).join("\n");
    let text = text.split_once(":=").map_or(&*text, |(_, value)| value).trim();
    let mut text = text.trim_start_matches("return").trim_end_matches([';', ' ', '\n']).trim();
    for (open, close) in
        [("GroupWithGenerators", ""), ("GroupByGenerators", ""), ("Group", ""), ("[", "]")]
    {
        let Some(rest) = text.strip_prefix(open) else { continue };
        let inner = if close.is_empty() {
            rest.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))
        } else {
            rest.strip_suffix(close)
        };
        text = inner
            .ok_or_else(|| {
                Error::Input(format!(
                    "its {open:?} is not closed at the end; a file holds one group"
                ))
            })?
            .trim();
    }
    Ok(text.into())
}

/// Generators are parted by commas. If no comma parts any, each line is one.
fn parse(text: &str) -> Result<Vec<Cycles>> {
    let text = unwrapped(text)?;
    ensure!(
        text.contains('('),
        Input,
        "no generators found: write them as cycles, such as (1,2,3)(4,5)"
    );
    let has_commas = text.split(')').skip(1).any(|rest| rest.trim_start().starts_with(','));
    let (mut generators, mut rest) = (vec![Cycles::new()], &*text);
    while !rest.trim().trim_matches(',').is_empty() {
        let (before, cycle, after) = rest
            .split_once('(')
            .and_then(|(before, rest)| {
                rest.split_once(')').map(|(cycle, after)| (before, cycle, after))
            })
            .unwrap_or((rest, "?", ""));
        let shown = |text: &str| text.trim().chars().take(30).collect::<String>();
        ensure!(
            ["", ","].contains(&before.trim()),
            Input,
            "generator {}: {:?} is not a whole cycle",
            generators.len(),
            shown(before)
        );
        if before.contains(if has_commas { ',' } else { '\n' }) {
            generators.push(Cycles::new());
        }
        let number = generators.len();
        ensure!(
            number <= MAX_GENERATORS,
            Limit,
            "a group is limited to {MAX_GENERATORS} generators"
        );
        let point = |word: &str| {
            word.trim().parse().ok().filter(|&point| point > 0).ok_or_else(|| {
                Error::Input(format!(
                    "generator {number}: {:?} is not a point; points count from 1",
                    shown(word)
                ))
            })
        };
        let points: Vec<usize> =
            cycle.split(',').filter(|_| !cycle.trim().is_empty()).map(point).try_collect()?;
        generators[number - 1].push(points);
        rest = after;
    }
    Ok(generators)
}

fn permutation(cycles: &Cycles, points: usize, number: usize) -> Result<Permutation> {
    let repeated = cycles.iter().flatten().duplicates().next();
    ensure!(
        repeated.is_none(),
        Input,
        "generator {number} has the point {} twice",
        repeated.unwrap_or(&0)
    );
    let mut images: Permutation = (0..points as u32).collect();
    for cycle in cycles {
        cycle
            .iter()
            .zip(cycle.iter().cycle().skip(1))
            .for_each(|(&point, &image)| images[point - 1] = image as u32 - 1);
    }
    Ok(images)
}

/// The largest point that a file's generators move.
pub fn degree(text: &str) -> Result<usize> {
    Ok(parse(text)?.into_iter().flatten().flatten().max().unwrap_or(0))
}

/// The groups that a file stands for: the one on the points, or, if it moves no point above k, the
/// lifts of a group on the columns.
pub fn read(text: &str, k: usize, n: usize) -> Result<Vec<Blueprint>> {
    let (written, depth) = (parse(text)?, n - 1);
    let largest = degree(text)?;
    ensure!(
        largest <= k * depth,
        Input,
        "it moves the point {largest}, but there are only k(n-1) = {} points",
        k * depth
    );
    let on = |points: usize| {
        (1..)
            .zip(&written)
            .map(|(number, cycles)| permutation(cycles, points, number))
            .collect::<Result<Vec<_>>>()
    };
    let blueprint = |generators: Vec<Permutation>| {
        Group::generated(k, n, generators, MAX_ORDER).map(|group| group.blueprint)
    };
    let generators = on(k * depth)?;
    let splits = |generator: &Permutation| {
        generator
            .chunks(depth)
            .position(|column| !column.iter().map(|&point| point as usize / depth).all_equal())
    };
    let split = generators
        .iter()
        .enumerate()
        .find_map(|(index, generator)| Some((index, splits(generator)?)));
    if largest <= k && largest > 0 && n > 2 {
        let columns = Group::generated(k, 2, on(k)?, MAX_ORDER)?;
        let lifts = monomial::lifts(&columns, n, MAX_LIFTS, &mut Random::new(0));
        // Such a file may also mean a group on the points that fixes the later columns.
        let all = lifts
            .into_iter()
            .chain(split.is_none().then_some(generators))
            .map(blueprint)
            .collect::<Vec<_>>();
        return match all.iter().any(Result::is_ok) {
            true => Ok(all.into_iter().flatten().collect()),
            false => all.into_iter().collect(),
        };
    }
    if let Some((index, column)) = split {
        let shown: String = write(&generators[index]).chars().take(60).collect();
        return Err(Error::Input(format!(
            "generator {}, which starts {shown}, splits a column: it sends the points {} to {} of column {column} (counted from 0) into different columns",
            index + 1,
            column * depth + 1,
            (column + 1) * depth
        )));
    }
    Ok(vec![blueprint(generators)?])
}
