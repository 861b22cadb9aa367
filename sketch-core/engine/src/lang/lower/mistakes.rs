//! Says what is wrong with a call that fits no form, and which form was most likely meant.

use super::Lower;
use super::functions::FUNCTIONS;
use super::lists::LIST_FUNCTIONS;
use super::value::{Spanned, Value};
use crate::lang::ast::{Argument, Call};
use crate::lang::forms::Form;
use crate::lang::{library, teaching};
use crate::model::Relation;
use sketch_base::diagnostic::{Code, Diagnostic, Span, nearest_name};

/// A message shows no more of a call's arguments than this.
const SHOWN_ARGUMENTS: usize = 12;

/// The forms of one name, for a help.
fn usages(forms: &[Form]) -> String {
    match &Vec::from_iter(forms.iter().map(Form::usage))[..] {
        [only] => format!("write `{only}`"),
        all => format!("its forms are\n    {}", all.join("\n    ")),
    }
}

impl Lower<'_> {
    pub(super) fn no_form(&mut self, forms: &[Form], call: &Call, values: &[Spanned], span: Span) {
        let Call(name, _, arguments) = call;
        if forms.is_empty() {
            return self.no_function(call);
        }
        let keys = || {
            forms
                .iter()
                .flat_map(|form| &form.slots)
                .filter_map(|slot| slot.key)
        };
        for (index, Argument(key, _, span)) in arguments.iter().enumerate() {
            let Some(key) = key else { continue };
            let fault = if !keys().any(|known| known == key) {
                let meant = teaching::keys_like(key)
                    .iter()
                    .copied()
                    .find(|like| keys().any(|known| known == *like));
                let help = match (
                    teaching::for_key(name, key),
                    meant.or_else(|| nearest_name(key, keys())),
                ) {
                    (Some(help), _) => help.into(),
                    (None, Some(nearest)) => format!("did you mean `{nearest}:`?"),
                    (None, None) => usages(forms),
                };
                Diagnostic::new(Code::Type, format!("`{name}` has no argument `{key}:`")).help(help)
            } else if arguments[..index]
                .iter()
                .any(|earlier| earlier.0.as_ref() == Some(key))
            {
                Diagnostic::new(Code::Type, format!("`{key}:` is given twice")).help("keep one")
            } else {
                continue;
            };
            self.fault(*span, fault);
            return;
        }
        let given = arguments.iter().take(SHOWN_ARGUMENTS).map(|argument| {
            argument
                .0
                .as_ref()
                .map_or("_".into(), |key| format!("{key}:"))
        });
        let message = format!(
            "there is no form `{name}({})`",
            Vec::from_iter(given).join(", ")
        );
        let first = values
            .first()
            .filter(|_| arguments[0].0.is_none())
            .map(|first| &first.0);
        let advice = match (name.as_str(), first, arguments.len()) {
            ("polygon", Some(Value::List(..) | Value::Pair(..)), _)
                if arguments.iter().all(|argument| argument.0.is_none()) =>
            {
                "for an outline through points, write `polyline([p, q, r], closed: true)`\n"
            }
            ("polyline" | "spline" | "bezier" | "hull" | "union" | "len", Some(_), 2..)
                if arguments[1].0.is_none() =>
            {
                "put the items in one list: `[a, b, c]`\n"
            }
            ("rectangle", Some(Value::Number(..)), _) | ("rectangle", Some(_), 1) => {
                "for a width and a height, write `rectangle((0, 0), (w, h))`\n"
            }
            ("circle", Some(Value::Number(..)) | None, 1) => {
                "a circle needs its centre, as in `circle((0, 0), radius: 5)`\n"
            }
            ("intersect", Some(_), 2) => {
                "for the common part of two areas write `a & b`, and for a point `crossing(a, b)`\n"
            }
            ("line", Some(Value::Number(..)), _) => {
                "a point is written in its own brackets: `line((0, 0), (9, 4))`\n"
            }
            ("extrude", None, 1..) => {
                "give it an area first, or write `extrude(5)` to sweep all that is drawn\n"
            }
            ("extrude", Some(Value::Curves(_) | Value::List(..) | Value::Path(_)), _) => {
                "an area is swept by `depth:`, or `from:` one height `to:` another\n"
            }
            _ if forms.iter().all(|form| {
                form.slots.iter().filter(|slot| slot.key.is_none()).count()
                    < arguments
                        .iter()
                        .filter(|argument| argument.0.is_none())
                        .count()
            }) =>
            {
                "the later arguments need their names\n"
            }
            _ => "",
        };
        self.fault(
            span,
            Diagnostic::new(Code::Type, message).help(match forms {
                [only] if !advice.is_empty() => format!("{advice}its form is `{}`", only.usage()),
                _ => format!("{advice}{}", usages(forms)),
            }),
        );
    }

    fn no_function(&mut self, Call(name, span, _): &Call) {
        let is_later = self.frame.syntax.function(name).is_some();
        // In a function's body it may be one that follows.
        if self.module().lacks_functions || is_later && self.rehearsal.depth > 0 {
            return;
        }
        let relations = Relation::ALL.iter().map(|relation| relation.written_name());
        let built_in = Form::all()
            .iter()
            .map(|form| form.name)
            .chain(FUNCTIONS.map(|row| row.0))
            .chain(LIST_FUNCTIONS.map(|row| row.0))
            .chain(relations);
        let own = self.module().functions.keys().copied();
        let help = if is_later {
            "a function is defined before it is called; move its `fn` above this".into()
        } else if let Some(file) = library::home_of(name) {
            format!("it is in the library: write `use \"{file}\";` before this")
        } else if let Some(help) = teaching::for_call(name) {
            help.into()
        } else if !Form::named(&format!(".{name}")).is_empty() {
            format!("it is a step of a path: `path(p).{name}(…)`")
        } else if self.is_named(name) {
            format!(
                "`{name}` is a value; to multiply write `{name} * (…)`, and to index `{name}[0]`"
            )
        } else if let Some(nearest) = nearest_name(name, built_in.chain(own)) {
            format!("did you mean `{nearest}`?")
        } else {
            format!("define it with `fn {name}(…) {{ … }}`, or bring in its file with `use`")
        };
        self.fault(
            *span,
            Diagnostic::new(
                Code::Name,
                format!("there is no command, constraint or function `{name}`"),
            )
            .help(help),
        );
    }

    pub(super) fn no_method(&mut self, receiver: &Spanned, Call(name, span, _): &Call) -> Value {
        self.lose_track();
        // In a chain of another language's methods, the first mistake says it all.
        let follows_mistake = matches!(receiver.0, Value::Unknown)
            && self.draft.diagnostics.last().is_some_and(|last| {
                last.places
                    .first()
                    .is_some_and(|place| place.line == self.frame.line)
            });
        if follows_mistake {
            return Value::Unknown;
        }
        let help = match (teaching::for_method(name), Form::named(name)) {
(Some(help), _) => help.into(),
(None, forms @ [_, ..]) => format!("it is no method, but takes its subject as an argument; {}", usages(forms)),
(None, []) if super::calls::is_built_in(name) || self.user_function(name).is_some() => format!("write `{name}(…)`, with its subject as the first argument"),
(None, []) => teaching::for_call(name).unwrap_or("a path has `.to`, `.x_to`, `.y_to`, `.by`, `.arc_to`, `.arc_by` and `.close`; everything else is written `name(…)`").into(),
};
        self.fault(
            *span,
            Diagnostic::new(Code::Name, format!("there is no method `{name}`")).help(help),
        )
    }
}
