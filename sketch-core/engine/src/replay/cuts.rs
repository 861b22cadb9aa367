//! Works out the fillets or chamfers of some corners, and the largest that fit.

use super::outline::Joints;
use sketch_base::number::{Real, short, sign};
use sketch_geometry::corner::{Corner, Cut};
use sketch_geometry::{Curve, Xy};

/// A size of fewer tolerances than this is not worth suggesting.
const SMALLEST_SUGGESTION: f64 = 1e3;

/// Enough to settle the six digits that a message shows.
const BISECTIONS: usize = 24;

/// The most that rounding to six digits adds to a number, as a share of it.
const SIXTH_DIGIT: f64 = 5e-6;

#[derive(Clone, Copy)]
pub(super) enum Size<T> {
    Radius(T),
    Lengths([T; 2]),
}

impl<T: Real> Size<T> {
    pub(super) fn noun(self) -> &'static str {
        if matches!(self, Self::Radius(_)) {
            "fillet"
        } else {
            "chamfer"
        }
    }

    /// The same proportions, with the first measure at `first`.
    fn scaled_to(self, first: f64) -> Size<f64> {
        match self {
            Self::Radius(_) => Size::Radius(first),
            Self::Lengths([a, b]) => Size::Lengths([first, first * b.value() / a.value()]),
        }
    }

    fn first(self) -> f64 {
        let (Self::Radius(first) | Self::Lengths([first, _])) = self;
        first.value()
    }

    pub(super) fn text(self) -> String {
        match self {
            Self::Lengths([a, b]) if a.value() != b.value() => format!("lengths {}", Xy::new(a, b)),
            Self::Lengths(_) => format!("length {}", short(self.first())),
            Self::Radius(_) => format!("radius {}", short(self.first())),
        }
    }
}

/// Corners among some curves, each with the indices of its two curves.
pub(super) struct Plan<T> {
    pub slots: Vec<usize>,
    pub curves: Vec<Curve<T>>,
    pub joints: Joints,
    pub trim: bool,
}

/// A cut, and what it does to the curves.
pub(super) struct Trimmed<T> {
    pub cut: Cut<T>,
    /// The indices of the two curves that it joins, and their corner.
    pub pair: [usize; 2],
    pub corner: Corner,
    /// What is left of each, and whether it vanished.
    pub rest: [(Curve<T>, bool); 2],
    /// How much longer each is than the cut needs.
    pub room: [f64; 2],
    /// The pieces of its two edges that it passed over, and so used up.
    pub passed: Vec<usize>,
}

impl<T: Real> Plan<T> {
    /// The curve that goes on along the line or the circle of `index` from one of its ends, and the
    /// way along it.
    fn onward(&self, index: usize, at_end: bool, tolerance: f64) -> Option<(usize, f64)> {
        let other = self
            .joints
            .partners
            .get(2 * index + usize::from(at_end))
            .copied()??;
        let [own, next] = [index, other / 2].map(|index| self.curves[index].plain());
        let is_smooth = Corner::at_ends([&own, &next], [at_end, other % 2 == 1]).is_err();
        let keeps_to_it = [next.start, next.halfway(), next.end]
            .iter()
            .all(|&point| own.side(point).abs() <= tolerance);
        (own.is_simple() && next.is_simple() && is_smooth && keeps_to_it)
            .then_some((other / 2, sign(other % 2 == 0)))
    }

