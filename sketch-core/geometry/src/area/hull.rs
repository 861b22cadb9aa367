//! The convex hull of curves and points.
//!
//! For each heading, the hull's boundary touches whatever reaches furthest to the right of it. So
//! the hull is the upper envelope of the support functions of all points and *bends*, which are
//! stretches that turn one way. Envelopes are merged two at a time, in n log n. The bridges between
//! their parts are then made exactly tangent.

use super::lifting::moving_as;
use super::{Area, Edge, Overlay, Rule};
use crate::flaw::Flaw;
use crate::{Curve, Xy, roots};
use sketch_base::number::{Real, sign};
use std::f64::consts::{FRAC_PI_2, TAU};

/// The steps in which two support functions are compared, where they have no closed form.
const SAMPLES: usize = 6;

/// The work charged for comparing two supports, with and without a closed form.
const ROUND_COST: usize = 4;
const SEARCH_COST: usize = 1_000;

/// Each of these steps squares the error of a bridge's heading, which starts below 1e-4.
const BRIDGE_STEPS: usize = 3;

/// A bridge that is shorter than so many tolerances has no heading to speak of.
const SHORTEST_BRIDGE: f64 = 1e3;

/// A point or a bend of one of the edges.
struct Support {
    edge: usize,
    /// Its stretch of the edge's curve. That of a point has no length.
    curve: Curve,
    /// 1 if it turns left as its parameter rises, -1 if it turns right, and 0 for a point.
    sense: f64,
    /// The angle of its first heading, taken so that it turns left, and how far it turns.
    first: f64,
    sweep: f64,
}

/// The headings at which each support starts to lead, rising from zero to below a whole turn.
type Envelope = Vec<(f64, Option<usize>)>;

impl Support {
    fn point(edge: usize, t: f64, at: Xy) -> Self {
        let curve = Curve {
            from: t,
            to: t,
            ..Curve::lone_point(at)
        };
        Self {
            edge,
            curve,
            sense: 0.0,
            first: 0.0,
            sweep: TAU,
        }
    }

    /// `None` if it is straight.
    fn bend(edge: usize, curve: Curve) -> Option<Self> {
        let [start, end] = [curve.from, curve.to].map(|t| curve.heading(t));
        let turned = match curve.radius() {
            Some(_) => (curve.to - curve.from) * curve.curvature(curve.from).signum(),
            None => start.angle_to(end),
        };
        let heading = if turned > 0.0 { start } else { -end };
        let first = libm::atan2(heading.y, heading.x).rem_euclid(TAU);
        let sense = sign(turned > 0.0);
        (turned.abs() > f64::EPSILON.sqrt()).then_some(Self {
            edge,
            curve,
            sense,
            first,
            sweep: turned.abs(),
        })
    }

    fn envelope(&self, index: usize) -> Envelope {
        let own = Some(index);
        match self.first + self.sweep {
            _ if self.sweep >= TAU => vec![(0.0, own)],
            last if last > TAU => vec![(0.0, own), (last - TAU, None), (self.first, own)],
            last => vec![(0.0, None), (self.first, own), (last, None)],
        }
    }

    /// The centre and the radius, if it is a point or an arc.
    fn circle(&self) -> Option<(Xy, f64)> {
        let point = self.curve.is_point().then_some((self.curve.start, 0.0));
        point.or(self.curve.centre().zip(self.curve.radius()))
    }

    /// The parameter at which it has a heading, or else that of its nearer end.
    fn parameter(&self, angle: f64) -> f64 {
        let curve = &self.curve;
        if self.sense == 0.0 {
            return curve.from;
        }
        let spare = (TAU - self.sweep) / 2.0;
        let turned = ((angle - self.first + spare).rem_euclid(TAU) - spare).clamp(0.0, self.sweep);
        let share = if self.sense > 0.0 {
            turned / self.sweep
        } else {
            1.0 - turned / self.sweep
        };
        if curve.radius().is_some() || share == 0.0 || share == 1.0 {
            return curve.at_share(share);
        }
        let lean = |t| curve.heading(t).cross(Xy::at_angle(angle));
        let [before, after] = [curve.from, curve.to].map(|t| (t, lean(t)));
        if before.1 * after.1 < 0.0 {
            roots::between(&lean, before, after)
        } else {
            curve.at_share(share.round())
        }
    }

