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
mod gallery;
mod guards;
mod layers;
mod macro_forms;
mod meaning;
mod operations;
mod programs;
mod round_trips;
mod solving;
mod space;
mod space_constraints;
mod step_files;
mod stored;
mod support;
mod text;
