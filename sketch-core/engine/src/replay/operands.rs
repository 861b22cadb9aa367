//! Takes a selection as an area.
//!
//! Its loops nest even-odd. The instances of a pattern in it are united first, so they may overlap.

use super::scale::outline;
use super::{ListKind, Output, Replay, ReplayError, ReplayResult};
use crate::model::Selection;
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short};
use sketch_geometry::area::{Area, Edge, Overlay};
use sketch_geometry::{Basis, Bounds, Budget, Curve, Flaw, Xy};

/// The share of its radius by which rounding may take an arc's end off its circle.
const ROUNDING: f64 = 1e-10;

/// Why an operation on areas gave nothing.
pub(super) enum NoArea {
    Flaw(Flaw),
    Unusable(ReplayError),
}

impl From<Flaw> for NoArea {
    fn from(flaw: Flaw) -> Self {
        Self::Flaw(flaw)
    }
}

impl From<ReplayError> for NoArea {
    fn from(error: ReplayError) -> Self {
        Self::Unusable(error)
    }
}

/// The size of some curves.
pub(super) fn size_of<'a, T: Real + 'a>(edges: impl IntoIterator<Item = &'a Edge<T>>) -> f64 {
    edges
        .into_iter()
        .map(|edge| outline(&edge.curve))
        .collect::<Bounds>()
        .size()
}

/// Until the solver is done, an arc may not end on its own circle. Its centre is then moved to the
/// nearest place that is equally far from both ends.
fn through_its_ends<T: Real>(curve: &Curve<T>) -> Curve<T> {
    let Basis::Circle {
        centre,
        radius,
        turn,
        ..
    } = curve.basis
    else {
        return curve.clone();
    };
    let misses = |end: &Xy<T>| (end.gap(centre) - radius.value()).abs() > ROUNDING * radius.value();
    let chord = curve.end - curve.start;
    if ![curve.start, curve.end].iter().any(misses) || chord.norm().value() == 0.0 {
        return curve.clone();
    }
    let across = chord.left().unit();
    let middle = curve.start.midway(curve.end);
    let centre = middle + across * (centre - middle).dot(across);
    Curve::arc(
        centre,
        (curve.start - centre).norm(),
        curve.start,
        curve.end,
        turn,
    )
}

/// Puts into words why the curves that an operation was given are no area.
pub fn describe(flaw: &Flaw) -> Diagnostic {
    let unite =
        "to merge loops that overlap, write `union(…)` round their list, or join them with `+`";
    let (message, help) = match *flaw {
        Flaw::NoCurves => (
            "these curves are too small to bound an area".into(),
            "make them larger",
        ),
        Flaw::TooIntricate => ("these curves are too intricate".into(), "use fewer"),
        Flaw::Gap { ends: [p, q], .. } => (
            format!(
                "these curves bound no area: there is a gap of {} from {p} to {q}",
                short(p.gap(q))
            ),
            "close the outline, or give open curves a width with `stroke`",
        ),
        Flaw::Branch { at, .. } => (
            format!("these curves bound no area: they branch at {at}"),
            "leave out the curve that is not part of the outline",
        ),
        Flaw::Crossing { at, curves: [a, b] } if a == b => (
            format!("this curve bounds no area: it crosses itself at {at}"),
            "move its points apart",
        ),
        Flaw::Crossing { at, .. } => (
            format!("these curves bound no area: they cross at {at}"),
            unite,
        ),
        Flaw::Overlap { at, .. } => (
            format!("these curves bound no area: they lie on top of each other at {at}"),
            unite,
        ),
        Flaw::Tangled(at) => (
            format!("the curves near {at} are too close together to be told apart"),
            "move them onto each other, or further apart",
        ),
        Flaw::Spike(at) => (
            format!("the edges at {at} leave in one direction, so they never meet in a sharp join"),
            "use `join: round`",
        ),
    };
    Diagnostic::new(Code::Geometry, message).help(help)
}

impl<T: Real> Replay<T> {
    fn overlay(&self, size: f64) -> Overlay {
        Overlay {
            tolerance: self.scale.tolerance_for(size),
            budget: Budget::new(self.work_left()),
        }
    }

    /// Does `work` with the tolerance of curves that have that `size`, and counts what it takes.
    pub(super) fn with_overlay<R>(
        &mut self,
        size: f64,
        work: impl FnOnce(&Self, &mut Overlay) -> Result<R, NoArea>,
    ) -> ReplayResult<R> {
        if self.effort.is_spent {
            return Err(ReplayError::Skipped);
        }
        let mut overlay = self.overlay(size);
        let outcome = work(self, &mut overlay);
        self.spend(overlay.budget.spent(), "finding where these curves cross")?;
        outcome.map_err(|why| match why {
            NoArea::Flaw(flaw) => describe(&flaw).into(),
            NoArea::Unusable(error) => error,
        })
    }

    /// The curves and points of `slots`, with the cuts between them, once `after` steps have run.
    pub(super) fn edges(&self, slots: Vec<usize>, after: u32) -> ReplayResult<Vec<Edge<T>>> {
        let versions = self.store.usable_versions(slots, after)?.into_iter();
        Ok(versions
            .map(|version| Edge {
                curve: if version.guessed {
                    through_its_ends(&version.curve)
                } else {
                    version.curve.clone()
                },
                source: Some(version.slot),
            })
            .collect())
    }

