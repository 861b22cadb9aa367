//! Reads the values that a parameter may take.

use crate::entity::{Entity, number};
use sketch_engine::model::Domain;
use std::ops::Bound;

/// The members of a space, with each number multiplied by `factor`.
pub fn domain(space: Entity, factor: f64) -> Domain {
    let bound = |name: &str| match space.get(name).as_f64() {
        Some(end) if space.says(&format!("{name}_closure"), "open") => {
            Bound::Excluded(end * factor)
        }
        Some(end) => Bound::Included(end * factor),
        None => Bound::Unbounded,
    };
    let real = |name| space.get(name).as_f64();
    if let Some(start) = real("start_value")
        && let Some(step) = real("increment_value")
        && let Some(steps) = real("increment_number")
        && step != 0.0
    {
        // The steps may run downwards.
        let lowest = start.min(start + step * steps);
        Domain::with_steps(lowest * factor, step.abs() * factor, steps as u32)
    } else if space.is("finite_space") {
        let members = space.list("members").filter_map(number);
        Domain::Listed(members.map(|member| member * factor).collect())
    } else if space.has("min") || space.has("max") {
        Domain::Interval(bound("min"), bound("max"))
    } else {
        Domain::Any
    }
}
