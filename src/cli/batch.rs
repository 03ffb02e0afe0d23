//! `batch`

use super::arguments::{CatalogFolder, Effort, Ranges, duration};
use super::output::{
    archived_line, array_line, array_object, find_text, note, object, say, say_either,
};
use super::{Exit, progress};
use crate::batch::{Batch, Event, group_files::GroupFolder};
use crate::error::Result;
use crate::parameters::enumerate::basic_quadruples;
use crate::search::Shard;
use serde_json::json;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// The least time between two progress lines in a log file.
const CALM_SECONDS: u64 = 60;

/// Search all open quadruples in a range, in rounds of growing effort
///
/// Only those with m > 1 are searched unless -m or --least says otherwise. The same command carries on where
/// it stopped. It exits 3 if any stay open, which means not in this catalog.
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    after_help = "Example:\n  basic-oa batch -n 3..5 --max-rows 200 --time 5s --catalog my-catalog"
)]
pub struct BatchCommand {
    #[command(flatten)]
    ranges: Ranges,
    /// When to stop
    #[arg(long, default_value = "8h", value_parser = duration)]
    time: Duration,
    /// Be number I, from 0, of N runs that divide the work
    #[arg(long, value_name = "I/N", default_value = "0/1", value_parser = shard)]
    shard: Shard,
    /// Lower the least multiple of the basic lambda that each quadruple has an array for
    #[arg(long)]
    least: bool,
    /// Try only the groups in this folder of generator files; a name such as k46-n3.g says for what
    #[arg(long, value_name = "DIR", visible_alias = "groups")]
    group: Option<std::path::PathBuf>,
    /// Keep some time for multiples of what stays open, and then record its best construction
    #[arg(long)]
    fallback: bool,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    catalog: CatalogFolder,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

fn shard(text: &str) -> std::result::Result<Shard, String> {
    let parsed = text.split_once('/').and_then(|(index, count)| {
        Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
    });
    parsed
        .filter(|shard| shard.index < shard.count)
        .ok_or_else(|| "expected I/N with I from 0 to N-1, such as 0/4".into())
}

impl BatchCommand {
    pub fn run(self) -> Result<Exit> {
        let quadruples = basic_quadruples(&self.ranges.filter(if self.least { 1 } else { 2 })?)?;
        let (catalog, interrupt, started) =
            (self.catalog.open(), progress::interrupt_flag()?, Instant::now());
        let (bar, found, next_line) =
            (progress::countdown(self.time), AtomicU64::new(0), AtomicU64::new(0));
        let print = |text: String, object: serde_json::Value| {
            bar.suspend(|| say_either(self.json, object, text))
        };
        let on_event = |event: Event| match event {
            Event::Visiting { quadruple, round, open } => {
                let (counts, running) = (
                    format!("{} found, {open} open", found.load(Ordering::Relaxed)),
                    format!("round {round}: {quadruple}"),
                );
                let elapsed = started.elapsed();
                if bar.is_hidden() && elapsed.as_secs() >= next_line.load(Ordering::Relaxed) {
                    next_line.store(elapsed.as_secs() + CALM_SECONDS, Ordering::Relaxed);
                    note(format!(
                        "{} left | {counts} | {running}",
                        progress::whole_seconds(self.time.saturating_sub(elapsed))
                    ));
                }
                bar.set_prefix(counts);
                bar.set_message(running);
                Ok(())
            }
            Event::Found { find, archived } => {
                found.fetch_add(1, Ordering::Relaxed);
                let quadruple = find.array.quadruple();
                // If it could not be saved, the rows are printed so that the find is not lost.
                let place = archived.as_ref().map_or_else(|_| find_text(find), archived_line);
                let entry =
                    archived.as_ref().ok().map(|archived| archived.path.display().to_string());
                let fields = json!({"status": "found", "plan": find.plan, "starting_rows": find.starting_rows(), "multiple": quadruple.multiple(), "entry": entry});
                print(
                    format!("Found and verified: {}. {place}", array_line(quadruple)),
                    array_object(quadruple, fields),
                )
            }
            Event::Fallback(quadruple, what) => print(
                format!("Still open: {quadruple}. Fallback: {what}"),
                object(quadruple, json!({"status": "open", "fallback": what})),
            ),
        };
        let options = self.effort.options(self.time);
        let groups = self.group.as_deref().map(GroupFolder::open).transpose()?;
        let batch = Batch {
            least: self.least,
            groups: groups.as_ref(),
            catalog: &catalog,
            options,
            shard: self.shard,
            fallback: self.fallback,
            interrupt: &interrupt,
            on_event: &on_event,
        };
        let tally = batch.run(&quadruples)?;
        bar.finish_and_clear();
        let interrupted = interrupt.load(Ordering::Relaxed);
        let summary = format!(
            "{} after {}: {} found, {} found by other runs, {} still open, {} past the size limit; {} visits, {} plans refuted.{}",
            if interrupted { "Interrupted" } else { "Finished" },
            progress::whole_seconds(started.elapsed()),
            tally.found.len(),
            tally.found_by_others,
            tally.open.len(),
            tally.too_large,
            tally.visits,
            tally.refuted,
            if tally.open.is_empty() {
                ""
            } else {
                " Open means not in this catalog; it does not mean impossible."
            }
        );
        if self.json {
            note(summary)
        } else {
            // After a hangup there is no terminal to write to.
            say(summary).or_else(|error| if interrupted { Ok(()) } else { Err(error) })?
        }
        Ok(match tally.open.len() + tally.too_large {
            _ if interrupted => Exit::Interrupted,
            0 => Exit::Done,
            _ => Exit::Undecided,
        })
    }
}
