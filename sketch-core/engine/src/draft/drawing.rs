//! Turns the curves of another system's file into a sketch on their plane, or into a wireframe if
//! they have none.

use crate::draft::Draft;
use crate::model::{CreateCircularArc3Points, CurveRef, Named};
use crate::replay::Scale;
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{Frame, SpaceCurve, common_plane};
use sketch_geometry::{Bounds, Curve, Xy};

/// Curves that leave a plane by less than this share of their size lie in it. Files round their
/// numbers.
const FLATNESS: f64 = 1e-7;

pub struct Item {
    pub name: String,
    pub curve: SpaceCurve,
    pub construction: bool,
}

pub fn has_curves<'a>(curves: impl IntoIterator<Item = &'a SpaceCurve>) -> bool {
    curves
        .into_iter()
        .any(|curve| !matches!(curve, SpaceCurve::Point(_)))
}

/// Gives the plane, if there is one.
pub fn add(
    draft: &mut Draft,
    mut items: Vec<Item>,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Frame> {
    let plane = common_plane(items.iter().map(|item| &item.curve), FLATNESS);
    let flat: Option<Vec<Curve>> = plane.and_then(|plane| {
        items
            .iter()
            .map(|item| item.curve.flattened(&plane))
            .collect()
    });
    let Some((plane, curves)) = plane.zip(flat) else {
        let helpers = items.extract_if(.., |item| item.construction).count();
        warnings.extend((helpers > 0).then(|| {
            Diagnostic::new(
                Code::Skipped,
                format!("the curves share no plane, so construction geometry is left out: {helpers} curves"),
            )
        }));
        draft.model.wireframe = items
            .into_iter()
            .map(|item| (item.name, item.curve))
            .collect();
        return None;
    };
    if plane != Frame::default() {
        draft.place_on(&plane);
    }
    // The commands count the centres of arcs towards the sketch's size, and so towards what is too
    // small. An arc whose centre is far away is therefore made from three of its points.
    let outline = |curve: &Curve| Bounds::around([curve.start, curve.halfway(), curve.end]);
    let drawn: Bounds = curves.iter().map(outline).collect();
    let shape = items
        .iter()
        .zip(&curves)
        .filter(|(item, curve)| !item.construction && !curve.is_point());
    let shape: Bounds = shape.map(|(_, curve)| outline(curve)).collect();
    let is_far = |centre: &Xy| centre.gap(drawn.middle()) > 10.0 * drawn.size();
    let centre = |curve: &Curve| curve.radius().and(curve.centre());
    let reach = curves
        .iter()
        .filter_map(centre)
        .filter(|centre| !is_far(centre))
        .fold(drawn, Bounds::with);
    let tolerance = 4.0 * Scale::of(reach, shape).tolerance();
    let mut names = Set::default();
    let mut specks = 0;
    for (item, curve) in items.into_iter().zip(curves) {
        let made = match centre(&curve) {
            _ if curve.is_speck(tolerance) => {
                specks += 1;
                continue;
            }
            Some(centre) if is_far(&centre) => flat_arc(draft, &curve, tolerance),
            _ if !curve.is_point() && curve.start.gap(curve.end) <= tolerance => {
                draft.explicit(&curve.into_closed())
            }
            _ => draft.explicit(&curve),
        };
        if item.construction {
            draft.construction(made.clone().into());
        }
        if !item.name.is_empty() && names.insert(item.name.clone()) {
            draft.name(&item.name, Named::Curves(made.into()));
        }
    }
    warnings.extend((specks > 0).then(|| {
        Diagnostic::new(
            Code::Skipped,
            format!("curves of no length are left out: {specks}"),
        )
    }));
    Some(plane)
}

/// An arc through three points, or its chord if that is within `tolerance` of it.
fn flat_arc(draft: &mut Draft, arc: &Curve, tolerance: f64) -> CurveRef {
    // Far from its centre a point of the arc has too few digits, so the middle is found from the
    // chord.
    let chord = arc.end - arc.start;
    let middle = arc.start.midway(arc.end);
    let rise = chord.left()
        * (-libm::tan((arc.to - arc.from) / 4.0) / 2.0 * arc.curvature(arc.from).signum());
    if rise.norm() <= tolerance {
        return draft.explicit(&Curve::line(arc.start, arc.end));
    }
    let [first_point, second_point, third_point] =
        [arc.start, middle + rise, arc.end].map(|at| draft.point(at.x, at.y));
    draft.command(CreateCircularArc3Points {
        first_point,
        second_point,
        third_point,
    })
}
