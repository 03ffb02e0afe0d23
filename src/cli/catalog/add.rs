//! `catalog add`

use super::worst;
use crate::array::verify::verify;
use crate::catalog::Catalog;
use crate::catalog::entry::{CheckedEntry, Provenance};
use crate::cli::output::{archived_line, array_line, array_object, extended, novelty, say_either};
use crate::cli::{Exit, arguments::Reading};
use crate::error::Result;
use serde_json::json;
use std::path::Path;

pub fn add(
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
            .and_then(|array| Ok((CheckedEntry::new(&array, None, provenance)?, array)))
        {
            Ok((entry, array)) => {
                let archived = catalog.archive(&entry)?;
                let (line, more) = novelty(catalog, &array, &archived);
                let fields = json!({"digest": entry.digest, "entry": archived.path.display().to_string(), "new": archived.is_new, "notes": table.all_notes()});
                say_either(
                    json,
                    array_object(entry.quadruple(), extended(fields, more)),
                    format!(
                        "Verified: {}\n{}{}",
                        array_line(entry.quadruple()),
                        archived_line(&archived),
                        line.map(|line| format!("\n{line}")).unwrap_or_default()
                    ),
                )?;
            }
            Err(error) => problems.push(error.about(Path::new(&name))),
        }
    }
    Ok(worst(&problems))
}
