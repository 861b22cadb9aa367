//! What is measured or read of whole selections, and the axes.

use super::Draft;
use crate::model::*;
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::Curve;
use sketch_geometry::corner::Corner;
use sketch_geometry::region::{Chain, chains};
use sketch_geometry::space::Xyz;

/// The chains among some curves: the loops, the largest first, and then the open ones.
fn ordered_chains(curves: &[&Curve], tolerance: f64) -> Vec<Chain> {
    let sized = |chain: Chain| {
        (
            if chain.closed {
                chain.area(curves)
            } else {
                0.0
            },
            chain,
        )
    };
    let mut chains: Vec<(f64, Chain)> = chains(curves, tolerance).into_iter().map(sized).collect();
    // Loops that are equal but for rounding keep the order in which they were drawn.
    chains.sort_by(|a, b| (b.0 as f32).total_cmp(&(a.0 as f32)));
    chains.into_iter().map(|(_, chain)| chain).collect()
}

impl Draft {
    /// Opens the brackets of a measure, between which nothing is drawn and nothing is used up. The
    /// result is for [`Self::end_measure`].
    pub fn begin_measure(&mut self) -> Option<u32> {
        self.measuring_from.replace(self.now())
    }

    pub fn is_measuring(&self) -> bool {
        self.measuring_from.is_some()
    }

    /// Discards whatever was made since [`Self::begin_measure`] gave `outer`.
    pub fn end_measure(&mut self, outer: Option<u32>) {
        let first = std::mem::replace(&mut self.measuring_from, outer).unwrap_or(self.now());
        let commands = || (first..self.now()).map(|step| (step, self.model.command(step)));
        let used_up: Set<&CurveRef> = commands()
            .flat_map(|(_, command)| command.uses_up())
            .collect();
        let made = commands()
            .filter(|(_, command)| !matches!(command, Command::DiscardCurves(_)))
            .map(|(step, _)| CurveRef::whole(step));
        let drawn: Vec<Selection> = made
            .filter(|made| !used_up.contains(made))
            .map(Selection::Made)
            .collect();
        if !drawn.is_empty() {
            self.add_step(
                DiscardCurves {
                    curves: Selection::List(drawn),
                }
                .into(),
            );
        }
    }

    /// Between a measure's brackets, `command` with a copy in place of each earlier curve that it
    /// would change, use up, or take into its result.
    pub(super) fn sparing_what_is_measured(&mut self, command: Command) -> Command {
        let Some(first) = self.measuring_from else {
            return command;
        };
        let mut taken = command.changes(&|flag| self.model.constant(flag));
        taken.extend(command.uses_up());
        taken.extend(
            command
                .selection()
                .filter(|_| command.transform().is_none())
                .into_iter()
                .flat_map(Selection::parts),
        );
        let is_earlier = |made: &CurveRef| made.step < first && taken.contains(&made);
        let [zero, one] = [0.0, 1.0].map(|value| self.constant(value));
        let mut copy = |selected_objects| {
            let command = SketchTransformTranslate {
                selected_objects,
                preserve_selected_objects: one,
                displacement_x: zero,
                displacement_y: zero,
            };
            self.add_step(command.into())
        };
        command.map_fields(|field| match field {
            Field::Curve(made) if is_earlier(&made) => Field::Curve(copy(made.into())),
            Field::Selection(selection) if selection.parts().into_iter().any(is_earlier) => {
                Field::Selection(copy(selection).into())
            }
            other => other,
        })
    }

    /// The size of the area that `selection` bounds now.
    pub fn area(&mut self, selection: Selection) -> Scalar {
        let of = vec![Element::Curves(selection)];
        self.measure_at(Measure {
            quantity: Quantity::Area,
            of,
            after: self.now(),
            directed: false,
        })
    }

    /// The least distance between two selections now.
    pub fn clearance(&mut self, selections: [Selection; 2]) -> Scalar {
        if selections
            .iter()
            .flat_map(Selection::parts)
            .any(|made| self.axis_direction(made).is_some())
        {
            let fault = Diagnostic::new(
                Code::Type,
                "`clearance` measures curves between their ends, and an axis has none",
            );
            self.fault(
                fault.help("use `distance` for one curve, or `.min` and `.max` for several"),
            );
            return self.unknown();
        }
        self.measure_at(Measure {
            quantity: Quantity::Clearance,
            of: selections.map(Element::Curves).into(),
            after: self.now(),
            directed: false,
        })
    }

