//! Unrolls `for` and `if`.

use super::Lower;
use super::foresight::Outlook;
use super::value::{Spanned, Value};
use crate::draft::Draft;
use crate::lang::ast::{Action, Expression, Id, Loop, Pattern, Statement};
use crate::lang::dimension::Dimension;
use crate::model::SketchTransformTranslate;
use sketch_base::diagnostic::{Code, Diagnostic, Span};

use sketch_base::number::Unary;

/// What a loop runs over.
enum Sequence {
    /// The first value, the step, their dimension, and how many there are.
    Counted(f64, f64, Dimension, f64),
    Listed(Vec<Spanned>),
}

/// What one turn of a loop came to.
enum Turn {
    Gave(Value),
    FilteredOut,
    /// It is not known whether the filter lets the item through.
    Unknown,
}

/// Whether `fault` is one that the text has whatever its values are.
pub(super) fn is_in_the_text(fault: &Diagnostic) -> bool {
    matches!(
        fault.code,
        Code::Syntax | Code::Name | Code::Type | Code::Unit | Code::File
    )
}

impl<'a> Lower<'a> {
    /// Runs a `for`, an `if` or a block.
    pub(super) fn control(&mut self, id: Id, wanted: bool) -> Value {
        self.effort.depth += 1;
        let value = self.unroll(id, wanted);
        self.effort.depth -= 1;
        value
    }

    fn unroll(&mut self, id: Id, wanted: bool) -> Value {
        match self.expression(id) {
            (Expression::For(head), span) => self.repeat(head, wanted, *span),
            &(Expression::If(condition, then, otherwise), _) => {
                let condition = self.condition(condition);
                self.conditionally(|this| this.branch(&condition, then, otherwise, wanted))
            }
            (Expression::Block(statements, open), _) => {
                let names = self.name_count();
                let line = self.frame.line;
                let mut value = Value::Nothing;
                for (index, statement) in statements.iter().enumerate() {
                    let is_result = wanted && index + 1 == statements.len();
                    value = self.statement(statement, is_result && *open);
                    if !is_result {
                        self.check_used(statement, &value);
                    }
                }
                self.unbind(names);
                self.frame.line = line;
                value
            }
            _ => self.evaluate(id),
        }
    }

    /// The value of an expression that serves only to choose what runs.
    fn condition(&mut self, id: Id) -> Spanned {
        let outer = std::mem::replace(&mut self.frame.is_choosing, true);
        let condition = self.spanned(id);
        self.frame.is_choosing = outer;
        condition
    }

    /// Runs the block that `condition` chooses, and rehearses the other.
    fn branch(
        &mut self,
        condition: &Spanned,
        then: Id,
        otherwise: Option<Id>,
        wanted: bool,
    ) -> Value {
        let holds = match otherwise.is_none() && self.only_refuses(then) {
            true => self.decided_against(condition),
            false => self.decided(condition, Self::switch),
        };
        let Some(holds) = holds else {
            [Some(then), otherwise]
                .into_iter()
                .flatten()
                .for_each(|block| self.rehearse(block, None, wanted, true));
            return Value::Unknown;
        };
        let (taken, left) = if holds != 0.0 {
            (Some(then), otherwise)
        } else {
            (otherwise, Some(then))
        };
        left.into_iter()
            .for_each(|block| self.rehearse(block, None, wanted, false));
        taken.map_or(Value::Nothing, |block| self.control(block, wanted))
    }

    /// Whether a block is nothing but a call of `error`.
    fn only_refuses(&self, block: Id) -> bool {
        let (Expression::Block(statements, _), _) = self.expression(block) else {
            return false;
        };
        let [
            Statement {
                action: Action::Do(only),
                ..
            },
        ] = statements[..]
        else {
            return false;
        };
        matches!(&self.expression(only).0, Expression::Call(call) if call.0 == "error")
            && self.user_function("error").is_none()
    }

    /// The value of a condition under which there is no sketch. It decides no structure, so a
    /// guard will do, and its parameters stay free.
    fn decided_against(&mut self, condition: &Spanned) -> Option<f64> {
        let switch = self.switch(condition);
        if self.draft.rule_out(switch) {
            return Some(0.0);
        }
        self.decided(&Spanned(Value::Switch(switch), condition.1), Self::switch)
    }

    /// Refuses a statement that only computes something.
    pub(super) fn check_used(&mut self, Statement { action, span, .. }: &Statement, value: &Value) {
        let help = match (action, value) {
            (Action::Do(_), Value::Switch(_)) => {
                "only `==` makes a constraint; to check a condition, write `require` before it"
            }
            (Action::Do(_), Value::Number(..)) => "name it with `let`, or set it with `==`",
            (Action::Do(_), Value::Pair(..)) => "name it with `let`, or draw it with `point(…)`",
            _ => return,
        };
        self.fault(
            *span,
            Diagnostic::new(Code::Type, "this statement does nothing").help(help),
        );
    }

