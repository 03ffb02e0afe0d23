//! A group or plan that is asked for by name.

use super::history::{History, PlanRecord};
use super::{Find, Outcome, Refutation, SearchOptions, Statistics, Summary, searchable};
use crate::engines::{Attempt, Stop, sat};
use crate::error::{Error, Result};
use crate::parameters::Quadruple;
use crate::symmetry::{Target, group::Group, plans::Plan};
use crate::system::{System, model::GroupModel};
use std::io::Write;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

/// Runs `action` on the named group's model, with the plan if the name has one or there is only one.
pub fn with_group<T>(
    target: Target,
    name: &str,
    action: impl FnOnce(&GroupModel, Option<Plan>) -> Result<T>,
) -> Result<T> {
    let (group, label) =
        name.split_once('/').map_or((name, None), |(group, label)| (group, Some(label)));
    let group = Group::named(group, target.k, target.n)?;
    let model = GroupModel::new(target, &group, None);
    let plan = match label {
        Some(label) => Some(model.parse_plan(label)?),
        None => model.plans().pop().filter(|_| model.plans_are_complete()),
    };
    action(&model, plan)
}

/// Runs `action` on the orbit system of the one plan that `name` stands for.
pub fn with_system<T>(
    target: Target,
    name: &str,
    action: impl FnOnce(&System) -> Result<T>,
) -> Result<T> {
    with_group(target, name, |model, plan| {
        let plan = plan.ok_or_else(|| match model.plans().first() {
            Some(plan) => Error::Input(format!(
                "{name:?} is a group; name one of its plans, such as {}",
                model.plan_name(plan)
            )),
            None => Error::Input(format!("the group {name:?} has no plan within the limits")),
        })?;
        action(&model.system(&plan)?)
    })
}

/// Solves one plan with varisat, which writes a DRAT proof as it goes.
pub fn prove(
    quadruple: Quadruple,
    options: &SearchOptions,
    proof: &mut dyn Write,
    interrupt: &AtomicBool,
) -> Result<Summary> {
    let name = options
        .symmetry
        .as_deref()
        .ok_or_else(|| Error::Input("a proof is about one plan: name it with --symmetry".into()))?;
    let started = Instant::now();
    let stop = Stop { flags: [Some(interrupt), None], deadline: started.checked_add(options.time) };
    with_system(searchable(quadruple)?, name, |system| {
        let (plan, mut history) = (system.model.plan_name(system.plan), History::default());
        let mut statistics =
            Statistics { groups: 1, plans: 1, plans_tried: 1, ..Statistics::default() };
        let outcome = match sat::prove(system, proof, stop)? {
            Attempt::Solved(solution) => {
                Outcome::Found(Box::new(Find::new(system, &solution, "sat")?))
            }
            Attempt::Unfinished | Attempt::NoPattern | Attempt::GaveUp => Outcome::OutOfTime,
            Attempt::Refuted(evidence, reason) => {
                statistics.refuted_by_solver = 1;
                history.record(
                    plan.clone(),
                    PlanRecord { refuted_by: Some(evidence), ..PlanRecord::default() },
                );
                Outcome::Refuted(Refutation { plan, evidence, reason })
            }
        };
        Ok(Summary { outcome, statistics, history, elapsed: started.elapsed() })
    })
}
