//! One boolean of solids whose shapes are known.
//!
//! Whatever the stacks among them can settle is settled first, exactly. The rest goes to the kernel
//! in one call. The kernel refuses some tangencies only because of where a seam lies or which
//! operand comes first, so after a refusal it is asked again in other ways.

use std::sync::Arc;

use sketch_geometry::space::Frame;
use sketch_geometry::stack::{Boolean, Stack, StackFlaw};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Budget, Xy};

use crate::fault::{Fault, Flaw, REFUSED};
use crate::kernel::Solid;
use crate::material::{Made, if_stack};

/// The angles by which seams are turned, in radians. A seam at the first few lies in no plane that
/// a drawing is likely to have. Some tangencies want the seam on them, and so the last.
const SEAMS: [f64; 4] = [0.0, 0.9, std::f64::consts::FRAC_PI_2, 3.7];

/// The angle by which a round surface is spun under its face, in radians.
const SPIN: f64 = 0.37;

/// A point within this share of the part's size from an edge is on it.
const ON_EDGE: f64 = 1e-8;

/// Runs `attempts` until one succeeds. Otherwise the fault is the one that says most.
pub(crate) fn first_success<T, R>(
    attempts: impl IntoIterator<Item = T>,
    mut attempt: impl FnMut(T) -> Result<R, Fault>,
) -> Result<R, Fault> {
    let mut best = Fault::from(REFUSED);
    for way in attempts {
        match attempt(way) {
            Ok(result) => return Ok(result),
            Err(fault) if fault.is_final() || matches!(fault.flaw, Flaw::Empty) => {
                return Err(fault);
            }
            Err(fault) if matches!(best.flaw, Flaw::Refused { near: None }) => best = fault,
            Err(_) => {}
        }
    }
    Err(best)
}

impl Made {
    /// As the kernel takes it. Unless `seams` is zero its seams are turned, and its faces merged.
    pub(crate) fn for_kernel(
        &self,
        seams: f64,
        size: f64,
        budget: &mut Budget,
    ) -> Result<Arc<Solid>, Fault> {
        match self {
            Self::Solid(solid) if seams == 0.0 && solid.suits(size) => Ok(solid.clone()),
            Self::Solid(solid) => Solid::new(solid.brep(), size, budget).map(Arc::new),
            Self::Stack(stack) => {
                let body = if seams == 0.0 {
                    stack.body(budget)
                } else {
                    stack.with_seams_turned(seams).body(budget)
                }?;
                body.pinch
                    .map_or(Ok(()), |at| Err(StackFlaw::Pinched(at)))?;
                Solid::new(&body.brep(), size, budget).map(Arc::new)
            }
        }
    }
}

/// Two stacks as one, if either can be made to run with the other.
fn exactly(
    boolean: Boolean,
    first: &Stack,
    second: &Stack,
    budget: &mut Budget,
) -> Result<Option<Stack>, Fault> {
    let outcome = if second.runs_with(first) {
        first.combined(boolean, &[second], budget)
    } else if let Some(second) = second.recast(first, budget)? {
        first.combined(boolean, &[&second], budget)
    } else if let Some(first) = first.recast(second, budget)? {
        first.combined(boolean, &[second], budget)
    } else {
        return Ok(None);
    };
    if_stack(outcome, |stack| stack, budget)
}

/// `operands`, with those stacks united that run together as they are.
fn by_direction(operands: &[Made], budget: &mut Budget) -> Result<Vec<Made>, Fault> {
    let mut groups: Vec<Vec<&Arc<Stack>>> = Vec::new();
    let mut united = Vec::new();
    for operand in operands {
        budget.spend(groups.len())?;
        match operand {
            Made::Solid(_) => united.push(operand.clone()),
            Made::Stack(stack) => match groups.iter_mut().find(|group| stack.runs_with(group[0])) {
                Some(group) => group.push(stack),
                None => groups.push(vec![stack]),
            },
        }
    }
    for group in groups {
        let others: Vec<&Stack> = group[1..].iter().map(|stack| stack.as_ref()).collect();
        let whole = if others.is_empty() {
            None
        } else {
            if_stack(
                group[0].combined(Boolean::Union, &others, budget),
                |stack| stack,
                budget,
            )?
        };
        match whole {
            Some(whole) => united.push(Made::Stack(Arc::new(whole))),
            None => united.extend(group.into_iter().cloned().map(Made::Stack)),
        }
    }
    Ok(united)
}

/// Fewer operands for the same boolean.
fn reduced(boolean: Boolean, operands: &[Made], budget: &mut Budget) -> Result<Vec<Made>, Fault> {
    let apart = usize::from(boolean != Boolean::Union);
    let mut kept = operands[..apart].to_vec();
    'operands: for operand in by_direction(&operands[apart..], budget)? {
        let partners = if boolean == Boolean::Union {
            kept.len()
        } else {
            1
        };
        budget.spend(partners)?;
        for partner in &mut kept[..partners] {
            if let (Made::Stack(first), Made::Stack(second)) = (&*partner, &operand)
                && let Some(both) = exactly(boolean, first, second, budget)?
            {
                if both.is_empty() {
                    return Err(Flaw::Empty.into());
                }
                *partner = Made::Stack(Arc::new(both));
                continue 'operands;
            }
        }
        kept.push(operand);
    }
    Ok(kept)
}

