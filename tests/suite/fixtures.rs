//! What users' own tests are given.

use crate::gallery::{hex_nut, plate};
use crate::support::built;
use sketch_dsl::fixtures::{Family, differences, random_sketch};
use sketch_dsl::{Code, Error};
use std::collections::BTreeSet;

#[test]
fn corners_and_grids_reach_the_ends_of_the_domains() -> Result<(), Error> {
    let plate = plate::Plate::default().build()?;
    let size = |family: Family| -> BTreeSet<[i64; 2]> {
        let tops = family
            .members()
            .map(|member| member.build(&plate).unwrap().bounds().unwrap()[1]);
        tops.map(|top| [top.x.round() as i64, top.y.round() as i64])
            .collect()
    };
    assert_eq!(
        size(Family::corners(plate.parameters())),
        [[60, 50], [60, 200], [300, 50], [300, 200]].into()
    );
    let grid = size(Family::grid(plate.parameters(), 3));
    assert!(grid.len() == 9 && grid.contains(&[180, 125]));
    assert_eq!(
        size(Family::samples(plate.parameters(), 9, 1)),
        size(Family::samples(plate.parameters(), 9, 1))
    );
    assert_ne!(
        size(Family::samples(plate.parameters(), 9, 1)),
        size(Family::samples(plate.parameters(), 9, 2))
    );
    Ok(())
}

#[test]
fn a_member_that_cannot_be_built_says_why() -> Result<(), Error> {
    let nut = hex_nut::HexNut::default().build()?;
    let codes = |error: Error| error.diagnostics().iter().map(|fault| fault.code).collect();
    let outcomes: Vec<Vec<Code>> = Family::corners(nut.parameters())
        .members()
        .map(|member| member.build(&nut).map_or_else(codes, |_| Vec::new()))
        .collect();
    // Only the narrowest nut with the widest bore breaks the part's assumption.
    assert_eq!(outcomes, [vec![], vec![], vec![Code::Domain], vec![]]);
    Ok(())
}

#[test]
fn any_32_successive_seeds_use_all_35_commands() {
    for first in [0, 1000] {
        let sketches: Vec<_> = (first..first + 32)
            .map(|seed| random_sketch(seed).unwrap())
            .collect();
        let entities: BTreeSet<_> = sketches
            .iter()
            .flat_map(|sketch| sketch.commands())
            .filter_map(|c| c.entity())
            .collect();
        assert_eq!(entities.len(), 35);
    }
}

#[test]
fn a_comparison_says_what_differs() {
    let with = |radius: f64| {
        built(&format!(
            "line((0, 0), (9, 0)); let hole = circle((4, 4), radius: {radius});"
        ))
    };
    assert!(differences(&with(2.0), &with(2.0001), 1e-3).is_empty());
    let found = differences(&with(2.0), &with(2.1), 1e-3)
        .iter()
        .map(ToString::to_string)
        .collect::<String>();
    assert!(found.contains("hole") && !found.contains("line"), "{found}");
}

#[test]
fn equal_curves_are_paired_in_any_order_direction_and_unit() {
    let grid = |order: &str, unit: &str, last: f64| {
        let shapes = format!(
            "circle((i % 20 * 1{unit}, floor(i / 20) * 1{unit}), radius: 0.25{unit}); point((i * 1{unit}, -1{unit}));"
        );
        built(&format!(
            "{order} {{ {shapes} }} circle((0, 0), radius: {last}{unit});"
        ))
    };
    let expected = grid("for i in 0..400", "cm", 0.25);
    let turned = "units inch; for i in 399..=0 step -1";
    assert_eq!(differences(&expected, &grid(turned, "cm", 0.25), 1e-9), []);
    assert_eq!(
        differences(&expected, &grid(turned, "cm", 0.26), 1e-9).len(),
        1
    );
}
