//! One method for each command, made from their table, and the shorthands.

use super::arguments::each;
use super::{Arg, Builder, Curves, Number, Position, Rotation, Switch};
use sketch_engine::model::*;

/// What a method takes for each kind of attribute.
macro_rules! argument {
    ($b:lifetime Point) => { impl Arg<$b, Position<$b>> };
    ($b:lifetime Direction) => { impl Arg<$b, Position<$b>> };
    ($b:lifetime Near) => { impl Arg<$b, Position<$b>> };
    ($b:lifetime Derived) => { Option<Position<$b>> };
    ($b:lifetime Hint) => { Option<Position<$b>> };
    ($b:lifetime OptionalDirection) => { Option<Position<$b>> };
    ($b:lifetime Points) => { impl IntoIterator<Item = impl Arg<$b, Position<$b>>> };
    ($b:lifetime OptionalLength) => { Option<Number<$b>> };
    ($b:lifetime Angle) => { impl Arg<$b, Rotation<$b>> };
    ($b:lifetime Flag) => { impl Arg<$b, Switch<$b>> };
    ($b:lifetime Numbers) => { &[f64] };
    ($b:lifetime Turn) => { Turn };
    ($b:lifetime Join) => { Join };
    ($b:lifetime Ends) => { Ends };
    ($b:lifetime Corners) => { Corners };
    ($b:lifetime Side) => { Option<bool> };
    ($b:lifetime Curve) => { impl Arg<$b, Curves<$b>> };
    ($b:lifetime Selection) => { impl Arg<$b, Curves<$b>> };
    ($b:lifetime $number:ident) => { impl Arg<$b, Number<$b>> };
}

/// The attribute that an argument gives.
macro_rules! attribute {
    ($b:ident $value:ident Point) => { $value.take($b).point() };
    ($b:ident $value:ident Direction) => { attribute!($b $value Point) };
    ($b:ident $value:ident Near) => { attribute!($b $value Point) };
    ($b:ident $value:ident Derived) => { each($value, $b).pop().map(Position::point) };
    ($b:ident $value:ident Hint) => { attribute!($b $value Derived) };
    ($b:ident $value:ident OptionalDirection) => { attribute!($b $value Derived) };
    ($b:ident $value:ident Points) => { each($value, $b).into_iter().map(Position::point).collect() };
    ($b:ident $value:ident OptionalLength) => { each($value, $b).pop().map(|length: Number| length.scalar) };
    ($b:ident $value:ident Numbers) => { each($value.iter().copied(), $b).into_iter().map(|number: Number| number.scalar).collect() };
    ($b:ident $value:ident Turn) => { $value };
    ($b:ident $value:ident Join) => { $value };
    ($b:ident $value:ident Ends) => { $value };
    ($b:ident $value:ident Corners) => { $value };
    ($b:ident $value:ident Side) => { $value };
    ($b:ident $value:ident Curve) => { $value.take($b).one() };
    ($b:ident $value:ident Selection) => { $value.take($b).selection };
    ($b:ident $value:ident $number:ident) => { $value.take($b).scalar };
}

