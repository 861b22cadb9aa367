//! B-splines, rational or not, and cubic interpolation.
//!
//! Evaluation is de Boor's algorithm on weighted points. Inside the domain it takes only convex
//! combinations, so it is stable at any degree. Its last levels give the derivatives as well.

use crate::Xy;
use crate::bounds::ROUNDING;
use sketch_base::number::{Real, sign};

/// The highest degree that CAD kernels commonly take.
const MAX_DEGREE: usize = 25;

/// Up to this many control points to a span, which is degree five, evaluation allocates nothing.
const ON_STACK: usize = 6;

/// The weights that are accepted: positive, and far from overflow when they multiply or divide.
const WEIGHTS: std::ops::Range<f64> = 1e-12..1e12;

/// A knot within this share of the range from a cut is dropped, since it would leave a span of mere
/// rounding.
const SLIVER: f64 = 1e-12;

/// A speed that would cover less than this share of a span is the rounding of a standstill.
const STILL: f64 = 1e-12;

/// A B-spline curve, which is rational if it has weights.
#[derive(Clone, Debug)]
pub struct Spline<T = f64> {
    /// The degree of its pieces.
    pub degree: usize,
    /// Every knot, repeats included: `points.len() + degree + 1` of them.
    pub knots: Vec<T>,
    /// The control points.
    pub points: Vec<Xy<T>>,
    /// A positive weight for each control point; `None` if all are one.
    pub weights: Option<Vec<f64>>,
}

/// A control point times its weight, and the weight.
type Weighted<T> = (Xy<T>, T);

impl<T: Real> Spline<T> {
    /// The Bézier curve of two or more control points.
    pub fn bezier(points: Vec<Xy<T>>) -> Self {
        let knots = [0.0, 1.0]
            .into_iter()
            .flat_map(|knot| std::iter::repeat_n(T::of(knot), points.len()));
        Self {
            degree: points.len() - 1,
            knots: knots.collect(),
            points,
            weights: None,
        }
    }

    /// The cubic through `points` at chord-length parameters, with natural ends or periodic.
    pub fn through(points: &[Xy<T>], closed: bool) -> Self {
        let points: Vec<_> = points
            .iter()
            .chain(closed.then_some(&points[0]))
            .copied()
            .collect();
        Self::interpolating(&points, |chords, slopes| {
            second_derivatives(chords, slopes, closed)
        })
    }

    /// As [`Self::through`], leaving and arriving along unit vectors where those are given.
    pub fn with_headings(points: &[Xy<T>], [start, end]: [Option<Xy<T>>; 2]) -> Self {
        Self::interpolating(points, |chords, slopes| {
            // A natural spline with a chord of no length at an end is one that is clamped there.
            let [before, after] = [start, end].map(|heading| heading.map(|_| T::of(0.0)));
            let first = usize::from(start.is_some());
            let last = first + chords.len();
            let chords = [before.as_slice(), chords, after.as_slice()].concat();
            let slopes = [start.as_slice(), slopes, end.as_slice()].concat();
            second_derivatives(&chords, &slopes, false)[first..=last].into()
        })
    }

