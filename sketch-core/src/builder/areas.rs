//! The operators on areas, their measures, and text.

use super::{Align, Arg, Builder, Curves, Number, Position};
use sketch_engine::model::{Element, Landmark};
use std::ops::{Add, BitAnd, Sub};

macro_rules! operators {
    ($($trait:ident $method:ident: |$builder:ident, $left:ident, $right:ident| $body:expr;)*) => {$(
        impl<'b, T: Arg<'b, Curves<'b>>> $trait<T> for &Curves<'b> {
            type Output = Curves<'b>;

            #[track_caller]
            fn $method(self, other: T) -> Curves<'b> {
                let $builder = self.builder;
                let $left = self.clone();
                let $right = other.take($builder);
                $body
            }
        }

        impl<'b, T: Arg<'b, Curves<'b>>> $trait<T> for Curves<'b> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: T) -> Self {
                (&self).$method(other)
            }
        }
    )*};
}

operators! {
    Add add: |builder, left, right| builder.union([left, right]);
    Sub sub: |builder, left, right| builder.difference(left, right);
    BitAnd bitand: |builder, left, right| builder.intersection(left, right);
}

/// Measures of whole selections, as they stand now.
impl<'b> Curves<'b> {
    /// The size of the area that they bound, in square units.
    #[track_caller]
    pub fn area(&self) -> Number<'b> {
        Number::new(
            self.builder,
            self.builder.draft().area(self.selection.clone()),
        )
    }

    /// The least distance between them and other curves, as those are drawn. It is 0 if they meet.
    #[track_caller]
    pub fn clearance(&self, others: impl Arg<'b, Curves<'b>>) -> Number<'b> {
        let selections = [self.selection.clone(), others.take(self.builder).selection];
        Number::new(self.builder, self.builder.draft().clearance(selections))
    }

    #[track_caller]
    fn landmark(&self, landmark: Landmark, others: &[Element]) -> Position<'b> {
        let of = [&[Element::Curves(self.selection.clone())], others].concat();
        Position::new(self.builder, self.builder.draft().landmark(landmark, of))
    }

    /// The centroid of the area that they bound.
    #[track_caller]
    pub fn centroid(&self) -> Position<'b> {
        self.landmark(Landmark::Centroid, &[])
    }

    /// The lower left corner of their bounds.
    #[track_caller]
    pub fn min(&self) -> Position<'b> {
        self.landmark(Landmark::Min, &[])
    }

    /// The upper right corner of their bounds.
    #[track_caller]
    pub fn max(&self) -> Position<'b> {
        self.landmark(Landmark::Max, &[])
    }

    /// The one point where they cross other curves.
    #[track_caller]
    pub fn crossing(&self, others: impl Arg<'b, Curves<'b>>) -> Position<'b> {
        let others = Element::Curves(others.take(self.builder).selection);
        self.landmark(Landmark::Crossing, &[others])
    }

    /// Of the points where they cross other curves, the one nearest `near`.
    #[track_caller]
    pub fn crossing_near(
        &self,
        others: impl Arg<'b, Curves<'b>>,
        near: impl Arg<'b, Position<'b>>,
    ) -> Position<'b> {
        let others = Element::Curves(others.take(self.builder).selection);
        let near = Element::Point(near.take(self.builder).point());
        self.landmark(Landmark::Crossing, &[others, near])
    }

    /// The points at which they join at an angle. The parameters that shape them are frozen.
    #[track_caller]
    pub fn corners(&self) -> Vec<Position<'b>> {
        let corners = self
            .builder
            .draft()
            .corners(&self.selection)
            .unwrap_or_default();
        corners
            .into_iter()
            .map(|corner| Position::new(self.builder, corner))
            .collect()
    }

    /// Their loops, the largest first. The parameters that shape them are frozen.
    #[track_caller]
    pub fn loops(&self) -> Vec<Self> {
        let loops = self
            .builder
            .draft()
            .loops(&self.selection)
            .unwrap_or_default();
        loops
            .into_iter()
            .map(|curves| Self::new(self.builder, curves))
            .collect()
    }
}

/// Text, and measures that leave the drawing as it is.
impl Builder {
    /// The curves round some letters in DejaVu Sans. `at` is on their baseline, and `height` is
    /// that of an `H`.
    #[track_caller]
    pub fn text<'b>(
        &'b self,
        text: &str,
        at: impl Arg<'b, Position<'b>>,
        height: impl Arg<'b, Number<'b>>,
        align: Align,
    ) -> Curves<'b> {
        let at = at.take(self).point();
        let height = height.take(self).scalar;
        Curves::new(self, self.draft().text(text, None, at, height, align))
    }

    /// As [`text`](Self::text), with the bytes of a TrueType or OpenType font.
    #[track_caller]
    pub fn text_in_font<'b>(
        &'b self,
        text: &str,
        at: impl Arg<'b, Position<'b>>,
        height: impl Arg<'b, Number<'b>>,
        align: Align,
        font: &[u8],
    ) -> Curves<'b> {
        let at = at.take(self).point();
        let height = height.take(self).scalar;
        Curves::new(self, self.draft().text(text, Some(font), at, height, align))
    }

    /// Calls `measure`. What it makes is not drawn, and uses nothing up.
    ///
    /// ```
    /// let b = sketch_core::Builder::new("Overlap");
    /// let left = b.rectangle((0, 0), (10, 10));
    /// let right = b.rectangle((6, 0), (16, 10));
    /// b.measuring(|| (&left & &right).area()).named("shared");
    ///
    /// let sketch = b.build()?;
    /// assert_eq!(sketch.number("shared"), Some(40.0));
    /// assert_eq!(sketch.curves().count(), 8);
    /// # Ok::<(), sketch_core::Error>(())
    /// ```
    #[track_caller]
    pub fn measuring<T>(&self, measure: impl FnOnce() -> T) -> T {
        let outer = self.draft().begin_measure();
        let measured = measure();
        self.draft().end_measure(outer);
        measured
    }
}
