//! Solids of every kind. It knows no commands.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.
//!
//! A [`Material`] stays a stack for as long as it can, since stacks are exact and fast. Otherwise
//! it is *general*: a recipe of booleans, which is carried out when its boundary is asked for. That
//! takes the kernel, which the feature `kernel` brings in. None of the kernel's types leaves its
//! module.

// Each module uses only those listed before it.
mod fault;

mod ramp;

mod front;

mod band;

mod taper;

mod rim;

#[cfg_attr(not(feature = "kernel"), path = "no_kernel.rs")]
mod kernel;

mod material;

mod attempts;

mod recipes;

mod boundary;

mod drilling;

mod blending;

pub use blending::Picks;
pub use boundary::Boundary;
pub use fault::{Blend, Fault, Flaw, Work};
pub use material::Material;

/// Whether this build can carry out the recipe of a general material.
pub const HAS_KERNEL: bool = cfg!(feature = "kernel");
