//! Runs a model's history, checks the standards' rules, and solves its constraints.

mod arcs;
mod corners;
mod curves;
mod effort;
mod equations;
mod explain;
mod follow;
mod joints;
mod lines;
mod measures;
mod memory;
mod relations;
mod requirements;
mod rules;
mod scalars;
mod settle;
mod store;
#[cfg(test)]
mod tests;
mod trace;
mod transforms;
mod verdict;

pub use measures::feature;
pub use store::{CutRecord, State, Store, Tree, out_of_range};
pub use verdict::Solved;

use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::{Basis, Bounds, Curve, Xy};
use crate::model::{Command, Input, Made, Model, Point, Scalar};
use sketch_base::number::Real;
use sketch_solver::Extent;

/// Why a command, a measure or a constraint gave nothing.
pub enum Halt {
    /// It depends on something unknown, or on a fault that has been reported.
    Silent,
    /// A fault, and the named arguments that may be to blame.
    Fault(Box<Diagnostic>, &'static [&'static str]),
}

impl From<Diagnostic> for Halt {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Fault(Box::new(diagnostic), &[])
    }
}

/// Names the arguments that a fault may be due to.
trait Blame {
    fn blame(self, arguments: &'static [&'static str]) -> Halt;
}

impl Blame for Diagnostic {
    fn blame(self, arguments: &'static [&'static str]) -> Halt {
        Halt::Fault(Box::new(self), arguments)
    }
}

type Run<T> = Result<T, Halt>;

#[derive(Clone, Debug)]
pub struct Fault {
    pub diagnostic: Diagnostic,
    /// It depends on a guess, so it means something only once the sketch is solved.
    pub loose: bool,
}

/// What a replay is given.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    /// Values in place of the parameters' own. These are not held to their domains.
    pub values: Option<Vec<f64>>,
    /// Values for the guesses. One that is missing or NaN takes its start.
    pub guesses: Vec<f64>,
    /// The guesses are not final, so what depends on them is built even where it does not fit yet.
    pub lenient: bool,
    /// What is known beforehand of the sketch's extent.
    pub bounds: Bounds,
    /// Past this many curves the rest is passed over. Compile-time checks set it.
    pub curve_budget: Option<usize>,
}

/// A model's history, run as far as the model goes so far.
#[derive(Clone, Debug)]
pub struct Replay<T = f64> {
    setting: Setting,
    pub store: Store<T>,
    /// The value of each expression; NaN where it is not known.
    scalars: Vec<T>,
    loose_scalars: Vec<bool>,
    /// The value of each guess.
    pub guesses: Vec<f64>,
    is_angle: Vec<bool>,
    pub faults: Vec<Fault>,
    /// Whether a command was passed over or failed.
    pub incomplete: bool,
    over_budget: bool,
    pub bounds: Bounds,
    /// How far apart the model's file says that points may be and still be the same.
    uncertainty: f64,
    /// Residuals of the equations that commands imply, with their steps.
    implied: Vec<(u32, T)>,
    extents: Vec<Extent<T>>,
    marks_done: usize,
    /// Curves made so far, as the limit counts them.
    weight: usize,
    work: usize,
    /// Whether a limit or the budget has stopped it.
    halted: bool,
    /// The entity of the running command, and whether a guess is involved in it.
    entity: &'static str,
    loose: bool,
}

impl<T: Real> Replay<T> {
    pub fn new(setting: Setting) -> Self {
        Self {
            bounds: setting.bounds,
            setting,
            store: Store::new(),
            scalars: Vec::new(),
            loose_scalars: Vec::new(),
            guesses: Vec::new(),
            is_angle: Vec::new(),
            faults: Vec::new(),
            incomplete: false,
            over_budget: false,
            uncertainty: 0.0,
            implied: Vec::new(),
            extents: Vec::new(),
            marks_done: 0,
            weight: 0,
            work: 0,
            halted: false,
            entity: "",
            loose: false,
        }
    }

    pub fn of(model: &Model, setting: Setting) -> Self {
        let mut replay = Self::new(setting);
        replay.scalars.reserve(model.expressions.len());
        replay.loose_scalars.reserve(model.expressions.len());
        replay.guesses.reserve(replay.setting.guesses.len());
        replay.is_angle.reserve(replay.setting.guesses.len());
        replay.store.reserve(model.history.len());
        replay.extents.reserve(if replay.setting.lenient { replay.setting.guesses.len() / 2 } else { 0 });
        replay.catch_up(model);
        replay
    }