    /// A point that the selections among `of` give now.
    pub fn landmark(&mut self, landmark: Landmark, of: Vec<Element>) -> Point {
        let after = self.now();
        let coordinate = |quantity| {
            self.measure_at(Measure {
                quantity,
                of: of.clone(),
                after,
                directed: false,
            })
        };
        [Quantity::LandmarkX(landmark), Quantity::LandmarkY(landmark)]
            .map(coordinate)
            .into()
    }

    /// A line of length one from the origin, which is not drawn.
    pub fn axis(&mut self, x: f64, y: f64) -> CurveRef {
        let first_ref_point = self.point(0.0, 0.0);
        let second_ref_point = self.point(x, y);
        let axis = self.command(CreateCentreline {
            first_ref_point,
            second_ref_point,
        });
        self.command(DiscardCurves {
            curves: axis.clone().into(),
        });
        axis
    }

    /// The direction of `made`, if it is the x axis or the y axis.
    pub fn axis_direction(&self, made: &CurveRef) -> Option<Xyz> {
        let model = &self.model;
        let next = &model.history.get(made.step as usize + 1)?.command;
        let (Command::CreateCentreline(line), Command::DiscardCurves(_)) =
            (model.command(made.step), next)
        else {
            return None;
        };
        let ends = [line.first_ref_point, line.second_ref_point]
            .map(|end| [end.x, end.y].map(|part| model.constant(part)));
        [Xyz::x(), Xyz::y()]
            .into_iter()
            .find(|axis| ends == [[Some(0.0); 2], [Some(axis.x), Some(axis.y)]])
    }

    /// Whether `made` could turn out to be a drawn point, as can be told without making it.
    pub fn may_be_point(&self, made: &CurveRef) -> bool {
        let mut made = made;
        loop {
            let command = self.model.command(made.step);
            match command
                .selection()
                .filter(|_| command.outline().is_none() && !command.gives_area())
            {
                Some(Selection::Made(original))
                    if command.transform().is_some() || !made.path.is_empty() =>
                {
                    made = original
                }
                Some(_) => return !made.path.is_empty(),
                None => return matches!(command, Command::ExplicitPoint(_)),
            }
        }
    }

    /// The loops of `selection`, the largest first. `None` if they are not known.
    pub fn loops(&mut self, selection: &Selection) -> Option<Vec<Selection>> {
        let (seen, tolerance) = self.decide_by_shape(selection)?;
        let curves: Vec<&Curve> = seen.iter().map(|seen| &seen.curve).collect();
        let chains = ordered_chains(&curves, tolerance);
        if let Some(open) = chains.iter().find(|chain| !chain.closed) {
            let (first, is_forward) = open.links[0];
            let message = format!(
                "these curves are not all in loops: there is a loose end at {}",
                curves[first].tip(!is_forward).1
            );
            self.fault(Diagnostic::new(Code::Geometry, message).help("close the outline"));
            return None;
        }
        let listed = |chain: &Chain| {
            Selection::List(
                chain
                    .links
                    .iter()
                    .filter_map(|&(index, _)| Some(seen[index].made.clone()?.into()))
                    .collect(),
            )
        };
        Some(chains.iter().map(listed).collect())
    }

    /// The points at which the curves of `selection` join at an angle, loop by loop. `None` if they
    /// are not known.
    pub fn corners(&mut self, selection: &Selection) -> Option<Vec<Point>> {
        let (seen, tolerance) = self.decide_by_shape(selection)?;
        let curves: Vec<&Curve> = seen.iter().map(|seen| &seen.curve).collect();
        let mut corners = Vec::new();
        for Chain { links, closed } in ordered_chains(&curves, tolerance) {
            for (place, &(index, is_forward)) in links.iter().enumerate() {
                let (before, arrives_forward) = links[(place + links.len() - 1) % links.len()];
                let ends = [(index, !is_forward), (before, arrives_forward)];
                let is_corner = (closed || place > 0)
                    && Corner::at_ends(ends.map(|end| curves[end.0]), ends.map(|end| end.1))
                        .is_ok();
                let named = ends
                    .into_iter()
                    .find_map(|(index, at_end)| Some((seen[index].made.as_ref()?, at_end)));
                if let Some((made, at_end)) = named.filter(|_| is_corner) {
                    corners.push(
                        self.feature(made, if at_end { Feature::End } else { Feature::Start }),
                    );
                }
                let mut kinks = curves[index].kinks();
                if !is_forward {
                    kinks.reverse();
                }
                corners.extend(
                    kinks
                        .into_iter()
                        .map(|t| curves[index].point(t))
                        .map(|at| self.point(at.x, at.y)),
                );
            }
        }
        Some(corners)
    }
}
