//! Areas as values, and what can be made of them: booleans, offsets, strokes and hulls.
//!
//! Every operation makes some closed curves, finds how often they wind round each face, and keeps
//! the faces that its rule accepts. Lines and arcs that only cross are traced, and all others are
//! arranged. That is decided on plain numbers. The boundary is then lifted into the generic number
//! type, so that constraints see through it.

mod clearance;
mod cutting;
mod hull;
mod lifting;
mod merging;
mod narrows;
mod offset;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tracing_tests;

pub use clearance::nearest_places;
pub use offset::{Ends, Join};

pub(crate) use merging::{continuation, directed_edge};

use crate::arrangement::Arrangement;
use crate::flaw::{Budget, Flaw};
use crate::region::soundness;
use crate::transversal::{Loops, Order};
use crate::{Bounds, Curve, Xy};
use merging::Ring;
use sketch_base::number::Real;
use std::borrow::Cow;

/// A curve, and the caller's number for the one that it was made from.
#[derive(Clone, Debug)]
pub struct Edge<T = f64> {
    /// The curve.
    pub curve: Curve<T>,
    /// `None` if it comes from no curve.
    pub source: Option<usize>,
}

/// An edge that has no source.
impl<T> From<Curve<T>> for Edge<T> {
    fn from(curve: Curve<T>) -> Self {
        Self {
            curve,
            source: None,
        }
    }
}

/// Loops that neither cross nor overlap, with the area on their left.
#[derive(Clone, Debug)]
pub struct Area<T = f64> {
    /// In the result of an operation, the largest loop comes first.
    pub loops: Vec<Vec<Edge<T>>>,
}

impl<T: Real> Area<T> {
    /// Every edge, loop by loop.
    pub fn edges(&self) -> impl Iterator<Item = &Edge<T>> {
        self.loops.iter().flatten()
    }

    /// Its size and its centroid. An empty area has its centroid at the origin.
    pub fn size_and_centroid(&self) -> (T, Xy<T>) {
        let zero = Xy::of(0.0, 0.0);
        let origin = self
            .edges()
            .next()
            .map_or(zero, |edge| edge.curve.start.plain().lift());
        let mut size = T::of(0.0);
        let mut moment = zero;
        for edges in &self.loops {
            // Each loop is seen from a point of its own, so that a distant one loses no digits.
            let about: Xy<T> = edges[0].curve.start.plain().lift();
            for edge in edges {
                let (area, own) = edge.curve.swept(about);
                size = size + area;
                moment = moment + own + (about - origin) * area;
            }
        }
        (
            size,
            if self.loops.is_empty() {
                zero
            } else {
                origin + moment / size
            },
        )
    }
}

/// The area to the left of a loop: negative for a hole.
pub fn enclosed<T: Real>(edges: &[Edge<T>]) -> f64 {
    let about = edges[0].curve.start.plain();
    edges
        .iter()
        .map(|edge| edge.curve.as_plain().swept_area(about))
        .sum()
}

/// The corners of the bounds of some curves and points, which follow them as they move.
pub fn extremes<'a, T: Real + 'a>(
    curves: impl IntoIterator<Item = &'a Curve<T>>,
) -> Option<[Xy<T>; 2]> {
    let mut points = Vec::new();
    for curve in curves {
        let plain = curve.plain();
        let turns = [Xy::new(1.0, 0.0), Xy::new(0.0, 1.0)]
            .map(|axis| plain.turning_points(axis))
            .concat();
        // A coordinate does not change along the curve at its extreme, so the parameter can stay.
        points.extend(
            turns
                .into_iter()
                .chain(plain.kinks())
                .map(|t| curve.point(T::of(t))),
        );
        points.extend([curve.start, curve.end]);
    }
    let ordered = |a: &T, b: &T| a.value().total_cmp(&b.value());
    let ends = |of: fn(&Xy<T>) -> T| {
        Some(
            [
                points.iter().map(of).min_by(ordered)?,
                points.iter().map(of).max_by(ordered)?,
            ]
            .map(T::iterated),
        )
    };
    let [xs, ys] = [ends(|point| point.x)?, ends(|point| point.y)?];
    Some([0, 1].map(|end| Xy::new(xs[end], ys[end])))
}

