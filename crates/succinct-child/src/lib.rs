//! Searching small sorted sets.
//!
//! [`kernel`] has the vector compares and the bit unpacking, chosen for the CPU at run time.

pub mod kernel;
