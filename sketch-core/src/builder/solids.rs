//! Solids as values, and the profiles and holes that shape them.

use super::arguments::each;
use super::{Arg, Builder, Curves, Number, Position, Rotation, SpacePosition, Spatial};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::units::Angle;
use sketch_engine::draft::Draft;
use sketch_engine::model::{
    self, Blend, DiscardCurves, Holes, Mouth, Plane, Scalar, SolidFeature, SolidQuantity, SolidRef,
    SpatialKind,
};
use std::ops::{Add, BitAnd, Sub};

/// A solid. Solids combine with `+`, `-` and `&`.
///
/// Each operation gives a new solid, and *uses up* those that it is made from. The part is the union of the
/// solids that nothing has used up. One that is used up can still be an operand again, so
/// `arm + arm.mirror(b.yz())` has both arms.
///
/// ```
/// use sketch_core::Builder;
///
/// let b = Builder::new("Spacer");
/// let height = b.length_param("height", 5.0, 3.0..=20.0);
/// let block = b.profile(b.rectangle((0, 0), (20, 10))).extrude(height);
/// let step = b.profile(b.rectangle((0, 0), (10, 10))).extrude_between(height - 2, height);
/// let spacer = (block - step).drill(&b.hole(4).counterbore(6, 1), [(15, 5)]);
/// b.require(spacer.bodies().equals(1));
///
/// let volume = b.build()?.volume().unwrap();
/// assert!((volume - (800.0 - 25.0 * std::f64::consts::PI)).abs() < 1e-9);
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Solid<'b> {
    pub(super) builder: &'b Builder,
    solid: SolidRef,
}

impl std::fmt::Debug for Solid<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Solid").field(&self.solid.0).finish()
    }
}

/// An area that is about to be swept into a [`Solid`]. Sweeping uses up its curves.
#[derive(Clone, Debug)]
#[must_use = "it gives no solid until it is extruded or revolved"]
pub struct Profile<'b> {
    area: Curves<'b>,
    on: Option<Plane>,
}

/// The shape of a hole, for [`Solid::drill`]. Unless it is told otherwise, it starts at the highest material
/// and goes through, against the normal of the sketch's plane.
#[derive(Clone)]
#[must_use = "it takes nothing away until a solid is drilled with it"]
pub struct Hole<'b> {
    /// Its radius, which also tells whose it is.
    radius: Number<'b>,
    holes: Holes,
}

impl std::fmt::Debug for Hole<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.holes.fmt(f)
    }
}

/// Which sharp edges of a solid get a fillet or a chamfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edges {
    /// Every one.
    All,
    /// Those of the highest flat faces.
    Top,
    /// Those of the lowest flat faces.
    Bottom,
}

impl Edges {
    fn in_model(self) -> model::Edges {
        match self {
            Self::All => model::Edges::All,
            Self::Top => model::Edges::Top,
            Self::Bottom => model::Edges::Bottom,
        }
    }
}

impl<'b> Profile<'b> {
    /// Lays it on a plane, in place of the sketch's own.
    #[track_caller]
    pub fn on(self, plane: impl Arg<'b, Spatial<'b>>) -> Self {
        Self {
            on: Some(plane.take(self.area.builder).as_plane()),
            ..self
        }
    }

