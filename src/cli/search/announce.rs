//! What is done with a find.

use crate::catalog::{Catalog, entry::CheckedEntry};
use crate::cli::Exit;
use crate::cli::output::{
    Output, archived_line, array_line, array_object, extended, find_text, novelty,
};
use crate::error::Result;
use crate::formats::write::latex_starting_rows;
use crate::search::{Find, SearchOptions};
use serde_json::{Value, json};
use std::time::Duration;

/// Archives, writes and prints a find. A failure of one of these does not stop the others.
pub fn announce(
    find: &Find,
    run: Option<(&SearchOptions, Duration)>,
    catalog: &Catalog,
    output: &Output,
    latex: bool,
    more: Value,
) -> Result<Exit> {
    let quadruple = find.array.quadruple();
    let archived = CheckedEntry::from_find(find, run).and_then(|entry| catalog.archive(&entry));
    let effort = run.map(|(options, elapsed)| {
        format!(", seed {}, {:.2} s", options.seed, elapsed.as_secs_f64())
    });
    let written = output.write(&find.array);
    let mut lines = vec![
        format!("Found and verified: {}", array_line(quadruple)),
        format!("Plan {}{}", find.plan, effort.unwrap_or_default()),
        find_text(find),
    ];
    lines.extend(
        find.development().filter(|_| latex).map(|development| {
            latex_starting_rows(&development.starting_rows).trim_end().to_string()
        }),
    );
    lines.extend(archived.as_ref().ok().map(archived_line));
    // The find is saved before any time goes to its class.
    let (likeness, class_fields) = archived
        .as_ref()
        .map_or((None, json!({})), |archived| novelty(catalog, &find.array, archived));
    lines.extend(likeness);
    let more = extended(class_fields, more);
    let fields = json!({
        "status": "found", "method": "search", "engine": find.engine, "plan": find.plan, "starting_rows": find.starting_rows(), "multiple": quadruple.multiple(),
        "digest": find.array.digest(), "entry": archived.as_ref().ok().map(|archived| archived.path.display().to_string()),
    });
    let reported = output.report(lines.join("\n"), array_object(quadruple, extended(fields, more)));
    archived.and(written).and(reported).map(|()| Exit::Done)
}
