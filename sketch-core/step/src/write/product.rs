//! The header, the product and its units.

use super::{Contexts, Export};
use crate::{Options, Schema};
use sketch_base::units::Unit;
use sketch_engine::built::Built;
use sketch_engine::replay::Scale;
use sketch_geometry::Bounds;
use sketch_part21::writer::{Derived, Encode, Enum, Id, Typed, Unset, Writer};

/// What CAD programs commonly state. It serves for a sketch that has no size.
const USUAL_UNCERTAINTY: f64 = 1e-7;

/// An odd factor keeps round sizes away from a power of ten, where rounding could tip them either
/// way.
const OFF_THE_STEP: f64 = 1.234;

/// Seconds since 1970 as an ISO 8601 time in UTC.
fn timestamp(seconds: u64) -> String {
    let seconds = seconds.min(253_402_300_799);
    // Years are counted from March, in cycles of 400, so that a leap day comes last.
    let days = seconds / 86_400 + 719_468;
    let day_of_cycle = days % 146_097;
    let year =
        (day_of_cycle - day_of_cycle / 1460 + day_of_cycle / 36_524 - day_of_cycle / 146_096) / 365;
    let day_of_year = day_of_cycle - (365 * year + year / 4 - year / 100);
    let month = (5 * day_of_year + 2) / 153;
    let year = year + days / 146_097 * 400 + u64::from(month >= 10);
    let day = day_of_year - (153 * month + 2) / 5 + 1;
    format!(
        "{year}-{:02}-{day:02}T{:02}:{:02}:{:02}",
        (month + 2) % 12 + 1,
        seconds / 3600 % 24,
        seconds / 60 % 60,
        seconds % 60
    )
}

pub(super) fn header<'w>(
    sink: &'w mut dyn std::io::Write,
    sketch: &Built,
    options: &Options,
    has_history: bool,
) -> Writer<'w> {
    let from_environment = || std::env::var("SOURCE_DATE_EPOCH").ok()?.trim().parse().ok();
    let time = timestamp(options.timestamp.or_else(from_environment).unwrap_or(0));
    let description = if has_history {
        "parametric sketch: AP242, extended by the commands of ISO 10303-112"
    } else {
        "sketch"
    };
    let schema = match options.schema {
        Schema::Ap214 => "AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }",
        _ => "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }",
    };
    let name = (
        sketch.model.name.as_str(),
        time,
        [""],
        [""],
        crate::PREPROCESSOR,
        "sketch-dsl",
        "",
    );
    Writer::new(
        sink,
        &[
            ("file_description", &([description], "2;1")),
            ("file_name", &name),
            ("file_schema", &([schema],)),
        ],
    )
}

/// The uncertainty that a sketch's own size gives, rounded up to a power of ten.
pub(crate) fn default_uncertainty(built: &Built) -> f64 {
    let bounds = |with_construction: bool| {
        let counted = built
            .sketched()
            .filter(|curve| with_construction || !curve.is_construction());
        let curves = counted.map(|curve| curve.geometry());
        Bounds::around(curves.flat_map(|curve| [curve.start, curve.halfway(), curve.end]))
    };
    let tolerance = Scale::of(bounds(true), bounds(false)).tolerance();
    if tolerance <= 0.0 {
        return USUAL_UNCERTAINTY;
    }
    let power = libm::log10(OFF_THE_STEP * tolerance).ceil();
    format!("1e{power}").parse().unwrap_or(USUAL_UNCERTAINTY)
}

impl Export<'_> {
    /// The product's shape definition, and the contexts.
    pub(super) fn product(&mut self, has_sketch: bool) -> (Id, Contexts) {
        let (application, schema, year) = match self.schema {
            Schema::Ap214 => ("automotive design", "automotive_design", 2010i64),
            _ => (
                "managed model based 3d engineering",
                "ap242_managed_model_based_3d_engineering",
                2014,
            ),
        };
        let out = &mut self.out;
        let name = if self.model.name.is_empty() {
            "sketch"
        } else {
            &self.model.name
        };
        let application = out.add("application_context", (application,));
        out.add(
            "application_protocol_definition",
            ("international standard", schema, year, application),
        );
        let context = out.add("product_context", ("", application, "mechanical"));
        let product = out.add("product", (name, name, &self.model.description, [context]));
        out.add(
            "product_related_product_category",
            ("part", Unset, [product]),
        );
        let formation = out.add("product_definition_formation", ("", "", product));
        let context = out.add(
            "product_definition_context",
            ("part definition", application, "design"),
        );
        let definition = out.add("product_definition", ("design", "", formation, context));
        let shape = out.add("product_definition_shape", ("", "", definition));

        let length = self.length_unit();
        let units = [
            length,
            self.si_unit("plane_angle_unit", None, "radian"),
            self.si_unit("solid_angle_unit", None, "steradian"),
        ];
        let uncertainty = Typed(
            "length_measure",
            default_uncertainty(self.built).max(self.model.uncertainty),
        );
        let uncertainty = self.out.add(
            "uncertainty_measure_with_unit",
            (uncertainty, length, "distance_accuracy_value", ""),
        );
        let mut context = |dimension: i64, name: &str, kind: &str| {
            self.out.complex(&mut [
                ("geometric_representation_context", &(dimension,)),
                ("global_uncertainty_assigned_context", &([uncertainty],)),
                ("global_unit_assigned_context", &(units,)),
                ("representation_context", &(name, kind)),
            ])
        };
        // Every context must be used, so a file without a sketch has none of two dimensions.
        let flat = has_sketch.then(|| context(2, "sketch", "2D"));
        let space = context(3, "model", "3D");
        let flat = flat.unwrap_or(space);
        (
            shape,
            Contexts {
                flat,
                space,
                length_unit: length,
            },
        )
    }

    fn si_unit(&mut self, kind: &str, prefix: Option<&str>, name: &str) -> Id {
        self.out.complex(&mut [
            (kind, &()),
            ("named_unit", &(Derived,)),
            ("si_unit", &(prefix.map(Enum), Enum(name))),
        ])
    }

    fn length_unit(&mut self) -> Id {
        let prefix = match self.model.unit {
            Unit::M => None,
            Unit::Cm => Some("centi"),
            // Every other unit is stated in millimetres.
            _ => Some("milli"),
        };
        let metric = self.si_unit("length_unit", prefix, "metre");
        if self.model.unit != Unit::Inch {
            return metric;
        }
        let factor = self.out.add(
            "length_measure_with_unit",
            (Typed("length_measure", Unit::Inch.in_mm()), metric),
        );
        let dimensions: Box<dyn Encode> = match self.schema {
            Schema::Ap214 => Box::new(Derived),
            _ => Box::new(
                self.out
                    .add("dimensional_exponents", [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
            ),
        };
        self.out.complex(&mut [
            ("conversion_based_unit", &("INCH", factor)),
            ("length_unit", &()),
            ("named_unit", &(dimensions,)),
        ])
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn timestamps_follow_the_calendar() {
        assert_eq!(super::timestamp(0), "1970-01-01T00:00:00");
        assert_eq!(super::timestamp(951_782_400 + 3723), "2000-02-29T01:02:03");
        assert_eq!(super::timestamp(4_107_542_400), "2100-03-01T00:00:00");
    }
}
