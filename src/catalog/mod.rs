//! The catalog: a folder with one JSON file for each verified array, and the logs of searches.

pub mod choice;
pub mod classes;
pub mod entry;
pub mod files;
pub mod log;
pub mod report;
pub mod spectrum;
pub mod status;

use crate::error::{Error, Result, ensure};
use crate::parameters::Quadruple;
use entry::{CheckedEntry, Entry};
use itertools::Itertools;
use std::path::{Path, PathBuf};

/// The entries of `results/` when the program was built, as file name and text.
const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

#[derive(Clone, Debug)]
pub struct Catalog {
    pub folder: PathBuf,
    with_shipped: bool,
}

/// An entry, and where it is.
#[derive(Clone, Debug)]
pub struct Stored {
    pub entry: Entry,
    pub path: PathBuf,
    /// Whether the text is one that came with the program, whose tests verify them all.
    is_shipped: bool,
}

/// The readable entries, smallest array first, and an error for each other file.
#[derive(Default)]
pub struct Listing {
    pub entries: Vec<Stored>,
    pub problems: Vec<Error>,
}

/// Where an array now is.
pub struct Archived {
    pub path: PathBuf,
    pub is_new: bool,
}

impl Catalog {
    /// The given folder alone, or else `results` together with the shipped entries.
    pub fn new(folder: Option<&Path>) -> Catalog {
        Catalog {
            folder: folder.unwrap_or(Path::new("results")).into(),
            with_shipped: folder.is_none(),
        }
    }

    /// Fails if a folder was named that is not there, which is most likely a slip.
    pub fn existing(self) -> Result<Catalog> {
        ensure!(
            self.with_shipped || self.folder.is_dir(),
            Input,
            "there is no catalog folder {}",
            self.folder.display()
        );
        Ok(self)
    }

    /// Creates the folder, and finds out now whether a find could be saved.
    pub fn prepare_for_writing(&self) -> Result<()> {
        let probe = files::create_folder(&self.folder).and_then(|()| files::probe(&self.folder));
        probe.map_err(Error::io("write to the catalog", &self.folder))
    }

    /// The subfolders `n2`, `n3`, … of a catalog that is arranged by n.
    fn subfolders(&self) -> Result<Vec<PathBuf>> {
        let is_numbered = |path: &PathBuf| {
            path.file_name().and_then(|name| name.to_str()?[1..].parse::<u64>().ok()).is_some()
                && path.is_dir()
        };
        Ok(files::list(&self.folder, "n", "")?.into_iter().filter(is_numbered).collect())
    }

    /// The entries whose names start with `prefix`, in the folder and in its subfolders.
    fn entry_files(&self, prefix: &str) -> Result<Vec<PathBuf>> {
        let folders = std::iter::once(self.folder.clone()).chain(self.subfolders()?);
        folders.map(|folder| files::list(&folder, prefix, ".json")).flatten_ok().collect()
    }

    /// Moves each sound entry into the subfolder for its n, and returns how many were moved. New
    /// entries then go there too.
    pub fn arrange(&self) -> Result<usize> {
        let listing = Catalog::new(Some(&self.folder)).read("")?;
        let loose = listing
            .entries
            .iter()
            .filter(|stored| stored.path.parent() == Some(&self.folder))
            .collect_vec();
        for Stored { entry, path, .. } in &loose {
            let (folder, text) =
                (self.folder.join(format!("n{}", entry.quadruple().n())), files::read(path)?);
            files::create_folder(&folder).map_err(Error::io("create", &folder))?;
            let new_path = folder.join(path.file_name().unwrap_or_default());
            let is_there = files::create(&new_path, &text)? || files::read(&new_path)? == text;
            ensure!(
                is_there,
                Input,
                "{} is taken by another file; {} stays",
                new_path.display(),
                path.display()
            );
            std::fs::remove_file(path).map_err(Error::io("move", path))?;
        }
        Ok(loose.len())
    }

