//! Properties of the solver, on seeded random trusses whose answer is known.

use crate::support::{Random, assert_near, built, refused};
use nalgebra::{Point2, Vector2};
use sketch_dsl::{Code, Format, Input, Limits, ReadOptions, Sketch};

/// A strip of triangles. Its first two points are exact.
struct Truss(Vec<Point2<f64>>);

impl Truss {
    fn new(random: &mut Random, scale: f64, offset: f64) -> Self {
        let point = |i: usize| {
            let x = 5.0 * i as f64 + random.between(-1.0, 1.0);
            let y = 8.0 * (i % 2) as f64 + random.between(-1.0, 1.0);
            Point2::new(x + offset, y - offset) * scale
        };
        Self((0..9).map(point).collect())
    }

    fn bar(&self, a: usize, b: usize, factor: f64) -> String {
        format!(
            "distance(p{a}, p{b}) == {:?};",
            factor * (self.0[a] - self.0[b]).norm()
        )
    }

    fn bars(&self) -> Vec<String> {
        (2..self.0.len())
            .flat_map(|i| [self.bar(i - 2, i, 1.0), self.bar(i - 1, i, 1.0)])
            .collect()
    }

    /// The points are on line 1, and each constraint has a line of its own.
    fn source(&self, random: &mut Random, constraints: &[String]) -> String {
        let reach = 0.1 * (self.0[1] - self.0[0]).norm();
        let mut text = String::new();
        for (i, &point) in self.0.iter().enumerate() {
            let shake = Vector2::new(random.between(-reach, reach), random.between(-reach, reach));
            let (mark, point) = if i < 2 {
                ("", point)
            } else {
                ("~", point + shake)
            };
            text += &format!(
                "let p{i} = {mark}({:?}, {:?}); point(p{i}); ",
                point.x, point.y
            );
        }
        format!("{text}\n{}", constraints.join("\n"))
    }

    #[track_caller]
    fn assert_reached(&self, sketch: &Sketch) {
        let size = (self.0[8] - self.0[0]).norm();
        for (i, point) in self.0.iter().enumerate() {
            assert!((sketch.point(&format!("p{i}")).unwrap() - point).norm() < 1e-7 * size);
        }
        assert_eq!(sketch.dof(), 0);
    }
}

fn shuffled(random: &mut Random, mut items: Vec<String>) -> Vec<String> {
    (1..items.len()).for_each(|i| items.swap(i, random.below(i + 1)));
    items
}

#[test]
fn a_disturbed_sketch_comes_back_at_any_scale_and_place() {
    let mut random = Random(1);
    for scale in [1e-4, 1.0, 1e6] {
        for offset in [0.0, 0.0, 1e3, 1e6] {
            let truss = Truss::new(&mut random, scale, offset);
            truss.assert_reached(&built(&truss.source(&mut random, &truss.bars())));
        }
    }
}

#[test]
fn the_order_of_constraints_does_not_matter_even_with_freedom_left() {
    let mut random = Random(2);
    for seed in 0..20 {
        let truss = Truss::new(&mut random, 1.0, 0.0);
        let mut bars = shuffled(&mut random, truss.bars());
        bars.truncate(14 - seed % 4);
        let [one, other] = [bars.clone(), shuffled(&mut random, bars)]
            .map(|bars| built(&truss.source(&mut Random(9), &bars)));
        assert_eq!(one.dof(), seed % 4);
        one.points()
            .zip(other.points())
            .for_each(|(p, q)| assert!((p - q).norm() < 1e-6));
    }
}

#[test]
fn a_planted_conflict_is_found_and_is_minimal() {
    let mut random = Random(3);
    for _ in 0..15 {
        let truss = Truss::new(&mut random, 1.0, 0.0);
        let from = random.below(6);
        let planted = truss.bar(from, from + 3, 4.0);
        let constraints = shuffled(&mut random, [truss.bars(), vec![planted.clone()]].concat());
        let error = refused(&truss.source(&mut Random(9), &constraints), Code::Conflict);
        let named: Vec<String> = error.diagnostics()[0]
            .lines()
            .iter()
            .map(|&line| constraints[line as usize - 2].clone())
            .collect();
        assert!(named.contains(&planted));
        refused(&truss.source(&mut Random(9), &named), Code::Conflict);
        for spared in &named {
            let rest: Vec<String> = named
                .iter()
                .filter(|&other| other != spared)
                .cloned()
                .collect();
            built(&truss.source(&mut Random(9), &rest));
        }
    }
}

#[test]
fn a_repeated_constraint_is_a_warning() {
    let truss = Truss::new(&mut Random(4), 1.0, 0.0);
    let sketch = built(&truss.source(
        &mut Random(5),
        &[truss.bars(), vec![truss.bar(2, 7, 1.0)]].concat(),
    ));
    truss.assert_reached(&sketch);
    assert_eq!(
        sketch
            .warnings()
            .iter()
            .map(|warning| warning.code)
            .collect::<Vec<_>>(),
        [Code::Redundant]
    );
}

