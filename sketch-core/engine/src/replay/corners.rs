//! Fillets and chamfers, singly and round a whole outline.

use super::construction::Construction;
use super::outline::NoOutline;
use super::rules::{ANGLE_TOLERANCE, no_solution};
use super::{Blame, CutRecord, ListKind, Output, ReplayError, ReplayResult, State};
use crate::model::{
    ChamferCorners, CreateChamfer, CreateFillet, FilletCorners, Point, Role, Selection,
};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short, sign};
use sketch_geometry::corner::{Corner, Cut, Hint, NoCorner};
use sketch_geometry::{Curve, Xy};

/// A size of fewer tolerances than this is not worth suggesting.
const SMALLEST_SUGGESTION: f64 = 1e3;

/// Enough to settle the six digits that a message shows.
const BISECTIONS: usize = 24;

/// The most that rounding to six digits adds to a number, as a share of it.
const SIXTH_DIGIT: f64 = 5e-6;

#[derive(Clone, Copy)]
enum Size<T> {
    Radius(T),
    Lengths([T; 2]),
}

impl<T: Real> Size<T> {
    fn noun(self) -> &'static str {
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

    fn text(self) -> String {
        match self {
            Self::Lengths([a, b]) if a.value() != b.value() => format!("lengths {}", Xy::new(a, b)),
            Self::Lengths(_) => format!("length {}", short(self.first())),
            Self::Radius(_) => format!("radius {}", short(self.first())),
        }
    }
}

/// Corners among some curves, each with the indices of its two curves.
struct Plan<T> {
    slots: Vec<usize>,
    curves: Vec<Curve<T>>,
    corners: Vec<([usize; 2], Corner)>,
    trim: bool,
}

/// A cut, and what is left of its two curves: each, and whether it vanished.
type Trimmed<T> = (Cut<T>, [(Curve<T>, bool); 2]);

impl<T: Real> Plan<T> {
    /// Cuts each corner in turn, or gives the index of the first that does not fit.
    fn cut(
        &self,
        size: Size<T>,
        tolerance: f64,
        provisional: bool,
    ) -> Result<Vec<Trimmed<T>>, usize> {
        let mut curves = self.curves.clone();
        let each = self
            .corners
            .iter()
            .enumerate()
            .map(|(index, (pair, corner))| {
                let legs = pair.map(|i| &curves[i]);
                let mut cut = match size {
                    Size::Radius(radius) => corner.fillet(legs, radius, tolerance).ok_or(index)?,
                    Size::Lengths(lengths) => corner.chamfer(legs, lengths),
                };
                let left = [0, 1].map(|i| corner.left_over(i, legs[i], cut.feet[i]));
                if !provisional && left.iter().any(|&left| left < -tolerance) {
                    return Err(index);
                }
                let vanishes = left.map(|left| left.abs() <= tolerance);
                for (i, end) in [&mut cut.curve.start, &mut cut.curve.end]
                    .into_iter()
                    .enumerate()
                    .filter(|(i, _)| vanishes[*i] && !provisional)
                {
                    *end = legs[i].tip(corner.legs[i] > 0.0).1;
                }
                let rest = [0, 1].map(|i| {
                    (
                        legs[i].trimmed(corner.legs[i] < 0.0, cut.feet[i], cut.curve.tip(i == 1).1),
                        vanishes[i],
                    )
                });
                for i in 0..2 {
                    if self.trim && !curves[pair[i]].closed {
                        curves[pair[i]] = rest[i].0.clone();
                    }
                }
                Ok((cut, rest))
            });
        each.collect()
    }

