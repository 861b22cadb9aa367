//! The units of a representation.

use crate::entity::{Entity, Read};
use sketch_base::diagnostic::Code;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    /// Millimetres in its length unit.
    pub mm: f64,
    /// Radians in its angle unit.
    pub radians: f64,
    /// In millimetres.
    pub uncertainty: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self {
            mm: 1.0,
            radians: 1.0,
            uncertainty: 0.0,
        }
    }
}

/// Real units are a conversion or two from an SI unit, so a longer chain than this is taken for a
/// cycle.
const MAX_CONVERSIONS: usize = 16;
/// The sizes that a unit may have: far wider than any real one, and narrow enough that scaling by
/// it stays finite.
const SIZES: std::ops::Range<f64> = 1e-30..1e30;
/// Writers round the size of a degree to as few as six digits.
const DEGREE_ROUNDING: f64 = 1e-4;

/// The SI prefixes, each with its power of ten.
const PREFIXES: [(&str, i32); 16] = [
    ("exa", 18),
    ("peta", 15),
    ("tera", 12),
    ("giga", 9),
    ("mega", 6),
    ("kilo", 3),
    ("hecto", 2),
    ("deca", 1),
    ("deci", -1),
    ("centi", -2),
    ("milli", -3),
    ("micro", -6),
    ("nano", -9),
    ("pico", -12),
    ("femto", -15),
    ("atto", -18),
];

enum Size {
    Millimetres(f64),
    Radians(f64),
}

/// The size of a unit of length or of angle. `None` for any other quantity.
fn size(start: Entity) -> Read<Option<Size>> {
    let mut unit = start;
    let mut factor = 1.0;
    for _ in 0..MAX_CONVERSIONS {
        if unit.is("conversion_based_unit") {
            let measure = unit.entity("conversion_factor")?;
            unit = measure.entity("unit_component")?;
            factor *= measure.positive("value_component")?;
            continue;
        }
        let is_length = unit.says("name", "metre");
        let prefix = PREFIXES.iter().find(|(name, _)| unit.says("prefix", name));
        let power = prefix.map_or(0, |&(_, power)| power);
        let metres_to_mm = if is_length { 3 } else { 0 };
        let size = factor * libm::pow(10.0, f64::from(power + metres_to_mm));
        if !SIZES.contains(&size) {
            break;
        }
        if is_length {
            return Ok(Some(Size::Millimetres(size)));
        }
        return Ok(unit.says("name", "radian").then_some(Size::Radians(size)));
    }
    Err(start.fault(
        Code::Unit,
        "this unit is defined by way of itself, or is of no sensible size",
    ))
}

impl Units {
    /// Millimetres and radians where none are stated.
    pub fn of(representation: Entity) -> Read<Self> {
        let mut units = Self::default();
        let Some(context) = representation.optional("context_of_items")? else {
            return Ok(units);
        };
        for unit in context.entities("units")? {
            match size(unit)? {
                Some(Size::Millimetres(mm)) => units.mm = mm,
                Some(Size::Radians(radians)) => {
                    let is_degree = (radians.to_degrees() - 1.0).abs() < DEGREE_ROUNDING;
                    units.radians = if is_degree {
                        1f64.to_radians()
                    } else {
                        radians
                    };
                }
                None => {}
            }
        }
        for measure in context.members("uncertainty") {
            if let Some(unit) = measure.link("unit_component")
                && let Some(Size::Millimetres(mm)) = size(unit)?
                && let Ok(value) = measure.positive("value_component")
            {
                units.uncertainty = (value * mm).min(SIZES.end);
            }
        }
        Ok(units)
    }
}
