//! The units of a representation.

use sketch_base::diagnostic::Code;
use crate::entity::{Entity, Read};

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
        Self { mm: 1.0, radians: 1.0, uncertainty: 0.0 }
    }
}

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

/// A unit in millimetres or in radians, and whether it is a length. `None` for any other quantity.
fn size(start: Entity) -> Read<Option<(f64, bool)>> {
    let (mut unit, mut factor) = (start, 1.0);
    for _ in 0..16 {
        if unit.is("conversion_based_unit") {
            let measure = unit.entity("conversion_factor")?;
            (unit, factor) = (measure.entity("unit_component")?, factor * measure.positive("value_component")?);
            continue;
        }
        let is_length = unit.says("name", "metre");
        let power = PREFIXES.into_iter().find(|(prefix, _)| unit.says("prefix", prefix)).map_or(0, |prefix| prefix.1);
        let size = factor * libm::pow(10.0, f64::from(power + 3 * i32::from(is_length)));
        if !(1e-30..1e30).contains(&size) {
            break;
        }
        return Ok((is_length || unit.says("name", "radian")).then_some((size, is_length)));
    }
    Err(start.fault(Code::Unit, "this unit is defined by way of itself, or is of no sensible size"))
}

impl Units {
    /// Millimetres and radians where none are stated.
    pub fn of(representation: Entity) -> Read<Self> {
        let (mut units, Some(context)) = (Self::default(), representation.optional("context_of_items")?) else {
            return Ok(Self::default());
        };
        for unit in context.entities("units")? {
            match size(unit)? {
                Some((mm, true)) => units.mm = mm,
                // Writers round the size of a degree to as few as six digits.
                Some((radians, false)) if (radians.to_degrees() - 1.0).abs() < 1e-4 => {
                    units.radians = 1f64.to_radians()
                }
                Some((radians, false)) => units.radians = radians,
                None => {}
            }
        }
        for measure in context.members("uncertainty") {
            if let (Ok(value), Some((mm, true))) =
                (measure.positive("value_component"), measure.link("unit_component").map(size).transpose()?.flatten())
            {
                units.uncertainty = (value * mm).min(1e30);
            }
        }
        Ok(units)
    }
}