    /// Parses the files whose names start with `prefix`.
    pub fn read(&self, prefix: &str) -> Result<Listing> {
        let mut listing = Listing::default();
        let mut shipped: Vec<_> = SHIPPED
            .iter()
            .filter(|(name, _)| self.with_shipped && name.starts_with(prefix))
            .collect();
        let mut take = |path: PathBuf, text: Result<String>| {
            let is_shipped =
                SHIPPED.iter().any(|known| text.as_ref().is_ok_and(|text| text == known.1));
            match text.and_then(|text| Entry::parse(&text)) {
                Ok(entry) => listing.entries.push(Stored { entry, path, is_shipped }),
                Err(error) => listing.problems.push(error.about(&path)),
            }
        };
        for path in self.entry_files(prefix)? {
            let text = files::read(&path);
            shipped.retain(|known| !text.as_ref().is_ok_and(|text| text == known.1));
            take(path, text);
        }
        shipped
            .into_iter()
            .for_each(|(name, text)| take(Path::new("(shipped)").join(name), Ok(text.to_string())));
        listing.entries.sort_by_key(|stored| {
            let quadruple = stored.entry.quadruple();
            (
                quadruple.rows(),
                quadruple.n(),
                quadruple.k(),
                std::cmp::Reverse(quadruple.m()),
                stored.entry.digest.clone(),
            )
        });
        Ok(listing)
    }

    /// As [`Catalog::read`], keeping only the wanted entries that may be repeated as facts.
    pub fn confirmed(&self, prefix: &str, wanted: impl Fn(Quadruple) -> bool) -> Result<Listing> {
        let mut listing = self.read(prefix)?;
        listing.entries.retain(|stored| wanted(stored.entry.quadruple()));
        listing.rebuild(|stored| !stored.is_shipped && !stored.entry.is_large_recipe());
        Ok(listing)
    }

    /// Saves an entry, unless the folder has that array already. No file is ever overwritten.
    pub fn archive(&self, entry: &CheckedEntry) -> Result<Archived> {
        self.archive_text(entry, &files::to_text(&**entry)?)
    }

    fn archive_text(&self, entry: &CheckedEntry, text: &str) -> Result<Archived> {
        let is_loose =
            self.subfolders()?.is_empty() || self.folder.join(entry.file_stem() + ".json").exists();
        let folder = if is_loose {
            self.folder.clone()
        } else {
            self.folder.join(format!("n{}", entry.quadruple().n()))
        };
        files::create_folder(&folder).map_err(Error::io("create", &folder))?;
        let mut copy = 1;
        loop {
            let suffix = if copy == 1 { String::new() } else { format!("-{copy}") };
            let path = folder.join(format!("{}{suffix}.json", entry.file_stem()));
            if path.symlink_metadata().is_err() && files::create(&path, text)? {
                return Ok(Archived { path, is_new: true });
            }
            let holds_it = |found: String| {
                found == text
                    || Entry::parse(&found)
                        .is_ok_and(|old| old.digest == entry.digest && old.rebuild().is_ok())
            };
            if files::read(&path).is_ok_and(holds_it) {
                return Ok(Archived { path, is_new: false });
            }
            // The name is taken by a damaged or newer file, which is left as it is.
            copy += 1;
        }
    }

    /// Verifies and copies the other catalogs' entries, and unites their logs with this one's.
    /// Returns the new entries' paths, and an error for each file that was passed over.
    pub fn merge(&self, others: &[Catalog]) -> Result<(Vec<PathBuf>, Vec<Error>)> {
        let (mut texts, mut added, mut problems) = (Vec::new(), Vec::new(), Vec::new());
        for other in others {
            for path in other.entry_files("")? {
                match files::read(&path) {
                    Ok(text) => texts.push((text, path)),
                    Err(error) => problems.push(error.about(&path)),
                }
            }
        }
        // Of two entries for one array, the same one wins whatever the order of the folders.
        texts.sort();
        for (text, path) in texts {
            match Entry::parse(&text).and_then(Entry::check) {
                Ok(entry) => added.extend(
                    Some(self.archive_text(&entry, &text)?).filter(|a| a.is_new).map(|a| a.path),
                ),
                Err(error) => problems.push(error.about(&path)),
            }
        }
        for other in others {
            let (logs, unreadable) = other.logs()?;
            problems.extend(unreadable);
            logs.iter().try_for_each(|log| {
                self.update_log(log.quadruple(), |own| own.merge(log)).map(drop)
            })?;
        }
        Ok((added, problems))
    }
}

impl Listing {
    /// Rebuilds the chosen entries, and moves those that fail to the problems.
    pub fn rebuild(&mut self, chosen: impl Fn(&Stored) -> bool) {
        self.entries.retain(|stored| {
            let failure = chosen(stored).then(|| stored.entry.rebuild().err()).flatten();
            failure.map(|error| self.problems.push(error.about(&stored.path))).is_none()
        });
    }
}