    /// Runs what has been added to `model` since the last call.
    pub fn catch_up(&mut self, model: &Model) {
        self.uncertainty = model.uncertainty;
        loop {
            self.evaluate_ready(model);
            let done = self.store.records.len();
            while let Some(mark) = model.construction.get(self.marks_done).filter(|mark| mark.after as usize <= done) {
                match mark.selection.parts().into_iter().try_for_each(|made| self.charge(Input::Curves(made), 1)) {
                    Ok(()) => self.store.mark_construction(&mark.selection),
                    Err(Halt::Fault(fault, _)) => {
                        let step = &model.history[done.saturating_sub(1)];
                        self.report(fault.at(model.sources.place(step.origin)), false);
                    }
                    Err(Halt::Silent) => {}
                }
                self.incomplete |= self.halted;
                self.marks_done += 1;
            }
            let Some(step) = model.history.get(done) else { return };
            self.store.begin_step();
            self.entity = step.command.signature().entity;
            let result = self.read_inputs(&step.command).and_then(|()| self.run(&step.command));
            match result {
                Ok(tree) => self.store.record().result = Some(tree),
                Err(halt) => {
                    self.incomplete = true;
                    if !self.halted {
                        self.forget_changed(&step.command);
                    }
                    if let Halt::Fault(diagnostic, arguments) = halt {
                        let diagnostic = diagnostic.at(model.sources.argument(step.origin, arguments));
                        self.report(diagnostic, self.loose);
                    }
                }
            }
        }
    }

    fn read_inputs(&mut self, command: &Command) -> Run<()> {
        let (mut loose, mut known, mut allowed) = (false, !self.halted, Ok(()));
        // Finding a corner takes far longer than moving a curve.
        let times = if matches!(command, Command::FilletCorners(_) | Command::ChamferCorners(_)) { 10 } else { 1 };
        command.each_input(&mut |input| match input {
            Input::Scalar(scalar) => {
                loose |= self.is_loose(scalar);
                known &= !self.value(scalar).is_nan();
            }
            Input::Curves(made) if allowed.is_ok() => {
                allowed = self.charge(input, times);
                loose |= allowed.is_ok() && self.store.is_loose(made, self.store.now());
            }
            Input::Curves(_) => {}
        });
        self.loose = loose;
        allowed.and(if known { Ok(()) } else { Err(Halt::Silent) })
    }

    fn run(&mut self, command: &Command) -> Run<Tree> {
        use Command::*;
        let curve = match command {
            CreateLineSegment2Points(c) => self.line(c.start_point, c.end_point)?,
            CreateLineSegmentPointTangent(c) => self.line_to_tangent(c)?,
            CreateLineSegment2Tangents(c) => self.line_tangent_to(c)?,
            CreateCentreline(c) => return self.centreline(c),
            CreatePolyline(c) => return self.polyline(c),
            CreateRectangle(c) => return self.rectangle(c),
            CreatePolygon(c) => return self.polygon(c),
            CreateCircularArcConcentric(c) => self.arc_concentric(c)?,
            CreateCircularArc3Tangents(c) => self.arc_tangent_to(c)?,
            CreateCircularArcCentreEnds(c) => self.arc_by_centre(c)?,
            CreateCircularArcStartCentreAngle(c) => self.arc_to_angle(c)?,
            CreateCircularArcStartCentreLength(c) => self.arc_by_chord(c)?,
            CreateCircularArcStartEndAngle(c) => self.arc_by_sweep(c)?,
            CreateCircularArcStartEndDirection(c) => self.arc_by_direction(c)?,
            CreateCircularArcStartEndRadius(c) => self.arc_by_radius(c)?,
            CreateCircularArc3Points(c) => self.arc_through(c)?,
            CreateCircularArcAngles(c) => self.arc_by_angles(c)?,
            CreateCircleCentrePoint(c) => self.circle(c)?,
            CreateCircleConcentric(c) => self.circle_concentric(c)?,
            CreateCircle3Tangents(c) => self.circle_tangent_to(c)?,
            CreateCircle2Points(c) => self.circle_across(c)?,
            CreateCircle3Points(c) => self.circle_through(c)?,
            CreateEllipse3Points(c) => self.ellipse_by_axis(c)?,
            CreateEllipseCentrePoint(c) => self.ellipse(c)?,
            CreateSpline(c) => self.spline(c)?,
            CreateParabolicArc(c) => self.parabola(c)?,
            CreateFillet(c) => return self.fillet(c),
            CreateChamfer(c) => return self.chamfer(c),
            CreateDividedCurve(c) => return self.divide(c),
            SketchTransformTranslate(c) => return self.translate(c),
            SketchTransformRotate(c) => return self.rotate(c),
            SketchTransformMirror(c) => return self.mirror(c),
            SketchTransformScale(c) => return self.scale(c),
            CreatePatternRectangular(c) => return self.grid(c),
            CreatePatternCircular(c) => return self.ring(c),
            FilletCorners(c) => return self.fillet_corners(c),
            ChamferCorners(c) => return self.chamfer_corners(c),
            ExplicitPoint(c) => Curve::lone_point(self.place(c.position)),
            ExplicitEllipticalArc(c) => self.elliptical_arc(c)?,
            ExplicitHyperbola(c) => self.hyperbola(c)?,
            ExplicitBSpline(c) => self.b_spline(c)?,
            ExplicitOffset(c) => return self.offset(c),
        };
        self.draw(curve)
    }

