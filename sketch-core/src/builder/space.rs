//! Points, curves and surfaces in space, whose numbers may be parameters and guesses.

use super::{Arg, Builder, Curves, Number, Rotation};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::Binary;
use sketch_engine::draft::Draft;
use sketch_engine::model::{
    self, CurveRef, Element, Named, Plane, Quantity, Scalar, SpatialKind as Kind, Triple,
};
use std::ops::{Add, Div, Mul, Sub};

/// A point or a vector in space.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpacePosition<'b> {
    /// The first coordinate.
    pub x: Number<'b>,
    /// The second coordinate.
    pub y: Number<'b>,
    /// The third coordinate.
    pub z: Number<'b>,
}

/// A point, a line, a circle or a surface in space. It is no part of the shape. It places solids, and the
/// builder's constraints and measures take it as they take curves.
///
/// ```
/// let b = sketch_core::Builder::new("Stud");
/// let lid = b.flat((0, 0, b.guess(5)), (0, 0, 1));
/// b.equate(b.distance(b.xy(), &lid), 12);
/// b.profile(b.circle((0, 0), 3)).on(&lid).extrude(1);
///
/// let [low, _] = b.build()?.solid_bounds().unwrap();
/// assert!((low.z - 12.0).abs() < 1e-9);
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Spatial<'b> {
    pub(super) builder: &'b Builder,
    pub(super) spatial: model::Spatial,
    /// That of a plane, if it has been given.
    x_axis: Option<Triple>,
}

impl std::fmt::Debug for Spatial<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.spatial.fmt(f)
    }
}

impl<'b> SpacePosition<'b> {
    pub(super) fn triple(self) -> Triple {
        [self.x.scalar, self.y.scalar, self.z.scalar]
    }

    /// Gives it a name, under which the report lists it.
    pub fn named(self, name: &str) -> Self {
        self.x
            .builder
            .draft
            .borrow_mut()
            .name(name, Named::Triple(self.triple()));
        self
    }
}

/// A row is an operator, what it takes, and the part of that which goes with each coordinate.
macro_rules! operators {
    ($($trait:ident $method:ident $other:ident: |$value:ident| $parts:expr;)*) => {$(
        impl<'b, T: Arg<'b, $other<'b>>> $trait<T> for SpacePosition<'b> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: T) -> Self {
                let $value = other.take(self.x.builder);
                let [x, y, z] = $parts;
                Self { x: self.x.$method(x), y: self.y.$method(y), z: self.z.$method(z) }
            }
        }
    )*};
}

operators! {
    Add add SpacePosition: |other| [other.x, other.y, other.z];
    Sub sub SpacePosition: |other| [other.x, other.y, other.z];
    Mul mul Number: |factor| [factor; 3];
    Div div Number: |divisor| [divisor; 3];
}

impl<'b> Spatial<'b> {
    /// Its origin and its direction, if it is of this kind. Otherwise that is a fault.
    #[track_caller]
    pub(super) fn as_kind(&self, kind: Kind) -> [Triple; 2] {
        let mut draft = self.builder.draft();
        if let Some(direction) = self.spatial.direction.filter(|_| self.spatial.kind == kind) {
            return [self.spatial.origin, direction];
        }
        let message = format!(
            "this needs {}, but was given {}",
            kind.noun(),
            self.spatial.kind.noun()
        );
        draft.fault(
            Diagnostic::new(Code::Type, message)
                .help("`flat` makes a plane, and `space_line` an axis"),
        );
        [[draft.unknown(); 3]; 2]
    }

    #[track_caller]
    pub(super) fn as_plane(&self) -> Plane {
        let [origin, normal] = self.as_kind(Kind::Plane);
        self.builder.draft().make_plane(origin, normal, self.x_axis)
    }

    /// The same plane, with this x axis. Without one, a plane takes +x, or +y if its normal is along x.
    #[track_caller]
    #[must_use]
    pub fn with_x_axis(self, x_axis: impl Arg<'b, SpacePosition<'b>>) -> Self {
        self.as_kind(Kind::Plane);
        Self {
            x_axis: Some(x_axis.take(self.builder).triple()),
            ..self
        }
    }