/// `solids` with a vertex wherever an edge only touches a face. The kernel makes none there, though
/// the curves in which faces cross may end there.
fn with_touches_marked(
    solids: &[Arc<Solid>],
    size: f64,
    budget: &mut Budget,
) -> Result<Vec<Arc<Solid>>, Fault> {
    let touches = Solid::touches(&Vec::from_iter(solids.iter().map(AsRef::as_ref)), budget)?;
    if touches.is_empty() {
        return Err(REFUSED.into());
    }
    let mut marked = Vec::new();
    for solid in solids {
        let mut brep = solid.brep().clone();
        budget.spend(touches.len() * brep.edges.len())?;
        touches
            .iter()
            .for_each(|&point| brep.add_vertex(point, ON_EDGE * size));
        marked.push(Arc::new(Solid::new(&brep, size, budget)?));
    }
    Ok(marked)
}

/// `solids` with each round surface spun about its axis, which leaves the faces as they are. The
/// kernel takes a circle in which faces meet for a new edge if a vertex lies opposite its start.
fn with_surfaces_spun(
    solids: &[Arc<Solid>],
    size: f64,
    budget: &mut Budget,
) -> Result<Vec<Arc<Solid>>, Fault> {
    let spun = |solid: &Arc<Solid>| {
        let mut brep = solid.brep().clone();
        for face in brep.bodies.iter_mut().flatten().flatten() {
            if let Surface::Cylinder { frame, .. }
            | Surface::Cone { frame, .. }
            | Surface::Sphere { frame, .. }
            | Surface::Torus { frame, .. } = &mut face.surface
            {
                *frame = Frame::facing(
                    frame.origin,
                    frame.normal,
                    Some(frame.vector(Xy::at_angle(SPIN))),
                );
            }
        }
        Solid::new(&brep, size, budget).map(Arc::new)
    };
    solids.iter().map(spun).collect()
}

/// What is done to the operands before the kernel is asked.
#[derive(Clone, Copy)]
enum Aid {
    None,
    MarkedTouches,
    SpunSurfaces,
}

/// One call of the kernel, in the first way that it takes.
fn at_once(
    boolean: Boolean,
    operands: &[Made],
    size: f64,
    budget: &mut Budget,
) -> Result<Made, Fault> {
    if let [only] = operands {
        return Ok(only.clone());
    }
    let orders = if boolean == Boolean::Difference { 1 } else { 2 };
    let at_each_seam = SEAMS
        .into_iter()
        .flat_map(|seams| [(seams, Aid::None), (seams, Aid::MarkedTouches)]);
    let mut ways = Vec::from_iter(at_each_seam);
    ways.insert(1, (0.0, Aid::SpunSurfaces));

    let solid = first_success(ways, |(seams, aid)| {
        let solids = operands
            .iter()
            .map(|operand| operand.for_kernel(seams, size, budget));
        let solids = solids.collect::<Result<Vec<_>, _>>()?;
        let solids = match aid {
            Aid::None => solids,
            Aid::MarkedTouches => with_touches_marked(&solids, size, budget)?,
            Aid::SpunSurfaces => with_surfaces_spun(&solids, size, budget)?,
        };
        first_success(0..orders, |order| {
            let mut solids: Vec<&Solid> = solids.iter().map(AsRef::as_ref).collect();
            if order == 1 {
                solids.reverse();
            }
            solids[0].combined(boolean, &solids[1..], budget)
        })
    })?;
    Ok(Made::Solid(Arc::new(solid)))
}

/// Takes the operands in turn. One that is refused waits until the others have been taken.
fn one_by_one(
    boolean: Boolean,
    operands: &[Made],
    size: f64,
    budget: &mut Budget,
) -> Result<Made, Fault> {
    let mut result = operands[0].clone();
    let mut waiting = operands[1..].to_vec();
    while !waiting.is_empty() {
        let taken;
        (taken, result) = first_success(waiting.iter().enumerate(), |(index, next)| {
            Ok((
                index,
                at_once(boolean, &[result.clone(), next.clone()], size, budget)?,
            ))
        })?;
        waiting.remove(taken);
    }
    Ok(result)
}

/// The first operand, combined with the union of the others. `size` is about that of the result.
pub(crate) fn combined(
    boolean: Boolean,
    operands: &[Made],
    size: f64,
    budget: &mut Budget,
) -> Result<Made, Fault> {
    let fewer = reduced(boolean, operands, budget)?;
    let as_given = (fewer.len() < operands.len()).then_some(operands);
    first_success([&fewer[..]].into_iter().chain(as_given), |operands| {
        let ways = [at_once, one_by_one]
            .into_iter()
            .take(if operands.len() > 2 { 2 } else { 1 });
        first_success(ways, |way| way(boolean, operands, size, budget))
    })
}
