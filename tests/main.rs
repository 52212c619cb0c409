//! The test suite, as one binary.
