//! `catalog`

use super::arguments::{CatalogFolder, Reading, Shape};
use super::output::{
    Output, archived_line, array_line, array_object, development_text, note, one_line, say,
    warn_of, write_to,
};
use super::{Exit, report};
use crate::array::verify::{Verified, verify};
use crate::catalog::entry::{CheckedEntry, Entry, Provenance, Source};
use crate::catalog::report::{MARK, map::map, picture::picture, table::Existence};
use crate::catalog::{Catalog, Stored, files};
use crate::error::{Error, Result, ensure};
use crate::formats::write::latex_starting_rows;
use crate::parameters::check_shape;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// List, show, export, check, add to, merge and report on a catalog
#[derive(clap::Args)]
#[command(after_help = "Example:\n  basic-oa catalog list")]
pub struct CatalogCommand {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    catalog: CatalogFolder,
}

#[derive(clap::Args)]
struct Selection {
    #[command(flatten)]
    shape: Shape,
    /// The index [default: the least of the arrays with the greatest m/lambda]
    #[arg(long, value_name = "L")]
    lambda: Option<u64>,
    /// The start of the digest, to choose among arrays with the same parameters
    #[arg(long, value_name = "HEX", default_value = "", hide_default_value = true)]
    digest: String,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the arrays, smallest first
    #[command(after_help = "Example:\n  basic-oa catalog list --json")]
    List {
        /// Print one JSON object a line
        #[arg(long)]
        json: bool,
    },
    /// Show how an array is built and where it came from
    #[command(
        after_help = "Example:\n  basic-oa catalog show -k 11 -n 5 --latex --svg picture.svg"
    )]
    Show {
        #[command(flatten)]
        selection: Selection,
        /// Print the starting rows as LaTeX too
        #[arg(long)]
        latex: bool,
        /// Draw the array as a grid of colours, with its orbits marked
        #[arg(long, value_name = "FILE")]
        svg: Option<PathBuf>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Rebuild, verify and write an array
    #[command(after_help = "Example:\n  basic-oa catalog export -k 11 -n 5 --output oa.csv")]
    Export {
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        output: Output,
    },
    /// Rebuild and verify every entry, and name each bad file
    #[command(after_help = "Example:\n  basic-oa catalog check")]
    Check,
    /// Verify the arrays in a file, relabel the repeated row to zeros, and archive them
    #[command(
        after_help = "Example:\n  basic-oa catalog add oa.txt --source 'Colbourn, Stinson and Veitch'"
    )]
    Add {
        /// A file in any usual layout, or - for stdin
        file: PathBuf,
        /// Whom or what to credit [default: the file's name]
        #[arg(long, value_name = "TEXT")]
        source: Option<String>,
        #[command(flatten)]
        reading: Reading,
        /// Print one JSON object an array
        #[arg(long)]
        json: bool,
    },
    /// Verify other catalogs' entries, and unite them and their logs with this one
    #[command(after_help = "Example:\n  basic-oa catalog merge my-catalog --catalog united")]
    Merge {
        /// The catalogs to read
        #[arg(required = true, value_name = "DIR")]
        folders: Vec<PathBuf>,
    },
    /// Write the existence table (README.md, table.tex) and its map (map.svg)
    #[command(after_help = "Example:\n  basic-oa catalog report --output tables")]
    Report {
        /// The folder to write to [default: the catalog]
        #[arg(short, long, value_name = "DIR")]
        output: Option<PathBuf>,
    },
}

