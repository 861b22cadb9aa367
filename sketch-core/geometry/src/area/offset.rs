//! Outsets, insets and strokes.
//!
//! Each edge is moved sideways, and the gaps that open at the corners are filled with arcs. This is
//! the convolution of the boundary with a circle. It winds round a point once for each separate
//! part of the area that a disc about the point meets, less once for each hole that lies wholly in
//! that disc (Guibas, Ramshaw and Stolfi, 1983). A hole so small is filled anyway and is left out
//! beforehand, so the result is just what the convolution winds round.
//!
//! Where the convolution runs backwards, in a corner that closes or a bend that is tighter than the
//! distance, it is never on the result's boundary. A chord stands for it there.
//!
//! At most corners that close, the two moved edges soon cross, and the little loop past the crossing
//! is left out at once. A disc about a point in that loop meets both edges but not the corner, so
//! this counts as a disc that reaches round the corner. It too meets the area in at least one more
//! part than it holds holes, unless it reaches round a whole loop. So small loops are not trimmed.

use super::{Area, Edge, Overlay, Rule, bounds_of, enclosed};
use crate::crossing::{Meeting, nearest_meeting};
use crate::flaw::Flaw;
use crate::region::chains;
use crate::{Basis, Bounds, Curve, Xy};
use sketch_base::number::Real;
use std::borrow::Cow;

/// An offset that is slower than its basis by more than this factor counts as folded over. What
/// that gives away is below 1e-10 of the radius of curvature.
const SLOWEST: f64 = 1e-4;

/// Headings whose angle has a smaller sine are parallel.
const PARALLEL: f64 = 1e-7;

/// A corner is trimmed only if it turns by less than 120 degrees, whose cosine this is. It then lies
/// within twice the distance of its little loop.
const SHARPEST_TRIM: f64 = -0.5;

/// The most that a trim takes of an edge: as a share, and in radians of an arc.
const LONGEST_TRIM: f64 = 0.499;
const WIDEST_TRIM: f64 = 1.0;

/// Where edges turn by a smaller sine, rounding moves their crossing far along them.
const BLUNTEST_TRIM: f64 = 1e-4;

/// What fills the gap that opens at a corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    /// An arc about the corner.
    Round,
    /// The two edges go on along their tangents until they meet.
    Sharp,
}

/// How a stroke ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    /// With a half circle.
    Round,
    /// Square to its curve.
    Flat,
}

/// The curves beside some edges, as they are collected.
struct Convolution<T> {
    edges: Vec<Edge<T>>,
    /// How far to the left of the edges they lie.
    left: T,
    join: Join,
    /// A stroke with flat ends has no discs at them. It is the sum of the strips beside its edges,
    /// so what runs backwards must keep to the sides of those.
    ends: Ends,
    tolerance: f64,
}

/// A piece of an edge that has no kink inside.
struct Smooth<'a, T> {
    edge: &'a Edge<T>,
    /// The unit tangents at its start and its end.
    headings: [Xy<T>; 2],
}

impl<'a, T: Real> Smooth<'a, T> {
    /// `edges` must be [without kinks](without_kinks).
    fn all(edges: &'a [Edge<T>]) -> Vec<Self> {
        let piece = |edge: &'a Edge<T>| {
            let curve = &edge.curve;
            let headings = [curve.heading(curve.from), curve.heading(curve.to)];
            Self { edge, headings }
        };
        edges.iter().map(piece).collect()
    }
}

/// The same curves, parted at their kinks.
fn without_kinks<T: Real>(edges: &[Edge<T>]) -> Cow<'_, [Edge<T>]> {
    if edges.iter().all(|edge| edge.curve.is_simple()) {
        return edges.into();
    }
    let mut pieces = Vec::with_capacity(edges.len());
    for edge in edges {
        match edge.curve.is_simple() {
            true => pieces.push(edge.clone()),
            false => pieces.extend(smooth_pieces(edge)),
        }
    }
    pieces.into()
}

/// The box round the starts of some edges.
fn corners_of<T: Real>(edges: &[Edge<T>]) -> Bounds {
    Bounds::around(edges.iter().map(|edge| edge.curve.start.plain()))
}

