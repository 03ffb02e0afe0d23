//! How much a plan deserves, as a key in bits: the lowest key goes next.
//!
//! A plan's key grows with log2 of the work it has had, so plans share the work in inverse
//! proportion to 2^handicap, and none is starved. All numbers here were fitted to measured runs.
//! They order the search, and no claim depends on them.

use crate::engines::{Approach, Harvest};
use crate::symmetry::Target;
use crate::symmetry::group::Group;
use crate::system::estimate::{Estimate, rough_costs};

/// Below 1, since estimates of work are often several bits off and hard plans deserve a hearing.
const WEIGHT_OF_WORK: f64 = 0.7;
/// On the easiest plans SAT takes this many bits more work than local search.
const SAT_OVERHEAD: f64 = 11.0;
/// No attempt takes less.
const LEAST_WORK: f64 = 12.0;
/// With this much slack a plan is taken to have a solution.
const AMPLE_SLACK: f64 = 2.0;
/// Structure brings more solutions than chance does, so a bit of deficit counts for less than one.
const DOUBT_PER_DEFICIT: f64 = 0.6;
const DOUBT_PER_PATTERN_DEFICIT: f64 = 0.5;
/// Screening looks for patterns until it has had this many bits less work than their symbols take.
const SCREENING_LEAD: f64 = 8.0;
/// Random search has seen every candidate many times once its work is this many bits above their number.
const EXHAUSTION_MARGIN: f64 = 9.0;
/// Work this many bits past what was expected is overdue, and most likely meets an obstruction that
/// no test saw. Each further bit then adds to the key, and more so if not even a pattern turned up.
const GRACE: f64 = 3.0;
const OVERDUE_WEIGHT: f64 = 2.0;
const STALLED_WEIGHT: f64 = 3.0;
/// `lift` gains on walks where the symbols cost more than this, and this much more than the pattern.
/// It is given a lead for each further bit, up to its optimism, and trails in like measure.
const LIFT_EVEN_COST: f64 = 52.0;
const LIFT_EVEN_EXCESS: f64 = 20.0;
const LIFT_LEAD_PER_BIT: f64 = 0.2;
const LIFT_OPTIMISM: f64 = 2.0;
/// The most that one poor slice of `lift` adds to the work that it expects.
const BARREN_SLICE_PENALTY: f64 = 2.5;
/// Among the favourites, work already spent counts only this much, so the best of them runs long.
const FOCUSED_WEIGHT_OF_SPENT: f64 = 0.7;
/// When any multiple will do, one that is half as large is worth this many bits.
pub const BITS_PER_HALVED_MULTIPLE: f64 = 2.0;

/// log2 of work as a line in the cost of the equations: its value at 0, and its slope.
struct Fit(f64, f64);
const GUESSING: Fit = Fit(4.0, 1.0);
const TABU: Fit = Fit(5.0, 0.6);
const MEET: Fit = Fit(8.0, 0.38);
const EASY_SAT: Fit = Fit(10.0, 0.22);
const HARD_SAT: Fit = Fit(0.0, 0.5);
/// A meet cannot end before its tables are made.
const LEAST_MEET_WORK: f64 = 19.0;

impl Fit {
    fn at(&self, cost: f64) -> f64 {
        self.0 + self.1 * cost
    }
}

/// log2 of the work that local search takes for equations that cost this many bits.
fn stage_work(cost: f64, rows: usize) -> f64 {
    let meet = if rows > 1 { MEET.at(cost).max(LEAST_MEET_WORK) } else { f64::MAX };
    GUESSING.at(cost).min(TABU.at(cost)).min(meet)
}

/// What one engine can expect of one plan.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    /// log2 of the work expected until a solution, or until there is no hope of one.
    pub work: f64,
    /// The same for one promising pattern of ∞'s.
    pub pattern_work: f64,
    /// How unlikely the plan is to have a solution, in bits.
    pub doubt: f64,
    /// log2 of the work after which the engine gives the plan up.
    pub exhaustion: f64,
    /// Bits that are taken off the work spent, so that keys have one scale for all engines.
    overhead: f64,
}

impl Outlook {
    /// The outlook before any work, from the estimate alone.
    pub fn new(estimate: &Estimate, approach: Approach) -> Outlook {
        let Estimate { pattern_cost, symbol_cost, rows, .. } = *estimate;
        let patterns_needed = (symbol_cost - (estimate.space - estimate.pattern_freedom)).max(0.0);
        let stages =
            stage_work(pattern_cost, rows).max(stage_work(symbol_cost - patterns_needed, rows));
        let exhaustion = estimate.freedom.max(0.0) + EXHAUSTION_MARGIN;
        let walk = Outlook {
            work: (stages + patterns_needed).min(exhaustion).max(LEAST_WORK),
            pattern_work: stage_work(pattern_cost, rows)
                .max(stage_work(symbol_cost, rows) - SCREENING_LEAD)
                .max(LEAST_WORK + 1.0),
            doubt: DOUBT_PER_DEFICIT * (AMPLE_SLACK - estimate.slack()).max(0.0)
                + DOUBT_PER_PATTERN_DEFICIT * (pattern_cost - estimate.pattern_freedom).max(0.0),
            exhaustion,
            overhead: 0.0,
        };
        let cost = pattern_cost + symbol_cost;
        match approach {
            Approach::Walk => walk,
            // A first guess, which its first slice replaces by a measurement.
            Approach::Lift => {
                let lead = ((symbol_cost - LIFT_EVEN_COST.max(pattern_cost + LIFT_EVEN_EXCESS))
                    * LIFT_LEAD_PER_BIT)
                    .clamp(-2.0 * LIFT_OPTIMISM, LIFT_OPTIMISM);
                Outlook {
                    work: walk.work.min(MEET.at(symbol_cost.max(pattern_cost))) - lead,
                    ..walk
                }
            }
            Approach::Complete => Outlook {
                work: EASY_SAT.at(cost).max(HARD_SAT.at(cost)).max(LEAST_WORK),
                overhead: SAT_OVERHEAD,
                exhaustion: f64::MAX,
                ..walk
            },
        }
    }

