//! `param` statements.

use super::Lower;
use super::value::{Spanned, Value};
use crate::lang::ast::{Expression, Id, Param};
use crate::lang::dimension::Dimension;
use crate::model::parameter::no_such_parameter;
use crate::model::{self, Domain, Parameter, Scalar, ValueKind};
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use std::ops::Bound;

/// A `param`, as the field of a part's struct.
#[derive(Clone, Debug)]
pub struct Declared {
    /// Its name.
    pub name: String,
    /// Where its name starts.
    pub at: usize,
    /// Its doc comment, and then its domain.
    pub description: String,
    /// Its type.
    pub rust_type: FieldType,
    /// Its default.
    pub default: FieldDefault,
}

/// The type of a field.
#[derive(Clone, Copy, Debug)]
pub enum FieldType {
    /// A length or a factor.
    F64,
    /// An angle.
    Angle,
    /// A count.
    U32,
    /// A switch.
    Bool,
}

/// The default of a field.
#[derive(Clone, Copy, Debug)]
pub enum FieldDefault {
    /// A number: radians for an angle, 1 or 0 for a switch.
    Number(f64),
    /// The `#` value of this index.
    Rust(usize),
}

impl<'a> Lower<'a> {
    fn kind_of(&mut self, param: &Param, default: &Value) -> ValueKind {
        let kinds = [
            ("int", ValueKind::Count),
            ("bool", ValueKind::Switch),
            ("angle", ValueKind::Angle),
            ("length", ValueKind::Length),
        ];
        match (&param.annotation, default) {
            (Some((name, span)), _) => kinds
                .into_iter()
                .find(|kind| kind.0 == name)
                .map(|kind| kind.1)
                .unwrap_or_else(|| {
                    let fault =
                        Diagnostic::new(Code::Type, format!("`{name}` is not a type of parameter"));
                    self.fault(
                        *span,
                        fault.help(
                            "write `int`, `bool`, `angle` or `length`, or leave the type out",
                        ),
                    );
                    ValueKind::Bare
                }),
            (None, Value::Switch(_)) => ValueKind::Switch,
            (None, Value::Number(_, dimension)) if dimension.is_angle() => ValueKind::Angle,
            (None, Value::Number(_, dimension)) if *dimension != Dimension::BARE => {
                ValueKind::Length
            }
            _ => ValueKind::Bare,
        }
    }

    fn taker(kind: ValueKind) -> fn(&mut Self, &Spanned) -> Scalar {
        match kind {
            ValueKind::Bare | ValueKind::Length => Self::length,
            ValueKind::Angle => Self::angle,
            ValueKind::Count => Self::factor,
            ValueKind::Switch => Self::switch,
        }
    }

    pub(super) fn parameter(&mut self, param: &'a Param) {
        let name = &param.name.0;
        let given = self.spanned(param.default);
        let kind = self.kind_of(param, &given.0);
        // A used file's parameters are constants, which keep their defaults.
        if self.frame.module != 0 {
            return self.bind(name, given.0);
        }
        let default = self.constant(&given, Self::taker(kind));
        let domain = param
            .domain
            .and_then(|domain| self.domain(domain, param.step, kind))
            .unwrap_or_default();
        let mut parameter = Parameter {
            description: param.description.clone(),
            domain,
            ..Parameter::new(name, kind, default.unwrap_or(0.0))
        };
        self.declare(param, &parameter, default.is_none());
        self.locate(Span(param.name.1.0, given.1.1));
        if let Some((_, value)) = self
            .inputs
            .settings
            .iter()
            .rev()
            .find(|(own, _)| own == name)
        {
            match parameter.accept(*value, self.draft.model.unit) {
                Ok(value) if self.inputs.settings_are_defaults => {
                    (parameter.default, parameter.value) = (value, value)
                }
                Ok(value) => parameter.value = value,
                Err(fault) => self.draft.fault(fault),
            }
        }
        let scalar = if default.is_some() {
            self.draft.parameter(parameter)
        } else {
            self.draft.unknown()
        };
        self.bind(
            name,
            match kind {
                _ if default.is_none() && param.annotation.is_none() => Value::Unknown,
                ValueKind::Switch => Value::Switch(scalar),
                _ => Value::Number(scalar, Dimension::of(kind)),
            },
        );
    }

