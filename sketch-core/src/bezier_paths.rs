//! Sketches to and from the paths of the crate `kurbo`.

use crate::builder::{Builder, Curves};
use crate::sketch::Sketch;
use kurbo::{BezPath, PathSeg, Point};
use sketch_base::diagnostic::Error;
use sketch_engine::built::check_chord;
use sketch_geometry::region::chains;
use sketch_geometry::{Curve, Xy};

/// A segment that is shorter than this share of its path is only rounding, as at the ends of a pill.
const SPECK: f64 = 1e-10;

/// Adds curves that follow each other as one subpath.
fn add_subpath(path: &mut BezPath, curves: &[Curve], is_closed: bool, accuracy: f64) {
    let point = |at: Xy| Point::new(at.x, at.y);
    path.move_to(point(curves[0].start));
    for curve in curves {
        if curve.along().is_some() {
            path.line_to(point(curve.end));
            continue;
        }
        for controls in curve.fitted(accuracy).points[1..].chunks(3) {
            path.curve_to(point(controls[0]), point(controls[1]), point(controls[2]));
        }
    }
    if is_closed {
        path.close_path();
    }
}

impl Sketch {
    /// The shape as a path of lines and cubic Bézier curves, in the sketch's unit and with y up. Lines,
    /// parabolas and cubic splines are exact, and other curves are followed to about `accuracy`. For a
    /// part that is made of solids, the shape is the section that its drawings show.
    ///
    /// If the curves bound an area, its holes run against its outlines, so either fill rule fills it.
    ///
    /// ```
    /// use sketch_core::Sketch;
    /// use sketch_core::kurbo::Shape;
    ///
    /// let washer: Sketch = "circle((0, 0), radius: 10) - circle((0, 0), radius: 4);".parse()?;
    /// let path = washer.to_bez_path(1e-6)?;
    /// assert!((path.area() - washer.area().unwrap()).abs() < 1e-3);
    /// # Ok::<(), sketch_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `accuracy` is not positive, or the section of the solid cannot be made.
    pub fn to_bez_path(&self, accuracy: f64) -> Result<BezPath, Error> {
        check_chord(accuracy)?;
        let section = self.usual_section()?;
        let drawn = section.as_ref().unwrap_or(&self.built);
        let mut path = BezPath::new();
        if let Ok(region) = drawn.region() {
            for curves in region.faces.iter().flatten() {
                add_subpath(&mut path, curves, true, accuracy);
            }
        } else {
            let curves = Vec::from_iter(drawn.shape());
            for chain in chains(&curves, drawn.solved.replay.allowance()) {
                add_subpath(&mut path, &chain.follow(&curves), chain.closed, accuracy);
            }
        }
        Ok(path)
    }

    /// A sketch in millimetres that has the curves of `path`. [`Builder::bez_path`] adds them to
    /// another sketch.
    ///
    /// # Errors
    /// If a coordinate is not finite, or a segment is too short to be a curve.
    #[track_caller]
    pub fn from_bez_path(path: &BezPath) -> Result<Self, Error> {
        let builder = Builder::new("");
        builder.bez_path(path);
        builder.build()
    }
}

impl Builder {
    /// The list of the segments of `path`, exactly. Those that have no length are left out. Its loops
    /// nest even-odd, as those of any sketch do.
    ///
    /// ```
    /// use sketch_core::Builder;
    /// use sketch_core::kurbo::BezPath;
    ///
    /// let leaf = BezPath::from_svg("M0 0 Q15 20 30 0 Z").unwrap();
    /// let b = Builder::new("Leaf");
    /// b.profile(b.bez_path(&leaf)).extrude(2);
    /// assert!((b.build()?.volume().unwrap() - 400.0).abs() < 1e-9);
    /// # Ok::<(), sketch_core::Error>(())
    /// ```
    #[track_caller]
    pub fn bez_path(&self, path: &BezPath) -> Curves<'_> {
        let mut curves = Vec::new();
        let speck = SPECK * path.control_box().size().max_side();
        // A path that does not start with a move has no first point, and kurbo would panic.
        let elements = path
            .iter()
            .skip_while(|element| element.end_point().is_none());
        for segment in kurbo::segments(elements) {
            let controls = match segment {
                PathSeg::Line(line) => vec![line.p0, line.p1],
                PathSeg::Quad(quad) => vec![quad.p0, quad.p1, quad.p2],
                PathSeg::Cubic(cubic) => vec![cubic.p0, cubic.p1, cubic.p2, cubic.p3],
            };
            if controls
                .iter()
                .all(|control| control.distance(controls[0]) <= speck && speck.is_finite())
            {
                continue;
            }
            curves.push(
                match Vec::from_iter(controls.iter().map(|point| (point.x, point.y))) {
                    ends if ends.len() == 2 => self.line(ends[0], ends[1]),
                    controls => self.bezier(controls),
                },
            );
        }
        self.select(curves)
    }
}
