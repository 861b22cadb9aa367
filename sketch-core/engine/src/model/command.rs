//! The table of commands. Each row gives a struct, a variant of [`Command`], a builder method and a
//! STEP entity.

use super::{Corners, CurveRef, Element, Ends, Join, Point, Scalar, Selection, Turn};
use serde::de::DeserializeSeed;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Hands the table to another macro. A row is the builder method, the entity, its short name (none
/// for the rows that are not in ISO 10303-112), and the attributes in Part 21 order with their
/// [`Kind`].
#[macro_export]
macro_rules! with_commands {
    ($user:ident) => { $user! {
        /// A line between two points.
        line = create_line_segment_2_points "CLS2P" { start_point: Point, end_point: Point }
        /// A line from a point to where it touches a curve.
        line_to_tangent = create_line_segment_point_tangent "CLSPT" {
            start_point: Point, tangent_curve: Curve, tangent_curve_near_point: Near
        }
        /// A line that touches two curves.
        line_tangent_to = create_line_segment_2_tangents "CLS2T" {
            first_curve: Curve, first_near_point: Near, second_curve: Curve, second_near_point: Near
        }
        /// A line of construction geometry.
        centreline = create_centreline "CRTCNT" { first_ref_point: Point, second_ref_point: Point }
        /// Lines through three or more points. It is closed if the last point repeats the first.
        polyline = create_polyline "CRTPLY" { points: Points }
        /// Four lines: the first two points make one side, and the third one's distance from it the
        /// height.
        rectangle_through = create_rectangle "CRTRCT" { first_point: Point, second_point: Point, third_point: Point }
        /// A regular polygon, whose first vertex lies towards the start point or towards +x.
        polygon = create_polygon "CRT0" {
            polygon_sides: Count, centre_point: Point, start_point: Derived, circumscribed: Flag, circle_radius: Length
        }
        /// An arc about the centre of a circle or another arc.
        arc_concentric = create_circular_arc_concentric "CCAC" {
            reference_curve: Curve, start_point: Point, end_point: Point, arc_rotation_direction: Turn
        }
        /// An arc that touches three curves, from the first to the third.
        arc_tangent_to = create_circular_arc_3_tangents "CCA3T" {
            first_curve: Curve, first_near_point: Near, second_curve: Curve, second_near_point: Near,
            third_curve: Curve, third_near_point: Near
        }
        /// An arc by its centre and its ends.
        arc = create_circular_arc_centre_ends "CCACE" {
            centre_point: Point, start_point: Point, end_point: Point, arc_rotation_direction: Turn
        }
        /// An arc that ends in a direction from its centre, measured from +x.
        arc_to_angle = create_circular_arc_start_centre_angle "CCASCA" {
            centre_point: Point, start_point: Point, end_angle: Angle, arc_rotation_direction: Turn
        }
        /// The shorter arc with a given chord.
        arc_by_chord = create_circular_arc_start_centre_length "CCASCL" {
            centre_point: Point, start_point: Point, chord_length: Length, arc_rotation_direction: Turn
        }
        /// An arc by its ends and the angle that it sweeps.
        arc_by_sweep = create_circular_arc_start_end_angle "CCASEA" {
            start_point: Point, end_point: Point, arc_angle: Angle, arc_rotation_direction: Turn
        }
        /// An arc by its ends and the direction in which it starts.
        arc_by_direction = create_circular_arc_start_end_direction "CCASED" {
            start_point: Point, end_point: Point, start_direction: Direction
        }
        /// The shorter arc with given ends and radius.
        arc_by_radius = create_circular_arc_start_end_radius "CCASER" {
            start_point: Point, end_point: Point, radius: Length, arc_rotation_direction: Turn
        }
        /// An arc from one point through a second to a third.
        arc_through = create_circular_arc_3_points "CCA3P" { first_point: Point, second_point: Point, third_point: Point }
        /// A counter-clockwise arc between two directions, measured from +x.
        arc_by_angles = create_circular_arc_angles "CCAA" {
            centre_point: Point, radius: Length, start_angle: Angle, end_angle: Angle
        }
        /// A circle by its centre and radius.
        circle = create_circle_centre_point "CCCP" { centre_point: Point, radius: Length }
        /// A circle about the centre of another circle or an arc.
        circle_concentric = create_circle_concentric "CRCRCN" { reference_element: Curve, radius: Length }
        /// A circle that touches three curves.
        circle_tangent_to = create_circle_3_tangents "CC3T" {
            first_curve: Curve, first_near_point: Near, second_curve: Curve, second_near_point: Near,
            third_curve: Curve, third_near_point: Near
        }
        /// A circle by the ends of a diameter.
        circle_across = create_circle_2_points "CC2P" { first_point: Point, second_point: Point }
        /// A circle through three points.
        circle_through = create_circle_3_points "CC3P" { first_point: Point, second_point: Point, third_point: Point }
        /// An ellipse by the ends of one axis, and a point whose distance from that axis is the
        /// other semi-axis.
        ellipse_by_axis = create_ellipse_3_points "CE3P" { first_point: Point, second_point: Point, third_point: Point }
        /// An ellipse by its centre, the end of one axis, and a point whose distance from that axis
        /// is the other semi-axis.
        ellipse = create_ellipse_centre_point "CECP" { centre_point: Point, first_point: Point, second_point: Point }
        /// A cubic spline through four or more points, with natural ends or periodic.
        spline = create_spline "CRTSPL" { points: Points, closed: Flag }
        /// A parabolic arc whose tangent at the intermediate point is parallel to its chord.
        parabola = create_parabolic_arc "CRPRAR" { first_end_point: Point, intermediate_point: Point, second_end_point: Point }
        /// An arc that rounds a corner. Where curves cross, the sides or the near point say which
        /// corner.
        fillet_with = create_fillet "CRTFLL" {
            first_curve: Curve, to_right_of_first_curve: Side, second_curve: Curve, to_right_of_second_curve: Side,
            radius: Length, trim_option: Flag, near_point: Derived
        }
        /// A line across the corner of two curves. Where they cross, the sides or the near point
        /// say which corner.
        chamfer_with = create_chamfer "CRTCHM" {
            first_line: Curve, to_right_of_first_line: Side, second_line: Curve, to_right_of_second_line: Side,
            first_chamfer_length: Length, second_chamfer_length: OptionalLength, trim_option: Flag, near_point: Hint
        }
        /// Two curves in place of one, parted where it is nearest a point.
        divide = create_divided_curve "CRDVCR" { selected_curve: Curve, division_point: Point }
        /// Moves curves, or copies them if the originals are preserved.
        translate = sketch_transform_translate "SKTRTR" {
            selected_objects: Selection, preserve_selected_objects: Flag, displacement_x: Shift, displacement_y: Shift
        }
        /// Turns curves about a point, or copies them if the originals are preserved.
        rotate = sketch_transform_rotate "SKTRRT" {
            selected_objects: Selection, preserve_selected_objects: Flag, rotation_angle: Angle, rotation_centre: Point,
            objects_rotation_direction: Turn
        }
        /// Reflects curves in a line, or copies them if the originals are preserved.
        mirror = sketch_transform_mirror "SKTRMR" {
            selected_objects: Selection, preserve_selected_objects: Flag, reference_axis: Curve
        }
        /// Scales curves about a point, or copies them if the originals are preserved.
        scale = sketch_transform_scale "SKTRSC" {
            selected_objects: Selection, preserve_selected_objects: Flag, scale_x: Factor, scale_y: Factor, fixed_point: Point
        }
        /// Copies in rows and columns. Columns step along the row direction, and rows across it.
        grid_with = create_pattern_rectangular "CRPTRC" {
            selected_objects: Selection, row_direction: Direction, row_number: Count, column_number: Count,
            row_spacing: Length, column_spacing: Length, column_augmentation_direction: Turn
        }
        /// Copies round a centre. The number of replicates leaves out the original.
        ring_with = create_pattern_circular "CRPTCR" {
            selected_objects: Selection, number_of_replicates: Count, angle_increment: Angle, centre_point: Point,
            radial_alignment: Flag, reference_point: Derived
        }

        /// A fillet in every corner of some curves; its result is the whole new outline.
        fillet_corners = fillet_corners "" { outline: Selection, radius: Length, trim_option: Flag }
        /// A chamfer in every corner of some curves; its result is the whole new outline.
        chamfer_corners = chamfer_corners "" { outline: Selection, length: Length, trim_option: Flag }
        /// A point that is drawn and exported.
        point = explicit_point "" { position: Point }
        /// The arc `centre + u cos t + v sin t`, for `t` between two angles.
        elliptical_arc = explicit_elliptical_arc "" { centre: Point, u: Direction, v: Direction, start: Angle, end: Angle }
        /// The arc `centre + u cosh t + v sinh t`, for `t` between two numbers.
        hyperbola = explicit_hyperbola "" { centre: Point, u: Direction, v: Direction, start: Factor, end: Factor }
        /// A B-spline by its control points and every knot; with no weights it is not rational.
        b_spline = explicit_b_spline "" { degree: Count, control_points: Points, knots: Numbers, weights: Numbers }
        /// Moves a curve sideways by a distance to its left.
        offset = explicit_offset "" { basis_curve: Curve, distance: Shift }
        /// A cubic spline through points, which leaves and arrives in the directions that are
        /// given.
        spline_with = explicit_spline "" { points: Points, start_direction: OptionalDirection, end_direction: OptionalDirection }
        /// A fillet in some corners of an outline: those of one kind, and of these the one nearest
        /// each point if any is given. Its result is the whole new outline.
        fillet_some = fillet_some_corners "" { outline: Selection, radius: Length, trim_option: Flag, only: Corners, near_points: Points }
        /// A chamfer in some corners of an outline, which are chosen as a fillet's are.
        chamfer_some = chamfer_some_corners "" { outline: Selection, length: Length, trim_option: Flag, only: Corners, near_points: Points }
        /// The stretch of a curve, between its crossings with others, that is nearest a point; or
        /// if that is not to be kept, the rest of the curve. It uses up the curve.
        trim = trim_curve "" { curve: Curve, cutters: Selection, point: Point, keep: Flag }
        /// Uses up curves: they leave the drawing, but can still be measured and constrained.
        discard = discard_curves "" { curves: Selection }
        /// The union of the items of a list, each an area. It uses them up.
        union = area_union "" { areas: Selection }
        /// An area less another. It uses up both.
        difference = area_difference "" { area: Selection, cutter: Selection }
        /// The common part of two areas. It uses up both.
        intersection = area_intersection "" { first_area: Selection, second_area: Selection }
        /// All points within a distance of an area. It uses that up.
        outset = area_outset "" { area: Selection, distance: Shift, join: Join }
        /// All points of an area that are at least a distance from its edge. It uses that up.
        inset = area_inset "" { area: Selection, distance: Shift, join: Join }
        /// All points within half a width of some curves. It uses them up.
        stroke = area_stroke "" { curves: Selection, width: Length, ends: Ends }
        /// The part of an area on that side of an unbounded line where a point is. It uses up the
        /// area and the line.
        split = area_split "" { area: Selection, line: Curve, point: Point }
        /// The convex hull of curves and points. It uses up the curves.
        hull = area_hull "" { curves: Selection, points: Points }
    }};
}

/// A field with its kind, which says how it is stored.
pub(super) struct OfKind(pub Kind, pub Field);

// Many kinds have one type, and these two are then compiled once for them all.

#[inline(never)]
fn read_field<'de, T: Attribute + Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Field, D::Error> {
    T::deserialize(deserializer).map(T::into_field)
}