    /// The cubic through `points`, whose second derivatives there `accelerations` finds from the
    /// chords' lengths and directions.
    fn interpolating(
        points: &[Xy<T>],
        accelerations: impl FnOnce(&[T], &[Xy<T>]) -> Vec<Xy<T>>,
    ) -> Self {
        let spans = points.len() - 1;
        let chords: Vec<T> = points
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).norm())
            .collect();
        let slopes: Vec<_> = (0..spans)
            .map(|i| (points[i + 1] - points[i]) / chords[i])
            .collect();
        let accelerations = accelerations(&chords, &slopes);

        let zero = T::of(0.0);
        let mut controls = vec![points[0]];
        for k in 0..=spans {
            let before = if k == 0 { zero } else { chords[k - 1] };
            let after = if k == spans { zero } else { chords[k] };
            let velocity = if k < spans {
                slopes[k] - (accelerations[k].times(2.0) + accelerations[k + 1]) * (after / 6.0)
            } else {
                slopes[k - 1]
                    + (accelerations[k].times(2.0) + accelerations[k - 1]) * (before / 6.0)
            };
            // The control point is the cubic's blossom at this knot and its two neighbours.
            let linear = points[k] + velocity * ((after - before) / 3.0);
            controls.push(linear - accelerations[k] * (before * after / 6.0));
        }
        controls.push(points[spans]);

        let mut knots = vec![zero; 4];
        for chord in chords {
            knots.push(knots[knots.len() - 1] + chord);
        }
        knots.extend([knots[knots.len() - 1]; 3]);
        Self {
            degree: 3,
            knots,
            points: controls,
            weights: None,
        }
    }

    /// The same points, run through the other way. The parameter changes its sign.
    pub fn reversed(&self) -> Self {
        let mut reversed = self.map(|knot| -knot, |point| point);
        reversed.knots.reverse();
        reversed.points.reverse();
        if let Some(weights) = &mut reversed.weights {
            weights.reverse();
        }
        reversed
    }

    /// The first and the last parameter.
    pub fn domain(&self) -> (T, T) {
        (self.knots[self.degree], self.knots[self.points.len()])
    }

    /// The spline with each knot and each control point replaced.
    pub fn map<U>(&self, knot: impl Fn(T) -> U, point: impl Fn(Xy<T>) -> Xy<U>) -> Spline<U> {
        Spline {
            degree: self.degree,
            knots: self.knots.iter().map(|&t| knot(t)).collect(),
            points: self.points.iter().map(|&p| point(p)).collect(),
            weights: self.weights.clone(),
        }
    }

    /// The index of the knot that starts the span of `t`; beyond the ends, that of the nearest
    /// span.
    #[inline]
    fn span(&self, t: f64) -> usize {
        let inner = &self.knots[self.degree + 1..self.points.len()];
        let (low, high) = self.domain();
        // Knots that repeat the last one start no span.
        let t = t.max(low.value()).min(high.value().next_down());
        self.degree + inner.partition_point(|knot| knot.value() <= t)
    }

    fn weighted(&self, index: usize) -> Weighted<T> {
        let weight = self.weights.as_ref().map_or(1.0, |weights| weights[index]);
        (self.points[index].times(weight), T::of(weight))
    }

    /// One level of de Boor's scheme, in place.
    fn blend(&self, work: &mut [Weighted<T>], span: usize, level: usize, t: T) {
        for j in 0..=self.degree - level {
            let low = self.knots[span + j + level - self.degree];
            let high = self.knots[span + j + 1];
            let share = (t - low) / (high - low);
            work[j].0 = work[j].0 + (work[j + 1].0 - work[j].0) * share;
            if self.weights.is_some() {
                work[j].1 = work[j].1 + (work[j + 1].1 - work[j].1) * share;
            }
        }
    }

    /// As [`Self::span`]. If the curve `is_arriving` at a knot, the span that ends there.
    #[inline]
    fn span_from(&self, t: f64, is_arriving: bool) -> usize {
        self.span(if is_arriving { t.next_down() } else { t })
    }

    /// The point at `t`, and its first two derivatives.
    pub fn jet(&self, t: T) -> [Xy<T>; 3] {
        self.one_sided_jet(t, false)
    }

    /// The unit tangent with which the curve arrives at `t`, or leaves it.
    ///
    /// At a repeated control point it stands still. It then heads along its acceleration, or if it
    /// has none either, along the span's chord.
    pub(crate) fn heading(&self, t: T, is_arriving: bool) -> Xy<T> {
        let span = self.span_from(t.value(), is_arriving);
        let [low, high] = [span, span + 1].map(|index| self.knots[index]);
        let width = high.value() - low.value();
        let size = self.points[span - self.degree].gap(self.points[span]);
        let [point, velocity, acceleration] = self.jet_in(span, t);
        let noise = STILL * size + ROUNDING * point.plain().norm();
        if velocity.plain().norm() * width > noise {
            velocity.unit()
        } else if acceleration.plain().norm() * width * width > noise {
            acceleration.unit().times(sign(!is_arriving))
        } else {
            (self.one_sided_jet(high, true)[0] - self.jet(low)[0]).unit()
        }
    }

    /// [`Self::general_jet`] written out for the commonest kind, which makes it four times as quick.
    /// It gives the same bits, since a solver compares the two.
    #[inline(always)]
    fn cubic_jet(&self, span: usize, t: T) -> [Xy<T>; 3] {
        let (knots, points) = (
            &self.knots[span - 2..span + 4],
            &self.points[span - 3..span + 1],
        );
        let blend = |a: Xy<T>, b: Xy<T>, low: usize, high: usize| {
            a + (b - a) * ((t - knots[low]) / (knots[high] - knots[low]))
        };
        let slope = |a: Xy<T>, b: Xy<T>, low: usize, high: usize, order: f64| {
            (b - a) * (T::of(order) / (knots[high] - knots[low]))
        };
        let a = blend(points[0], points[1], 0, 3);
        let b = blend(points[1], points[2], 1, 4);
        let c = blend(points[2], points[3], 2, 5);
        let acceleration = slope(slope(a, b, 1, 3, 3.0), slope(b, c, 2, 4, 3.0), 2, 3, 2.0);
        let (before, after) = (blend(a, b, 1, 3), blend(b, c, 2, 4));
        [
            blend(before, after, 2, 3),
            slope(before, after, 2, 3, 3.0),
            acceleration,
        ]
    }

    /// As [`Self::jet`]. At a knot the derivatives are those of the span before it, if the curve
    /// `is_arriving`.
    pub(crate) fn one_sided_jet(&self, t: T, is_arriving: bool) -> [Xy<T>; 3] {
        self.jet_in(self.span_from(t.value(), is_arriving), t)
    }

    /// The point alone of [`Self::one_sided_jet`], which takes half the work.
    pub(crate) fn point(&self, t: T, is_arriving: bool) -> Xy<T> {
        self.jet_in(self.span_from(t.value(), is_arriving), t)[0]
    }

    #[inline(always)]
    fn jet_in(&self, span: usize, t: T) -> [Xy<T>; 3] {
        if T::IS_PLAIN && self.degree == 3 && self.weights.is_none() {
            self.cubic_jet(span, t)
        } else {
            self.general_jet(span, t)
        }
    }

    fn general_jet(&self, span: usize, t: T) -> [Xy<T>; 3] {
        let degree = self.degree;
        let nothing = (Xy::of(0.0, 0.0), T::of(0.0));
        let mut small = [nothing; ON_STACK];
        let mut large = Vec::new();
        let work = if degree < small.len() {
            &mut small[..=degree]
        } else {
            large.resize(degree + 1, nothing);
            &mut large[..]
        };
        for (j, slot) in work.iter_mut().enumerate() {
            *slot = self.weighted(span + j - degree);
        }
        let slope = |a: Weighted<T>, b: Weighted<T>, low: usize, high: usize, order: usize| {
            let factor = T::of(order as f64) / (self.knots[high] - self.knots[low]);
            ((b.0 - a.0) * factor, (b.1 - a.1) * factor)
        };
        let mut first = nothing;
        let mut second = nothing;
        for level in 1..=degree {
            if level + 1 == degree {
                let before = slope(work[0], work[1], span - 1, span + 1, degree);
                let after = slope(work[1], work[2], span, span + 2, degree);
                second = slope(before, after, span, span + 1, degree - 1);
            } else if level == degree {
                first = slope(work[0], work[1], span, span + 1, degree);
            }
            self.blend(work, span, level, t);
        }
        if self.weights.is_none() {
            return [work[0].0, first.0, second.0];
        }
        // The quotient rule takes the weight out again.
        let (weighted, weight) = work[0];
        let point = weighted / weight;
        let velocity = (first.0 - point * first.1) / weight;
        let acceleration = (second.0 - velocity * (first.1 * 2.0) - point * second.1) / weight;
        [point, velocity, acceleration]
    }
}

