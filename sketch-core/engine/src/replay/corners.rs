//! Fillets and chamfers, singly and round a whole outline.

use super::rules::no_solution;
use super::{Blame, CutRecord, Halt, Replay, Run, State, Tree};
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::corner::{Corner, Cut, Hint, NoCorner};
use sketch_geometry::{Curve, Xy};
use crate::model::{ChamferCorners, CreateChamfer, CreateFillet, FilletCorners, Point, Selection};
use sketch_base::number::{Real, short, sign};

#[derive(Clone, Copy)]
enum Size<T> {
    Radius(T),
    Lengths([T; 2]),
}

impl<T: Real> Size<T> {
    fn noun(self) -> &'static str {
        if matches!(self, Self::Radius(_)) { "fillet" } else { "chamfer" }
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
    fn cut(&self, size: Size<T>, tolerance: f64, lenient: bool) -> Result<Vec<Trimmed<T>>, usize> {
        let mut curves = self.curves.clone();
        let each = self.corners.iter().enumerate().map(|(index, (pair, corner))| {
            let legs = pair.map(|i| &curves[i]);
            let mut cut = match size {
                Size::Radius(radius) => corner.fillet(legs, radius, tolerance).ok_or(index)?,
                Size::Lengths(lengths) => corner.chamfer(legs, lengths),
            };
            let left = [0, 1].map(|i| corner.left_over(i, legs[i], cut.feet[i]));
            if !lenient && left.iter().any(|&left| left < -tolerance) {
                return Err(index);
            }
            let vanishes = left.map(|left| left.abs() <= tolerance);
            for (i, end) in [&mut cut.curve.start, &mut cut.curve.end]
                .into_iter()
                .enumerate()
                .filter(|(i, _)| vanishes[*i] && !lenient)
            {
                *end = legs[i].tip(corner.legs[i] > 0.0).1;
            }
            let rest = [0, 1]
                .map(|i| (legs[i].trimmed(corner.legs[i] < 0.0, cut.feet[i], cut.curve.tip(i == 1).1), vanishes[i]));
            for i in 0..2 {
                if self.trim && !curves[pair[i]].closed {
                    curves[pair[i]] = rest[i].0.clone();
                }
            }
            Ok((cut, rest))
        });
        each.collect()
    }

    /// The largest size with the same proportions that fits, to six digits.
    fn largest(&self, size: Size<T>, tolerance: f64) -> Option<Size<f64>> {
        let curves = self.curves.iter().map(Curve::plain).collect();
        let plain = Plan { slots: Vec::new(), curves, corners: self.corners.clone(), trim: self.trim };
        let fits = |first: f64| plain.cut(size.scaled_to(first), tolerance, false).is_ok();
        let mut low = std::iter::successors(Some(size.first() / 2.0), |low| Some(low / 2.0))
            .take_while(|&low| low > 1e3 * tolerance)
            .find(|&low| fits(low))?;
        let mut high = 2.0 * low;
        for _ in 0..24 {
            let middle = (low + high) / 2.0;
            if fits(middle) { low = middle } else { high = middle }
        }
        let rounded = [high, low, low * (1.0 - 5e-6)].into_iter().filter_map(|value| short(value).parse().ok());
        rounded.into_iter().find(|&value| fits(value)).map(|value| size.scaled_to(value))
    }
}

impl<T: Real> Replay<T> {
    fn hint(&self, near: Option<Point>, to_right: [Option<bool>; 2]) -> Hint {
        Hint {
            near: near.map(|near| self.xy(near).plain()),
            sides: to_right.map(|right| right.map(|right| sign(!right))),
        }
    }

