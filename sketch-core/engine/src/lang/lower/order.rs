//! Warns where a statement that holds for the whole sketch stands as if it held for a part of it.

use super::Lower;
use crate::lang::ast::Action;
use crate::lang::teaching;
use crate::model::{Command, CurveRef, Selection};
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic, Place, Span};
use std::ops::Range;

/// Where the plane and the solid were stated, each with the number of steps that had run.
#[derive(Clone, Default)]
pub(super) struct Order {
    pub plane: Option<(Place, u32)>,
    pub sweep: Option<(Place, u32)>,
    /// A statement that only gives a surface or a curve in space.
    pub stray: Option<(Place, u32)>,
}

impl Lower<'_> {
    /// Notes that the statement at `span` stands here, in the field of [`Order`] that `field`
    /// gives.
    pub(super) fn note_order(
        &mut self,
        span: Span,
        field: fn(&mut Order) -> &mut Option<(Place, u32)>,
    ) {
        if self.rehearsal.depth == 0 {
            *field(&mut self.order) = Some((self.place(span), self.draft.now()));
        }
    }

    /// Whether any of `steps` adds to the shape, or changes it.
    fn shapes(&self, steps: Range<u32>) -> bool {
        let model = &self.draft.model;
        let marked: Set<&CurveRef> = model
            .construction
            .iter()
            .map(|mark| &mark.selection)
            .flat_map(Selection::parts)
            .collect();
        let is_helper = |step: u32| {
            matches!(
                model.command(step),
                Command::CreateCentreline(_)
                    | Command::DiscardCurves(_)
                    | Command::ExplicitPoint(_)
            ) || marked.contains(&CurveRef::whole(step))
        };
        !steps.into_iter().all(is_helper)
    }

    /// The macro stays silent, since a new warning would break a program that denies warnings.
    pub(super) fn check_order(&mut self) {
        if self.inputs.compile_time || self.inputs.is_embedded || self.inputs.insertion.is_some() {
            return;
        }
        let end = self.draft.now();
        let mut warnings = Vec::new();
        let mut warn = |place, message: &str, help: &str| {
            warnings.push(Diagnostic::new(Code::Order, message).help(help).at([place]))
        };
        if let Some((place, _)) = self
            .order
            .sweep
            .take()
            .filter(|&(_, step)| self.shapes(step..end))
        {
            warn(
                place,
                "this sweeps the whole sketch, so the curves that are drawn after it join the solid too",
                "if that is meant, move it to the end; otherwise mark them with `construction(…)`, or sweep one area with `extrude(a, depth: d)`",
            );
        }
        if let Some((place, _)) = self
            .order
            .plane
            .take()
            .filter(|&(_, step)| self.shapes(0..step) && self.shapes(step..end))
        {
            warn(
                place,
                "this places the whole sketch, so the curves that are drawn before it lie on that plane too",
                "if that is meant, move it to the top; one solid takes its own plane, as in `extrude(a, depth: d, on: xz)`",
            );
        }
        let statements = &self.frame.syntax.statements;
        let has_numbers = |action: &Action| {
            !matches!(
                action,
                Action::Use(_) | Action::AllowRedundant | Action::Allow(_) | Action::Units(_)
            )
        };
        let mut later = statements
            .iter()
            .skip_while(|statement| !has_numbers(&statement.action));
        if let Some(units) = later.find(|statement| matches!(statement.action, Action::Units(_))) {
            warn(
                Place::new(units.line, units.span),
                "this sets the unit of the whole sketch, and so of the bare numbers before it too",
                "if that is meant, move it to the top; one length takes its own unit, as in `2inch`",
            );
        }
        if let Some((place, _)) = self.order.stray.take() {
            let fault = Diagnostic::new(
                Code::Unused,
                "geometry in space is only for reference, so this adds nothing to the shape",
            );
            warnings.push(fault.help(teaching::ROUND_SOLIDS).at([place]));
        }
        self.draft.diagnostics.extend(warnings);
    }
}
