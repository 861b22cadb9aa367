//! Prints a model as source text, for a sketch that has no program.
//!
//! It goes through the sketch twice: once to count how often each thing is used, and once to write,
//! naming what is used more than once.

use super::expressions::Printed;
use super::names::{self, Names};
use super::runs::Run;
use super::without_controls;
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_base::number::exact;
use sketch_base::units::Unit;
use sketch_engine::built::Built;
use sketch_engine::lang::literal;
use sketch_engine::model::{
    Condition, CurveRef, Domain, Model, Named, Parameter, Point, Scalar, Selection, SolidRef,
    Spatial, ValueKind,
};
use sketch_engine::replay::{Causes, Store};
use std::fmt::Write;

/// Lists are broken to keep lines about this long.
pub(super) const WIDTH: usize = 100;

/// A guess is rounded to this many digits after the first of the shortest curve's length, and an
/// angle to hundredths.
const GUESS_DECIMALS: f64 = 3.0;
const PER_DEGREE: f64 = 100.0;

/// A guess of fewer such steps would lose too much by rounding, unless it is only the solver's
/// remainder of a zero.
const FEWEST_STEPS: f64 = 100.0;
const AS_GOOD_AS_ZERO: f64 = 1e-6;

/// What the first pass counts.
#[derive(Default)]
pub(super) struct Uses {
    pub scalars: Map<Scalar, usize>,
    pub points: Map<Point, usize>,
    pub spatials: Map<Spatial, usize>,
    pub steps: Set<u32>,
    /// How many steps have run when each measure is last used.
    pub last_use: Map<Scalar, u32>,
    /// The point in which each guess is written.
    pub homes: Map<Scalar, Point>,
    /// The rounded outlines and the areas whose items are written by their places.
    pub outlines: Vec<CurveRef>,
    /// The reference by which each slot is written.
    pub curves: Map<usize, CurveRef>,
}

pub(super) struct Printer<'a> {
    pub built: &'a Built,
    pub model: &'a Model,
    pub store: &'a Store,
    pub causes: Causes,
    pub is_counting: bool,
    pub uses: Uses,
    pub names: Names,
    /// For each expression, whether it is an angle by its own make-up.
    pub angles: Vec<bool>,
    /// The value to write for each guess.
    pub guesses: Map<Scalar, f64>,
    /// What has been given a name so far.
    pub scalars: Map<Scalar, Printed>,
    pub points: Map<Point, String>,
    pub spatials: Map<Spatial, String>,
    pub steps: Map<u32, String>,
    /// Each run that was printed as one list, by the step of its first item.
    pub runs: Map<u32, (Selection, String)>,
    /// The solids that have been printed, with their names, and the first that may not have been.
    pub solids: Map<SolidRef, String>,
    pub next_solid: u32,
    /// The solids that a printed statement uses up.
    pub taken_solids: Set<SolidRef>,
    /// How often each solid is used, and the solid that each step gives the profile of.
    pub solid_uses: Vec<usize>,
    pub profile_users: Map<u32, SolidRef>,
    /// How many steps have been printed.
    pub now: u32,
    pub text: String,
}

/// `items` in `brackets`, on several lines if they are many.
pub(super) fn listed(items: &[String], [open, close]: [char; 2]) -> String {
    if items.iter().map(|item| item.len() + 2).sum::<usize>() <= WIDTH - 20 {
        return format!("{open}{}{close}", items.join(", "));
    }
    let mut text = String::from(open);
    let mut column = WIDTH;
    for item in items {
        let fits = column + item.len() + 2 <= WIDTH;
        column = if fits {
            column + item.len() + 2
        } else {
            item.len() + 5
        };
        let _ = write!(text, "{}{item},", if fits { " " } else { "\n    " });
    }
    format!("{text}\n{close}")
}