    fn declare(&mut self, param: &Param, parameter: &Parameter, is_unknown: bool) {
        let default = match self.expression(param.default) {
            (Expression::Rust(index, _), _) => FieldDefault::Rust(*index as usize),
            (_, span) => {
                if is_unknown
                    && self.inputs.compile_time
                    && self.frame.syntax.part.is_some()
                    && !self.draft.has_faults()
                {
                    let fault = Diagnostic::new(
                        Code::Type,
                        "the default of a part's field must be a constant, or one whole `#` value",
                    );
                    self.fault(*span, fault.help("move the arithmetic inside `#(…)`"));
                }
                FieldDefault::Number(parameter.default)
            }
        };
        let rust_type = match parameter.kind {
            ValueKind::Bare | ValueKind::Length => FieldType::F64,
            ValueKind::Angle => FieldType::Angle,
            ValueKind::Count => FieldType::U32,
            ValueKind::Switch => FieldType::Bool,
        };
        let mut description = if param.description.is_empty() {
            format!("The parameter `{}`.", parameter.name)
        } else {
            param.description.clone()
        };
        if parameter.domain != Domain::Any {
            description += &format!("\n\nIts domain is `{}`.", parameter.domain_text());
        }
        // A second field of one name would only add an error to the one that is reported.
        if !(self.inputs.compile_time
            && self
                .declared
                .iter()
                .any(|earlier| earlier.name == parameter.name))
        {
            self.declared.push(Declared {
                name: parameter.name.clone(),
                at: param.name.1.0 as usize,
                description,
                rust_type,
                default,
            });
        }
    }

    /// `None` if it is faulty or unknown.
    fn domain(&mut self, id: Id, step: Option<Id>, kind: ValueKind) -> Option<Domain> {
        let number = |this: &mut Self, id: Option<Id>| match id {
            Some(id) => {
                let value = this.spanned(id);
                this.constant(&value, Self::taker(kind)).map(Some)
            }
            None => Some(None),
        };
        let (expression, span) = self.expression(id);
        let (domain, problem) = match *expression {
            Expression::Range(from, to, inclusive) => {
                let [from, to, step] = [from, to, step].map(|id| number(self, id));
                let from = from?;
                let to = to?.map_or(
                    Bound::Unbounded,
                    if inclusive {
                        Bound::Included
                    } else {
                        Bound::Excluded
                    },
                );
                match step? {
                    Some(step) => (
                        from.and_then(|from| Domain::stepped(from, to, step)),
                        "a domain with a step needs two rising ends and a positive step",
                    ),
                    None => {
                        let domain =
                            Domain::Interval(from.map_or(Bound::Unbounded, Bound::Included), to);
                        (
                            from.is_none_or(|from| {
                                domain.contains(from)
                                    && domain.ends()[1].is_none_or(|to| from <= to)
                            })
                            .then_some(domain),
                            "this domain holds no value",
                        )
                    }
                }
            }
            _ => {
                let list = self.spanned(id);
                let members = self
                    .items(&list, "a range or a list")?
                    .iter()
                    .map(|member| self.constant(member, Self::taker(kind)))
                    .collect::<Option<Vec<_>>>()?;
                (
                    (!members.is_empty() && step.is_none()).then_some(Domain::Listed(members)),
                    "a listed domain needs a value, and takes no step",
                )
            }
        };
        if domain.is_none() {
            self.fault(
                *span,
                Diagnostic::new(Code::Domain, problem)
                    .help("write `10..=90`, `10..=90 step 5` or `[3, 4, 5]`"),
            );
        }
        domain.map(|domain| {
            if domain.ends() == [None; 2] {
                Domain::Any
            } else {
                domain
            }
        })
    }

    pub(super) fn check_settings(&mut self) {
        let declared = self.declared.iter().map(|declared| declared.name.as_str());
        let unknown = self
            .inputs
            .settings
            .iter()
            .filter(|(name, _): &&(&str, model::Value)| !declared.clone().any(|own| own == *name));
        self.draft
            .diagnostics
            .extend(unknown.map(|(name, _)| no_such_parameter(name, declared.clone())));
    }
}
