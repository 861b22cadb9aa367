//! Where to look along a curve, for the methods that have no closed form.
//!
//! A curve is broken into smooth pieces that turn little, and each piece is sampled evenly. A
//! feature much narrower than the samples' spacing can be missed.

use crate::xy::LARGEST;
use crate::{Basis, Conic, ConicKind, Curve, Xy, roots};
use sketch_base::number::Real;
use std::f64::consts::FRAC_PI_4;

/// The most even pieces that [`Curve::breaks`] makes, which bounds the work on a hyperbola with a
/// huge range.
const MOST_PIECES: f64 = 1024.0;

/// A parabola turns by less than a half turn in all, so a few pieces serve.
const PARABOLA_PIECES: f64 = 4.0;

/// Keeps rounding from adding a piece to an arc of a whole number of eighths of a turn.
const PIECE_SLACK: f64 = 1e-9;

/// Samples on each piece of a curve that is no spline: under four degrees apart on a circle.
const SAMPLES: usize = 12;

/// Samples on each span of a spline, for each degree, since a higher degree can turn more often.
const SAMPLES_PER_DEGREE: usize = 4;

/// A parameter within this share of the range past an end is on the curve but for rounding.
pub(crate) const END_MARGIN: f64 = 1e-9;

impl<T: Real> Curve<T> {
    /// Parameters from end to end, between which the curve is smooth and turns little.
    pub(crate) fn breaks(&self) -> Vec<T> {
        let from = self.from.value();
        let to = self.to.value();
        let even = |count: f64| {
            let count = count.ceil().clamp(1.0, MOST_PIECES) as usize;
            (1..count)
                .map(|i| self.from + (self.to - self.from) * (i as f64 / count as f64))
                .collect()
        };
        let mut breaks: Vec<T> = match &self.basis {
            Basis::Point | Basis::Line { .. } => Vec::new(),
            Basis::Conic(Conic {
                kind: ConicKind::Parabola,
                ..
            }) => even(PARABOLA_PIECES),
            Basis::Circle { .. } | Basis::Conic(_) => even((to - from) / FRAC_PI_4 - PIECE_SLACK),
            Basis::Spline(spline) => spline.knots.clone(),
            Basis::Offset(inner, _) => inner.breaks(),
        };
        breaks.retain(|t| from < t.value() && t.value() < to);
        breaks.dedup_by_key(|t| t.value());
        breaks.insert(0, self.from);
        breaks.push(self.to);
        breaks
    }

    /// Whether its numbers are finite, and small enough to be squared and summed.
    pub fn is_sound(&self) -> bool {
        let sound = |p: Xy<T>| p.x.value().abs() < LARGEST && p.y.value().abs() < LARGEST;
        let basis = match &self.basis {
            Basis::Point => true,
            Basis::Line { along, .. } => sound(*along),
            &Basis::Circle {
                centre,
                radius,
                axis,
                ..
            } => sound(centre) && sound(axis) && radius.value().abs() < LARGEST,
            Basis::Conic(conic) => [conic.origin, conic.u, conic.v].into_iter().all(sound),
            Basis::Spline(spline) => spline.points.iter().copied().all(sound),
            Basis::Offset(inner, _) => {
                let plain = self.plain();
                let is_sound_at = |t| sound(plain.point(t).lift());
                inner.is_sound() && plain.samples().into_iter().all(is_sound_at)
            }
        };
        basis && sound(self.start) && sound(self.end) && sound(Xy::new(self.from, self.to))
    }
}

impl Curve {
    /// Parameters close enough together to bracket each turn of the curve.
    pub fn samples(&self) -> Vec<f64> {
        let each = match &self.basis {
            Basis::Spline(spline) => SAMPLES_PER_DEGREE * spline.degree,
            Basis::Point
            | Basis::Line { .. }
            | Basis::Circle { .. }
            | Basis::Conic(_)
            | Basis::Offset(..) => SAMPLES,
        };
        let evenly = |&[low, high]: &[f64; 2]| {
            (0..each).map(move |i| low + (high - low) * i as f64 / each as f64)
        };
        let breaks = self.breaks();
        breaks
            .array_windows()
            .flat_map(evenly)
            .chain([self.to])
            .collect()
    }

    /// The parameters at which `f` is zero, rising.
    pub fn zeros(&self, f: &dyn Fn(f64) -> f64) -> Vec<f64> {
        let mut samples = self.samples();
        // Reach a little past the ends, so that rounding cannot hide a zero that lies on one.
        let last = samples.len() - 1;
        let margin = END_MARGIN * (self.to - self.from);
        samples[0] -= margin;
        samples[last] += margin;
        roots::all(f, &samples)
    }
}
