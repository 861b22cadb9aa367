//! The operations on areas, as the Boolean results of ISO 10303-42.
//!
//! An operand is an earlier result, or an area that is reached by way of the curves which bound it.
//! A reader takes the curves and not that copy of their area, so it follows when they change.

use super::terms::Term;
use super::{Contexts, Export};
use crate::matching::mismatch;
use sketch_base::number::Binary;
use sketch_engine::model::*;
use sketch_geometry::Curve;
use sketch_geometry::area::{Area, Edge, enclosed};
use sketch_part21::writer::{Enum, Id, Typed};

const BOOLEAN: &str = "boolean_result_2d";

/// The elements of the history for one step, as they are collected.
struct Operation {
    step: u32,
    contexts: Contexts,
    elements: Vec<Id>,
}

impl Export<'_> {
    /// The selections that `step` needs, and its result.
    pub(super) fn area_command(&mut self, step: u32, contexts: Contexts) -> Vec<Id> {
        let mut operation = Operation {
            step,
            contexts,
            elements: Vec::new(),
        };
        let result = self.result(&mut operation);
        self.copies
            .areas
            .extend(result.map(|result| (step, result)));
        operation.elements.extend(result);
        operation.elements
    }

    /// It is `None` only for a step that would have failed, since a result is never empty.
    fn result(&mut self, operation: &mut Operation) -> Option<Id> {
        let name = self.common_name(self.store.made_by(operation.step as usize));
        Some(match self.model.command(operation.step) {
            Command::AreaUnion(c) => {
                let items = self.store.united(&c.areas);
                let operands: Vec<Id> = items
                    .iter()
                    .filter_map(|item| self.area_operand(item, operation))
                    .collect();
                match operands[..] {
                    [] => return None,
                    [only] => self.boolean(name, "union", only, only),
                    _ => self.united(BOOLEAN, name, &operands),
                }
            }
            Command::AreaDifference(c) => {
                let area = self.area_operand(&c.area, operation)?;
                match self.area_operand(&c.cutter, operation) {
                    Some(cutter) => self.boolean(name, "difference", area, cutter),
                    None => self.boolean(name, "union", area, area),
                }
            }
            Command::AreaIntersection(c) => {
                let first = self.area_operand(&c.first_area, operation)?;
                let second = self.area_operand(&c.second_area, operation)?;
                self.boolean(name, "intersection", first, second)
            }
            Command::AreaOutset(c) => {
                let [area, band] = self.area_and_band(&c.area, c.distance, operation)?;
                self.boolean(name, "union", area, band)
            }
            Command::AreaInset(c) => {
                let [area, band] = self.area_and_band(&c.area, c.distance, operation)?;
                self.boolean(name, "difference", area, band)
            }
            Command::AreaStroke(c) => self.stroke(name, c, operation)?,
            Command::AreaSplit(c) => self.split(name, c, operation)?,
            _ => return None,
        })
    }

    fn boolean(&mut self, name: &str, operator: &'static str, first: Id, second: Id) -> Id {
        self.out.add(BOOLEAN, (name, Enum(operator), first, second))
    }

    /// The union of one or more areas or solids, as a balanced tree of `entity` so that it is not
    /// deep.
    pub(super) fn united(&mut self, entity: &str, name: &str, areas: &[Id]) -> Id {
        if let [only] = areas {
            return *only;
        }
        let (first, second) = areas.split_at(areas.len() / 2);
        let [first, second] = [first, second].map(|half| self.united(entity, "", half));
        self.out.add(entity, (name, Enum("union"), first, second))
    }

    /// The area of `selection`, unless it has none.
    fn area_operand(&mut self, selection: &Selection, operation: &mut Operation) -> Option<Id> {
        let replay = &self.built.solved.replay;
        let step = operation.step;
        let earlier = replay.untouched_area(&self.store.selection(selection).ok()?, step);
        // A split is a result of the wider kind, which a planar one cannot take.
        let earlier = earlier
            .filter(|&earlier| !matches!(self.model.command(earlier), Command::AreaSplit(_)));
        if let Some(&result) = earlier.and_then(|earlier| self.copies.areas.get(&earlier)) {
            return Some(result);
        }
        let Some(area) = replay
            .loops_of(selection, step)
            .filter(|area| !area.loops.is_empty())
        else {
            // Drawn points are used up too.
            operation.elements.extend(self.discard(selection, step));
            return None;
        };
        let set = self.operand_set(selection, step, &mut operation.elements)?;
        let area = self.bounded_area(&area, step)?;
        operation.elements.push(self.selection(&[set], &[area]));
        Some(area)
    }

    /// Adds and subtracts the loops from the largest down, so that each comes after those round it.
    fn bounded_area(&mut self, area: &Area<f64>, after: u32) -> Option<Id> {
        let mut loops: Vec<(bool, Id)> = Vec::new();
        for edges in &area.loops {
            let is_hole = enclosed(edges) < 0.0;
            let boundary = self.boundary(edges, is_hole, after);
            loops.push((
                is_hole,
                self.out
                    .add("area_with_outer_boundary", ("", boundary, true)),
            ));
        }
        let mut whole = None;
        for run in loops.chunk_by(|a, b| a.0 == b.0) {
            let areas: Vec<Id> = run.iter().map(|&(_, area)| area).collect();
            let areas = self.united(BOOLEAN, "", &areas);
            let operator = if run[0].0 { "difference" } else { "union" };
            whole = Some(whole.map_or(areas, |whole| self.boolean("", operator, whole, areas)));
        }
        whole
    }

    /// A loop as one counter-clockwise curve.
    fn boundary(&mut self, edges: &[Edge], is_hole: bool, after: u32) -> Id {
        let mut segments = Vec::new();
        for edge in edges {
            let (curve, same_sense) = self.segment(edge, after);
            segments.push(self.out.add(
                "composite_curve_segment",
                (Enum("continuous"), same_sense != is_hole, curve),
            ));
        }
        if is_hole {
            segments.reverse();
        }
        self.out.add("composite_curve", ("", segments, false))
    }

    /// A bounded curve that is `edge`, and whether it runs the same way. An edge that is all of its
    /// source shares the copy of that.
    fn segment(&mut self, edge: &Edge, after: u32) -> (Id, bool) {
        let store = self.store;
        let tolerance = self.built.solved.replay.tolerance();
        let source = edge.source.map(|slot| store.version_at(slot, after));
        let is_all = |&version: &usize| {
            mismatch(&store.versions[version].curve, &edge.curve, 0.0) <= tolerance
        };
        let (copy, curve) = match source.filter(is_all) {
            Some(version) => (self.copy(version), &store.versions[version].curve),
            None => (self.out.curve("", &edge.curve, None), &edge.curve),
        };
        let heading = |curve: &Curve| curve.heading(curve.nearest(edge.curve.halfway()));
        let agreement = heading(curve).dot(heading(&edge.curve)) * crate::written_sense(curve);
        (self.out.bounded(copy, curve), agreement > 0.0)
    }

    /// What gives curves the width `term`.
    fn width(&mut self, term: Term, operation: &mut Operation) -> Id {
        let value = Typed("length_measure", self.terms.value(term));
        let width = self.out.add(
            "measure_representation_item",
            ("curve width", value, operation.contexts.length_unit),
        );
        self.bind(
            (
                width,
                "MEASURE_SCHEMA.MEASURE_WITH_UNIT.VALUE_COMPONENT".into(),
            ),
            term,
        );
        // A parameter can only be bound to what the history uses.
        operation
            .elements
            .push(self.selection_with_values(&[width], &[]));
        let style = self.out.add(
            "curve_style_parameters_representation",
            ("", [width], operation.contexts.flat),
        );
        self.out.add("representation_map", (width, style))
    }

    /// All points within half of `width` of one or more `curves`.
    fn band(&mut self, name: &str, curves: &[Id], width: Id) -> Id {
        let own_name = if curves.len() == 1 { name } else { "" };
        let paths: Vec<Id> = curves
            .iter()
            .map(|curve| {
                self.out
                    .add("path_area_with_parameters", (own_name, width, curve))
            })
            .collect();
        self.united(BOOLEAN, name, &paths)
    }

    /// The area of `selection`, and all points within `distance` of its edge.
    fn area_and_band(
        &mut self,
        selection: &Selection,
        distance: Scalar,
        operation: &mut Operation,
    ) -> Option<[Id; 2]> {
        let area = self.area_operand(selection, operation)?;
        let width = self.terms.with(self.terms.of(distance), Binary::Mul, 2.0);
        let width = self.width(width, operation);
        let loops = self
            .built
            .solved
            .replay
            .loops_of(selection, operation.step)?
            .loops;
        let boundaries: Vec<Id> = loops
            .iter()
            .map(|edges| self.boundary(edges, enclosed(edges) < 0.0, operation.step))
            .collect();
        let band = self.band("", &boundaries, width);
        operation.elements.push(self.selection(&[area], &[band]));
        Some([area, band])
    }

    fn stroke(&mut self, name: &str, c: &AreaStroke, operation: &mut Operation) -> Option<Id> {
        let set = self.operand_set(&c.curves, operation.step, &mut operation.elements)?;
        let width = self.width(self.terms.of(c.width), operation);
        let versions = super::freezing::live_versions(self.store, &c.curves, operation.step);
        let curves: Vec<Id> = versions
            .into_iter()
            .map(|version| self.copy(version).id)
            .collect();
        let band = self.band(name, &curves, width);
        operation.elements.push(self.selection(&[set], &[band]));
        Some(band)
    }

    /// The common part with a half plane, which is reached by way of its line and a point in it.
    fn split(&mut self, name: &str, c: &AreaSplit, operation: &mut Operation) -> Option<Id> {
        let area = self.area_operand(&c.area, operation)?;
        let version = self
            .store
            .version_at(self.store.slot(&c.line)?, operation.step);
        let line = self.copy(version);
        let point = self.terms.point(c.point);
        let is_left = self.store.versions[version].curve.side(self.xy(point)) > 0.0;
        let half = self.out.add("half_space_2d", ("", line.basis, is_left));
        let picked = [line.id, self.located(point, false)];
        operation.elements.push(self.selection(&picked, &[half]));
        Some(
            self.out
                .add("boolean_result", (name, Enum("intersection"), area, half)),
        )
    }
}