impl Spline {
    /// Checks data from outside, and says what is wrong with it.
    pub fn checked(
        degree: usize,
        knots: Vec<f64>,
        points: Vec<Xy>,
        weights: Option<Vec<f64>>,
    ) -> Result<Self, String> {
        let count = points.len();
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(format!(
                "a B-spline's degree must be from 1 to {MAX_DEGREE}, but it is {degree}"
            ));
        }
        if count <= degree {
            return Err(format!(
                "a B-spline of degree {degree} needs more than {count} control points"
            ));
        }
        if knots.len() != count + degree + 1 {
            let needed = count + degree + 1;
            let given = knots.len();
            return Err(format!(
                "{count} control points of degree {degree} need {needed} knots, but there are {given}"
            ));
        }
        if !knots.is_sorted()
            || !knots.iter().all(|knot| knot.is_finite())
            || knots[degree] >= knots[count]
        {
            return Err("a B-spline's knots must rise".into());
        }
        let is_inner = |knot: f64| knots[degree] < knot && knot < knots[count];
        let is_break = |run: &[f64]| run[0] == run[degree] && is_inner(run[0]);
        if knots.windows(degree + 1).any(is_break) {
            return Err("an inner knot repeats more often than the degree, which breaks the B-spline in two".into());
        }
        if let Some(weights) = &weights
            && (weights.len() != count || !weights.iter().all(|weight| WEIGHTS.contains(weight)))
        {
            return Err(format!(
                "a B-spline with {count} control points needs as many positive weights"
            ));
        }
        Ok(Self {
            degree,
            knots,
            points,
            weights: weights.filter(|w| w.iter().any(|&weight| weight != 1.0)),
        })
    }

    /// The part between two parameters, with clamped ends. Each new control point is the blossom at
    /// its knots, so the curve is the same but for rounding.
    pub fn between(&self, from: f64, to: f64) -> Self {
        let degree = self.degree;
        let count = self.points.len();
        if (from, to) == (self.knots[0], self.knots[count + degree]) && (from, to) == self.domain()
        {
            return self.clone();
        }
        let margin = SLIVER * (to - from);
        let first = self.knots.partition_point(|&knot| knot <= from + margin);
        let inner = self.knots[first..]
            .iter()
            .copied()
            .take_while(|&knot| knot < to - margin);
        let clamp = |knot| std::iter::repeat_n(knot, degree + 1);
        let knots: Vec<f64> = clamp(from).chain(inner).chain(clamp(to)).collect();
        let controls = (0..knots.len() - degree - 1).map(|i| {
            let support = &knots[i..=i + degree + 1];
            let end = support
                .iter()
                .copied()
                .find(|&knot| knot > support[0])
                .unwrap_or(to);
            let span = self.span((support[0] + end) / 2.0);
            let mut work: Vec<_> = (span - degree..=span)
                .map(|index| self.weighted(index))
                .collect();
            (1..=degree).for_each(|level| self.blend(&mut work, span, level, support[level]));
            (work[0].0 / work[0].1, work[0].1)
        });
        let (points, weights) = controls.unzip();
        Self {
            degree,
            knots,
            points,
            weights: self.weights.is_some().then_some(weights),
        }
    }
}