    fn no_corner(&self, why: NoCorner) -> Halt {
        match why {
            NoCorner::Apart(gap) => self
                .broken(
                    "IP1",
                    format!(
                        "the curves neither cross nor share an end{}",
                        gap.map_or(String::new(), |gap| format!("; their nearest ends are {} apart", short(gap)))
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

    pub(super) fn fillet(&mut self, c: &CreateFillet) -> Run<Tree> {
        let pair = self.different([&c.first_curve, &c.second_curve])?;
        let radius = self.radius(c.radius)?;
        let (a, b) = (pair[0].1.plain(), pair[1].1.plain());
        let hint = self.hint(c.near_point, [c.to_right_of_first_curve, c.to_right_of_second_curve]);
        let corner = match Corner::find([&a, &b], hint, self.allowance()) {
            // A constraint may yet join the ends.
            Err(NoCorner::Apart(_) | NoCorner::Ambiguous(_)) if self.is_lenient() && !a.closed && !b.closed => {
                Corner::at_ends([&a, &b], Corner::closest_ends([&a, &b]).0)
            }
            found => found,
        };
        let trim = self.flag(c.trim_option)?;
        self.cut_one(pair, corner, Size::Radius(radius), trim)
    }

    pub(super) fn chamfer(&mut self, c: &CreateChamfer) -> Run<Tree> {
        let pair = self.different([&c.first_line, &c.second_line])?;
        let (a, b) = (pair[0].1.plain(), pair[1].1.plain());
        if straight(&a)?.cross(straight(&b)?).abs() <= 1e-9 {
            return Err(self
                .broken("WR2", "the lines are parallel")
                .help("choose two lines that make a corner")
                .into());
        }
        let length = |length| self.positive(length, "the chamfer's length", &["length", "lengths"]);
        let lengths =
            [length(c.first_chamfer_length)?, length(c.second_chamfer_length.unwrap_or(c.first_chamfer_length))?];
        let hint = self.hint(c.near_point, [c.to_right_of_first_line, c.to_right_of_second_line]);
        let corner = match Corner::of_lines([&a, &b], hint, self.allowance()) {
            Err(NoCorner::Ambiguous(_)) if self.is_lenient() => {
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
    ) -> Run<Tree> {
        let corner = corner.map_err(|why| self.no_corner(why))?;
        let (slots, curves) = pair.into_iter().unzip();
        let made = self.carry_out(&Plan { slots, curves, corners: vec![([0, 1], corner)], trim }, size)?;
        Ok(Tree::Leaf(made[0]))
    }

    pub(super) fn fillet_corners(&mut self, c: &FilletCorners) -> Run<Tree> {
        let (radius, trim) = (self.radius(c.radius)?, self.flag(c.trim_option)?);
        self.cut_outline(&c.outline, Size::Radius(radius), trim)
    }

    pub(super) fn chamfer_corners(&mut self, c: &ChamferCorners) -> Run<Tree> {
        let (length, trim) = (self.positive(c.length, "the chamfer's length", &["length"])?, self.flag(c.trim_option)?);
        self.cut_outline(&c.outline, Size::Lengths([length; 2]), trim)
    }

    fn cut_outline(&mut self, outline: &Selection, size: Size<T>, trim: bool) -> Run<Tree> {
        let plan = self.plan_outline(outline, trim)?;
        if let Size::Lengths(_) = size {
            plan.corners.iter().flat_map(|(pair, _)| pair).try_for_each(|&i| straight(&plan.curves[i]).map(drop))?;
        }
        let mut cuts = plan.corners.iter().zip(self.carry_out(&plan, size)?).peekable();
        let mut outline = Vec::new();
        for (index, &slot) in plan.slots.iter().enumerate() {
            if self.store.latest(slot).state == State::Live {
                outline.push(Tree::Leaf(slot));
            }
            outline.extend(cuts.next_if(|((pair, _), _)| pair[0] == index).map(|(_, cut)| Tree::Leaf(cut)));
        }
        Ok(Tree::List(outline))
    }

    /// The two slots and the place of each corner of `outline`, in the order in which they would be cut.
    pub fn corners_of(&self, outline: &Selection) -> Vec<([usize; 2], Xy)> {
        self.plan_outline(outline, true).map_or(Vec::new(), |plan| {
            plan.corners.iter().map(|(pair, corner)| (pair.map(|i| plan.slots[i]), corner.at)).collect()
        })
    }

    /// The live curves of `outline` in order, each followed by any cut that already joins it to another of them.
    fn outline_slots(&self, outline: &Selection) -> Run<Vec<usize>> {
        let listed = self.store.selection(outline)?.leaves();
        let (held, mut seen): (Set<usize>, _) = (listed.iter().copied().collect(), Set::default());
        let mut slots = Vec::new();
        for (index, &slot) in listed.iter().enumerate() {
            let next = listed[(index + 1) % listed.len()];
            let between = |first: usize, second: usize| {
                let cuts = self.store.slots[first].cuts.iter().copied();
                cuts.filter(move |&cut| self.store.slots[cut].joins == Some([first, second]))
            };
            let unlisted = between(slot, next).chain(between(next, slot)).filter(|cut| !held.contains(cut));
            self.store.usable(self.store.slots[slot].latest, true)?;
            slots.extend([slot].into_iter().chain(unlisted.take(1)).filter(|&slot| seen.insert(slot)));
        }
        slots.retain(|&slot| self.store.latest(slot).state == State::Live && !self.store.latest(slot).curve.is_point());
        Ok(slots)
    }

    fn plan_outline(&self, outline: &Selection, trim: bool) -> Run<Plan<T>> {
        let slots = self.outline_slots(outline)?;
        if slots.len() < 2 {
            let fault = Diagnostic::new(Code::Type, "this form needs a list of curves that follow each other");
            return Err(fault.help("for one corner, give its two curves").into());
        }
        let curves: Vec<Curve<T>> = slots.iter().map(|&slot| self.store.latest(slot).curve.clone()).collect();
        let plain: Vec<Curve> = curves.iter().map(Curve::plain).collect();
        let mut corners = Vec::new();
        // The first curve of the run that is being followed, and its free end; and the end by which the run has come.
        let mut run: Option<(usize, bool, bool)> = None;
        for (i, curve) in plain.iter().enumerate().filter(|(_, curve)| !curve.closed) {
            let onward = plain.get(i + 1).filter(|next| !next.closed).map(|next| match run {
                Some((.., came)) => {
                    let gaps = [false, true].map(|end| curve.tip(!came).1.gap(next.tip(end).1));
                    ([!came, gaps[1] < gaps[0]], gaps[0].min(gaps[1]))
                }
                None => Corner::closest_ends([curve, next]),
            });
            let closing =
                run.filter(|&(first, free, came)| curve.tip(!came).1.gap(plain[first].tip(free).1) <= self.allowance());
            let (pair, ends) = match (closing, onward) {
                (Some((first, free, came)), _) => {
                    run = None;
                    ([i, first], [!came, free])
                }
                (None, Some((ends, gap))) if gap <= self.allowance() || self.is_lenient() => {
                    run = Some(run.map_or((i, !ends[0], ends[1]), |(first, free, _)| (first, free, ends[1])));
                    ([i, i + 1], ends)
                }
                (None, Some((_, gap))) => {
                    let message = format!(
                        "curves {i} and {} of the list do not meet; their ends are {} apart",
                        i + 1,
                        short(gap)
                    );
                    return Err(self
                        .broken("IP1", message)
                        .help("list the curves in order, each starting where the last one ends")
                        .into());
                }
                (None, None) => {
                    run = None;
                    continue;
                }
            };
            corners.extend(Corner::at_ends(pair.map(|i| &plain[i]), ends).ok().map(|corner| (pair, corner)));
        }
        Ok(Plan { slots, curves, corners, trim })
    }

    /// Makes the cuts, and gives their slots.
    fn carry_out(&mut self, plan: &Plan<T>, size: Size<T>) -> Run<Vec<usize>> {
        let (tolerance, lenient) = (self.tolerance(), self.is_lenient());
        let cuts = plan.cut(size, tolerance, lenient).map_err(|index| {
            let message =
                format!("a {} of {} does not fit the corner at {}", size.noun(), size.text(), plan.corners[index].1.at);
            let help = match (!lenient).then(|| plan.largest(size, tolerance)).flatten() {
                Some(largest) => format!("the largest that fits has {}", largest.text()),
                None => "there is no room for one of any size; make the curves longer".into(),
            };
            no_solution(message, help).blame(&["radius", "length", "lengths"])
        })?;
        self.reserve(3.0 * cuts.len() as f64)?;
        let mut made = Vec::new();
        for ((cut, rest), (pair, corner)) in cuts.into_iter().zip(&plan.corners) {
            let slots = pair.map(|i| plan.slots[i]);
            let (inputs, first) = (slots.map(|slot| self.store.slots[slot].latest), self.store.versions.len());
            self.admit(&cut.curve)?;
            if let (true, Some(radius)) = (self.loose, cut.curve.radius()) {
                self.extents.push(sketch_solver::Extent::Radius(radius));
            }
            let slot = self.store.add(cut.curve, self.loose);
            self.store.slots[slot].construction = slots.iter().all(|&slot| self.store.slots[slot].construction);
            self.store.join(slot, slots);
            for (slot, (curve, vanished)) in slots.into_iter().zip(rest) {
                if plan.trim && !self.store.latest(slot).curve.closed {
                    self.store.change(slot, curve, if vanished { State::Vanished } else { State::Live }, self.loose);
                }
            }
            let (to_right, versions) = (corner.sides.map(|side| side < 0.0), first..self.store.versions.len());
            self.store.record().cuts.push(CutRecord { inputs, to_right, corner: corner.at, versions });
            made.push(slot);
        }
        Ok(made)
    }
}

fn straight<T: Real>(line: &Curve<T>) -> Result<Xy<T>, Diagnostic> {
    super::measures::direction("chamfer", line).map_err(|fault| fault.help("`fillet` works between any two curves"))
}