    #[track_caller]
    fn extrusion(self, from: Option<Scalar>, to: Scalar, taper: Option<Scalar>) -> Solid<'b> {
        let builder = self.area.builder;
        let profile = builder.draft().profile(self.area.selection, self.on);
        Solid::new(
            builder,
            SolidFeature::Extrude {
                profile,
                from,
                to,
                taper,
            },
        )
    }

    /// Sweeps it along the normal of its plane, by a positive depth.
    #[track_caller]
    pub fn extrude(self, depth: impl Arg<'b, Number<'b>>) -> Solid<'b> {
        let depth = depth.take(self.area.builder).scalar;
        self.extrusion(None, depth, None)
    }

    /// Sweeps it from one height above its plane to another, which may be lower.
    #[track_caller]
    pub fn extrude_between(
        self,
        from: impl Arg<'b, Number<'b>>,
        to: impl Arg<'b, Number<'b>>,
    ) -> Solid<'b> {
        let [from, to] = [
            from.take(self.area.builder).scalar,
            to.take(self.area.builder).scalar,
        ];
        self.extrusion(Some(from), to, None)
    }

    /// As [`extrude_between`](Self::extrude_between), with walls that lean inward by `taper` as they leave
    /// the start. It needs the feature `kernel`.
    #[track_caller]
    pub fn extrude_tapered(
        self,
        from: impl Arg<'b, Number<'b>>,
        to: impl Arg<'b, Number<'b>>,
        taper: impl Arg<'b, Rotation<'b>>,
    ) -> Solid<'b> {
        let [from, to] = [
            from.take(self.area.builder).scalar,
            to.take(self.area.builder).scalar,
        ];
        let taper = taper.take(self.area.builder).scalar;
        self.extrusion(Some(from), to, Some(taper))
    }

    /// Turns it about a line of the sketch, by the right-hand rule. That uses up the line too.
    #[track_caller]
    pub fn revolve(
        self,
        axis: impl Arg<'b, Curves<'b>>,
        angle: impl Arg<'b, Rotation<'b>>,
    ) -> Solid<'b> {
        let builder = self.area.builder;
        let axis = axis.take(builder).one();
        let angle = angle.take(builder).scalar;
        builder
            .draft()
            .command(DiscardCurves::new(axis.clone().into()));
        let profile = builder.draft().profile(self.area.selection, self.on);
        Solid::new(
            builder,
            SolidFeature::Revolve {
                profile,
                axis,
                angle,
            },
        )
    }
}

impl<'b> Hole<'b> {
    /// Ends it in a flat bottom at this depth.
    #[track_caller]
    pub fn depth(mut self, depth: impl Arg<'b, Number<'b>>) -> Self {
        self.holes.depth = Some(depth.take(self.radius.builder).scalar);
        self
    }

    /// Starts it at this height above its plane.
    #[track_caller]
    pub fn from_height(mut self, height: impl Arg<'b, Number<'b>>) -> Self {
        self.holes.from = Some(height.take(self.radius.builder).scalar);
        self
    }

    /// Widens its mouth to this diameter, as far as this depth. That replaces any countersink.
    #[track_caller]
    pub fn counterbore(
        mut self,
        diameter: impl Arg<'b, Number<'b>>,
        depth: impl Arg<'b, Number<'b>>,
    ) -> Self {
        let radius = (diameter.take(self.radius.builder) / 2).scalar;
        let depth = depth.take(self.radius.builder).scalar;
        self.holes.mouth = Some(Mouth::Counterbore { radius, depth });
        self
    }

    /// Opens its mouth to this diameter, in a cone of this included angle. That replaces any counterbore.
    #[track_caller]
    pub fn countersink(
        mut self,
        diameter: impl Arg<'b, Number<'b>>,
        angle: impl Arg<'b, Rotation<'b>>,
    ) -> Self {
        let radius = (diameter.take(self.radius.builder) / 2).scalar;
        let angle = angle.take(self.radius.builder).scalar;
        self.holes.mouth = Some(Mouth::Countersink { radius, angle });
        self
    }

    /// Drills it from the other side.
    pub fn reversed(mut self) -> Self {
        self.holes.is_reversed = true;
        self
    }

    /// Drills it square to a plane, on which its centres then lie.
    #[track_caller]
    pub fn on(mut self, plane: impl Arg<'b, Spatial<'b>>) -> Self {
        self.holes.on = Some(plane.take(self.radius.builder).as_plane());
        self
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident: |$operands:ident| $feature:expr;)*) => {$(
        impl $trait for Solid<'_> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: Self) -> Self {
                let $operands = [self.solid, self.builder.own_solid(other).solid];
                Self::new(self.builder, $feature)
            }
        }
    )*};
}

operators! {
    Add add: |operands| SolidFeature::Union(operands.into());
    Sub sub: |operands| SolidFeature::Difference(operands);
    BitAnd bitand: |operands| SolidFeature::Intersection(operands);
}

impl<'b> Solid<'b> {
    #[track_caller]
    fn new(builder: &'b Builder, feature: SolidFeature) -> Self {
        Self {
            builder,
            solid: builder.draft().solid(feature),
        }
    }

    #[track_caller]
    pub(super) fn unknown(builder: &'b Builder) -> Self {
        Self {
            builder,
            solid: builder.draft().unknown_solid(),
        }
    }

    /// Reports `fault`, and stands for the solid that could not be made.
    #[track_caller]
    fn failed(self, fault: Diagnostic) -> Self {
        self.builder.draft().fault(fault);
        self + Self::unknown(self.builder)
    }

