//! Builds a sketch from Rust calls, without the macro. It is checked as the macro's is, when it is
//! built.
//!
//! ```
//! use sketch_core::Builder;
//!
//! let b = Builder::new("Plate");
//! let width = b.length_param("width", 120.0, 60.0..=300.0);
//! let outline = b.rectangle((0, 0), (width, 80));
//! b.fillet_corners(&outline, 8, true);
//! let hole = b.circle((b.guess(50), 40), 3).named("hole");
//! b.equate(hole.centre().x, width / 2);
//!
//! let wide = b.build()?.with([("width", 200.0)])?;
//! assert_eq!(wide.curve("hole").unwrap().centre().unwrap().x, 100.0);
//! # Ok::<(), sketch_core::Error>(())
//! ```

mod areas;
mod arguments;
mod commands;
mod constraints;
mod curves;
mod numbers;
mod outside;
mod solids;
mod space;

pub use arguments::{Arg, Elements};
pub use curves::{Curves, Path};
pub use numbers::{Number, Position, Rotation, Switch};
pub use outside::Outside;
pub use sketch_engine::model::{Align, Corners, Ends, Join};
pub use solids::{Edges, Hole, Profile, Solid};
pub use space::{SpacePosition, Spatial};

use crate::sketch::Sketch;
use sketch_base::diagnostic::{Error, Place};
use sketch_base::units::{Angle, Unit};
use sketch_engine::draft::Draft;
use sketch_engine::model::{Domain, Parameter, Scalar, ValueKind};
use std::cell::{RefCell, RefMut};

/// A sketch under construction. Calls never fail: [`build`](Self::build) reports every fault, each
/// at its call's line.
///
/// The values that it hands out borrow it, and can be combined with `+ - * /`.
#[derive(Debug)]
pub struct Builder {
    draft: RefCell<Draft>,
}

impl Sketch {
    /// A builder that goes on from this sketch. [`Builder::find`] gives its named curves.
    ///
    /// What it builds has no [program](Self::has_program), so its frozen parameters stay as they
    /// are.
    pub fn edit(&self) -> Builder {
        Builder {
            draft: RefCell::new(Draft::resume(self.model().clone())),
        }
    }
}

impl Builder {
    /// An empty sketch in millimetres.
    pub fn new(name: &str) -> Self {
        Self::in_unit(name, Unit::Mm)
    }

    /// An empty sketch whose lengths are in `unit`.
    pub fn in_unit(name: &str, unit: Unit) -> Self {
        let mut draft = Draft::new(None);
        (draft.model.name, draft.model.unit) = (name.into(), unit);
        Self {
            draft: RefCell::new(draft),
        }
    }

    /// Says what the part is.
    pub fn describe(&self, description: &str) {
        self.draft.borrow_mut().model.description = description.into();
    }

    /// The draft, located at the caller.
    #[track_caller]
    fn draft(&self) -> RefMut<'_, Draft> {
        let mut draft = self.draft.borrow_mut();
        let caller = std::panic::Location::caller();
        let file = draft
            .model
            .sources
            .place(draft.origin)
            .and_then(|place| place.file)
            .filter(|file| **file == *caller.file());
        draft.locate(
            Place::line(caller.line()).in_file(Some(file.unwrap_or_else(|| caller.file().into()))),
        );
        draft
    }

    /// Solves the sketch as it stands.
    ///
    /// # Errors
    /// Every fault in it.
    pub fn build(&self) -> Result<Sketch, Error> {
        let draft = self.draft.borrow();
        Sketch::checked(sketch_engine::built::Built::new(
            draft.model.clone(),
            draft.diagnostics.clone(),
        ))
    }

    #[track_caller]
    fn param(&self, name: &str, kind: ValueKind, default: f64, domain: Domain) -> Scalar {
        self.draft().parameter(Parameter {
            domain,
            ..Parameter::new(name, kind, default)
        })
    }

    /// A parameter that is a length. Its domain is a range, an array of values, or `..` for any.
    #[track_caller]
    pub fn length_param(&self, name: &str, default: f64, domain: impl Into<Domain>) -> Number<'_> {
        Number::new(
            self,
            self.param(name, ValueKind::Length, default, domain.into()),
        )
    }

    /// A parameter that is a bare number.
    #[track_caller]
    pub fn factor_param(&self, name: &str, default: f64, domain: impl Into<Domain>) -> Number<'_> {
        Number::new(
            self,
            self.param(name, ValueKind::Bare, default, domain.into()),
        )
    }

    /// A parameter that is a whole number.
    #[track_caller]
    pub fn count_param(&self, name: &str, default: u32, domain: impl Into<Domain>) -> Number<'_> {
        Number::new(
            self,
            self.param(name, ValueKind::Count, default.into(), domain.into()),
        )
    }

    /// A parameter that is an angle.
    #[track_caller]
    pub fn angle_param(
        &self,
        name: &str,
        default: Angle,
        domain: impl Into<Domain>,
    ) -> Rotation<'_> {
        Rotation::new(
            self,
            self.param(name, ValueKind::Angle, default.to_radians(), domain.into()),
        )
    }

    /// A parameter that is on or off.
    #[track_caller]
    pub fn switch_param(&self, name: &str, default: bool) -> Switch<'_> {
        Switch::new(
            self,
            self.param(name, ValueKind::Switch, default.into(), Domain::Any),
        )
    }

    /// A number that the solver may move.
    #[track_caller]
    pub fn guess<'b>(&'b self, start: impl Arg<'b, Number<'b>>) -> Number<'b> {
        let start = start.take(self).scalar;
        Number::new(self, self.draft().guess(start, false))
    }

    /// An angle that the solver may move.
    #[track_caller]
    pub fn guess_angle<'b>(&'b self, start: impl Arg<'b, Rotation<'b>>) -> Rotation<'b> {
        let start = start.take(self).scalar;
        Rotation::new(self, self.draft().guess(start, true))
    }

    /// A point that the solver may move.
    #[track_caller]
    pub fn guess_point<'b>(&'b self, start: impl Arg<'b, Position<'b>>) -> Position<'b> {
        let start = start.take(self);
        Position {
            x: self.guess(start.x),
            y: self.guess(start.y),
        }
    }

    /// A number of this sketch, to start an expression with.
    #[track_caller]
    pub fn number<'b>(&'b self, value: impl Arg<'b, Number<'b>>) -> Number<'b> {
        value.take(self)
    }

    /// A point of this sketch, to start an expression with.
    #[track_caller]
    pub fn position<'b>(&'b self, point: impl Arg<'b, Position<'b>>) -> Position<'b> {
        point.take(self)
    }

    /// The point at `radius` from the origin, in the direction `angle`.
    #[track_caller]
    pub fn polar<'b>(
        &'b self,
        radius: impl Arg<'b, Number<'b>>,
        angle: impl Arg<'b, Rotation<'b>>,
    ) -> Position<'b> {
        let radius = radius.take(self).scalar;
        let angle = angle.take(self).scalar;
        Position::new(self, self.draft().polar(radius, angle))
    }
}
