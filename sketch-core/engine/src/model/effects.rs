//! What each command does to the curves that it takes, for code that treats commands by their kind.

use super::{Command, Corners, CurveRef, Field, Point, Scalar, Selection};

impl Command {
    /// The curves that it may trim, move or use up, given what `value` knows of its switches.
    #[doc(hidden)]
    pub fn changes<'a>(&'a self, value: &dyn Fn(Scalar) -> Option<f64>) -> Vec<&'a CurveRef> {
        use Command::*;
        let unless = |flag: Scalar, off: f64, curves: Vec<&'a CurveRef>| {
            if value(flag) == Some(off) {
                Vec::new()
            } else {
                curves
            }
        };
        match self {
            CreateFillet(c) => unless(c.trim_option, 0.0, vec![&c.first_curve, &c.second_curve]),
            CreateChamfer(c) => unless(c.trim_option, 0.0, vec![&c.first_line, &c.second_line]),
            FilletCorners(c) => unless(c.trim_option, 0.0, c.outline.parts()),
            ChamferCorners(c) => unless(c.trim_option, 0.0, c.outline.parts()),
            FilletSomeCorners(c) => unless(c.trim_option, 0.0, c.outline.parts()),
            ChamferSomeCorners(c) => unless(c.trim_option, 0.0, c.outline.parts()),
            CreateDividedCurve(c) => vec![&c.selected_curve],
            ExplicitOffset(c) => vec![&c.basis_curve],
            _ => self.transform().map_or(Vec::new(), |(selection, copies)| {
                unless(copies, 1.0, selection.parts())
            }),
        }
    }

    /// The curves that it uses up. They stay as they are, but are no longer drawn.
    #[doc(hidden)]
    pub fn uses_up(&self) -> Vec<&CurveRef> {
        match self {
            Self::TrimCurve(c) => vec![&c.curve],
            Self::DiscardCurves(c) => c.curves.parts(),
            _ if self.gives_area() => {
                let mut operands = Vec::new();
                self.each_input(&mut |input| operands.extend(input.curves()));
                operands
            }
            _ => Vec::new(),
        }
    }

    /// Whether it is an operation on areas.
    #[doc(hidden)]
    pub fn gives_area(&self) -> bool {
        use Command::*;
        matches!(
            self,
            AreaUnion(_)
                | AreaDifference(_)
                | AreaIntersection(_)
                | AreaOutset(_)
                | AreaInset(_)
                | AreaStroke(_)
                | AreaSplit(_)
                | AreaHull(_)
        )
    }

    /// The same command with each of its attributes replaced by one of the same kind.
    #[doc(hidden)]
    pub fn map_fields(&self, change: impl FnMut(Field) -> Field) -> Self {
        let mut fields = self.fields().into_iter().map(change);
        (self.signature().make)(&mut fields).expect("the fields are the command's own")
    }

    /// The curves whose corners it cuts, if it rounds or chamfers a whole outline.
    #[doc(hidden)]
    pub fn outline(&self) -> Option<&Selection> {
        match self {
            Self::FilletCorners(c) => Some(&c.outline),
            Self::ChamferCorners(c) => Some(&c.outline),
            Self::FilletSomeCorners(c) => Some(&c.outline),
            Self::ChamferSomeCorners(c) => Some(&c.outline),
            _ => None,
        }
    }

    /// The kind of corner that it cuts and the points that pick among those, if it cuts only some.
    #[doc(hidden)]
    pub fn chosen_corners(&self) -> Option<(Corners, &[Point])> {
        match self {
            Self::FilletSomeCorners(c) => Some((c.only, &c.near_points)),
            Self::ChamferSomeCorners(c) => Some((c.only, &c.near_points)),
            _ => None,
        }
    }

    /// The curves that it takes as a whole, if it takes any so.
    #[doc(hidden)]
    pub fn selection(&self) -> Option<&Selection> {
        match self {
            Self::CreatePatternRectangular(c) => Some(&c.selected_objects),
            Self::CreatePatternCircular(c) => Some(&c.selected_objects),
            Self::DiscardCurves(c) => Some(&c.curves),
            Self::AreaStroke(c) => Some(&c.curves),
            _ => self
                .transform()
                .map(|(selection, _)| selection)
                .or(self.outline()),
        }
    }

    /// If it is a transform, its selection and the switch that makes it copy.
    #[doc(hidden)]
    pub fn transform(&self) -> Option<(&Selection, Scalar)> {
        match self {
            Self::SketchTransformTranslate(c) => {
                Some((&c.selected_objects, c.preserve_selected_objects))
            }
            Self::SketchTransformRotate(c) => {
                Some((&c.selected_objects, c.preserve_selected_objects))
            }
            Self::SketchTransformMirror(c) => {
                Some((&c.selected_objects, c.preserve_selected_objects))
            }
            Self::SketchTransformScale(c) => {
                Some((&c.selected_objects, c.preserve_selected_objects))
            }
            _ => None,
        }
    }

    /// The counts that decide how long the list is that it makes.
    #[doc(hidden)]
    pub fn counts(&self) -> Vec<Scalar> {
        match self {
            Self::CreatePolygon(c) => vec![c.polygon_sides],
            Self::CreatePatternRectangular(c) => vec![c.row_number, c.column_number],
            Self::CreatePatternCircular(c) => vec![c.number_of_replicates],
            _ => Vec::new(),
        }
    }

    /// The switch that decides whether it changes the curves that it takes, if one does.
    #[doc(hidden)]
    pub fn change_switch(&self) -> Option<Scalar> {
        match self {
            Self::CreateFillet(c) => Some(c.trim_option),
            Self::CreateChamfer(c) => Some(c.trim_option),
            Self::FilletCorners(c) => Some(c.trim_option),
            Self::ChamferCorners(c) => Some(c.trim_option),
            Self::FilletSomeCorners(c) => Some(c.trim_option),
            Self::ChamferSomeCorners(c) => Some(c.trim_option),
            _ => self.transform().map(|(_, copies)| copies),
        }
    }

    /// The name of its entity in ISO 10303-112, if it has one.
    pub fn entity(&self) -> Option<&'static str> {
        Some(self.signature())
            .filter(|signature| signature.is_standard())
            .map(|signature| signature.entity)
    }
}
