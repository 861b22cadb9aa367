//! Transforms and patterns.

use super::construction::Construction;
use super::measures::direction;
use super::rules::{ANGLE_TOLERANCE, no_solution};
use super::{Blame, ListKind, Output, ReplayResult, State};
use crate::model::*;
use sketch_base::collections::Map;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::{Real, short};
use sketch_geometry::{Affine, Bounds, Curve, Xy};
use std::cell::OnceCell;
use std::f64::consts::TAU;

/// A selection as it stands.
struct Selected {
    output: Output,
    /// Its slots once each, then the cuts between them.
    slots: Vec<usize>,
    places: OnceCell<Map<usize, usize>>,
    weight: f64,
}

impl Selected {
    /// The index of each slot in `slots`. Only copies need that.
    fn places(&self) -> &Map<usize, usize> {
        self.places
            .get_or_init(|| self.slots.iter().copied().zip(0..).collect())
    }
}

impl<T: Real> Construction<'_, T> {
    fn select(&mut self, selection: &Selection) -> ReplayResult<Selected> {
        let output = self.replay.store.selection(selection)?;
        if output.depth() > Limits::current().nesting {
            return Err(Limits::current()
                .too_deep("the lists in this selection nest")
                .into());
        }
        let slots = self
            .replay
            .store
            .with_cuts(output.curves(), self.replay.store.now());
        let versions = slots.iter().map(|&slot| {
            self.replay
                .store
                .usable(self.replay.store.slots[slot].latest, true)
        });
        let mut versions = versions.collect::<ReplayResult<Vec<_>>>()?;
        self.guessed |= versions
            .iter()
            .any(|&version| self.replay.store.versions[version].guessed);
        versions.retain(|&version| self.replay.store.versions[version].state == State::Live);
        if versions.is_empty() {
            return Err(self
                .broken("geometric_curve_set", "the selection holds no curve")
                .into());
        }
        self.replay.store.record().selected = versions;
        let weight = slots
            .iter()
            .map(|&slot| self.replay.store.latest(slot).curve.weight() as f64)
            .sum();
        Ok(Selected {
            output,
            slots,
            places: OnceCell::new(),
            weight,
        })
    }

    fn mapped(&mut self, slot: usize, map: &Affine<T>) -> ReplayResult<Curve<T>> {
        let curve = self
            .replay
            .store
            .latest(slot)
            .curve
            .transformed(map)
            .ok_or_else(|| {
                no_solution(
                    "an offset curve has no exact form when it is scaled unevenly",
                    "scale first, then offset",
                )
            })?;
        self.admit(&curve).map(|()| curve)
    }

    fn copy(
        &mut self,
        selected: &Selected,
        map: &Affine<T>,
        instance: u32,
    ) -> ReplayResult<Output> {
        let first = self.replay.store.slots.len();
        for &slot in &selected.slots {
            let curve = self.mapped(slot, map)?;
            self.replay
                .store
                .add_from(slot, curve, Role::Copy(instance), self.guessed);
        }
        let copy_of = |slot: usize| selected.places().get(&slot).map(|place| first + place);
        for (place, &slot) in selected.slots.iter().enumerate() {
            if let Some([Some(a), Some(b)]) = self.replay.store.slots[slot]
                .joins
                .map(|joins| joins.map(copy_of))
            {
                self.replay.store.join(first + place, [a, b]);
            }
        }
        Ok(selected
            .output
            .map(&|slot| first + selected.places()[&slot]))
    }

    fn transform(
        &mut self,
        selection: &Selection,
        preserve: Scalar,
        map: Affine<T>,
    ) -> ReplayResult<Output> {
        let selected = self.select(selection)?;
        self.replay.reserve(selected.weight)?;
        if self.flag(preserve)? {
            return self.copy(&selected, &map, 1);
        }
        for &slot in &selected.slots {
            let curve = self.mapped(slot, &map)?;
            self.replay.store.change(
                slot,
                curve,
                self.replay.store.latest(slot).state,
                self.guessed,
            );
        }
        Ok(selected.output)
    }

    pub(super) fn translate(&mut self, c: &SketchTransformTranslate) -> ReplayResult<Output> {
        let by = Xy::new(self.number(c.displacement_x), self.number(c.displacement_y));
        self.transform(
            &c.selected_objects,
            c.preserve_selected_objects,
            Affine::translation(by),
        )
    }

    pub(super) fn rotate(&mut self, c: &SketchTransformRotate) -> ReplayResult<Output> {
        let angle = self.number(c.rotation_angle) * c.objects_rotation_direction.sign();
        self.transform(
            &c.selected_objects,
            c.preserve_selected_objects,
            Affine::rotation(self.xy(c.rotation_centre), angle),
        )
    }

    pub(super) fn mirror(&mut self, c: &SketchTransformMirror) -> ReplayResult<Output> {
        let (_, axis) = self.input(&c.reference_axis)?;
        let along = direction("mirror", &axis).map_err(|mut fault| {
            fault.message += " (ISO 10303-112, line_or_trimmed_line: WR1)";
            fault
                .help("mirror about a `line` or a `centreline`")
                .blame(&["about"])
        })?;
        self.transform(
            &c.selected_objects,
            c.preserve_selected_objects,
            Affine::reflection(axis.start, along),
        )
    }

    pub(super) fn scale(&mut self, c: &SketchTransformScale) -> ReplayResult<Output> {
        if let Some(factor) = [c.scale_x, c.scale_y]
            .into_iter()
            .map(|factor| self.value(factor))
            .find(|&factor| factor <= 0.0)
        {
            let fault = self.broken(
                "positive_ratio_measure",
                format!("a scale factor must be positive, but is {}", short(factor)),
            );
            return Err(fault
                .help("to turn a shape over, use `mirror`")
                .blame(&["by"]));
        }
        let mut map = Affine::scaling(
            self.xy(c.fixed_point),
            self.number(c.scale_x),
            self.number(c.scale_y),
        );
        // Two guesses that start equal must still be able to part.
        if c.scale_x != c.scale_y
            && self.replay.setting.provisional
            && (self.replay.depends_on_guess(c.scale_x) || self.replay.depends_on_guess(c.scale_y))
        {
            map.similarity = None;
        }
        self.transform(&c.selected_objects, c.preserve_selected_objects, map)
    }

    /// The selection for a pattern of `count` instances, which WR1 bars from holding a pattern.
    fn pattern_seed(&mut self, selection: &Selection, count: f64) -> ReplayResult<Selected> {
        let selected = self.select(selection)?;
        let mut steps: Vec<u32> = selected
            .slots
            .iter()
            .map(|&slot| self.replay.store.slots[slot].birth.step)
            .collect();
        steps.dedup();
        let holds_pattern = |&step: &u32| {
            let record = &self.replay.store.records[step as usize];
            let held = |output: &Output| {
                output
                    .curves()
                    .iter()
                    .all(|slot| selected.places().contains_key(slot))
            };
            record
                .pattern_size
                .is_some_and(|size| size <= selected.slots.len())
                && record.result.as_ref().is_some_and(held)
        };
        if steps.iter().any(holds_pattern) {
            let message = "a pattern cannot be made of a pattern (ISO 10303-112, sketch_create_pattern_element: WR1)";
            let help = "copy the first pattern in a `for` loop, with `rotate` or `translate` and `copy: true`";
            return Err(Diagnostic::new(Code::Rule, message).help(help).into());
        }
        self.replay.reserve(selected.weight * (count - 1.0))?;
        Ok(selected)
    }

    fn pattern(
        &mut self,
        seed: Selected,
        count: f64,
        map: impl Fn(f64) -> Affine<T>,
    ) -> ReplayResult<Output> {
        let mut instances = vec![seed.output.clone()];
        for index in 1..count as u32 {
            instances.push(self.copy(&seed, &map(f64::from(index)), index)?);
        }
        // A selection may list a curve twice.
        let listed: sketch_base::collections::Set<usize> =
            seed.output.curves().into_iter().collect();
        self.replay.store.record().pattern_size = Some(listed.len() * instances.len());
        Ok(self.replay.store.new_list(ListKind::Instances, instances))
    }

    pub(super) fn grid(&mut self, c: &CreatePatternRectangular) -> ReplayResult<Output> {
        let rows = self.exact(c.row_number)?;
        let columns = self.exact(c.column_number)?;
        let rows = self.count(rows, 1.0, "the number of rows", &["rows"])?;
        let columns = self.count(columns, 1.0, "the number of columns", &["columns"])?;
        let spacing = |count: f64, spacing, what| match count > 1.0 {
            true => self.positive(spacing, what, &["spacing"]),
            false => Ok(self.number(spacing)),
        };
        let heading = self.direction(c.row_direction)?;
        let along = heading * spacing(columns, c.column_spacing, "the spacing of the columns")?;
        let across = heading.left().times(c.column_augmentation_direction.sign())
            * spacing(rows, c.row_spacing, "the spacing of the rows")?;
        let seed = self.pattern_seed(&c.selected_objects, rows * columns)?;
        self.pattern(seed, rows * columns, |i| {
            Affine::translation(along.times(i % columns) + across.times((i / columns).floor()))
        })
    }

    pub(super) fn ring(&mut self, c: &CreatePatternCircular) -> ReplayResult<Output> {
        let count = self.exact(c.number_of_replicates)? + 1.0;
        let count = self.count(count, 1.0, "the count", &["count"])?;
        let step = self.number(c.angle_increment);
        let largest = || short(360.0 / count);
        if count * step.value().abs() > TAU * (1.0 + ANGLE_TOLERANCE) && !self.is_provisional() {
            let degrees = short(step.value().to_degrees());
            let fault = self.broken(
                "IP1",
                format!("{count} steps of {degrees}deg are more than a full turn"),
            );
            return Err(fault
                .help(format!(
                    "the largest step for this count is {}deg; to go further round, write `for i in 1..{count} {{ rotate(a, about: p, by: i * {degrees}deg, copy: true); }}`",
                    largest()
                ))
                .blame(&["step"]));
        }
        if step.value() == 0.0 && count > 1.0 && !self.is_provisional() {
            let help = format!("leave `step` out to spread them {}deg apart", largest());
            return Err(
                no_solution("with a step of 0deg every copy lies on the original", help)
                    .blame(&["step"]),
            );
        }
        let centre = self.xy(c.centre_point);
        let aligned = self.flag(c.radial_alignment)?;
        let seed = self.pattern_seed(&c.selected_objects, count)?;
        let reference = c.reference_point.map_or_else(
            || self.middle_of_selection(),
            |reference| self.xy(reference),
        );
        self.replay.store.record().derived = Some(reference.plain());
        self.pattern(seed, count, |i| match Affine::rotation(centre, step * i) {
            rotation if aligned => rotation,
            rotation => Affine::translation(rotation.point(reference) - reference),
        })
    }

    /// The middle of the bounds of the running command's selection.
    fn middle_of_selection(&self) -> Xy<T> {
        let selected = &self.replay.store.records[self.replay.store.records.len() - 1].selected;
        let curves = selected
            .iter()
            .map(|&version| &self.replay.store.versions[version].curve);
        if !self.is_provisional() {
            return curves
                .map(|curve| curve.plain().bounds())
                .collect::<Bounds>()
                .middle()
                .lift();
        }
        let points: Vec<Xy<T>> = curves
            .flat_map(|curve| {
                let turns = [Xy::new(1.0, 0.0), Xy::new(0.0, 1.0)]
                    .into_iter()
                    .flat_map(|axis| curve.plain().turning_points(axis));
                turns
                    .map(|t| curve.point(T::of(t)))
                    .chain([curve.start, curve.end])
            })
            .collect();
        let middle = |of: fn(&Xy<T>) -> T| {
            let ordered = |a: &T, b: &T| a.value().total_cmp(&b.value());
            let ends = points
                .iter()
                .map(of)
                .min_by(ordered)
                .zip(points.iter().map(of).max_by(ordered));
            ends.map_or(T::of(0.0), |(low, high)| ((low + high) * 0.5).iterated())
        };
        Xy::new(middle(|point| point.x), middle(|point| point.y))
    }
}
