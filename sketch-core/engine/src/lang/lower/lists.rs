//! The functions of lists.

use super::Lower;
use super::value::{Spanned, Value};
use crate::draft::CurveType;
use crate::lang::ast::{Call, Infix};
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::limits::Limits;
use sketch_base::number::Binary;

/// The copies of an item that a function of lists makes take about as much memory as this many
/// expressions.
const ITEM_WORK: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ListFunction {
    Concat,
    Flatten,
    Reverse,
    Sum,
}

pub(super) const LIST_FUNCTIONS: [(&str, ListFunction); 4] = [
    ("concat", ListFunction::Concat),
    ("flatten", ListFunction::Flatten),
    ("reverse", ListFunction::Reverse),
    ("sum", ListFunction::Sum),
];

impl ListFunction {
    pub fn named(name: &str) -> Option<Self> {
        LIST_FUNCTIONS
            .iter()
            .find(|row| row.0 == name)
            .map(|row| row.1)
    }
}

impl Lower<'_> {
    pub(super) fn list_function(
        &mut self,
        function: ListFunction,
        Call(name, _, arguments): &Call,
        span: Span,
    ) -> Value {
        let values: Vec<Spanned> = arguments
            .iter()
            .map(|argument| self.spanned(argument.1))
            .collect();
        let takes_several = function == ListFunction::Concat;
        if values.len() != 1 && !takes_several
            || arguments.iter().any(|argument| argument.0.is_some())
        {
            let help = format!(
                "write `{name}({})`",
                if takes_several {
                    "a, b, …"
                } else {
                    "[a, b, …]"
                }
            );
            return self.fault(
                span,
                Diagnostic::new(Code::Type, format!("`{name}` has no such form")).help(help),
            );
        }
        let lists: Vec<_> = values.iter().map(|value| self.list_items(value)).collect();
        let Some(mut items) = lists
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .map(|lists| lists.concat())
        else {
            return Value::Unknown;
        };
        match function {
            ListFunction::Sum => return self.sum(&items, span),
            ListFunction::Concat => {}
            ListFunction::Reverse => items.reverse(),
            ListFunction::Flatten => {
                let mut flat = Vec::new();
                if items
                    .iter()
                    .try_for_each(|item| self.flatten(item, &mut flat))
                    .is_none()
                {
                    return Value::Unknown;
                }
                items = flat;
            }
        }
        self.list(items.into_iter().map(|item| item.0).collect(), span)
    }

    /// The items of a list, without those of an `if` that gave nothing. A point is no list here.
    pub(super) fn list_items(&mut self, value: &Spanned) -> Option<Vec<Spanned>> {
        if let Value::Pair(..) = value.0 {
            self.fault(
                value.1,
                Diagnostic::new(Code::Type, "expected a list, found a point")
                    .help("a list of one point is written `[(x, y)]`"),
            );
            return None;
        }
        let mut items = self.items(value, "a list")?;
        items.retain(|item| !matches!(item.0, Value::Nothing));
        self.effort.work += ITEM_WORK * items.len();
        if !self.may_go_on() {
            if !std::mem::replace(&mut self.effort.exhausted, true) {
                self.fault(
                    value.1,
                    Limits::current().too_much_work("going through this list"),
                );
            }
            return None;
        }
        Some(items)
    }

    /// Adds what `value` lists, however deeply. `None` if some of it is not known.
    fn flatten(&mut self, value: &Spanned, flat: &mut Vec<Spanned>) -> Option<()> {
        let is_list = match &value.0 {
            Value::Curves(made) => matches!(
                self.draft.type_of(made),
                CurveType::List | CurveType::Unknown
            ),
            other => matches!(other, Value::List(..) | Value::Path(_) | Value::Unknown),
        };
        if !is_list {
            flat.push(value.clone());
            return Some(());
        }
        self.list_items(value)?
            .iter()
            .try_for_each(|item| self.flatten(item, flat))
    }

    /// It adds the two halves, so that a long list does not make a deep expression.
    fn sum(&mut self, items: &[Spanned], span: Span) -> Value {
        match items {
            [] => self.plain(0.0.into()),
            [Spanned(only @ (Value::Number(..) | Value::Pair(..) | Value::Unknown), _)] => {
                only.clone()
            }
            [other] => {
                let message = format!(
                    "`sum` adds numbers or points, but this list has {}",
                    self.noun(&other.0)
                );
                self.fault(
                    other.1,
                    Diagnostic::new(Code::Type, message)
                        .help("areas are added with `union(list)`, and lists with `concat(a, b)`"),
                )
            }
            _ => {
                let halves: [&[Spanned]; 2] = items.split_at(items.len() / 2).into();
                let [left, right] = halves.map(|half| Spanned(self.sum(half, span), span));
                self.infix(&left, Infix::Binary(Binary::Add), &right, span)
            }
        }
    }
}
