//! Exact analysis of a checked loop.
