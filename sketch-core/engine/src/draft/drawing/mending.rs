//! Mends a drawing's small faults, and says what it has done.

use super::{Item, rounding};
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::short;
use sketch_base::units::Unit;
use sketch_geometry::healing::{self, Repair, Trouble};
use sketch_geometry::region::Region;
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap, Xyz, common_plane};
use sketch_geometry::{Bounds, Budget, Curve, Flaw};

/// A warning gives the places of this many repairs.
const LISTED_REPAIRS: usize = 8;

pub(super) struct Mender<'a> {
    /// The widest gap that is closed. With none, nothing is mended.
    pub gap: f64,
    pub unit: Unit,
    pub warnings: &'a mut Vec<Diagnostic>,
}

fn curves_where(items: &[Item<Curve>], is_taken: impl Fn(&Item<Curve>) -> bool) -> Vec<&Curve> {
    items
        .iter()
        .filter(|item| is_taken(item))
        .map(|item| &item.curve)
        .collect()
}

impl Mender<'_> {
    fn report(&mut self, message: String) {
        let help = "`--gap 0` reads the drawing as it is, and so does `gap: 0` in `insert`";
        self.warnings
            .push(Diagnostic::new(Code::Healed, message).help(help));
    }

    /// Lays curves that are nearly in one plane into that. Points and construction geometry that are
    /// far from it are left out.
    pub fn level(&mut self, items: &mut Vec<Item>) -> Option<Frame> {
        let is_shape =
            |item: &Item| !item.construction && !matches!(item.curve, SpaceCurve::Point(_));
        let shape = || {
            items
                .iter()
                .filter(|item| is_shape(item))
                .map(|item| &item.curve)
        };
        let first = *shape().next().filter(|_| self.gap > 0.0)?.hull().first()?;
        let size = shape()
            .flat_map(SpaceCurve::hull)
            .map(|point| (point - first).norm())
            .fold(0.0, f64::max);
        // The plane is found through one point, which may itself be off by the gap.
        let mut plane = common_plane(shape(), 2.0 * self.gap / size)?;
        if plane.origin.norm() <= self.gap {
            plane.origin = Xyz::zeros();
        }
        let height = |item: &Item| {
            item.curve
                .hull()
                .into_iter()
                .map(|point| plane.height(point).abs())
                .fold(0.0, f64::max)
        };
        let strays = items
            .extract_if(.., |item| !is_shape(item) && height(item) > self.gap)
            .count();
        if strays > 0 {
            self.report(format!("points and construction curves that are off the drawing's plane are left out: {strays}"));
        }
        let noise = items.iter().map(height).fold(0.0, f64::max);
        if noise > super::FLATNESS * size {
            self.report(format!(
                "curves that were up to {} {} off the drawing's plane are laid into it",
                short(noise),
                self.unit
            ));
        }
        let onto = SpaceMap::onto(&plane, plane.normal);
        items
            .iter_mut()
            .for_each(|item| item.curve = item.curve.mapped(&onto));
        Some(plane)
    }

    /// `items`, as they were meant. A drawing that bounds an area, and has no loop twice, is left as
    /// it is.
    pub fn mended(&mut self, mut items: Vec<Item<Curve>>) -> Vec<Item<Curve>> {
        let mut budget = Budget::new(Limits::current().work);
        let outcome = self
            .drop_outlined_hatches(&mut items, &mut budget)
            .and_then(|()| self.heal(&mut items, &mut budget));
        if outcome.is_err() {
            let mut warning = Limits::current().too_much_work("healing this drawing");
            warning.code = Code::Skipped;
            self.warnings.push(warning);
        }
        items
    }

    /// A hatch mostly fills an outline that is drawn too. Each loop goes that lies on a drawn curve,
    /// or that has all its corners on such, as a polygon for a circle does.
    fn drop_outlined_hatches(
        &mut self,
        items: &mut Vec<Item<Curve>>,
        budget: &mut Budget,
    ) -> Result<(), Flaw> {
        let hatched = curves_where(items, |item| item.hatch_loop.is_some());
        if hatched.is_empty() {
            return Ok(());
        }
        let drawn = curves_where(items, |item| item.hatch_loop.is_none() && item.is_shape());
        let lie_on = healing::lie_on(&hatched, &drawn, self.gap.max(rounding(&hatched)), budget)?;
        let has_drawn = !drawn.is_empty();
        let curves = Vec::from_iter(items.iter().filter_map(|item| item.hatch_loop).zip(lie_on));
        let is_outlined = |own: &[(usize, [bool; 2])]| {
            own.iter().any(|(_, [lies_on, _])| *lies_on)
                || own.len() > 2 && own.iter().all(|(_, [_, starts_on])| *starts_on)
        };
        let loops = curves.chunk_by(|a, b| a.0 == b.0);
        let kept: Set<usize> = loops
            .filter(|own| !is_outlined(own))
            .map(|own| own[0].0)
            .collect();
        items.retain(|item| item.hatch_loop.is_none_or(|number| kept.contains(&number)));
        if let Some(first) = items
            .iter()
            .find(|item| has_drawn && item.hatch_loop.is_some())
        {
            let message = format!(
                "loops that only bound a hatch are read as outlines: {}, one of them through {}",
                kept.len(),
                first.curve.start
            );
            let help = "if they are not to be cut, read the other layers, with `--layer NAME`";
            self.warnings
                .push(Diagnostic::new(Code::Dialect, message).help(help));
        }
        Ok(())
    }

    fn heal(&mut self, items: &mut Vec<Item<Curve>>, budget: &mut Budget) -> Result<(), Flaw> {
        if self.gap <= 0.0 {
            return Ok(());
        }
        let shape = curves_where(items, Item::is_shape);
        let tolerance = shape
            .iter()
            .map(|curve| curve.bounds())
            .collect::<Bounds>()
            .tolerance();
        let rounding = rounding(&shape).max(tolerance);
        let is_left = |within: f64| match Region::new(&shape, within, Limits::current().work) {
            Ok(region) => !healing::has_twin_loops(&region, self.gap),
            Err(flaw) => matches!(flaw, Flaw::NoCurves | Flaw::TooIntricate),
        };
        if is_left(tolerance) || is_left(rounding) {
            return Ok(());
        }
        let healed = healing::healed(&shape, self.gap, tolerance, budget)?;
        let mut pieces = healed.curves.into_iter().peekable();
        let mut index = 0;
        for item in std::mem::take(items) {
            if !item.is_shape() {
                items.push(item);
                continue;
            }
            while let Some((_, curve)) = pieces.next_if(|(source, _)| *source == index) {
                items.push(item.with(curve));
            }
            index += 1;
        }
        self.report_repairs(&healed.repairs);
        Ok(())
    }

    fn report_repairs(&mut self, repairs: &[Repair]) {
        for (trouble, one, many) in [
            (
                Trouble::Double,
                "a curve that was drawn twice is taken out",
                "curves that were drawn twice are taken out",
            ),
            (
                Trouble::Scrap,
                "a scrap of a curve is taken out",
                "scraps of curves are taken out",
            ),
            (Trouble::Gap, "a gap is closed", "gaps are closed"),
            (
                Trouble::Overshoot,
                "an overshoot is trimmed",
                "overshoots are trimmed",
            ),
        ] {
            let mut own: Vec<&Repair> = repairs
                .iter()
                .filter(|repair| repair.trouble == trouble)
                .collect();
            own.sort_by(|a, b| b.size.total_cmp(&a.size));
            let place =
                |repair: &&Repair| format!("{} {} at {}", short(repair.size), self.unit, repair.at);
            let places = Vec::from_iter(own.iter().take(LISTED_REPAIRS).map(place)).join(", ");
            match own.len() {
                0 => {}
                1 => self.report(format!("{one}: {places}")),
                count @ ..=LISTED_REPAIRS => self.report(format!("{count} {many}: {places}")),
                count => self.report(format!("{count} {many}; the largest are {places}")),
            }
        }
    }
}