    /// The solid with a hole at each of some centres.
    #[track_caller]
    pub fn drill(
        self,
        hole: &Hole<'b>,
        centres: impl IntoIterator<Item = impl Arg<'b, Position<'b>>>,
    ) -> Self {
        if !self.builder.owns(hole.radius.builder) {
            return self + Self::unknown(self.builder);
        }
        let mut centres =
            Vec::from_iter(each(centres, self.builder).into_iter().map(Position::point));
        let mut seen = std::collections::HashSet::new();
        centres.retain(|&centre| seen.insert(centre));
        if centres.is_empty() {
            return self;
        }
        let holes = Holes {
            centres,
            ..hole.holes.clone()
        };
        Self::new(
            self.builder,
            SolidFeature::Holes(self.solid, Box::new(holes)),
        )
    }

    /// The part of it that lies on the same side of a plane as the point `keep`.
    #[track_caller]
    pub fn split(
        self,
        plane: impl Arg<'b, Spatial<'b>>,
        keep: impl Arg<'b, SpacePosition<'b>>,
    ) -> Self {
        let plane = plane.take(self.builder).as_plane();
        let keep = keep.take(self.builder).triple();
        let facing = self.builder.draft().facing(plane, keep);
        match facing {
            Ok(plane) => Self::new(self.builder, SolidFeature::Split(self.solid, plane)),
            Err(fault) => self.failed(fault),
        }
    }

    #[track_caller]
    fn blend(self, is_round: bool, size: impl Arg<'b, Number<'b>>, edges: model::Edges) -> Self {
        let size = size.take(self.builder).scalar;
        if matches!(&edges, model::Edges::Near(points) if points.is_empty()) {
            return self;
        }
        Self::new(
            self.builder,
            SolidFeature::Blend(
                self.solid,
                Blend {
                    size,
                    is_round,
                    edges,
                },
            ),
        )
    }

    #[track_caller]
    fn edges_near(
        self,
        points: impl IntoIterator<Item = impl Arg<'b, SpacePosition<'b>>>,
    ) -> model::Edges {
        model::Edges::Near(
            each(points, self.builder)
                .into_iter()
                .map(SpacePosition::triple)
                .collect(),
        )
    }

    /// The solid with some edges rounded. It needs the feature `kernel`.
    #[track_caller]
    pub fn fillet(self, radius: impl Arg<'b, Number<'b>>, edges: Edges) -> Self {
        self.blend(true, radius, edges.in_model())
    }

    /// As [`fillet`](Self::fillet), for the edge nearest each point and those that continue it smoothly.
    #[track_caller]
    pub fn fillet_at(
        self,
        radius: impl Arg<'b, Number<'b>>,
        points: impl IntoIterator<Item = impl Arg<'b, SpacePosition<'b>>>,
    ) -> Self {
        self.blend(true, radius, self.edges_near(points))
    }

    /// The solid with some edges bevelled, by `length` along each face. It needs the feature `kernel`.
    #[track_caller]
    pub fn chamfer(self, length: impl Arg<'b, Number<'b>>, edges: Edges) -> Self {
        self.blend(false, length, edges.in_model())
    }

    /// As [`chamfer`](Self::chamfer), for the edge nearest each point and those that continue it smoothly.
    #[track_caller]
    pub fn chamfer_at(
        self,
        length: impl Arg<'b, Number<'b>>,
        points: impl IntoIterator<Item = impl Arg<'b, SpacePosition<'b>>>,
    ) -> Self {
        self.blend(false, length, self.edges_near(points))
    }

    /// The solid, moved along a vector.
    #[track_caller]
    pub fn translate(self, by: impl Arg<'b, SpacePosition<'b>>) -> Self {
        Self::new(
            self.builder,
            SolidFeature::Translate(self.solid, by.take(self.builder).triple()),
        )
    }

    /// The solid, turned about a line in space by the right-hand rule.
    #[track_caller]
    pub fn rotate(
        self,
        axis: impl Arg<'b, Spatial<'b>>,
        angle: impl Arg<'b, Rotation<'b>>,
    ) -> Self {
        let [through, along] = axis.take(self.builder).as_kind(SpatialKind::Line);
        let angle = angle.take(self.builder).scalar;
        Self::new(
            self.builder,
            SolidFeature::Rotate {
                solid: self.solid,
                through,
                along,
                angle,
            },
        )
    }

