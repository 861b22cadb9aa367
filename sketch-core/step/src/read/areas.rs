//! Reads the operations on areas.
//!
//! A selection says what an area in the file stands for, so that it follows its curves. An area
//! that no selection explains is read as it is stated.

use super::Reader;
use super::values::Free;
use crate::entity::{Entity, Read};
use sketch_base::collections::Set;
use sketch_base::diagnostic::Code;
use sketch_base::limits::Limits;
use sketch_base::number::Binary;
use sketch_engine::draft::Inspect;
use sketch_engine::model::*;

/// What an area in the file stands for.
#[derive(Clone)]
pub(super) enum Operand {
    /// The area that these curves bound.
    Area(Selection),
    /// The stroke of these curves.
    Stroke(Selection),
    /// The stroke of the edge of the area that it is united with or taken from.
    Band,
    /// The side of a line on which a point is.
    Side(CurveRef, Point),
}

pub(super) fn is_area(entity: Entity) -> bool {
    entity.is_any(&["primitive_2d", "boolean_result"])
}

pub(super) fn operator_of(result: Entity) -> Read<&'static str> {
    let operator = ["union", "difference", "intersection"]
        .into_iter()
        .find(|operator| result.says("operator", operator));
    operator.ok_or_else(|| {
        result.fault(
            Code::Rule,
            "`operator` must be a union, a difference or an intersection",
        )
    })
}

/// What a union of two unites, each once. A union that is no step of its own only continues the
/// list.
pub(super) fn united<'d>(
    first: Entity<'d>,
    second: Entity<'d>,
    is_step: impl Fn(u64) -> bool,
) -> Read<Vec<Entity<'d>>> {
    let mut pending = vec![second, first];
    let mut seen = Set::default();
    let mut items = Vec::new();
    while let Some(item) = pending.pop() {
        match seen.insert(item.id()) {
            true if item.says("operator", "union") && !is_step(item.id()) => pending.extend([
                item.entity("second_operand")?,
                item.entity("first_operand")?,
            ]),
            true => items.push(item),
            false => {}
        }
    }
    Ok(items)
}

/// The first stroked curve in `area`, if it starts with one.
fn first_path(area: Entity) -> Option<Entity> {
    let firsts = std::iter::successors(Some(area), |area| area.link("first_operand"));
    firsts
        .take(Limits::current().nesting)
        .find(|first| first.is("path_area_with_parameters"))
}

impl<'d> Reader<'d> {
    /// Reads `selection` if it speaks of an area.
    pub(super) fn area_selection(&mut self, selection: Entity<'d>) -> Option<Read<()>> {
        let picked = selection.members("picked_items");
        match (
            &picked[..],
            &selection.members("indirectly_picked_items")[..],
        ) {
            (_, &[area]) if is_area(area) => Some(self.explain(area, &picked)),
            // A result that is selected by itself must keep its curves, since some are picked by
            // their places.
            (&[area], []) if is_area(area) => {
                if let Some(Operand::Area(Selection::Made(result))) =
                    self.history.areas.get(&area.id())
                {
                    self.draft.hold_outline(result);
                }
                Some(Ok(()))
            }
            _ => None,
        }
    }