impl CatalogCommand {
    pub fn run(self) -> Result<Exit> {
        let catalog = self.catalog.open();
        match self.action {
            Action::List { json } => list(&catalog.existing()?, json),
            Action::Show { selection, latex, svg, json } => {
                show(&selection.find(&catalog.existing()?)?, latex, svg.as_deref(), json)
            }
            Action::Export { selection, output } => {
                let ((stored, array), output) =
                    (selection.find(&catalog.existing()?)?, output.or_stdout());
                output.write(&array)?;
                output
                    .report(
                        format!("Verified: {}", array_line(array.quadruple())),
                        entry_object(&stored),
                    )
                    .map(|()| Exit::Done)
            }
            Action::Check => check(&catalog.existing()?),
            Action::Add { file, source, reading, json } => {
                add(&catalog, &file, source, &reading, json)
            }
            Action::Merge { folders } => {
                let others: Vec<Catalog> = folders
                    .iter()
                    .map(|folder| Catalog::new(Some(folder)).existing())
                    .collect::<Result<_>>()?;
                catalog.prepare_for_writing()?;
                let (added, problems) = catalog.merge(&others)?;
                added.iter().try_for_each(|path| say(format!("Added {}", path.display())))?;
                say(format!(
                    "{} entries added, {} files passed over.",
                    added.len(),
                    problems.len()
                ))?;
                Ok(worst(&problems))
            }
            Action::Report { output } => write_report(&catalog.existing()?, output),
        }
    }
}

fn worst(problems: &[Error]) -> Exit {
    problems.iter().map(report).max().unwrap_or(Exit::Done)
}

impl Selection {
    /// The best entry that rebuilds. A damaged one is passed over with a warning.
    fn find(&self, catalog: &Catalog) -> Result<(Stored, Verified)> {
        let Shape { k, n } = self.shape;
        check_shape(k, n)?;
        let mut listing = catalog.read("")?;
        listing.entries.retain(|Stored { entry, .. }| {
            let found = entry.quadruple();
            (found.k(), found.n()) == (k, n)
                && self.lambda.is_none_or(|lambda| lambda == found.lambda())
                && entry.digest.starts_with(&self.digest)
        });
        let cross = |a: &Entry, b: &Entry| a.quadruple().m() * b.quadruple().lambda();
        listing.entries.sort_by(|a, b| cross(&b.entry, &a.entry).cmp(&cross(&a.entry, &b.entry)));
        let found = listing.entries.into_iter().find_map(|stored| {
            let array = stored
                .entry
                .rebuild()
                .map_err(|error| listing.problems.push(error.about(&stored.path)))
                .ok()?;
            Some((stored, array))
        });
        warn_of(&listing.problems);
        found.ok_or_else(|| {
            Error::Input(format!(
                "this catalog has no such array with k = {k}, n = {n}; try `search` or `construct`"
            ))
        })
    }
}

fn entry_object(Stored { entry, path, .. }: &Stored) -> Value {
    let fields = json!({"method": entry.provenance.method, "digest": entry.digest, "entry": path.display().to_string(), "provenance": entry.provenance});
    array_object(entry.quadruple(), fields)
}

fn list(catalog: &Catalog, json: bool) -> Result<Exit> {
    let listing = catalog.confirmed("", |_| true)?;
    if !json {
        say(format!(
            "{:>5} {:>3} {:>7} {:>6} {:>8}  {:<22}  {:<12}  method",
            "k", "n", "lambda", "m", "rows", "quality", "digest"
        ))?;
    }
    for stored in &listing.entries {
        let (q, entry) = (stored.entry.quadruple(), &stored.entry);
        let (quality, digest, method) =
            (q.quality(), &entry.digest[..12], one_line(&entry.provenance.method));
        say(match json {
            true => entry_object(stored).to_string(),
            false => format!(
                "{:>5} {:>3} {:>7} {:>6} {:>8}  {quality:<22}  {digest}  {method}",
                q.k(),
                q.n(),
                q.lambda(),
                q.m(),
                q.rows()
            ),
        })?;
    }
    Ok(worst(&listing.problems))
}