    /// Its mirror image in a plane.
    #[track_caller]
    pub fn mirror(self, plane: impl Arg<'b, Spatial<'b>>) -> Self {
        let plane = plane.take(self.builder).as_plane();
        Self::new(self.builder, SolidFeature::Mirror(self.solid, plane))
    }

    #[track_caller]
    fn check_pattern(self, count: f64) -> Result<(), Diagnostic> {
        Draft::check_pattern(
            count,
            count + self.builder.draft().model.solids.len() as f64,
        )
    }

    /// The union of `count` instances, itself among them, spread evenly round a line in space.
    #[track_caller]
    pub fn ring(self, axis: impl Arg<'b, Spatial<'b>>, count: u32) -> Self {
        let axis = axis.take(self.builder);
        if let Err(fault) = self.check_pattern(count.into()) {
            return self.failed(fault);
        }
        let mut instances = vec![self];
        for index in 1..count {
            instances.push(self.rotate(
                &axis,
                Angle::degrees(360.0 * f64::from(index) / f64::from(count)),
            ));
        }
        self.builder.unite(instances)
    }

    /// The union of instances in rows along +x, which follow each other along +y. `spacing` is the step in x and in y.
    #[track_caller]
    pub fn grid(self, rows: u32, columns: u32, spacing: impl Arg<'b, Position<'b>>) -> Self {
        let spacing = spacing.take(self.builder);
        if let Err(fault) = self.check_pattern(f64::from(rows) * f64::from(columns)) {
            return self.failed(fault);
        }
        let mut instances = vec![self];
        for index in 1..rows * columns {
            instances.push(self.translate((
                spacing.x * (index % columns),
                spacing.y * (index / columns),
                0,
            )));
        }
        self.builder.unite(instances)
    }

    /// Uses it up without making another, so that the part does not have it.
    #[track_caller]
    pub fn discard(self) {
        self.builder.draft().use_up(self.solid);
    }

    /// Its volume, for a requirement. The solver cannot solve an equation on it.
    #[track_caller]
    pub fn volume(self) -> Number<'b> {
        Number::new(
            self.builder,
            self.builder
                .draft()
                .measure_solid(SolidQuantity::Volume, self.solid),
        )
    }

    /// How many separate pieces it is in, for a requirement.
    #[track_caller]
    pub fn bodies(self) -> Number<'b> {
        Number::new(
            self.builder,
            self.builder
                .draft()
                .measure_solid(SolidQuantity::Bodies, self.solid),
        )
    }
}

/// Solids as values. A sketch that has them cannot also be [swept whole](Self::extrude).
impl Builder {
    #[track_caller]
    fn own_solid<'b>(&'b self, solid: impl Arg<'b, Solid<'b>>) -> Solid<'b> {
        solid.take(self)
    }

    /// An area, ready to be extruded or revolved.
    #[track_caller]
    pub fn profile<'b>(&'b self, area: impl Arg<'b, Curves<'b>>) -> Profile<'b> {
        Profile {
            area: area.take(self),
            on: None,
        }
    }

    /// A plain hole of this diameter.
    #[track_caller]
    pub fn hole<'b>(&'b self, diameter: impl Arg<'b, Number<'b>>) -> Hole<'b> {
        let radius = diameter.take(self) / 2;
        let holes = Holes {
            centres: Vec::new(),
            on: None,
            radius: radius.scalar,
            depth: None,
            from: None,
            mouth: None,
            is_reversed: false,
        };
        Hole { radius, holes }
    }

    /// The union of one or more solids.
    #[track_caller]
    pub fn unite<'b>(&'b self, solids: impl IntoIterator<Item = Solid<'b>>) -> Solid<'b> {
        let solids: Vec<Solid> = each(solids, self);
        if solids.is_empty() {
            self.draft().fault(
                Diagnostic::new(Code::Type, "there is no solid to unite").help("give at least one"),
            );
            return Solid::unknown(self);
        }
        Solid::new(
            self,
            SolidFeature::Union(solids.iter().map(|solid| solid.solid).collect()),
        )
    }

    /// Gives the material's density in g/cm³, so that the sketch has a [mass](crate::Sketch::mass).
    #[track_caller]
    pub fn density<'b>(&'b self, density: impl Arg<'b, Number<'b>>) {
        let density = density.take(self).scalar;
        self.draft().density(density);
    }
}
