//! A built sketch, and what can be asked of it.

pub mod family;
mod flat;
mod names;
mod report;
mod solid;

pub use flat::{Area, Loop, Segment, Triangles};
pub use report::Report;

use nalgebra::{Isometry3, Point2, Point3, Translation3, UnitQuaternion};
use sketch_base::diagnostic::{Code, Diagnostic, Error};
use sketch_base::units::Unit;
use sketch_engine::built::{Built, Curve};
use sketch_engine::lang::{Compiled, Program};
use sketch_engine::model::parameter::no_such_parameter;
use sketch_engine::model::{Command, Model, Parameter, Scalar, SpaceConstraint, Value};
use sketch_geometry::region::Section;
use sketch_geometry::space::Xyz;
use sketch_geometry::{self as geometry, Bounds};
use std::sync::Arc;

/// Two ends within this share of a curve's size are one point.
const SAME_POINT: f64 = 1e-9;

/// A solved sketch: its history, parameters and constraints, and the curves that they give.
///
/// It always holds a valid shape, and is cheap to clone. Lengths are in its [`unit`](Self::unit).
///
/// ```
/// # use sketch_core::{Format, Sketch};
/// let washer: Sketch = "
///     param bore = 6 in 3..=12;
///     circle((0, 0), diameter: 20);
///     let hole = circle((0, 0), diameter: bore);
///     extrude(2);
/// ".parse()?;
/// let saved = washer.to_text(Format::Step)?;
///
/// let wider = Sketch::read(Format::Step, saved.as_bytes())?.with([("bore", 10.0)])?;
/// assert_eq!(wider.curve("hole").and_then(|hole| hole.radius()), Some(5.0));
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Sketch {
    pub(crate) built: Arc<Built>,
    pub(crate) program: Option<Program>,
}

impl std::fmt::Debug for Sketch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sketch")
            .field("name", &self.name())
            .field("curves", &self.curves().count())
            .finish_non_exhaustive()
    }
}

impl Sketch {
    /// The sketch, if it has no errors. Otherwise the error can draw what was built.
    pub(crate) fn checked(compiled: impl Into<Compiled>) -> Result<Self, Error> {
        let Compiled { mut built, program } = compiled.into();
        match built.check() {
            Ok(()) => Ok(Self {
                built: Arc::new(built),
                program,
            }),
            Err(error) if error.code() == Code::Limit || built.elements().next().is_none() => {
                Err(error)
            }
            Err(error) => {
                Err(error.with_painter(Arc::new(move || sketch_formats::svg::annotated(&built))))
            }
        }
    }

    pub(crate) fn model(&self) -> &Model {
        &self.built.model
    }

    /// The name after `part`, or an empty one.
    pub fn name(&self) -> &str {
        &self.model().name
    }

    /// The part's doc comment.
    pub fn description(&self) -> &str {
        &self.model().description
    }

    /// The unit of its lengths.
    pub fn unit(&self) -> Unit {
        self.model().unit
    }

    /// Its parameters, in the order in which they were declared.
    pub fn parameters(&self) -> &[Parameter] {
        &self.model().parameters
    }

    /// Whether it keeps the program that built it, as a sketch from the macro or from source does,
    /// and its JSON. Any parameter of such a sketch can be changed, even one that [is
    /// frozen](Parameter::is_frozen) in other files.
    ///
    /// ```
    /// # use sketch_core::{Format, Sketch};
    /// let row: Sketch = "param n: int = 2; for i in 0..n { circle((3 * i, 0), radius: 1); }".parse()?;
    /// assert!(row.has_program());
    /// assert_eq!(row.with([("n", 5)])?.curves().count(), 5);
    ///
    /// let from_step = Sketch::read(Format::Step, row.to_text(Format::Step)?.as_bytes())?;
    /// assert!(!from_step.has_program() && from_step.with([("n", 5)]).is_err());
    /// # Ok::<(), sketch_core::Error>(())
    /// ```
    pub fn has_program(&self) -> bool {
        self.program.is_some()
    }

