//! Prints the elements of space. One that is used more than once gets a name.

use sketch_base::number::Binary;
use sketch_engine::model::{Node, Scalar, Spatial, SpatialKind as Kind, Triple};

use super::printer::Printer;

impl Printer<'_> {
    pub(super) fn lengths(&mut self, vector: Triple) -> String {
        format!("({})", vector.map(|part| self.length(part)).join(", "))
    }

    /// The point that lies `step` from `origin`.
    pub(super) fn beyond(&mut self, origin: Triple, step: Triple) -> String {
        let part = |(start, step): (Scalar, Scalar)| match (
            self.model.constant(start),
            self.model.constant(step),
            self.model.node(step),
        ) {
            (Some(start), Some(step), _) => sketch_base::number::exact(start + step),
            (.., &Node::Binary(Binary::Sub, end, own)) if own == start => self.length(end),
            (Some(0.0), ..) => self.length(step),
            (_, Some(0.0), _) => self.length(start),
            _ => format!("{} + ({})", self.length(start), self.length(step)),
        };
        format!(
            "({})",
            Vec::from_iter(origin.into_iter().zip(step).map(part)).join(", ")
        )
    }

    pub(super) fn spatial(&mut self, spatial: &Spatial) -> String {
        if self.is_counting {
            *self.uses.spatials.entry(spatial.clone()).or_default() += 1;
        }
        if let Some(name) = self.spatials.get(spatial) {
            return name.clone();
        }
        let text = self.spatial_written_out(spatial);
        let own_name = self
            .names
            .of_triples
            .get(&spatial.origin)
            .filter(|_| spatial.kind == Kind::Point)
            .cloned();
        if !self.is_counting && own_name.is_none() && self.uses.spatials.get(spatial) <= Some(&1) {
            return text;
        }
        let name = own_name.unwrap_or_else(|| {
            self.names
                .fresh(["point", "curve", "surface"][spatial.kind.dimension()])
        });
        self.line(format!("let {name} = {text}"));
        self.spatials.insert(spatial.clone(), name.clone());
        name
    }

    fn spatial_written_out(
        &mut self,
        Spatial {
            kind,
            origin,
            direction,
            sizes,
        }: &Spatial,
    ) -> String {
        let at = self.lengths(*origin);
        let way = direction.map_or(String::new(), |direction| match kind {
            Kind::Line => self.beyond(*origin, direction),
            _ => self.lengths(direction),
        });
        match kind {
            Kind::Point => at,
            Kind::Line => format!("space_line({at}, {way})"),
            Kind::Circle => format!(
                "space_circle({at}, radius: {}, normal: {way})",
                self.length(sizes[0])
            ),
            Kind::Plane => format!("flat({at}, normal: {way})"),
            Kind::Cylinder => format!(
                "cylinder({at}, axis: {way}, radius: {})",
                self.length(sizes[0])
            ),
            Kind::Cone => format!(
                "cone({at}, axis: {way}, half_angle: {})",
                self.angle(sizes[0])
            ),
            Kind::Sphere => format!("sphere({at}, radius: {})", self.length(sizes[0])),
            Kind::Torus => format!(
                "torus({at}, axis: {way}, radii: ({}, {}))",
                self.length(sizes[0]),
                self.length(sizes[1])
            ),
        }
    }
}
