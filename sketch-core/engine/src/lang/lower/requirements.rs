//! `require`, `assume` and `allow` statements.

use super::Lower;
use crate::lang::ast::{ALLOWABLE, Expression, Id};
use crate::model::Condition;
use sketch_base::diagnostic::{Code, Diagnostic, Span};

impl Lower<'_> {
    pub(super) fn require(&mut self, id: Id, span: Span) {
        let condition = match &self.expression(id).0 {
            Expression::Name(name) if name == "closed" && !self.is_named("closed") => {
                Condition::Closed
            }
            Expression::Name(name) if name == "fully_constrained" => Condition::FullyConstrained,
            Expression::Name(name) if name == "buildable" && !self.is_named("buildable") => {
                return self.require_buildable(span);
            }
            _ => {
                let value = self.spanned(id);
                Condition::Require(self.switch(&value))
            }
        };
        self.locate(span);
        self.draft.constrain(condition);
    }

    fn require_buildable(&mut self, span: Span) {
        // A used file's parameters are constants, so it has no family here.
        if self.frame.module != 0 {
            return;
        }
        if self.effort.depth > 0 {
            let fault = Diagnostic::new(
                Code::Syntax,
                "`require buildable` speaks of the whole part, so it belongs at the top level",
            );
            self.fault(
                span,
                fault.help("move it out of the braces; `assume` leaves members out of the family"),
            );
        } else {
            self.locate(span);
            self.draft.model.buildable.get_or_insert(self.draft.origin);
        }
    }

    /// Silences the warnings that have the code `word`.
    pub(super) fn allow(&mut self, word: &str, span: Span) {
        if self.effort.depth > 0 {
            let fault = Diagnostic::new(
                Code::Syntax,
                format!("`allow {word}` speaks of the whole part, so it belongs at the top level"),
            );
            self.fault(span, fault.help("move it out of the braces"));
        } else if self.frame.module == 0 {
            let code = ALLOWABLE.into_iter().find(|code| code.as_str() == word);
            self.draft.model.allowed.extend(code);
        }
    }

    pub(super) fn assume(&mut self, id: Id, span: Span) {
        let value = self.spanned(id);
        let condition = self.switch(&value);
        self.locate(span);
        self.draft.assume(condition);
    }
}
