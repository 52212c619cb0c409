//! Turns what earlier releases have stored into today's formats. No other module knows an old format.

pub mod checkpoint;
pub mod folder;
pub mod scenario;
pub mod state;
