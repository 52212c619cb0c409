//! The test suite, as one binary.

mod engine;
