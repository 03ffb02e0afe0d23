//! `symmetries`

use super::Exit;
use super::arguments::Parameters;
use super::output::{note, object, say};
use crate::error::{Error, Result};
use crate::search::named::with_group;
use crate::symmetry::{Target, families::GroupStream};
use crate::system::{model::GroupModel, obstruction::Verdict};
use serde_json::{Value, json};
use std::time::{Duration, Instant};

/// About a millisecond of obstruction tests for each plan.
const EFFORT: u64 = 1 << 19;

/// How long the listing may be silent before it says that it is still at work.
const QUIET_TIME: Duration = Duration::from_secs(2);

/// List plans by name, with their sizes
///
/// The groups come in the order in which the search meets them. A plan's slack is log2 of the
/// number of solutions that chance would give it. A plan is open if no quick test refutes it; that
/// is no word on the literature, nor on whether its array is in this catalog.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  basic-oa symmetries -k 19 -n 3 --limit 10")]
pub struct Symmetries {
    #[command(flatten)]
    parameters: Parameters,
    /// List only this group's plans
    #[arg(long, value_name = "NAME")]
    symmetry: Option<String>,
    /// Stop after this many plans
    #[arg(long, value_name = "N", default_value_t = 50)]
    limit: usize,
    /// Also list refuted plans that have short orbits
    #[arg(long)]
    all: bool,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

impl Symmetries {
    pub fn run(self) -> Result<Exit> {
        let target = Target::new(self.parameters.quadruple()?)?;
        let mut left = self.limit;
        if !self.json {
            say(format!(
                "{:>7} {:>5} {:>9} {:>7} {:>7}  {:<8} name",
                "order", "rows", "equations", "choices", "slack", "status"
            ))?;
        }
        if let Some(name) = &self.symmetry {
            with_group(target, name, |model, plan| {
                self.list(model, plan.map_or_else(|| model.plans(), |plan| vec![plan]), &mut left)
            })?;
        } else {
            let mut stream = GroupStream::new(target.k, target.n);
            let (started, mut next_note) = (Instant::now(), QUIET_TIME);
            while left > 0 && !stream.is_finished() {
                if started.elapsed() > next_note {
                    note(format!(
                        "{} plans listed after {} s; still drawing groups",
                        self.limit - left,
                        next_note.as_secs()
                    ));
                    next_note = 2 * started.elapsed();
                }
                if let Some((_, group)) = stream.draw() {
                    let model = GroupModel::new(target, &group, None);
                    self.list(&model, model.plans(), &mut left)?;
                }
            }
        }
        if left == 0 {
            note(format!("Stopped after {} plans; --limit shows more.", self.limit));
        }
        Ok(Exit::Done)
    }

    fn list(&self, model: &GroupModel, plans: Vec<Vec<usize>>, left: &mut usize) -> Result<()> {
        for plan in plans {
            let system = match model.system(&plan) {
                _ if *left == 0 => break,
                Err(Error::Limit(_)) => continue,
                system => system?,
            };
            let refuted = match system.obstruction(EFFORT) {
                Verdict::Refuted(_) if !self.all && plan.iter().any(|&index| index > 0) => continue,
                Verdict::Refuted(reason) => Some(reason),
                _ => None,
            };
            *left -= 1;
            let (name, order, equations) =
                (model.plan_name(&plan), model.group.order(), model.totals.len());
            let choices: usize = system.rows.iter().map(|row| row.points.len()).sum();
            let (slack, status) = (
                system.estimate().slack().round(),
                if refuted.is_some() { "refuted" } else { "open" },
            );
            let fields: Value = json!({
                "name": name, "order": order, "starting_rows": plan.len(), "equations": equations,
                "choices": choices, "slack": slack as i64, "status": status, "reason": refuted,
            });
            say(match self.json {
                true => object(model.target.quadruple, fields).to_string(),
                false => format!(
                    "{order:>7} {:>5} {equations:>9} {choices:>7} {:>7}  {status:<8} {name}",
                    plan.len(),
                    slack as i64
                ),
            })?;
        }
        Ok(())
    }
}
