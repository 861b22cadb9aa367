//! Measures and constraints in space. They give the solver equations, as those of the plane do.

mod contacts;
mod figure;
mod relations;
mod sweeps;
mod vector;

pub(super) use figure::measure;