    fn at(&self, angle: f64) -> Xy {
        self.curve.point(self.parameter(angle))
    }

    fn radius_at(&self, angle: f64) -> f64 {
        self.circle().map_or_else(
            || 1.0 / self.curve.curvature(self.parameter(angle)).abs(),
            |(_, radius)| radius,
        )
    }
}

fn supports(curves: &[Curve], tolerance: f64) -> Vec<Support> {
    let mut supports = Vec::new();
    for (edge, curve) in curves.iter().enumerate() {
        let mut bends = Vec::new();
        if curve.radius().is_some() {
            bends.push(curve.clone());
        } else if !curve.is_point() && !curve.is_simple() {
            for span in curve.spans(tolerance) {
                let stops: Vec<f64> = span.curve.even_steps().chain([span.curve.to]).collect();
                let inflections = roots::all(&|t| span.curve.curvature(t), &stops);
                bends.extend(span.curve.parted(inflections, tolerance));
            }
        }
        // Points close any crack that rounding leaves between the headings of two bends.
        let joints = bends.iter().skip(1).map(|bend| bend.tip(false));
        let ends = [curve.tip(false), curve.tip(true)]
            .into_iter()
            .chain(joints);
        supports.extend(ends.map(|(t, at)| Support::point(edge, t, at)));
        supports.extend(
            bends
                .into_iter()
                .filter_map(|bend| Support::bend(edge, bend)),
        );
    }
    supports
}

impl Overlay {
    /// Adds to `envelope` whichever of two supports leads, from the heading `low` to `high`.
    fn compete(
        &mut self,
        supports: &[Support],
        pair: [usize; 2],
        [low, high]: [f64; 2],
        envelope: &mut Envelope,
    ) -> Result<(), Flaw> {
        let [a, b] = pair.map(|index| &supports[index]);
        // Where two only touch, the flatter keeps the lead.
        let middle = (low + high) / 2.0;
        let bonus = sign(a.radius_at(middle) >= b.radius_at(middle)) * self.tolerance / 2.0;
        let lead = |angle: f64| (a.at(angle) - b.at(angle)).cross(Xy::at_angle(angle)) + bonus;
        let mut stops = if let Some(((c, r), (d, s))) = a.circle().zip(b.circle()) {
            self.budget.spend(ROUND_COST)?;
            let apart = c - d;
            let spread = libm::acos((s - r - bonus) / apart.norm());
            let best = libm::atan2(apart.y, apart.x) + FRAC_PI_2;
            [best - spread, best + spread]
                .map(|angle| angle.rem_euclid(TAU))
                .into()
        } else {
            self.budget.spend(SEARCH_COST)?;
            let samples: Vec<f64> = (0..=SAMPLES)
                .map(|i| low + (high - low) * i as f64 / SAMPLES as f64)
                .collect();
            roots::all(&lead, &samples)
        };
        stops.retain(|&angle| low < angle && angle < high);
        stops.extend([low, high]);
        stops.sort_by(f64::total_cmp);
        let winner =
            |&[from, to]: &[f64; 2]| (from, Some(pair[usize::from(lead((from + to) / 2.0) < 0.0)]));
        envelope.extend(stops.array_windows().map(winner));
        Ok(())
    }

    fn envelope(
        &mut self,
        supports: &[Support],
        among: std::ops::Range<usize>,
    ) -> Result<Envelope, Flaw> {
        if among.len() == 1 {
            return Ok(supports[among.start].envelope(among.start));
        }
        let middle = among.start.midpoint(among.end);
        let halves = [
            self.envelope(supports, among.start..middle)?,
            self.envelope(supports, middle..among.end)?,
        ];
        let mut stops: Vec<f64> = halves
            .iter()
            .flatten()
            .map(|part| part.0)
            .chain([TAU])
            .collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        let mut envelope = Envelope::new();
        for &[low, high] in stops.array_windows() {
            let leader = |half: &Envelope| half[half.partition_point(|part| part.0 <= low) - 1].1;
            match halves.each_ref().map(leader) {
                [Some(a), Some(b)] => self.compete(supports, [a, b], [low, high], &mut envelope)?,
                [a, b] => envelope.push((low, a.or(b))),
            }
        }
        envelope.dedup_by_key(|part| part.1);
        Ok(envelope)
    }

