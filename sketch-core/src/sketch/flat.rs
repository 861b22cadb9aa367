//! A sketch's area as plain data, for other libraries.

use super::Sketch;
use serde::Serialize;
use sketch_base::diagnostic::{Code, Diagnostic, Error};
use sketch_base::limits::Limits;
use sketch_engine::built::{Built, check_chord};
use sketch_engine::replay::describe;
use sketch_geometry::region::Region;
use sketch_geometry::{Budget, Curve, Flaw, Xy};

/// A line or a circular arc of a [`Loop`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Segment {
    /// Where it starts.
    pub start: [f64; 2],
    /// Where it ends.
    pub end: [f64; 2],
    /// The tangent of a quarter of the angle that it sweeps, as in DXF. That is 0 for a line, 1 for a
    /// half circle that runs counter-clockwise, and negative for an arc that runs clockwise.
    pub bulge: f64,
}

/// A closed boundary, with the material on its left. So an outline runs counter-clockwise, and a hole
/// runs clockwise.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Loop {
    /// The loop as lines and arcs. Those of the sketch are exact, and a circle is two halves. Arcs are
    /// fitted to any other curve.
    pub segments: Vec<Segment>,
    /// The loop as a polygon, whose corners lie on the true curves. The first is not repeated.
    pub polygon: Vec<[f64; 2]>,
    /// Whether the material lies outside it.
    pub is_hole: bool,
}

/// One connected piece of a sketch's area.
///
/// ```
/// let washers: sketch_core::Sketch = "
///     for x in [0, 30] { circle((x, 0), radius: 10) - circle((x, 0), radius: 4); }
/// ".parse()?;
/// let areas = washers.areas(0.01)?;
/// assert_eq!((areas.len(), areas[0].holes.len()), (2, 1));
/// assert!(areas[0].outline.polygon.iter().all(|[x, y]| (x.hypot(*y) - 10.0).abs() < 1e-9));
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Area {
    /// Its outer boundary.
    pub outline: Loop,
    /// Its inner boundaries.
    pub holes: Vec<Loop>,
}

/// Triangles that fill a sketch's area.
///
/// ```
/// let frame: sketch_core::Sketch = "rectangle((0, 0), (9, 9)) - rectangle((3, 3), (6, 6));".parse()?;
/// let filling = frame.triangles(0.01)?;
/// assert_eq!((filling.vertices.len(), filling.triangles.len()), (8, 8));
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Triangles {
    /// The corners, which all lie on the boundary.
    pub vertices: Vec<[f64; 2]>,
    /// The indices of each triangle's corners, counter-clockwise.
    pub triangles: Vec<[u32; 3]>,
}

fn pair(point: Xy) -> [f64; 2] {
    [point.x, point.y]
}

/// The segments of a line, an arc or a circle.
fn segments(curve: &Curve) -> Vec<Segment> {
    let segment = |start, end, bulge| Segment {
        start: pair(start),
        end: pair(end),
        bulge,
    };
    match curve.bulge() {
        Some(_) if curve.closed => {
            let turn = curve.curvature(curve.from).signum();
            vec![
                segment(curve.start, curve.halfway(), turn),
                segment(curve.halfway(), curve.end, turn),
            ]
        }
        bulge => vec![segment(curve.start, curve.end, bulge.unwrap_or(0.0))],
    }
}

fn too_fine(flaw: Flaw) -> Diagnostic {
    match flaw {
        Flaw::TooIntricate => Diagnostic::new(
            Code::Limit,
            "so small a chord error would take too many points",
        )
        .help("allow a larger one, or raise the limits `curves` and `work`"),
        flaw => describe(&flaw),
    }
}

/// The area as plain data, in the sketch's unit. Nothing is further than `chord` from the true curves.
/// For a part that is made of solids, it is the area of the section that its drawings show.
///
/// Each method fails if the curves bound no area, and says where they leave a gap or cross. It also
/// fails if `chord` is not positive, or is so small that the result would pass a [limit](Limits).
impl Sketch {
    /// The section that its drawings show, if it is made of solids.
    pub(crate) fn usual_section(&self) -> Result<Option<Built>, Diagnostic> {
        self.built
            .is_made_of_solids()
            .then(|| self.built.section(None))
            .transpose()
    }

    fn with_region<R>(
        &self,
        chord: f64,
        work: impl FnOnce(&Region) -> Result<R, Flaw>,
    ) -> Result<R, Error> {
        check_chord(chord)?;
        let section = self.usual_section()?;
        let drawn = section.as_ref().unwrap_or(&self.built);
        let region = drawn
            .region()
            .as_ref()
            .map_err(|flaw| drawn.describe(flaw, Code::Geometry))?;
        Ok(work(region).map_err(too_fine)?)
    }

    /// Each connected piece of the area, with its outline and its holes.
    pub fn areas(&self, chord: f64) -> Result<Vec<Area>, Error> {
        let mut areas: Vec<Area> = Vec::new();
        for boundary in self.loops(chord)? {
            match areas.last_mut().filter(|_| boundary.is_hole) {
                Some(area) => area.holes.push(boundary),
                None => areas.push(Area {
                    outline: boundary,
                    holes: Vec::new(),
                }),
            }
        }
        Ok(areas)
    }

    /// Every loop of the area. Each outline is followed by its holes.
    pub fn loops(&self, chord: f64) -> Result<Vec<Loop>, Error> {
        self.with_region(chord, |region| {
            let limits = Limits::current();
            let mut budget = Budget::new(limits.work);
            let polygons = region.polygons(chord, limits.curves)?;
            let boundaries = region
                .faces
                .iter()
                .flat_map(|loops| loops.iter().enumerate());
            let mut loops = Vec::new();
            for ((place, curves), polygon) in boundaries.zip(polygons) {
                let mut own = Vec::new();
                for curve in curves {
                    own.extend(curve.as_arcs(chord, &mut budget)?.iter().flat_map(segments));
                }
                loops.push(Loop {
                    segments: own,
                    polygon: polygon.into_iter().map(pair).collect(),
                    is_hole: place > 0,
                });
            }
            Ok(loops)
        })
    }

    /// Triangles that fill the area. [`mesh`](Self::mesh) gives those of a solid.
    pub fn triangles(&self, chord: f64) -> Result<Triangles, Error> {
        let (vertices, triangles) = self.with_region(chord, |region| {
            region.triangles(chord, Limits::current().curves)
        })?;
        Ok(Triangles {
            vertices: vertices.into_iter().map(pair).collect(),
            triangles: triangles
                .into_iter()
                .map(|corners| corners.map(|corner| corner as u32))
                .collect(),
        })
    }
}
