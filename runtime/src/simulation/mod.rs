//! Runs, samples and statistics.