    /// The parameters and the ends of the line that touches two supports, near the heading `angle`.
    fn bridge<T: Real>(
        &self,
        edges: &[Edge<T>],
        pair: [&Support; 2],
        mut angle: f64,
    ) -> [(T, Xy<T>); 2] {
        let way = |angle: f64| {
            Some(pair[1].at(angle) - pair[0].at(angle))
                .filter(|way| way.norm() > SHORTEST_BRIDGE * self.tolerance)
        };
        for _ in 0..BRIDGE_STEPS {
            angle += way(angle)
                .map(|way| Xy::at_angle(angle).angle_to(way))
                .filter(|turn| turn.abs() < FRAC_PI_2)
                .unwrap_or(0.0);
        }
        let place = |support: &Support, t: T| {
            let curve = &edges[support.edge].curve;
            let tips = [curve.tip(false), curve.tip(true)];
            let is_free = support.sense != 0.0 && curve.closed;
            tips.into_iter()
                .find(|tip| !is_free && tip.0.value() == t.value())
                .unwrap_or_else(|| (t, curve.point(t)))
        };
        let ends = pair.map(|support| place(support, T::of(support.parameter(angle))));
        if T::IS_PLAIN || way(angle).is_none() {
            return ends;
        }
        // One Newton step lets each end slide along its bend as the bridge turns.
        let along = ends[1].1 - ends[0].1;
        [0, 1].map(|i| {
            let (t, _) = ends[i];
            let [_, velocity, acceleration] = edges[pair[i].edge].curve.jet(t);
            let step = t - velocity.cross(along) / acceleration.cross(along);
            if pair[i].sense == 0.0 {
                ends[i]
            } else {
                place(pair[i], moving_as(t.value(), step))
            }
        })
    }

    /// The smallest convex area that holds some curves and points. It is empty if they are in line.
    pub fn hull<T: Real>(&mut self, edges: &[Edge<T>]) -> Result<Area<T>, Flaw> {
        let plain: Vec<Curve> = edges.iter().map(|edge| edge.curve.plain()).collect();
        let supports = supports(&plain, self.tolerance);
        if supports.is_empty() {
            return Ok(Area { loops: Vec::new() });
        }
        let envelope = self.envelope(&supports, 0..supports.len())?;
        let mut parts: Vec<(f64, &Support)> = envelope
            .into_iter()
            .filter_map(|(angle, leader)| Some((angle, &supports[leader?])))
            .collect();
        match parts[..] {
            [(_, only)] if only.curve.closed => {
                return self.bounded_by(std::slice::from_ref(&edges[only.edge]));
            }
            [(_, first), .., (_, last)] if std::ptr::eq(first, last) => _ = parts.remove(0),
            _ => {}
        }

        let count = parts.len();
        let bridge_to = |index: usize| {
            self.bridge(
                edges,
                [parts[(index + count - 1) % count].1, parts[index].1],
                parts[index].0,
            )
        };
        let bridges: Vec<[(T, Xy<T>); 2]> = (0..count).map(bridge_to).collect();
        let mut outline = Vec::new();
        let line = |p: Xy<T>, q: Xy<T>, source| {
            (p.gap(q) > 0.0).then(|| Edge {
                curve: Curve::line(p, q),
                source,
            })
        };
        for (index, &(angle, support)) in parts.iter().enumerate() {
            let Edge { curve, source } = &edges[support.edge];
            let next = (index + 1) % count;
            let [arrival, departure] = [bridges[index][1], bridges[next][0]];
            let [(from, start), (mut to, end)] = if support.sense < 0.0 {
                [departure, arrival]
            } else {
                [arrival, departure]
            };
            if support.curve.closed {
                // A whole circle may be passed across its seam.
                let sweep = (parts[next].0 - angle).rem_euclid(TAU);
                to = to + TAU * ((sweep - (to - from).value()) / TAU).round();
            }
            if to.value() > from.value() {
                let bend = Curve {
                    basis: curve.basis.clone(),
                    from,
                    to,
                    start,
                    end,
                    closed: false,
                };
                outline.push(Edge {
                    curve: if support.sense < 0.0 {
                        bend.reversed()
                    } else {
                        bend
                    },
                    source: *source,
                });
            } else {
                outline.extend(line(arrival.1, departure.1, *source));
            }
            outline.extend(line(departure.1, bridges[next][1].1, *source));
        }
        self.keep(&Vec::from_iter(&outline), Rule::Positive)
    }
}
