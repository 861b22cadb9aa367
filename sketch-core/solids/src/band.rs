//! The faces that a loop of lines and arcs sweeps along a ramp.
//!
//! The loop's front is advanced until some wall shrinks to nothing. That wall's face then ends in a
//! vertex, its two neighbours get a corner of their own, and the front goes on. Each corner leaves
//! an edge behind it, a *rail*. Where a corner at an arc opens, the arc goes on along its tangent,
//! as it does in an outset with sharp joins.

use std::f64::consts::FRAC_PI_2;

use sketch_geometry::brep::{Bound, Brep, Face};
use sketch_geometry::region::Region;
use sketch_geometry::space::{SpaceCurve, Xyz};
use sketch_geometry::{Budget, ConicKind, Curve, Flaw, Xy};

use crate::front::{Corner, Wall, is_smooth};
use crate::ramp::{Ramp, raised};

/// A wall that is shorter than this many tolerances when the front stops has vanished. Where walls
/// part at a tangent, their lengths are known only to the square root of rounding.
const VANISHED: f64 = 300.0;

/// The front is looked at this often on its way, and so a wall must stay gone for this share of it.
const LOOKS: usize = 16;

/// The halvings that find where a wall vanishes, to the last bit.
const HALVINGS: usize = 54;

/// A rail that has no exact form is fitted in this many pieces. It is then within about 1e-9 of the
/// ramp's size.
const FITTED_PIECES: usize = 64;

/// The work of placing one wall once.
const WALL_COST: usize = 3;

/// A wall, the corner at its start, and the edges that its face has so far.
struct Strip {
    wall: Wall,
    corner: Corner,
    /// The vertex that the corner last left, and the share of the way at which it did.
    left: (usize, f64),
    /// The edges from that vertex down to the base, along it, and up to the next corner's vertex.
    bound: Bound,
}

/// An edge of a level loop, whether the loop runs along it, and its curve in the loop's plane.
pub(crate) type Side = ((usize, bool), Curve);

/// What a loop sweeps.
pub(crate) struct Band {
    pub faces: Vec<Face>,
    /// The loop at the end of the ramp, as edges and as curves. It is empty if the loop has closed
    /// up.
    pub top: Vec<Side>,
    /// Whether it has closed up before the end.
    pub ends_early: bool,
}

struct Sweeper<'a> {
    brep: &'a mut Brep,
    ramp: Ramp,
    tolerance: f64,
    strips: Vec<Strip>,
    faces: Vec<Face>,
}

/// Sweeps `base`, whose edges are in `brep`. [`Flaw::Tangled`] says where walls run into each other.
pub(crate) fn sweep(
    base: &[Side],
    ramp: Ramp,
    tolerance: f64,
    brep: &mut Brep,
    budget: &mut Budget,
) -> Result<Band, Flaw> {
    let strips = first_strips(base, ramp, brep)?;
    let mut sweeper = Sweeper {
        brep,
        ramp,
        tolerance,
        strips,
        faces: Vec::new(),
    };
    let mut share = 0.0;
    loop {
        budget.spend(WALL_COST * (LOOKS + HALVINGS) * sweeper.strips.len())?;
        share = sweeper.next_stop(share);
        let has_shrunk = sweeper.drop_vanished(share)?;
        if sweeper.strips.is_empty() || share == 1.0 {
            let top = sweeper.finish()?;
            return Ok(Band {
                faces: sweeper.faces,
                top,
                ends_early: share < 1.0,
            });
        }
        if !has_shrunk {
            return Err(Flaw::Tangled(sweeper.strips[0].wall.0.start));
        }
        check_simple(&sweeper.curves(share)?, tolerance, budget)?;
    }
}

/// Refuses loops that cross or touch, or that do not have the area which they bound on their left.
pub(crate) fn check_apart(
    curves: &[Curve],
    tolerance: f64,
    budget: &mut Budget,
) -> Result<(), Flaw> {
    let area = check_simple(curves, tolerance, budget)?;
    let edges = Vec::from_iter(
        curves
            .iter()
            .map(|curve| sketch_geometry::area::Edge::from(curve.clone())),
    );
    if !edges.is_empty() && (sketch_geometry::area::enclosed(&edges) - area).abs() > 1e-6 * area {
        return Err(Flaw::Tangled(curves[0].start));
    }
    Ok(())
}