    /// Cuts one corner of `curves`. `None` if it does not fit.
    fn cut_corner(
        &self,
        curves: &[Curve<T>],
        (mut pair, mut corner): ([usize; 2], Corner),
        size: Size<T>,
        tolerance: f64,
        provisional: bool,
    ) -> Option<Trimmed<T>> {
        let mut passed = Vec::new();
        let (mut cut, left) = loop {
            let legs = pair.map(|i| &curves[i]);
            let cut = match size {
                Size::Radius(radius) => corner.fillet(legs, radius, tolerance)?,
                Size::Lengths(lengths) => corner.chamfer(legs, lengths, tolerance)?,
            };
            let left = [0, 1].map(|i| corner.left_over(i, legs[i], cut.feet[i]));
            let runs_on =
                |i: usize| Some((i, self.onward(pair[i], corner.legs[i] > 0.0, tolerance)?));
            let Some((i, (next, leg))) = (0..2).filter(|&i| left[i] < -tolerance).find_map(runs_on)
            else {
                break (cut, left);
            };
            if passed.contains(&next) {
                return None;
            }
            passed.push(std::mem::replace(&mut pair[i], next));
            corner = corner.carried_on(i, &curves[next].plain(), leg);
        };
        if !provisional && left.iter().any(|&left| left < -tolerance) {
            return None;
        }
        let legs = pair.map(|i| &curves[i]);
        let vanishes = left.map(|left| left.abs() <= tolerance);
        for (i, end) in [&mut cut.curve.start, &mut cut.curve.end]
            .into_iter()
            .enumerate()
        {
            if vanishes[i] && !provisional {
                *end = legs[i].tip(corner.legs[i] > 0.0).1;
            }
        }
        let rest = [0, 1].map(|i| {
            (
                legs[i].trimmed(corner.legs[i] < 0.0, cut.feet[i], cut.curve.tip(i == 1).1),
                vanishes[i],
            )
        });
        Some(Trimmed {
            cut,
            pair,
            corner,
            rest,
            room: left,
            passed,
        })
    }

    /// Cuts each corner in turn, or gives the index of the first that does not fit.
    pub fn cut(
        &self,
        size: Size<T>,
        tolerance: f64,
        provisional: bool,
    ) -> Result<Vec<Trimmed<T>>, usize> {
        let mut curves = self.curves.clone();
        let mut is_cut = vec![false; curves.len()];
        let mut is_passed = vec![false; curves.len()];
        let mut cuts = Vec::new();
        for (index, &corner) in self.joints.corners.iter().enumerate() {
            let trimmed = self
                .cut_corner(&curves, corner, size, tolerance, provisional)
                .ok_or(index)?;
            // Two cuts on one edge may not pass each other.
            let overtakes = trimmed.passed.iter().any(|&i| is_cut[i] || is_passed[i])
                || trimmed.pair.iter().any(|&i| is_passed[i]);
            if self.trim && overtakes && !provisional {
                return Err(index);
            }
            trimmed.passed.iter().for_each(|&i| is_passed[i] = true);
            for (i, (rest, _)) in trimmed.pair.into_iter().zip(&trimmed.rest) {
                is_cut[i] = true;
                if self.trim && !curves[i].closed {
                    curves[i] = rest.clone();
                }
            }
            cuts.push(trimmed);
        }
        Ok(cuts)
    }

    /// The largest size with the same proportions that fits, to six digits. It halves the size
    /// until one fits, then bisects between that and its double.
    pub(super) fn largest(&self, size: Size<T>, tolerance: f64) -> Option<Size<f64>> {
        let curves = self.curves.iter().map(Curve::plain).collect();
        let plain = Plan {
            slots: Vec::new(),
            curves,
            joints: self.joints.clone(),
            trim: self.trim,
        };
        let fits = |first: f64| plain.cut(size.scaled_to(first), tolerance, false).is_ok();
        let mut low = std::iter::successors(Some(size.first() / 2.0), |low| Some(low / 2.0))
            .take_while(|&low| low > SMALLEST_SUGGESTION * tolerance)
            .find(|&low| fits(low))?;
        let mut high = 2.0 * low;
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            if fits(middle) {
                low = middle
            } else {
                high = middle
            }
        }
        let rounded = [high, low, low * (1.0 - SIXTH_DIGIT)]
            .into_iter()
            .filter_map(|value| short(value).parse().ok());
        rounded
            .into_iter()
            .find(|&value| fits(value))
            .map(|value| size.scaled_to(value))
    }
}