macro_rules! command_methods {
    ($($(#[$doc:meta])* $method:ident = $entity:ident $short:literal { $($field:ident: $kind:ident),* })*) => { paste::paste! {
        /// The commands. Each takes the attributes of its entity, in the standard's order.
        #[allow(clippy::too_many_arguments, reason = "the standard decides how many there are")]
        impl Builder {$(
            $(#[$doc])*
            #[doc = "\n\nIt adds a [`" $entity:camel "`]."]
            #[track_caller]
            pub fn $method<'b>(&'b self, $($field: argument!('b $kind)),*) -> Curves<'b> {
                let builder = self;
                let command = [<$entity:camel>]::new($(attribute!(builder $field $kind)),*);
                Curves::new(self, self.draft().command(command))
            }
        )*}
    }};
}

sketch_engine::with_commands!(command_methods);

/// Shorthands.
impl Builder {
    /// An upright rectangle: its bottom, right, top and left, counter-clockwise.
    #[track_caller]
    pub fn rectangle<'b>(
        &'b self,
        corner: impl Arg<'b, Position<'b>>,
        opposite: impl Arg<'b, Position<'b>>,
    ) -> Curves<'b> {
        let corner = corner.take(self).point();
        let opposite = opposite.take(self).point();
        Curves::new(self, self.draft().rectangle(corner, opposite))
    }

    /// Lines through points, and back to the first.
    #[track_caller]
    pub fn closed_polyline<'b>(
        &'b self,
        points: impl IntoIterator<Item = impl Arg<'b, Position<'b>>>,
    ) -> Curves<'b> {
        let points = attribute!(self points Points);
        Curves::new(self, self.draft().closed_polyline(points))
    }

    /// Two lines and two half circles round two centres.
    #[track_caller]
    pub fn slot<'b>(
        &'b self,
        p: impl Arg<'b, Position<'b>>,
        q: impl Arg<'b, Position<'b>>,
        width: impl Arg<'b, Number<'b>>,
    ) -> Curves<'b> {
        let p = p.take(self).point();
        let q = q.take(self).point();
        let width = width.take(self).scalar;
        Curves::new(self, self.draft().slot(p, q, width))
    }

    /// The Bézier curve of some control points.
    #[track_caller]
    pub fn bezier<'b>(
        &'b self,
        points: impl IntoIterator<Item = impl Arg<'b, Position<'b>>>,
    ) -> Curves<'b> {
        let points = attribute!(self points Points);
        Curves::new(self, self.draft().bezier(points))
    }

    /// The x axis, as a line that is not drawn.
    #[track_caller]
    pub fn x_axis(&self) -> Curves<'_> {
        Curves::new(self, self.draft().axis(1.0, 0.0))
    }

    /// The y axis, as a line that is not drawn.
    #[track_caller]
    pub fn y_axis(&self) -> Curves<'_> {
        Curves::new(self, self.draft().axis(0.0, 1.0))
    }

    /// Rounds the corner where two curves end, and trims them.
    #[track_caller]
    pub fn fillet<'b>(
        &'b self,
        a: impl Arg<'b, Curves<'b>>,
        b: impl Arg<'b, Curves<'b>>,
        radius: impl Arg<'b, Number<'b>>,
    ) -> Curves<'b> {
        self.fillet_with(a, None, b, None, radius, true, None)
    }

    /// Cuts the corner where two curves end, and trims them.
    #[track_caller]
    pub fn chamfer<'b>(
        &'b self,
        a: impl Arg<'b, Curves<'b>>,
        b: impl Arg<'b, Curves<'b>>,
        length: impl Arg<'b, Number<'b>>,
    ) -> Curves<'b> {
        self.chamfer_with(a, None, b, None, length, None, true, None)
    }

    /// Copies in rows along +x, which follow each other along +y. `spacing` is the step in x and in
    /// y.
    #[track_caller]
    pub fn grid<'b>(
        &'b self,
        curves: impl Arg<'b, Curves<'b>>,
        rows: impl Arg<'b, Number<'b>>,
        columns: impl Arg<'b, Number<'b>>,
        spacing: impl Arg<'b, Position<'b>>,
    ) -> Curves<'b> {
        let spacing = spacing.take(self);
        self.grid_with(
            curves,
            (1, 0),
            rows,
            columns,
            spacing.y,
            spacing.x,
            Turn::Ccw,
        )
    }

    /// As [`grid`](Self::grid), moved so that the place of the original is its middle.
    #[track_caller]
    pub fn centred_grid<'b>(
        &'b self,
        curves: impl Arg<'b, Curves<'b>>,
        rows: impl Arg<'b, Number<'b>>,
        columns: impl Arg<'b, Number<'b>>,
        spacing: impl Arg<'b, Position<'b>>,
    ) -> Curves<'b> {
        let curves = curves.take(self).selection;
        let rows = rows.take(self).scalar;
        let columns = columns.take(self).scalar;
        let spacing = spacing.take(self).point();
        let along = self.position((1, 0)).point();
        let grid = CreatePatternRectangular::new(
            curves,
            along,
            rows,
            columns,
            spacing.y,
            spacing.x,
            Turn::Ccw,
        );
        Curves::new(self, self.draft().centred_grid(grid))
    }

    /// `count` instances, the original among them, spread evenly round a centre.
    #[track_caller]
    pub fn ring<'b>(
        &'b self,
        curves: impl Arg<'b, Curves<'b>>,
        centre: impl Arg<'b, Position<'b>>,
        count: impl Arg<'b, Number<'b>>,
    ) -> Curves<'b> {
        let count = count.take(self).scalar;
        let (replicates, step) = self.draft().even_ring(count);
        self.ring_with(
            curves,
            Number::new(self, replicates),
            Rotation::new(self, step),
            centre,
            true,
            None,
        )
    }

    /// Marks curves as helpers that are not part of the shape.
    #[track_caller]
    pub fn construction<'b>(&'b self, curves: impl Arg<'b, Curves<'b>>) -> Curves<'b> {
        let curves = curves.take(self);
        self.draft().construction(curves.selection.clone());
        curves
    }
}
