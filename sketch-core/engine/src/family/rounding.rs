//! Values that are short to write.

use super::axis::Axis;
use crate::model::{Parameter, ValueKind};
use sketch_base::units::Angle;

/// A number has no more digits than this.
const DIGITS: i32 = 17;

/// The value that is written as `shown`, which is in degrees for an angle.
pub(super) fn written(parameter: &Parameter, shown: f64) -> f64 {
    match parameter.kind {
        ValueKind::Angle => Angle::degrees(shown).to_radians(),
        _ => shown + 0.0,
    }
}

/// The values of `axis` that lie on either side of `value` and have few digits, the shortest first.
pub(super) fn round_values(parameter: &Parameter, axis: &Axis, value: f64) -> Vec<f64> {
    let shown = parameter.show(value).as_f64();
    let size = shown.abs().max(parameter.show(axis.width()).as_f64());
    let mut values = Vec::new();
    if size > 0.0 && parameter.kind != ValueKind::Switch {
        let first = libm::log10(size).floor() as i32;
        for exponent in (first - DIGITS..=first).rev() {
            let steps = shown / libm::pow(10.0, exponent.into());
            let other = if steps.round() == steps.floor() {
                steps.ceil()
            } else {
                steps.floor()
            };
            let numbers = [steps.round(), other].map(|steps| format!("{steps}e{exponent}").parse());
            values.extend(
                numbers
                    .into_iter()
                    .flatten()
                    .map(|shown| written(parameter, shown)),
            );
        }
    }
    let rounding = f64::EPSILON.sqrt() * f64::EPSILON.sqrt().sqrt() * axis.width();
    let mut seen = sketch_base::collections::Set::default();
    values.retain(|&own| {
        seen.insert(own.to_bits())
            && (axis.nearest(own) - own).abs() <= rounding
            && parameter.refuse(own).is_none()
    });
    values
}

/// The shortest value that is within `share` of the range from `value`.
pub(super) fn rounded(parameter: &Parameter, axis: &Axis, value: f64, share: f64) -> f64 {
    let mut values = round_values(parameter, axis, value).into_iter();
    values
        .find(|own| (own - value).abs() <= share * axis.width())
        .unwrap_or(value)
}
