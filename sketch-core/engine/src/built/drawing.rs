//! Builds the curves of a DXF or an SVG, and says why they bound no area if they do not.

use super::Built;
use crate::draft::Draft;
use crate::draft::drawing::{self, Item, Reading};
use sketch_base::collections::least;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::short;
use sketch_base::units::Unit;
use sketch_geometry::healing::healed;
use sketch_geometry::region::{Loop, Region};
use sketch_geometry::{Bounds, Budget, Curve, Flaw};
use std::collections::BTreeSet;

/// A gap of more than this share of the drawing's size is a missing curve, and no slip.
const WIDEST_SLIP: f64 = 0.1;

/// The gap that a help suggests is widened at most this often, each time by at least this factor.
const WIDENINGS: usize = 12;
const WIDENING: f64 = 1.1;

/// The gaps that are tried on curves which branch or cross, as shares of the drawing's size.
const OVERSHOOTS: [f64; 4] = [1e-2, 3e-3, 1e-3, 3e-4];

/// Of the loops that lie directly within a frame, so many of the largest are looked into.
const MOST_FRAMED: usize = 64;

const MEND_OR_PICK: &str = "mend the drawing there, or read only the layers of the outline, with `--layer NAME`; `--annotate` marks the place in an SVG";

/// `length`, rounded up to two digits.
fn rounded_up(length: f64) -> f64 {
    let step = libm::pow(10.0, libm::log10(length).floor() - 1.0);
    (length / step - 1e-6).ceil() * step
}

impl Built {
    /// `items` are in `unit`, and their file has these `layers`. `warnings` are those of their reader.
    pub fn of_drawing(
        items: Vec<Item>,
        unit: Unit,
        layers: &BTreeSet<String>,
        reading: &Reading,
        mut warnings: Vec<Diagnostic>,
    ) -> Self {
        let mut draft = Draft::new(None);
        draft.model.unit = unit;
        let gap = reading.gap_among(&items, unit);
        drawing::add(&mut draft, items, gap, &mut warnings);
        draft.model.uncertainty = drawing::uncertainty(&mut draft);
        draft.diagnostics.extend(warnings);
        let mut built = Self::from_draft(draft);
        if !built.has_errors() {
            let is_mixed = layers.len() > 1 && reading.layers.is_empty();
            let frame = built.frame_warning().filter(|_| is_mixed);
            let mut warning = built.open_warning().or(frame);
            if let Some(help) = warning.as_mut().and_then(|warning| warning.help.as_mut())
                && is_mixed
                && help.contains("--layer")
            {
                *help += &format!("; the drawing has the layers {}", drawing::listed(layers));
            }
            built.solved.diagnostics.extend(warning);
        }
        built
    }

    /// A warning if the outermost loop may be the frame of a sheet, which turns the part inside out.
    fn frame_warning(&self) -> Option<Diagnostic> {
        let faces = &self
            .region()
            .as_ref()
            .ok()
            .filter(|region| region.faces.len() > 1)?
            .faces;
        let bounds = |curves: &Loop| curves.iter().map(Curve::bounds).collect::<Bounds>();
        let outlines = Vec::from_iter(faces.iter().map(|loops| bounds(&loops[0])));
        let largest = least(0..faces.len(), |&face| -outlines[face].size())?;
        let holds =
            |outer: Bounds, inner: Bounds| outer.holds(inner.low) && outer.holds(inner.high);
        let mut holes = Vec::from_iter(faces[largest][1..].iter().map(bounds));
        holes.sort_by(|a, b| b.size().total_cmp(&a.size()));
        let has_island = |&hole: &Bounds| outlines.iter().any(|&outline| holds(hole, outline));
        let is_frame = outlines
            .iter()
            .all(|&outline| holds(outlines[largest], outline))
            && holes.iter().take(MOST_FRAMED).any(has_island);
        is_frame.then(|| Diagnostic::new(Code::Bodies, "the outermost loop encloses a whole part, and if it is the frame of the sheet, that part is read inside out")
.help("read only the layers of the part, with `--layer NAME`, or with `layer:` in `insert`"))
    }

