//! Prints commands in the shortest form that says the same.

use super::printer::{Printer, listed};
use sketch_base::number::Binary;
use sketch_engine::lang::forms::{Brackets, Form};
use sketch_engine::model::*;

impl Printer<'_> {
    pub(super) fn made(&mut self, made: &CurveRef) -> String {
        self.uses.steps.insert(made.step);
        if let Some(slot) = self.store.slot(made) {
            self.uses.curves.entry(slot).or_insert_with(|| made.clone());
        }
        let name = self.steps.get(&made.step).cloned().unwrap_or_default();
        match (&made.path[..], self.model.command(made.step)) {
            (&[side], Command::CreateRectangle(c)) if self.as_corners(c).is_some() => {
                format!(
                    "{name}.{}",
                    ["bottom", "right", "top", "left"][side as usize % 4]
                )
            }
            _ if let (Some((list, picked_at)), Some(lineage)) = (made.in_list(), &made.lineage) => {
                let place = self
                    .store
                    .list(&list)
                    .and_then(|own| self.store.find(own, picked_at, Some(lineage)).ok());
                let text = sketch_engine::built::label(
                    &name,
                    &list.place(place.unwrap_or(picked_at)).path,
                );
                self.uses.outlines.push(list);
                text
            }
            (path, _) => sketch_engine::built::label(&name, path),
        }
    }

    pub(super) fn selection(&mut self, selection: &Selection) -> String {
        if let Selection::Made(made) = selection {
            return self.made(made);
        }
        let items = selection.items();
        if let Some(Selection::Made(first)) = items.first()
            && let Some((_, name)) = self.runs.get(&first.step).filter(|run| run.0 == *selection)
        {
            return name.clone();
        }
        listed(
            &items
                .iter()
                .map(|item| self.selection(item))
                .collect::<Vec<_>>(),
            ['[', ']'],
        )
    }

    fn points(&mut self, points: &[Point]) -> String {
        listed(
            &points
                .iter()
                .map(|&point| self.point(point))
                .collect::<Vec<_>>(),
            ['[', ']'],
        )
    }

    /// The operands of `scalar`, if it is `op` of two.
    pub(super) fn operands(&self, scalar: Scalar, op: Binary) -> Option<[Scalar; 2]> {
        if let Node::Binary(own, a, b) = *self.model.node(scalar) {
            (own == op).then_some([a, b])
        } else {
            None
        }
    }

    /// `a`, if `scalar` is `a op value`.
    pub(super) fn before(&self, scalar: Scalar, op: Binary, value: f64) -> Option<Scalar> {
        self.operands(scalar, op)
            .filter(|&[_, b]| self.model.constant(b) == Some(value))
            .map(|[a, _]| a)
    }

    /// `scalar + shift`, undoing a subtraction if it can.
    pub(super) fn plus(&mut self, scalar: Scalar, shift: f64) -> String {
        match (
            self.model.constant(scalar),
            self.before(scalar, Binary::Sub, shift),
        ) {
            (Some(value), _) => sketch_base::number::exact(value + shift),
            (_, Some(whole)) => self.factor(whole),
            _ => format!("{} + {shift}", self.factor(scalar)),
        }
    }

    /// The two corners of a rectangle that runs counter-clockwise from its lower left, whatever its
    /// parameters are.
    fn as_corners(&self, c: &CreateRectangle) -> Option<[Point; 2]> {
        let low = c.first_point;
        let high = c.third_point;
        let span =
            |low: Scalar, high: Scalar| match (self.model.constant(low), self.model.constant(high))
            {
                (Some(from), Some(to)) => (from < to).then_some([low, high]),
                _ => self
                    .operands(low, Binary::Min)
                    .filter(|&ends| self.operands(high, Binary::Max) == Some(ends)),
            };
        let ([x0, x1], [y0, y1]) = (span(low.x, high.x)?, span(low.y, high.y)?);
        (c.second_point == [high.x, low.y].into()).then_some([[x0, y0].into(), [x1, y1].into()])
    }

    /// `far - near`, where `far` was made by adding it.
    fn added(&mut self, near: Scalar, far: Scalar) -> Option<String> {
        match (
            self.model.constant(near),
            self.model.constant(far),
            self.operands(far, Binary::Add),
        ) {
            (Some(near), Some(far), _) => Some(far - near)
                .filter(|&step| {
                    step > 0.0 && near + step == far && sketch_base::number::exact(step).len() < 12
                })
                .map(sketch_base::number::exact),
            (Some(0.0), ..) if self.built.solved.replay.value(far) > 0.0 => Some(self.length(far)),
            (.., Some([base, step]))
                if base == near && self.built.solved.replay.value(step) > 0.0 =>
            {
                Some(self.length(step))
            }
            _ => None,
        }
    }

    /// Whether `made` is a drawn point, to which `+` adds a vector.
    fn is_point(&self, made: &CurveRef) -> bool {
        self.store
            .slot(made)
            .is_some_and(|slot| self.store.latest(slot).curve.is_point())
    }

    fn shorthand(&mut self, command: &Command) -> Option<String> {
        Some(match command {
            Command::CreatePolyline(c) => {
                match c
                    .points
                    .split_last()
                    .filter(|(last, rest)| rest.len() >= 3 && rest[0] == **last)
                {
                    Some((_, corners)) => {
                        format!("polyline({}, closed: true)", self.points(corners))
                    }
                    None => format!("polyline({})", self.points(&c.points)),
                }
            }
            Command::CreateRectangle(c) => {
                let [corner, opposite] = self.as_corners(c)?.map(|corner| self.point(corner));
                format!("rectangle({corner}, {opposite})")
            }
            Command::CreateCircleCentrePoint(c) => {
                let diameter = self.before(c.radius, Binary::Div, 2.0)?;
                format!(
                    "circle({}, diameter: {})",
                    self.point(c.centre_point),
                    self.length(diameter)
                )
            }
            Command::CreateEllipseCentrePoint(c)
                if c.first_point.y == c.centre_point.y && c.second_point.x == c.centre_point.x =>
            {
                let a = self.added(c.centre_point.x, c.first_point.x)?;
                let b = self.added(c.centre_point.y, c.second_point.y)?;
                format!(
                    "ellipse(centre: {}, radii: ({a}, {b}))",
                    self.point(c.centre_point)
                )
            }
            Command::CreatePatternCircular(c) => {
                let count = self
                    .model
                    .constant(c.number_of_replicates)
                    .map(|replicates| std::f64::consts::TAU / (replicates + 1.0));
                let divisor = self
                    .operands(c.angle_increment, Binary::Div)
                    .filter(|&[turn, _]| self.model.constant(turn) == Some(std::f64::consts::TAU));
                let same_count = divisor
                    .and_then(|[_, divisor]| self.before(divisor, Binary::Max, 1.0))
                    .is_some_and(|n| {
                        self.before(c.number_of_replicates, Binary::Sub, 1.0) == Some(n)
                    });
                let mut text = format!(
                    "ring({}, about: {}, count: {}",
                    self.selection(&c.selected_objects),
                    self.point(c.centre_point),
                    self.plus(c.number_of_replicates, 1.0)
                );
                if !same_count
                    && (count.is_none() || count != self.model.constant(c.angle_increment))
                {
                    text += &format!(", step: {}", self.angle(c.angle_increment));
                }
                if self.model.constant(c.radial_alignment) != Some(1.0) {
                    text += &format!(", aligned: {}", self.condition(c.radial_alignment));
                }
                text + &c.reference_point.map_or(String::new(), |reference| {
                    format!(", reference: {}", self.point(reference))
                }) + ")"
            }
            Command::AreaUnion(c)
                if let [Selection::Made(a), Selection::Made(b)] = c.areas.items()
                    && !self.is_point(a)
                    && !self.is_point(b) =>
            {
                format!("{} + {}", self.made(a), self.made(b))
            }
            Command::AreaDifference(c) => format!(
                "{} - {}",
                self.selection(&c.area),
                self.selection(&c.cutter)
            ),
            Command::AreaIntersection(c) => format!(
                "{} & {}",
                self.selection(&c.first_area),
                self.selection(&c.second_area)
            ),
            Command::AreaHull(c) => {
                let curves = c.curves.parts().into_iter().map(|made| self.made(made));
                let mut things: Vec<String> = curves.collect();
                things.extend(c.points.iter().map(|&point| self.point(point)));
                format!("hull({})", listed(&things, ['[', ']']))
            }
            Command::TrimCurve(c) => {
                let key = if self.built.solved.replay.value(c.keep) == 0.0 {
                    "remove"
                } else {
                    "keep"
                };
                format!(
                    "trim({}, by: {}, {key}: {})",
                    self.made(&c.curve),
                    self.selection(&c.cutters),
                    self.point(c.point)
                )
            }
            _ => return None,
        })
    }

    /// `None` for an attribute that was left out.
    fn field(&mut self, field: &Field, kind: Kind) -> Option<String> {
        Some(match (field, kind) {
            (Field::Point(direction), Kind::Direction)
            | (Field::OptionalPoint(Some(direction)), Kind::OptionalDirection) => {
                match self.as_angle(*direction) {
                    Some(angle) => self.angle(angle),
                    None => self.point(*direction),
                }
            }
            (Field::Point(point), _) => self.point(*point),
            (Field::OptionalPoint(point), _) => self.point((*point)?),
            (Field::Points(points), _) if points.is_empty() => return None,
            (Field::Points(points), _) => self.points(points),
            (Field::Scalar(scalar), Kind::Angle) => self.angle(*scalar),
            (Field::Scalar(scalar), Kind::Factor | Kind::Count) => self.factor(*scalar),
            (Field::Scalar(scalar), Kind::Flag) => self.condition(*scalar),
            (Field::Scalar(scalar), _) => self.length(*scalar),
            (Field::OptionalScalar(scalar), _) => self.length((*scalar)?),
            (Field::Scalars(scalars), _) if scalars.is_empty() => return None,
            (Field::Scalars(scalars), _) => listed(
                &scalars
                    .iter()
                    .map(|&scalar| self.factor(scalar))
                    .collect::<Vec<_>>(),
                ['[', ']'],
            ),
            (Field::Turn(turn), _) => if *turn == Turn::Cw { "cw" } else { "ccw" }.into(),
            (Field::Word(word), _) => word.to_string(),
            (Field::Side(side), _) => (*side)?.to_string(),
            (Field::Curve(made), _) => self.made(made),
            (Field::Selection(selection), _) => self.selection(selection),
        })
    }

    pub(super) fn command(&mut self, command: &Command) -> String {
        if let Some(text) = self.shorthand(command) {
            return text;
        }
        let signature = command.signature();
        let fields = command.fields();
        // A form fits if it has a place for every attribute that is given, and attributes that
        // share one are the same.
        let fits = |form: &&Form| {
            let first = |placeholder: &&str| {
                form.order
                    .iter()
                    .position(|own| own == placeholder)
                    .map(|index| &fields[index])
            };
            form.order.iter().zip(&fields).all(|(placeholder, field)| {
                if *placeholder == "_" {
                    *field == Field::OptionalScalar(None)
                } else {
                    first(placeholder) == Some(field)
                }
            })
        };
        let form = Form::all()
            .iter()
            .filter(|form| {
                form.signature
                    .is_some_and(|own| own.entity == signature.entity)
            })
            .find(fits)
            .expect("every command has a form");
        let mut arguments = Vec::new();
        for slot in &form.slots {
            let mut value = |placeholder: &&str| {
                form.order
                    .iter()
                    .position(|own| own == placeholder)
                    .and_then(|index| self.field(&fields[index], signature.attributes[index].1))
            };
            let Some(values) = slot
                .placeholders
                .iter()
                .map(&mut value)
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let text = match slot.brackets {
                Brackets::None => values.concat(),
                Brackets::List => format!("[{}]", values.join(", ")),
                Brackets::Pair => format!("({})", values.join(", ")),
            };
            if slot.default != Some(&text)
                && !(slot.optional && slot.key == Some("direction") && text == "(1, 0)")
            {
                arguments.push(
                    slot.key
                        .map_or(text.clone(), |key| format!("{key}: {text}")),
                );
            }
        }
        format!("{}({})", form.name, arguments.join(", "))
    }
}
