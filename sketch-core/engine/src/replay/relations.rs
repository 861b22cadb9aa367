//! The equations of each geometric constraint.

use super::joints::{Hold, slot_of};
use super::measures::{self, direction, distance, wrong_kind};
use super::residuals::{EquationBuilder, defining_values};
use super::{Blame, Fault, ReplayResult};
use crate::model::{Element, Geometric, Relation};
use sketch_base::collections::{Set, least};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short, sign};
use sketch_geometry::corner::Corner;
use sketch_geometry::{Affine, Basis, ConicKind, Curve, Xy};
use sketch_solver::Traced;

/// A `near` point within this share of the smaller curve's size means the joint, and not another
/// place of contact.
const NEAR_JOINT: f64 = 0.25;

/// A cubic span is fixed by four of its points.
const LANDMARKS_PER_SPAN: usize = 4;

type Shape = Curve<Traced>;

/// Two elements that a relation holds between.
#[derive(Clone, Copy)]
struct Pair<'a> {
    a: &'a Shape,
    b: &'a Shape,
    /// Their slots, if they are curves.
    slots: [Option<usize>; 2],
    near: Option<Xy>,
}

/// Points that mirror onto those of a symmetric curve, in each order in which they may do so.
fn landmarks(curve: &Shape) -> Vec<Vec<Xy<Traced>>> {
    let inner = match &curve.basis {
        Basis::Point => return vec![vec![curve.start]],
        &Basis::Circle { centre, .. } if curve.closed => return vec![vec![centre]],
        Basis::Conic(c) if curve.closed => {
            let axes = [(c.u, c.v), (c.v, c.u)]
                .into_iter()
                .flat_map(|(u, v)| [(u, v), (u, -v), (-u, v), (-u, -v)]);
            return axes
                .map(|(u, v)| vec![c.origin, c.origin + u, c.origin + v])
                .collect();
        }
        Basis::Line { .. } => Vec::new(),
        &Basis::Circle { centre, .. } => vec![centre],
        Basis::Conic(conic) if conic.kind == ConicKind::Parabola => {
            vec![curve.point((curve.from + curve.to) * 0.5)]
        }
        _ => {
            let count = LANDMARKS_PER_SPAN * curve.weight().max(2);
            (1..count)
                .map(|i| {
                    curve.point(curve.from + (curve.to - curve.from) * (i as f64 / count as f64))
                })
                .collect()
        }
    };
    let forward: Vec<_> = [curve.start]
        .into_iter()
        .chain(inner)
        .chain([curve.end])
        .collect();
    vec![forward.iter().rev().copied().collect(), forward]
}

/// A vector along `direction` that takes fewer steps to work out, if there is one.
pub(super) fn unscaled(direction: Xy<Traced>) -> Xy<Traced> {
    let [x, y] = Traced::unscaled([direction.x, direction.y]);
    Xy::new(x, y)
}

/// The angle from one undirected line to another, in (-π/2, π/2].
fn skew(a: Xy<Traced>, b: Xy<Traced>) -> Traced {
    let a = unscaled(a);
    let b = unscaled(b);
    a.cross(b).slant_over(a.dot(b))
}

/// The same, from a line square to `a`.
fn skew_from_square(a: Xy<Traced>, b: Xy<Traced>) -> Traced {
    let a = unscaled(a);
    let b = unscaled(b);
    a.dot(b).slant_over(b.cross(a))
}

/// The angle between two curves where they are joined.
fn kink([a, b]: [&Shape; 2], [p, q]: [Hold; 2]) -> Traced {
    match (a.radius().and(a.centre()), b.radius().and(b.centre())) {
        (Some(c), Some(d)) => skew(p.at - c, q.at - d),
        (Some(c), None) => skew_from_square(p.at - c, heading_at(b, q)),
        (None, Some(d)) => skew_from_square(heading_at(a, p), q.at - d),
        (None, None) => skew(heading_at(a, p), heading_at(b, q)),
    }
}

