//! Makes machine code for x86 with AVX2 from a kernel's listing, just in time: when its scalars are known.
//!
//! The code takes each group of 16 lanes in two halves, so that a value fills one register. They go in turn, or in lean code abreast. `lower`, `arithmetic`, `choices` and `access` turn the
//! specialised graph into `steps`, of which the halves `share` some. `allocate` gives their values `registers`, and `assemble` encodes the instructions.

#![cfg(target_arch = "x86_64")]

mod access;
mod allocate;
mod arithmetic;
mod assemble;
mod calls;
mod choices;
mod classes;
mod code;
mod idioms;
mod liveness;
mod lower;
mod memory;
mod registers;
mod share;
mod steps;
mod table;

pub use code::MachineCode;
pub use table::Table;
