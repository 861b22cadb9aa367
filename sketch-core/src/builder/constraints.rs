//! Constraints, measures and requirements.

use super::{Arg, Builder, Curves, Elements, Number, Position, Rotation, Switch};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_engine::model::{Condition, Geometric, Quantity, Relation, Scalar};

/// A row is a method, its arguments, and after `;` the one that holds its references.
macro_rules! relations {
    ($($(#[$doc:meta])* $method:ident($($element:ident),* $(; $reference:ident)?) = $relation:ident;)*) => {
        /// The geometric constraints. One that ends in `_to` is directed: it never moves its
        /// reference. Most also take [elements of space](super::Spatial).
        impl Builder {$(
            $(#[$doc])*
            #[track_caller]
            pub fn $method<'b>(&'b self, $($element: impl Arg<'b, Elements>,)* $($reference: impl Arg<'b, Elements>)?) {
                let elements = [$($element.take(self).0),*].concat();
                let references: &[Vec<_>] = &[$($reference.take(self).0)?];
                self.draft().relate(Geometric::new(Relation::$relation, elements, references.concat()));
            }
        )*}
    };
}

relations! {
    /// Holds points or curves where their guesses put them.
    fixed(elements) = Fixed;
    /// Puts two points in one place.
    coincident(p, q) = Coincident;
    /// Puts points on a reference point.
    coincident_to(points; reference) = Coincident;
    /// Puts a point on a curve.
    on(point, curve) = On;
    /// Puts points on a reference curve.
    on_to(points; reference) = On;
    /// Puts two lines in line.
    collinear(a, b) = Collinear;
    /// Puts lines in line with a reference.
    collinear_to(lines; reference) = Collinear;
    /// Makes lines parallel.
    parallel(lines) = Parallel;
    /// Makes lines parallel to a reference.
    parallel_to(lines; reference) = Parallel;
    /// Makes lines level, or puts points level with each other.
    horizontal(elements) = Horizontal;
    /// Makes lines plumb, or puts points above each other.
    vertical(elements) = Vertical;
    /// Makes two lines square to each other.
    perpendicular(a, b) = Perpendicular;
    /// Makes lines square to a reference.
    perpendicular_to(lines; reference) = Perpendicular;
    /// Makes two curves touch, or run the same way where they are joined.
    tangent(a, b) = Tangent;
    /// Makes curves touch a reference.
    tangent_to(curves; reference) = Tangent;
    /// Gives circles, arcs or ellipses one centre.
    concentric(curves) = Concentric;
    /// Gives curves the centre of a reference.
    concentric_to(curves; reference) = Concentric;
    /// Makes two points, or two curves, mirror images in a line.
    symmetric(a, b; about) = Symmetric;
    /// Gives curves one length.
    equal_length(curves) = EqualLength;
    /// Gives circles or arcs one radius.
    equal_radius(curves) = EqualRadius;
    /// Puts a point or a curve equally far from up to four others.
    equidistant(element; from) = Equidistant;
    /// Puts a point in the middle of a curve.
    midpoint(point, curve) = Midpoint;
    /// Gives lines the same acute angle with a reference.
    equal_angle_to(lines; reference) = EqualAngle;
    /// Keeps two lines, or two circles or arcs, a constant distance apart.
    parallel_offset(a, b) = ParallelOffset;
    /// Keeps curves a constant distance from a reference.
    parallel_offset_to(curves; reference) = ParallelOffset;
    /// Has the second of two joined curves go on the way that the first arrives.
    smooth(a, b) = Smooth;
    /// As [`smooth`](Self::smooth), with the same curvature too.
    smooth_curvature(a, b) = SmoothCurvature;
}

macro_rules! measures {
    ($($(#[$doc:meta])* $method:ident -> $result:ident = $quantity:ident;)*) => { paste::paste! {
        /// Measures of the geometry as it stands now. As a whole side of an equation, each is a
        /// dimension.
        impl Builder {$(
            $(#[$doc])*
            #[track_caller]
            pub fn $method<'b>(&'b self, a: impl Arg<'b, Elements>, b: impl Arg<'b, Elements>) -> $result<'b> {
                $result::new(self, self.measure(Quantity::$quantity, [a.take(self), b.take(self)], false))
            }

            #[doc = "As [`" $method "`](Self::" $method "), for a dimension that never moves `reference`."]
            #[track_caller]
            pub fn [<$method _to>]<'b>(&'b self, a: impl Arg<'b, Elements>, reference: impl Arg<'b, Elements>) -> $result<'b> {
                $result::new(self, self.measure(Quantity::$quantity, [a.take(self), reference.take(self)], true))
            }
        )*}
    }};
}

