//! The paths that a cutter follows.
//!
//! A loop that lies inside another encloses less. So the smallest go first, and each hole is cut
//! while its part is still held in the sheet.

use super::Built;
use crate::replay::describe;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::short;
use sketch_geometry::area::{Edge, Join, Overlay};
use sketch_geometry::region::chains;
use sketch_geometry::{Budget, Curve, Flaw, Xy};

/// Lines and arcs that follow each other, or one whole circle.
#[derive(Debug)]
pub struct Toolpath {
    pub curves: Vec<Curve>,
    pub is_closed: bool,
    /// Whether it only marks the surface.
    pub is_engraved: bool,
}

impl Built {
    /// Its paths in the order in which they are cut, and what a user should know of them. They are
    /// within `chord` of its area, outset by half of `kerf`. The `engraved` curves come first, as they are.
    pub fn toolpaths(
        &self,
        engraved: &[&Curve],
        kerf: f64,
        chord: f64,
    ) -> Result<(Vec<Toolpath>, Vec<Diagnostic>), Diagnostic> {
        if !(kerf >= 0.0 && kerf.is_finite()) {
            let message = format!("the kerf must be zero or more, but is {}", short(kerf));
            return Err(Diagnostic::new(Code::Rule, message)
                .help("give the width of the cut, such as 0.2mm"));
        }
        super::part::check_chord(chord)?;
        let mut budget = Budget::new(Limits::current().work);
        let (mut paths, warnings) = match self.no_area() {
            None => self.loops_to_cut(kerf, &mut budget).map_err(cannot_cut)?,
            Some(why) if kerf > 0.0 || self.shape().next().is_none() => {
                let message = format!("there is no area to cut out: {}", why.message);
                return Err(Diagnostic::new(Code::Geometry, message).help(self.cure(why)));
            }
            Some(why) => {
                let message = format!(
                    "the curves are cut as they are, since they bound no area: {}",
                    why.message
                );
                (
                    self.chained(&Vec::from_iter(self.shape()), false),
                    vec![Diagnostic::new(Code::Open, message).help(self.cure(why))],
                )
            }
        };
        paths.splice(..0, self.chained(engraved, true));
        for path in &mut paths {
            let runs = path
                .curves
                .iter()
                .map(|curve| curve.as_arcs(chord, &mut budget));
            path.curves = runs
                .collect::<Result<Vec<_>, _>>()
                .map_err(cannot_cut)?
                .concat();
        }
        paths.retain(|path| !path.curves.is_empty());
        Ok((paths, warnings))
    }

    /// The remedy that its reader gave for having no area, or else that of `why`.
    fn cure(&self, why: Diagnostic) -> String {
        let known = self
            .solved
            .diagnostics
            .iter()
            .find(|warning| warning.code == Code::Open);
        known.unwrap_or(&why).help.clone().unwrap_or_default()
    }

    fn loops_to_cut(
        &self,
        kerf: f64,
        budget: &mut Budget,
    ) -> Result<(Vec<Toolpath>, Vec<Diagnostic>), Flaw> {
        let tolerance = self.region().as_ref().map_err(Clone::clone)?.tolerance;
        let mut overlay = Overlay {
            tolerance,
            budget: *budget,
        };
        let edges: Vec<Edge> = self
            .shape()
            .map(|curve| Edge::from(curve.clone()))
            .collect();
        let mut area = overlay.bounded_by(&edges)?;
        let mut warning = None;
        if kerf > 0.0 {
            let grown = overlay.outset(&area, kerf / 2.0, Join::Round)?;
            let narrow = overlay.narrow_gap(&area, kerf)?;
            warning = lost_to_kerf([area.loops.len(), grown.loops.len()], narrow);
            area = grown;
        }
        *budget = overlay.budget;
        let path = |edges: Vec<Edge>| Toolpath {
            curves: edges.into_iter().map(|edge| edge.curve).collect(),
            is_closed: true,
            is_engraved: false,
        };
        Ok((
            area.loops.into_iter().rev().map(path).collect(),
            Vec::from_iter(warning),
        ))
    }

    /// The open chains come first, since they free nothing.
    fn chained(&self, curves: &[&Curve], is_engraved: bool) -> Vec<Toolpath> {
        let chains = chains(curves, self.solved.replay.allowance());
        let mut sized: Vec<_> = chains
            .iter()
            .map(|chain| {
                (
                    if chain.closed {
                        chain.area(curves)
                    } else {
                        0.0
                    },
                    chain,
                )
            })
            .collect();
        sized.sort_by(|a, b| a.0.total_cmp(&b.0));
        sized
            .into_iter()
            .map(|(_, chain)| Toolpath {
                curves: chain.follow(curves),
                is_closed: chain.closed,
                is_engraved,
            })
            .collect()
    }
}

/// The warning if the number of loops has changed, or a `narrow` gap has been found.
fn lost_to_kerf([drawn, cut]: [usize; 2], narrow: Option<Xy>) -> Option<Diagnostic> {
    let count =
        (cut != drawn).then(|| format!("with this kerf the drawing's {drawn} loops become {cut}"));
    let place = narrow.map(|at| format!("the gap beside {at} is narrower than the kerf"));
    let message = match (count, place) {
        (Some(count), Some(place)) => format!("{count}; {place}"),
        (count, place) => count.or(place)?,
    };
    Some(Diagnostic::new(Code::Skipped, message).help(
        "what is narrower than the kerf cannot be cut; widen the hole or the slit, or move the parts further apart",
    ))
}

fn cannot_cut(flaw: Flaw) -> Diagnostic {
    match flaw {
        Flaw::TooIntricate => Limits::current().too_much_work("finding the paths of the cutter"),
        flaw => describe(&flaw),
    }
}
