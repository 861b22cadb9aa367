//! Zeros of a function of one variable.
//!
//! Samples bracket the zeros, and the Illinois method refines each one to the rounding of its
//! parameter. It needs no derivative and never leaves its bracket. A zero at which the function
//! only touches the axis is found only if it is a sample, or if rounding takes it across.

/// The Illinois method needs about ten steps at a simple zero. This bounds it at a multiple one.
const MAX_STEPS: usize = 100;

/// Each step nearly halves a dip, so these leave about 1e-7 of it. Much closer to a minimum than
/// that, values differ only by rounding.
const DIP_STEPS: usize = 24;

/// The slope in a dip is read this share of its width to either side of the middle.
const DIP_PROBE: f64 = 1.0 / 64.0;

/// A parameter, and the function's value there.
type Sample = (f64, f64);

/// A zero of `f` between two samples whose values differ in sign.
pub(super) fn between(
    f: &dyn Fn(f64) -> f64,
    (mut a, mut fa): Sample,
    (mut b, mut fb): Sample,
) -> f64 {
    let resolution = f64::EPSILON * a.abs().max(b.abs());
    for _ in 0..MAX_STEPS {
        if fb == 0.0 || (b - a).abs() <= resolution {
            break;
        }
        let t = b - fb * (b - a) / (fb - fa);
        if t == b || !t.is_finite() {
            break;
        }
        let ft = f(t);
        if (ft < 0.0) != (fb < 0.0) {
            (a, fa) = (b, fb);
        } else {
            // Halving the value at the end that stays keeps it from staying for ever.
            fa /= 2.0;
        }
        (b, fb) = (t, ft);
    }
    b
}

/// Every zero that `parameters` bracket, and each close pair that hides in a dip between three of
/// them, rising.
pub(super) fn all(f: &dyn Fn(f64) -> f64, parameters: &[f64]) -> Vec<f64> {
    let samples: Vec<Sample> = parameters.iter().map(|&t| (t, f(t))).collect();
    let exact = samples.iter().filter(|(_, value)| *value == 0.0);
    let mut roots: Vec<f64> = exact.map(|&(t, _)| t).collect();
    for &[a, b] in samples.array_windows() {
        if a.1 * b.1 < 0.0 {
            roots.push(between(f, a, b));
        }
    }
    for &[a, b, c] in samples.array_windows() {
        let side = b.1.signum();
        let [before, here, after] = [a.1 * side, b.1 * side, c.1 * side];
        let is_dip = 0.0 < here && here < before && here <= after;
        // A parabola through a shallower dip does not reach zero.
        if is_dip && 2.0 * here < before.max(after) {
            let t = lowest(&|t| f(t) * side, a.0, c.0);
            let bottom = (t, f(t));
            if bottom.1 * side < 0.0 {
                roots.extend([between(f, a, bottom), between(f, bottom, c)]);
            }
        }
    }
    roots.sort_by(f64::total_cmp);
    roots
}

/// Where `f` is lowest in an interval with one dip, by dichotomous search.
fn lowest(f: &dyn Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..DIP_STEPS {
        let middle = (low + high) / 2.0;
        let step = (high - low) * DIP_PROBE;
        if f(middle - step) < f(middle + step) {
            high = middle + step;
        } else {
            low = middle - step;
        }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_bracketed_zero_is_found_to_rounding() {
        let root = between(&|t| t * t * t - 2.0, (0.0, -2.0), (2.0, 6.0));
        assert_close(root, libm::cbrt(2.0), 1e-15);
    }

    #[test]
    fn each_zero_of_a_sine_is_found_once_and_in_order() {
        let roots = all(&libm::sin, &Vec::from_iter((0..=10).map(f64::from)));
        assert_eq!(roots.len(), 4);
        for (root, turns) in roots.into_iter().zip(0..) {
            assert_close(root, std::f64::consts::PI * f64::from(turns), 1e-14);
        }
    }

    #[test]
    fn a_close_pair_between_samples_is_found() {
        let roots = all(&|t| (t - 1.2) * (t - 1.201), &[0.0, 1.0, 2.0]);
        assert_eq!(roots.len(), 2);
        assert_close(roots[0], 1.2, 1e-12);
        assert_close(roots[1], 1.201, 1e-12);
    }

    #[test]
    fn a_dip_that_stops_short_has_no_zero() {
        assert_eq!(all(&|t| (t - 1.2) * (t - 1.2) + 1e-6, &[0.0, 1.0, 2.0]), []);
    }
}
