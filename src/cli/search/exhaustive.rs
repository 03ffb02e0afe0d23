//! `search --all` and `search --proof`

use crate::catalog::{Catalog, entry::CheckedEntry, files};
use crate::cli::json::big_number;
use crate::cli::output::{
    archived_line, array_object, check_writable, object, say_either, write_to,
};
use crate::cli::{Exit, progress};
use crate::engines::Evidence;
use crate::error::{Error, Result};
use crate::parameters::Quadruple;
use crate::search::exhaustive::{self, Census};
use crate::search::{Outcome, SearchOptions, Summary};
use serde_json::json;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

/// Archives and prints an array of each class, and then a summary.
pub fn list_all(
    quadruple: Quadruple,
    options: &SearchOptions,
    catalog: &Catalog,
    json: bool,
    interrupt: &AtomicBool,
) -> Result<Exit> {
    let (bar, mut number) = (progress::countdown(options.time), 0);
    let census = exhaustive::census(quadruple, options, Some(interrupt), &mut |find, class| {
        let archived = catalog.archive(&CheckedEntry::from_find(find, None)?)?;
        number += 1;
        bar.set_prefix(format!("{number} classes"));
        let fields = json!({
            "status": "found", "class": class.digest, "automorphisms": big_number(&class.automorphisms), "plan": find.plan,
            "starting_rows": find.starting_rows(), "digest": find.array.digest(), "entry": archived.path.display().to_string(),
        });
        let text = format!(
            "Class {number}: {}; {} automorphisms. {}",
            class.digest,
            class.automorphisms,
            archived_line(&archived)
        );
        bar.suspend(|| say_either(json, array_object(find.array.quadruple(), fields), text))
    })?;
    bar.finish_and_clear();
    let Census { classes, is_complete, plans, solutions, evidence, .. } = census;
    let (exit, status, verdict) = match (is_complete, classes) {
        (true, 0) => {
            (Exit::No, "refuted", "No array has this symmetry; one may exist with another")
        }
        (true, _) => (Exit::Done, "complete", "These are all that have this symmetry"),
        _ if interrupt.load(Ordering::Relaxed) => {
            (Exit::Interrupted, "interrupted", "Interrupted: there may be more")
        }
        _ if census.is_exhausted => (
            Exit::Undecided,
            "incomplete",
            "This plan is exhausted, but the group may have other plans",
        ),
        _ => (
            Exit::Undecided,
            "incomplete",
            "Undecided: not every plan was listed and exhausted, so there may be more",
        ),
    };
    let grounds = match evidence {
        Some(Evidence::Arithmetic) => " (by arithmetic)",
        Some(_) => " (on varisat's word; no proof was checked)",
        None => "",
    };
    let fields = json!({"status": status, "classes": classes, "complete": is_complete, "plans": plans, "solutions": solutions, "evidence": evidence});
    say_either(
        json,
        object(quadruple, fields),
        format!(
            "{classes} classes of {quadruple}, among {solutions} solutions of {plans} plans. {verdict}{grounds}."
        ),
    )?;
    Ok(exit)
}

/// One plan's proof goes to the file. Several go with their formulas to a folder of that name.
/// Nothing appears unless all proofs are complete.
pub fn prove(
    quadruple: Quadruple,
    options: &SearchOptions,
    path: &Path,
    interrupt: &AtomicBool,
) -> Result<Summary> {
    check_writable(&if path.is_dir() { path.join("plan-1.drat") } else { path.into() })?;
    let drafts =
        tempfile::tempdir().map_err(Error::io("create a folder in", &std::env::temp_dir()))?;
    let _bar = progress::countdown(options.time).with_prefix("proving");
    let summary = exhaustive::prove(quadruple, options, drafts.path(), interrupt)?;
    let copy = |from: &Path, to: &Path| {
        let mut draft = std::fs::File::open(from).map_err(Error::io("read", from))?;
        write_to(to, |out| Ok(std::io::copy(&mut draft, out).map(drop)?))
    };
    match summary.outcome {
        Outcome::Refuted(_) if summary.statistics.plans == 1 && !path.is_dir() => {
            copy(&drafts.path().join("plan-1.drat"), path)?
        }
        Outcome::Refuted(_) => {
            files::create_folder(path).map_err(Error::io("create the folder", path))?;
            files::list(drafts.path(), "", "")?.iter().try_for_each(|draft| {
                copy(draft, &path.join(draft.file_name().unwrap_or_default()))
            })?
        }
        _ => {}
    }
    Ok(summary)
}
