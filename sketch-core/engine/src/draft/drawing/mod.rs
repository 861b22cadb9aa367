//! Turns the curves of another system's file into a sketch on their plane, or into a wireframe if
//! they have none.

mod mending;
mod reading;

pub use reading::{Reading, listed};

use crate::draft::{Draft, Inspect};
use crate::model::{CreateCircularArc3Points, CurveRef, Named};
use crate::replay::Scale;
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{Frame, SpaceCurve, common_plane};
use sketch_geometry::{Bounds, Curve, Xy};

/// Curves that leave a plane by less than this share of their size lie in it. Files round their
/// numbers.
const FLATNESS: f64 = 1e-7;

pub struct Item<C = SpaceCurve> {
    pub name: String,
    pub curve: C,
    pub construction: bool,
    /// The number of its loop, if it only bounds a hatch.
    pub hatch_loop: Option<usize>,
}

impl<C> Item<C> {
    /// A curve of the shape that has no name.
    pub fn new(curve: C) -> Self {
        Self {
            name: String::new(),
            curve,
            construction: false,
            hatch_loop: None,
        }
    }

    fn with<D>(&self, curve: D) -> Item<D> {
        Item {
            name: self.name.clone(),
            curve,
            construction: self.construction,
            hatch_loop: self.hatch_loop,
        }
    }
}

impl Item<Curve> {
    fn is_shape(&self) -> bool {
        !self.construction && !self.curve.is_point()
    }
}

pub fn has_curves<'a>(curves: impl IntoIterator<Item = &'a SpaceCurve>) -> bool {
    curves
        .into_iter()
        .any(|curve| !matches!(curve, SpaceCurve::Point(_)))
}

/// Gives the plane, if there is one. What is wrong by at most `gap` is mended.
pub fn add(
    draft: &mut Draft,
    mut items: Vec<Item>,
    gap: f64,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Frame> {
    let unit = draft.model.unit;
    let mut mender = mending::Mender {
        gap,
        unit,
        warnings,
    };
    let plane = common_plane(items.iter().map(|item| &item.curve), FLATNESS)
        .or_else(|| mender.level(&mut items));
    let flat: Option<Vec<Item<Curve>>> = plane.and_then(|plane| {
        items
            .iter()
            .map(|item| Some(item.with(item.curve.flattened(&plane)?)))
            .collect()
    });
    let Some((plane, flat)) = plane.zip(flat) else {
        let helpers = items.extract_if(.., |item| item.construction).count();
        warnings.extend((helpers > 0).then(|| {
            Diagnostic::new(
                Code::Skipped,
                format!("the curves share no plane, so construction geometry is left out: {helpers} curves"),
            )
        }));
        warnings.extend(specks_warning(drop_specks(&mut items)));
        draft.model.wireframe = items
            .into_iter()
            .map(|item| (item.name, item.curve))
            .collect();
        return None;
    };
    if plane != Frame::default() {
        draft.place_on(&plane);
    }
    drop(items);
    add_flat(draft, mender.mended(flat), warnings);
    Some(plane)
}

fn add_flat(draft: &mut Draft, items: Vec<Item<Curve>>, warnings: &mut Vec<Diagnostic>) {
    let curves = || items.iter().map(|item| &item.curve);
    // The commands count the centres of arcs towards the sketch's size, and so towards what is too
    // small. An arc whose centre is far away is therefore made from three of its points.
    let outline = |curve: &Curve| Bounds::around([curve.start, curve.halfway(), curve.end]);
    let drawn: Bounds = curves().map(outline).collect();
    let shape = items.iter().filter(|item| item.is_shape());
    let shape: Bounds = shape.map(|item| outline(&item.curve)).collect();
    let is_far = |centre: &Xy| centre.gap(drawn.middle()) > 10.0 * drawn.size();
    let centre = |curve: &Curve| curve.radius().and(curve.centre());
    let reach = curves()
        .filter_map(centre)
        .filter(|centre| !is_far(centre))
        .fold(drawn, Bounds::with);
    let tolerance = 4.0 * Scale::of(reach, shape).tolerance();
    let mut names = Set::default();
    let mut specks = 0;
    for Item {
        name,
        curve,
        construction,
        ..
    } in items
    {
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
        if construction {
            draft.construction(made.clone().into());
        }
        if !name.is_empty() && names.insert(name.clone()) {
            draft.name(&name, Named::Curves(made.into()));
        }
    }
    warnings.extend(specks_warning(specks));
}

fn specks_warning(count: usize) -> Option<Diagnostic> {
    (count > 0).then(|| {
        Diagnostic::new(
            Code::Skipped,
            format!("curves of no length are left out: {count}"),
        )
    })
}

/// Takes out the curves in space that are too short to have a direction, and counts them.
fn drop_specks(items: &mut Vec<Item>) -> usize {
    let is_speck = |item: &mut Item| match &item.curve.hull()[..] {
        [first, rest @ ..] if !rest.is_empty() => rest
            .iter()
            .all(|point| !(point - first).norm_squared().is_normal()),
        _ => false,
    };
    items.extract_if(.., is_speck).count()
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

/// Exporters round coordinates, so ends this share of the drawing's size apart may be meant to
/// meet.
const ROUNDING: f64 = 1e-6;

/// How far apart the ends of `curves` may be through rounding alone.
fn rounding(curves: &[&Curve]) -> f64 {
    let bounds: Bounds = curves.iter().map(|curve| curve.bounds()).collect();
    // One digit is enough, and reads better in the files that state it.
    format!("{:.0e}", ROUNDING * bounds.size())
        .parse()
        .unwrap_or(0.0)
}

/// The uncertainty that closes a drawing's outlines, if they need one and one will do.
pub fn uncertainty(draft: &mut Draft) -> f64 {
    let replay = draft.replay();
    let drawn = replay.store.live().filter(|version| {
        !version.curve.is_point() && !replay.store.slots[version.slot].construction
    });
    let curves: Vec<&Curve> = drawn.map(|version| &version.curve).collect();
    let wide = rounding(&curves);
    let closes = |tolerance| {
        sketch_geometry::region::chains(&curves, tolerance)
            .iter()
            .all(|chain| chain.closed)
    };
    if !closes(replay.tolerance()) && closes(wide) {
        wide
    } else {
        0.0
    }
}

/// A message quotes no more of a name than this, since one in a file may be of any length.
const QUOTED_CHARS: usize = 60;

/// A name from a file, fit to stand in a message.
pub fn quoted(name: &str) -> String {
    let shown = name
        .chars()
        .take(QUOTED_CHARS)
        .map(|c| if c.is_control() { ' ' } else { c });
    format!("`{}`", String::from_iter(shown))
}
