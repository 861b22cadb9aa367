//! Zeros of a function of one variable.

/// A zero of `f` between two (place, value) pairs whose values differ in sign, by the Illinois method.
pub(super) fn between(
    f: &dyn Fn(f64) -> f64,
    (mut a, mut fa): (f64, f64),
    (mut b, mut fb): (f64, f64),
) -> f64 {
    let resolution = f64::EPSILON * a.abs().max(b.abs());
    for _ in 0..100 {
        if fb == 0.0 || (b - a).abs() <= resolution {
            break;
        }
        let t = b - fb * (b - a) / (fb - fa);
        if t == b || !t.is_finite() {
            break;
        }
        let ft = f(t);
        (a, fa) = if (ft < 0.0) != (fb < 0.0) {
            (b, fb)
        } else {
            (a, fa / 2.0)
        };
        (b, fb) = (t, ft);
    }
    b
}

/// Every zero that `samples` bracket, and each close pair that hides in a dip between three of them.
pub(super) fn all(f: &dyn Fn(f64) -> f64, samples: &[f64]) -> Vec<f64> {
    let values: Vec<(f64, f64)> = samples.iter().map(|&t| (t, f(t))).collect();
    let mut roots: Vec<f64> = values
        .iter()
        .filter(|(_, value)| *value == 0.0)
        .map(|&(t, _)| t)
        .collect();
    roots.extend(
        values
            .windows(2)
            .filter(|w| w[0].1 * w[1].1 < 0.0)
            .map(|w| between(f, w[0], w[1])),
    );
    for w in values.windows(3) {
        let side = w[1].1.signum();
        let [before, here, after] = [w[0].1 * side, w[1].1 * side, w[2].1 * side];
        if 0.0 < here && here < before && here <= after && 2.0 * here < before.max(after) {
            let t = lowest(&|t| f(t) * side, w[0].0, w[2].0);
            if f(t) * side < 0.0 {
                roots.extend([between(f, w[0], (t, f(t))), between(f, (t, f(t)), w[2])]);
            }
        }
    }
    roots.sort_by(f64::total_cmp);
    roots
}

/// Where `f` is lowest in an interval with one dip.
fn lowest(f: &dyn Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..24 {
        let middle = (low + high) / 2.0;
        let step = (high - low) / 64.0;
        if f(middle - step) < f(middle + step) {
            high = middle + step
        } else {
            low = middle - step
        }
    }
    (low + high) / 2.0
}
