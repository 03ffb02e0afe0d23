//! The isomorphism classes of a catalog's arrays.
//!
//! `classes.tsv` saves computing them again. It has a line for each array: its digest, its class and
//! the order of its group. Lines of another scheme are ignored, and deleting the file loses nothing.

use super::{Catalog, Stored, entry::Entry, files};
use crate::array::isomorphism::{Class, MAX_VERTICES, SCHEME, classify, isomorphism};
use crate::array::{Array, verify::Verified};
use crate::error::{Error, Result, ensure};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const FILE: &str = "classes.tsv";
const SHIPPED: &str = include_str!(concat!(env!("OUT_DIR"), "/classes.tsv"));

/// By an array's digest, its class and the order of its group.
pub struct KnownClasses(BTreeMap<String, (String, String)>);

/// Whether an array is isomorphic to another in the catalog.
#[derive(Debug, PartialEq)]
pub enum Novelty {
    New,
    /// The map was applied and checked.
    IsomorphicTo(PathBuf),
    Unknown,
}

fn classified(entry: &Entry, time: Duration) -> Result<(Array, Class)> {
    let quadruple = entry.quadruple();
    ensure!(
        quadruple.rows() <= MAX_VERTICES as u128,
        Limit,
        "classes are limited to {MAX_VERTICES} rows"
    );
    ensure!(!time.is_zero(), Undecided, "no time was left for its class");
    let array = entry.rebuild()?.to_array()?;
    classify(&array, time).map(|class| (array, class))
}

impl KnownClasses {
    fn parse(text: &str) -> KnownClasses {
        let lines = text.lines().filter_map(|line| line.split('\t').collect_tuple());
        let is_sound = |(_, class, order): &(&str, &str, &str)| {
            class.strip_prefix(SCHEME).is_some_and(|hash| {
                hash.len() == 64 && hash.bytes().all(|byte| byte.is_ascii_hexdigit())
            }) && order.bytes().all(|byte| byte.is_ascii_digit())
        };
        KnownClasses(
            lines
                .filter(is_sound)
                .map(|(digest, class, order)| (digest.into(), (class.into(), order.into())))
                .collect(),
        )
    }

    /// An entry's class and the order of its group. If they are not known, it takes up to `time`.
    pub fn of(&mut self, entry: &Entry, time: Duration) -> Result<&(String, String)> {
        if !self.0.contains_key(&entry.digest) {
            let (_, class) = classified(entry, time)?;
            self.0.insert(entry.digest.clone(), (class.digest, class.automorphisms));
        }
        Ok(&self.0[&entry.digest])
    }
}

impl Catalog {
    /// What the folder's file and the shipped one say.
    pub(crate) fn known_classes(&self) -> KnownClasses {
        KnownClasses::parse(
            &(files::read(&self.folder.join(FILE)).unwrap_or_default() + "\n" + SHIPPED),
        )
    }

    /// Writes the classes of these entries, as far as they are known.
    pub(crate) fn save_classes(&self, known: &KnownClasses, entries: &[Stored]) -> Result<PathBuf> {
        let line = |Stored { entry, .. }: &Stored| {
            known
                .0
                .get(&entry.digest)
                .map(|(class, order)| format!("{}\t{class}\t{order}\n", entry.digest))
        };
        let (path, text) =
            (self.folder.join(FILE), entries.iter().filter_map(line).unique().join(""));
        files::create_folder(&self.folder).map_err(Error::io("create", &self.folder))?;
        files::replace(&path, |out| Ok(out.write_all(text.as_bytes())?)).map(|()| path)
    }

    /// Compares an array with the other entries that have its parameters, within `time`.
    pub(crate) fn novelty(&self, array: &Verified, own_path: &Path, time: Duration) -> Novelty {
        let (quadruple, started) = (array.quadruple(), Instant::now());
        let left = || time.saturating_sub(started.elapsed());
        let compare = || -> Result<Novelty> {
            let mut others = self.read(&Entry::name_prefix(quadruple.k(), quadruple.n()))?.entries;
            others
                .retain(|stored| stored.entry.quadruple() == quadruple && stored.path != own_path);
            if others.is_empty() {
                return Ok(Novelty::New);
            }
            ensure!(quadruple.rows() <= MAX_VERTICES as u128, Limit, "too many rows");
            let (rows, mut known, mut novelty) =
                (array.to_array()?, self.known_classes(), Novelty::New);
            let class = classify(&rows, left())?;
            for Stored { entry, path, .. } in others {
                match known.of(&entry, left()) {
                    Ok((digest, _)) if *digest != class.digest => {}
                    Ok(_)
                        if classified(&entry, time).is_ok_and(|other| {
                            isomorphism((&rows, &class), (&other.0, &other.1)).is_some()
                        }) =>
                    {
                        return Ok(Novelty::IsomorphicTo(path));
                    }
                    _ => novelty = Novelty::Unknown,
                }
            }
            Ok(novelty)
        };
        compare().unwrap_or(Novelty::Unknown)
    }
}