    /// The largest size with the same proportions that fits, to six digits. It halves the size
    /// until one fits, then bisects between that and its double.
    fn largest(&self, size: Size<T>, tolerance: f64) -> Option<Size<f64>> {
        let curves = self.curves.iter().map(Curve::plain).collect();
        let plain = Plan {
            slots: Vec::new(),
            curves,
            corners: self.corners.clone(),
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

impl<T: Real> Construction<'_, T> {
    fn hint(&self, near: Option<Point>, to_right: [Option<bool>; 2]) -> Hint {
        Hint {
            near: near.map(|near| self.xy(near).plain()),
            sides: to_right.map(|right| right.map(|right| sign(!right))),
        }
    }

    fn no_corner(&self, why: NoCorner) -> ReplayError {
        match why {
            NoCorner::Apart(gap) => self
                .broken(
                    "IP1",
                    format!(
                        "the curves neither cross nor share an end{}",
                        gap.map_or(String::new(), |gap| format!(
                            "; their nearest ends are {} apart",
                            short(gap)
                        ))
                    ),
                )
                .help("make them meet, or bridge them with `arc` and `tangent` constraints"),
            NoCorner::Smooth(at) => no_solution(
                format!("the curves meet smoothly at {at}, so there is no corner"),
                "leave this joint as it is",
            ),
            NoCorner::Ambiguous(at) => no_solution(
                format!("these curves make more than one corner, one of them at {at}"),
                "give `near:` a point inside the corner that is meant, off both curves",
            ),
        }
        .into()
    }

    pub(super) fn fillet(&mut self, c: &CreateFillet) -> ReplayResult<Output> {
        let pair = self.different([&c.first_curve, &c.second_curve])?;
        let radius = self.radius(c.radius)?;
        let a = pair[0].1.plain();
        let b = pair[1].1.plain();
        let hint = self.hint(
            c.near_point,
            [c.to_right_of_first_curve, c.to_right_of_second_curve],
        );
        let corner = match Corner::find([&a, &b], hint, self.allowance()) {
            // A constraint may yet join the ends.
            Err(NoCorner::Apart(_) | NoCorner::Ambiguous(_))
                if self.is_provisional() && !a.closed && !b.closed =>
            {
                Corner::at_ends([&a, &b], Corner::closest_ends([&a, &b]).0)
            }
            found => found,
        };
        let trim = self.flag(c.trim_option)?;
        self.cut_one(pair, corner, Size::Radius(radius), trim)
    }

    pub(super) fn chamfer(&mut self, c: &CreateChamfer) -> ReplayResult<Output> {
        let pair = self.different([&c.first_line, &c.second_line])?;
        let a = pair[0].1.plain();
        let b = pair[1].1.plain();
        if straight(&a)?.cross(straight(&b)?).abs() <= ANGLE_TOLERANCE {
            return Err(self
                .broken("WR2", "the lines are parallel")
                .help("choose two lines that make a corner")
                .into());
        }
        let length = |length| self.positive(length, "the chamfer's length", &["length", "lengths"]);
        let lengths = [
            length(c.first_chamfer_length)?,
            length(c.second_chamfer_length.unwrap_or(c.first_chamfer_length))?,
        ];
        let hint = self.hint(
            c.near_point,
            [c.to_right_of_first_line, c.to_right_of_second_line],
        );
        let corner = match Corner::of_lines([&a, &b], hint, self.allowance()) {
            Err(NoCorner::Ambiguous(_)) if self.is_provisional() => {
                Corner::at_ends([&a, &b], Corner::closest_ends([&a, &b]).0)
            }
            found => found,
        };
        let trim = self.flag(c.trim_option)?;
        self.cut_one(pair, corner, Size::Lengths(lengths), trim)
    }

    fn cut_one(
        &mut self,
        pair: [(usize, Curve<T>); 2],
        corner: Result<Corner, NoCorner>,
        size: Size<T>,
        trim: bool,
    ) -> ReplayResult<Output> {
        let corner = corner.map_err(|why| self.no_corner(why))?;
        let (slots, curves) = pair.into_iter().unzip();
        let made = self.carry_out(
            &Plan {
                slots,
                curves,
                corners: vec![([0, 1], corner)],
                trim,
            },
            size,
        )?;
        Ok(Output::Curve(made[0]))
    }

    pub(super) fn fillet_corners(&mut self, c: &FilletCorners) -> ReplayResult<Output> {
        let radius = self.radius(c.radius)?;
        let trim = self.flag(c.trim_option)?;
        self.cut_outline(&c.outline, Size::Radius(radius), trim)
    }

    pub(super) fn chamfer_corners(&mut self, c: &ChamferCorners) -> ReplayResult<Output> {
        let length = self.positive(c.length, "the chamfer's length", &["length"])?;
        let trim = self.flag(c.trim_option)?;
        self.cut_outline(&c.outline, Size::Lengths([length; 2]), trim)
    }

    fn no_outline(&self, why: NoOutline) -> ReplayError {
        match why {
            NoOutline::Unusable(error) => error,
            NoOutline::TooFewCurves => Diagnostic::new(
                Code::Type,
                "this form needs a list of curves that follow each other",
            )
            .help("for one corner, give its two curves")
            .into(),
            NoOutline::Gap { after, width } => {
                let message = format!(
                    "curves {after} and {} of the list do not meet; their ends are {} apart",
                    after + 1,
                    short(width)
                );
                self.broken("IP1", message)
                    .help("list the curves in order, each starting where the last one ends")
                    .into()
            }
        }
    }

    fn cut_outline(
        &mut self,
        outline: &Selection,
        size: Size<T>,
        trim: bool,
    ) -> ReplayResult<Output> {
        let found = self
            .replay
            .outline(outline, self.is_provisional())
            .map_err(|why| self.no_outline(why))?;
        let store = &mut self.replay.store;
        let curves = found
            .slots
            .iter()
            .map(|&slot| store.latest(slot).curve.clone())
            .collect();
        store.record().selected = found.listed;
        let plan = Plan {
            slots: found.slots,
            curves,
            corners: found.corners,
            trim,
        };
        if let Size::Lengths(_) = size {
            plan.corners
                .iter()
                .flat_map(|(pair, _)| pair)
                .try_for_each(|&i| straight(&plan.curves[i]).map(drop))?;
        }
        let mut cuts = plan
            .corners
            .iter()
            .zip(self.carry_out(&plan, size)?)
            .peekable();
        let mut outline = Vec::new();
        for (index, &slot) in plan.slots.iter().enumerate() {
            if self.replay.store.latest(slot).state == State::Live {
                outline.push(Output::Curve(slot));
            }
            outline.extend(
                cuts.next_if(|((pair, _), _)| pair[0] == index)
                    .map(|(_, cut)| Output::Curve(cut)),
            );
        }
        Ok(self.replay.store.new_list(ListKind::Outline, outline))
    }

    /// Makes the cuts, and gives their slots.
    fn carry_out(&mut self, plan: &Plan<T>, size: Size<T>) -> ReplayResult<Vec<usize>> {
        let tolerance = self.tolerance();
        let provisional = self.is_provisional();
        let cuts = plan.cut(size, tolerance, provisional).map_err(|index| {
            let message = format!(
                "a {} of {} does not fit the corner at {}",
                size.noun(),
                size.text(),
                plan.corners[index].1.at
            );
            let help = match (!provisional)
                .then(|| plan.largest(size, tolerance))
                .flatten()
            {
                Some(largest) => format!("the largest that fits has {}", largest.text()),
                None => "there is no room for one of any size; make the curves longer".into(),
            };
            no_solution(message, help).blame(&["radius", "length", "lengths"])
        })?;
        self.replay.reserve(3.0 * cuts.len() as f64)?;
        let mut made = Vec::new();
        for ((cut, rest), (pair, corner)) in cuts.into_iter().zip(&plan.corners) {
            let slots = pair.map(|i| plan.slots[i]);
            let inputs = slots.map(|slot| self.replay.store.slots[slot].latest);
            let first = self.replay.store.versions.len();
            self.admit(&cut.curve)?;
            if let (true, Some(radius)) = (self.guessed, cut.curve.radius()) {
                self.replay
                    .for_solver
                    .extents
                    .push(sketch_solver::Extent::Radius(radius));
            }
            let slot = self.replay.store.add(cut.curve, Role::Cut, self.guessed);
            self.replay.store.slots[slot].construction = slots
                .iter()
                .all(|&slot| self.replay.store.slots[slot].construction);
            self.replay.store.join(slot, slots);
            for (slot, (curve, vanished)) in slots.into_iter().zip(rest) {
                if plan.trim && !self.replay.store.latest(slot).curve.closed {
                    self.replay.store.change(
                        slot,
                        curve,
                        if vanished {
                            State::Vanished
                        } else {
                            State::Live
                        },
                        self.guessed,
                    );
                }
            }
            let to_right = corner.sides.map(|side| side < 0.0);
            let versions = first..self.replay.store.versions.len();
            self.replay.store.record().cuts.push(CutRecord {
                inputs,
                to_right,
                corner: corner.at,
                versions,
            });
            made.push(slot);
        }
        Ok(made)
    }
}

fn straight<T: Real>(line: &Curve<T>) -> Result<Xy<T>, Diagnostic> {
    super::measures::direction("chamfer", line)
        .map_err(|fault| fault.help("`fillet` works between any two curves"))
}