    /// Why it has no area, if it has none.
    pub fn no_area(&self) -> Option<Diagnostic> {
        let flaw = self.region().as_ref().err()?;
        let mut why = match flaw {
            Flaw::NoCurves if !self.is_planar() => {
                Diagnostic::new(Code::Open, "the curves lie in no one plane")
                    .help("read the layers of one plane, with `--layer`")
            }
            Flaw::NoCurves if self.is_made_of_solids() => {
                Diagnostic::new(Code::Open, "its areas are used up by its solids")
            }
            _ => self.describe(flaw, Code::Open),
        };
        why.code = Code::Open;
        Some(why)
    }

    /// The width of the gap that keeps it from having an area, if that looks like a slip.
    pub fn slip(&self) -> Option<f64> {
        let Err(Flaw::Gap { ends: [p, q], .. }) = self.region() else {
            return None;
        };
        let size = self
            .shape()
            .map(|curve| curve.bounds())
            .collect::<Bounds>()
            .size();
        Some(p.gap(*q)).filter(|&gap| gap <= WIDEST_SLIP * size)
    }

    /// The least round gap, from `gap` up, with which healing gives it an area.
    fn gap_that_heals(&self, mut gap: f64) -> Option<f64> {
        let curves = Vec::from_iter(self.shape());
        let bounds: Bounds = curves.iter().map(|curve| curve.bounds()).collect();
        let work = Limits::current().work / WIDENINGS;
        for _ in 0..WIDENINGS {
            let healed = healed(&curves, gap, bounds.tolerance(), &mut Budget::new(work)).ok()?;
            let healed = Vec::from_iter(healed.curves.iter().map(|(_, curve)| curve));
            match Region::new(&healed, self.solved.replay.allowance(), work) {
                Ok(_) => return Some(gap),
                Err(Flaw::Gap { ends: [p, q], .. }) if p.gap(q) <= WIDEST_SLIP * bounds.size() => {
                    gap = rounded_up(p.gap(q).max(WIDENING * gap));
                }
                Err(_) => break,
            }
        }
        None
    }

    /// Says which gap would heal it, if any would.
    fn cure_for_slip(&self, slip: f64) -> String {
        let first = rounded_up(slip);
        let enough = self.gap_that_heals(first);
        let gap = format!("{}{}", short(enough.unwrap_or(first)), self.model.unit);
        match enough {
            Some(enough) if enough == first => {
                format!("`--gap {gap}` closes it, and so does `gap: {gap}` in `insert`")
            }
            Some(_) => format!(
                "there are wider ones too; `--gap {gap}` closes them all, and so does `gap: {gap}` in `insert`"
            ),
            None => format!(
                "`--gap {gap}` joins these ends, but gives no area; if the curves are no part of the outline, read only its layers, with `--layer NAME`"
            ),
        }
    }

    /// Says which gap would heal curves that branch or cross, as ends that overshoot do.
    fn cure_for_overshoot(&self) -> Option<String> {
        let bounds: Bounds = self.shape().map(Curve::bounds).collect();
        let heals = |share: &f64| self.gap_that_heals(rounded_up(share * bounds.size()));
        // Most such drawings cannot be healed, and the widest gap shows that at once.
        let gap = OVERSHOOTS.iter().map_while(heals).last()?;
        let gap = format!("{}{}", short(gap), self.model.unit);
        Some(format!(
            "an end may overshoot; `--gap {gap}` mends that, and so does `gap: {gap}` in `insert`"
        ))
    }

    /// As [`Self::no_area`], with the remedies that the reader of a drawing has.
    fn open_warning(&self) -> Option<Diagnostic> {
        let warning = self.no_area()?;
        let help = match (self.region(), self.slip()) {
            (_, Some(slip)) => self.cure_for_slip(slip),
            (Err(Flaw::NoCurves | Flaw::TooIntricate), _) => return Some(warning),
            _ => self.cure_for_overshoot().unwrap_or(MEND_OR_PICK.into()),
        };
        Some(warning.help(help))
    }
}
