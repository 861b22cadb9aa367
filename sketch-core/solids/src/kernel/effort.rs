//! What the kernel's work is charged, in boxes looked at.
//!
//! The kernel counts the steps of its searches, but not what it does to every edge and face that it
//! is handed, and that cannot be stopped. So each call is also charged by its solids.
//!
//! The charges are fitted to timings, at about a fifteenth of the rate of all other work. At the
//! full rate a tube with ten cross holes would pass the limit.

use sketch_geometry::Budget;
use sketch_geometry::brep::Brep;
use sketch_geometry::space::SpaceCurve;
use sketch_geometry::surface::Surface;

use crate::fault::Fault;

/// The first steps of a call.
const STEP_COST: f64 = 50.0;

/// Each new curve is tried against those before it, so later steps take longer. After so many, they
/// have cost twice as much on average.
const STEPS_THAT_DOUBLE: f64 = 4e6;

/// An edge, for each call. Curved ones are cut into fine chords.
const STRAIGHT_EDGE_COST: usize = 800;
const CURVED_EDGE_COST: usize = 8_000;

/// Integrating along a free-form edge, for the volume and the surface.
const INTEGRAL_COST: usize = 60_000;

/// A free-form face, for each call and each bend in its control polygon.
const BEND_COST: usize = 180_000;

/// The chords of one curved edge take most of a megabyte while a call lasts. Each needs this much
/// budget to be left, which so bounds the memory.
const ROOM_PER_CURVED_EDGE: usize = 150_000;

/// Checking two flat faces against each other. Curved ones count for more.
const PAIR_COST: usize = 10;

/// The charge for so many steps of meshing, which all take about as long.
pub(super) fn of_meshing(steps: usize) -> usize {
    (STEP_COST * steps as f64) as usize
}

/// The charge for so many steps in one call of any other kind.
pub(super) fn of_steps(steps: usize) -> usize {
    let steps = steps as f64;
    (STEP_COST * steps * (1.0 + steps / STEPS_THAT_DOUBLE)) as usize
}

/// A conic counts as three.
fn control_points(curve: &SpaceCurve) -> usize {
    match curve {
        SpaceCurve::Spline { points, .. } => points.len(),
        SpaceCurve::Offset { basis, .. } => control_points(basis),
        _ => 3,
    }
}

/// Charges for reading or checking a solid once.
pub(super) fn charge_handling(brep: &Brep, budget: &mut Budget) -> Result<(), Fault> {
    let edges = brep.edges.iter().map(|(curve, _)| match curve {
        SpaceCurve::Line(..) => STRAIGHT_EDGE_COST,
        _ => CURVED_EDGE_COST,
    });
    let control_points = brep.faces().map(|face| match &face.surface {
        Surface::Extrusion { curve, .. } | Surface::Revolution { curve, .. } => {
            control_points(curve)
        }
        Surface::Spline { points, .. } => points.len(),
        _ => 0,
    });
    let faces = control_points.map(|count| count.saturating_sub(2).saturating_mul(BEND_COST));
    Ok(budget.spend(edges.chain(faces).fold(0, usize::saturating_add))?)
}

/// Charges for measuring a solid, which takes about twice as long.
pub(super) fn charge_measuring(brep: &Brep, budget: &mut Budget) -> Result<(), Fault> {
    charge_handling(brep, budget)?;
    charge_handling(brep, budget)?;
    let is_free = |curve| !matches!(curve, &SpaceCurve::Line(..) | &SpaceCurve::Conic { .. });
    let free = brep.edges.iter().filter(|edge| is_free(&edge.0)).count();
    Ok(budget.spend(free.saturating_mul(INTEGRAL_COST))?)
}

/// Charges for a call that holds the chords of all the edges of some solids at once. That is all
/// that a boolean costs besides its steps, unless it has a result to check.
pub(super) fn charge_comparing<'a>(
    breps: impl IntoIterator<Item = &'a Brep>,
    budget: &mut Budget,
) -> Result<(), Fault> {
    // The memory is given back, so it is taken from a copy.
    let mut room = *budget;
    for brep in breps {
        let is_curved = |edge: &&(SpaceCurve, _)| !matches!(edge.0, SpaceCurve::Line(..));
        let curved = brep.edges.iter().filter(is_curved).count();
        room.spend(curved.saturating_mul(ROOM_PER_CURVED_EDGE))?;
        budget.spend(curved.saturating_mul(CURVED_EDGE_COST))?;
    }
    Ok(())
}

/// Charges for checking every face of a solid against every other.
pub(super) fn charge_full_check(brep: &Brep, budget: &mut Budget) -> Result<(), Fault> {
    let weights = brep.faces().map(|face| match face.surface {
        Surface::Plane(_) => 1,
        Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Sphere { .. } => 2,
        Surface::Torus { .. }
        | Surface::Extrusion { .. }
        | Surface::Revolution { .. }
        | Surface::Spline { .. } => 8,
    });
    let total: usize = weights.sum();
    Ok(budget.spend(total.saturating_mul(total).saturating_mul(PAIR_COST))?)
}
