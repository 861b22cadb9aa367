//! Handles to what commands made, and paths.

use super::{Arg, Builder, Number, Position, Rotation};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_engine::draft::PathEnd;
use sketch_engine::model::{CurveRef, Element, Feature, Named, Quantity, Selection, Turn};

/// A curve, or a list of them. It follows its curves through later trims and moves.
///
/// ```
/// let b = sketch_core::Builder::new("Tab");
/// let outline = b.rectangle((0, 0), (30, 10));
/// let hole = b.circle(outline.item(1).mid() - (5, 0), 2);
/// (outline - hole).area().named("size");
/// assert!((b.build()?.number("size").unwrap() - (300.0 - 4.0 * std::f64::consts::PI)).abs() < 1e-9);
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Curves<'b> {
    pub(super) builder: &'b Builder,
    pub(super) selection: Selection,
}

impl std::fmt::Debug for Curves<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.selection.fmt(f)
    }
}

macro_rules! features {
    ($($(#[$doc:meta])* $name:ident)*) => { paste::paste! {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name(&self) -> Position<'b> {
            let made = self.one();
            Position::new(self.builder, self.builder.draft().feature(&made, Feature::[<$name:camel>]))
        }
    )*}};
}

impl<'b> Curves<'b> {
    pub(super) fn new(builder: &'b Builder, selection: impl Into<Selection>) -> Self {
        Self {
            builder,
            selection: selection.into(),
        }
    }

    /// The one curve that it is.
    #[track_caller]
    pub(super) fn one(&self) -> CurveRef {
        let mut draft = self.builder.draft();
        if let Selection::Made(made) = &self.selection {
            return made.clone();
        }
        let message = format!(
            "this needs one curve, but was given a list of {}",
            self.selection.items().len()
        );
        draft.fault(Diagnostic::new(Code::Type, message).help("pick one with `item`"));
        draft.unknown_curve()
    }

    /// An item of a list, counted from 0.
    #[track_caller]
    #[must_use]
    pub fn item(&self, index: usize) -> Self {
        let mut draft = self.builder.draft();
        let item = match &self.selection {
            Selection::Made(list) => Some(draft.follow_item(list, index).into()),
            list => list.items().get(index).cloned(),
        };
        let item = item.unwrap_or_else(|| {
            draft.fault(Diagnostic::new(
                Code::Name,
                format!("this list has no item {index}"),
            ));
            draft.unknown_curve().into()
        });
        Self::new(self.builder, item)
    }

    /// Gives it a name, by which the built sketch can be asked for it.
    pub fn named(self, name: &str) -> Self {
        self.builder
            .draft
            .borrow_mut()
            .name(name, Named::Curves(self.selection.clone()));
        self
    }

    features! {
        /// Where the curve starts now.
        start
        /// Where the curve ends now.
        end
        /// The point half way along the curve now.
        mid
        /// The centre of a circle, an arc or an ellipse now.
        centre
        /// The unit tangent at the start.
        start_direction
        /// The unit tangent at the end.
        end_direction
    }

    #[track_caller]
    fn measure(&self, quantity: Quantity) -> Number<'b> {
        let of = vec![Element::Curve(self.one())];
        Number::new(
            self.builder,
            self.builder.draft().measure(quantity, of, false),
        )
    }

    /// The curve's length now.
    #[track_caller]
    pub fn length(&self) -> Number<'b> {
        self.measure(Quantity::Length)
    }

    /// The radius of a circle or an arc now.
    #[track_caller]
    pub fn radius(&self) -> Number<'b> {
        self.measure(Quantity::Radius)
    }
}

/// Joined curves, drawn one after another.
///
/// ```
/// let b = sketch_core::Builder::new("Step");
/// b.path((0, 0)).x_to(20).y_to(5).by((-10, 0)).y_to(10).x_to(0).close();
/// assert_eq!(b.build()?.area(), Some(150.0));
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Path<'b> {
    builder: &'b Builder,
    end: PathEnd,
}

