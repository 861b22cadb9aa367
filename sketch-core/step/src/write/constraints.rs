//! Constraints, as the entities of ISO 10303-108.

use super::Export;
use crate::Schema;
use sketch_engine::model::*;
use sketch_engine::replay::State;
use sketch_geometry::{Curve, Xy};
use sketch_part21::writer::{Encode, Enum, Id, Unset};

/// What of a curve a constraint takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Take {
    /// The untrimmed line or circle.
    Basis,
    /// The curve itself, of which only its basis matters.
    Carrier,
    Stretch,
    /// The curve itself, as a `bounded_curve`.
    Bounded,
}

/// An element, ready to be written.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    /// Its terms, and where it is.
    Point(Option<Point>, Xy),
    Version(usize),
}

impl Export<'_> {
    pub(super) fn curve_of(&self, subject: Subject) -> Option<&Curve> {
        if let Subject::Version(version) = subject {
            Some(&self.store.versions[version].curve)
        } else {
            None
        }
    }

    /// An element whose coordinates are terms, and whose curve is a version.
    pub(super) fn termed(&self, element: &Element) -> Subject {
        match element {
            Element::Point(point) => Subject::Point(Some(*point), self.xy(*point)),
            Element::Curve(made) => Subject::Version(made.step as usize),
            Element::Curves(_) | Element::Space(_) => {
                unreachable!("surveys and constraints in space are written apart")
            }
        }
    }

    /// `None` if there is no history, and the element is not in the current result.
    pub(super) fn subject(&self, element: &Element, after: u32, take: Take) -> Option<Subject> {
        let store = self.store;
        match element {
            _ if self.schema == Schema::Full => {
                Some(self.termed(&self.terms.element(element, store, after)))
            }
            Element::Point(point) => {
                let at = self.built.solved.replay.xy(*point);
                self.out.shared_point(at).map(|_| Subject::Point(None, at))
            }
            Element::Curves(_) | Element::Space(_) => None,
            Element::Curve(made) => {
                let slot = store.slot(made)?;
                let then = store.version_at(slot, after);
                let latest = store.slots[slot].latest;
                let mut changes = std::iter::successors(Some(latest), |&version| {
                    store.versions[version].previous
                })
                .take_while(|&version| version != then);
                let only_trimmed = changes.all(|version| {
                    matches!(take, Take::Basis | Take::Carrier)
                        && !store.records[store.versions[version].step as usize]
                            .cuts
                            .is_empty()
                });
                let is_drawn = store.versions[latest].state == State::Live
                    && store.slots[slot].used_up.is_none();
                (only_trimmed && is_drawn).then_some(Subject::Version(latest))
            }
        }
    }

    /// The instances of `subjects`. A set may not hold one twice, so a point that repeats gets
    /// another.
    pub(super) fn instances(&mut self, subjects: &[Subject], take: Take) -> Vec<Id> {
        let mut ids = Vec::new();
        let mut seen = sketch_base::collections::Set::default();
        for &subject in subjects {
            ids.push(match subject {
                Subject::Version(version) if take == Take::Basis => self.introduce(version).basis,
                // A length is that of a bounded curve, and a whole circle or ellipse is none.
                Subject::Version(version) if take == Take::Bounded => {
                    let copy = self.introduce(version);
                    let curve = &self.store.versions[version].curve;
                    self.out.bounded(copy, curve)
                }
                Subject::Version(version) => self.introduce(version).id,
                Subject::Point(Some(point), _) => Some(self.located(point, false))
                    .filter(|&id| seen.insert(id))
                    .unwrap_or_else(|| self.newly_located("", point, false)),
                Subject::Point(None, at) => self
                    .out
                    .shared_point(at)
                    .filter(|&id| seen.insert(id))
                    .unwrap_or_else(|| self.out.new_point("", &[at.x, at.y])),
            });
        }
        ids
    }

    /// Writes a constraint that no representation lists yet.
    pub(super) fn add_constraint(
        &mut self,
        entity: &str,
        constrained: &[Id],
        references: &[Id],
        own: &[&dyn Encode],
    ) -> Id {
        let common: [&dyn Encode; 4] = [&"", &Unset, &constrained, &references];
        let suffix = if entity.ends_with("dimension") || entity.ends_with("constraint") {
            ""
        } else {
            "_geometric_constraint"
        };
        self.out
            .add(&format!("{entity}{suffix}"), [&common[..], own].concat())
    }

    pub(super) fn constraint(
        &mut self,
        entity: &str,
        constrained: &[Id],
        references: &[Id],
        own: &[&dyn Encode],
    ) -> Id {
        let id = self.add_constraint(entity, constrained, references, own);
        self.variational.items.push(id);
        id
    }

    /// As [`Self::constraint`], for one that is solved for. Those without references make one
    /// simultaneous group.
    pub(super) fn solved_constraint(
        &mut self,
        entity: &str,
        constrained: &[Id],
        references: &[Id],
        own: &[&dyn Encode],
    ) -> Id {
        let id = self.constraint(entity, constrained, references, own);
        self.variational
            .simultaneous
            .extend(references.is_empty().then_some(id));
        id
    }

    pub(super) fn constraints(&mut self) {
        let model = self.model;
        // Writes one, and says whether it had to be left out.
        let write = |constraint: &Constraint| match &constraint.condition {
            Condition::Geometric(geometric)
                if geometric.is_in_space() && self.schema == Schema::Full =>
            {
                self.geometric_in_space(geometric);
                false
            }
            Condition::Geometric(geometric) => {
                self.geometric(geometric, constraint.after).is_none()
            }
            Condition::Equation(left, right) if self.schema == Schema::Full => {
                self.equation(self.terms.of(*left), self.terms.of(*right));
                false
            }
            Condition::Equation(left, right) => self
                .plain_dimension(*left, self.built.solved.replay.value(*right))
                .is_none(),
            Condition::Require(condition) | Condition::Assume(condition)
                if self.schema == Schema::Full =>
            {
                self.requirement(self.terms.of(*condition));
                false
            }
            Condition::Require(_) | Condition::Assume(_) | Condition::Subsketch { .. } => {
                self.schema != Schema::Full
            }
            Condition::Closed | Condition::FullyConstrained => false,
        };
        let left_out = model
            .constraints
            .iter()
            .map(write)
            .filter(|&is_left_out| is_left_out)
            .count();
        if left_out > 0 {
            self.skip(format!(
                "{left_out} of the {} constraints speak of more than the current result, and are left out",
                model.constraints.len()
            ));
        }
    }

    pub(super) fn subsketches(&mut self, owner: Id) {
        let store = self.store;
        let groups = self.model.constraints.iter().filter_map(|constraint| {
            let Condition::Subsketch { selection, rigid } = &constraint.condition else {
                return None;
            };
            let versions = super::freezing::live_versions(store, selection, constraint.after);
            Some((*versions.iter().max()?, versions, *rigid))
        });
        let mut groups: Vec<_> = groups.collect();
        groups.sort_by_key(|group| group.0);
        for (last, versions, rigid) in groups {
            let elements: Vec<Id> = versions
                .into_iter()
                .map(|version| self.copy(version).id)
                .collect();
            let id = self.out.add(
                if rigid {
                    "rigid_subsketch"
                } else {
                    "subsketch"
                },
                ("", elements, owner),
            );
            self.copies.follow_ups.entry(last).or_default().push(id);
        }
    }

    fn geometric(&mut self, geometric: &Geometric, after: u32) -> Option<()> {
        use Relation::*;
        let relation = geometric.relation;
        let entity = geometric.relation.shape().entity;
        let take = match relation {
            Parallel | Horizontal | Vertical | Perpendicular | EqualAngle | EqualRadius
            | Collinear | Concentric => Take::Basis,
            On | Tangent | Equidistant | ParallelOffset => Take::Carrier,
            EqualLength | Smooth | SmoothCurvature => Take::Bounded,
            Fixed | Coincident | Symmetric | Midpoint => Take::Stretch,
            Swept | SweptAbout => return None,
        };
        let takes = std::iter::repeat_n(take, geometric.elements.len()).chain(std::iter::repeat(
            if relation == Symmetric {
                Take::Basis
            } else {
                take
            },
        ));
        let subjects: Vec<Subject> = geometric
            .all()
            .zip(takes)
            .map(|(element, take)| self.subject(element, after, take))
            .collect::<Option<_>>()?;
        // Without a history, points in one place are one instance, and so coincide already.
        if relation == Coincident && self.schema != Schema::Full {
            return Some(());
        }
        let ids = match relation {
            Symmetric => [
                self.instances(&subjects[..2], take),
                self.instances(&subjects[2..], Take::Basis),
            ]
            .concat(),
            _ => self.instances(&subjects, take),
        };
        let (constrained, references) = ids.split_at(geometric.elements.len());
        match relation {
            Horizontal | Vertical => self.level(
                constrained,
                self.curve_of(subjects[0]).is_none(),
                relation == Vertical,
            ),
            Symmetric => _ = self.solved_constraint(entity, constrained, &[], &[&references[0]]),
            Coincident | On | Collinear => {
                _ = self.solved_constraint(entity, constrained, references, &[&()])
            }
            ParallelOffset => {
                _ = self.solved_constraint(
                    entity,
                    constrained,
                    references,
                    &[&Enum("curve_2d_offset")],
                )
            }
            Equidistant if self.curve_of(subjects[0]).is_some() => {
                // The entity takes two curves at most, so each is tied to the first.
                for other in constrained.iter().skip(usize::from(constrained.len() > 1)) {
                    self.solved_constraint(
                        "curve_distance",
                        &[constrained[0], *other][usize::from(constrained.len() == 1)..],
                        references,
                        &[&()],
                    );
                }
            }
            Tangent => {
                let near = geometric.near.filter(|_| self.schema == Schema::Full);
                let near = near.and_then(|near| self.near_point(near, constrained, references));
                let are_lines = subjects.iter().all(|&subject| {
                    self.curve_of(subject)
                        .is_some_and(|curve| curve.along().is_some())
                });
                self.solved_constraint(
                    entity,
                    constrained,
                    references,
                    &[
                        &near.as_slice(),
                        &Enum(if are_lines {
                            "curve_contact"
                        } else {
                            "point_contact"
                        }),
                    ],
                );
            }
            Midpoint => {
                let Subject::Version(line) = subjects[1] else {
                    return None;
                };
                let line = self.copy(line);
                if [line.start, line.end].contains(&Some(constrained[0])) {
                    return None;
                }
                self.solved_constraint(entity, &constrained[..1], &[line.start?, line.end?], &[]);
                self.solved_constraint("incidence", constrained, &[], &[&()]);
            }
            Smooth | SmoothCurvature => {
                let code = Enum(if relation == Smooth {
                    "cont_same_gradient"
                } else {
                    "cont_same_gradient_same_curvature"
                });
                let ends = sketch_geometry::corner::Corner::closest_ends([
                    self.curve_of(subjects[0])?,
                    self.curve_of(subjects[1])?,
                ])
                .0;
                let first = self
                    .out
                    .add("composite_curve_segment", (&code, ends[0], constrained[0]));
                let second = self.out.add(
                    "composite_curve_segment",
                    (Enum("discontinuous"), !ends[1], constrained[1]),
                );
                let set = self.out.add("curve_segment_set", ("", [first, second]));
                self.solved_constraint(entity, &[set], &[], &[&code]);
            }
            Swept | SweptAbout => return None,
            Fixed | Parallel | Perpendicular | Concentric | EqualLength | EqualRadius
            | Equidistant | EqualAngle => {
                self.solved_constraint(entity, constrained, references, &[]);
            }
        }
        Some(())
    }

    /// The relationship that ties a tangency's `near` point to its reference. Part 108 has none for
    /// a constraint without a reference, so there the point is only selected, by way of the two
    /// curves.
    fn near_point(&mut self, near: Point, constrained: &[Id], references: &[Id]) -> Option<Id> {
        let near = self.located(self.terms.point(near), false);
        let selection = match references {
            [] => self.selection(constrained, &[near]),
            _ => self.selection(&[near], &[]),
        };
        self.copies.tail.push(selection);
        references.first().map(|curve| {
            self.out
                .add("near_point_relationship", ("", Unset, curve, near))
        })
    }

    /// Lines parallel to an axis, or points on a line that is.
    fn level(&mut self, elements: &[Id], are_points: bool, is_vertical: bool) {
        let along = [f64::from(!is_vertical), f64::from(is_vertical), 0.0];
        let direction = self.out.direction(along, 2);
        let line = are_points.then(|| self.out.line_through(elements[0], along, 2));
        self.constraint(
            "parallel",
            line.as_ref().map_or(elements, std::slice::from_ref),
            &[direction],
            &[],
        );
        if let Some(line) = line {
            self.constraint("incidence", elements, &[line], &[&()]);
        }
    }
}
