//! Finds the vertices of some curves, and where each curve passes them.
//!
//! 1. The ends and the kinks of the curves are the first vertices.
//! 2. Every pair of stretches whose boxes overlap gives its contacts, which are more vertices.
//! 3. Points within the tolerance of each other are one vertex, and each vertex cuts every curve
//!    that passes within the tolerance of it. So curves that overlap are cut in the same places.

use super::contacts::{self, Contact, Other};
use crate::flaw::{Budget, Flaw};
use crate::span::Span;
use crate::{Bounds, BoxIndex, Curve, Xy};
use sketch_base::collections::{Lists, Partition};

/// The work charged for trying two lines or circles, for a search along a span, and for each vertex
/// that a contact adds.
pub(super) const SIMPLE_COST: usize = 4;
pub(super) const SEARCH_COST: usize = 400;
pub(crate) const VERTEX_COST: usize = 200;

/// The work charged for an arrangement however small, and for taking a line or a circle through one.
pub(crate) const SETUP_COST: usize = 300;
pub(crate) const CURVE_COST: usize = 40;

/// The work charged for each cut, which bounds the memory of curves that lie on each other.
const CUT_COST: usize = 100;

/// Contacts that are up to this many tolerances apart are one touch, if the curves stay together
/// between them.
const LONGEST_TOUCH: f64 = 1e6;

/// Curves that were each brought to a vertex may be this many tolerances apart, and still be one.
pub(super) const TOGETHER: f64 = 3.0;

/// A vertex that gathers points further apart than this many tolerances would change the shape.
pub(super) const WIDEST_VERTEX: f64 = 16.0;

/// A stretch of a line or a circle that is this many tolerances long surely leaves its vertex.
const SURELY_LEAVES: f64 = 256.0;

/// A unit vector at an odd angle, along which the points of a regular drawing seldom coincide.
pub(crate) const OBLIQUE: Xy = Xy {
    x: 0.921_060_994_002_885,
    y: 0.389_418_342_308_650_5,
};

/// A vertex on a curve.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cut {
    pub t: f64,
    pub vertex: usize,
}

/// What the search has found.
pub(super) struct Vertices {
    pub places: Vec<Xy>,
    /// The cuts of each curve in order, its ends included.
    pub cuts: Lists<Cut>,
    /// A box that holds each curve.
    pub bounds: Vec<Bounds>,
}

pub(super) fn find(
    curves: &[&Curve],
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Vertices, Flaw> {
    budget.spend(SETUP_COST)?;
    let mut search = Search::new(curves, tolerance, budget)?;
    search.gather(budget)?;
    search.note_ends(budget)?;
    let contacts = search.try_pairs(budget)?;
    let mut cuts = search.sorted_cuts();
    let ends = search.points.len();
    search.cut_at_contacts(contacts, &cuts);
    if search.points.len() > ends {
        let known = search.points[..ends].to_vec();
        search.gather(budget)?;
        // A contact between two ends joins them, and the new vertices then start earlier.
        let kept = known
            .iter()
            .zip(&search.points)
            .take_while(|(was, is)| was == is)
            .count();
        search.cut_at_vertices(&mut (kept..search.points.len()), budget)?;
        cuts = search.sorted_cuts();
    }
    let mut bounds = vec![Bounds::default(); curves.len()];
    for stretch in &search.stretches {
        bounds[stretch.curve] = bounds[stretch.curve].union(stretch.bounds);
    }
    Ok(Vertices {
        places: search.points,
        cuts,
        bounds,
    })
}

/// A whole line or circle, or one span of another curve.
struct Stretch {
    curve: usize,
    span: Option<Box<Span>>,
    bounds: Bounds,
    /// The vertices at the ends of a line or a circle.
    ends: [usize; 2],
    /// Whether each of those is where this stretch ends, and no earlier one.
    is_first_at: [bool; 2],
}

impl Stretch {
    fn new(curve: usize, span: Option<Box<Span>>, bounds: Bounds) -> Self {
        Self {
            curve,
            span,
            bounds,
            ends: [usize::MAX; 2],
            is_first_at: [false; 2],
        }
    }
}

/// The search for the vertices.
struct Search<'a> {
    curves: &'a [&'a Curve],
    tolerance: f64,
    stretches: Vec<Stretch>,
    index: BoxIndex,
    points: Vec<Xy>,
    /// The points that have been gathered, rising by how far they lie along [`OBLIQUE`].
    order: Vec<(f64, usize)>,
    /// Each cut with its curve. Until the points are gathered, its vertex is one of them.
    cuts: Vec<(usize, Cut)>,
}