#[inline(never)]
fn write_field<T: Attribute + Serialize, S: Serializer>(
    field: &Field,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let value = T::from_field(field.clone()).expect("a field is of its attribute's kind");
    value.serialize(serializer)
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident: $type:ty;)*) => {
        /// What an attribute of a command holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($(#[$doc])* $kind,)*
        }

        /// The Rust type of each [`Kind`].
        macro_rules! type_of {
            $(($kind) => { $type };)*
        }

        impl<'de> DeserializeSeed<'de> for Kind {
            type Value = Field;

            fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Field, D::Error> {
                match self {
                    $(Self::$kind => read_field::<$type, D>(deserializer),)*
                }
            }
        }

        impl Serialize for OfKind {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match self.0 {
                    $(Kind::$kind => write_field::<$type, S>(&self.1, serializer),)*
                }
            }
        }
    };
}

kinds! {
    Point: Point;
    /// A vector.
    Direction: Point;
    OptionalDirection: Option<Point>;
    /// A point near the place meant on the curve of the attribute before it.
    Near: Point;
    /// A point that the standard requires, and that follows from the rest when it is not given.
    Derived: Option<Point>;
    /// A point that the standard has no attribute for.
    Hint: Option<Point>;
    Points: Vec<Point>;
    /// A positive length.
    Length: Scalar;
    OptionalLength: Option<Scalar>;
    /// A length of either sign.
    Shift: Scalar;
    Angle: Scalar;
    Factor: Scalar;
    Count: Scalar;
    Flag: Scalar;
    Numbers: Vec<Scalar>;
    Turn: Turn;
    Join: Join;
    Ends: Ends;
    Corners: Corners;
    /// Whether the corner is to the right of a curve, where that is not left to the geometry.
    Side: Option<bool>;
    Curve: CurveRef;
    Selection: Selection;
}