measures! {
    /// The gap between two points or curves.
    distance -> Number = Distance;
    /// The angle from one line's direction to another's, counter-clockwise.
    angle -> Rotation = Angle;
    /// The constant distance between two lines, or two circles or arcs.
    offset_distance -> Number = Offset;
}

/// Equations, groups and requirements.
impl Builder {
    #[track_caller]
    fn measure(&self, quantity: Quantity, [a, b]: [Elements; 2], directed: bool) -> Scalar {
        let mut draft = self.draft();
        let name = quantity.name();
        let (message, help) = match (&a.0[..], &b.0[..]) {
            ([p], [q]) if p.spatial().is_some() == q.spatial().is_some() => {
                return draft.measure(quantity, [a.0, b.0].concat(), directed);
            }
            ([_], [_]) => (
                format!("`{name}` cannot mix the sketch's plane with space"),
                "give two elements of the plane, or two of space",
            ),
            _ => (
                format!("`{name}` needs two single points or curves"),
                "pick one with `item`, or measure whole outlines with `clearance`",
            ),
        };
        draft.fault(Diagnostic::new(Code::Type, message).help(help));
        draft.unknown()
    }

    /// As [`tangent`](Self::tangent), at the place nearest `near`.
    #[track_caller]
    pub fn tangent_near<'b>(
        &'b self,
        a: impl Arg<'b, Elements>,
        b: impl Arg<'b, Elements>,
        near: impl Arg<'b, Position<'b>>,
    ) {
        let geometric = Geometric {
            near: Some(near.take(self).point()),
            ..Geometric::new(
                Relation::Tangent,
                [a.take(self).0, b.take(self).0].concat(),
                Vec::new(),
            )
        };
        self.draft().relate(geometric);
    }

    /// Has `swept` be what `from` traces as it slides along a line in space.
    #[track_caller]
    pub fn swept_along<'b>(
        &'b self,
        swept: impl Arg<'b, Elements>,
        from: impl Arg<'b, Elements>,
        line: impl Arg<'b, Elements>,
    ) {
        let geometric = Geometric::new(
            Relation::Swept,
            swept.take(self).0,
            [from.take(self).0, line.take(self).0].concat(),
        );
        self.draft().relate(geometric);
    }

    /// Has `swept` be what `from` traces as it turns about a line in space.
    #[track_caller]
    pub fn swept_about<'b>(
        &'b self,
        swept: impl Arg<'b, Elements>,
        from: impl Arg<'b, Elements>,
        line: impl Arg<'b, Elements>,
    ) {
        let geometric = Geometric::new(
            Relation::SweptAbout,
            swept.take(self).0,
            [from.take(self).0, line.take(self).0].concat(),
        );
        self.draft().relate(geometric);
    }

    /// Makes two numbers equal.
    #[track_caller]
    pub fn equate<'b>(&'b self, left: impl Arg<'b, Number<'b>>, right: impl Arg<'b, Number<'b>>) {
        let left = left.take(self).scalar;
        let right = right.take(self).scalar;
        self.draft().equate(left, right);
    }

    /// Makes two angles equal.
    #[track_caller]
    pub fn equate_angles<'b>(
        &'b self,
        left: impl Arg<'b, Rotation<'b>>,
        right: impl Arg<'b, Rotation<'b>>,
    ) {
        self.equate(left.take(self).radians(), right.take(self).radians());
    }

    /// Groups curves. A `rigid` group keeps the shape that its guesses give it.
    #[track_caller]
    pub fn subsketch<'b>(&'b self, curves: impl Arg<'b, Curves<'b>>, rigid: bool) {
        let selection = curves.take(self).selection;
        self.draft()
            .constrain(Condition::Subsketch { selection, rigid });
    }

    /// Checks a condition after solving.
    #[track_caller]
    pub fn require<'b>(&'b self, condition: impl Arg<'b, Switch<'b>>) {
        let condition = condition.take(self).scalar;
        self.draft().constrain(Condition::Require(condition));
    }

    /// Narrows the domain of the parameters: values that break `condition` are a `domain` error.
    #[track_caller]
    pub fn assume<'b>(&'b self, condition: impl Arg<'b, Switch<'b>>) {
        let condition = condition.take(self).scalar;
        self.draft().assume(condition);
    }

    /// Checks that the shape's curves form closed loops that do not cross.
    #[track_caller]
    pub fn require_closed(&self) {
        self.draft().constrain(Condition::Closed);
    }

    /// Checks that no guess can still move.
    #[track_caller]
    pub fn require_fully_constrained(&self) {
        self.draft().constrain(Condition::FullyConstrained);
    }

    /// Silences the warning for constraints that repeat others.
    pub fn allow_redundant(&self) {
        self.draft.borrow_mut().model.allow_redundant = true;
    }
}