/// A guess that the constraints decide need only be near its solution, so it is rounded.
fn guess_values(built: &Built) -> Map<Scalar, f64> {
    let model = &built.model;
    let solved = &built.solved;
    let holds_drawn = |condition: &Condition| match condition {
        Condition::Geometric(geometric) => {
            geometric.relation == sketch_engine::model::Relation::Fixed
        }
        _ => matches!(condition, Condition::Subsketch { rigid: true, .. }),
    };
    let may_round = !model
        .constraints
        .iter()
        .any(|constraint| holds_drawn(&constraint.condition));
    let lengths = built
        .elements()
        .map(|curve| curve.length())
        .filter(|&length| length > 0.0);
    let shortest = lengths.fold(solved.replay.scale.size(), f64::min);
    let per_unit = libm::pow(10.0, GUESS_DECIMALS - libm::log10(shortest).floor());
    let rounded = |value: f64, is_angle: bool| {
        let steps = value.abs() * per_unit;
        if is_angle {
            ((value.to_degrees() * PER_DEGREE).round() / PER_DEGREE).to_radians()
        } else if per_unit.is_finite() && steps > FEWEST_STEPS || steps < AS_GOOD_AS_ZERO {
            (value * per_unit).round() / per_unit
        } else {
            value
        }
    };
    let value = |(((guess, is_angle), &value), &is_free): (((Scalar, bool), &f64), &bool)| {
        (
            guess,
            if may_round && !is_free {
                rounded(value, is_angle)
            } else {
                value
            },
        )
    };
    model
        .guesses()
        .zip(solved.replay.guesses())
        .zip(&solved.free)
        .map(value)
        .collect()
}

/// The source of the model, and a warning for each thing that it leaves out.
pub(super) fn print(sketch: &Built) -> Result<(String, Vec<Diagnostic>)> {
    if !sketch.is_planar() {
        return Err(Diagnostic::new(
            Code::Type,
            "these curves share no plane, so they cannot be written as a sketch",
        )
        .help("write them as STEP, DXF, JSON or SVG")
        .into());
    }
    let built = sketch;
    let model = &sketch.model;
    let mut printer = Printer {
        built,
        model,
        store: &built.solved.replay.store,
        causes: Causes::new(model, &built.solved.replay.store),
        is_counting: true,
        uses: Uses::default(),
        names: Names::new(model),
        angles: model.angles(),
        guesses: guess_values(built),
        scalars: Map::default(),
        points: Map::default(),
        spatials: Map::default(),
        steps: Map::default(),
        runs: Map::default(),
        solids: Map::default(),
        next_solid: 0,
        taken_solids: Set::default(),
        solid_uses: super::solids::count_uses(model),
        profile_users: model.profile_users(),
        now: 0,
        text: String::new(),
    };
    printer.sketch();
    let fresh = Default::default();
    (
        printer.scalars,
        printer.points,
        printer.steps,
        printer.runs,
        printer.now,
        printer.text,
    ) = fresh;
    (
        printer.solids,
        printer.next_solid,
        printer.taken_solids,
        printer.spatials,
    ) = Default::default();
    (printer.is_counting, printer.names) = (false, Names::new(model));
    printer.sketch();
    let notes = [
        (
            !model.imports.is_empty(),
            "imported geometry is printed as exact construction geometry, without its sources",
        ),
        (
            !model.space_constraints.is_empty(),
            "the constraints in space that are only kept from another system's file are left out",
        ),
    ];
    Ok((
        printer.text,
        notes
            .into_iter()
            .filter(|note| note.0)
            .map(|note| Diagnostic::new(Code::Skipped, note.1))
            .collect(),
    ))
}