#[test]
fn a_repeat_does_not_hide_freedom_in_a_large_block() {
    let chain = |last: &str| {
        let point = |i: usize| format!("let p{i} = ~({}, {});", 5 * i, 8 * (i % 2));
        let bars = |i: usize| {
            format!(
                "distance(p{}, p{i}) == 10; distance(p{}, p{i}) == 9;",
                i - 2,
                i - 1
            )
        };
        let body: String = (2..60).map(|i| point(i) + &bars(i)).collect();
        built(&format!(
            "let p0 = (0, 0); let p1 = (5, 8); {body} {} distance(p58, p60) == 10; {last};",
            point(60)
        ))
    };
    let [held, loose] = ["distance(p59, p60) == 9", "distance(p3, p4) == 9"].map(chain);
    assert_eq!(
        [
            held.dof(),
            held.warnings().len(),
            loose.dof(),
            loose.warnings().len()
        ],
        [0, 0, 1, 1]
    );
}

#[test]
fn what_is_free_moves_least() {
    let sketch = built("let p = ~(6, 8); on(p, circle((0, 0), radius: 5));");
    assert!((sketch.point("p").unwrap() - Point2::new(3.0, 4.0)).norm() < 1e-8);
    assert_eq!(sketch.dof(), 1);
}

#[test]
fn a_directed_constraint_leaves_its_reference_alone() {
    let sketch = built(
        "let r = line((0, 0), ~(10, 2)); let a = line((0, 5), ~(10, 9)); parallel(a, to: r);",
    );
    assert_eq!(sketch.curve("r").unwrap().end(), Point2::new(10.0, 2.0));
    let end = sketch.curve("a").unwrap().end();
    assert_near((end.y - 5.0) / end.x, 0.2);
}

/// Lines from end to end, each square to the one before it. `more` adds constraints on line `i`.
fn staircase(lines: usize, more: impl Fn(usize) -> String) -> String {
    let line = |i: usize| {
        let (x, y) = (10 * (i / 2 + 1), 10 * i.div_ceil(2));
        format!(
            "let l{i} = line(l{0}.end, ~({x}.3, {y}.2)); perpendicular(l{i}, to: l{0}); {1}",
            i - 1,
            more(i)
        )
    };
    format!(
        "let l0 = line((0, 0), (10, 0)); {}",
        (1..lines).map(line).collect::<String>()
    )
}

#[test]
fn a_long_chain_of_directed_constraints_takes_work_in_proportion() {
    let mut limits = Limits::default();
    limits.work = 300_000;
    let exact = limits.apply(|| built(&staircase(1000, |i| format!("length(l{i}) == 10;"))));
    assert_near(exact.curves().last().unwrap().end().x, 5000.0);
    assert_near(exact.curves().last().unwrap().end().y, 5000.0);
    // Each free end moves least: it keeps the coordinate along its line.
    let free = limits.apply(|| built(&staircase(1000, |_| String::new())));
    assert_near(free.length(), 10_000.5);
}

#[test]
fn a_conflict_deep_in_a_chain_of_directed_constraints_is_named() {
    let source = staircase(200, |i| {
        if i == 150 {
            format!("\nvertical(l{i});")
        } else {
            String::new()
        }
    });
    let error = refused(&source, Code::Conflict);
    assert!(error.diagnostics()[0].lines().contains(&2), "{error}");
}

#[test]
fn a_large_change_of_a_parameter_flips_nothing() {
    let sketch = built(
        "param w = 10; let apex = ~(5, 1); let t = polyline([(0, 0), (w, 0), apex], closed: true); equal_length(t);",
    );
    for width in [1e-3, 1e4] {
        assert_near(
            sketch
                .with([("w", width)])
                .unwrap()
                .point("apex")
                .unwrap()
                .y
                / width,
            0.75f64.sqrt(),
        );
    }
}

#[test]
fn a_small_circle_that_moves_far_keeps_its_followers_on_their_side() {
    let followers = [
        "on(p, c)",
        "tangent(circle(p, radius: 1), c)",
        "distance(p, c) == 1",
        "pow(p.x - w, 2) == 4",
    ];
    for follower in followers {
        let sketch = built(&format!(
            "param w = 100; let c = circle((w, 0), radius: 2); let p = (~97, 0); {follower}; let q = p.x - w;"
        ));
        for w in [90.0, 20.0, -5000.0, 5000.0] {
            assert_near(
                sketch.with([("w", w)]).unwrap().number("q").unwrap(),
                sketch.number("q").unwrap(),
            );
        }
    }
}

#[test]
fn a_collapsed_curve_is_no_solution() {
    refused(
        "let a = line((0, 0), ~(4, 3)); horizontal(a); vertical(a);",
        Code::Conflict,
    );
}

/// Triangles that share nothing, each with a parameter of its own, and a pair that share one.
fn islands(count: usize) -> String {
    let island = |i: usize| {
        let x = 40 * i;
        let own = i.saturating_sub(1);
        format!(
            "let p{i} = ~({x} + 4, 7); let t{i} = polyline([({x}, 0), ({x} + 10, 0), p{i}], closed: true);
            length(t{i}[1]) == w{own}; angle(t{i}[0], t{i}[1]) == 120deg; fillet(t{i}[1], t{i}[2], radius: 1);\n"
        )
    };
    (0..count)
        .map(|i| format!("param w{i} = 9;\n"))
        .chain((0..count).map(island))
        .collect()
}

