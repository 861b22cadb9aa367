//! What `#name` and `#(expression)` bring into a sketch.

use crate::built::Built;
use crate::model::Value;
use sketch_base::units::Angle;
use std::sync::Arc;

/// A Rust value, in the terms of the language.
#[derive(Clone, Debug)]
pub enum RustValue {
    /// A number, an angle or a switch.
    Plain(Value),
    /// A string.
    Text(String),
    /// The coordinates of a point.
    Tuple(Vec<RustValue>),
    /// A list.
    List(Vec<RustValue>),
    /// Another sketch.
    Sketch(Arc<Built>),
}

/// A type that can follow `#`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be used in a sketch",
    label = "after `#`",
    note = "`#` takes a number, a bool, a point, a list of these, a string, an `Angle` or a `Sketch`"
)]
pub trait ToRustValue {
    /// The value.
    fn to_rust_value(&self) -> RustValue;
}

macro_rules! conversions {
    ($([$($generics:tt)*] $type:ty: $this:ident => $value:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> ToRustValue for $type {
            fn to_rust_value(&self) -> RustValue {
                let $this = self;
                $value
            }
        }
    )*};
}

macro_rules! numbers {
    ($($type:ty)*) => {
        conversions! { $([] $type: number => RustValue::Plain(Value::Number(*number as f64));)* }
    };
}

numbers!(f64 i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

fn each<'a, T: ToRustValue + 'a>(items: impl IntoIterator<Item = &'a T>) -> Vec<RustValue> {
    items.into_iter().map(T::to_rust_value).collect()
}

conversions! {
    // By way of its text, 0.1f32 is 0.1 and not 0.10000000149.
    [] f32: number => number.to_string().parse().unwrap_or(f64::NAN).to_rust_value();
    [] bool: on => RustValue::Plain(Value::Switch(*on));
    [] str: text => RustValue::Text(text.into());
    [] String: text => RustValue::Text(text.clone());
    [] Angle: angle => RustValue::Plain(Value::Angle(*angle));
    [] Value: value => RustValue::Plain(*value);

    [T: ToRustValue + ?Sized] &T: value => T::to_rust_value(value);
    [A: ToRustValue, B: ToRustValue] (A, B): pair => RustValue::Tuple(vec![pair.0.to_rust_value(), pair.1.to_rust_value()]);
    [A: ToRustValue, B: ToRustValue, C: ToRustValue] (A, B, C): triple => {
        RustValue::Tuple(vec![triple.0.to_rust_value(), triple.1.to_rust_value(), triple.2.to_rust_value()])
    };
    [T: ToRustValue, const N: usize] [T; N]: items => RustValue::Tuple(each(items));
    [T: ToRustValue] [T]: items => RustValue::List(each(items));
    [T: ToRustValue] Vec<T>: items => RustValue::List(each(items));
    [T: ToRustValue + nalgebra::Scalar, const N: usize] nalgebra::SVector<T, N>: vector => RustValue::Tuple(each(vector.as_slice()));
    [T: ToRustValue + nalgebra::Scalar, const N: usize] nalgebra::Point<T, N>: point => point.coords.to_rust_value();
}