    fn sequence(&mut self, over: Id, step: Option<Id>) -> Option<Sequence> {
        let (from, to, inclusive) = match *self.expression(over) {
            (Expression::Range(Some(from), Some(to), inclusive), _) => (from, to, inclusive),
            (Expression::Range(..), span) => {
                self.fault(
                    span,
                    Diagnostic::new(Code::Syntax, "a loop's range needs both its ends")
                        .help("write `0..n`"),
                );
                return None;
            }
            (_, span) if step.is_some() => {
                self.fault(span, Diagnostic::new(Code::Type, "only a range takes a step").help("pick items by their indices, as in `for i in 0..len(list) step 2 { list[i] }`"));
                return None;
            }
            _ => {
                let list = self.spanned(over);
                return self.items(&list, "a range or a list").map(Sequence::Listed);
            }
        };
        if let Some(step) = step {
            return self.stepped([from, to, step], inclusive);
        }
        let ends = [from, to].map(|end| self.spanned(end));
        if ends
            .iter()
            .any(|end| matches!(end.0, Value::Number(_, dimension) if !dimension.is_factor()))
        {
            let fault = Diagnostic::new(Code::Unit, "a range of lengths or angles needs a step");
            self.fault(
                self.expression(over).1,
                fault.help("write `for a in 0deg..360deg step 45deg`"),
            );
            return None;
        }
        let [from, to] = ends.map(|end| self.whole(&end));
        Some(Sequence::Counted(
            from?,
            1.0,
            Dimension::BARE,
            (to? - from? + f64::from(inclusive)).max(0.0),
        ))
    }

    /// The range of these ends and this step.
    fn stepped(&mut self, ids: [Id; 3], inclusive: bool) -> Option<Sequence> {
        let values = ids.map(|id| self.spanned(id));
        let [from, to, step] = values.each_ref().map(|value| match value.0 {
            Value::Number(scalar, dimension) => Some((scalar, dimension)),
            _ => {
                self.mismatch(value, "a number");
                None
            }
        });
        let span = values[2].1;
        let ([from, to], ends) = self.matched(from?, to?, values[1].1)?;
        let ([from, step], dimension) = self.matched((from, ends), step?, span)?;
        let to = self.rescaled(to, ends, dimension.nominal);
        let [from, to, step] = [from, to, step].map(|scalar| {
            self.decided(
                &Spanned(Value::Number(scalar, dimension), span),
                Self::number_as_it_is,
            )
        });
        if step? == 0.0 {
            self.fault(
                span,
                Diagnostic::new(Code::Type, "a step of zero never gets to the end")
                    .help("give it another value; it may be negative"),
            );
            return None;
        }
        let steps = (to? - from?) / step?;
        let count = if inclusive {
            Unary::Floor.apply(steps) + 1.0
        } else {
            -Unary::Floor.apply(-steps)
        };
        Some(Sequence::Counted(from?, step?, dimension, count.max(0.0)))
    }

    /// Whether the filter of a loop lets its present item through. `None` if that is not known.
    fn passes(&mut self, filter: Id) -> Option<bool> {
        let condition = self.condition(filter);
        self.decided(&condition, Self::switch)
            .map(|holds| holds != 0.0)
    }

    /// Runs the body of a loop for one of its items.
    fn run_turn(&mut self, head: &'a Loop, item: Spanned, wanted: bool) -> Turn {
        let names = self.name_count();
        self.effort.evaluated += 1;
        self.bind_pattern(&head.pattern, item);
        let passes = head.filter.map_or(Some(true), |filter| self.passes(filter));
        let run_body = |this: &mut Self| this.control(head.body, wanted);
        let turn = match passes {
            Some(true) if head.filter.is_none() => Turn::Gave(run_body(self)),
            Some(true) => Turn::Gave(self.conditionally(run_body)),
            Some(false) => Turn::FilteredOut,
            None => Turn::Unknown,
        };
        self.unbind(names);
        if passes != Some(true) {
            self.conditionally(|this| {
                this.rehearse(head.body, Some(&head.pattern), wanted, passes.is_none())
            });
        }
        turn
    }

    fn repeat(&mut self, head: &'a Loop, wanted: bool, span: Span) -> Value {
        let outer = self.before_loops;
        let is_invariant = outer.is_some()
            && self.is_invariant(head.over)
            && head.step.is_none_or(|step| self.is_invariant(step));
        let sequence = self.sequence(head.over, head.step);
        self.before_loops = outer.or(Some((self.frame.module, self.name_count())));
        let value = if is_invariant {
            self.run_turns(head, sequence, wanted, span)
        } else {
            self.conditionally(|this| this.run_turns(head, sequence, wanted, span))
        };
        self.before_loops = outer;
        value
    }

