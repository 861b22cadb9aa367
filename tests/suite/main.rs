//! End-to-end tests of the library, as one program so that it links once.

mod area_files;
mod areas;
mod bad_input;
mod builder;
mod conformance;
mod constructions;
mod damage;
mod docs;
mod encodings;
mod fixtures;
mod functions;
mod gallery;
mod guards;
#[cfg(feature = "kernel")]
mod kernel;
mod layers;
mod library;
mod macro_forms;
mod meaning;
mod mistakes;
mod operations;
mod other_files;
mod programs;
mod round_trips;
mod solids;
mod solving;
mod space;
mod space_constraints;
mod space_solving;
mod step_files;
mod stored;
mod support;
mod text;
