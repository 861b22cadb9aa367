//! Finds runs of commands that one statement says: a path, a slot or a named list.

use super::printer::{Printer, WIDTH};
use sketch_base::number::{Binary, Unary};
use sketch_engine::model::*;
use std::f64::consts::FRAC_PI_2;

#[derive(PartialEq)]
enum Style {
    Single,
    Path,
    Slot,
    List,
}

/// The steps from the printer's place up to `end`.
pub(super) struct Run {
    pub end: u32,
    style: Style,
}

/// The steps of a slot, in the order of its result.
const SLOT_ORDER: [u32; 4] = [2, 0, 3, 1];

fn list_of(steps: impl IntoIterator<Item = u32>) -> Selection {
    Selection::List(
        steps
            .into_iter()
            .map(|step| CurveRef::whole(step).into())
            .collect(),
    )
}

impl Run {
    /// The longest run that starts at the printer's place and ends by `limit`.
    pub fn at(printer: &Printer, limit: u32) -> Self {
        let first = printer.now;
        let limit = limit.min(printer.model.history.len() as u32);
        if first + 4 <= limit
            && printer.is_slot()
            && !(first..first + 4).any(|step| printer.names.is_named(step))
        {
            return Self {
                end: first + 4,
                style: Style::Slot,
            };
        }
        let is_list = |(&end, named): (&u32, &Vec<(String, Selection)>)| {
            let is_run = |(_, selection): &(String, Selection)| {
                matches!(selection, Selection::List(items) if items.len() as u32 == end - first)
                    && *selection == list_of(first..end)
            };
            named.iter().any(is_run).then_some(end)
        };
        let listed = printer
            .names
            .selections
            .range(first + 1..)
            .next()
            .and_then(is_list)
            .filter(|&end| end <= limit);
        let unnamed = printer
            .names
            .selections
            .range(first + 1..)
            .next()
            .map_or(limit, |(&ready, _)| (ready - 1).min(limit));
        let joined = (first..listed.unwrap_or(unnamed))
            .take_while(|&step| printer.goes_on(step))
            .count() as u32;
        match listed {
            Some(end) if joined == end - first && joined > 1 => Self {
                end,
                style: Style::Path,
            },
            Some(end) if (first..end).all(|step| printer.is_independent(step, None)) => Self {
                end,
                style: Style::List,
            },
            None if joined > 1 => Self {
                end: first + joined,
                style: Style::Path,
            },
            _ => Self {
                end: first + 1,
                style: Style::Single,
            },
        }
    }
}

/// The ends of a command that a path can make.
fn ends(command: &Command) -> Option<[Point; 2]> {
    match command {
        Command::CreateLineSegment2Points(c) => Some([c.start_point, c.end_point]),
        Command::CreateCircularArcStartEndRadius(c) => Some([c.start_point, c.end_point]),
        Command::CreateCircularArcStartEndDirection(c) => Some([c.start_point, c.end_point]),
        _ => None,
    }
}

