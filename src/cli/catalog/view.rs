//! `catalog list` and `catalog show`

use super::worst;
use crate::array::verify::Verified;
use crate::catalog::{Catalog, Stored, report::picture::picture};
use crate::cli::Exit;
use crate::cli::output::{
    array_line, array_object, development_text, is_stdout, note, one_line, say, write_to,
};
use crate::constructions::recipe::Source;
use crate::error::{Error, Result};
use crate::formats::write::latex_starting_rows;
use serde_json::{Value, json};
use std::path::Path;

pub fn entry_object(Stored { entry, path, .. }: &Stored) -> Value {
    let fields = json!({"method": entry.provenance.method, "digest": entry.digest, "entry": path.display().to_string(), "provenance": entry.provenance});
    array_object(entry.quadruple(), fields)
}

pub fn list(catalog: &Catalog, json: bool) -> Result<Exit> {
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

pub fn show(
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
    if svg.is_some_and(is_stdout) {
        note(text)
    } else {
        say(text)?
    }
    Ok(Exit::Done)
}