fn show(
    (stored, array): &(Stored, Verified),
    latex: bool,
    svg: Option<&Path>,
    json: bool,
) -> Result<Exit> {
    let (entry, quadruple) = (&stored.entry, array.quadruple());
    let mut lines = vec![
        format!("Verified: {}", array_line(quadruple)),
        format!("entry: {}", stored.path.display()),
        format!("digest: {}", entry.digest),
    ];
    let provenance = json!(entry.provenance);
    let fields = provenance.as_object().into_iter().flatten();
    lines.extend(fields.map(|(name, value)| {
        format!("{name}: {}", value.as_str().map_or(value.to_string(), one_line))
    }));
    match &entry.array {
        Source::Development(development) => {
            lines.push(development_text(
                development,
                entry.provenance.plan.as_deref(),
                quadruple.n() as usize,
            ));
            lines.extend(
                latex.then(|| {
                    latex_starting_rows(&development.starting_rows).trim_end().to_string()
                }),
            );
        }
        _ if latex => {
            return Err(Error::Input(
                "this array has no starting rows; `catalog export --format latex` writes all of it"
                    .into(),
            ));
        }
        Source::Recipe(recipe) => lines.push(format!("Built by {recipe}.")),
        Source::Rows(_) => lines.push("Stored row by row.".into()),
    }
    lines.extend(
        entry
            .built_columns
            .map(|columns| format!("Keep the first {} of the {columns} columns.", quadruple.k())),
    );
    if let Some(path) = svg {
        let picture = picture(entry, array)?;
        write_to(path, |out| Ok(out.write_all(picture.as_bytes())?))?;
    }
    let text = if json { entry_object(stored).to_string() } else { lines.join("\n") };
    if svg == Some(Path::new("-")) {
        note(text)
    } else {
        say(text)?
    }
    Ok(Exit::Done)
}

fn check(catalog: &Catalog) -> Result<Exit> {
    let (mut listing, (logs, unreadable)) = (catalog.read("")?, catalog.logs()?);
    listing.rebuild(|_| true);
    listing.problems.extend(unreadable);
    let exit = worst(&listing.problems);
    say(format!(
        "{} entries verified, {} logs read, {} bad files.",
        listing.entries.len(),
        logs.len(),
        listing.problems.len()
    ))?;
    Ok(exit)
}

fn add(
    catalog: &Catalog,
    file: &Path,
    source: Option<String>,
    reading: &Reading,
    json: bool,
) -> Result<Exit> {
    let source = source.or_else(|| {
        file.file_name().filter(|name| *name != "-").map(|name| name.to_string_lossy().into_owned())
    });
    let mut problems = Vec::new();
    for (name, mut table) in reading.tables(file)? {
        let provenance = Provenance { source: source.clone(), ..Provenance::new("added") };
        match table
            .take_array()
            .and_then(verify)
            .and_then(|array| CheckedEntry::new(&array, None, provenance))
        {
            Ok(entry) => {
                let archived = catalog.archive(&entry)?;
                let fields = json!({"digest": entry.digest, "entry": archived.path.display().to_string(), "new": archived.is_new});
                say(match json {
                    true => array_object(entry.quadruple(), fields).to_string(),
                    false => format!(
                        "Verified: {}\n{}",
                        array_line(entry.quadruple()),
                        archived_line(&archived)
                    ),
                })?;
            }
            Err(error) => problems.push(error.about(Path::new(&name))),
        }
    }
    Ok(worst(&problems))
}

fn write_report(catalog: &Catalog, folder: Option<PathBuf>) -> Result<Exit> {
    let (listing, folder) =
        (catalog.confirmed("", |_| true)?, folder.unwrap_or(catalog.folder.clone()));
    let table = Existence::new(&listing.entries)?;
    let pages = [
        ("README.md", table.markdown()),
        ("table.tex", table.latex()),
        ("map.svg", map(&listing.entries)?),
    ]
    .map(|(name, text)| (folder.join(name), text));
    for (path, _) in &pages {
        let is_ours = !path.exists()
            || files::read(path).is_ok_and(|old| old.is_empty() || old.contains(MARK));
        ensure!(
            is_ours,
            Input,
            "{} is not a report, and is left alone; choose a folder with --output",
            path.display()
        );
    }
    std::fs::create_dir_all(&folder).map_err(Error::io("create", &folder))?;
    pages.iter().try_for_each(|(path, text)| {
        files::replace(path, |out| Ok(out.write_all(text.as_bytes())?))
    })?;
    pages.iter().try_for_each(|(path, _)| say(format!("Wrote {}", path.display())))?;
    Ok(worst(&listing.problems))
}