    /// Its history.
    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        self.model().history.iter().map(|step| &step.command)
    }

    /// The value of an argument of one of its [`commands`](Self::commands), after solving. An angle
    /// is in radians, and a switch is 1 or 0. `None` if the sketch has no such expression.
    ///
    /// ```
    /// # use sketch_core::{Sketch, model::Command};
    /// let sketch: Sketch = "param d = 8; circle((0, 0), diameter: d);".parse()?;
    /// let Some(Command::CreateCircleCentrePoint(circle)) = sketch.commands().next() else { unreachable!() };
    /// assert_eq!(sketch.evaluate(circle.radius), Some(4.0));
    /// # Ok::<(), sketch_core::Error>(())
    /// ```
    pub fn evaluate(&self, scalar: Scalar) -> Option<f64> {
        (scalar.index() < self.model().expressions.len())
            .then(|| self.built.solved.replay.value(scalar))
    }

    /// Changes one parameter and builds the sketch again.
    ///
    /// # Errors
    /// As for [`with`](Self::with). The sketch is then left as it was.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        *self = self.with([(name, value.into())])?;
        Ok(())
    }

    /// The sketch with other values for some parameters. Only the guesses that they can reach are
    /// solved again.
    ///
    /// # Errors
    /// If a parameter is unknown, a value is outside its domain, or the sketch cannot be built with
    /// it. A sketch that does not [have its program](Self::has_program) also refuses a change that
    /// would give it another structure.
    pub fn with<S: AsRef<str>, V: Into<Value>>(
        &self,
        values: impl IntoIterator<Item = (S, V)>,
    ) -> Result<Self, Error> {
        self.rebuilt(self.model_with(values)?)
    }

    /// Its model, with other values for some parameters.
    pub(crate) fn model_with<S: AsRef<str>, V: Into<Value>>(
        &self,
        values: impl IntoIterator<Item = (S, V)>,
    ) -> Result<Model, Error> {
        let mut model = self.model().clone();
        let mut faults = Vec::new();
        for (name, value) in values {
            faults.extend(
                set_parameter(&mut model, name.as_ref(), value.into(), self.has_program()).err(),
            );
        }
        Error::check(faults)?;
        Ok(model)
    }

    /// The sketch of `model`, which is its own but for the values of the parameters.
    pub(crate) fn rebuilt(&self, model: Model) -> Result<Self, Error> {
        if let Some(program) = &self.program {
            let built = program.rebuild(&self.built, model);
            return Self::checked(Compiled {
                built,
                program: Some(program.clone()),
            });
        }
        let from_reading = self
            .warnings()
            .iter()
            .filter(|warning| !warning.follows_values());
        Self::checked(self.built.changed(model, from_reading.cloned().collect()))
    }

    /// Every curve, construction geometry included, in the order in which they were first made.
    pub fn curves(&self) -> impl Iterator<Item = Curve<'_>> {
        self.built
            .elements()
            .filter(|curve| !curve.geometry().is_point())
    }

    /// The points drawn with `point(…)`.
    pub fn points(&self) -> impl Iterator<Item = Point2<f64>> {
        self.built
            .elements()
            .map(|point| point.geometry())
            .filter(|point| point.is_point())
            .map(|point| point.start.to_point())
    }

    /// The constraints that exist only in space, from a STEP file.
    pub fn space_constraints(&self) -> &[SpaceConstraint] {
        &self.model().space_constraints.constraints
    }

    /// The total length of the curves that are not construction geometry.
    pub fn length(&self) -> f64 {
        let in_space = self
            .model()
            .wireframe
            .iter()
            .map(|(_, curve)| curve.track().length());
        self.built
            .shape()
            .map(geometry::Curve::length)
            .chain(in_space)
            .fold(0.0, |total, length| total + length)
    }

    /// The lowest and the highest corner of the tight box round those curves, if there are any.
    pub fn bounds(&self) -> Option<[Point2<f64>; 2]> {
        let bounds: Bounds = self.built.shape().map(geometry::Curve::bounds).collect();
        (!bounds.is_empty()).then(|| [bounds.low.to_point(), bounds.high.to_point()])
    }

    /// The area that those curves bound, if they form closed loops that do not cross. Loops nest
    /// even-odd. [`section`](Self::section) says why there is none.
    pub fn area(&self) -> Option<f64> {
        Some(self.built.region().as_ref().ok()?.moments.area())
    }

    /// The area's centroid, second moments and principal axes.
    ///
    /// # Errors
    /// Says where the curves leave a gap or cross.
    pub fn section(&self) -> Result<Section, Error> {
        match self.built.region() {
            Ok(region) => Ok(region.moments.section(self.length())),
            Err(flaw) => Err(self.built.describe(flaw, Code::Geometry).into()),
        }
    }

    /// Takes the sketch's coordinates, with z along its normal, into space.
    pub fn placement(&self) -> Isometry3<f64> {
        let frame = self.built.frame;
        Isometry3::from_parts(
            Translation3::from(frame.origin),
            UnitQuaternion::from_basis_unchecked(&[frame.x, frame.y, frame.normal]),
        )
    }

    /// Whether its curves lie in one plane. A wireframe from a file that does not has no
    /// [`curves`](Self::curves), but has a length and a report, and can be drawn and saved.
    pub fn is_planar(&self) -> bool {
        self.model().wireframe.is_empty()
    }

    /// In how many independent ways the guesses can still move.
    pub fn dof(&self) -> usize {
        self.built.solved.dof
    }

    /// The warnings from reading and building it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.built.solved.diagnostics
    }
}

/// For each curve of a wireframe that is not planar: its ends if it is open, and the middle of its
/// box.
pub fn wireframe_marks(sketch: &Sketch) -> Vec<Point3<f64>> {
    let marks = sketch.model().wireframe.iter().flat_map(|(_, curve)| {
        let track = curve.track();
        let extremes = curve.track().extremes();
        let [low, high] =
            [Xyz::inf, Xyz::sup].map(|pick| extremes.iter().fold(extremes[0], |a, b| pick(&a, b)));
        let [start, end] = track.ends();
        let is_open = (end - start).norm() > SAME_POINT * (high - low).norm();
        [start, end]
            .into_iter()
            .filter(move |_| is_open)
            .chain([(low + high) / 2.0])
    });
    marks.map(Point3::from).collect()
}

fn set_parameter(
    model: &mut Model,
    name: &str,
    value: Value,
    has_program: bool,
) -> Result<(), Diagnostic> {
    let Some(index) = model
        .parameters
        .iter()
        .position(|parameter| parameter.name == name)
    else {
        return Err(no_such_parameter(
            name,
            model.parameters.iter().map(Parameter::name),
        ));
    };
    let parameter = &mut model.parameters[index];
    let place = model.sources.place(parameter.origin);
    let value = parameter
        .accept(value, model.unit)
        .map_err(|fault| fault.at(place.clone()))?;
    if parameter.frozen && !has_program && value != parameter.value {
        let message = format!(
            "`{name}` is frozen at {} in this sketch, because parts of it were worked out for that value",
            parameter.value()
        );
        return Err(Diagnostic::new(Code::Domain, message)
            .help("rebuild from the source with the new value; a parameter is frozen if it decides a `for`, an `if` or an index, or shapes a form that STEP lacks, such as a hull")
            .at(place));
    }
    parameter.value = value;
    Ok(())
}