/// The area that loops bound, if they neither cross nor touch.
fn check_simple(curves: &[Curve], tolerance: f64, budget: &mut Budget) -> Result<f64, Flaw> {
    if curves.is_empty() {
        return Ok(0.0);
    }
    budget.spend(WALL_COST * LOOKS * curves.len())?;
    match Region::new(&Vec::from_iter(curves), tolerance, budget.left()) {
        Ok(region) => region
            .touch
            .map_or(Ok(region.moments.area()), |at| Err(Flaw::Tangled(at))),
        Err(Flaw::Crossing { at, .. } | Flaw::Overlap { at, .. } | Flaw::Branch { at, .. }) => {
            Err(Flaw::Tangled(at))
        }
        Err(Flaw::TooIntricate) => Err(Flaw::TooIntricate),
        Err(_) => Err(Flaw::Tangled(curves[0].start)),
    }
}

fn first_strips(base: &[Side], ramp: Ramp, brep: &Brep) -> Result<Vec<Strip>, Flaw> {
    let mut strips = Vec::new();
    for (index, (edge, curve)) in base.iter().enumerate() {
        let at = curve.start;
        let mut before = Wall(base[(index + base.len() - 1) % base.len()].1.clone());
        let own = Wall(curve.clone());
        let [arriving, leaving] = [&before, &own].map(|wall| wall.heading(at));
        let opens = !is_smooth(arriving, leaving) && arriving.cross(leaving) * ramp.reach < 0.0;
        let tangents = [(&before, arriving), (&own, leaving)]
            .into_iter()
            .filter(|(wall, _)| opens && wall.is_arc());
        let tangents: Vec<_> = tangents
            .map(|(_, heading)| (Wall::sprouting(at, heading), Vec::new()))
            .collect();
        for (wall, bound) in tangents.into_iter().chain([(own, vec![*edge])]) {
            let corner = Corner::new([&before, &wall], at, 0.0).ok_or(Flaw::Tangled(at))?;
            before = wall.clone();
            strips.push(Strip {
                wall,
                corner,
                left: (brep.ends(*edge)[0], 0.0),
                bound,
            });
        }
    }
    Ok(strips)
}

