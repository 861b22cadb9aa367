//! The least distance between two sets of curves.
//!
//! Curves that do not meet are nearest at an end or a kink of one, or along a line that is square to
//! both. Those places are found on plain numbers, for each pair whose boxes are nearer than the best
//! gap so far. A gap does not change to first order as its ends slide, so their parameters can stay
//! while the curves move.

use super::Overlay;
use crate::flaw::Flaw;
use crate::{BoxIndex, Curve, Xy};
use sketch_base::collections::least;
use sketch_base::number::Real;

/// The work charged for a pair of curves, with and without a closed form.
const SIMPLE_COST: usize = 80;
const SEARCH_COST: usize = 2_000;

/// The parameters at which `own` may be nearest to `other`.
fn places_facing(own: &Curve, other: &Curve) -> Vec<f64> {
    let mut places = vec![own.from, own.to];
    if own.is_point() {
        return places;
    }
    if own.is_simple() {
        // A line that is square to a circle passes through its centre.
        let centre = other.centre().filter(|_| other.is_simple());
        places.extend(centre.map(|centre| own.nearest(centre)));
    } else {
        let slope = |t: f64| {
            let point = own.point(t);
            own.heading(t)
                .dot(point - other.point(other.nearest(point)))
        };
        places.extend(
            own.zeros(&slope)
                .into_iter()
                .map(|t| t.clamp(own.from, own.to)),
        );
        places.extend(own.kinks());
    }
    places
}

/// The parameters at which two curves that do not cross are nearest each other.
pub fn nearest_places(a: &Curve, b: &Curve) -> [f64; 2] {
    let from_a = places_facing(a, b)
        .into_iter()
        .map(|s| [s, b.nearest(a.point(s))]);
    let from_b = places_facing(b, a)
        .into_iter()
        .map(|t| [a.nearest(b.point(t)), t]);
    least(from_a.chain(from_b), |&[s, t]| a.point(s).gap(b.point(t))).unwrap_or([a.from, b.from])
}

/// The point of `curve` at `t`. At an end it follows that end.
fn following<T: Real>(curve: &Curve<T>, t: f64) -> Xy<T> {
    match t {
        _ if !curve.closed && t == curve.from.value() => curve.start,
        _ if !curve.closed && t == curve.to.value() => curve.end,
        _ => curve.point(T::of(t)),
    }
}

impl Overlay {
    /// The least distance from one of `curves` to one of `others`. `None` if either list is empty.
    pub fn clearance<T: Real>(
        &mut self,
        curves: &[&Curve<T>],
        others: &[&Curve<T>],
    ) -> Result<Option<T>, Flaw> {
        let [own, theirs] =
            [curves, others].map(|list| Vec::from_iter(list.iter().map(|curve| curve.plain())));
        let Some((first, second)) = own.first().zip(theirs.first()) else {
            return Ok(None);
        };
        let [drawn, other_drawn] = [&own, &theirs]
            .map(|list| Vec::from_iter(list.iter().filter(|curve| !curve.is_point())));
        if !self.crossings(&drawn, &other_drawn)?.is_empty() {
            return Ok(Some(T::of(0.0)));
        }

        let index = BoxIndex::new(theirs.iter().map(Curve::bounds));
        let mut narrowest = first.start.gap(second.start);
        let mut ends = [curves[0].start, others[0].start];
        for (curve, plain) in curves.iter().zip(&own) {
            let bounds = plain.bounds();
            for near in index.meeting(bounds.grown(narrowest)) {
                let other = &theirs[near];
                self.budget.spend(1)?;
                if !bounds.grown(narrowest).meets(other.bounds()) {
                    continue;
                }
                let is_simple = plain.is_simple() && other.is_simple();
                self.budget.spend(if is_simple {
                    SIMPLE_COST
                } else {
                    SEARCH_COST * (plain.weight() + other.weight())
                })?;
                let [s, t] = nearest_places(plain, other);
                let gap = plain.point(s).gap(other.point(t));
                if gap <= narrowest {
                    narrowest = gap;
                    ends = [following(curve, s), following(others[near], t)];
                }
            }
        }
        Ok(Some(if narrowest > 0.0 {
            (ends[0] - ends[1]).norm().iterated()
        } else {
            T::of(0.0)
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, curves, xy};
    use crate::{Affine, Budget};

    #[test]
    fn no_two_samples_are_nearer_and_some_are_as_near() {
        let samples = |curve: &Curve| {
            Vec::from_iter(
                (0..=300).map(|step| curve.point(curve.at_share(f64::from(step) / 300.0))),
            )
        };
        for (a, turn) in curves().iter().zip(0..) {
            for b in curves() {
                let shift =
                    Xy::at_angle(f64::from(turn)) * (a.bounds().size() + b.bounds().size()) * 0.4;
                let b = b
                    .transformed(&Affine::translation(
                        a.bounds().middle() - b.bounds().middle() + shift + xy(0.1, 0.0),
                    ))
                    .unwrap();
                let mut overlay = Overlay {
                    tolerance: TOLERANCE,
                    budget: Budget::new(usize::MAX),
                };
                let found = overlay.clearance(&[a], &[&b]).unwrap().unwrap();
                let [on_a, on_b] = [a, &b].map(samples);
                let gaps = on_a.iter().flat_map(|p| on_b.iter().map(|q| p.gap(*q)));
                let sampled = gaps.fold(f64::MAX, f64::min);
                let step = (a.length() + b.length()) / 300.0;
                assert!(
                    found <= sampled + 1e-9 && sampled <= found + step,
                    "{found} and {sampled} for {a:?} and {b:?}"
                );
            }
        }
    }
}
