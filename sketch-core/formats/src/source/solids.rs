//! Prints planes and solids.
//!
//! A sweep is printed where its curves are used up, since they may change later. Every other solid
//! is printed when it is measured, or else at the end.

use super::printer::{Printer, listed};
use sketch_base::number::{Binary, exact};
use sketch_engine::built::named_planes;
use sketch_engine::model::{
    Command, Edges, Holes, Mouth, Plane, Profile, Scalar, SolidFeature, SolidRef, Spatial,
    SpatialKind,
};

impl Printer<'_> {
    fn plane_name(&self, plane: &Plane) -> Option<&'static str> {
        let mut named = ["xy", "xz", "yz"].into_iter().zip(named_planes());
        named
            .find(|&(_, frame)| self.model.is_fixed_at(plane, frame))
            .map(|(name, _)| name)
    }

    /// What stands between the brackets of `plane(…)`.
    pub(super) fn plane_arguments(&mut self, plane: &Plane) -> String {
        if let Some(name) = self.plane_name(plane) {
            return name.into();
        }
        let vectors = [
            ("origin", Some(plane.origin)),
            ("normal", Some(plane.normal)),
            ("x_axis", plane.x_axis),
        ];
        let argument = |(key, vector): (&str, Option<[Scalar; 3]>)| {
            Some(format!("{key}: {}", self.lengths(vector?)))
        };
        vectors
            .into_iter()
            .filter_map(argument)
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The argument `on:`, with its comma.
    fn on(&mut self, plane: Option<&Plane>) -> String {
        match plane.map(|plane| (self.plane_name(plane), plane)) {
            None => String::new(),
            Some((Some(name), _)) => format!(", on: {name}"),
            Some((None, plane)) => format!(", on: plane({})", self.plane_arguments(plane)),
        }
    }

    fn flat(&mut self, plane: &Plane) -> String {
        match self.plane_name(plane) {
            Some(name) => name.into(),
            None => format!(
                "flat({}, normal: {})",
                self.lengths(plane.origin),
                self.lengths(plane.normal)
            ),
        }
    }

    pub(super) fn diameter(&mut self, radius: Scalar) -> String {
        match (
            self.model.constant(radius),
            self.before(radius, Binary::Div, 2.0),
        ) {
            (Some(radius), _) => exact(2.0 * radius),
            (_, Some(diameter)) => self.length(diameter),
            _ => format!("2 * ({})", self.length(radius)),
        }
    }

    fn holes(&mut self, solid: &str, holes: &Holes) -> String {
        let centres: Vec<String> = holes
            .centres
            .iter()
            .map(|&centre| self.point(centre))
            .collect();
        let at = if let [only] = &centres[..] {
            only.clone()
        } else {
            listed(&centres, ['[', ']'])
        };
        let mut text = format!(
            "hole({solid}, at: {at}, diameter: {}",
            self.diameter(holes.radius)
        );
        for (key, length) in [("depth", holes.depth), ("from", holes.from)] {
            text.extend(length.map(|length| format!(", {key}: {}", self.length(length))));
        }
        text.extend(holes.mouth.map(|mouth| match mouth {
            Mouth::Counterbore { radius, depth } => format!(
                ", counterbore: ({}, {})",
                self.diameter(radius),
                self.length(depth)
            ),
            Mouth::Countersink { radius, angle } => format!(
                ", countersink: ({}, {})",
                self.diameter(radius),
                self.angle(angle)
            ),
        }));
        text.extend(holes.is_reversed.then_some(", reversed: true"));
        text + &self.on(holes.on.as_ref()) + ")"
    }

    fn area_of(&mut self, profile: &Profile) -> String {
        match self.model.command(profile.step) {
            Command::DiscardCurves(discard) => self.selection(&discard.curves),
            _ => String::new(),
        }
    }

    /// `copy` follows the arguments of a move.
    fn feature(&mut self, feature: &SolidFeature, copy: &str) -> String {
        let operands: Vec<String> = feature
            .operands()
            .iter()
            .map(|&operand| self.solid(operand))
            .collect();
        match feature {
            SolidFeature::Extrude {
                profile,
                from,
                to,
                taper,
            } => {
                let mut extent = match *from {
                    Some(from) => format!("from: {}, to: {}", self.length(from), self.length(*to)),
                    None => format!("depth: {}", self.length(*to)),
                };
                extent.extend(taper.map(|taper| format!(", taper: {}", self.angle(taper))));
                format!(
                    "extrude({}, {extent}{})",
                    self.area_of(profile),
                    self.on(profile.on.as_ref())
                )
            }
            SolidFeature::Revolve {
                profile,
                axis,
                angle,
            } => {
                let (area, axis) = (self.area_of(profile), self.made(axis));
                format!(
                    "revolve({area}, about: {axis}, by: {}{})",
                    self.angle(*angle),
                    self.on(profile.on.as_ref())
                )
            }
            SolidFeature::Union(_) if operands.len() == 2 => operands.join(" + "),
            SolidFeature::Union(_) => format!("union({})", listed(&operands, ['[', ']'])),
            SolidFeature::Difference(_) => operands.join(" - "),
            SolidFeature::Intersection(_) => operands.join(" & "),
            SolidFeature::Split(_, plane) => {
                let by = self.flat(plane);
                format!(
                    "split({}, by: {by}, keep: {})",
                    operands[0],
                    self.beyond(plane.origin, plane.normal)
                )
            }
            SolidFeature::Holes(_, holes) => self.holes(&operands[0], holes),
            SolidFeature::Blend(_, blend) => {
                let edges = match &blend.edges {
                    Edges::All => String::new(),
                    Edges::Top => ", only: top".into(),
                    Edges::Bottom => ", only: bottom".into(),
                    Edges::Near(points) => format!(
                        ", at: {}",
                        listed(
                            &Vec::from_iter(points.iter().map(|&point| self.lengths(point))),
                            ['[', ']']
                        )
                    ),
                };
                let (name, key) = if blend.is_round {
                    ("fillet", "radius")
                } else {
                    ("chamfer", "length")
                };
                format!(
                    "{name}({}, {key}: {}{edges})",
                    operands[0],
                    self.length(blend.size)
                )
            }
            SolidFeature::Translate(_, by) => format!(
                "translate({}, by: {}{copy})",
                operands[0],
                self.lengths(*by)
            ),
            &SolidFeature::Rotate {
                through,
                along,
                angle,
                ..
            } => {
                let axis = match [through, along]
                    .map(|vector| vector.map(|part| self.model.constant(part).unwrap_or(f64::NAN)))
                {
                    [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0]] => "z_axis".into(),
                    _ => self.spatial(&Spatial::linear(SpatialKind::Line, through, along)),
                };
                format!(
                    "rotate({}, about: {axis}, by: {}{copy})",
                    operands[0],
                    self.angle(angle)
                )
            }
            SolidFeature::Mirror(_, plane) => {
                format!("mirror({}, about: {}{copy})", operands[0], self.flat(plane))
            }
        }
    }

    /// Prints a solid under a name, or as the part if nothing else needs it.
    fn print_solid(&mut self, solid: SolidRef) {
        let step = self.model.solid(solid);
        // A move that is its operand's only use takes that along, and any other makes a copy.
        let is_in_place = |&operand: &SolidRef| {
            self.model.solid(operand).is_used_up && self.solid_uses[operand.index()] == 1
        };
        let moved = step
            .feature
            .operands()
            .iter()
            .copied()
            .find(is_in_place)
            .filter(|_| step.feature.is_move());
        let text = self.feature(
            &step.feature,
            if moved.is_some() { "" } else { ", copy: true" },
        );
        let taken = step
            .feature
            .operands()
            .iter()
            .filter(|_| !step.feature.is_move())
            .chain(&moved);
        self.taken_solids.extend(taken);

        if self.solid_uses[solid.index()] == 0 && !step.is_used_up && step.name.is_empty() {
            self.solids.insert(solid, String::new());
            return self.line(text);
        }
        let name = if step.name.is_empty() {
            self.names.fresh("solid")
        } else {
            self.names.unique(&step.name)
        };
        self.line(format!("let {name} = {text}"));
        self.solids.insert(solid, name);
    }

    /// Prints the sweep that uses up curves in the next step.
    pub(super) fn profile(&mut self, solid: SolidRef) {
        let step = self.now;
        let is_used = self.uses.steps.contains(&step);
        if let Some(profile) = self
            .model
            .solid(solid)
            .feature
            .profile()
            .filter(|_| is_used || self.names.is_named(step))
        {
            let (name, curves) = (self.names.fresh("profile"), self.area_of(profile));
            self.line(format!("let {name} = {curves}"));
            self.steps.insert(step, name);
        }
        self.print_solid(solid);
        self.now += 1;
    }

    /// The name of a solid. It is printed first, with all before it, if it has not been.
    pub(super) fn solid(&mut self, solid: SolidRef) -> String {
        while !self.solids.contains_key(&solid) {
            let next = SolidRef(self.next_solid);
            self.next_solid += 1;
            if !self.solids.contains_key(&next) {
                self.print_solid(next);
            }
        }
        self.solids[&solid].clone()
    }

    /// Prints the solids that are left, and makes the part just those that the model has in it.
    pub(super) fn remaining_solids(&mut self) {
        let model = self.model;
        model.solid_refs().for_each(|solid| _ = self.solid(solid));
        for solid in model.solid_refs() {
            match (
                model.solid(solid).is_used_up,
                self.taken_solids.contains(&solid),
            ) {
                (true, false) => self.line(format!("discard({})", self.solids[&solid])),
                (false, true) => self.line(format!("union({})", self.solids[&solid])),
                (true, true) | (false, false) => {}
            }
        }
        if let Some(density) = model.density {
            let text = self.factor(density);
            let starts_with_word = text.starts_with(char::is_alphanumeric);
            self.line(format!(
                "density {}{text}",
                if starts_with_word { "" } else { "1 * " }
            ));
        }
    }
}

/// How often each solid is an operand, or is measured.
pub(super) fn count_uses(model: &sketch_engine::model::Model) -> Vec<usize> {
    let mut uses = vec![0; model.solids.len()];
    for operand in model.solids.iter().flat_map(|step| step.feature.operands()) {
        uses[operand.index()] += 1;
    }
    for solid in model.measured_solids() {
        uses[solid.index()] += 1;
    }
    uses
}