macro_rules! fields {
    ($($variant:ident($type:ty),)*) => {
        /// The value of one attribute, for code that treats all commands alike.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Field {
            $($variant($type),)*
            /// The word of a choice, such as a [`Join`].
            Word(&'static str),
        }

        $(impl Attribute for $type {
            fn into_field(self) -> Field {
                Field::$variant(self)
            }
            fn from_field(field: Field) -> Option<Self> {
                if let Field::$variant(value) = field { Some(value) } else { None }
            }
        })*
    };
}

pub(super) trait Attribute: Sized {
    fn into_field(self) -> Field;
    fn from_field(field: Field) -> Option<Self>;
}

fields! {
    Point(Point),
    OptionalPoint(Option<Point>),
    Points(Vec<Point>),
    Scalar(Scalar),
    OptionalScalar(Option<Scalar>),
    Scalars(Vec<Scalar>),
    Turn(Turn),
    Side(Option<bool>),
    Curve(CurveRef),
    Selection(Selection),
}

/// Something that a command depends on.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    Scalar(Scalar),
    Curves(&'a CurveRef),
}

impl<'a> Input<'a> {
    pub fn curves(self) -> Option<&'a CurveRef> {
        if let Self::Curves(made) = self {
            Some(made)
        } else {
            None
        }
    }

    pub fn scalar(self) -> Option<Scalar> {
        if let Self::Scalar(scalar) = self {
            Some(scalar)
        } else {
            None
        }
    }
}