fn heading_at(curve: &Shape, hold: Hold) -> Xy<Traced> {
    match curve.basis {
        Basis::Line { along, .. } => along,
        Basis::Circle { centre, turn, .. } => (hold.at - centre).left().times(turn),
        _ => curve.heading(
            hold.end
                .map_or_else(|| curve.foot(hold.at), |end| curve.tip(end).0),
        ),
    }
}

fn point(name: &str, element: &Shape) -> Result<Xy<Traced>, Diagnostic> {
    if element.is_point() {
        Ok(element.start)
    } else {
        Err(wrong_kind(name, "a point", element))
    }
}

fn curve<'a>(name: &str, element: &'a Shape) -> Result<&'a Shape, Diagnostic> {
    if element.is_point() {
        Err(wrong_kind(name, "a curve", element))
    } else {
        Ok(element)
    }
}

pub(super) fn not_drawn() -> Diagnostic {
    Diagnostic::new(
        Code::Geometry,
        "this holds the shape that the guesses give, but they give none",
    )
    .help("bring the guesses nearer the shape that is meant")
}

impl EquationBuilder<'_> {
    pub fn distinct<'e>(
        &self,
        elements: impl IntoIterator<Item = &'e Element>,
    ) -> Result<(), Diagnostic> {
        let mut slots = elements
            .into_iter()
            .filter_map(|element| slot_of(self.replay, element));
        let (Some(first), mut others) = (slots.next(), Set::default()) else {
            return Ok(());
        };
        let second = slots.next();
        if second != Some(first)
            && slots.all(|slot| slot != first && Some(slot) != second && others.insert(slot))
        {
            return Ok(());
        }
        Err(Diagnostic::new(
            Code::Rule,
            "the same curve is given twice (ISO 10303-108, explicit_constraint: WR1)",
        )
        .help("name each curve once"))
    }

    pub fn geometric(&mut self, constraint: &Geometric, after: u32) -> ReplayResult<()> {
        let replay = self.replay;
        replay.with_elements(
            [&constraint.elements, &constraint.references],
            after,
            |all| self.relate(constraint, all, after),
        )
    }

    /// `all` has the curves of the constraint's elements, then those of its references.
    fn relate(&mut self, constraint: &Geometric, all: &[&Shape], after: u32) -> ReplayResult<()> {
        let name = constraint.relation.shape().name;
        let (elements, references) = all.split_at(constraint.elements.len());
        let near = match constraint.near {
            Some(near) => Some(
                self.replay
                    .element(&Element::Point(near), after)?
                    .start
                    .plain(),
            ),
            None => None,
        };
        self.distinct(constraint.all())?;
        if constraint.is_directed() {
            self.hold(references[0]);
        }
        let state: fn(&mut Self, Pair) -> ReplayResult<()> = match constraint.relation {
            Relation::Fixed => return self.fixed(&constraint.elements, elements, after),
            Relation::Horizontal => return self.level(name, elements, |point| point.y),
            Relation::Vertical => return self.level(name, elements, |point| point.x),
            Relation::Symmetric => return self.symmetric(elements[0], elements[1], references[0]),
            Relation::Equidistant => return self.equidistant(elements, references),
            Relation::EqualAngle => return self.equal_angle(elements, references[0]),
            Relation::Swept | Relation::SweptAbout => {
                unreachable!("only elements of space are swept")
            }
            Relation::Coincident => Self::coincident,
            Relation::On => Self::on,
            Relation::Midpoint => Self::midpoint,
            Relation::Collinear => Self::collinear,
            Relation::Parallel => Self::parallel,
            Relation::Perpendicular => Self::perpendicular,
            Relation::Concentric => |builder, Pair { a, b, .. }| builder.concentric(a, b),
            Relation::EqualLength => Self::equal_length,
            Relation::EqualRadius => Self::equal_radius,
            Relation::ParallelOffset => |builder, Pair { a, b, .. }| builder.parallel_offset(a, b),
            Relation::Tangent => Self::tangent,
            Relation::Smooth => |builder, pair| builder.smooth(pair, false),
            Relation::SmoothCurvature => |builder, pair| builder.smooth(pair, true),
        };
        // Each element is paired with the reference, or else the first element with each other one.
        let element = |index: usize| {
            constraint
                .elements
                .get(index)
                .unwrap_or_else(|| &constraint.references[0])
        };
        for index in 1..all.len() {
            let [i, j] = if references.is_empty() {
                [0, index]
            } else {
                [index - 1, elements.len()]
            };
            let slots = [i, j].map(|index| slot_of(self.replay, element(index)));
            state(
                self,
                Pair {
                    a: all[i],
                    b: all[j],
                    slots,
                    near,
                },
            )?;
        }
        Ok(())
    }

    fn fixed(&mut self, elements: &[Element], curves: &[&Shape], after: u32) -> ReplayResult<()> {
        for (element, now) in elements.iter().zip(curves) {
            let drawn = (self.drawn)()
                .element(element, after)
                .map_err(|_| not_drawn())?;
            let (points, numbers) = defining_values(now);
            let (drawn_points, drawn_numbers) = defining_values(&drawn);
            for (now, drawn) in points.into_iter().zip(drawn_points) {
                self.coincide(drawn.lift(), now);
            }
            self.keep(numbers, drawn_numbers);
        }
        Ok(())
    }

    /// Gives points, or the two ends of each line, the same coordinate `across`.
    fn level(
        &mut self,
        name: &str,
        elements: &[&Shape],
        across: fn(Xy<Traced>) -> Traced,
    ) -> ReplayResult<()> {
        if elements[0].is_point() && elements.len() > 1 {
            for other in &elements[1..] {
                self.length(across(point(name, other)?) - across(elements[0].start));
            }
            return Ok(());
        }
        for line in elements {
            line.along()
                .ok_or_else(|| wrong_kind(name, "lines, or two points", line))?;
            self.length(across(line.end) - across(line.start));
        }
        Ok(())
    }

    fn equidistant(&mut self, elements: &[&Shape], references: &[&Shape]) -> ReplayResult<()> {
        if let Some(odd) = elements
            .iter()
            .find(|element| element.is_point() != elements[0].is_point())
        {
            return Err(wrong_kind(
                "equidistant",
                "only points or only curves before `from:`",
                odd,
            )
            .into());
        }
        let pairs = elements
            .iter()
            .flat_map(|element| references.iter().map(move |reference| (element, reference)));
        let gaps: Vec<_> = pairs
            .map(|(element, reference)| distance(reference, element, None, &mut self.branches))
            .collect();
        gaps[1..].iter().for_each(|&gap| self.length(gap - gaps[0]));
        Ok(())
    }

    fn equal_angle(&mut self, lines: &[&Shape], reference: &Shape) -> ReplayResult<()> {
        let reference = direction("equal_angle", reference)?;
        let angle =
            |line: &&Shape| Ok(skew(reference, direction("equal_angle", line)?).magnitude());
        let angles = lines.iter().map(angle).collect::<ReplayResult<Vec<_>>>()?;
        angles[1..]
            .iter()
            .for_each(|&angle| self.angle(angle - angles[0]));
        Ok(())
    }

    fn coincident(&mut self, Pair { a, b, .. }: Pair) -> ReplayResult<()> {
        let at = |element| {
            point("coincident", element)
                .map_err(|fault| fault.help("`on(p, curve)` puts a point on a curve"))
        };
        self.coincide(at(a)?, at(b)?);
        Ok(())
    }

    fn on(&mut self, Pair { a, b, .. }: Pair) -> ReplayResult<()> {
        self.length(curve("on", b)?.side(point("on", a)?));
        Ok(())
    }

    fn midpoint(&mut self, Pair { a, b, .. }: Pair) -> ReplayResult<()> {
        self.coincide(point("midpoint", a)?, curve("midpoint", b)?.mid());
        Ok(())
    }

    /// Puts the ends of `b` on `a`, but for one that is joined to it and so lies there already.
    fn collinear(&mut self, Pair { a, b, slots, .. }: Pair) -> ReplayResult<()> {
        direction("collinear", a).and(direction("collinear", b))?;
        let joints = self.joints().between([a, b], slots);
        for end in [false, true] {
            if !joints.iter().any(|[_, hold]| hold.end == Some(end)) {
                self.length(a.side(b.tip(end).1));
            }
        }
        Ok(())
    }

    fn parallel(&mut self, Pair { a, b, .. }: Pair) -> ReplayResult<()> {
        self.angle(skew(direction("parallel", a)?, direction("parallel", b)?));
        Ok(())
    }

    fn perpendicular(&mut self, Pair { a, b, .. }: Pair) -> ReplayResult<()> {
        self.angle(skew_from_square(
            direction("perpendicular", a)?,
            direction("perpendicular", b)?,
        ));
        Ok(())
    }

    fn concentric(&mut self, a: &Shape, b: &Shape) -> ReplayResult<()> {
        let centre = |element: &Shape| {
            let centre = element
                .centre()
                .or(element.is_point().then_some(element.start));
            centre.ok_or_else(|| wrong_kind("concentric", "circles, arcs or ellipses", element))
        };
        self.coincide(centre(a)?, centre(b)?);
        Ok(())
    }

    fn equal_length(&mut self, Pair { a, b, .. }: Pair) -> ReplayResult<()> {
        self.length(measures::length("equal_length", b)? - measures::length("equal_length", a)?);
        Ok(())
    }

    fn equal_radius(&mut self, Pair { a, b, .. }: Pair) -> ReplayResult<()> {
        self.length(measures::radius("equal_radius", b)? - measures::radius("equal_radius", a)?);
        Ok(())
    }

    /// Lines keep their distance if they are parallel, and circles if they are concentric. Other
    /// curves are held to it at many points.
    pub fn parallel_offset(&mut self, a: &Shape, b: &Shape) -> ReplayResult<()> {
        if let (Some(first), Some(second)) = (a.along(), b.along()) {
            self.angle(skew(first, second));
            Ok(())
        } else if a.radius().is_some() && b.radius().is_some() {
            self.concentric(a, b)
        } else {
            // There are more of these than the curves have freedoms, which is no fault of the
            // author's.
            let gaps = measures::gaps_along(a, b, &mut self.branches)?;
            let was_implied = std::mem::replace(&mut self.implied, true);
            gaps.array_windows()
                .for_each(|&[gap, next]| self.length(next - gap));
            self.implied = was_implied;
            Ok(())
        }
    }

    /// Where the curves are joined, their directions agree. Elsewhere the gap between them is zero.
    fn tangent(&mut self, pair @ Pair { slots, near, .. }: Pair) -> ReplayResult<()> {
        let a = curve("tangent", pair.a)?;
        let b = curve("tangent", pair.b)?;
        let joints = self.joints().between([a, b], slots);
        let kinks = joints
            .iter()
            .map(|&[p, q]| (p.at.plain(), kink([a, b], [p, q])));
        let joint = least(kinks, |(at, kink)| {
            near.map_or(kink.value().abs(), |near| near.gap(*at))
        });
        // Free-form curves can be joined in one place and touch in another.
        let elsewhere = |at: Xy| {
            let reach = || a.plain().bounds().size().min(b.plain().bounds().size());
            !(a.is_simple() && b.is_simple())
                && near.is_some_and(|near| near.gap(at) > NEAR_JOINT * reach())
        };
        match joint {
            Some((at, kink)) if !elsewhere(at) => self.angle(kink),
            _ if a.along().is_some() && b.along().is_some() => self.collinear(pair)?,
            _ => {
                let gap = distance(a, b, near, &mut self.branches);
                self.length(gap);
            }
        }
        Ok(())
    }

    fn smooth(&mut self, pair: Pair, with_curvature: bool) -> ReplayResult<()> {
        let a = curve("smooth", pair.a)?;
        let b = curve("smooth", pair.b)?;
        let joined = self
            .joints()
            .between([a, b], [None; 2])
            .first()
            .and_then(|[p, q]| Some([p.end?, q.end?]));
        let ends = joined.unwrap_or_else(|| Corner::closest_ends([&a.plain(), &b.plain()]).0);
        let [(s, p), (t, q)] = [a.tip(ends[0]), b.tip(ends[1])];
        if joined.is_none() && p.gap(q) > self.tolerance {
            let message = format!(
                "`smooth` needs joined ends, but the nearest two are {} apart",
                short(p.gap(q))
            );
            let place = self
                .model
                .sources
                .place(self.model.constraints[self.group as usize].origin);
            let diagnostic = Diagnostic::new(Code::Geometry, message)
                .help("start one curve at the other's end, or add `coincident`");
            self.stated.faults.push(Fault {
                diagnostic: diagnostic.at(place),
                guessed: true,
            });
        }
        let arrival = sign(ends[0]);
        let departure = sign(!ends[1]);
        let arriving = heading_at(
            a,
            Hold {
                at: p,
                end: Some(ends[0]),
            },
        )
        .times(arrival);
        self.angle(
            arriving.angle_to(
                heading_at(
                    b,
                    Hold {
                        at: q,
                        end: Some(ends[1]),
                    },
                )
                .times(departure),
            ),
        );
        if with_curvature {
            self.angle(
                (b.curvature(t) * departure - a.curvature(s) * arrival) * self.replay.scale.size(),
            );
        }
        Ok(())
    }

    fn symmetric(&mut self, a: &Shape, b: &Shape, axis: &Shape) -> ReplayResult<()> {
        let along = direction("symmetric", axis).map_err(|fault| fault.blame(&["about"]))?;
        let ours = landmarks(a).swap_remove(0);
        let theirs = landmarks(b);
        if a.noun() != b.noun() || ours.len() != theirs[0].len() {
            let message = format!("{} cannot be the mirror image of {}", b.noun(), a.noun());
            return Err(Diagnostic::new(Code::Type, message)
                .help("give two of a kind; splines need as many points each")
                .into());
        }
        let mirror = Affine::reflection(axis.start.plain(), along.plain());
        let misfit = |&order: &usize| {
            ours.iter()
                .zip(&theirs[order])
                .map(|(p, q)| mirror.point(p.plain()).gap(q.plain()))
                .sum()
        };
        let order =
            self.branches
                .choose(least(0..theirs.len(), misfit).unwrap_or(0) as f64) as usize;
        for (&p, &q) in ours.iter().zip(&theirs[order.min(theirs.len() - 1)]) {
            self.length(axis.side(p.midway(q)));
            self.length(along.dot(q - p));
        }
        if let (true, Some(r), Some(s)) = (a.closed, a.radius(), b.radius()) {
            self.length(s - r);
        }
        Ok(())
    }

    fn keep(&mut self, numbers: Vec<(Traced, bool)>, drawn: Vec<(f64, bool)>) {
        for ((now, is_length), (drawn, _)) in numbers.into_iter().zip(drawn) {
            if is_length {
                self.length(now - drawn)
            } else {
                self.angle(now - drawn)
            }
        }
    }

    /// Keeps every point where it was drawn, in a frame that two of them span.
    pub fn rigid(&mut self, curves: &[Shape], drawn: &[Curve]) {
        self.implied = true;
        let mut points = Vec::new();
        let mut seen = Set::default();
        for (now, drawn) in curves.iter().zip(drawn) {
            let ((own, numbers), (drawn_points, drawn_numbers)) =
                (defining_values(now), defining_values(drawn));
            points.extend(
                own.into_iter()
                    .zip(drawn_points)
                    .filter(|(p, _)| seen.insert([p.x.identity(), p.y.identity()])),
            );
            self.keep(numbers, drawn_numbers);
        }
        let (origin, drawn_origin) = points[0];
        let far = least(0..points.len(), |&i| -points[i].1.gap(drawn_origin)).unwrap_or(0);
        let span = points[far].0 - origin;
        let drawn_span = points[far].1 - drawn_origin;
        for (index, &(now, drawn)) in points.iter().enumerate().skip(1) {
            let drawn = drawn - drawn_origin;
            if drawn_span.norm() <= self.tolerance {
                self.coincide(origin, now);
            } else if index == far {
                self.length(span.norm() - drawn.norm());
            } else {
                let in_frame = Xy::new(drawn_span.dot(drawn), drawn_span.cross(drawn))
                    / drawn_span.dot(drawn_span);
                self.coincide(origin + span.turned(in_frame.lift()), now);
            }
        }
    }
}
