//! Puts into words why a sketch's curves bound no area.

use super::{Built, Curve};
use crate::replay::describe;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::short;
use sketch_geometry::region::Flaw;

impl Built {
    /// Names the curves at fault, or the lines on which they were made.
    pub fn describe(&self, flaw: &Flaw, code: Code) -> Diagnostic {
        let curves: Vec<Curve> = self.boundary().collect();
        let who = |indices: &[usize]| {
            let mut names: Vec<String> =
                indices.iter().map(|&index| curves[index].title()).collect();
            names.dedup();
            names.truncate(4);
            if names.len() == 1 && indices.iter().any(|&index| index != indices[0]) {
                names.push("another".into());
            }
            names.join(" and ")
        };
        let helper = "mark curves that are not part of the shape with `construction(…)`";
        let (message, help) = match flaw {
            Flaw::TooIntricate => {
                return Limits::current()
                    .too_much_work("checking so many curves that lie close together");
            }
            Flaw::Tangled(_) | Flaw::Spike(_) => {
                let mut fault = describe(flaw);
                fault.code = code;
                return fault;
            }
            Flaw::NoCurves => (
                "there are no curves to bound an area".into(),
                "draw a closed outline".into(),
            ),
            Flaw::Gap {
                ends: [p, q],
                curves: [a, b],
            } if a == b && curves[*a].geometry().along().is_some() => (
                format!(
                    "the outline is open: {}, from {p} to {q}, is not joined to it at both ends",
                    who(&[*a])
                ),
                format!("remove it, or {helper}"),
            ),
            Flaw::Gap {
                ends: [p, q],
                curves,
            } => (
                format!(
                    "the outline is open: there is a gap of {} {} from {p} to {q}, at the ends of {}",
                    short(p.gap(*q)),
                    self.model.unit,
                    who(curves)
                ),
                format!("join these ends, or {helper}"),
            ),
            Flaw::Branch { at, curves } => (
                format!("the outline branches at {at}, where {} meet", who(curves)),
                helper.into(),
            ),
            Flaw::Crossing { at, curves: [a, b] } if a == b => (
                format!("{} crosses itself at {at}", who(&[*a])),
                "move its points apart".into(),
            ),
            Flaw::Crossing { at, curves } => (
                format!("{} cross at {at}", who(curves)),
                format!(
                    "join their areas with `+`, `-` or `union(…)`, move them apart, or {helper}"
                ),
            ),
            Flaw::Overlap { at, curves } => (
                format!("{} lie on top of each other at {at}", who(curves)),
                "remove one of them, or join their areas with `+` or `union(…)`".into(),
            ),
        };
        Diagnostic::new(code, message).help(help)
    }
}