    /// Notes what `area` stands for, which was reached by way of the `picked` items.
    fn explain(&mut self, area: Entity<'d>, picked: &[Entity<'d>]) -> Read<()> {
        let operand = match *picked {
            [set] if set.is("geometric_curve_set") => {
                // If its curves turn out to be suppressed, it is empty.
                self.history
                    .areas
                    .insert(area.id(), Operand::Area(Selection::List(Vec::new())));
                let curves = self.selected_set(set)?;
                if first_path(area).is_some() {
                    Operand::Stroke(curves)
                } else {
                    Operand::Area(curves)
                }
            }
            [whole] if is_area(whole) => Operand::Band,
            [line, point] if line.is("curve") && point.is("cartesian_point") => {
                self.side(area, line, point)?
            }
            _ => return Ok(()),
        };
        self.history.areas.insert(area.id(), operand);
        Ok(())
    }

    fn side(&mut self, half: Entity<'d>, line: Entity<'d>, point: Entity<'d>) -> Read<Operand> {
        let line = self.made(half, line)?;
        let point = self.located(point, Free::Exact)?;
        let at = self.draft.replay().xy(point);
        let is_left = self
            .draft
            .curve(&line)
            .is_some_and(|line| line.side(at) > 0.0);
        if half.flag("agreement_flag")? != is_left {
            self.warn_once(half.fault(
                Code::Dialect,
                "its flag and its selected point give different sides; that of the point is used",
            ));
        }
        Ok(Operand::Side(line, point))
    }

    /// The curves round `area`. The commands that make it are added unless they have been.
    pub(super) fn area(&mut self, area: Entity<'d>, depth: usize) -> Read<Selection> {
        let limits = Limits::current();
        if depth >= limits.nesting {
            return Err(limits.too_deep("areas nest").at([area.place()]));
        }
        let command = match self.history.areas.get(&area.id()).cloned() {
            Some(Operand::Area(curves)) => return Ok(curves),
            _ if self.history.suppressed.contains(&area.id()) => {
                let first = area
                    .link("first_operand")
                    .filter(|_| first_path(area).is_none());
                return first.map_or(Ok(Selection::List(Vec::new())), |first| {
                    self.area(first, depth + 1)
                });
            }
            Some(Operand::Stroke(curves)) => {
                AreaStroke::new(curves, self.width(area)?, Ends::Round).into()
            }
            _ if area.is("boolean_result") => self.boolean(area, depth)?,
            _ if area.is("path_area_with_parameters") => {
                let curves = self.stated_curves(area.entity("mapping_target")?)?;
                AreaStroke::new(curves, self.width(area)?, Ends::Round).into()
            }
            _ if area.is("area_with_outer_boundary") => {
                let curves = self.stated_curves(area.entity("base_curve")?)?;
                self.history
                    .areas
                    .insert(area.id(), Operand::Area(curves.clone()));
                return Ok(curves);
            }
            _ => {
                return Err(area.fault(
                    Code::Skipped,
                    "this kind of area is not read, nor is what takes it",
                ));
            }
        };
        let result = Selection::Made(self.add_named(command, area));
        self.history
            .areas
            .insert(area.id(), Operand::Area(result.clone()));
        Ok(result)
    }

    fn boolean(&mut self, result: Entity<'d>, depth: usize) -> Read<Command> {
        let first = result.entity("first_operand")?;
        let second = result.entity("second_operand")?;
        let operator = operator_of(result)?;
        let depth = depth + 1;
        Ok(
            match (operator, self.history.areas.get(&second.id()).cloned()) {
                ("union", Some(Operand::Band)) => AreaOutset::new(
                    self.area(first, depth)?,
                    self.half_width(second)?,
                    Join::Round,
                )
                .into(),
                ("difference", Some(Operand::Band)) => AreaInset::new(
                    self.area(first, depth)?,
                    self.half_width(second)?,
                    Join::Round,
                )
                .into(),
                ("intersection", Some(Operand::Side(line, point))) => {
                    AreaSplit::new(self.area(first, depth)?, line, point).into()
                }
                ("union", _) => {
                    let is_step = |id| {
                        self.history.areas.contains_key(&id)
                            || self.history.suppressed.contains(&id)
                    };
                    let items = united(first, second, is_step)?
                        .into_iter()
                        .map(|item| self.area(item, depth));
                    AreaUnion::new(Selection::List(items.collect::<Read<_>>()?)).into()
                }
                ("difference", _) => {
                    AreaDifference::new(self.area(first, depth)?, self.area(second, depth)?).into()
                }
                _ => AreaIntersection::new(self.area(first, depth)?, self.area(second, depth)?)
                    .into(),
            },
        )
    }

    /// The width of the stroke `area`.
    fn width(&mut self, area: Entity<'d>) -> Read<Scalar> {
        let path = first_path(area)
            .ok_or_else(|| area.fault(Code::Rule, "it must be made of stroked curves"))?;
        let width = path.entity("mapping_source")?.entity("mapping_origin")?;
        self.scalar(width, "value_component", None, Free::Exact)
    }

    fn half_width(&mut self, band: Entity<'d>) -> Read<Scalar> {
        let width = self.width(band)?;
        Ok(match *self.draft.model.node(width) {
            Node::Binary(Binary::Mul, half, two) if self.draft.model.constant(two) == Some(2.0) => {
                half
            }
            _ => self.draft.with(width, Binary::Div, 2.0),
        })
    }

    /// The curves of the history that make up `curve`, or else exact ones that are added for it.
    fn stated_curves(&mut self, curve: Entity<'d>) -> Read<Selection> {
        let mut copies: Vec<Entity> = curve
            .members("segments")
            .into_iter()
            .filter_map(|segment| segment.link("parent_curve"))
            .collect();
        if copies.is_empty() {
            copies.push(curve);
        }
        for &copy in &copies {
            if self.version_of(copy)?.is_none() {
                return Ok(Selection::List(
                    self.explicit(curve)?
                        .into_iter()
                        .map(Selection::Made)
                        .collect(),
                ));
            }
        }
        self.selected(curve, &copies, &Set::default())
    }
}
