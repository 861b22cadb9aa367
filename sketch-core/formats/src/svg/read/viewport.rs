//! Lengths, transforms, and the boxes that one set of coordinates is fitted into.

use super::xml::fault;
use roxmltree::Node;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_engine::draft::drawing::quoted;
use sketch_geometry::{Affine, Xy};
use svgtypes::{Align, AspectRatio, Length, LengthUnit, Transform, ViewBox};

type Read<T> = Result<T, Diagnostic>;

const PIXELS_PER_INCH: f64 = 96.0;
pub(super) const MM_PER_PIXEL: f64 = 25.4 / PIXELS_PER_INCH;

/// The size of a letter where none is given, in pixels.
const EM: f64 = 16.0;

/// An attribute, if `node` has it.
pub(super) fn attribute<T: std::str::FromStr>(node: Node, name: &str) -> Read<Option<T>> {
    let text = node
        .attribute(name)
        .map(str::trim)
        .filter(|text| !["", "auto"].contains(text));
    let parsed = |text: &str| {
        text.parse().map_err(|_| {
            fault(
                node,
                Code::Syntax,
                format!("{} is no value for `{name}`", quoted(text)),
            )
        })
    };
    text.map(parsed).transpose()
}

/// The pixels in one of a unit that has a true size.
fn true_size(unit: LengthUnit) -> Option<f64> {
    match unit {
        LengthUnit::In => Some(PIXELS_PER_INCH),
        LengthUnit::Cm => Some(10.0 / MM_PER_PIXEL),
        LengthUnit::Mm => Some(1.0 / MM_PER_PIXEL),
        LengthUnit::Pt => Some(PIXELS_PER_INCH / 72.0),
        LengthUnit::Pc => Some(PIXELS_PER_INCH / 6.0),
        LengthUnit::None
        | LengthUnit::Px
        | LengthUnit::Em
        | LengthUnit::Ex
        | LengthUnit::Percent => None,
    }
}

/// A length in the coordinates of `node`. A percentage is of `whole`.
pub(super) fn length(node: Node, name: &str, whole: f64) -> Read<Option<f64>> {
    let in_pixels = |Length { number, unit }| {
        number
            * match unit {
                LengthUnit::Percent => whole / 100.0,
                LengthUnit::Em => EM,
                LengthUnit::Ex => EM / 2.0,
                unit => true_size(unit).unwrap_or(1.0),
            }
    };
    Ok(attribute(node, name)?.map(in_pixels))
}

/// The point whose coordinates have these names, within a viewport of this `size`.
pub(super) fn point(node: Node, [x, y]: [&str; 2], size: Xy) -> Read<Xy> {
    Ok(Xy::new(
        length(node, x, size.x)?.unwrap_or(0.0),
        length(node, y, size.y)?.unwrap_or(0.0),
    ))
}

/// The map that does `inner`, and then `outer`.
pub(super) fn composed(outer: &Affine, inner: &Affine) -> Affine {
    let [x, y] =
        [Xy::new(1.0, 0.0), Xy::new(0.0, 1.0)].map(|axis| outer.vector(inner.vector(axis)));
    Affine::new(x, y, outer.point(inner.point(Xy::default())))
}

pub(super) fn transform(node: Node, text: &str) -> Read<Affine> {
    // In a style the numbers may have the units that they have anyway.
    let plain = text.replace("px", "").replace("deg", "");
    let Transform { a, b, c, d, e, f } = plain.parse().map_err(|_| {
        fault(
            node,
            Code::Syntax,
            format!("{} is no transform", quoted(text)),
        )
    })?;
    Ok(Affine::new(Xy::new(a, b), Xy::new(c, d), Xy::new(e, f)))
}

/// The map that fits the `viewBox` of `node` into a box of `size` at the origin, and the size of
/// the viewport within it.
pub(super) fn fitted(node: Node, size: Xy) -> Read<(Affine, Xy)> {
    let Some(ViewBox { x, y, w, h }) = attribute(node, "viewBox")? else {
        return Ok((Affine::translation(Xy::default()), size));
    };
    let ratio: AspectRatio = attribute(node, "preserveAspectRatio")?.unwrap_or_default();
    let (across, down) = (size.x / w, size.y / h);
    let even = if ratio.slice {
        across.max(down)
    } else {
        across.min(down)
    };
    let scale = if ratio.align == Align::None {
        Xy::new(across, down)
    } else {
        Xy::new(even, even)
    };
    let (share_across, share_down) = match ratio.align {
        Align::None | Align::XMinYMin => (0.0, 0.0),
        Align::XMidYMin => (0.5, 0.0),
        Align::XMaxYMin => (1.0, 0.0),
        Align::XMinYMid => (0.0, 0.5),
        Align::XMidYMid => (0.5, 0.5),
        Align::XMaxYMid => (1.0, 0.5),
        Align::XMinYMax => (0.0, 1.0),
        Align::XMidYMax => (0.5, 1.0),
        Align::XMaxYMax => (1.0, 1.0),
    };
    let origin = Xy::new(
        share_across * (size.x - w * scale.x) - x * scale.x,
        share_down * (size.y - h * scale.y) - y * scale.y,
    );
    Ok((
        Affine::new(Xy::new(scale.x, 0.0), Xy::new(0.0, scale.y), origin),
        Xy::new(w, h),
    ))
}

/// The outermost viewport.
pub(super) struct Page {
    /// In pixels. A side that the file does not give is zero.
    pub size: Xy,
    /// The millimetres in the unit of its sides, if they have one.
    pub mm: Option<f64>,
}

impl Page {
    pub fn of(root: Node) -> Read<Self> {
        let view: Option<ViewBox> = attribute(root, "viewBox")?;
        let side = |name: &str| -> Read<Option<(f64, LengthUnit)>> {
            let unit = attribute::<Length>(root, name)?.map(|side| side.unit);
            // A share of the window says nothing of the size, and comes to zero here.
            Ok(length(root, name, 0.0)?
                .filter(|&side| side > 0.0)
                .zip(unit))
        };
        let (width, height) = (side("width")?, side("height")?);
        let size = match (width.map(|side| side.0), height.map(|side| side.0), view) {
            (Some(width), None, Some(view)) => Xy::new(width, width * view.h / view.w),
            (None, Some(height), Some(view)) => Xy::new(height * view.w / view.h, height),
            (None, None, Some(view)) => Xy::new(view.w, view.h),
            (width, height, _) => Xy::new(width.unwrap_or(0.0), height.unwrap_or(0.0)),
        };
        let pixels = [width, height]
            .into_iter()
            .flatten()
            .find_map(|(_, unit)| true_size(unit));
        Ok(Self {
            size,
            mm: pixels.map(|pixels| pixels * MM_PER_PIXEL),
        })
    }
}
