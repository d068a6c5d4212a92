//! The destination of a jump, and its encoding as a *status*: one word that says at which block a
//! run is, or why it has stopped. Runs are stepped side by side in SIMD lanes, and a status for
//! each lane lets them be at different blocks.

use prob_loop_model::checked::Location;

/// The bits of a status that say why a run has stopped. The lowest is set for every reason.
pub const STOPPED: u32 = 0b0111;
/// The run has ended.
pub const ENDED: u32 = 0b0001;
/// The lane's number type cannot decide the run, which must start again at a higher precision.
/// These bits may be added to any status.
pub const UNDECIDED: u32 = 0b0011;
/// The run is at the step limit.
pub const CUT_OFF: u32 = 0b0101;
/// The run goes on at its block only in the next pass.
pub const WAITING: u32 = 0b1000;

/// Where a jump leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A later block.
    Block(usize),
    /// The block with which the next step begins.
    Step(usize),
    /// The end of the run.
    End,
    /// The node of the model at which the run fails.
    Fail(Location),
}

impl Destination {
    /// The block at which a lane with this status goes on in the current pass. It is beyond all
    /// blocks if the lane has stopped or waits.
    #[inline(always)]
    #[expect(clippy::manual_rotate, reason = "`rotate_right` is a call in a debug build")]
    pub const fn block_of(status: u32) -> u32 {
        status >> 4 | status << 28
    }

    /// The status of a lane at this destination. A run that fails counts as undecided, so that the
    /// scalar interpreter reports its fault.
    pub const fn status(self) -> u32 {
        match self {
            Self::Block(index) => (index as u32) << 4,
            Self::Step(index) => (index as u32) << 4 | WAITING,
            Self::End => ENDED,
            Self::Fail(_) => UNDECIDED,
        }
    }
}