    /// The radius of a circle, a cylinder or a sphere. As a whole side of an equation it is a dimension.
    #[track_caller]
    pub fn radius(&self) -> Number<'b> {
        let of = vec![Element::Space(Box::new(self.spatial.clone()))];
        Number::new(
            self.builder,
            self.builder.draft().measure(Quantity::Radius, of, false),
        )
    }

    /// Construction geometry that follows it. `help` says which elements `draw` takes.
    #[track_caller]
    fn followed(
        &self,
        help: &str,
        draw: impl FnOnce(&mut Draft) -> Option<CurveRef>,
    ) -> Curves<'b> {
        let mut draft = self.builder.draft();
        let made = draw(&mut draft).unwrap_or_else(|| {
            let message = format!("this cannot be done with {}", self.spatial.kind.noun());
            draft.fault(Diagnostic::new(Code::Type, message).help(help));
            draft.unknown_curve()
        });
        draft.construction(made.clone().into());
        Curves::new(self.builder, made)
    }

    #[track_caller]
    fn shadow(&self, along: Option<Triple>) -> Curves<'b> {
        let help = "`projected` takes a point or a curve, and `intersected` a surface";
        self.followed(help, |draft| draft.follow_projection(&self.spatial, along))
    }

    /// The shadow of a point, a line or a circle on the sketch's plane, cast along that plane's normal. It is
    /// construction geometry, and moves with this element.
    #[track_caller]
    pub fn projected(&self) -> Curves<'b> {
        self.shadow(None)
    }

    /// As [`projected`](Self::projected), cast along a direction.
    #[track_caller]
    pub fn projected_along(&self, direction: impl Arg<'b, SpacePosition<'b>>) -> Curves<'b> {
        self.shadow(Some(direction.take(self.builder).triple()))
    }

    /// Where a line, a plane, a cylinder or a sphere meets the sketch's plane. The result is construction
    /// geometry, and moves with this element. If it is a line, it is drawn `reach` far each way.
    #[track_caller]
    pub fn intersected(&self, reach: impl Arg<'b, Number<'b>>) -> Curves<'b> {
        let reach = reach.take(self.builder).scalar;
        self.followed("`Builder::intersect` takes any exact element", |draft| {
            draft.follow_intersection(&self.spatial, reach)
        })
    }
}

