//! Reads the values that a parameter may take.

use crate::entity::{Entity, number};
use sketch_engine::model::Domain;
use std::ops::Bound;

/// The members of a space, with each number multiplied by `factor`.
pub fn domain(space: Entity, factor: f64) -> Domain {
    let bound = |name: &str| match space.get(name).as_f64() {
        Some(end) if space.says(&format!("{name}_closure"), "open") => Bound::Excluded(end * factor),
        Some(end) => Bound::Included(end * factor),
        None => Bound::Unbounded,
    };
    match ["start_value", "increment_value", "increment_number"].map(|name| space.get(name).as_f64()) {
        [Some(start), Some(step), Some(steps)] if step != 0.0 => Domain::with_steps(start.min(start + step * steps) * factor, step.abs() * factor, steps as u32),
        _ if space.is("finite_space") => {
            Domain::Listed(space.list("members").filter_map(number).map(|member| member * factor).collect())
        }
        _ if space.has("min") || space.has("max") => Domain::Interval(bound("min"), bound("max")),
        _ => Domain::Any,
    }
}