    /// Takes in what an exact engine tested with this work. With nothing to test it may have needed
    /// a longer slice, or the quotient has an obstruction; either way it is put off.
    pub fn measure(&mut self, estimate: &Estimate, harvest: Harvest, work: u64) {
        let bits = (work as f64).log2();
        let until_solution =
            estimate.symbol_cost * harvest.remaining_share + bits - harvest.candidates.log2();
        self.work = match harvest.candidates > 0.0 && harvest.remaining_share > 0.0 {
            // A short slice sees few outlines and cuts its joins short, so it shows too little.
            true => (until_solution + estimate.slack().min(0.0))
                .min(self.work + BARREN_SLICE_PENALTY)
                .max(bits - GRACE),
            false => self.work.max(bits) + BARREN_SLICE_PENALTY,
        };
    }

    /// The same, for an engine that is not to give up before it has had several slices this long.
    pub fn with_no_end_before(self, slice: u64) -> Outlook {
        Outlook { exhaustion: self.exhaustion.max((slice as f64).log2() + GRACE), ..self }
    }

    /// Beside other engines, SAT's keys are put on their scale.
    pub fn among_others(self) -> Outlook {
        Outlook { work: self.work + self.overhead, overhead: 0.0, ..self }
    }

    fn bits(&self, work: u64) -> f64 {
        ((work as f64).log2() - self.overhead).max(LEAST_WORK)
    }

    /// The penalty for work that has not even brought a pattern.
    pub fn suspicion(&self, stalled: u64) -> f64 {
        STALLED_WEIGHT * (self.bits(stalled) - self.pattern_work - GRACE).max(0.0)
    }

    fn overdue(&self, spent: u64) -> f64 {
        OVERDUE_WEIGHT * (self.bits(spent) - self.work - GRACE).max(0.0)
    }

    /// The key for a next slice of this much work.
    pub fn key(&self, spent: u64, next: u64) -> f64 {
        self.bits(spent.saturating_add(next))
            + WEIGHT_OF_WORK * self.work
            + self.doubt
            + self.overdue(spent)
    }

    /// The key by which favourites are chosen. It takes the estimates at their word.
    pub fn focused_key(&self, spent: u64) -> f64 {
        let head_start = self.work - SCREENING_LEAD;
        FOCUSED_WEIGHT_OF_SPENT * self.bits(spent).max(head_start)
            + self.work
            + self.doubt / DOUBT_PER_DEFICIT
            + self.overdue(spent)
    }
}

/// A survey's work for each element, for the square of the equations, and in any case.
const SURVEY_WORK: [f64; 3] = [60.0, 300.0, 30_000.0];
/// About one group in 2^this has a plan that is as good as its number of equations suggests.
const GROUP_DOUBT: f64 = 3.0;

/// The key of a group whose plans have not been surveyed.
pub fn group_key(group: &Group, target: &Target) -> f64 {
    let (pattern, symbols) = rough_costs(group, target);
    let sizes = [group.order(), group.pairs.orbits.len().pow(2), 1];
    let survey: f64 = SURVEY_WORK.iter().zip(sizes).map(|(work, size)| work * size as f64).sum();
    survey.log2()
        + WEIGHT_OF_WORK * stage_work(pattern.max(symbols), 2).max(LEAST_WORK)
        + GROUP_DOUBT
}

/// The doubt that a plan may have and still be called hopeful.
const HOPEFUL_DOUBT: f64 = 6.0;

/// The key below which a plan may well succeed within 2^`work` units.
pub fn hopeful_key(work: f64) -> f64 {
    (1.0 + WEIGHT_OF_WORK) * work + HOPEFUL_DOUBT
}

/// A plan is within reach if it is expected to take up to this many bits more work than has been done.
const REACH: f64 = 5.0;

/// The focused key below which a plan is within reach after 2^`work` units.
pub fn reachable_key(work: f64) -> f64 {
    (1.0 + FOCUSED_WEIGHT_OF_SPENT) * (work + REACH)
}

/// At this lead surveys and searches get equal work, and each this many bits more double the surveys'.
const EVEN_LEAD: f64 = 10.0;
const LEAD_PER_DOUBLING: f64 = 5.0;
const SURVEY_RATIOS: (f64, f64) = (0.15, 3.0);

/// The work for surveys against that for searches, given by how much the best unsurveyed group
/// leads the best plan. The better the plans at hand, the less is spent looking for others.
pub fn survey_ratio(lead: f64) -> f64 {
    ((lead - EVEN_LEAD) / LEAD_PER_DOUBLING).exp2().clamp(SURVEY_RATIOS.0, SURVEY_RATIOS.1)
}