/// The second derivative at each point, from the chords' lengths and directions.
///
/// The equations are tridiagonal and diagonally dominant, so the Thomas algorithm solves them
/// without pivoting. A closed spline has one more unknown, the value at its seam, which is found
/// last.
fn second_derivatives<T: Real>(chords: &[T], slopes: &[Xy<T>], closed: bool) -> Vec<Xy<T>> {
    let spans = chords.len();
    let zero = T::of(0.0);
    let one = T::of(1.0);
    // Each inner value is `accelerations[i] + shares[i] * end`, where `end` is the value at both
    // ends.
    let mut accelerations = vec![Xy::of(0.0, 0.0); spans + 1];
    let mut shares = vec![one; spans + 1];
    let mut upper = vec![zero; spans];
    for i in 1..spans {
        let pivot = (chords[i - 1] + chords[i]) * 2.0 - chords[i - 1] * upper[i - 1];
        upper[i] = chords[i] / pivot;
        accelerations[i] =
            ((slopes[i] - slopes[i - 1]).times(6.0) - accelerations[i - 1] * chords[i - 1]) / pivot;
        shares[i] = -shares[i - 1] * chords[i - 1] / pivot;
    }
    for i in (1..spans).rev() {
        accelerations[i] = accelerations[i] - accelerations[i + 1] * upper[i];
        shares[i] = shares[i] - shares[i + 1] * upper[i];
    }
    if !closed {
        return accelerations;
    }
    let first = chords[0];
    let last = chords[spans - 1];
    let load = (slopes[0] - slopes[spans - 1]).times(6.0)
        - accelerations[1] * first
        - accelerations[spans - 1] * last;
    let end = load / ((first + last) * 2.0 + shares[1] * first + shares[spans - 1] * last);
    accelerations
        .iter()
        .zip(shares)
        .map(|(&acceleration, share)| acceleration + end * share)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, assert_near, random_point, wave, xy};
    use sketch_base::number::Random;

    /// The Cox-de Boor recursion, which defines a basis function.
    fn basis(knots: &[f64], i: usize, degree: usize, t: f64) -> f64 {
        if degree == 0 {
            return f64::from(knots[i] <= t && t < knots[i + 1]);
        }
        let rise = |i: usize| (t - knots[i]) / (knots[i + degree] - knots[i]);
        rise(i) * basis(knots, i, degree - 1, t)
            + (1.0 - rise(i + 1)) * basis(knots, i + 1, degree - 1, t)
    }

    #[test]
    fn points_agree_with_the_basis_functions() {
        let random = &mut Random(5);
        for degree in 1..=7 {
            let count = degree + 4;
            let knots =
                Vec::from_iter((0..=count + degree).map(|i| i as f64 + random.between(0.0, 0.5)));
            let points = Vec::from_iter((0..count).map(|_| random_point(random)));
            let weights = Vec::from_iter((0..count).map(|_| random.between(0.5, 2.0)));
            let t = random.between(knots[degree], knots[count]);
            let mut sum = xy(0.0, 0.0);
            let mut total = 0.0;
            for i in 0..count {
                let share = weights[i] * basis(&knots, i, degree, t);
                sum = sum + points[i] * share;
                total += share;
            }
            let spline = Spline::checked(degree, knots, points, Some(weights)).unwrap();
            assert_near(spline.jet(t)[0], sum / total, 1e-13);
        }
    }

    #[test]
    fn an_interpolant_meets_its_points_at_chord_lengths() {
        let points = wave(&mut Random(6));
        for closed in [false, true] {
            let spline = Spline::through(&points, closed);
            let mut t = 0.0;
            for &[before, point] in points.array_windows() {
                t += before.gap(point);
                assert_near(spline.jet(t)[0], point, 1e-13);
            }
        }
    }

    #[test]
    fn natural_ends_have_no_second_derivative() {
        let spline = Spline::through(&wave(&mut Random(7)), false);
        let (from, to) = spline.domain();
        for t in [from, to] {
            assert_close(spline.jet(t)[2].norm(), 0.0, 1e-13);
        }
    }

    #[test]
    fn a_closed_interpolant_is_smooth_at_its_seam() {
        let spline = Spline::through(&wave(&mut Random(8)), true);
        let (from, to) = spline.domain();
        for order in 0..3 {
            assert_near(spline.jet(from)[order], spline.jet(to)[order], 1e-13);
        }
    }

    #[test]
    fn clamped_ends_have_the_given_headings() {
        let headings = [xy(0.6, 0.8), xy(0.0, -1.0)];
        let spline = Spline::with_headings(&wave(&mut Random(9)), headings.map(Some));
        let (from, to) = spline.domain();
        assert_near(spline.jet(from)[1], headings[0], 1e-13);
        assert_near(spline.jet(to)[1], headings[1], 1e-13);
    }

    #[test]
    fn a_part_follows_the_whole() {
        let spline = Spline::through(&wave(&mut Random(10)), false);
        let part = spline.between(2.0, 11.0);
        assert_eq!(part.domain(), (2.0, 11.0));
        for t in (2..=11).map(f64::from) {
            assert_near(part.jet(t)[0], spline.jet(t)[0], 1e-13);
        }
    }

    #[test]
    fn falling_knots_are_refused() {
        let points = vec![xy(0.0, 0.0), xy(1.0, 0.0)];
        let refusal = Spline::checked(1, vec![0.0, 2.0, 1.0, 3.0], points, None).unwrap_err();
        assert_eq!(refusal, "a B-spline's knots must rise");
    }
}
