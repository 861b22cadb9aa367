use super::*;
use crate::Spline;
use crate::region::Region;
use crate::testing::{TOLERANCE, assert_close, rectangle, xy};
use sketch_base::number::Random;
use std::f64::consts::PI;

const GAP: f64 = 0.01;

fn mended(curves: &[Curve]) -> (Result<f64, Flaw>, Vec<Trouble>) {
    let healed = healed(
        &Vec::from_iter(curves),
        GAP,
        TOLERANCE,
        &mut Budget::new(usize::MAX),
    )
    .unwrap();
    let curves = Vec::from_iter(healed.curves.iter().map(|(_, curve)| curve));
    let area = Region::new(&curves, TOLERANCE, usize::MAX).map(|region| region.moments.area());
    (
        area,
        healed.repairs.iter().map(|repair| repair.trouble).collect(),
    )
}

fn plate() -> Vec<Curve> {
    rectangle(xy(0.0, 0.0), xy(40.0, 20.0))
        .into_iter()
        .collect()
}

#[test]
fn sides_that_miss_their_corners_keep_their_lines() {
    let mut random = Random(1);
    for _ in 0..200 {
        let mut stretched = |side: &Curve| {
            let [from, to] = [side.from, side.to].map(|t| t + random.between(-GAP, GAP));
            Curve::line(side.point(from), side.point(to))
        };
        let sides: Vec<Curve> = plate().iter().map(&mut stretched).collect();
        assert_close(mended(&sides).0.unwrap(), 800.0, 1e-12);
    }
}

#[test]
fn a_wider_gap_stays() {
    let mut sides = plate();
    sides[0] = Curve::line(xy(0.0, 0.0), xy(39.98, 0.0));
    assert!(matches!(mended(&sides), (Err(Flaw::Gap { .. }), repairs) if repairs.is_empty()));
}

#[test]
fn an_outline_that_is_drawn_twice_with_noise_counts_once() {
    let mut random = Random(2);
    for _ in 0..100 {
        let mut shaken = |at: Xy| at + xy(random.between(-2e-3, 2e-3), random.between(-2e-3, 2e-3));
        let twice = [plate(), plate()].concat();
        let sides: Vec<Curve> = twice
            .iter()
            .map(|side| Curve::line(shaken(side.start), shaken(side.end)))
            .collect();
        assert!((mended(&sides).0.unwrap() - 800.0).abs() < 0.25);
    }
}

#[test]
fn arcs_that_overlap_make_one_circle() {
    let arc = |from: f64, to: f64| Curve::on(Curve::circle(xy(0.0, 0.0), 2.0).basis, from, to);
    let (area, repairs) = mended(&[arc(0.0, 4.0), arc(3.0, 6.5)]);
    assert_close(area.unwrap(), 4.0 * PI, 1e-12);
    assert_eq!(repairs, [Trouble::Double]);
    assert_close(mended(&[arc(0.001, 2.0 * PI)]).0.unwrap(), 4.0 * PI, 1e-12);
}

#[test]
fn a_spline_is_joined_and_counted_once() {
    let hump = Curve::spline(Spline::bezier(vec![
        xy(0.0, 0.0),
        xy(3.0, 6.0),
        xy(6.0, 0.0),
    ]));
    let base = Curve::line(xy(0.003, -0.002), xy(6.0, 0.0));
    let (area, repairs) = mended(&[hump.clone(), base, hump.reversed()]);
    assert!((area.unwrap() - 12.0).abs() < 0.02);
    assert_eq!(repairs, [Trouble::Double, Trouble::Gap]);
}

#[test]
fn pieces_that_are_shorter_than_the_gap_stay_where_they_lead_on() {
    let corner = |step: u32| Xy::at_angle(f64::from(step) * PI / 1000.0);
    let mut sides: Vec<Curve> = (0..1999)
        .map(|step| Curve::line(corner(step), corner(step + 1)))
        .collect();
    sides.push(Curve::line(corner(500), corner(500) * 1.004));
    let (area, repairs) = mended(&sides);
    assert_close(area.unwrap(), PI, 1e-5);
    assert_eq!(repairs, [Trouble::Scrap, Trouble::Gap]);
}
