//! The boundary representation of a body.
//!
//! Sides that follow each other along one curve, between the same two faces, are one edge.

use super::Body;
use super::facets::{Corner, Facet, Track};
use crate::brep::{Bound, Brep, Face};
use crate::solid::{edge_curve, extruded_surface, revolved_surface};
use crate::space::{Frame, SpaceCurve};
use crate::surface::Surface;
use crate::{ConicKind, Curve, Xy};
use sketch_base::collections::{Map, least};

/// The B-rep as it is collected.
struct Collector<'a> {
    body: &'a Body,
    brep: Brep,
    vertices: Map<Corner, usize>,
    /// The edge that each side lies on, and whether it runs that edge's way.
    edges: Vec<Option<(usize, bool)>>,
}

impl Body {
    /// Its boundary representation, with exact planes, cylinders, cones, spheres and tori where it
    /// has them.
    pub fn brep(&self) -> Brep {
        let mut collector = Collector {
            body: self,
            brep: Brep::default(),
            vertices: Map::default(),
            edges: vec![None; self.facets.sides.len()],
        };
        for shells in &self.shells {
            let mut body = Vec::new();
            for (place, patches) in shells.iter().enumerate() {
                let faces = patches
                    .iter()
                    .map(|&patch| collector.face(&self.faces.patches[patch]));
                let is_void = place > 0;
                body.push(
                    faces
                        .map(|face| if is_void { face.turned_over() } else { face })
                        .collect(),
                );
            }
            collector.brep.bodies.push(body);
        }
        collector.brep
    }

    /// Whether `next`, which follows `side` round a patch, goes on along the same edge.
    fn goes_on(&self, side: usize, next: usize) -> bool {
        let (facets, sides) = (&self.facets, &self.facets.sides);
        let has_same_neighbour = self.faces.after(facets, sides[next].twin) == sides[side].twin;
        has_same_neighbour
            && match (sides[side].track, sides[next].track) {
                (
                    Track::Rim { half, rank },
                    Track::Rim {
                        half: other,
                        rank: other_rank,
                    },
                ) => {
                    rank == other_rank
                        && facets
                            .joined(&facets.curves[half], &facets.curves[other])
                            .is_some()
                }
                (
                    Track::Rail {
                        ranks: [_, end], ..
                    },
                    Track::Rail {
                        ranks: [start, _], ..
                    },
                ) => end == start,
                (Track::Rim { .. }, Track::Rail { .. })
                | (Track::Rail { .. }, Track::Rim { .. }) => false,
            }
    }

    /// The curve along sides that follow each other on one edge.
    fn curve(&self, run: &[usize]) -> SpaceCurve {
        let facets = &self.facets;
        let tracks = run.iter().map(|&side| facets.sides[side].track);
        match (
            facets.sides[run[0]].track,
            facets.sides[run[run.len() - 1]].track,
        ) {
            (
                Track::Rail {
                    vertex,
                    ranks: [from, _],
                },
                Track::Rail { ranks: [_, to], .. },
            ) => self.rail(
                facets.vertices[vertex],
                [from, to].map(|rank| facets.level(rank)),
            ),
            (Track::Rim { half, rank }, _) | (_, Track::Rim { half, rank }) => {
                let extended = |curve: Curve, track| match track {
                    Track::Rim { half, .. } => {
                        facets.joined(&curve, &facets.curves[half]).unwrap_or(curve)
                    }
                    Track::Rail { .. } => curve,
                };
                let whole = tracks.skip(1).fold(facets.curves[half].clone(), extended);
                edge_curve(&whole, &facets.sweep.frame_at(facets.level(rank)))
            }
        }
    }

    /// The way that a point of the plan takes from one height to another.
    fn rail(&self, point: Xy, [from, to]: [f64; 2]) -> SpaceCurve {
        let sweep = &self.facets.sweep;
        if !sweep.is_round() {
            return SpaceCurve::Line(
                sweep.point(point, from).into(),
                sweep.point(point, to).into(),
            );
        }
        let frame = sweep.frame_at(from);
        SpaceCurve::Conic {
            kind: ConicKind::Ellipse,
            origin: frame.point(Xy::new(point.x, 0.0)).into(),
            u: (frame.y * point.y).into(),
            v: (frame.normal * point.y * (to - from).signum()).into(),
            from: 0.0,
            to: (to - from).abs(),
        }
    }

