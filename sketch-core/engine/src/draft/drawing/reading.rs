//! What a caller may choose about a drawing that is read.

use super::Item;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::units::Unit;
use sketch_geometry::space::Xyz;
use std::collections::BTreeSet;

/// The widest gap that is closed unasked, in millimetres: far below what any cutter can make.
const USUAL_GAP: f64 = 0.01;

/// In a tiny drawing that would be no small fault, so it is at most this share of the size.
const USUAL_SHARE: f64 = 0.01;

/// A message lists this many layers.
const LISTED_LAYERS: usize = 20;

/// The names of layers, for a message.
pub fn listed(layers: &BTreeSet<String>) -> String {
    let mut names = Vec::from_iter(
        layers
            .iter()
            .take(LISTED_LAYERS)
            .map(|name| super::quoted(name)),
    );
    names.extend((layers.len() > LISTED_LAYERS).then(|| "and more".into()));
    names.join(", ")
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    /// The only layers that are read, unless there are none.
    pub layers: Vec<String>,
    /// The unit of a file that names none.
    pub unit: Option<Unit>,
    /// The widest gap that is closed, in millimetres.
    pub gap: Option<f64>,
    /// Whether a STEP file gives the largest flat face of its solids.
    pub wants_face: bool,
}

impl Reading {
    /// The widest gap that is closed among `items`, which are in `unit`.
    pub fn gap_among(&self, items: &[Item], unit: Unit) -> f64 {
        let usual = || {
            let points = items.iter().flat_map(|item| item.curve.hull());
            let nowhere = [Xyz::repeat(f64::MAX), Xyz::repeat(f64::MIN)];
            let [low, high] = points.fold(nowhere, |[low, high], point| {
                [low.inf(&point), high.sup(&point)]
            });
            unit.convert(USUAL_GAP, Unit::Mm)
                .min(USUAL_SHARE * (high - low).norm())
        };
        self.gap
            .map_or_else(usual, |gap| unit.convert(gap, Unit::Mm))
    }

    /// Whether `layer` is named, in any letter case.
    pub fn names(&self, layer: &str) -> bool {
        self.layers
            .iter()
            .any(|own| own.to_lowercase() == layer.to_lowercase())
    }

    /// Makes sure that each layer which is asked for is among those that are `found`.
    pub fn check_layers(&self, found: &BTreeSet<String>) -> Result<(), Diagnostic> {
        let is_found = |layer: &&String| {
            found
                .iter()
                .any(|own| own.to_lowercase() == layer.to_lowercase())
        };
        let Some(missing) = self.layers.iter().find(|layer| !is_found(layer)) else {
            return Ok(());
        };
        let help = match found.is_empty() {
            true => "it has no layers and no named groups".into(),
            false => format!("it has {}", listed(found)),
        };
        Err(Diagnostic::new(
            Code::Name,
            format!("the drawing has no layer {}", super::quoted(missing)),
        )
        .help(help))
    }

    /// The warning about the unit of a file. `named` is the millimetres in the one that it names,
    /// and `usual` says what a file without one is taken to be.
    pub fn unit_warning(&self, named: Option<f64>, usual: &str) -> Option<Diagnostic> {
        match (named, self.unit) {
            (None, None) => Some(
                Diagnostic::new(Code::Dialect, format!("the file names no unit, so it is read {usual}"))
                    .help("say which it has with `--unit mm` or `--unit inch`, or with `unit:` in `insert`"),
            ),
            (Some(mm), Some(unit)) if mm != unit.in_mm() => Some(
                Diagnostic::new(Code::Dialect, format!("the file names its own unit, so it is not read in {unit}"))
                    .help("to change its size, write `insert(…, scale: k)`"),
            ),
            _ => None,
        }
    }
}
