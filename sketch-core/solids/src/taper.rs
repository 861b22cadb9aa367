//! Extrusions whose walls lean. Lines sweep planes, and arcs sweep cones.

use sketch_geometry::brep::{Brep, Face};
use sketch_geometry::region::Loop;
use sketch_geometry::space::SpaceCurve;
use sketch_geometry::surface::Surface;
use sketch_geometry::{Budget, Curve, Flaw};

use crate::band;
use crate::ramp::{Ramp, raised};

/// The bodies that `faces` sweep along `ramp`. Each face is an outline and its holes.
pub(crate) fn tapered(
    faces: &[Vec<Loop>],
    ramp: Ramp,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Brep, Flaw> {
    let mut brep = Brep::default();
    let mut top_curves = Vec::new();
    for loops in faces {
        let cap = |share| Face {
            surface: Surface::Plane(ramp.level(share)),
            same_sense: true,
            bounds: Vec::new(),
        };
        let [mut bottom, mut top] = [0.0, 1.0].map(cap);
        let mut shell = Vec::new();
        for curves in loops {
            let base = add_loop(curves, &ramp, &mut brep);
            let band = band::sweep(&base, ramp, tolerance, &mut brep, budget)?;
            bottom
                .bounds
                .push(base.into_iter().map(|(edge, _)| edge).collect());
            top.bounds
                .push(band.top.iter().map(|(edge, _)| *edge).collect());
            top_curves.extend(band.top.into_iter().map(|(_, curve)| curve));
            shell.extend(band.faces);
        }
        top.bounds.retain(|bound| !bound.is_empty());
        shell.push(bottom.turned_over());
        shell.extend((!top.bounds.is_empty()).then_some(top));
        brep.bodies.push(vec![shell]);
    }
    band::check_apart(&top_curves, tolerance, budget)?;
    Ok(brep)
}

fn add_loop(curves: &[Curve], ramp: &Ramp, brep: &mut Brep) -> Vec<((usize, bool), Curve)> {
    let first = brep.vertices.len();
    let mut base = Vec::new();
    for (index, curve) in curves.iter().enumerate() {
        brep.vertices
            .push(raised(curve.start, ramp.heights[0]).into());
        base.push(((brep.edges.len(), true), curve.clone()));
        let ends = [index, (index + 1) % curves.len()].map(|vertex| first + vertex);
        brep.edges
            .push((SpaceCurve::lifted(curve, &ramp.level(0.0)), ends));
    }
    base
}
