//! What a builder's methods accept.

use super::{Builder, Curves, Number, Position, Rotation, Solid, SpacePosition, Spatial, Switch};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::units::Angle;
use sketch_engine::model::{self, Element, Selection};

mod sealed {
    pub trait Sealed<'b, T> {
        #[track_caller]
        fn take(self, builder: &'b super::Builder) -> T;
    }
}

/// Anything that can be given where a `T` is needed.
///
/// | `T` | Takes |
/// |---|---|
/// | [`Number`] | `f64`, `i32`, `u32`, a `Number` |
/// | [`Rotation`] | an [`Angle`], a `Rotation` |
/// | [`Switch`] | `bool`, a `Switch` |
/// | [`Position`] | a pair of numbers, nalgebra's `Point2` or `Vector2`, a `Position` |
/// | [`Curves`] | `Curves`, a reference to them, or an array or a `Vec` of those |
/// | [`SpacePosition`] | three numbers, nalgebra's `Point3` or `Vector3`, a `SpacePosition` |
/// | [`Spatial`] | a `Spatial`, or a reference to one |
/// | [`Solid`] | a `Solid` |
/// | [`Elements`] | a point, `Curves`, a point in space or a `Spatial`, or an array or a `Vec` of any one of those |
pub trait Arg<'b, T>: sealed::Sealed<'b, T> {}

impl<'b, T, U: sealed::Sealed<'b, T>> Arg<'b, T> for U {}

/// Points, curves or elements of space that a constraint speaks of.
#[derive(Clone, Debug)]
pub struct Elements(pub(super) Vec<Element>);

impl Builder {
    /// Whether a value that `owner` made may be used here. It means nothing to another builder.
    #[track_caller]
    pub(super) fn owns(&self, owner: &Builder) -> bool {
        if !std::ptr::eq(self, owner) {
            self.draft().fault(
                Diagnostic::new(Code::Name, "this value belongs to another builder")
                    .help("build that sketch, and `insert` it"),
            );
        }
        std::ptr::eq(self, owner)
    }
}

macro_rules! arguments {
    ($([$($generics:tt)*] $from:ty => $to:ty: |$value:ident, $builder:ident| $body:expr;)*) => {$(
        impl<'b, $($generics)*> sealed::Sealed<'b, $to> for $from {
            fn take(self, $builder: &'b Builder) -> $to {
                let $value = self;
                $body
            }
        }
    )*};
}

macro_rules! own_values {
    ($($name:ident)*) => { arguments! {$(
        [] $name<'b> => $name<'b>: |value, b| if b.owns(value.builder) { value } else { $name::new(b, b.draft().unknown()) };
    )*}};
}

own_values!(Number Rotation Switch);

/// Takes each of `items`. A closure would hide the caller's line.
#[track_caller]
pub(super) fn each<'b, T>(
    items: impl IntoIterator<Item = impl Arg<'b, T>>,
    builder: &'b Builder,
) -> Vec<T> {
    let mut taken = Vec::new();
    for item in items {
        taken.push(item.take(builder));
    }
    taken
}

fn in_space(spatial: model::Spatial) -> Elements {
    Elements(vec![Element::Space(Box::new(spatial))])
}

fn joined(lists: Vec<Elements>) -> Elements {
    Elements(lists.into_iter().flat_map(|list| list.0).collect())
}

fn listed<'b>(items: Vec<Curves<'b>>, builder: &'b Builder) -> Curves<'b> {
    Curves {
        builder,
        selection: Selection::List(items.into_iter().map(|item| item.selection).collect()),
    }
}

arguments! {
    [] f64 => Number<'b>: |value, b| Number::new(b, b.draft().constant(value));
    [] i32 => Number<'b>: |value, b| b.number(f64::from(value));
    [] u32 => Number<'b>: |value, b| b.number(f64::from(value));
    [] Angle => Rotation<'b>: |angle, b| Rotation::new(b, b.draft().constant(angle.to_radians()));
    [] bool => Switch<'b>: |on, b| Switch::new(b, b.draft().flag(on));
    [] Position<'b> => Position<'b>: |point, b| b.position((point.x, point.y));
    [X: Arg<'b, Number<'b>>, Y: Arg<'b, Number<'b>>] (X, Y) => Position<'b>: |pair, b| Position { x: pair.0.take(b), y: pair.1.take(b) };
    [] nalgebra::Point2<f64> => Position<'b>: |point, b| b.position((point.x, point.y));
    [] nalgebra::Vector2<f64> => Position<'b>: |vector, b| b.position((vector.x, vector.y));
    [] Curves<'b> => Curves<'b>: |curves, b| if b.owns(curves.builder) { curves } else { Curves::new(b, b.draft().unknown_curve()) };
    [] &Curves<'b> => Curves<'b>: |curves, b| b.select(curves.clone());
    [T: Arg<'b, Curves<'b>>, const N: usize] [T; N] => Curves<'b>: |items, b| listed(each(items, b), b);
    [T: Arg<'b, Curves<'b>>] Vec<T> => Curves<'b>: |items, b| listed(each(items, b), b);
    [] Position<'b> => Elements: |point, b| Elements(vec![Element::Point(b.position(point).point())]);
    [X: Arg<'b, Number<'b>>, Y: Arg<'b, Number<'b>>] (X, Y) => Elements: |pair, b| Elements(vec![Element::Point(b.position(pair).point())]);
    [] Curves<'b> => Elements: |curves, b| sealed::Sealed::take(&curves, b);
    [] &Curves<'b> => Elements: |curves, b| {
        let selection = b.select(curves).selection;
        Elements(b.draft().each_curve(&selection).into_iter().map(Element::Curve).collect())
    };
    [] SpacePosition<'b> => SpacePosition<'b>: |point, b| b.space_position((point.x, point.y, point.z));
    [X: Arg<'b, Number<'b>>, Y: Arg<'b, Number<'b>>, Z: Arg<'b, Number<'b>>] (X, Y, Z) => SpacePosition<'b>: |parts, b| {
        SpacePosition { x: parts.0.take(b), y: parts.1.take(b), z: parts.2.take(b) }
    };
    [] nalgebra::Point3<f64> => SpacePosition<'b>: |point, b| b.space_position((point.x, point.y, point.z));
    [] nalgebra::Vector3<f64> => SpacePosition<'b>: |vector, b| b.space_position((vector.x, vector.y, vector.z));
    [] Spatial<'b> => Spatial<'b>: |element, b| if b.owns(element.builder) { element } else { b.xy() };
    [] &Spatial<'b> => Spatial<'b>: |element, b| sealed::Sealed::take(element.clone(), b);
    [] Solid<'b> => Solid<'b>: |solid, b| if b.owns(solid.builder) { solid } else { Solid::unknown(b) };
    [] SpacePosition<'b> => Elements: |point, b| in_space(model::Spatial::point(b.space_position(point).triple()));
    [X: Arg<'b, Number<'b>>, Y: Arg<'b, Number<'b>>, Z: Arg<'b, Number<'b>>] (X, Y, Z) => Elements: |parts, b| {
        in_space(model::Spatial::point(b.space_position(parts).triple()))
    };
    [] Spatial<'b> => Elements: |element, b| in_space(sealed::Sealed::<Spatial>::take(element, b).spatial);
    [] &Spatial<'b> => Elements: |element, b| sealed::Sealed::take(element.clone(), b);
    [T: Arg<'b, Elements>, const N: usize] [T; N] => Elements: |items, b| joined(each(items, b));
    [T: Arg<'b, Elements>] Vec<T> => Elements: |items, b| joined(each(items, b));
}