/// Which faces of an arrangement are kept.
#[derive(Clone, Copy)]
enum Rule {
    /// Those inside an odd number of loops, which may not cross.
    EvenOdd,
    /// Those that the curves wind round an odd number of times.
    Odd,
    /// Those that the curves wind round counter-clockwise.
    Positive,
    /// Those that they wind round either way.
    NonZero,
    /// Those inside the curves before this index, and outside the rest.
    Difference(usize),
    /// Those inside the curves before this index, and inside the rest.
    Intersection(usize),
}

impl Rule {
    /// The index of the first curve of the second operand, if there is one.
    fn second_operand(self) -> Option<usize> {
        match self {
            Self::Difference(first) | Self::Intersection(first) => Some(first),
            Self::EvenOdd | Self::Odd | Self::Positive | Self::NonZero => None,
        }
    }

    /// Whether it keeps a face that each operand winds round so often.
    fn keeps(self, [first, second]: [i64; 2]) -> bool {
        match self {
            Self::EvenOdd | Self::Odd => first % 2 != 0,
            Self::Positive => first > 0,
            Self::NonZero => first != 0,
            Self::Difference(_) => first > 0 && second <= 0,
            Self::Intersection(_) => first > 0 && second > 0,
        }
    }

    /// Whether it keeps each face.
    fn apply(self, arrangement: &Arrangement) -> Result<Vec<bool>, Flaw> {
        if matches!(self, Self::EvenOdd) {
            soundness::check(arrangement)?;
        }
        let Some(count) = self.second_operand() else {
            let windings = arrangement.windings(|_| 1).into_iter();
            return Ok(windings.map(|only| self.keeps([only, 0])).collect());
        };
        let first = arrangement.windings(|curve| i64::from(curve < count));
        let second = arrangement.windings(|curve| i64::from(curve >= count));
        let both = first.into_iter().zip(second);
        Ok(both.map(|both| self.keeps(both.into())).collect())
    }
}

/// Does operations on areas, within one tolerance and one budget.
#[derive(Debug)]
pub struct Overlay {
    /// How far apart two points may be and still count as the same.
    pub tolerance: f64,
    /// The work that is left.
    pub budget: Budget,
}

impl Overlay {
    fn keep<T: Real>(&mut self, edges: &[&Edge<T>], rule: Rule) -> Result<Area<T>, Flaw> {
        let copies: Vec<Cow<Curve>> = edges
            .iter()
            .filter(|_| !T::IS_PLAIN)
            .map(|edge| edge.curve.as_plain())
            .collect();
        let mut plain: Vec<&Curve> = Vec::with_capacity(edges.len());
        match T::IS_PLAIN {
            true => plain.extend(edges.iter().filter_map(|edge| edge.curve.if_plain())),
            false => plain.extend(copies.iter().map(AsRef::as_ref)),
        }
        let loops = match self.traced(&plain, rule)? {
            Some(loops) => loops,
            None => self.arranged(&plain, rule)?,
        };
        let mut lifter = lifting::Lifter::new(edges);
        Ok(Area {
            loops: loops.iter().map(|ring| lifter.lift(ring)).collect(),
        })
    }

    /// The boundary of what `rule` keeps, if the curves form transversal loops.
    fn traced(&mut self, curves: &[&Curve], rule: Rule) -> Result<Option<Vec<Ring>>, Flaw> {
        let order = match rule {
            Rule::EvenOdd => Order::Any,
            _ => Order::Directed,
        };
        let second_operand = rule.second_operand().unwrap_or(curves.len());
        let Some(loops) = Loops::new(curves, order, second_operand, self.tolerance, &self.budget)
        else {
            return Ok(None);
        };
        let keeps = |windings: [i32; 2]| rule.keeps(windings.map(i64::from));
        let boundary = merging::of_loops(&loops, keeps, self.tolerance);
        if boundary.is_some() {
            loops.charge(&mut self.budget)?;
        }
        Ok(boundary)
    }

    /// The same for any curves.
    fn arranged(&mut self, curves: &[&Curve], rule: Rule) -> Result<Vec<Ring>, Flaw> {
        if curves.is_empty() {
            return Ok(Vec::new());
        }
        let arrangement = Arrangement::new(curves, self.tolerance, &mut self.budget)?;
        let inside = rule.apply(&arrangement)?;
        Ok(merging::of_arrangement(
            &arrangement,
            &arrangement.boundary(&inside),
        ))
    }