/// `edge` in pieces that have no kink inside, and without the stretches in which it stands still.
fn smooth_pieces<T: Real>(edge: &Edge<T>) -> Vec<Edge<T>> {
    let mut pieces = Vec::new();
    let mut rest = Curve {
        closed: false,
        ..edge.curve.clone()
    };
    if let Basis::Spline(spline) = &edge.curve.basis {
        let plain = edge.curve.plain();
        let mut stops = plain.standstills();
        stops.extend(plain.kinks().into_iter().map(|kink| [kink; 2]));
        stops.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let parameter = |t: f64| {
            spline
                .knots
                .iter()
                .copied()
                .find(|knot| knot.value() == t)
                .unwrap_or(T::of(t))
        };
        for [low, high] in stops {
            if high <= rest.from.value() {
                continue;
            }
            let at = match (low <= rest.from.value(), high == plain.to) {
                (true, _) => rest.start,
                (false, true) => rest.end,
                (false, false) => rest.point(parameter(low)),
            };
            if low > rest.from.value() {
                pieces.push(Edge {
                    curve: rest.trimmed(true, parameter(low), at),
                    ..*edge
                });
            }
            if high == plain.to && !pieces.is_empty() {
                return pieces;
            }
            rest = rest.trimmed(false, parameter(high), at);
        }
    }
    pieces.push(Edge {
        curve: rest,
        ..*edge
    });
    pieces
}

impl<T: Real> Convolution<T> {
    /// The point beside an end of `piece`.
    #[inline]
    fn beside(&self, piece: &Smooth<T>, at_end: bool) -> Xy<T> {
        piece.edge.curve.tip(at_end).1 + piece.headings[usize::from(at_end)].left() * self.left
    }

    fn lines(&mut self, points: &[Xy<T>], source: Option<usize>) {
        let pairs = points.array_windows().filter(|[p, q]| p.gap(*q) > 0.0);
        self.edges.extend(pairs.map(|&[p, q]| Edge {
            curve: Curve::line(p, q),
            source,
        }));
    }