    /// Marks as unknown the curves that a command which did not run would have changed.
    fn forget_changed(&mut self, command: &Command) {
        for made in command.changes(&|flag| Some(self.value(flag))) {
            self.store.forget(made);
        }
    }

    /// Checks a curve that was just made or moved, and widens the sketch's bounds to hold it.
    fn admit(&mut self, curve: &Curve<T>) -> Run<()> {
        if !curve.is_sound() {
            return Err(Diagnostic::new(
                Code::Geometry,
                "this curve is too large, or too nearly degenerate, to compute",
            )
            .help("keep coordinates below 1e60")
            .into());
        }
        self.bounds = self.bounds.with(curve.start.plain()).with(curve.end.plain());
        if curve.closed {
            self.bounds = self.bounds.with(curve.plain().halfway());
        }
        Ok(())
    }

    /// Adds a curve that the running command made from nothing.
    fn draw(&mut self, curve: Curve<T>) -> Run<Tree> {
        self.reserve(curve.weight() as f64)?;
        self.admit(&curve)?;
        if self.is_lenient() {
            self.guard(&curve);
        }
        Ok(Tree::Leaf(self.store.add(curve, self.loose)))
    }

    /// Tells the solver what of `curve` may not collapse.
    fn guard(&mut self, curve: &Curve<T>) {
        let vector = |v: Xy<T>| Extent::Vector(v.x, v.y);
        if !curve.closed && curve.start.gap(curve.end) > self.tolerance() {
            self.extents.push(vector(curve.end - curve.start));
        }
        match curve.basis {
            Basis::Circle { radius, .. } if curve.closed => self.extents.push(Extent::Radius(radius)),
            Basis::Circle { centre, radius, .. } => {
                self.extents.extend([Extent::Radius(radius), vector(curve.start - centre), vector(curve.end - centre)]);
            }
            Basis::Conic(conic) => self.extents.extend([vector(conic.u), vector(conic.v)]),
            _ => {}
        }
    }

    /// How far apart two points may be and still be the same.
    pub fn tolerance(&self) -> f64 {
        self.bounds.tolerance()
    }

    /// How far apart two points that should be the same may be. A wide uncertainty never makes a short edge vanish.
    pub fn allowance(&self) -> f64 {
        self.tolerance().max(self.uncertainty)
    }

    /// Whether the running command may be built although it does not fit.
    fn is_lenient(&self) -> bool {
        self.setting.lenient && self.loose
    }

    pub fn number(&self, scalar: Scalar) -> T {
        self.scalars[scalar.index()]
    }

    pub fn value(&self, scalar: Scalar) -> f64 {
        self.number(scalar).value()
    }

    /// Whether a guess is involved in it.
    pub fn is_loose(&self, scalar: Scalar) -> bool {
        self.loose_scalars[scalar.index()]
    }

    pub fn xy(&self, point: Point) -> Xy<T> {
        Xy::new(self.number(point.x), self.number(point.y))
    }

    /// A point that is part of the drawing, and so counts towards its size.
    fn place(&mut self, point: Point) -> Xy<T> {
        let point = self.xy(point);
        self.bounds = self.bounds.with(point.plain());
        point
    }

    /// The one curve that `made` stands for now.
    fn input(&mut self, made: &Made) -> Run<(usize, Curve<T>)> {
        let version = self.store.single(made, self.store.now(), |_| self.is_lenient())?;
        self.store.record().inputs.push(version);
        let version = &self.store.versions[version];
        if version.curve.is_point() {
            return Err(Diagnostic::new(Code::Type, "this needs a curve, but was given a point").into());
        }
        Ok((version.slot, version.curve.clone()))
    }
}