    /// The area inside an odd number of the loops that `edges` form, in any order and direction. A
    /// [`Flaw`] names them by their indices.
    pub fn bounded_by<T: Real>(&mut self, edges: &[Edge<T>]) -> Result<Area<T>, Flaw> {
        // Most holes are one circle, which needs no arrangement.
        if let [edge] = edges
            && edge.curve.closed
            && let Some(conic) = edge.curve.conic()
        {
            let is_forward = conic.u.cross(conic.v).value() > 0.0;
            let curve = if is_forward {
                edge.curve.clone()
            } else {
                edge.curve.reversed()
            };
            return Ok(Area {
                loops: vec![vec![Edge { curve, ..*edge }]],
            });
        }
        self.keep(&Vec::from_iter(edges), Rule::EvenOdd)
    }

    /// For each of the curves of some loops, whether the area that they bound is on its left.
    pub fn sides(&mut self, curves: &[&Curve]) -> Result<Vec<bool>, Flaw> {
        let arrangement = Arrangement::new(curves, self.tolerance, &mut self.budget)?;
        let inside = Rule::EvenOdd.apply(&arrangement)?;
        let first_pieces = arrangement.graph.by_curve.iter().map(<[_]>::first);
        Ok(first_pieces
            .map(|piece| piece.is_some_and(|piece| inside[arrangement.left_of(piece.half)]))
            .collect())
    }

    /// The area that closed contours wind round, as a font fills them.
    pub fn filled<T: Real>(&mut self, edges: &[Edge<T>]) -> Result<Area<T>, Flaw> {
        self.keep(&Vec::from_iter(edges), Rule::NonZero)
    }

    /// The area that closed contours wind round an odd number of times. They may cross.
    pub fn filled_even_odd(&mut self, edges: &[Edge]) -> Result<Area, Flaw> {
        self.keep(&Vec::from_iter(edges), Rule::Odd)
    }

    /// What lies in any of `areas`.
    pub fn union<T: Real>(&mut self, areas: &[Area<T>]) -> Result<Area<T>, Flaw> {
        self.keep(&edges_of(areas), Rule::Positive)
    }

    /// What lies in `a` and not in `b`.
    pub fn difference<T: Real>(&mut self, a: &Area<T>, b: &Area<T>) -> Result<Area<T>, Flaw> {
        self.keep(&edges_of([a, b]), Rule::Difference(a.edges().count()))
    }

    /// What lies in both.
    pub fn intersection<T: Real>(&mut self, a: &Area<T>, b: &Area<T>) -> Result<Area<T>, Flaw> {
        self.keep(&edges_of([a, b]), Rule::Intersection(a.edges().count()))
    }

    /// What lies in `area` and to the left of the line through `on` along the unit vector `along`.
    pub fn left_part<T: Real>(
        &mut self,
        area: &Area<T>,
        on: Xy<T>,
        along: Xy<T>,
    ) -> Result<Area<T>, Flaw> {
        // A square on the line that is large enough stands for the half plane.
        let bounds: Bounds = area.loops.iter().map(|edges| bounds_of(edges)).collect();
        let away = bounds.middle() - on.plain();
        let middle = on + along.times(away.dot(along.plain()));
        let reach = along.times(bounds.size());
        let rise = along
            .left()
            .times(bounds.size() + along.plain().cross(away).abs());
        let corners = [
            middle - reach,
            middle + reach,
            middle + reach + rise,
            middle - reach + rise,
            middle - reach,
        ];
        let side = |&[p, q]: &[Xy<T>; 2]| Edge {
            curve: Curve::line(p, q),
            source: None,
        };
        self.intersection(
            area,
            &Area {
                loops: vec![corners.array_windows().map(side).collect()],
            },
        )
    }
}

fn edges_of<'a, T>(areas: impl IntoIterator<Item = &'a Area<T>>) -> Vec<&'a Edge<T>> {
    let mut all = Vec::new();
    for edges in areas.into_iter().flat_map(|area| &area.loops) {
        all.extend(edges);
    }
    all
}

fn bounds_of<T: Real>(edges: &[Edge<T>]) -> Bounds {
    edges
        .iter()
        .map(|edge| edge.curve.as_plain().bounds())
        .collect()
}