impl Sweeper<'_> {
    fn before(&self, strip: usize) -> usize {
        (strip + self.strips.len() - 1) % self.strips.len()
    }

    fn after(&self, strip: usize) -> usize {
        (strip + 1) % self.strips.len()
    }

    /// The walls on both sides of a strip's corner.
    fn walls(&self, strip: usize) -> [&Wall; 2] {
        [self.before(strip), strip].map(|strip| &self.strips[strip].wall)
    }

    fn corner(&self, strip: usize, share: f64) -> Result<Xy, Flaw> {
        let own = &self.strips[strip];
        own.corner
            .at(self.walls(strip), self.ramp.offset(share))
            .ok_or(Flaw::Tangled(own.wall.0.start))
    }

    fn ends(&self, strip: usize, share: f64) -> Result<[Xy; 2], Flaw> {
        Ok([
            self.corner(strip, share)?,
            self.corner(self.after(strip), share)?,
        ])
    }

    fn length(&self, strip: usize, share: f64) -> Result<f64, Flaw> {
        Ok(self.strips[strip]
            .wall
            .length(self.ramp.offset(share), self.ends(strip, share)?))
    }

    fn curves(&self, share: f64) -> Result<Vec<Curve>, Flaw> {
        let curve = |strip: usize| {
            Ok(self.strips[strip]
                .wall
                .between(self.ramp.offset(share), self.ends(strip, share)?))
        };
        (0..self.strips.len()).map(curve).collect()
    }

    /// The share at which a wall next vanishes, or else 1.
    fn next_stop(&self, from: f64) -> f64 {
        let is_whole = |share: f64, slack: f64| {
            (0..self.strips.len()).all(|strip| {
                self.length(strip, share)
                    .is_ok_and(|length| length > -slack)
            })
        };
        let look = |step: usize| from + (1.0 - from) * step as f64 / LOOKS as f64;
        let Some(step) = (1..=LOOKS).find(|&step| !is_whole(look(step), self.tolerance)) else {
            return 1.0;
        };
        let [mut low, mut high] = [look(step - 1), look(step)];
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            *if is_whole(middle, 0.0) {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        low
    }

    fn add_vertex(&mut self, point: Xy, share: f64) -> usize {
        self.brep
            .vertices
            .push(raised(point, self.ramp.height(share)).into());
        self.brep.vertices.len() - 1
    }

    /// Takes a strip's corner on to `vertex`, and gives both its faces the rail.
    fn add_rail(&mut self, strip: usize, vertex: usize, share: f64) -> Result<(), Flaw> {
        let (start, since) = self.strips[strip].left;
        let ends = [start, vertex].map(|vertex| Xyz::from(self.brep.vertices[vertex]));
        let curve = match self.strips[strip].corner {
            Corner::Straight { .. } if !self.ramp.is_round => {
                SpaceCurve::Line(ends[0].into(), ends[1].into())
            }
            Corner::Straight { origin, step } => SpaceCurve::Conic {
                kind: ConicKind::Ellipse,
                origin: raised(origin + step * self.ramp.reach, self.ramp.heights[0]).into(),
                u: raised(step * -self.ramp.reach, 0.0).into(),
                v: [0.0, 0.0, self.ramp.rise()],
                from: since * FRAC_PI_2,
                to: share * FRAC_PI_2,
            },
            Corner::Curved { .. } if self.ramp.is_round => {
                self.fitted_rail(strip, [since, share])?
            }
            Corner::Curved { .. } => self.conic_rail(strip, ends, since.midpoint(share))?,
        };
        let rail = self.brep.edges.len();
        self.brep.edges.push((curve, [start, vertex]));
        let before = self.before(strip);
        self.strips[before].bound.push((rail, true));
        self.strips[strip].bound.insert(0, (rail, false));
        self.strips[strip].left = (vertex, share);
        Ok(())
    }

    fn point(&self, strip: usize, share: f64) -> Result<Xyz, Flaw> {
        Ok(raised(self.corner(strip, share)?, self.ramp.height(share)))
    }

    /// Planes and cones of one slope meet in a conic. Its tangents at the ends give the middle
    /// control point, and one more point of it the weight.
    fn conic_rail(
        &self,
        strip: usize,
        [start, end]: [Xyz; 2],
        middle: f64,
    ) -> Result<SpaceCurve, Flaw> {
        let tangent = |point: Xyz| {
            let normal = |wall: &Wall| {
                raised(
                    wall.heading(Xy::new(point.x, point.y)).left() * -self.ramp.rise(),
                    self.ramp.reach,
                )
            };
            let [before, after] = self.walls(strip).map(normal);
            before.cross(&after)
        };
        let across = tangent(start).cross(&tangent(end));
        let control = start
            + tangent(start) * (end - start).cross(&tangent(end)).dot(&across)
                / across.norm_squared();
        let on = self.point(strip, middle)?;
        let [near, bulge, far] = [[control, end], [end, start], [start, control]]
            .map(|[a, b]| (a - on).cross(&(b - on)).norm());
        if bulge <= self.tolerance * (end - start).norm() {
            return Ok(SpaceCurve::Line(start.into(), end.into()));
        }
        Ok(SpaceCurve::Spline {
            degree: 2,
            knots: vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0],
            points: vec![start.into(), control.into(), end.into()],
            weights: Some(vec![1.0, bulge / (2.0 * (near * far).sqrt()), 1.0]),
        })
    }

    /// Cubic Hermite pieces. Their knots are double, since they join smoothly.
    fn fitted_rail(&self, strip: usize, [from, to]: [f64; 2]) -> Result<SpaceCurve, Flaw> {
        const NUDGE: f64 = 1e-5;
        let step = (to - from) / FITTED_PIECES as f64;
        let mut points = vec![self.point(strip, from)?];
        let mut knots = vec![from; 2];
        for piece in 0..=FITTED_PIECES {
            let share = if piece == FITTED_PIECES {
                to
            } else {
                from + step * piece as f64
            };
            let at = self.point(strip, share)?;
            let handle = (self.point(strip, share + NUDGE)? - self.point(strip, share - NUDGE)?)
                * (step / (6.0 * NUDGE));
            points.extend((piece > 0).then_some(at - handle));
            points.push(if piece < FITTED_PIECES {
                at + handle
            } else {
                at
            });
            knots.extend([share; 2]);
        }
        knots.extend([to; 2]);
        Ok(SpaceCurve::Spline {
            degree: 3,
            knots,
            points: points.into_iter().map(Into::into).collect(),
            weights: None,
        })
    }

    fn add_face(&mut self, strip: Strip, share: f64) {
        let (surface, same_sense) = self.ramp.surface(&strip.wall.0, share, self.tolerance);
        self.faces.push(Face {
            surface,
            same_sense,
            bounds: vec![strip.bound],
        });
    }

    /// Ends the faces of the walls that have no length at `share`, and says whether there were any.
    fn drop_vanished(&mut self, share: f64) -> Result<bool, Flaw> {
        let count = self.strips.len();
        let is_gone = |strip| Ok(self.length(strip, share)? <= VANISHED * self.tolerance);
        let gone: Vec<bool> = (0..count).map(is_gone).collect::<Result<_, Flaw>>()?;
        let first = (0..count)
            .find(|&strip| !gone[self.before(strip)])
            .unwrap_or(0);
        let mut vertex = None;
        for strip in (first..first + count).map(|strip| strip % count) {
            let follows_gone = gone[self.before(strip)];
            if gone[strip] || follows_gone {
                let shared = match vertex.filter(|_| follows_gone) {
                    Some(shared) => shared,
                    None => self.add_vertex(self.corner(strip, share)?, share),
                };
                vertex = Some(shared);
                self.add_rail(strip, shared, share)?;
            }
        }
        for (strip, &is_gone) in std::mem::take(&mut self.strips).into_iter().zip(&gone) {
            if is_gone {
                self.add_face(strip, share)
            } else {
                self.strips.push(strip)
            }
        }
        self.renew_corners(share)?;
        Ok(gone.contains(&true))
    }

    /// Gives the walls that have just met their corners. Two that are left alone end in a ridge.
    fn renew_corners(&mut self, share: f64) -> Result<(), Flaw> {
        let place = |this: &Self, strip: usize| {
            let [x, y, _] = this.brep.vertices[this.strips[strip].left.0];
            Xy::new(x, y)
        };
        let offset = self.ramp.offset(share);
        for strip in 0..self.strips.len() {
            if self.strips[strip].left.1 != share {
                continue;
            }
            match Corner::new(self.walls(strip), place(self, strip), offset) {
                Some(corner) => self.strips[strip].corner = corner,
                None if self.strips.len() == 2 && self.strips[1 - strip].left.1 == share => {
                    let ridge = self.strips[0]
                        .wall
                        .between(offset, [place(self, 0), place(self, 1)]);
                    let edge = self.add_level_edge(0, &ridge, share);
                    for (mut strip, is_forward) in std::mem::take(&mut self.strips)
                        .into_iter()
                        .zip([false, true])
                    {
                        strip.bound.push((edge, is_forward));
                        self.add_face(strip, share);
                    }
                    break;
                }
                None => return Err(Flaw::Tangled(place(self, strip))),
            }
        }
        Ok(())
    }

    /// The edge from the latest vertex of a strip's corner to that of the next.
    fn add_level_edge(&mut self, strip: usize, curve: &Curve, share: f64) -> usize {
        let ends = [strip, self.after(strip)].map(|strip| self.strips[strip].left.0);
        self.brep
            .edges
            .push((SpaceCurve::lifted(curve, &self.ramp.level(share)), ends));
        self.brep.edges.len() - 1
    }

    /// Ends the faces that reach the end of the ramp, and gives the loop there.
    fn finish(&mut self) -> Result<Vec<Side>, Flaw> {
        let curves = self.curves(1.0)?;
        for (strip, curve) in curves.iter().enumerate() {
            if self.strips[strip].left.1 < 1.0 {
                let vertex = self.add_vertex(curve.start, 1.0);
                self.add_rail(strip, vertex, 1.0)?;
            }
        }
        let edges: Vec<usize> = curves
            .iter()
            .enumerate()
            .map(|(strip, curve)| self.add_level_edge(strip, curve, 1.0))
            .collect();
        for (mut strip, &edge) in std::mem::take(&mut self.strips).into_iter().zip(&edges) {
            strip.bound.push((edge, false));
            self.add_face(strip, 1.0);
        }
        Ok(edges
            .into_iter()
            .map(|edge| (edge, true))
            .zip(curves)
            .collect())
    }
}