    /// Adds the curves beside a smooth edge.
    fn side(&mut self, piece: &Smooth<T>) {
        let Edge { curve, source } = piece.edge;
        let (start, end) = (self.beside(piece, false), self.beside(piece, true));
        match curve.basis {
            Basis::Point | Basis::Line { .. } => self.lines(&[start, end], *source),
            Basis::Circle {
                centre,
                radius,
                turn,
                ..
            } => {
                let new_radius = (radius - self.left * turn).value();
                if new_radius.abs() <= self.tolerance || new_radius < 0.0 && self.ends == Ends::Flat
                {
                    return self.lines(&[start, centre, end], *source);
                }
                let curve = Curve {
                    basis: curve.offset_basis(self.left),
                    start,
                    end,
                    closed: false,
                    ..*curve
                };
                self.edges.push(Edge {
                    curve,
                    source: *source,
                });
            }
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                self.free_form_side(curve, [start, end], *source)
            }
        }
    }

    fn free_form_side(
        &mut self,
        curve: &Curve<T>,
        [start, end]: [Xy<T>; 2],
        source: Option<usize>,
    ) {
        let plain = curve.plain();
        let left = self.left.value();
        // A curvature that has no value is that of a standstill, and is taken for none.
        let room = |t: f64| {
            1.0 - SLOWEST
                - Some(left * plain.curvature(t))
                    .filter(|bend| bend.is_finite())
                    .unwrap_or(0.0)
        };
        let samples: Vec<f64> = plain
            .spans(self.tolerance)
            .iter()
            .flat_map(|span| span.curve.even_steps())
            .chain([plain.to])
            .collect();
        let mut stops = crate::roots::all(&room, &samples);
        stops.retain(|&t| plain.from < t && t < plain.to);
        stops.insert(0, plain.from);
        stops.push(plain.to);
        stops.dedup();

        let whole = curve.offset(self.left);
        let place = |t: f64| match t {
            _ if t == plain.from => (curve.from, start),
            _ if t == plain.to => (curve.to, end),
            _ => (T::of(t), whole.point(T::of(t))),
        };
        for &[low, high] in stops.array_windows() {
            let [(from, start), (to, end)] = [low, high].map(place);
            if room((low + high) / 2.0) > 0.0 {
                let curve = Curve {
                    from,
                    to,
                    start,
                    end,
                    ..whole.clone()
                };
                self.edges.push(Edge { curve, source });
            } else {
                // Each span turns little, so its chord keeps to the side of the fold that is
                // covered.
                let spans = plain.between(low, high).spans(self.tolerance);
                let stops = spans.iter().map(|span| span.curve.from).chain([high]);
                self.lines(&Vec::from_iter(stops.map(|t| place(t).1)), source);
            }
        }
    }

    /// Adds what leads from beside the end of `before` to beside the start of `after`.
    fn corner(&mut self, before: &Smooth<T>, after: &Smooth<T>) -> Result<(), Flaw> {
        let source = before.edge.source;
        let (from, to) = (self.beside(before, true), self.beside(after, false));
        if from.gap(to) <= self.tolerance {
            return Ok(());
        }
        let (arriving, leaving) = (before.headings[1], after.headings[0]);
        let (before, after) = (&before.edge.curve, &after.edge.curve);
        let at = after.start;
        let side = self.left.value().signum();
        let sine = arriving.plain().cross(leaving.plain());
        let is_cusp = sine.abs() <= PARALLEL && arriving.plain().dot(leaving.plain()) < 0.0;
        let opens = match (is_cusp, self.join) {
            (false, _) => sine * side < 0.0,
            // A disc about the corner is always within the distance.
            (true, Join::Round) => true,
            (true, Join::Sharp) => {
                (before.curvature(before.to) + after.curvature(after.from)).value() * side >= 0.0
            }
        };
        match (opens, self.join, self.ends) {
            (false, _, Ends::Round) => self.lines(&[from, to], source),
            (false, _, Ends::Flat) => self.lines(&[from, at, to], source),
            (true, Join::Round, _) => self.arc(at, from, to, source),
            (true, Join::Sharp, _) if is_cusp => return Err(Flaw::Spike(at.plain())),
            (true, Join::Sharp, _) => {
                let mitre =
                    at + (arriving + leaving).left() * (self.left / (arriving.dot(leaving) + 1.0));
                self.lines(&[from, mitre, to], source);
            }
        }
        Ok(())
    }

    fn arc(&mut self, centre: Xy<T>, from: Xy<T>, to: Xy<T>, source: Option<usize>) {
        let curve = Curve::arc(
            centre,
            self.left.magnitude(),
            from,
            to,
            -self.left.value().signum(),
        );
        self.edges.push(Edge { curve, source });
    }

    /// The line or the arc beside `piece`, unless that runs backwards.
    #[inline]
    fn moved(&self, piece: &Smooth<T>) -> Option<Curve<T>> {
        let curve = &piece.edge.curve;
        let is_forward = match curve.basis {
            Basis::Line { .. } => true,
            Basis::Circle { radius, turn, .. } => {
                radius.value() - self.left.value() * turn > self.tolerance
            }
            Basis::Point | Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => false,
        };
        is_forward.then(|| Curve {
            basis: curve.offset_basis(self.left),
            start: self.beside(piece, false),
            end: self.beside(piece, true),
            closed: false,
            ..*curve
        })
    }

    /// Where the curves beside two pieces cross, if the corner between them closes and can be trimmed.
    fn trim(&self, before: &Smooth<T>, after: &Smooth<T>) -> Option<Meeting<T>> {
        let (arriving, leaving) = (before.headings[1].plain(), after.headings[0].plain());
        if arriving.cross(leaving) * self.left.value().signum() < BLUNTEST_TRIM
            || arriving.dot(leaving) < SHARPEST_TRIM
        {
            return None;
        }
        let (first, second) = (self.moved(before)?, self.moved(after)?);
        let meeting = nearest_meeting(
            [&first, &second],
            after.edge.curve.start.plain(),
            self.tolerance,
        )?;
        let is_short = |curve: &Curve<T>, taken: f64| {
            let most = LONGEST_TRIM * (curve.to.value() - curve.from.value());
            0.0 < taken && taken < most && (curve.along().is_some() || taken < WIDEST_TRIM)
        };
        let [s, t] = meeting.feet.map(Real::value);
        (is_short(&first, first.to.value() - s) && is_short(&second, t - second.from.value()))
            .then_some(meeting)
    }

    /// Adds the curves beside edges that follow each other.
    fn run(&mut self, edges: &[Smooth<T>]) -> Result<(), Flaw> {
        edges.iter().for_each(|edge| self.side(edge));
        edges
            .array_windows()
            .try_for_each(|[before, after]| self.corner(before, after))
    }

    /// Adds the curves beside a loop.
    fn round(&mut self, edges: &[Edge<T>]) -> Result<(), Flaw> {
        let corners = corners_of(edges);
        let size = corners.high - corners.low;
        let is_large = size.x.max(size.y) > 4.0 * self.left.value().abs();
        let edges = without_kinks(edges);
        let pieces = Smooth::all(&edges);
        let trim = |own: &Self, before, after| is_large.then(|| own.trim(before, after)).flatten();
        let last = trim(self, &pieces[pieces.len() - 1], &pieces[0]);
        let mut entering = last;
        self.edges.reserve(2 * pieces.len());
        for (index, piece) in pieces.iter().enumerate() {
            let next = pieces.get(index + 1);
            let leaving = next.map_or(last, |next| trim(self, piece, next));
            match entering.or(leaving).and_then(|_| self.moved(piece)) {
                Some(mut curve) => {
                    if let Some(Meeting { at, feet: [_, t] }) = entering {
                        (curve.from, curve.start) = (t, at);
                    }
                    if let Some(Meeting { at, feet: [t, _] }) = leaving {
                        (curve.to, curve.end) = (t, at);
                    }
                    self.edges.push(Edge {
                        curve,
                        ..*piece.edge
                    });
                }
                None => self.side(piece),
            }
            if leaving.is_none() {
                self.corner(piece, next.unwrap_or(&pieces[0]))?;
            }
            entering = leaving;
        }
        Ok(())
    }

    /// Adds the curves on both sides of a chain, and round its ends.
    fn out_and_back(&mut self, edges: &[Edge<T>]) -> Result<(), Flaw> {
        let edges = without_kinks(edges);
        let reversed = |edge: &Edge<T>| Edge {
            curve: edge.curve.reversed(),
            ..*edge
        };
        let reversed: Vec<_> = edges.iter().rev().map(reversed).collect();
        let (out, back) = (Smooth::all(&edges), Smooth::all(&reversed));
        for [edges, next] in [[&out, &back], [&back, &out]] {
            self.run(edges)?;
            let last = &edges[edges.len() - 1];
            let [from, to] = [self.beside(last, true), self.beside(&next[0], false)];
            match self.ends {
                Ends::Round => self.arc(last.edge.curve.end, from, to, last.edge.source),
                Ends::Flat => self.lines(&[from, to], last.edge.source),
            }
        }
        Ok(())
    }
}