impl Printer<'_> {
    pub fn line(&mut self, statement: impl std::fmt::Display) {
        let _ = writeln!(self.text, "{statement};");
    }

    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn docs(&mut self, description: &str) {
        for line in description
            .split(['\n', '\r'])
            .filter(|_| !description.is_empty())
        {
            let line = without_controls(line);
            let _ = writeln!(self.text, "{}", format!("/// {line}").trim_end());
        }
    }

    fn header(&mut self) {
        let model = self.model;
        self.docs(&model.description);
        if !model.name.is_empty() || !model.description.is_empty() {
            self.line(format!("part {}", names::identifier(&model.name, "Part")));
        }
        let settings = [
            (model.unit != Unit::Mm, format!("units {}", model.unit)),
            (
                model.uncertainty > 0.0,
                format!("tolerance {}", exact(model.uncertainty)),
            ),
            (model.allow_redundant, "allow redundant".into()),
        ];
        settings
            .into_iter()
            .filter(|setting| setting.0)
            .for_each(|setting| self.line(setting.1));
        model
            .parameters
            .iter()
            .enumerate()
            .for_each(|(index, parameter)| self.parameter(index, parameter));
        self.gap();
    }

    fn parameter(&mut self, index: usize, parameter: &Parameter) {
        let name = self.names.parameters[index].clone();
        let unit = self.model.unit;
        let value = |value: f64| match parameter.kind {
            ValueKind::Length => format!("{}{unit}", exact(value)),
            ValueKind::Angle => literal(parameter.show(value)),
            _ => parameter.show(value).to_string(),
        };
        let annotation = if parameter.kind == ValueKind::Count {
            ": int"
        } else {
            ""
        };
        let domain = if parameter.domain == Domain::Any {
            String::new()
        } else {
            format!(" in {}", parameter.domain.text(value))
        };
        self.docs(&parameter.description);
        self.line(format!(
            "param {name}{annotation} = {}{domain}",
            value(parameter.value)
        ));
        // The language has no range that leaves out its lower end.
        if let Domain::Interval(std::ops::Bound::Excluded(low), _) = parameter.domain {
            self.line(format!("require {name} > {}", value(low)));
        }
        if parameter.frozen {
            let held = match parameter.kind {
                ValueKind::Switch => {
                    format!("{}{name}", if parameter.value == 0.0 { "!" } else { "" })
                }
                _ => format!("{name} == {}", value(parameter.value)),
            };
            let _ = writeln!(
                self.text,
                "require {held}; // Parts of this sketch were worked out for this value, and do not follow it."
            );
        }
    }

    fn sketch(&mut self) {
        let model = self.model;
        let measures_solids = model.measures_solids();
        self.header();
        // The plane must be known by the time that a solid is measured.
        if measures_solids {
            self.sketch_plane();
        }
        let schedule = self.schedule();
        let mut marks = model.construction.iter().peekable();
        let mut constraints = schedule.iter().peekable();
        let mut deadlines = self.deadlines().into_iter().peekable();
        loop {
            while let Some(mark) = marks.next_if(|mark| mark.after <= self.now) {
                let selection = self.selection(&mark.selection);
                self.line(format!("construction({selection})"));
            }
            self.name_selections();
            let is_end = self.now as usize == model.history.len();
            if is_end && constraints.peek().is_some() {
                self.gap();
            }
            while let Some(&(_, index)) = constraints.next_if(|(due, _)| *due <= self.now) {
                self.constraint(&model.constraints[index].condition);
            }
            if is_end {
                break;
            }
            let limit = constraints
                .peek()
                .map(|due| due.0)
                .into_iter()
                .chain(marks.peek().map(|mark| mark.after))
                .min();
            let run = Run::at(self, limit.unwrap_or(u32::MAX));
            while let Some((_, measure)) = deadlines.next_if(|(changed, _)| *changed < run.end) {
                self.keep(measure);
            }
            let is_helper = marks
                .next_if(|mark| {
                    run.end == self.now + 1
                        && mark.after == run.end
                        && mark.selection == Selection::Made(CurveRef::whole(self.now))
                })
                .is_some();
            self.statement(&run, is_helper);
        }
        if !measures_solids {
            self.sketch_plane();
        }
        self.sweep();
        self.remaining_solids();
        self.guards();
        self.remaining_values();
    }

    /// Names the values that nothing has used, and draws the guesses that nothing holds.
    fn remaining_values(&mut self) {
        let model = self.model;
        for (name, named) in self.names.values.clone() {
            let text = match named {
                Named::Point(point) => self.point(point),
                Named::Angle(scalar) => self.angle(scalar),
                Named::Number(scalar) => self.number(scalar),
                Named::Triple(parts) => self.spatial(&Spatial::point(parts)),
                Named::Curves(_) => continue,
            };
            if text != name {
                self.line(format!("let {name} = {text}"));
            }
        }
        for (guess, _) in model.guesses() {
            if !self.uses.scalars.contains_key(&guess)
                && !self.uses.homes.contains_key(&guess)
                && !self.is_counting
            {
                let text = self.number(guess);
                self.line(format!("let _ = {text}"));
            }
        }
    }
}
