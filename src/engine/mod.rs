//! Buffers, kernels and dispatch, without any physics.
