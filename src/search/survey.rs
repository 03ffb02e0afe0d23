//! Lists a group's plans, refutes what arithmetic can, and estimates the rest.

use super::candidate::Candidate;
use super::history::History;
use super::messages::{Refutation, Scope, Survey};
use crate::engines::{Approach, Evidence, Stop};
use crate::error::Result;
use crate::symmetry::plans::{Plan, plan_label};
use crate::symmetry::stabilisers::Structure;
use crate::symmetry::{Target, group::Group};
use crate::system::System;
use crate::system::estimate::Estimator;
use crate::system::model::{GroupModel, MAX_PLANS};
use crate::system::obstruction::{
    Obstructions, Verdict, breaks_parity, indivisible, misses_lattice,
};
use crate::system::promising::PlanFinder;
use crate::system::samples::Samples;
use crate::work::Step;
use itertools::Itertools;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The work for completing a list of stabilisers: for a drawn group, about what the rest of its
/// survey takes, and seconds for one that was asked for.
const SUBGROUP_WORK_PER_PAIR: u64 = 16;
const QUICK_SUBGROUP_WORK: u64 = 1 << 19;
pub const THOROUGH_SUBGROUP_WORK: u64 = 1 << 29;
/// How many promising plans of a group are estimated, and how many of those stay in the queue.
const ESTIMATED_PLANS: usize = 300;
const KEPT_PLANS: usize = 32;
/// A group that was asked for keeps this many times as many.
const SHARE_OF_A_NAMED_GROUP: usize = 5;
/// When any multiple will do, a group's share of each is this much smaller. It stops at this many
/// multiples that have plans, or sooner if two even ones have a plan with ample slack. Odd ones
/// often fail by a parity that no test sees.
const SHARE_OF_A_MULTIPLE: usize = 5;
const MOST_MULTIPLES: usize = 10;
const AMPLE_SLACK: f64 = 4.0;
/// With less slack, a drawn group's plan would never get a turn.
const HOPELESS_SLACK: f64 = -30.0;
/// The doubt, in bits, of a plan that fails a congruence which all sampled rows obey.
const SAMPLED_OBSTRUCTION_DOUBT: f64 = 16.0;
/// The work for the obstruction tests of one plan, before any engine has seen it.
const FIRST_TEST_EFFORT: u64 = 1 << 17;

/// The subgroups that a scope needs. Labels that the quick steps give need no more.
pub fn structure(group: &Group, target: &Target, scope: &Scope) -> Structure {
    let with = |work: u64| Structure::new(group, target, work);
    match scope {
        Scope::Promising => with(
            QUICK_SUBGROUP_WORK.min(SUBGROUP_WORK_PER_PAIR * group.point_count().pow(2) as u64),
        ),
        Scope::Whole => with(THOROUGH_SUBGROUP_WORK),
        Scope::Labelled(labels) => {
            let names = || {
                labels
                    .iter()
                    .flat_map(|label| label.split(','))
                    .filter_map(|run| run.split('^').next())
            };
            let has_all = |known: &Structure| {
                names()
                    .all(|name| known.stabilisers.iter().any(|stabiliser| stabiliser.label == name))
            };
            Some(with(0)).filter(has_all).unwrap_or_else(|| with(THOROUGH_SUBGROUP_WORK))
        }
    }
}

/// What is the same for all surveys of a search.
pub struct Surveyor<'a> {
    pub approaches: Vec<Approach>,
    /// The engines' names in a log.
    pub identities: Vec<String>,
    pub known: &'a History,
    pub stop: Stop<'a>,
}

/// A survey under way.
struct Ongoing<'a> {
    model: &'a GroupModel<'a>,
    is_selective: bool,
    estimator: Estimator,
    obstructions: Obstructions,
    survey: Survey,
}