impl<'b> Path<'b> {
    /// A line to a point.
    #[track_caller]
    pub fn to(mut self, point: impl Arg<'b, Position<'b>>) -> Self {
        let point = point.take(self.builder).point();
        self.end.line_to(&mut self.builder.draft(), point);
        self
    }

    /// A line along a vector.
    #[track_caller]
    pub fn by(mut self, step: impl Arg<'b, Position<'b>>) -> Self {
        let step = step.take(self.builder).point();
        self.end.line_by(&mut self.builder.draft(), step);
        self
    }

    /// A level line to this x.
    #[track_caller]
    pub fn x_to(self, x: impl Arg<'b, Number<'b>>) -> Self {
        let y = Number::new(self.builder, self.end.last.y);
        self.to((x, y))
    }

    /// A plumb line to this y.
    #[track_caller]
    pub fn y_to(self, y: impl Arg<'b, Number<'b>>) -> Self {
        let x = Number::new(self.builder, self.end.last.x);
        self.to((x, y))
    }

    /// A line of a length, in a direction that is measured from +x.
    #[track_caller]
    pub fn along(
        self,
        length: impl Arg<'b, Number<'b>>,
        direction: impl Arg<'b, Rotation<'b>>,
    ) -> Self {
        let step = self.builder.polar(length, direction);
        self.by(step)
    }

    /// An arc that is tangent to the curve before it, and turns left by a positive angle.
    #[track_caller]
    pub fn arc_by(
        mut self,
        angle: impl Arg<'b, Rotation<'b>>,
        radius: impl Arg<'b, Number<'b>>,
    ) -> Self {
        let angle = angle.take(self.builder).scalar;
        let radius = radius.take(self.builder).scalar;
        self.end.arc_by(&mut self.builder.draft(), angle, radius);
        self
    }

    /// An arc to a point, tangent to the curve before it.
    #[track_caller]
    pub fn arc_to(mut self, point: impl Arg<'b, Position<'b>>) -> Self {
        let point = point.take(self.builder).point();
        self.end.tangent_arc_to(&mut self.builder.draft(), point);
        self
    }

    /// The shorter arc of a given radius to a point.
    #[track_caller]
    pub fn arc_by_radius(
        mut self,
        point: impl Arg<'b, Position<'b>>,
        radius: impl Arg<'b, Number<'b>>,
        turn: Turn,
    ) -> Self {
        let point = point.take(self.builder).point();
        let radius = radius.take(self.builder).scalar;
        self.end
            .arc_to(&mut self.builder.draft(), point, radius, turn);
        self
    }

    /// A line back to the start, and then all the curves.
    #[track_caller]
    pub fn close(mut self) -> Curves<'b> {
        self.end.close(&mut self.builder.draft());
        self.curves()
    }

    /// The curves so far.
    pub fn curves(&self) -> Curves<'b> {
        Curves::new(self.builder, self.end.selection())
    }
}

impl Builder {
    /// Starts a path.
    #[track_caller]
    pub fn path<'b>(&'b self, start: impl Arg<'b, Position<'b>>) -> Path<'b> {
        Path {
            builder: self,
            end: PathEnd::new(start.take(self).point()),
        }
    }

    /// Several curves as one list.
    #[track_caller]
    pub fn select<'b>(&'b self, curves: impl Arg<'b, Curves<'b>>) -> Curves<'b> {
        curves.take(self)
    }

    /// The curves of this name.
    pub fn find(&self, name: &str) -> Option<Curves<'_>> {
        self.draft
            .borrow()
            .model
            .names
            .iter()
            .find_map(|(own, named)| match named {
                Named::Curves(selection) if own == name => {
                    Some(Curves::new(self, selection.clone()))
                }
                _ => None,
            })
    }

    /// What each command so far has made.
    pub fn all(&self) -> Vec<Curves<'_>> {
        (0..self.draft.borrow().now())
            .map(|step| Curves::new(self, CurveRef::whole(step)))
            .collect()
    }
}