impl Printer<'_> {
    /// Whether `step` changes no curve and uses nothing of the run, but for the expressions in
    /// `except`.
    fn is_independent(&self, step: u32, except: Option<Point>) -> bool {
        let command = self.model.command(step);
        let mut pending = Vec::new();
        let mut is_independent = true;
        command.each_input(&mut |input| match input {
            Input::Scalar(scalar) => pending.extend(Some(scalar).filter(|&scalar| {
                except.is_none_or(|point| scalar != point.x && scalar != point.y)
            })),
            Input::Curves(made) => is_independent &= made.step < self.now,
        });
        let mut seen = sketch_base::collections::Set::default();
        while let Some(scalar) = pending.pop().filter(|_| is_independent) {
            is_independent = self.model.node(scalar).after() <= self.now;
            pending.extend(
                self.model
                    .node(scalar)
                    .operands()
                    .into_iter()
                    .filter(|&operand| seen.insert(operand)),
            );
        }
        is_independent
            && !self.profile_users.contains_key(&step)
            && command
                .changes(&|flag| self.model.constant(flag))
                .is_empty()
    }

    /// Whether `step` is the first curve of a path from the printer's place, or goes on from the
    /// one before it.
    fn goes_on(&self, step: u32) -> bool {
        let command = self.model.command(step);
        let tangent = if let Command::CreateCircularArcStartEndDirection(c) = command {
            Some(c.start_direction)
        } else {
            None
        };
        let is_tangent = |direction| {
            step > self.now
                && self.as_feature(direction)
                    == Some((&CurveRef::whole(step - 1), Feature::EndDirection))
        };
        let joins = |[start, _]: [Point; 2]| {
            step == self.now
                || ends(self.model.command(step - 1)).is_some_and(|[_, end]| end == start)
        };
        ends(command).is_some_and(joins)
            && tangent.is_none_or(is_tangent)
            && self.is_independent(step, tangent)
    }

    fn is_slot(&self) -> bool {
        use Command::{CreateCircularArcAngles as Arc, CreateLineSegment2Points as Line};
        let [Arc(far), Arc(near), Line(out), Line(back)] =
            [0, 1, 2, 3].map(|offset| self.model.command(self.now + offset))
        else {
            return false;
        };
        let is_end = |point, offset: u32, feature| {
            self.as_feature(point) == Some((&CurveRef::whole(self.now + offset), feature))
        };
        let are_joined = is_end(out.start_point, 1, Feature::End)
            && is_end(out.end_point, 0, Feature::Start)
            && is_end(back.start_point, 0, Feature::End)
            && is_end(back.end_point, 1, Feature::Start);
        let replay = &self.built.solved.replay;
        let centres = [near.centre_point, far.centre_point];
        let way = replay.xy(centres[1]) - replay.xy(centres[0]);
        let heading = Binary::Atan2.apply(way.y, way.x);
        let is_constant = |a, b| self.model.constant(a).and(self.model.constant(b)).is_some();
        let [heading_before, heading_after] =
            [(far.start_angle, Binary::Sub), (far.end_angle, Binary::Add)]
                .map(|(angle, op)| self.before(angle, op, FRAC_PI_2));
        // The angles must stay square to the centres' way, whatever the parameters are.
        let is_way = |part, [to, from]: [Scalar; 2]| {
            self.operands(part, Binary::Sub) == Some([to, from])
                || is_constant(to, from) && is_constant(part, part)
                || self.model.constant(from) == Some(0.0) && part == to
                || self.model.constant(to) == Some(0.0)
                    && *self.model.node(part) == Node::Unary(Unary::Neg, from)
        };
        let follows = centres.iter().all(|centre| is_constant(centre.x, centre.y))
            && is_constant(far.start_angle, far.end_angle)
            || heading_before == heading_after
                && heading_before
                    .and_then(|heading| self.operands(heading, Binary::Atan2))
                    .is_some_and(|[y, x]| {
                        is_way(y, [centres[1].y, centres[0].y])
                            && is_way(x, [centres[1].x, centres[0].x])
                    });
        let are_halves = (replay.value(far.start_angle), replay.value(far.end_angle))
            == (heading - FRAC_PI_2, heading + FRAC_PI_2);
        are_joined
            && follows
            && are_halves
            && (far.radius, far.start_angle, far.end_angle)
                == (near.radius, near.end_angle, near.start_angle)
            && self.is_independent(self.now + 1, None)
    }

    fn path(&mut self, end: u32) -> String {
        let model = self.model;
        let start = ends(model.command(self.now)).map(|[start, _]| start);
        let mut calls = Vec::from_iter(start.map(|start| format!("path({})", self.point(start))));
        for step in self.now..end {
            calls.push(match model.command(step) {
                Command::CreateLineSegment2Points(c)
                    if step + 1 == end && Some(c.end_point) == start =>
                {
                    ".close()".into()
                }
                Command::CreateLineSegment2Points(c) => format!(".to({})", self.point(c.end_point)),
                Command::CreateCircularArcStartEndRadius(c) => {
                    let turn = if c.arc_rotation_direction == Turn::Cw {
                        ", turn: cw"
                    } else {
                        ""
                    };
                    format!(
                        ".arc_to({}, radius: {}{turn})",
                        self.point(c.end_point),
                        self.length(c.radius)
                    )
                }
                other => ends(other).map_or(String::new(), |[_, end]| {
                    format!(".arc_to({})", self.point(end))
                }),
            });
        }
        calls.join(
            if calls.iter().map(String::len).sum::<usize>() <= WIDTH - 20 {
                ""
            } else {
                "\n    "
            },
        )
    }

    /// Prints a run, under its name if it has one or needs one.
    pub(super) fn statement(&mut self, run: &Run, is_helper: bool) {
        let model = self.model;
        let first = self.now;
        if let Some(&solid) = self.profile_users.get(&first) {
            return self.profile(solid);
        }
        let steps: Vec<u32> = if run.style == Style::Slot {
            SLOT_ORDER.map(|offset| first + offset).into()
        } else {
            (first..run.end).collect()
        };
        let mut text = match (
            &run.style,
            model.command(first),
            model.command(run.end.min(first + 2) - 1),
        ) {
            (
                Style::Slot,
                Command::CreateCircularArcAngles(far),
                Command::CreateCircularArcAngles(near),
            ) => {
                let width = self.diameter(far.radius);
                format!(
                    "slot({}, {}, width: {width})",
                    self.point(near.centre_point),
                    self.point(far.centre_point)
                )
            }
            (Style::Path, ..) => self.path(run.end),
            (Style::List, ..) => format!(
                "[\n{}]",
                steps
                    .iter()
                    .map(|&step| format!("    {},\n", self.command(model.command(step))))
                    .collect::<String>()
            ),
            (_, command, _) => self.command(command),
        };
        if is_helper {
            text = format!("construction({text})");
        }
        let whole = if run.style == Style::Single {
            CurveRef::whole(first).into()
        } else {
            list_of(steps.iter().copied())
        };
        let is_used = steps.iter().any(|step| self.uses.steps.contains(step));
        let stem = match run.style {
            Style::List => "curves",
            Style::Single if model.command(first).gives_area() => "shape",
            _ => text
                .trim_start_matches("construction(")
                .split('(')
                .next()
                .unwrap_or_default(),
        }
        .to_string();
        match self
            .names
            .take(run.end, &whole)
            .or_else(|| is_used.then(|| self.names.fresh(&stem)))
        {
            Some(name) => {
                self.line(format!("let {name} = {text}"));
                self.runs.extend(
                    (run.style != Style::Single).then(|| (steps[0], (whole, name.clone()))),
                );
                for (index, &step) in steps.iter().enumerate() {
                    self.steps.insert(
                        step,
                        if run.style == Style::Single {
                            name.clone()
                        } else {
                            format!("{name}[{index}]")
                        },
                    );
                }
            }
            None => self.line(text),
        }
        self.now = run.end;
    }

    /// Gives the names of the selections that are complete by now.
    pub(super) fn name_selections(&mut self) {
        while let Some(named) = self
            .names
            .selections
            .first_entry()
            .filter(|named| *named.key() <= self.now)
        {
            for (name, selection) in named.remove() {
                let text = self.selection(&selection);
                self.line(format!("let {name} = {text}"));
            }
        }
    }
}