    /// The curves and points of `selection`, once `after` steps have run.
    pub(super) fn edges_of(&self, selection: &Selection, after: u32) -> ReplayResult<Vec<Edge<T>>> {
        self.edges(self.store.selection(selection)?.curves(), after)
    }

    /// The area that `selection` bounds once `after` steps have run.
    pub(super) fn area(&mut self, selection: &Selection, after: u32) -> ReplayResult<Area<T>> {
        let output = self.store.selection(selection)?;
        self.with_overlay(0.0, |replay, overlay| {
            replay.area_of(&output, after, overlay)
        })
    }

    /// The loops of the area that `selection` bounds once `after` steps have run, the largest
    /// first.
    pub fn loops_of(&self, selection: &Selection, after: u32) -> Option<Area<T>> {
        let mut overlay = Overlay {
            tolerance: 0.0,
            budget: Budget::new(usize::MAX),
        };
        self.area_of(&self.store.selection(selection).ok()?, after, &mut overlay)
            .ok()
    }

    /// The step whose result `output` is, if that is an area and is still as the step left it.
    pub fn untouched_area(&self, output: &Output, after: u32) -> Option<u32> {
        let list = output
            .list()
            .filter(|list| list.kind == ListKind::Boundary)?;
        let is_untouched = |item: &Output| {
            item.slot().is_some_and(|slot| {
                let version = self.store.version_at(slot, after);
                self.store.versions[version].step == list.step
                    && self.store.slots[slot].cuts.is_empty()
            })
        };
        list.items.iter().all(is_untouched).then_some(list.step)
    }

    fn area_of(
        &self,
        output: &Output,
        after: u32,
        overlay: &mut Overlay,
    ) -> Result<Area<T>, NoArea> {
        if let Some(step) = self.untouched_area(output, after) {
            let mut edges = self.edges(output.curves(), after)?.into_iter();
            let lengths = self.store.records[step as usize].loops.iter();
            return Ok(Area {
                loops: lengths
                    .map(|&length| edges.by_ref().take(length).collect())
                    .collect(),
            });
        }
        let mut slots = Vec::new();
        let mut patterns = Vec::new();
        self.sort_out(output, after, overlay, &mut slots, &mut patterns)?;
        if slots.is_empty() && patterns.len() == 1 {
            return Ok(patterns.remove(0).1);
        }
        // A pattern's original may be listed beside it.
        let united: Set<usize> = patterns
            .iter()
            .flat_map(|(pattern, _)| pattern.curves())
            .collect();
        slots.retain(|slot| !united.contains(slot));
        let mut edges = self.edges(slots, after)?;
        edges.retain(|edge| !edge.curve.is_point());
        edges.extend(
            patterns
                .into_iter()
                .flat_map(|(_, area)| area.loops)
                .flatten(),
        );
        Ok(self.closing(size_of(&edges), overlay, |overlay| {
            overlay.bounded_by(&edges)
        })?)
    }

    /// Does `work` on loops of that `size`. If they do not close within their own tolerance, it is
    /// done again with all that the sketch allows.
    pub(super) fn closing<R>(
        &self,
        size: f64,
        overlay: &mut Overlay,
        work: impl Fn(&mut Overlay) -> Result<R, Flaw>,
    ) -> Result<R, Flaw> {
        overlay.tolerance = self.scale.tolerance_for(size);
        match work(overlay) {
            Err(flaw)
                if self.allowance() > overlay.tolerance && !matches!(flaw, Flaw::TooIntricate) =>
            {
                overlay.tolerance = self.allowance();
                work(overlay)
            }
            outcome => outcome,
        }
    }

    /// Adds each pattern of areas in `output` to `patterns`, united, and every other curve to
    /// `slots`.
    fn sort_out<'a>(
        &self,
        output: &'a Output,
        after: u32,
        overlay: &mut Overlay,
        slots: &mut Vec<usize>,
        patterns: &mut Vec<(&'a Output, Area<T>)>,
    ) -> Result<(), NoArea> {
        let Some(list) = output.list() else {
            slots.extend(output.slot());
            return Ok(());
        };
        if list.kind != ListKind::Instances {
            return list
                .items
                .iter()
                .try_for_each(|item| self.sort_out(item, after, overlay, slots, patterns));
        }
        match list
            .items
            .iter()
            .map(|item| self.area_of(item, after, overlay))
            .collect::<Result<Vec<_>, _>>()
        {
            Ok(instances) => {
                overlay.tolerance = self
                    .scale
                    .tolerance_for(size_of(instances.iter().take(1).flat_map(Area::edges)));
                patterns.push((output, overlay.union(&instances)?));
            }
            // The instances may make a loop together, as the teeth of a gear do.
            Err(NoArea::Flaw(Flaw::Gap { .. } | Flaw::Branch { .. })) => {
                slots.extend(output.curves())
            }
            Err(why) => return Err(why),
        }
        Ok(())
    }
}
