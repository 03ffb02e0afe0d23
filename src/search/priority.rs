//! How much a plan deserves, as a key in bits: the lowest key goes next.
//!
//! A plan's key grows with log2 of the work it has had, so plans share the work in inverse
//! proportion to 2^handicap, and none is starved.

use crate::symmetry::Target;
use crate::symmetry::group::Group;
use crate::system::estimate::{Estimate, rough_costs};

/// Below 1, since estimates of work are often several bits off and hard plans deserve a hearing.
const WEIGHT_OF_WORK: f64 = 0.7;
/// On the easiest plans SAT takes this many bits more work than local search.
const SAT_OVERHEAD: f64 = 11.0;
const LEAST_WORK: f64 = 12.0;

/// log2 of the work that local search takes for equations that cost this many bits. The three
/// lines, fitted to measured runs, are those of guessing, of tabu search and of a meet.
fn stage_work(cost: f64, rows: usize) -> f64 {
    let meet = if rows > 1 { (8.0 + 0.38 * cost).max(19.0) } else { f64::MAX };
    (cost + 4.0).min(5.0 + 0.6 * cost).min(meet)
}

#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    pub estimate: Estimate,
    /// log2 of the work expected until a solution, or until there is no hope of one.
    pub work: f64,
    /// The same for one promising pattern of ∞'s.
    pub pattern_work: f64,
    /// How unlikely it is to have a solution, in bits.
    pub doubt: f64,
    /// log2 of the work after which random search has seen every candidate many times.
    pub exhaustion: f64,
    /// Bits that are taken off the work spent, so that keys have one scale for all engines.
    overhead: f64,
}

impl Outlook {
    pub fn new(estimate: &Estimate) -> Outlook {
        let symbol_freedom = estimate.space - estimate.pattern_freedom;
        let patterns_needed = (estimate.symbol_cost - symbol_freedom).max(0.0);
        let pattern_work = stage_work(estimate.pattern_cost, estimate.rows)
            .max(stage_work(estimate.symbol_cost, estimate.rows) - 8.0)
            .max(13.0);
        let patterns = stage_work(estimate.pattern_cost, estimate.rows) + patterns_needed;
        let symbols =
            stage_work(estimate.symbol_cost - patterns_needed, estimate.rows) + patterns_needed;
        // Structure brings more solutions than chance does, so a deficit is discounted.
        let doubt = 0.6 * (2.0 - estimate.slack()).max(0.0)
            + 0.5 * (estimate.pattern_cost - estimate.pattern_freedom).max(0.0);
        let exhaustion = estimate.freedom.max(0.0) + 9.0;
        Outlook {
            estimate: *estimate,
            pattern_work,
            work: patterns.max(symbols).min(exhaustion).max(LEAST_WORK),
            doubt,
            exhaustion,
            overhead: 0.0,
        }
    }

    /// A SAT solver faces both stages at once.
    pub fn for_sat(estimate: &Estimate) -> Outlook {
        let cost = estimate.pattern_cost + estimate.symbol_cost;
        let work = (10.0 + 0.22 * cost).max(0.5 * cost).max(LEAST_WORK);
        Outlook { work, overhead: SAT_OVERHEAD, ..Outlook::new(estimate) }
    }

    /// `stalled` is the work that has not even brought a pattern.
    pub fn key(&self, spent: u64, stalled: u64, next: u64) -> f64 {
        // What is long overdue most likely has an obstruction that no test saw.
        let bits = |work: u64| ((work as f64).log2() - self.overhead).max(LEAST_WORK);
        let overdue = |work: u64, expected: f64| (bits(work) - expected - 3.0).max(0.0);
        let overdue = 2.0 * overdue(spent, self.work) + 3.0 * overdue(stalled, self.pattern_work);
        bits(spent + next) + WEIGHT_OF_WORK * self.work + self.doubt + overdue
    }
}

/// The key of a group whose plans have not been surveyed.
pub fn group_key(group: &Group, target: &Target) -> f64 {
    let (pattern, symbols) = rough_costs(group, target);
    let equations = group.pairs.orbits.len() as f64;
    let survey = 60.0 * group.order() as f64 + 300.0 * equations * equations + 30_000.0;
    survey.log2() + WEIGHT_OF_WORK * stage_work(pattern.max(symbols), 2).max(LEAST_WORK) + 3.0
}

/// The key below which a plan may well succeed within 2^`work` units.
pub fn hopeful_key(work: f64) -> f64 {
    (1.0 + WEIGHT_OF_WORK) * work + 6.0
}

/// The work for surveys against that for searches, given by how much the best unsurveyed group
/// leads the best plan. The better the plans at hand, the less is spent looking for others.
pub fn survey_ratio(lead: f64) -> f64 {
    ((lead - 10.0) / 5.0).exp2().clamp(0.15, 3.0)
}
