//! Compiles the Rust examples of the manual.

#[doc = include_str!("../README.md")]
#[doc = include_str!("tutorial.md")]
#[doc = include_str!("language.md")]
#[doc = include_str!("areas.md")]
#[doc = include_str!("solids.md")]
#[doc = include_str!("space.md")]
#[doc = include_str!("drawings.md")]
#[doc = include_str!("families.md")]
#[doc = include_str!("testing.md")]
#[doc = include_str!("saved.md")]
#[doc = include_str!("step.md")]
#[doc = include_str!("laser-cut-box.md")]
#[doc = include_str!("printed-case.md")]
#[doc = include_str!("supplier-drawing.md")]
#[doc = include_str!("rust.md")]
#[cfg(doctest)]
struct Manual;
