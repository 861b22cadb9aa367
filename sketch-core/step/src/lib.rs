//! STEP: the history of ISO 10303-112, the parameters and constraints of part 108, and the
//! wireframe of part 510.

mod addresses;
mod check;
mod entity;
mod matching;
mod options;
mod read;
mod schema;
mod shapes;
mod write;

pub use check::check;
pub use options::{Options, Schema};
pub use read::read;
pub use write::write;

use sketch_base::number::{Binary, Unary};
use sketch_engine::draft::Draft;
use sketch_engine::model::{Comparison, Scalar, SpatialKind};
use sketch_geometry::{Basis, Curve};
use std::f64::consts::{FRAC_PI_2, PI};

/// The `preprocessor_version` in the header of a file that says which fillets belong to one
/// outline. In any other file a reader has to infer that.
const PREPROCESSOR: &str = "sketch-dsl, layout 2";

/// The name of a free-form relation that is a guard. Without its name it is a requirement, and
/// refuses the same values.
const GUARD: &str = "guard";

const UNARY_ENTITIES: [(Unary, &str); 11] = [
    (Unary::Neg, "minus_function"),
    (Unary::Abs, "abs_function"),
    (Unary::Sqrt, "square_root_function"),
    (Unary::Sin, "sin_function"),
    (Unary::Cos, "cos_function"),
    (Unary::Tan, "tan_function"),
    (Unary::Asin, "asin_function"),
    (Unary::Acos, "acos_function"),
    (Unary::Exp, "exp_function"),
    (Unary::Ln, "log_function"),
    (Unary::Not, "not_expression"),
];

const BINARY_ENTITIES: [(Binary, &str); 10] = [
    (Binary::Add, "plus_expression"),
    (Binary::Sub, "minus_expression"),
    (Binary::Mul, "mult_expression"),
    (Binary::Div, "slash_expression"),
    (Binary::Pow, "power_expression"),
    (Binary::Min, "minimum_function"),
    (Binary::Max, "maximum_function"),
    (Binary::Atan2, "atan_function"),
    (Binary::And, "and_expression"),
    (Binary::Or, "or_expression"),
];

const COMPARISON_ENTITIES: [(Comparison, &str); 6] = [
    (Comparison::Equal, "comparison_equal"),
    (Comparison::NotEqual, "comparison_not_equal"),
    (Comparison::Less, "comparison_less"),
    (Comparison::LessEqual, "comparison_less_equal"),
    (Comparison::Greater, "comparison_greater"),
    (Comparison::GreaterEqual, "comparison_greater_equal"),
];

/// The entity of each element of space that has a placement, and the attributes of its sizes.
const SIZES_IN_SPACE: [(SpatialKind, &str, &[&str]); 6] = [
    (SpatialKind::Circle, "circle", &["radius"]),
    (SpatialKind::Plane, "plane", &[]),
    (SpatialKind::Cylinder, "cylindrical_surface", &["radius"]),
    (SpatialKind::Cone, "conical_surface", &["semi_angle"]),
    (SpatialKind::Sphere, "spherical_surface", &["radius"]),
    (
        SpatialKind::Torus,
        "toroidal_surface",
        &["major_radius", "minor_radius"],
    ),
];

/// At 0 and 90 degrees either sense of a fold would do. This margin, in radians, makes writer and
/// reader choose the same.
const FOLD_MARGIN: f64 = 1e-6;

/// Takes a signed angle to the one of at most 90 degrees that ISO 10303-108 states: `shift - angle`
/// if `negated`, else `angle + shift`. A reader finds the same fold from the current result.
#[derive(Clone, Copy)]
struct Fold {
    negated: bool,
    shift: f64,
}

impl Fold {
    fn of(angle: f64) -> Self {
        let half_turns = ((angle + FOLD_MARGIN) / PI).floor();
        let negated = angle - half_turns * PI > FRAC_PI_2 + FOLD_MARGIN;
        Self {
            negated,
            shift: PI
                * if negated {
                    half_turns + 1.0
                } else {
                    -half_turns
                }
                + 0.0,
        }
    }

    fn value(self, angle: f64) -> f64 {
        if self.negated {
            self.shift - angle
        } else {
            angle + self.shift
        }
    }

    fn apply(self, draft: &mut Draft, angle: Scalar) -> Scalar {
        let shift = draft.constant(self.shift);
        if self.negated {
            draft.binary(Binary::Sub, shift, angle)
        } else {
            draft.binary(Binary::Add, angle, shift)
        }
    }

    fn undo(self, draft: &mut Draft, acute: Scalar) -> Scalar {
        if self.negated {
            self.apply(draft, acute)
        } else {
            draft.with(acute, Binary::Sub, self.shift)
        }
    }
}

/// A whole conic is written counter-clockwise, whichever way it runs: -1 if that turns `curve`
/// round.
fn written_sense(curve: &Curve) -> f64 {
    let conic = if let Basis::Offset(inner, _) = &curve.basis {
        inner.conic()
    } else {
        curve.conic()
    };
    conic
        .filter(|_| curve.closed)
        .map_or(1.0, |conic| conic.u.cross(conic.v).signum())
}
