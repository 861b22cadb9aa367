//! Takes values as what a command needs, or says why they are not.

use super::Lower;
use super::value::{Spanned, Value};
use crate::draft::{CurveType, Undecided};
use crate::lang::dimension::Dimension;
use crate::model::{self, CurveRef, Element, Feature, Point, Scalar, Selection, Turn};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::{Binary, short};

/// `a`, `b` or `c`
pub(super) fn one_of(words: &[&str]) -> String {
    let (last, rest) = words.split_last().unwrap_or((&"", &[]));
    format!("`{}` or `{last}`", rest.join("`, `"))
}

/// How to write a bare `number` as the angle that it was most likely meant to be.
fn angle_help(number: f64) -> String {
    // What is a round number of degrees in radians was worked out from `pi`.
    let halves = 2.0 * number.to_degrees();
    if number != 0.0 && (halves - halves.round()).abs() < crate::replay::WHOLE_TOLERANCE {
        format!(
            "write `{}deg`, or multiply it by `1rad`, as in `pi / 6 * 1rad`",
            short(number.to_degrees())
        )
    } else {
        format!("write `{0}deg` or `{0}rad`", short(number))
    }
}

impl Lower<'_> {
    pub(super) fn plain(&mut self, value: model::Value) -> Value {
        let (number, kind) = value.stored(self.draft.model.unit);
        let scalar = self.draft.constant(number);
        if kind == model::ValueKind::Switch {
            Value::Switch(scalar)
        } else {
            Value::Number(scalar, Dimension::of(kind))
        }
    }

    pub(super) fn noun(&mut self, value: &Value) -> String {
        match value {
            Value::Unknown | Value::Nothing => "nothing",
            Value::Number(_, dimension) if *dimension == Dimension::BARE => "a number",
            Value::Number(_, dimension) => dimension.noun(),
            Value::Switch(_) => "a condition",
            Value::Pair(..) => "a point",
            Value::Curves(made) => return self.draft.noun(made),
            Value::List(items, _) => return format!("a list of {}", items.len()),
            Value::Path(_) => "a path",
            Value::Turn(_) => "a turn",
            Value::Word(word) => return format!("`{word}`"),
            Value::Text(_) => "a string",
            Value::Settings(_) => "settings",
            Value::Plane(_) | Value::Placed(_) => "a plane",
            Value::Solid(_) => "a solid",
            Value::Sketch(_) => "a sketch",
            Value::Space(thing) => thing.spatial.kind.noun(),
        }
        .into()
    }

    /// Reports that `value` is not `needed`, unless it is unknown.
    #[cold]
    pub(super) fn mismatch(&mut self, Spanned(value, span): &Spanned, needed: &str) -> Value {
        if matches!(value, Value::Unknown) {
            return Value::Unknown;
        }
        let fault = Diagnostic::new(
            Code::Type,
            format!("expected {needed}, found {}", self.noun(value)),
        );
        let help = match (value, needed) {
            (Value::List(items, _), "a point")
                if matches!(items[..], [Value::Number(..), Value::Number(..)]) =>
            {
                "a point is written with round brackets: `(x, y)`"
            }
            (Value::List(items, _), "a point") if matches!(items[..], [Value::Number(..), ..]) => {
                "a sketch's point has two coordinates, `(x, y)`, and `on:` lays it on another plane; decimals take a point and not a comma"
            }
            (Value::List(items, _), "a number or a point")
                if matches!(items[..], [Value::Number(..), Value::Number(..)]) =>
            {
                "a point is written with round brackets: `(x, y)`"
            }
            (Value::List(..), "a number or a point") => {
                "lists are joined with `concat(a, b)`, and worked on with `for x in list { … }`"
            }
            (Value::Curves(_) | Value::Path(_), "a number or a point") => {
                "curves are moved with `translate(a, by: (x, y))` and scaled with `scale`; `length(a)` and `a.end` give a number and a point"
            }
            (Value::Curves(_) | Value::Path(_), "a solid") => {
                "an area becomes a solid with `extrude(a, depth: d)`"
            }
            (Value::Nothing, "a solid") => {
                "`extrude(depth)` sweeps the whole sketch and gives nothing; `extrude(a, depth: d)` gives a solid"
            }
            (Value::Solid(_), "a number or a point") => {
                "a solid is moved with `translate(s, by: (x, y, z))`, and `volume(s)` gives a number"
            }
            (_, "curves" | "one curve") if value.is_solid() => {
                "this works on areas, so do it to the profile before that is extruded"
            }
            (Value::Number(..), "a solid") => "a solid is moved with `translate(s, by: (x, y, z))`",
            (Value::Number(..), "2 values") => {
                "write both in round brackets, as in `spacing: (x, y)`, `counterbore: (diameter, depth)` or `countersink: (diameter, angle)`"
            }
            (Value::Pair(..), "3 values") => {
                "a point or a shift in space has three coordinates, `(x, y, z)`"
            }
            (_, "an element of space") => {
                "a constraint is in space or in the sketch's plane, and not in both; `project` and `intersect` bring an element into the plane"
            }
            (_, "a plane") => "write `xy`, `xz`, `yz` or `flat((x, y, z), normal: (x, y, z))`",
            (_, "an axis in space") => {
                "write `x_axis`, `y_axis`, `z_axis` or `space_line((x, y, z), (x, y, z))`"
            }
            (Value::Nothing, _) => {
                "a constraint, an `if` without `else`, and a function that ends with `let` give nothing"
            }
            (Value::Text(_), "`xy`, `xz` or `yz`") => "write it without quotes, in lower case",
            (Value::Text(_), _) if needed.starts_with('`') => "write the word without quotes",
            (Value::Number(..), "a range or a list") => "to repeat so often, write `0..n`",
            (Value::Plane(_) | Value::Text(_) | Value::List(..), "one curve") if !matches!(value, Value::List(items, _) if !matches!(items.first(), Some(Value::Number(..)))) => {
                "a mirror or an axis is a line, such as `x_axis` or `y_axis`"
            }
            (Value::Space(_), "a solid") => crate::lang::teaching::ROUND_SOLIDS,
            (Value::Space(_), "one curve") => {
                "give a line of the sketch; a revolution about z is `revolve(a, about: y_axis, on: xz)`"
            }
            (Value::Curves(_) | Value::Path(_), "a length") => {
                "`length(a)` measures a curve, and `extrude(a, depth: d)` sweeps an area"
            }
            (Value::Space(_), "curves") => {
                "this is a surface or a curve in space; for a disc, write `extrude(circle(…), depth: d)`"
            }
            (Value::Curves(_) | Value::Path(_), "a point") => {
                "take a point of a curve with `.start`, `.end`, `.mid` or `.centre`"
            }
            (_, "a point") => "write `(x, y)`",
            (Value::Pair(..), "a list of points") => {
                "put the points in square brackets, even one: `[(x, y)]`"
            }
            (Value::Curves(_) | Value::List(..) | Value::Path(_), "one curve") => {
                "pick one with an index, as in `[0]`"
            }
            (Value::Pair(..), "one curve") => "give a line, such as `y_axis` or `centreline(p, q)`",
            (Value::Pair(..), "curves") => "`point(p)` draws a point that can be selected",
            (Value::Number(..), "a condition") => "compare it with something, as in `n > 0`",
            _ => return self.fault(*span, fault),
        };
        self.fault(*span, fault.help(help))
    }

    /// A number of `dimension`, with `power` in place of its own power of length. A bare number
    /// that becomes a length is in the unit of the file that makes it one.
    pub(super) fn rescaled(&mut self, scalar: Scalar, dimension: Dimension, power: f32) -> Scalar {
        if self.frame.unit == 1.0 {
            return scalar;
        }
        let change = f64::from(power - dimension.nominal);
        let op = if change < 0.0 {
            Binary::Div
        } else {
            Binary::Mul
        };
        self.draft
            .with(scalar, op, libm::pow(self.frame.unit, change.abs()))
    }

    /// Any number, in no other unit than it has.
    pub(super) fn number_as_it_is(&mut self, value: &Spanned) -> Scalar {
        if let Value::Number(scalar, _) = value.0 {
            return scalar;
        }
        self.mismatch(value, "a number");
        self.draft.unknown()
    }

    /// `power` is the power of length that it is taken to have.
    fn number(
        &mut self,
        value: &Spanned,
        needed: &str,
        power: f32,
        fits: fn(Dimension) -> bool,
    ) -> Scalar {
        match value.0 {
            Value::Number(scalar, dimension) if fits(dimension) => {
                return self.rescaled(scalar, dimension, power);
            }
            Value::Number(scalar, dimension) => {
                let fault = Diagnostic::new(
                    Code::Unit,
                    format!("expected {needed}, found {}", dimension.noun()),
                );
                let fault = match (self.draft.model.constant(scalar), fits(Dimension::ANGLE)) {
                    (Some(number), true) if dimension == Dimension::BARE => {
                        fault.help(angle_help(number))
                    }
                    (_, true) => {
                        fault.help("multiply it by `1deg`, or by `1rad` if it is in radians")
                    }
                    _ if dimension.times(Dimension::ANGLE, -1).is_length() => {
                        fault.help("for an angle's size in radians, divide it by `1rad`")
                    }
                    _ if dimension.is_length() => {
                        fault.help("a length over a length is a bare number")
                    }
                    _ => fault,
                };
                self.fault(value.1, fault)
            }
            _ => self.mismatch(value, needed),
        };
        self.draft.unknown()
    }

    pub(super) fn length(&mut self, value: &Spanned) -> Scalar {
        self.number(value, "a length", 1.0, Dimension::is_length)
    }

    pub(super) fn angle(&mut self, value: &Spanned) -> Scalar {
        self.number(value, "an angle", 0.0, Dimension::is_angle)
    }

    pub(super) fn factor(&mut self, value: &Spanned) -> Scalar {
        self.number(value, "a bare number", 0.0, Dimension::is_factor)
    }

    /// A component of a direction, which may be in any unit of length or in none.
    pub(super) fn component(&mut self, value: &Spanned) -> Scalar {
        self.number(value, "a length or a bare number", 1.0, |dimension| {
            dimension.is_length() || dimension.is_factor()
        })
    }

    pub(super) fn switch(&mut self, value: &Spanned) -> Scalar {
        if let Value::Switch(scalar) = value.0 {
            return scalar;
        }
        self.mismatch(value, "a condition");
        self.draft.unknown()
    }

    /// The value of something that decides the sketch's structure. The parameters in it are frozen.
    pub(super) fn decided(
        &mut self,
        value: &Spanned,
        take: fn(&mut Self, &Spanned) -> Scalar,
    ) -> Option<f64> {
        let scalar = take(self, value);
        match self.draft.decide(scalar) {
            Ok(number) => return Some(number),
            Err(Undecided::Unknown) => {}
            Err(Undecided::DependsOnGuess) => {
                let fault = Diagnostic::new(
                    Code::Type,
                    "this is decided before the solver runs, so it cannot depend on a guess",
                );
                self.fault(value.1, fault.help("use a `param` or an exact number"));
            }
        }
        None
    }

    /// The value of something that may depend on nothing.
    pub(super) fn constant(
        &mut self,
        value: &Spanned,
        take: fn(&mut Self, &Spanned) -> Scalar,
    ) -> Option<f64> {
        let scalar = take(self, value);
        if self.draft.model.constant(scalar).is_none() && self.draft.is_known(scalar) {
            let fault = Diagnostic::new(
                Code::Type,
                "this must be a constant: it cannot use a parameter, a guess or a curve",
            );
            self.fault(
                value.1,
                fault.help("derive a value with `let`, and limit one by another with `require`"),
            );
        }
        self.draft.model.constant(scalar)
    }

    /// A whole number that decides the sketch's structure.
    pub(super) fn whole(&mut self, value: &Spanned) -> Option<f64> {
        let number = self.decided(value, Self::factor)?;
        if (number - number.round()).abs() > crate::replay::WHOLE_TOLERANCE {
            self.fault(
                value.1,
                Diagnostic::new(
                    Code::Type,
                    format!("expected a whole number, found {}", short(number)),).help("round it with `floor`, `ceil` or `round`, or give a loop a step, as in `0..=1 step 0.25`"));
            return None;
        }
        Some(number.round())
    }

    /// The point that `value` is or draws.
    pub(super) fn as_pair(&mut self, value: &Value) -> Option<(Point, [Dimension; 2])> {
        match value {
            Value::Pair(point, dimensions) => Some((*point, *dimensions)),
            Value::Curves(made)
                if matches!(
                    self.draft.type_of(made),
                    CurveType::Unknown | CurveType::Point
                ) =>
            {
                Some((
                    self.draft.feature(made, Feature::Start),
                    [Dimension::LENGTH; 2],
                ))
            }
            _ => None,
        }
    }

    fn pair(
        &mut self,
        value: &Spanned,
        needed: &str,
        take: fn(&mut Self, &Spanned) -> Scalar,
    ) -> Point {
        match self.as_pair(&value.0) {
            Some((point, [x, y])) => [(point.x, x), (point.y, y)]
                .map(|(c, dimension)| take(self, &Spanned(Value::Number(c, dimension), value.1)))
                .into(),
            None => {
                self.mismatch(value, needed);
                [self.draft.unknown(); 2].into()
            }
        }
    }

    pub(super) fn point(&mut self, value: &Spanned) -> Point {
        self.pair(value, "a point", Self::length)
    }

    pub(super) fn direction(&mut self, value: &Spanned) -> Point {
        if let Value::Number(..) = value.0 {
            let angle = self.angle(value);
            return self.draft.direction(angle);
        }
        self.pair(value, "a direction: a vector or an angle", Self::component)
    }

    pub(super) fn turn(&mut self, value: &Spanned) -> Turn {
        if let Value::Turn(turn) = value.0 {
            return turn;
        }
        self.mismatch(value, "`ccw` or `cw`");
        Turn::Ccw
    }

    /// One of `words`. `None` if it is unknown, or another.
    pub(super) fn word(&mut self, value: &Spanned, words: &[&str]) -> Option<&'static str> {
        if let Value::Word(word) = value.0
            && words.contains(&word)
        {
            return Some(word);
        }
        self.mismatch(value, &one_of(words));
        None
    }

    /// The items of a list, whose length is then frozen. `None` if it is unknown, or no list.
    pub(super) fn items(&mut self, value: &Spanned, needed: &str) -> Option<Vec<Spanned>> {
        let items: Option<Vec<Value>> = match &value.0 {
            Value::List(items, _) => Some(items.to_vec()),
            Value::Path(path) => Some(path.curves.iter().cloned().map(Value::Curves).collect()),
            Value::Pair(point, [x, y]) => {
                Some(vec![Value::Number(point.x, *x), Value::Number(point.y, *y)])
            }
            Value::Curves(made) if self.draft.type_of(made) == CurveType::Unknown => {
                self.lose_track();
                return None;
            }
            Value::Curves(made) => self
                .draft
                .items(made)
                .map(|items| items.into_iter().map(Value::Curves).collect()),
            _ => None,
        };
        if items.is_none() {
            self.mismatch(value, needed);
        }
        self.effort.work += items.as_ref().map_or(0, Vec::len);
        Some(
            items?
                .into_iter()
                .map(|item| Spanned(item, value.1))
                .collect(),
        )
    }

    /// Just `count` items.
    pub(super) fn exactly(&mut self, value: &Spanned, count: usize) -> Vec<Spanned> {
        let needed = format!("{count} values");
        match &value.0 {
            // The parts of a curve that the guesses cannot divide yet.
            Value::Curves(made) if self.draft.type_of(made) == CurveType::Unknown => {
                return (0..count)
                    .map(|i| Spanned(Value::Curves(made.place(i)), value.1))
                    .collect();
            }
            _ => match self.items(value, &needed) {
                Some(items) if items.len() == count => return items,
                Some(_) => _ = self.mismatch(value, &needed),
                None => {}
            },
        }
        vec![Spanned(Value::Unknown, value.1); count]
    }

    /// A list of what `take` takes; a list of one unknown if it is not known.
    pub(super) fn list_of<T>(
        &mut self,
        value: &Spanned,
        needed: &str,
        take: fn(&mut Self, &Spanned) -> T,
    ) -> Vec<T> {
        let items = if matches!(value.0, Value::Pair(..)) && needed.ends_with("points") {
            self.mismatch(value, needed);
            None
        } else {
            self.items(value, needed)
        };
        items
            .unwrap_or_else(|| vec![Spanned(Value::Unknown, value.1)])
            .iter()
            .map(|item| take(self, item))
            .collect()
    }

    pub(super) fn curve(&mut self, value: &Spanned) -> CurveRef {
        match &value.0 {
            Value::Curves(made) if self.draft.type_of(made) != CurveType::List => made.clone(),
            _ => {
                self.mismatch(value, "one curve");
                self.draft.unknown_curve()
            }
        }
    }

    pub(super) fn element(&mut self, value: &Spanned) -> Element {
        match value.0 {
            Value::Curves(_) | Value::List(..) | Value::Path(_) => {
                Element::Curve(self.curve(value))
            }
            _ => Element::Point(self.pair(value, "a point or a curve", Self::length)),
        }
    }

    /// Counts one step of work, and says whether more is allowed. Lists that share their items can
    /// be vast.
    pub(super) fn may_go_on(&mut self) -> bool {
        self.effort.work += 1;
        self.effort.work <= Limits::current().work
    }

    pub(super) fn as_selection(&mut self, value: &Value) -> Option<Selection> {
        match value {
            Value::Curves(made) => Some(made.clone().into()),
            Value::Path(path) => Some(path.selection()),
            Value::Unknown => Some(self.draft.unknown_curve().into()),
            Value::List(items, _) => {
                let mut selections = Vec::with_capacity(items.len());
                for item in items.iter().filter(|item| !matches!(item, Value::Nothing)) {
                    selections.push(self.may_go_on().then(|| self.as_selection(item))??);
                }
                Some(Selection::List(selections))
            }
            _ => None,
        }
    }

    pub(super) fn selection(&mut self, value: &Spanned) -> Selection {
        self.as_selection(&value.0).unwrap_or_else(|| {
            if self.may_go_on() {
                self.mismatch(value, "curves")
            } else {
                self.fault(
                    value.1,
                    Limits::current().too_much_work("going through this list"),
                )
            };
            self.draft.unknown_curve().into()
        })
    }
}
