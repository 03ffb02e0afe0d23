//! Which runs deserve to be lengthened: successive halving, with bars that adapt until every length
//! of run gets about the same work.

pub const RUNGS: usize = 7;
const FIRST_MOVES: u64 = 1 << 9;
const LENGTHENING: u64 = 4;
/// Where the bars start, as the cost over the root of the number of equations.
const FIRST_BARS: [f64; RUNGS - 1] = [6.0, 3.0, 1.8, 1.2, 0.9, 0.6];
/// A run that passes lowers its bar by this factor, if the next rung has had its share.
const STEP: f64 = 1.05;
/// A rung gets one part in this many of the work.
const SHARES: u64 = 6;
/// The cost of a near miss, which is allowed to any plan.
const LEEWAY: f64 = 2.0;

pub struct Rungs {
    bars: [f64; RUNGS - 1],
    moves: [u64; RUNGS],
}

pub fn moves_of(rung: usize) -> u64 {
    FIRST_MOVES * LENGTHENING.pow(rung as u32)
}

impl Rungs {
    pub fn new() -> Rungs {
        Rungs { bars: FIRST_BARS, moves: [0; RUNGS] }
    }

    /// Whether a run goes on to the next rung, when the search has done the work of `all_moves`.
    pub fn promotes(&mut self, rung: usize, cost: f64, equations: usize, all_moves: u64) -> bool {
        let Some(bar) = self.bars.get_mut(rung) else { return false };
        let passes = cost <= LEEWAY + *bar * (equations as f64).sqrt();
        let has_room =
            self.moves[rung + 1] + moves_of(rung + 1) / LENGTHENING <= all_moves / SHARES;
        match (passes, has_room) {
            (true, true) => self.moves[rung + 1] += moves_of(rung + 1),
            (true, false) => *bar /= STEP,
            (false, true) => *bar *= STEP,
            (false, false) => {}
        }
        passes && has_room
    }
}