impl<'a> Search<'a> {
    fn new(curves: &'a [&'a Curve], tolerance: f64, budget: &mut Budget) -> Result<Self, Flaw> {
        let mut stretches = Vec::with_capacity(curves.len());
        let mut points = Vec::with_capacity(2 * curves.len());
        let mut cuts = Vec::with_capacity(2 * curves.len());
        for (index, curve) in curves.iter().enumerate() {
            let mut add = |(t, at): (f64, Xy)| {
                // Most curves start just where the one before has ended.
                if points.last() != Some(&at) {
                    points.push(at);
                }
                cuts.push((
                    index,
                    Cut {
                        t,
                        vertex: points.len() - 1,
                    },
                ));
            };
            add(curve.tip(false));
            add(curve.tip(true));
            if curve.is_simple() {
                budget.spend(CURVE_COST)?;
                stretches.push(Stretch::new(index, None, curve.bounds()));
                continue;
            }
            for t in curve.kinks() {
                add((t, curve.point(t)));
            }
            for span in curve.spans(tolerance) {
                budget.spend(SEARCH_COST / 4)?;
                let bounds = span.bounds();
                stretches.push(Stretch::new(index, Some(Box::new(span)), bounds));
            }
        }
        let index = BoxIndex::new(
            stretches
                .iter()
                .map(|stretch| stretch.bounds.grown(tolerance)),
        );
        Ok(Self {
            curves,
            tolerance,
            stretches,
            index,
            points,
            order: Vec::new(),
            cuts,
        })
    }

    /// Makes one vertex of points that are within the tolerance of each other, by a sweep. The
    /// earliest gives the place, so an end that was drawn is never moved for a computed crossing.
    fn gather(&mut self, budget: &mut Budget) -> Result<(), Flaw> {
        let points = &self.points;
        let order = &mut self.order;
        order.extend((order.len()..points.len()).map(|index| (points[index].dot(OBLIQUE), index)));
        // This sort is quick on the part that is in order already.
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_any_joined = false;
        let mut partition = Partition::new(points.len());
        for (place, &(key, own)) in order.iter().enumerate() {
            let near = order[place + 1..]
                .iter()
                .take_while(|next| next.0 - key <= self.tolerance);
            for &(_, other) in near {
                budget.spend(1)?;
                let gap = points[own].gap(points[other]);
                if gap <= self.tolerance {
                    partition.join(own, other);
                    is_any_joined = true;
                }
                // That one finds the rest, which keeps a crowd of equal points from taking long.
                if gap <= self.tolerance / WIDEST_VERTEX {
                    break;
                }
            }
        }
        if !is_any_joined {
            return Ok(());
        }

        let mut vertices = Vec::with_capacity(points.len());
        let mut numbers = Vec::with_capacity(points.len());
        for (index, &point) in points.iter().enumerate() {
            let root = partition.root(index);
            if root != index && point.gap(points[root]) > WIDEST_VERTEX * self.tolerance {
                return Err(Flaw::Tangled(point));
            }
            numbers.push(if root == index {
                vertices.len()
            } else {
                numbers[root]
            });
            vertices.extend((root == index).then_some(point));
        }
        self.cuts
            .iter_mut()
            .for_each(|(_, cut)| cut.vertex = numbers[cut.vertex]);
        order.retain_mut(|(_, point)| {
            let is_kept = partition.root(*point) == *point;
            *point = numbers[*point];
            is_kept
        });
        self.points = vertices;
        Ok(())
    }

    /// Tells each line and circle its vertices, so that they can be tried against its neighbours. Those
    /// of other curves are tried here.
    fn note_ends(&mut self, budget: &mut Budget) -> Result<(), Flaw> {
        let mut of_others = Vec::new();
        let mut stretches = self
            .stretches
            .iter_mut()
            .filter(|stretch| stretch.span.is_none());
        let mut count = 0;
        for cuts in self.cuts.chunk_by(|a, b| a.0 == b.0) {
            let mut own = self.curves[cuts[0].0]
                .is_simple()
                .then(|| stretches.next())
                .flatten();
            for (end, (_, cut)) in cuts.iter().enumerate() {
                // The vertices are numbered in the order in which they first come.
                let is_first = cut.vertex == count;
                count += usize::from(is_first);
                match &mut own {
                    Some(own) => (own.ends[end], own.is_first_at[end]) = (cut.vertex, is_first),
                    None => of_others.extend(is_first.then_some(cut.vertex)),
                }
            }
        }
        self.cut_at_vertices(&mut of_others.into_iter(), budget)
    }

    /// The cut of a stretch at `vertex`, if it passes that.
    fn cut_at(&self, stretch: &Stretch, vertex: usize) -> Option<(usize, Cut)> {
        let at = self.points[vertex];
        let curve = self.curves[stretch.curve];
        let t = match &stretch.span {
            None if curve.side(at).abs() > self.tolerance => return None,
            None => curve.foot(at),
            Some(span) => span.abreast(at),
        };
        let is_on_curve = curve.covers(t, 0.0) && curve.point(t).gap(at) <= self.tolerance;
        is_on_curve.then_some((stretch.curve, Cut { t, vertex }))
    }

    /// Cuts every curve that passes one of `vertices`.
    fn cut_at_vertices(
        &mut self,
        vertices: &mut dyn Iterator<Item = usize>,
        budget: &mut Budget,
    ) -> Result<(), Flaw> {
        for vertex in vertices {
            for index in self.index.meeting(Bounds::around([self.points[vertex]])) {
                budget.spend(SIMPLE_COST)?;
                let stretch = &self.stretches[index];
                if let Some(cut) = self.cut_at(stretch, vertex) {
                    budget.spend(CUT_COST)?;
                    self.cuts.push(cut);
                }
            }
        }
        Ok(())
    }

    /// The cuts of each curve in order. Of several that are one visit to a vertex, one is kept.
    fn sorted_cuts(&self) -> Lists<Cut> {
        let mut all = Lists::grouped(self.curves.len(), self.cuts.iter().copied());
        let mut sorted = Lists::with_capacity(self.curves.len(), self.cuts.len());
        for (index, curve) in self.curves.iter().enumerate() {
            let cuts = all.list_mut(index);
            if !cuts.is_sorted_by(|a, b| a.t < b.t) {
                cuts.sort_by(|a, b| a.t.total_cmp(&b.t));
            }
            let speed = curve.radius().or(curve.along().map(|_| 1.0)).unwrap_or(0.0);
            let is_one_visit = |a: &Cut, b: &Cut| {
                let strays = |share: f64| {
                    curve
                        .point(a.t + share * (b.t - a.t))
                        .gap(self.points[a.vertex])
                        > WIDEST_VERTEX * self.tolerance
                };
                let leaves = || {
                    (b.t - a.t) * speed > SURELY_LEAVES * self.tolerance
                        || strays(0.5)
                        || strays(0.25)
                };
                a.vertex == b.vertex && (a.t == b.t || !leaves())
            };
            for visit in cuts.chunk_by(is_one_visit) {
                let last = visit[visit.len() - 1];
                sorted
                    .items
                    .push(if last.t == curve.to { last } else { visit[0] });
            }
            sorted.close();
        }
        sorted
    }

    /// Whether two stretches are neighbours on one curve, and so meet only where they join.
    fn follow_on(&self, a: &Stretch, b: &Stretch) -> bool {
        let Some((first, second)) = a.span.as_ref().zip(b.span.as_ref()) else {
            return false;
        };
        let (first, second) = (&first.curve, &second.curve);
        a.curve == b.curve
            && first.to == second.from
            && first.heading(first.to).dot(second.heading(second.from)) > 0.9
    }

    /// The contacts of two lines or circles, but for one at a vertex that they share.
    fn simple_contacts(&self, a: &Stretch, b: &Stretch, found: &mut Vec<Contact>) {
        let (first, second) = (self.curves[a.curve], self.curves[b.curve]);
        let is_shared = [b.ends.contains(&a.ends[0]), b.ends.contains(&a.ends[1])];
        if is_shared != [false; 2] && first.along().is_some() && second.along().is_some() {
            return;
        }
        for at in contacts::of_simple(first, second, self.tolerance) {
            let Some(at) = at else { continue };
            let is_at =
                |end: usize| is_shared[end] && self.points[a.ends[end]].gap(at) <= self.tolerance;
            let is_near = |stretch: &Stretch| stretch.bounds.grown(self.tolerance).holds(at);
            if !is_near(a) || !is_near(b) || is_at(0) || is_at(1) {
                continue;
            }
            let feet = [first.foot(at), second.foot(at)];
            if first.covers(feet[0], 0.0) && second.covers(feet[1], 0.0) {
                found.push(Contact { at, feet });
            }
        }
    }

    /// The contacts of two stretches, with their feet in that order.
    fn contacts(
        &self,
        a: &Stretch,
        b: &Stretch,
        found: &mut Vec<Contact>,
        budget: &mut Budget,
    ) -> Result<(), Flaw> {
        let other = |stretch: &'_ Stretch| self.curves[stretch.curve];
        let (span, other, is_swapped) = match (&a.span, &b.span) {
            (None, None) => {
                self.simple_contacts(a, b, found);
                return Ok(());
            }
            (Some(span), None) => (span, Other::Simple(other(b)), false),
            (None, Some(span)) => (span, Other::Simple(other(a)), true),
            // The shorter is the one that is sampled.
            (Some(first), Some(second)) if first.length <= second.length => {
                (first, Other::Span(second), false)
            }
            (Some(first), Some(second)) => (second, Other::Span(first), true),
        };
        if other.is_clear_of(span, self.tolerance) || self.follow_on(a, b) {
            return Ok(());
        }
        budget.spend(SEARCH_COST)?;
        for mut contact in contacts::of_span(span, other, self.tolerance) {
            if is_swapped {
                contact.feet.reverse();
            }
            found.push(contact);
        }
        Ok(())
    }

    /// Whether two curves stay together between two of their contacts, which are then one touch.
    fn is_one_touch(&self, pair: [usize; 2], one: Contact, other: Contact) -> bool {
        if one.at.gap(other.at) > LONGEST_TOUCH * self.tolerance {
            return false;
        }
        let [a, b] = pair.map(|index| self.curves[index]);
        let [s, t] = [0, 1].map(|i| (one.feet[i] + other.feet[i]) / 2.0);
        let between = a.point(s);
        let is_short = between.gap(one.at).max(b.point(t).gap(one.at))
            <= one.at.gap(other.at) + WIDEST_VERTEX * self.tolerance;
        let foot = b.foot_step(between, b.foot_step(between, t));
        is_short
            && b.point(t).gap(between).min(b.point(foot).gap(between)) <= TOGETHER * self.tolerance
    }

    /// Whether a contact is only the blur round a vertex that both curves have already.
    fn is_known(&self, known: &Lists<Cut>, pair: [usize; 2], contact: Contact) -> bool {
        let [first, second] = [0, 1].map(|i| {
            let cuts = &known[pair[i]];
            let next = cuts.partition_point(|cut| cut.t < contact.feet[i]);
            &cuts[next.saturating_sub(1)..cuts.len().min(next + 1)]
        });
        first.iter().any(|a| {
            let at = self.points[a.vertex];
            second.iter().any(|b| {
                a.vertex == b.vertex
                    && self.is_one_touch(
                        pair,
                        Contact {
                            at,
                            feet: [a.t, b.t],
                        },
                        contact,
                    )
            })
        })
    }

    /// Cuts each stretch at the ends of those near it, and gives the contacts of each two curves.
    fn try_pairs(&mut self, budget: &mut Budget) -> Result<Vec<([usize; 2], Contact)>, Flaw> {
        let mut all = Vec::new();
        let mut found = Vec::new();
        let mut cuts = std::mem::take(&mut self.cuts);
        self.index.each_pair(&mut |a, b| {
            budget.spend(SIMPLE_COST)?;
            let (a, b) = (&self.stretches[a], &self.stretches[b]);
            for (own, other) in [(a, b), (b, a)] {
                for end in 0..2 {
                    let vertex = own.ends[end];
                    if own.is_first_at[end]
                        && !other.ends.contains(&vertex)
                        && other
                            .bounds
                            .grown(self.tolerance)
                            .holds(self.points[vertex])
                        && let Some(cut) = self.cut_at(other, vertex)
                    {
                        budget.spend(CUT_COST)?;
                        cuts.push(cut);
                    }
                }
            }
            self.contacts(a, b, &mut found, budget)?;
            while let Some(contact) = found.pop() {
                budget.spend(VERTEX_COST)?;
                all.push(([a.curve, b.curve], contact));
            }
            Ok(())
        })?;
        self.cuts = cuts;
        Ok(all)
    }

    /// Adds a point, and a cut on both curves, for each contact that the `known` cuts do not have.
    fn cut_at_contacts(&mut self, mut all: Vec<([usize; 2], Contact)>, known: &Lists<Cut>) {
        all.retain(|&(pair, contact)| !self.is_known(known, pair, contact));
        all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.feet[0].total_cmp(&b.1.feet[0])));
        all.dedup_by(|next, kept| next.0 == kept.0 && self.is_one_touch(kept.0, kept.1, next.1));
        for (pair, Contact { at, feet }) in all {
            let vertex = self.points.len();
            self.points.push(at);
            self.cuts
                .extend([0, 1].map(|i| (pair[i], Cut { t: feet[i], vertex })));
        }
    }
}
