//! Places in the box that the ranges of the parameters span.

use super::axis::Axis;
use sketch_base::number::Random;

/// With more than this many parameters that vary, only so many corners as these would have are tried.
const CORNER_BITS: usize = 8;

/// Samples are drawn from ranges that are longer by this share at each end, and then put at that end.
const SAMPLES_AT_END: f64 = 0.25;

/// The additive recurrence on the powers of a generalised golden ratio, which fills a box evenly.
fn shares(index: usize, dimensions: usize) -> impl Iterator<Item = f64> {
    let ratio = (0..30).fold(2.0, |ratio: f64, _| {
        libm::pow(1.0 + ratio, 1.0 / (dimensions + 1) as f64)
    });
    (1..).map(move |power| (0.5 + index as f64 * libm::pow(ratio, -f64::from(power))).fract())
}

#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub axes: &'a [Axis],
}

impl<'a> Places<'a> {
    pub fn home(&self) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.home).collect()
    }

    pub fn varied(&self) -> impl Iterator<Item = (usize, &'a Axis)> + use<'a> {
        self.axes
            .iter()
            .enumerate()
            .filter(|(_, axis)| axis.width() > 0.0)
    }

    pub fn with_one(&self, index: usize, value: f64) -> Vec<f64> {
        let mut values = self.home();
        values[index] = value;
        values
    }

    pub fn corner(&self, number: usize) -> Vec<f64> {
        let mut random = Random::for_item(0, number as u64);
        let mut values = self.home();
        for (bit, (index, axis)) in self.varied().enumerate() {
            // Each corner is followed by the opposite one.
            let pattern = if number % 2 == 1 {
                !(number & !1)
            } else {
                number
            };
            let is_high = if bit < CORNER_BITS {
                pattern >> bit & 1 == 1
            } else {
                random.below(2) == 1
            };
            values[index] = if is_high { axis.high } else { axis.low };
        }
        values
    }

    pub fn sample(&self, number: usize) -> Vec<f64> {
        let mut random = Random::for_item(1, number as u64);
        let mut values = self.home();
        for (index, axis) in self.varied() {
            values[index] = axis.at(random.between(-SAMPLES_AT_END, 1.0 + SAMPLES_AT_END));
        }
        values
    }

    /// Every member, in an order that jumps about, so that any first few are spread out.
    pub fn all_members(&self, count: usize) -> impl Iterator<Item = Vec<f64>> + use<'a> {
        // A prime that divides no count below it.
        const STRIDE: u128 = 18_446_744_073_709_551_557;
        let axes = self.axes;
        (0..count).map(move |number| {
            let mut rest = (number as u128 * STRIDE % count as u128) as usize;
            let digit = |axis: &Axis| {
                let (count, whole) = (axis.count().unwrap_or(1), rest);
                rest /= count;
                axis.item(whole % count)
            };
            axes.iter().map(digit).collect()
        })
    }

    pub fn corner_count(&self) -> usize {
        1 << self.varied().count().min(CORNER_BITS)
    }

    /// The place of this number in a sequence that fills the box evenly.
    pub fn spread(&self, number: usize) -> Vec<f64> {
        let mut values = self.home();
        for ((index, axis), share) in self.varied().zip(shares(number, self.varied().count())) {
            values[index] = axis.at(share);
        }
        values
    }
}