/// Elements of space. Lines and surfaces have no ends, and directions may have any length.
impl Builder {
    /// A point or a vector in space, to start an expression with. Any coordinate may be a guess.
    #[track_caller]
    pub fn space_position<'b>(
        &'b self,
        point: impl Arg<'b, SpacePosition<'b>>,
    ) -> SpacePosition<'b> {
        point.take(self)
    }

    fn spatial(
        &self,
        kind: Kind,
        origin: SpacePosition,
        direction: Option<SpacePosition>,
        sizes: &[Scalar],
    ) -> Spatial<'_> {
        let spatial = model::Spatial {
            kind,
            origin: origin.triple(),
            direction: direction.map(SpacePosition::triple),
            sizes: sizes.into(),
        };
        Spatial {
            builder: self,
            spatial,
            x_axis: None,
        }
    }

    /// A point as an element, which can be [projected](Spatial::projected).
    #[track_caller]
    pub fn space_point<'b>(&'b self, at: impl Arg<'b, SpacePosition<'b>>) -> Spatial<'b> {
        self.spatial(Kind::Point, at.take(self), None, &[])
    }

    /// The line from one point through another.
    #[track_caller]
    pub fn space_line<'b>(
        &'b self,
        start: impl Arg<'b, SpacePosition<'b>>,
        end: impl Arg<'b, SpacePosition<'b>>,
    ) -> Spatial<'b> {
        let [start, end] = [start.take(self).triple(), end.take(self).triple()];
        let direction = self.draft().partwise(Binary::Sub, end, start);
        Spatial {
            builder: self,
            spatial: model::Spatial::linear(Kind::Line, start, direction),
            x_axis: None,
        }
    }

    /// The x axis of space.
    #[track_caller]
    pub fn space_x(&self) -> Spatial<'_> {
        self.space_line((0, 0, 0), (1, 0, 0))
    }

    /// The y axis of space.
    #[track_caller]
    pub fn space_y(&self) -> Spatial<'_> {
        self.space_line((0, 0, 0), (0, 1, 0))
    }

    /// The z axis of space.
    #[track_caller]
    pub fn space_z(&self) -> Spatial<'_> {
        self.space_line((0, 0, 0), (0, 0, 1))
    }

    /// A circle.
    #[track_caller]
    pub fn space_circle<'b>(
        &'b self,
        centre: impl Arg<'b, SpacePosition<'b>>,
        normal: impl Arg<'b, SpacePosition<'b>>,
        radius: impl Arg<'b, Number<'b>>,
    ) -> Spatial<'b> {
        self.spatial(
            Kind::Circle,
            centre.take(self),
            Some(normal.take(self)),
            &[radius.take(self).scalar],
        )
    }

    /// A plane.
    #[track_caller]
    pub fn flat<'b>(
        &'b self,
        origin: impl Arg<'b, SpacePosition<'b>>,
        normal: impl Arg<'b, SpacePosition<'b>>,
    ) -> Spatial<'b> {
        self.spatial(Kind::Plane, origin.take(self), Some(normal.take(self)), &[])
    }

    /// The plane of the x and y axes. Its normal is +z.
    #[track_caller]
    pub fn xy(&self) -> Spatial<'_> {
        self.flat((0, 0, 0), (0, 0, 1))
    }

    /// The plane of the x and z axes. Its normal is -y.
    #[track_caller]
    pub fn xz(&self) -> Spatial<'_> {
        self.flat((0, 0, 0), (0, -1, 0))
    }

    /// The plane of the y and z axes. Its normal is +x.
    #[track_caller]
    pub fn yz(&self) -> Spatial<'_> {
        self.flat((0, 0, 0), (1, 0, 0))
    }

    /// A cylinder.
    #[track_caller]
    pub fn cylinder<'b>(
        &'b self,
        origin: impl Arg<'b, SpacePosition<'b>>,
        axis: impl Arg<'b, SpacePosition<'b>>,
        radius: impl Arg<'b, Number<'b>>,
    ) -> Spatial<'b> {
        self.spatial(
            Kind::Cylinder,
            origin.take(self),
            Some(axis.take(self)),
            &[radius.take(self).scalar],
        )
    }

    /// A cone that opens from its apex along its axis.
    #[track_caller]
    pub fn cone<'b>(
        &'b self,
        apex: impl Arg<'b, SpacePosition<'b>>,
        axis: impl Arg<'b, SpacePosition<'b>>,
        half_angle: impl Arg<'b, Rotation<'b>>,
    ) -> Spatial<'b> {
        self.spatial(
            Kind::Cone,
            apex.take(self),
            Some(axis.take(self)),
            &[half_angle.take(self).scalar],
        )
    }

    /// A sphere.
    #[track_caller]
    pub fn sphere<'b>(
        &'b self,
        centre: impl Arg<'b, SpacePosition<'b>>,
        radius: impl Arg<'b, Number<'b>>,
    ) -> Spatial<'b> {
        self.spatial(
            Kind::Sphere,
            centre.take(self),
            None,
            &[radius.take(self).scalar],
        )
    }

    /// A torus.
    #[track_caller]
    pub fn torus<'b>(
        &'b self,
        centre: impl Arg<'b, SpacePosition<'b>>,
        axis: impl Arg<'b, SpacePosition<'b>>,
        major: impl Arg<'b, Number<'b>>,
        minor: impl Arg<'b, Number<'b>>,
    ) -> Spatial<'b> {
        let radii = [major.take(self).scalar, minor.take(self).scalar];
        self.spatial(
            Kind::Torus,
            centre.take(self),
            Some(axis.take(self)),
            &radii,
        )
    }

    /// Places the whole sketch on a plane. Unlike that of [`plane`](Self::plane), it may follow parameters.
    #[track_caller]
    pub fn place_on<'b>(&'b self, plane: impl Arg<'b, Spatial<'b>>) {
        let plane = plane.take(self).as_plane();
        self.draft().place(plane);
    }
}