pub(super) trait Inputs {
    fn each<'a>(&'a self, _visit: &mut dyn FnMut(Input<'a>)) {}
}

impl Inputs for Turn {}
impl Inputs for bool {}

impl Inputs for Scalar {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        visit(Input::Scalar(*self));
    }
}

impl Inputs for Point {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        self.x.each(visit);
        self.y.each(visit);
    }
}

impl Inputs for CurveRef {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        visit(Input::Curves(self));
    }
}

impl Inputs for Selection {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        match self {
            Self::Made(made) => made.each(visit),
            Self::List(items) => items.each(visit),
        }
    }
}

impl Inputs for Element {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        match self {
            Self::Point(point) => point.each(visit),
            Self::Curve(made) => made.each(visit),
            Self::Curves(selection) => selection.each(visit),
            Self::Space(spatial) => spatial.scalars().map(Input::Scalar).for_each(visit),
        }
    }
}

impl<T: Inputs> Inputs for Option<T> {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        self.iter().for_each(|item| item.each(visit));
    }
}

impl<T: Inputs> Inputs for Vec<T> {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        self.iter().for_each(|item| item.each(visit));
    }
}

/// One row of the table.
pub struct Signature {
    pub entity: &'static str,
    pub short_name: &'static str,
    pub attributes: &'static [(&'static str, Kind)],
    /// `None` unless it is given the right fields in order.
    pub make: fn(&mut dyn Iterator<Item = Field>) -> Option<Command>,
}

impl Signature {
    pub fn of(entity: &str) -> Option<&'static Self> {
        SIGNATURES
            .iter()
            .find(|signature| signature.entity == entity)
    }

    pub fn is_standard(&self) -> bool {
        !self.short_name.is_empty()
    }
}

macro_rules! define_commands {
    ($($(#[$doc:meta])* $method:ident = $entity:ident $short:literal { $($field:ident: $kind:ident),* })*) => { paste::paste! {
        $(
            $(#[$doc])*
            #[derive(Clone, Debug, PartialEq)]
            #[non_exhaustive]
            pub struct [<$entity:camel>] {
                $(#[doc = "The attribute `" $field "`."] pub $field: type_of!($kind),)*
            }

            impl [<$entity:camel>] {
                #[doc(hidden)]
                #[allow(clippy::too_many_arguments, reason = "they are the entity's attributes")]
                pub fn new($($field: type_of!($kind)),*) -> Self {
                    Self { $($field),* }
                }
            }

            impl From<[<$entity:camel>]> for Command {
                fn from(command: [<$entity:camel>]) -> Self {
                    Self::[<$entity:camel>](command)
                }
            }
        )*

        /// One step of a sketch's history: the 35 commands of ISO 10303-112, those that stand for a
        /// run of them, the operations on areas, and geometry that none of them can make.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Command {
            $($(#[$doc])* [<$entity:camel>]([<$entity:camel>]),)*
        }

        pub(super) enum Row {
            $([<$entity:camel>],)*
        }

        pub static SIGNATURES: &[Signature] = &[$(Signature {
            entity: stringify!($entity),
            short_name: $short,
            attributes: &[$((stringify!($field), Kind::$kind),)*],
            make: |fields| Some([<$entity:camel>] { $($field: Attribute::from_field(fields.next()?)?,)* }.into()),
        },)*];

        impl Command {
            /// Its place in the table.
            pub(super) fn row(&self) -> usize {
                let row = match self {
                    $(Self::[<$entity:camel>](_) => Row::[<$entity:camel>],)*
                };
                row as usize
            }

            #[doc(hidden)]
            pub fn signature(&self) -> &'static Signature {
                &SIGNATURES[self.row()]
            }

            #[doc(hidden)]
            pub fn fields(&self) -> Vec<Field> {
                match self.clone() {
                    $(Self::[<$entity:camel>](command) => vec![$(command.$field.into_field(),)*],)*
                }
            }

            /// Visits every expression and every reference in it.
            #[doc(hidden)]
            pub fn each_input<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
                match self {
                    $(Self::[<$entity:camel>](command) => { $(command.$field.each(visit);)* })*
                }
            }
        }
    }};
}

with_commands!(define_commands);
