//! Names the *shortcuts*: the optimisations, such as slicing, that keep a chain small. No answer
//! may depend on one, except in its width. So a test can switch each off, and compare the answers.

/// A shortcut of the listing. No answer may depend on it, except in its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Shortcut {
    /// What affects neither the question nor the loops is skipped.
    Slicing,
    /// States that agree in the linear forms that are read are one state.
    LinearForms,
    /// Variables that only add to the answer are costs on the edges.
    Counters,
    /// Draws on which a mean depends linearly are replaced by their means.
    Means,
    /// The values of wide draws are counted as the points of polytopes.
    Polytopes,
    /// A single wide draw is followed in machine words, as a span of its values.
    Spans,
    /// A draw with few values is listed in full. Without this, its tails begin at likely values.
    WholeLaws,
    /// Only uniform draws stay open, and only up to the head of a loop. Without this, the way that is
    /// meant for very wide draws is taken for all.
    ClosedDraws,
    /// The paths between two costs are followed once, and not at each level.
    Condensing,
    /// A wide draw that is added to the state leads to blocks of values.
    Blocks,
    /// A wide draw that is added to a cost is a sum of fair bits.
    Bits,
    /// A run that has forked often becomes a state, so that equal runs merge.
    Pauses,
    /// Intervals bound the runs beyond the frontier.
    Intervals,
    /// An entry of an array that nothing reads again is set to 0.
    DeadEntries,
    /// A loop that only walks an array runs on without a state for each round.
    Walks,
    /// A bound on the final value is carried back through loops that count their rounds.
    CountedLoops,
    /// The clock of a counted loop is kept out of the states, which are followed round by round.
    Clocks,
    /// Equal rounds are taken at once, by squaring their matrix.
    Squaring,
    /// A variable that moves one way and is only compared with constants becomes a flag.
    Flags,
    /// The mean or a quantile of a running extreme comes from its tails, each found with a flag.
    Thresholds,
    /// The running extreme of a walk is a counter, and only the gap between the two is a state.
    Gaps,
}

impl Shortcut {
    /// Those of the method for long loops, which the listing alone does not take.
    pub const OF_LONG_LOOPS: [Self; 5] =
        [Self::Clocks, Self::Squaring, Self::Flags, Self::Thresholds, Self::Gaps];

    /// All shortcuts of the listing.
    pub const ALL: [Self; 16] = [
        Self::Slicing,
        Self::LinearForms,
        Self::Counters,
        Self::Means,
        Self::Polytopes,
        Self::Spans,
        Self::WholeLaws,
        Self::ClosedDraws,
        Self::Condensing,
        Self::Blocks,
        Self::Bits,
        Self::Pauses,
        Self::Intervals,
        Self::DeadEntries,
        Self::Walks,
        Self::CountedLoops,
    ];

    /// Whether it applies only to programs with an array, a function or `poisson`.
    pub fn needs_extended_operation(self) -> bool {
        matches!(self, Self::DeadEntries | Self::Walks | Self::CountedLoops)
    }
}