impl Surveyor<'_> {
    /// Surveys the plans for these multiples of the model's target.
    pub fn survey(
        &self,
        model: &GroupModel,
        structure: Arc<Structure>,
        scope: &Scope,
        multiples: RangeInclusive<u64>,
    ) -> Result<Survey> {
        let (group, target, is_fixed) = (model.group, &model.target, multiples == (1..=1));
        let mut survey = Survey {
            name: group.name.clone(),
            structure,
            candidates: Vec::new(),
            refuted: Vec::new(),
            dropped: 0,
            is_complete: false,
            inherited: None,
            setup: 0,
        };
        if is_fixed && !matches!(scope, Scope::Labelled(_)) {
            let parity = breaks_parity(group, target);
            survey.is_complete = parity.is_some() || model.structure.is_complete;
            if let Some(reason) = parity.or_else(|| misses_lattice(model)) {
                survey.refuted.push(Refutation {
                    plan: group.name.clone(),
                    evidence: Evidence::Arithmetic,
                    reason,
                });
                return Ok(survey);
            }
        }
        let mut samples = Samples::new(model);
        let listed = match scope {
            Scope::Labelled(labels) => {
                Some((labels.iter().map(|label| model.parse_plan(label)).try_collect()?, false))
            }
            Scope::Whole if is_fixed => Some(model.plans(MAX_PLANS))
                .filter(|(plans, is_complete)| *is_complete || plans.len() < MAX_PLANS),
            _ => None,
        };
        survey.is_complete = listed.as_ref().is_some_and(|(_, is_complete)| *is_complete);
        let needs_finder = !survey.is_complete && !matches!(scope, Scope::Labelled(_));
        let mut finder = needs_finder.then(|| {
            PlanFinder::new(model, &mut samples, target.developed_rows * *multiples.end() as usize)
        });
        let mut ongoing = Ongoing {
            model,
            is_selective: listed.is_none(),
            estimator: Estimator::new(samples),
            obstructions: Obstructions::default(),
            survey,
        };
        let (mut with_plans, mut with_slack) = (0, 0);
        let room = |plans: usize| match scope {
            Scope::Whole if is_fixed => plans * SHARE_OF_A_NAMED_GROUP,
            _ if is_fixed => plans,
            _ => plans / SHARE_OF_A_MULTIPLE,
        };
        for multiple in multiples {
            let wanted = target.times(multiple)?;
            let promising =
                finder.iter_mut().flat_map(|finder| finder.plans(&wanted, room(ESTIMATED_PLANS)));
            let plans = promising
                .chain(listed.iter().flat_map(|(plans, _)| plans.clone()))
                .unique()
                .collect_vec();
            with_plans += usize::from(!plans.is_empty());
            let (earlier, candidates) =
                (ongoing.survey.candidates.len(), self.estimated(&mut ongoing, plans, multiple));
            ongoing.vet(candidates, room(KEPT_PLANS))?;
            with_slack += usize::from(
                multiple % 2 == 0
                    && ongoing.survey.candidates[earlier..]
                        .iter()
                        .any(|candidate| candidate.estimate.slack() > AMPLE_SLACK),
            );
            if with_plans >= MOST_MULTIPLES || with_slack >= 2 {
                break;
            }
        }
        Ok(Survey { setup: ongoing.setup()?, ..ongoing.survey })
    }

    /// The plans that are not settled already and pass the test of divisibility, the best first.
    fn estimated(&self, ongoing: &mut Ongoing, plans: Vec<Plan>, multiple: u64) -> Vec<Candidate> {
        let (model, survey, mut candidates) = (ongoing.model, &mut ongoing.survey, Vec::new());
        for plan in plans {
            let (name, label) =
                (model.plan_name(&plan), plan_label(&plan, &model.structure.stabilisers));
            let record = self.known.plans.get(&name).cloned().unwrap_or_default();
            model.group.meter.charge(Step::Vectors {
                count: plan.len(),
                length: model.group.pairs.orbits.len(),
            });
            if ongoing.is_selective && record.is_settled_for(&self.identities) {
                survey.inherited =
                    [survey.inherited, record.refuted_by].into_iter().flatten().min();
                continue;
            }
            let Some(system) = System::new(model, &plan).ok().filter(|_| !self.stop.is_requested())
            else {
                survey.dropped += 1;
                continue;
            };
            if let Some(reason) = indivisible(&system) {
                survey.refuted.push(Refutation {
                    plan: name,
                    evidence: Evidence::Arithmetic,
                    reason,
                });
                continue;
            }
            let estimate = ongoing.estimator.estimate(&system);
            if !ongoing.is_selective || estimate.slack() > HOPELESS_SLACK {
                candidates.push(Candidate::new(
                    plan,
                    label,
                    multiple,
                    estimate,
                    &self.approaches,
                    record.work,
                ));
            }
        }
        let key = |candidate: &Candidate| candidate.arms[0].outlook.key(0, 1);
        candidates.sort_by(|a, b| key(a).total_cmp(&key(b)));
        candidates
    }
}

impl Ongoing<'_> {
    /// Runs the obstruction tests on the best candidates, for about as long as the survey has taken.
    fn vet(&mut self, candidates: Vec<Candidate>, most: usize) -> Result<()> {
        let (meter, room) = (&self.model.group.meter, self.survey.candidates.len() + most);
        let until = 2 * meter.total() + FIRST_TEST_EFFORT;
        for mut candidate in candidates {
            if self.is_selective
                && (self.survey.candidates.len() >= room || meter.total() > 2 * until)
            {
                self.survey.dropped += 1;
                continue;
            }
            let system = System::new(self.model, &candidate.plan)?;
            let fits = self.estimator.fits_sampled_lattice(&system);
            if !fits && self.is_selective {
                continue;
            }
            match (meter.total() < until)
                .then(|| self.obstructions.verdict(&system, FIRST_TEST_EFFORT))
            {
                Some(Verdict::Refuted(reason)) => self.survey.refuted.push(Refutation {
                    plan: system.name(),
                    evidence: Evidence::Arithmetic,
                    reason,
                }),
                verdict => {
                    candidate.vetted = verdict == Some(Verdict::Passed);
                    candidate
                        .arms
                        .iter_mut()
                        .filter(|_| !fits)
                        .for_each(|arm| arm.outlook.doubt += SAMPLED_OBSTRUCTION_DOUBT);
                    self.survey.candidates.push(candidate);
                }
            }
        }
        Ok(())
    }

    /// The work of building the group and the best plan's rows again.
    fn setup(&self) -> Result<u64> {
        let Some(best) = self.survey.candidates.first() else { return Ok(0) };
        let (group, meter) = (self.model.group, crate::work::Meter::default());
        meter.add(group.price);
        for &index in best.plan.iter().dedup() {
            meter.charge(Step::RowModel {
                choices: self.model.row(index)?.points.len(),
                points: group.point_count(),
            });
        }
        Ok(meter.total())
    }
}
