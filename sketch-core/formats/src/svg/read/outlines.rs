//! The outline of each kind of element that has one, in the element's own coordinates.

use super::viewport::{length, point};
use super::xml::fault;
use roxmltree::Node;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::{Affine, Bounds, Curve, Spline, Xy};
use svgtypes::{NumberListParser, PathParser, PathSegment};

type Read<T> = Result<T, Diagnostic>;

/// The elements that have one.
pub(super) const KINDS: [&str; 7] = [
    "path", "line", "polyline", "polygon", "rect", "circle", "ellipse",
];

/// Rounded steps add up to a little more or less than their loop. An end that is within this share
/// of the subpath's size from its start is there.
const ROUNDING: f64 = 1e-5;

/// A control point within this share of a chord's length from it lies on it.
const STRAIGHT: f64 = 1e-9;

/// An arc whose chord is within this share of its diameter is half a circle. Its centre would
/// otherwise magnify the rounding of its ends.
const HALF_TURN: f64 = 1e-9;

/// Curves that follow each other.
#[derive(Default)]
pub(super) struct Subpath {
    pub curves: Vec<Curve>,
}

impl Subpath {
    /// Adds the line back to its start, unless it is there already.
    pub fn close(&mut self) {
        let Some((first, last)) = self.curves.first().zip(self.curves.last()) else {
            return;
        };
        let (start, end) = (first.start, last.end);
        let size = Bounds::around(
            self.curves
                .iter()
                .flat_map(|curve| [curve.start, curve.halfway()]),
        )
        .size();
        if start.gap(end) > ROUNDING * size || start != end && last.start == start {
            self.curves.push(Curve::line(end, start));
        } else if start != end {
            let last = self.curves.len() - 1;
            self.curves[last] = self.curves[last].with_tip(true, start);
        }
    }
}

/// Draws subpaths, one curve after another.
#[derive(Default)]
struct Plotter {
    subpaths: Vec<Subpath>,
    current: Subpath,
    start: Xy,
    at: Xy,
}

impl Plotter {
    fn move_to(&mut self, point: Xy) {
        let done = std::mem::take(&mut self.current);
        self.subpaths
            .extend((!done.curves.is_empty()).then_some(done));
        (self.start, self.at) = (point, point);
    }

    fn draw(&mut self, curve: Curve, end: Xy) {
        self.current.curves.push(Curve {
            start: self.at,
            end,
            ..curve
        });
        self.at = end;
    }

    fn line_to(&mut self, end: Xy) {
        if end != self.at {
            self.draw(Curve::line(self.at, end), end);
        }
    }

    fn close(&mut self) {
        self.current.close();
        self.move_to(self.start);
    }

    /// Drawing programs write many a line as a curve.
    fn bezier_to(&mut self, controls: &[Xy], end: Xy) {
        let chord = end - self.at;
        let is_on_chord = |&control: &Xy| {
            let [along, off] = [chord.dot(control - self.at), chord.cross(control - self.at)]
                .map(|part| part / chord.dot(chord));
            control == self.at || off.abs() <= STRAIGHT && (0.0..=1.0).contains(&along)
        };
        if controls.iter().all(is_on_chord) {
            return self.line_to(end);
        }
        self.draw(
            Curve::spline(Spline::bezier([&[self.at], controls, &[end]].concat())),
            end,
        );
    }

    /// `axis` is the direction of the first of the `radii`. Radii that are too small are enlarged.
    fn arc_to(&mut self, radii: Xy, axis: Xy, is_large: bool, turn: f64, end: Xy) {
        if radii.x == 0.0 || radii.y == 0.0 || end == self.at {
            return self.line_to(end);
        }
        // It is drawn on a unit circle, and then stretched. Its start is the origin there.
        let [u, v] = [axis * radii.x.abs(), axis.left() * radii.y.abs()];
        let chord = Xy::new(
            (end - self.at).dot(u) / u.dot(u),
            (end - self.at).dot(v) / v.dot(v),
        );
        let half = chord.norm() / 2.0;
        let rise = if half > 1.0 - HALF_TURN {
            0.0
        } else {
            (1.0 - half * half).sqrt()
        };
        let centre =
            chord / 2.0 + chord.left().unit() * if is_large { -turn * rise } else { turn * rise };
        let arc = Curve::arc(centre, centre.norm(), Xy::default(), chord, turn);
        match arc.transformed(&Affine::new(u, v, self.at)) {
            Some(arc) => self.draw(arc, end),
            None => self.line_to(end),
        }
    }

    fn finish(mut self) -> Vec<Subpath> {
        self.move_to(self.at);
        self.subpaths
    }
}

