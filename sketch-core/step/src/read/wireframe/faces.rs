//! The edges of a flat face of a solid, and the area within them.

use crate::entity::{Entity, Read};
use crate::shapes::Shapes;
use sketch_base::collections::{Lists, Map, Partition, Set};
use sketch_base::diagnostic::Code;
use sketch_base::number::sign;
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap, Xyz, common_plane};

/// A spline surface that leaves a plane by less than this share of its size is flat.
const FLATNESS: f64 = 1e-6;

/// Areas that differ by less than this share are equal, as those of the two sides of a sheet are.
const EQUAL: f64 = 1e-6;

/// A curve of a face, with the number of the edge that it belongs to if it has one.
type Edge = (Option<u64>, SpaceCurve);

pub(super) struct FlatFace {
    edges: Vec<Edge>,
    normal: Xyz,
    area: f64,
    /// How far its plane is from the origin, which decides between faces of one size.
    height: f64,
}

/// Whether `item` is something that holds faces, such as a solid or a shell.
pub(super) fn holds_faces(item: Entity) -> bool {
    ["brep", "shell", "face_set", "face_based"]
        .iter()
        .any(|word| item.kind().contains(word))
}

/// The plane of a surface, if it is flat.
fn plane_of(surface: Entity, shapes: &mut Shapes) -> Read<Option<Frame>> {
    if surface.is("plane") {
        return crate::shapes::frame(surface.entity("position")?).map(Some);
    }
    let is_spline = surface
        .instance
        .records()
        .any(|record| record.name.to_lowercase().starts_with("b_spline_surface"));
    let mut points = Vec::new();
    for point in surface
        .uses()
        .filter(|point| is_spline && point.is("cartesian_point"))
    {
        points.push(SpaceCurve::Point(shapes.point(point)?.into()));
    }
    Ok(common_plane(points.iter(), FLATNESS))
}

/// The curves of a loop, each with whether the loop runs its way.
fn curves_of(ring: Entity, shapes: &mut Shapes) -> Read<Vec<(Edge, bool)>> {
    let mut curves = Vec::new();
    if ring.is("edge_loop") {
        let passes = ring.entities("edge_list")?;
        let mut counts = Map::default();
        for pass in &passes {
            *counts.entry(pass.entity("edge_element")?.id()).or_insert(0) += 1;
        }
        for pass in passes {
            let (edge, is_forward) = (pass.entity("edge_element")?, pass.flag("orientation")?);
            // An edge that is passed both ways only joins a hole to the outline.
            if counts[&edge.id()] == 1 {
                curves.extend(
                    shapes
                        .curves(edge)?
                        .into_iter()
                        .map(|curve| ((Some(edge.id()), curve), is_forward)),
                );
            }
        }
    } else if ring.kind().contains("poly_loop") {
        let corners: Read<Vec<_>> = ring.uses().map(|point| shapes.point(point)).collect();
        let corners = corners?;
        let sides = corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .filter(|(start, end)| start != end);
        curves.extend(
            sides.map(|(&start, &end)| ((None, SpaceCurve::Line(start.into(), end.into())), true)),
        );
    }
    Ok(curves)
}

impl FlatFace {
    /// `face`, placed by `map`. `None` if it is not flat.
    pub fn of(face: Entity, map: &SpaceMap, shapes: &mut Shapes) -> Read<Option<Self>> {
        let Some(surface) = face.link("face_geometry") else {
            return Ok(None);
        };
        let Some(plane) = plane_of(surface, shapes)? else {
            return Ok(None);
        };
        let (mut edges, mut areas) = (Vec::new(), Vec::new());
        for bound in face.entities("bounds")? {
            let curves = curves_of(bound.entity("bound")?, shapes)?;
            let flat: Vec<_> = curves
                .iter()
                .filter_map(|((_, curve), is_forward)| {
                    Some((curve.flattened(&plane)?, *is_forward))
                })
                .collect();
            let swept = flat
                .iter()
                .map(|(curve, is_forward)| curve.swept_area(flat[0].0.start) * sign(*is_forward));
            areas.push(swept.sum::<f64>().abs());
            edges.extend(
                curves
                    .iter()
                    .map(|((number, curve), _)| (*number, curve.mapped(map))),
            );
        }
        edges
            .iter()
            .try_for_each(|(_, curve)| curve.validate())
            .map_err(|problem| face.fault(Code::Geometry, problem))?;
        // The largest loop is the outline, and the others are holes.
        let area = 2.0 * areas.iter().copied().fold(0.0, f64::max) - areas.iter().sum::<f64>();
        let area = area * (map.linear * plane.x).cross(&(map.linear * plane.y)).norm();
        let normal = (map.linear * plane.normal).normalize();
        let height = map.point(plane.origin).dot(&normal) * sign(normal.sum() > 0.0);
        Ok((area > 0.0).then_some(Self {
            edges,
            normal,
            area,
            height,
        }))
    }

    pub fn into_curves(self) -> impl Iterator<Item = SpaceCurve> {
        self.edges.into_iter().map(|(_, curve)| curve)
    }

    /// `faces`, with those that lie in one plane and share an edge made one. Many systems leave a side
    /// split where two solids were united.
    pub fn merged(faces: &[Self]) -> Vec<Self> {
        let (mut owners, mut inner) = (Map::default(), Set::default());
        let mut sides = Partition::new(faces.len());
        for (index, face) in faces.iter().enumerate() {
            for number in face.edges.iter().filter_map(|edge| edge.0) {
                let owner = *owners.entry(number).or_insert(index);
                if owner != index && faces[owner].normal.cross(&face.normal).norm() <= FLATNESS {
                    sides.join(owner, index);
                    inner.insert(number);
                }
            }
        }
        let roots = Vec::from_iter((0..faces.len()).map(|index| (sides.root(index), index)));
        let side = |members: &[usize]| {
            let edges = members.iter().flat_map(|&index| &faces[index].edges);
            Some(Self {
                edges: edges
                    .filter(|edge| edge.0.is_none_or(|number| !inner.contains(&number)))
                    .cloned()
                    .collect(),
                area: members.iter().map(|&index| faces[index].area).sum(),
                ..faces[*members.first()?]
            })
        };
        Lists::grouped(faces.len(), roots.into_iter())
            .iter()
            .filter_map(side)
            .collect()
    }

    /// Whether it is larger than `other`, or as large and lower.
    pub fn beats(&self, other: &Self) -> bool {
        match (self.area - other.area).abs() <= EQUAL * other.area {
            true => self.height < other.height,
            false => self.area > other.area,
        }
    }
}