impl Overlay {
    fn convolution<T>(&self, left: T, join: Join) -> Convolution<T> {
        Convolution {
            edges: Vec::new(),
            left,
            join,
            ends: Ends::Round,
            tolerance: self.tolerance,
        }
    }

    /// The points within `distance` of `area`. With a negative distance, those of it that are at
    /// least that far from its edge.
    pub fn outset<T: Real>(
        &mut self,
        area: &Area<T>,
        distance: T,
        join: Join,
    ) -> Result<Area<T>, Flaw> {
        let reach = distance.value().abs();
        if reach <= self.tolerance {
            return self.union(std::slice::from_ref(area));
        }
        let mut convolution = self.convolution(-distance, join);
        for edges in &area.loops {
            let is_narrow = |bounds: Bounds| {
                let size = bounds.high - bounds.low;
                size.x.min(size.y) <= 2.0 * reach + self.tolerance
            };
            let shrinks = || (enclosed(edges) < 0.0) == (distance.value() > 0.0);
            let vanishes = is_narrow(corners_of(edges)) && is_narrow(bounds_of(edges)) && shrinks();
            if !vanishes {
                convolution.round(edges)?;
            }
        }
        self.keep(&Vec::from_iter(&convolution.edges), Rule::Positive)
    }

    /// The points within half of `width` from some curves and points.
    pub fn stroke<T: Real>(
        &mut self,
        edges: &[Edge<T>],
        width: T,
        ends: Ends,
    ) -> Result<Area<T>, Flaw> {
        let mut convolution = self.convolution(width * -0.5, Join::Round);
        let (points, edges): (Vec<&Edge<T>>, Vec<&Edge<T>>) =
            edges.iter().partition(|edge| edge.curve.is_point());
        let disc = |point: &&Edge<T>| Edge {
            curve: Curve::circle(point.curve.start, width * 0.5),
            source: point.source,
        };
        convolution
            .edges
            .extend(points.iter().filter(|_| ends == Ends::Round).map(disc));

        let plain: Vec<Curve> = edges.iter().map(|edge| edge.curve.plain()).collect();
        for chain in chains(&Vec::from_iter(&plain), self.tolerance) {
            let directed = |&(index, is_forward): &(usize, bool)| {
                let Edge { curve, source } = edges[index];
                Edge {
                    curve: if is_forward {
                        curve.clone()
                    } else {
                        curve.reversed()
                    },
                    source: *source,
                }
            };
            // A loop is cut open, since it may lie wholly in a disc. Its round ends lie in its
            // stroke.
            convolution.ends = if chain.closed { Ends::Round } else { ends };
            convolution.out_and_back(&Vec::from_iter(chain.links.iter().map(directed)))?;
        }
        self.keep(&Vec::from_iter(&convolution.edges), Rule::Positive)
    }
}
