//! Turns the curves of another system's file into a sketch on their plane, or into a wireframe if they have none.

use crate::collections::Set;
use crate::diagnostic::{Code, Diagnostic};
use crate::draft::Draft;
use crate::geometry::space::{Frame, SpaceCurve, common_plane};
use crate::geometry::{Bounds, Curve};
use crate::model::Named;

/// Curves that leave a plane by less than this share of their size lie in it. Files round their numbers.
const FLATNESS: f64 = 1e-7;

pub(super) struct Item {
    pub name: String,
    pub curve: SpaceCurve,
    pub construction: bool,
}

pub(super) fn has_curves<'a>(curves: impl IntoIterator<Item = &'a SpaceCurve>) -> bool {
    curves.into_iter().any(|curve| !matches!(curve, SpaceCurve::Point(_)))
}

/// Gives the plane, if there is one.
pub(super) fn add(draft: &mut Draft, mut items: Vec<Item>, warnings: &mut Vec<Diagnostic>) -> Option<Frame> {
    let plane = common_plane(items.iter().map(|item| &item.curve), FLATNESS);
    let flat: Option<Vec<Curve>> =
        plane.and_then(|plane| items.iter().map(|item| item.curve.flattened(&plane)).collect());
    let Some((plane, curves)) = plane.zip(flat) else {
        let helpers = items.extract_if(.., |item| item.construction).count();
        warnings.extend((helpers > 0).then(|| {
            Diagnostic::new(
                Code::Skipped,
                format!("the curves share no plane, so {helpers} of construction geometry are left out"),
            )
        }));
        draft.model.wireframe = items.into_iter().map(|item| (item.name, item.curve)).collect();
        return None;
    };
    if plane != Frame::default() {
        draft.place_on(&plane);
    }
    // The commands count the centres of arcs towards the sketch's size, and so towards what is too small.
    let reach =
        curves.iter().flat_map(|curve| [curve.start, curve.halfway(), curve.end].into_iter().chain(curve.centre()));
    let (tolerance, mut names, mut specks) = (4.0 * Bounds::around(reach).tolerance(), Set::default(), 0);
    for (item, curve) in items.into_iter().zip(curves) {
        let span = curve.start.gap(curve.end);
        if !curve.is_point() && span.max(curve.start.gap(curve.halfway())) <= tolerance {
            specks += 1;
            continue;
        }
        let made = draft.explicit(&if span <= tolerance && !curve.is_point() { curve.into_closed() } else { curve });
        if item.construction {
            draft.construction(made.clone().into());
        }
        if !item.name.is_empty() && names.insert(item.name.clone()) {
            draft.name(&item.name, Named::Curves(made.into()));
        }
    }
    warnings.extend(
        (specks > 0).then(|| Diagnostic::new(Code::Skipped, format!("curves of no length are left out: {specks}"))),
    );
    Some(plane)
}
