//! The commands that make lines.

use super::construction::Construction;
use super::rules::no_solution;
use super::{Blame, ListKind, Output, ReplayResult};
use crate::model::{
    CreateCentreline, CreateLineSegment2Tangents, CreateLineSegmentPointTangent, CreatePolygon,
    CreatePolyline, CreateRectangle, Point, Role,
};
use sketch_base::number::{Real, short};
use sketch_geometry::{Curve, Xy, tangent};
use std::f64::consts::{PI, TAU};

impl<T: Real> Construction<'_, T> {
    pub(super) fn line(&mut self, start: Point, end: Point) -> ReplayResult<Curve<T>> {
        let [start, end] = self.two_points("the ends of the line", start, end)?;
        Ok(Curve::line(start, end))
    }

    pub(super) fn centreline(&mut self, c: &CreateCentreline) -> ReplayResult<Output> {
        let line = self.line(c.first_ref_point, c.second_ref_point)?;
        let output = self.draw(line, Role::Whole)?;
        self.replay.store.slots[output.curves()[0]].construction = true;
        Ok(output)
    }

    pub(super) fn line_to_tangent(
        &mut self,
        c: &CreateLineSegmentPointTangent,
    ) -> ReplayResult<Curve<T>> {
        let (start, (_, curve)) = (self.place(c.start_point), self.input(&c.tangent_curve)?);
        let end = tangent::from_point(start, &curve, self.xy(c.tangent_curve_near_point).plain());
        let off_the_curve = curve.side(start).value().abs() > self.tolerance();
        match end.filter(|end| {
            end.gap(start) > self.tolerance() && (off_the_curve || !curve.is_simple())
        }) {
            Some(end) => Ok(Curve::line(start, end)),
            None => {
                let help = match curve.radius().zip(curve.centre()) {
                    Some((radius, centre)) => {
                        let reach = short(start.gap(centre));
                        let radius = short(radius.value());
                        format!(
                            "the point is {reach} from the centre; move it beyond the radius of {radius}"
                        )
                    }
                    None if curve.is_simple() => {
                        "a line can only cross another line; use `line(p, q)`".into()
                    }
                    None => "move the point to the outside of the curve's bend".into(),
                };
                Err(no_solution(
                    format!(
                        "no line from {start} touches {}",
                        curve
                            .noun()
                            .replacen("an ", "this ", 1)
                            .replacen("a ", "this ", 1)
                    ),
                    help,
                )
                .into())
            }
        }
    }

    pub(super) fn line_tangent_to(
        &mut self,
        c: &CreateLineSegment2Tangents,
    ) -> ReplayResult<Curve<T>> {
        let [(_, a), (_, b)] = self.different([&c.first_curve, &c.second_curve])?;
        let near = [c.first_near_point, c.second_near_point].map(|near| self.xy(near).plain());
        let [start, end] =
            tangent::common_line([&a, &b], near, self.tolerance()).ok_or_else(|| {
                no_solution(
                    "no line touches both curves",
                    "neither may be a line, nor lie inside the other",
                )
                .blame(&["tangent"])
            })?;
        Ok(Curve::line(start, end))
    }

    fn draw_lines(&mut self, points: &[Xy<T>]) -> ReplayResult<Output> {
        let side = |(ends, index): (&[Xy<T>], u32)| {
            self.draw(Curve::line(ends[0], ends[1]), Role::Side(index))
        };
        let sides = points
            .windows(2)
            .zip(0..)
            .map(side)
            .collect::<ReplayResult<_>>()?;
        Ok(self.replay.store.new_list(ListKind::Sides, sides))
    }

    pub(super) fn polyline(&mut self, c: &CreatePolyline) -> ReplayResult<Output> {
        let points = self.chain(&c.points, 3, "a polyline")?;
        self.draw_lines(&points)
    }

    pub(super) fn rectangle(&mut self, c: &CreateRectangle) -> ReplayResult<Output> {
        let [p, q, r] = self.triangle([c.first_point, c.second_point, c.third_point])?;
        // With a level first side the other corners need no arithmetic, and so no rounding.
        let (far, back) = if c.first_point.y == c.second_point.y {
            (Xy::new(q.x, r.y), Xy::new(p.x, r.y))
        } else {
            let along = (q - p).unit();
            let rise = along.left() * along.cross(r - p);
            (q + rise, p + rise)
        };
        self.draw_lines(&[p, q, far, back, p])
    }

    pub(super) fn polygon(&mut self, c: &CreatePolygon) -> ReplayResult<Output> {
        let sides = self.exact(c.polygon_sides)?;
        let sides = self.count(sides, 3.0, "the number of sides", &["sides"])?;
        self.replay.reserve(sides)?;
        self.replay.effort.curves -= sides as usize;
        let centre = self.place(c.centre_point);
        let mut reach = self.radius(c.circle_radius)?;
        if self.flag(c.circumscribed)? {
            reach = reach / (PI / sides).cosine();
        }
        let mut spoke = Xy::new(reach, T::of(0.0));
        if let Some(start) = c.start_point.map(|start| self.xy(start)) {
            self.apart("WR1", "the centre and the start", centre, start)?;
            spoke = (start - centre).unit() * reach;
        }
        self.replay.store.record().derived = Some((centre + spoke).plain());
        let mut points: Vec<_> = (0..sides as usize)
            .map(|i| centre + spoke.turned(Xy::at_angle(TAU * i as f64 / sides).lift()))
            .collect();
        points.push(points[0]);
        self.draw_lines(&points)
    }
}