    /// The surface of a facet, and whether its normal points out of the material.
    fn surface(&self, facet: usize) -> (Surface, bool) {
        let facets = &self.facets;
        let sweep = &facets.sweep;
        match facets.facets[facet] {
            Facet::Cap { height, is_top } => match height.cone.map(|cone| &facets.cones[cone]) {
                None => (
                    Surface::Plane(sweep.frame_at(facets.level(height.rank))),
                    is_top,
                ),
                Some(cone) => {
                    let apex_side = sweep.point(cone.centre, cone.heights[0]);
                    let widening = sweep.frame.normal * cone.slope().signum();
                    let surface = Surface::Cone {
                        frame: Frame::facing(apex_side, widening, Some(sweep.frame.x)),
                        radius: cone.radii[0],
                        half_angle: libm::atan2(1.0, cone.slope().abs()),
                    };
                    // A cone's normal points away from its axis, and so towards its narrow end.
                    (surface, is_top == (cone.slope() < 0.0))
                }
            },
            Facet::Wall {
                ranks: [low, _], ..
            } => {
                let footprint = &self.faces.footprints[&self.faces.face_of[facet]];
                let frame = sweep.frame_at(facets.level(low));
                match sweep.is_round() {
                    true => revolved_surface(footprint, &frame, facets.tolerance),
                    false => extruded_surface(footprint, &frame),
                }
            }
        }
    }

    /// A number that is least for the outer one among the loops of a patch.
    fn innerness(&self, sides: &[usize]) -> f64 {
        let facets = &self.facets;
        let about = facets.vertices[facets.sides[sides[0]].start.0];
        let mut area = 0.0;
        let mut lowest = usize::MAX;
        for side in sides.iter().map(|&side| &facets.sides[side]) {
            match (facets.facets[side.facet], side.track) {
                (
                    Facet::Wall {
                        ranks: [low, _], ..
                    },
                    Track::Rim { rank, .. },
                ) if rank == low => lowest = lowest.min(low),
                (Facet::Cap { .. }, Track::Rim { half, .. }) => {
                    area += facets.curves[half].swept_area(about)
                }
                _ => {}
            }
        }
        if area == 0.0 {
            lowest as f64
        } else {
            -area.abs()
        }
    }
}

impl Collector<'_> {
    fn vertex(&mut self, corner: Corner) -> usize {
        *self.vertices.entry(corner).or_insert_with(|| {
            self.brep
                .vertices
                .push(self.body.facets.position(corner).into());
            self.brep.vertices.len() - 1
        })
    }

    fn edge(&mut self, run: &[usize]) -> (usize, bool) {
        if let Some(known) = self.edges[run[0]] {
            return known;
        }
        let sides = &self.body.facets.sides;
        let last = &sides[run[run.len() - 1]];
        let ends = [sides[run[0]].start, sides[last.next].start].map(|corner| self.vertex(corner));
        let edge = self.brep.edges.len();
        self.brep.edges.push((self.body.curve(run), ends));
        for &side in run {
            self.edges[sides[side].twin] = Some((edge, false));
        }
        (edge, true)
    }

    fn bound(&mut self, sides: &[usize]) -> Bound {
        let body = self.body;
        let count = sides.len();
        let starts_edge =
            |&place: &usize| !body.goes_on(sides[(place + count - 1) % count], sides[place]);
        let mut sides = sides.to_vec();
        sides.rotate_left((0..count).find(starts_edge).unwrap_or(0));
        sides
            .chunk_by(|&side, &next| body.goes_on(side, next))
            .map(|run| self.edge(run))
            .collect()
    }

    fn face(&mut self, loops: &[Vec<usize>]) -> Face {
        let body = self.body;
        let outer = match loops {
            [_] => 0,
            _ => least(0..loops.len(), |&index| body.innerness(&loops[index])).unwrap_or(0),
        };
        let mut bounds: Vec<Bound> = loops.iter().map(|sides| self.bound(sides)).collect();
        bounds.swap(0, outer);
        // A surface of revolution must start where its patch does, and so at its lowest wall.
        let lowest = |&facet: &usize| match body.facets.facets[facet] {
            Facet::Wall {
                ranks: [low, _], ..
            } => low,
            Facet::Cap { .. } => 0,
        };
        let first = loops[outer]
            .iter()
            .map(|&side| body.facets.sides[side].facet)
            .min_by_key(lowest);
        let (surface, same_sense) = body.surface(first.unwrap_or_default());
        Face {
            surface,
            same_sense,
            bounds,
        }
    }
}
