//! Names the methods that tests can switch off, to compare the answers with and without each.

/// A method of the analysis. No answer may depend on it, except in its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Method {
    /// All that the question does not need is taken out of the program.
    Slicing,
    /// A mean at the end of counted loops is a power of the matrix of their moments.
    CountedMoments,
    /// A proof of PAST gives a bound on the steps.
    StepsByProof,
    /// A value that grows slowly is bounded by the steps.
    ValueBySteps,
}

impl Method {
    /// All methods.
    pub const ALL: [Self; 4] =
        [Self::Slicing, Self::CountedMoments, Self::StepsByProof, Self::ValueBySteps];
}