    fn run_turns(
        &mut self,
        head: &'a Loop,
        sequence: Option<Sequence>,
        wanted: bool,
        span: Span,
    ) -> Value {
        let &Loop {
            ref pattern,
            over,
            filter,
            body,
            ..
        } = head;
        let over = self.expression(over).1;
        let count = match &sequence {
            Some(Sequence::Counted(.., count)) => *count,
            Some(Sequence::Listed(items)) => items.len() as f64,
            None => 0.0,
        };
        let never_runs = count == 0.0 && sequence.is_some();
        let Some(sequence) =
            sequence.filter(|_| count > 0.0 && self.rehearsal.depth == 0 && !self.effort.exhausted)
        else {
            filter
                .into_iter()
                .for_each(|filter| self.rehearse(filter, Some(pattern), true, false));
            self.rehearse(body, Some(pattern), wanted, !never_runs);
            return if never_runs {
                Value::list([])
            } else {
                Value::Unknown
            };
        };
        let turn = |this: &mut Self, index: usize| {
            let item = match &sequence {
                Sequence::Counted(from, step, dimension, _) => Spanned(
                    Value::Number(this.draft.constant(from + step * index as f64), *dimension),
                    over,
                ),
                Sequence::Listed(items) => items[index].clone(),
            };
            this.run_turn(head, item, wanted)
        };
        let mut results = Vec::new();
        let mut outlook = Outlook::new(self, count);
        for index in 0..count as usize {
            if let Some(fault) =
                self.foresee(&mut outlook, index, &|this, index| _ = turn(this, index))
            {
                self.fault(over, fault);
                self.effort.exhausted = true;
            }
            if self.effort.exhausted {
                self.rehearse(body, Some(pattern), wanted, true);
                break;
            }
            match turn(self, index) {
                Turn::Gave(value) => results.extend(wanted.then_some(value)),
                Turn::FilteredOut => {}
                Turn::Unknown => return Value::Unknown,
            }
        }
        if self.effort.exhausted {
            Value::Unknown
        } else {
            self.list(results, span)
        }
    }

    /// Finds the mistakes of name, type and unit in a block that is not run. If it `may_run` after
    /// all, whatever it names can no longer be judged.
    fn rehearse(&mut self, block: Id, pattern: Option<&'a Pattern>, wanted: bool, may_run: bool) {
        let is_new = self.rehearsal.done.insert((self.frame.module, block));
        if !is_new && (!may_run || self.rehearsal.depth > 0) {
            return;
        }
        let touched = self.rehearsed(|this| {
            if let Some(pattern) = pattern {
                this.bind_pattern(pattern, Spanned(Value::Unknown, Span::default()));
            }
            this.control(block, wanted);
        });
        if may_run && self.rehearsal.depth == 0 {
            self.abandon(&touched);
        }
    }

    /// Does `work` in a draft that is thrown away, and keeps only its mistakes. The outermost
    /// rehearsal gives the values from outside that were named.
    pub(super) fn rehearsed(&mut self, work: impl FnOnce(&mut Self)) -> Vec<Value> {
        // A block is rehearsed only once, so no later turn repeats this.
        self.conditionally(|this| this.in_scratch_draft(work))
    }

    fn in_scratch_draft(&mut self, work: impl FnOnce(&mut Self)) -> Vec<Value> {
        let mut scratch = Draft::new(Some(0));
        scratch.model.unit = self.draft.model.unit;
        let real = std::mem::replace(&mut self.draft, scratch);
        let names = self.name_count();
        let touched = self.rehearsal.touched.len();
        self.rehearsal.depth += 1;
        work(self);
        self.unbind(names);
        self.rehearsal.depth -= 1;
        let found = std::mem::replace(&mut self.draft, real).diagnostics;
        self.draft
            .diagnostics
            .extend(found.into_iter().filter(is_in_the_text));
        if self.rehearsal.depth > 0 {
            Vec::new()
        } else {
            self.rehearsal.touched.split_off(touched)
        }
    }

    /// Stands for a statement that might have done anything, to the curves in `values` above all.
    pub(super) fn abandon(&mut self, values: &[Value]) {
        self.lose_track();
        for value in values {
            if value.is_solid() {
                self.abandon_solids(value);
            } else if let Some(selected_objects) = self.as_selection(value) {
                let unknown = self.draft.unknown();
                self.draft.command(SketchTransformTranslate {
                    selected_objects,
                    preserve_selected_objects: unknown,
                    displacement_x: unknown,
                    displacement_y: unknown,
                });
            }
        }
    }
}