fn path(node: Node) -> Read<Vec<Subpath>> {
    use PathSegment::*;
    let mut pen = Plotter::default();
    // The last control point of the segment before, if that was a cubic or a quadratic.
    let (mut cubic, mut quadratic) = (None, None);
    for segment in PathParser::from(node.attribute("d").unwrap_or_default()) {
        let segment = segment.map_err(|error| {
            fault(
                node,
                Code::Syntax,
                format!("its `d` cannot be read: {error}"),
            )
        })?;
        let here = pen.at;
        let at = |x: f64, y: f64| {
            if segment.is_abs() {
                Xy::new(x, y)
            } else {
                here + Xy::new(x, y)
            }
        };
        let [after_cubic, after_quadratic] = [cubic.take(), quadratic.take()]
            .map(|last: Option<Xy>| last.map_or(here, |last| here + here - last));
        match segment {
            MoveTo { x, y, .. } => pen.move_to(at(x, y)),
            LineTo { x, y, .. } => pen.line_to(at(x, y)),
            HorizontalLineTo { x, .. } => pen.line_to(Xy::new(at(x, 0.0).x, here.y)),
            VerticalLineTo { y, .. } => pen.line_to(Xy::new(here.x, at(0.0, y).y)),
            CurveTo {
                x1,
                y1,
                x2,
                y2,
                x,
                y,
                ..
            } => pen.bezier_to(&[at(x1, y1), *cubic.insert(at(x2, y2))], at(x, y)),
            SmoothCurveTo { x2, y2, x, y, .. } => {
                pen.bezier_to(&[after_cubic, *cubic.insert(at(x2, y2))], at(x, y))
            }
            Quadratic { x1, y1, x, y, .. } => {
                pen.bezier_to(&[*quadratic.insert(at(x1, y1))], at(x, y))
            }
            SmoothQuadratic { x, y, .. } => {
                pen.bezier_to(&[*quadratic.insert(after_quadratic)], at(x, y))
            }
            EllipticalArc {
                rx,
                ry,
                x_axis_rotation,
                large_arc,
                sweep,
                x,
                y,
                ..
            } => {
                let axis = Xy::at_angle(x_axis_rotation.to_radians());
                pen.arc_to(
                    Xy::new(rx, ry),
                    axis,
                    large_arc,
                    if sweep { 1.0 } else { -1.0 },
                    at(x, y),
                );
            }
            ClosePath { .. } => pen.close(),
        }
    }
    Ok(pen.finish())
}

fn polyline(node: Node, is_closed: bool) -> Read<Vec<Subpath>> {
    let numbers: Result<Vec<f64>, _> =
        NumberListParser::from(node.attribute("points").unwrap_or_default().trim()).collect();
    let numbers = numbers.map_err(|error| {
        fault(
            node,
            Code::Syntax,
            format!("its `points` cannot be read: {error}"),
        )
    })?;
    let (points, []) = numbers.as_chunks::<2>() else {
        return Err(fault(node, Code::Syntax, "its last point has no y"));
    };
    let mut pen = Plotter::default();
    for (index, &[x, y]) in points.iter().enumerate() {
        if index == 0 {
            pen.move_to(Xy::new(x, y))
        } else {
            pen.line_to(Xy::new(x, y))
        }
    }
    if is_closed {
        pen.close();
    }
    Ok(pen.finish())
}

/// `rx` and `ry`, either of which stands for both.
fn radii(node: Node, viewport: Xy) -> Read<Xy> {
    let (x, y) = (
        length(node, "rx", viewport.x)?,
        length(node, "ry", viewport.y)?,
    );
    Ok(Xy::new(
        x.or(y).unwrap_or(0.0).max(0.0),
        y.or(x).unwrap_or(0.0).max(0.0),
    ))
}

fn rectangle(node: Node, viewport: Xy) -> Read<Vec<Subpath>> {
    let (low, size) = (
        point(node, ["x", "y"], viewport)?,
        point(node, ["width", "height"], viewport)?,
    );
    if size.x <= 0.0 || size.y <= 0.0 {
        return Ok(Vec::new());
    }
    let radii = radii(node, viewport)?;
    let radii = match radii.x * radii.y > 0.0 {
        true => Xy::new(radii.x.min(size.x / 2.0), radii.y.min(size.y / 2.0)),
        false => Xy::default(),
    };
    let at = |x: f64, y: f64| low + Xy::new(x, y);
    let (right, bottom) = (size.x - radii.x, size.y - radii.y);
    let mut pen = Plotter::default();
    pen.move_to(at(radii.x, 0.0));
    for (side_end, corner_end) in [
        (at(right, 0.0), at(size.x, radii.y)),
        (at(size.x, bottom), at(right, size.y)),
        (at(radii.x, size.y), at(0.0, bottom)),
        (at(0.0, radii.y), at(radii.x, 0.0)),
    ] {
        pen.line_to(side_end);
        pen.arc_to(radii, Xy::new(1.0, 0.0), false, 1.0, corner_end);
    }
    Ok(pen.finish())
}

fn ellipse(node: Node, radii: Xy, viewport: Xy) -> Read<Vec<Subpath>> {
    let centre = point(node, ["cx", "cy"], viewport)?;
    let curve = match radii.x == radii.y {
        true => Curve::circle(centre, radii.x),
        false => Curve::ellipse(centre, Xy::new(radii.x, 0.0), Xy::new(0.0, radii.y)),
    };
    Ok(Vec::from_iter((radii.x > 0.0 && radii.y > 0.0).then(
        || Subpath {
            curves: vec![curve],
        },
    )))
}

/// `None` for an element of another kind. Percentages are of `viewport`.
pub(super) fn of(node: Node, viewport: Xy) -> Option<Read<Vec<Subpath>>> {
    let line = || {
        let mut pen = Plotter::default();
        pen.move_to(point(node, ["x1", "y1"], viewport)?);
        pen.line_to(point(node, ["x2", "y2"], viewport)?);
        Ok(pen.finish())
    };
    let circle = || {
        let radius = length(node, "r", viewport.norm() / std::f64::consts::SQRT_2)?.unwrap_or(0.0);
        ellipse(node, Xy::new(radius, radius), viewport)
    };
    Some(match node.tag_name().name() {
        "path" => path(node),
        "line" => line(),
        "polyline" => polyline(node, false),
        "polygon" => polyline(node, true),
        "rect" => rectangle(node, viewport),
        "circle" => circle(),
        "ellipse" => radii(node, viewport).and_then(|radii| ellipse(node, radii, viewport)),
        _ => return None,
    })
}