#[test]
fn a_change_moves_what_it_reaches_and_gives_what_a_fresh_build_gives() {
    let source = islands(6);
    let mut random = Random(6);
    let mut sketch = built(&source);
    let mut options = ReadOptions::new();
    for _ in 0..12 {
        let own = random.below(5);
        let value = [9.0, random.between(6.0, 30.0)][random.below(4).min(1)];
        let before = sketch.clone();
        sketch.set(&format!("w{own}"), value).unwrap();
        for i in 0..6 {
            let [was, is] =
                [&before, &sketch].map(|sketch| sketch.point(&format!("p{i}")).unwrap());
            match i.max(1) - 1 == own {
                true => assert_near(is.y, value * 0.75f64.sqrt()),
                false => assert_eq!(is, was),
            }
        }
        options = options.set(format!("w{own}"), value);
        let fresh = Input::new(Format::Source, source.as_bytes())
            .build(&options)
            .unwrap();
        assert_eq!(sketch.report().to_json(), fresh.report().to_json());
    }
}

#[test]
fn a_change_is_diagnosed_anew() {
    let sketch = built(&format!(
        "{} param k = 1; let q = ~(3, 4); q.x == 3;\nk * q.y + q.x == 3 + 4 * k;",
        islands(2)
    ));
    let slack = sketch.with([("k", 0.0)]).unwrap();
    assert_eq!(
        (
            sketch.dof(),
            sketch.warnings().len(),
            slack.dof(),
            slack.warnings().len()
        ),
        (0, 0, 1, 1)
    );
    assert_eq!(
        slack
            .with([("k", 2.0)])
            .map(|again| (again.dof(), again.warnings().len()))
            .unwrap(),
        (0, 0)
    );
    assert_eq!(sketch.with([("w0", -1.0)]).unwrap_err().code(), Code::Rule);
}

#[test]
fn threads_change_no_digit() {
    let mut mesh = String::from("let g0 = ~(0, 0); fixed(g0);");
    for i in 1..900 {
        let x = i % 30;
        let y = i / 30;
        mesh += &format!(
            "let g{i} = ~({}, {});",
            10.0 * x as f64 + (i as f64).sin() / 9.0,
            10 * y
        );
        for (back, length, _) in [(1, 10.0, x), (30, 10.0, y)]
            .into_iter()
            .filter(|bar| bar.2 > 0)
        {
            mesh += &format!("distance(g{}, g{i}) == {length};", i - back);
        }
    }
    for source in [islands(200), mesh] {
        let [one, many] = [1, usize::MAX].map(|threads| {
            let mut limits = Limits::default();
            limits.threads = threads;
            limits.apply(|| built(&source).report().to_json())
        });
        assert_eq!(one, many);
    }
}

#[test]
fn a_construction_that_changes_branch_on_the_way_is_solved_on_its_last_branch() {
    // The arc turns the other way once `q` has crossed the x axis, and so its length has another
    // formula.
    let sketch = built(
        "let q = ~(10, 3); let k = arc(start: (0, 0), end: q, direction: (1, 0)); let long = ~11;
        q == (10, -10); long == length(k);",
    );
    assert_near(sketch.number("long").unwrap(), 5.0 * std::f64::consts::PI);
}

#[test]
fn a_steep_slope_is_not_taken_for_a_solution() {
    for (start, equation, solution) in
        [("1e-30", "sqrt(x) == 3", 9.0), ("1e-12", "1 / x == 5", 0.2)]
    {
        let sketch = built(&format!(
            "let x = ~{start}; {equation}; circle((0, 0), radius: 10);"
        ));
        assert_near(sketch.number("x").unwrap(), solution);
    }
}

#[test]
fn a_free_length_stays_about_the_same_through_whole_turns() {
    let sketch = built(
        "param t = 0deg; let b = line((0, 0), ~(30, 0)); angle(line((0, 0), (10, 0)), b) == t;",
    );
    for degrees in [170.0, 540.0, -900.0] {
        let length = sketch
            .with([("t", sketch_dsl::Angle::degrees(degrees))])
            .unwrap()
            .curve("b")
            .unwrap()
            .length();
        assert!((length - 30.0).abs() < 3.0, "{length} at {degrees}");
    }
}

#[test]
fn a_conflict_in_a_large_block_names_only_its_own_constraints() {
    let point = |i: usize| format!("let p{i} = ~({}, {});", 5 * i, 8 * (i % 2));
    let bars = |i: usize| {
        format!(
            "distance(p{}, p{i}) == 10;\ndistance(p{}, p{i}) == 9;\n",
            i - 2,
            i - 1
        )
    };
    let body: String = (2..200).map(|i| point(i) + &bars(i)).collect();
    let error = refused(
        &format!("let p0 = (0, 0); let p1 = (5, 8); {body}distance(p99, p100) == 9.5;"),
        Code::Conflict,
    );
    assert_eq!(error.diagnostics()[0].lines(), [198, 397]);
}
