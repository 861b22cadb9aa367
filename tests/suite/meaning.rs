//! A saved sketch means what its source means, whatever values it is given later.
//!
//! Random programs are grown one statement at a time, out of forms whose structure depends on
//! values. Their parameters take few values, chosen so that edges are used up, joints turn smooth,
//! paths close and patterns shrink to one.

use crate::support::{Random, through};
use sketch_dsl::fixtures::differences;
use sketch_dsl::{Code, Diagnostic, Error, Format, Input, Limits, ReadOptions, Sketch, Value};

const PARAMETERS: [(&str, &[&str]); 8] = [
    ("w", &["20", "10", "32", "4"]),
    ("h", &["10", "0", "4", "-6"]),
    ("r", &["2", "5", "1", "0.5"]),
    ("x", &["0", "10", "-5"]),
    ("a", &["90deg", "360deg", "180deg", "30deg"]),
    ("n", &["3", "4", "6", "1"]),
    ("m", &["1", "2", "3"]),
    ("k", &["false", "true"]),
];

/// Forms that give curves. `S` is any earlier result, `C` one curve of one, `P` a point, `N` a
/// count and `I` an index.
const RESULTS: &[&str] = &[
    "rectangle(P, P + (w, 10))",
    "rectangle(centre: P, size: (w - 4, h + 4))",
    "polygon(sides: n + 2, centre: P, radius: w)",
    "polygon(sides: N + 2, centre: P, radius: 12, circumscribed: k)",
    "polyline([(0, 0), (20, 0), (40, h)])",
    "polyline([(0, 0), (w, 0), (w, 5), (x, 5 + h)], closed: k)",
    "polyline([(x, 0), (20, 0), (20, 10), (0, 10), (0, h)])",
    "path((0, 0)).to((w, 0)).to((w, 12)).to((x, 12)).to((0, h)).close()",
    "path((0, 0)).to((w, 0)).arc_to((0, 0), radius: w / 2).close()",
    "path((0, 0)).by((w, 0)).arc_to((w + 5, 5)).by((h, 12))",
    "slot((0, 0), (w, h), width: 2 * r)",
    "circle(P, radius: r)",
    "circle(concentric: C, radius: r)",
    "ellipse(centre: P, radii: (w - 4, 3))",
    "arc(centre: P, radius: 10, start_angle: 0deg, end_angle: a)",
    "line(P, P)",
    "line(C.end, (50, 50))",
    "line(S.end, (50, -50))",
    "line(S.start, C.mid + (1, 1))",
    "line((-20, 0), (20, h))",
    "centreline((x, 0), (x, 1))",
    "elliptical_arc(centre: P, u: (4, 0), v: (0, 2), from: 0deg, to: 100deg)",
    "fillet(S, radius: r)",
    "fillet(S, radius: r)",
    "fillet(S, radius: 5)",
    "fillet([C, C, C], radius: r)",
    "chamfer(S, length: r)",
    "fillet(C, C, radius: r, trim: k)",
    "fillet(S, radius: 1, trim: k)",
    "for i in 0..N { fillet(S[i], S[i + 1], radius: 1) }",
    "divide(C, at: P)",
    "grid(S, rows: m, columns: N, spacing: (45, h))",
    "grid(C, rows: 1, columns: m, spacing: (x, 0))",
    "grid(S, rows: N, columns: 1, spacing: (0, 30))",
    "ring(S, about: (-30, 0), count: N)",
    "translate(S, by: (x, h), copy: k)",
    "translate([S[0], S[1]], by: (7, 3))",
    "translate([S, C], by: (0, 40), copy: true)",
    "rotate(S, about: (0, 0), by: a, copy: !k)",
    "mirror(S, about: C, copy: true)",
    "scale(S, about: (0, 0), by: (r, 2))",
    "offset(C, by: r / 4)",
    "S[I]",
    "[S[I], C]",
    "construction(S)",
    "construction([S[0], S[1]])",
    "for c in S { circle(c.mid, radius: 0.25) }",
    "for i in 0..N { circle((3 * i, -9), radius: 1) }",
    "if w > 15 { circle(P, radius: 1) } else { line(P, (1, 2)) }",
    "if length(C) > 12 { translate(S, by: (1, 1)) } else { S }",
    "circle((len(S), 70), radius: 1)",
    r#"for i in 0..1 { if w < 8 || length(C) > 35 { error("no"); } circle(P, radius: r) }"#,
];

/// Forms that make or measure areas. `A` is an earlier result or a new shape.
const AREAS: &[&str] = &[
    "A + A",
    "A + A",
    "A - A",
    "A - A",
    "A & A",
    "union([A, A, A])",
    "union(S)",
    "A - A & A",
    "A - grid(circle(P, radius: r), rows: m, columns: N, spacing: (3, 5))",
    "A - if k { A }",
    "outset(A, by: r)",
    "inset(A, by: r)",
    "inset(A, by: r - 0.5)",
    "outset(A, by: 1, join: sharp)",
    "stroke(S, width: r)",
    "stroke(C, width: 2, ends: flat)",
    "split(A, by: line((x, 0), (10, 10)), keep: (0, h))",
    "split(A, by: y_axis, keep: (w - 15, 0))",
    "hull([S, P])",
    "text(\"7\", at: P, height: w)",
    "fillet(A, radius: r, only: concave)",
    "fillet(A, radius: 1, at: [P, (w, h)])",
    "chamfer(A, length: r, only: convex)",
    "chamfer(S, length: 1, at: [P])",
    "trim(C, by: line((5, -50), (x, 50)), remove: P)",
    "trim(C, by: S, keep: P)",
    "bezier([P, (w, h), (0, 12)])",
    "spline([P, (5, 5)], start_direction: a)",
    "path(P).x_to(w).arc_by(a / 2, radius: r).y_to(30).close()",
    "grid(S, rows: m, columns: 2, spacing: (45, 30), centred: true)",
    "circle(centroid(A), radius: 1)",
    "circle((0, 60), radius: sqrt(area(A - A)))",
    "line(S.min, S.max)",
    "circle((0, 70), radius: 1 + clearance(S, circle((50, h), radius: r)))",
    "circle(crossing(S, line((-50, 1), (50, h)), near: P), radius: 1)",
    "for p in S.corners { circle(p, radius: 0.25) }",
    "S.loops[0]",
    "discard(C)",
    "circle((floor(w / 7) + h % 3, round(r)), radius: 1)",
    "for t in 0deg..a step 50deg { circle(polar(20, t), radius: 1) }",
];

/// Forms that give solids. `V` is an earlier result or a new solid.
const SOLIDS: &[&str] = &[
    "V + V",
    "V + V",
    "V - V",
    "V - V",
    "V & V",
    "union([V, V, V])",
    "V - if k { V }",
    "hole(V, at: P + (3, 3), diameter: r)",
    "hole(V, at: [(3, 3), (x + 7, 3)], diameter: 1, depth: r, reversed: k)",
    "hole(V, at: (3, 3), diameter: 1, depth: 3, counterbore: (r + 1, r), from: h / 2)",
    "hole(V, at: (3, 3), diameter: r, countersink: (3, a))",
    "translate(V, by: (x, 0, h), copy: k)",
    "rotate(V, about: z_axis, by: a, copy: true)",
    "rotate(V, about: x_axis, by: a)",
    "mirror(V, about: flat((x, 0, 0), normal: (1, 0, 0)), copy: true)",
    "split(V, by: yz, keep: (w - 15, 0, 0))",
    "ring(V, about: z_axis, count: N)",
    "grid(V, rows: m, columns: 2, spacing: (w, 5), centred: k)",
    "discard(V)",
    "extrude(circle((0, 0), radius: sqrt(volume(V)) / 4), depth: 1)",
];

/// Forms that lean, turn or blend a solid.
const FEATURES: &[&str] = &[
    "extrude(A, depth: r, taper: x * 1deg)",
    "extrude(A, from: h, to: 5, taper: a / 9, on: yz)",
    "V - extrude(circle((5, 1), radius: r / 4), from: -30, to: h, on: xz)",
    "V + extrude(rectangle((0, 0), (3, w)), depth: r, on: yz)",
    "hole(V, at: (3, 0.25), diameter: r / 5, on: xz, reversed: k)",
    "fillet(V, radius: r / 5, only: top)",
    "chamfer(V, length: r / 5, only: bottom)",
    "chamfer(V, length: h / 20, at: [(x, 0, h), (w, 10, 0)])",
    "fillet(V, radius: 0.2, at: [(w, h, 1)])",
];

/// What `V` stands for.
const SOLID_OPERANDS: &[&str] = &[
    "S",
    "S",
    "S",
    "S",
    "extrude(A, depth: r)",
    "extrude(A, from: h, to: 5)",
    "extrude(A + A, from: x, depth: 2, on: plane(origin: (0, 0, h), normal: (0, 0, -1)))",
    "revolve(A, about: line((0, -9), (1, -9)), by: a)",
];

/// What `A` stands for.
const OPERANDS: &[&str] = &[
    "S",
    "S",
    "S",
    "S",
    "circle(P, radius: 5)",
    "circle(P, radius: r)",
    "rectangle(P, P + (w, 10))",
    "rectangle((0, 0), (10, 10))",
    "slot((0, 0), (w, h), width: 2 * r)",
    "ellipse(centre: P, radii: (10, 5))",
];

/// Statements that give no curves. Each leaves its guesses with one solution or none.
const STATEMENTS: &[&str] = &[
    "require len(S) > 2",
    "require length(C) > 6",
    "require closed",
    "for i in 0..1 { let unused = sqrt(h + 1); }",
    "let g = circle(~(1, 2), radius: 1); g.centre == C.end; require fully_constrained",
    "let g = line((0, 0), ~(10, 1)); g.end.y * h == 0; g.end.x == w; require fully_constrained",
    "let g = circle(~(1, 2), radius: 1); concentric(g, C)",
    "let g = line((-20, ~1), (20, ~1)); horizontal(g); tangent(ellipse(centre: (0, 0), radii: (10, 5)), g, near: (0, x - 3))",
    "plane(normal: (1, 0, x))",
    "extrude(r)",
    "require volume(S) > 150 && bodies(S) < 3",
    "density r",
    "revolve(about: centreline((x - 40, 0), (x - 40, 1)), by: a)",
    "revolve(about: centreline((0, 0), (1, 0)))",
];

fn pick<T: Copy>(random: &mut Random, items: &[T]) -> T {
    items[random.below(items.len())]
}

/// `form` with its capitals filled in, given that `results` have been named so far.
fn filled(form: &str, results: usize, random: &mut Random) -> String {
    // Mostly the latest result, so that statements build on each other.
    let result = format!(
        "s{}",
        results.saturating_sub(1 + random.below(2) * random.below(results.max(1)))
    );
    let fill = |c: char, random: &mut Random| match c {
        'A' => filled(pick(random, OPERANDS), results, random),
        'V' => filled(pick(random, SOLID_OPERANDS), results, random),
        'S' => result.clone(),
        'C' => format!(
            "{result}{}",
            pick(random, &["", "[0]", "[1]", "[2]", "[3]", "[1][0]", "[m]"])
        ),
        'P' => pick(random, &["(0, 0)", "(x, 0)", "(10, h)", "(w, 10)"]).to_string(),
        'N' => pick(random, &["n", "m", "2"]).to_string(),
        'I' => pick(random, &["0", "1", "2", "5", "m"]).to_string(),
        other => other.to_string(),
    };
    form.chars().map(|c| fill(c, random)).collect()
}

/// What `build` gives, or `None` if that takes more than `work`. A program is built some sixty
/// times, and the kernel may take seconds over each.
fn within(
    work: usize,
    build: impl FnOnce() -> Result<Sketch, Error>,
) -> Option<Result<Sketch, Error>> {
    let mut limits = Limits::default();
    limits.work = work;
    let built = limits.apply(build);
    let is_slow = |error: &Error| {
        error
            .diagnostics()
            .iter()
            .any(|fault| fault.code == Code::Limit)
    };
    (!built.as_ref().is_err_and(is_slow)).then_some(built)
}

/// A program that builds at its defaults. Its results are of the forms in `kinds`.
fn random_program(kinds: &[&[&str]], work: usize, random: &mut Random) -> String {
    let mut text = String::new();
    for (name, values) in PARAMETERS {
        let kind = if matches!(name, "n" | "m") {
            ": int"
        } else {
            ""
        };
        text += &format!("param {name}{kind} = {};\n", pick(random, values));
    }
    let mut results = 0;
    let wanted = 2 + random.below(4);
    for tries in 0.. {
        if tries >= 60 && results > 0 {
            break;
        }
        let is_result = results == 0 || results < wanted && random.below(8) > 0;
        let forms = if is_result {
            pick(random, kinds)
        } else {
            STATEMENTS
        };
        let form = pick(random, forms);
        let binding = if is_result {
            format!("let s{results} = ")
        } else {
            String::new()
        };
        let longer = format!("{text}{binding}{};\n", filled(form, results, random));
        if within(work, || longer.parse())
            .and_then(Result::ok)
            .is_some_and(|sketch| sketch.length() > 0.0 || sketch.volume().is_some())
        {
            text = longer;
            results += usize::from(is_result);
        }
        if results == wanted && !is_result {
            break;
        }
    }
    text
}

/// New values for one to three parameters, of those that the program uses.
fn random_change(source: &str, random: &mut Random) -> Vec<(&'static str, Value)> {
    let uses = |name: &str| {
        source
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| *word == name)
            .count()
            > 1
    };
    let used: Vec<_> = PARAMETERS
        .into_iter()
        .filter(|(name, _)| uses(name) || *name == "w")
        .collect();
    let change = |_| {
        let (name, values) = pick(random, &used);
        (name, pick(random, values).parse().unwrap())
    };
    let count = [1, 1, 2, 3][source.len() % 4];
    (0..count).map(change).collect()
}

fn from_source(source: &str, change: &[(&str, Value)]) -> Result<Sketch, Error> {
    let options = change
        .iter()
        .fold(ReadOptions::new(), |options, &(name, value)| {
            options.set(name, value)
        });
    Input::new(Format::Source, source.as_bytes()).build(&options)
}

/// The whole report or the errors, but for their lines, which count in each file's own text.
fn outcome(result: &Result<Sketch, Error>) -> String {
    let without_lines = |text: &str| -> String {
        text.split("line")
            .map(|piece| {
                piece.trim_start_matches(|c: char| " s\":[,".contains(c) || c.is_ascii_digit())
            })
            .collect()
    };
    match result {
        Ok(sketch) => without_lines(&sketch.report().to_json()),
        // Faults are listed by line, and a saved program may break a statement into more lines.
        Err(error) => {
            let told =
                |fault: &Diagnostic| format!("{}: {}\n", fault.code, without_lines(&fault.message));
            let mut faults = Vec::from_iter(error.diagnostics().iter().map(told));
            faults.sort();
            faults.concat()
        }
    }
}

fn with_blank_names(step: &str) -> String {
    let blank = |line: &str| match line.split_once("('") {
        Some((head, rest))
            if head.contains('=')
                && !line.contains("PARAMETER(")
                && !line.contains("REFERENCE(")
                && !line.contains("UNIT") =>
        {
            format!("{head}('{}\n", &rest[rest.find('\'').unwrap()..])
        }
        _ => format!("{line}\n"),
    };
    step.lines().map(blank).collect()
}

/// How a file without a program answered a change.
#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Followed,
    Refused,
    RefusedAsTheSourceDoes,
}

fn judge(
    meant: &Result<Sketch, Error>,
    found: &Result<Sketch, Error>,
    refusals: &[Code],
) -> Result<Answer, String> {
    match (meant, found) {
        (Ok(meant), Ok(found)) => {
            let differs = differences(meant, found, 1e-6)
                .into_iter()
                .next()
                .map(|first| first.to_string());
            let placed_alike =
                (meant.placement().to_homogeneous() - found.placement().to_homogeneous()).norm()
                    < 1e-9;
            let volumes = [meant, found].map(|sketch| sketch.volume().unwrap_or(0.0));
            match differs {
                None if placed_alike
                    && (volumes[0] - volumes[1]).abs() < 1e-6
                    && meant.dof() == found.dof() =>
                {
                    Ok(Answer::Followed)
                }
                _ => Err(format!(
                    "it gives a third thing: {}",
                    differs.unwrap_or_default()
                )),
            }
        }
        (Ok(_), Err(error))
            if error
                .diagnostics()
                .iter()
                .any(|fault| refusals.contains(&fault.code)) =>
        {
            Ok(Answer::Refused)
        }
        (Ok(_), Err(error)) => Err(format!("it fails, and not as frozen: {error}")),
        (Err(error), Ok(_)) => Err(format!("it builds what the source refuses: {error}")),
        (Err(_), Err(_)) => Ok(Answer::RefusedAsTheSourceDoes),
    }
}

/// Checks one random program at several values, and gives the answers of its STEP file.
fn check(source: &str, work: usize, random: &mut Random) -> Result<Vec<Answer>, String> {
    let sketch: Sketch = source.parse().unwrap();
    let read = |format, text: &str| {
        Sketch::read(format, text.as_bytes())
            .map_err(|error| format!("{format:?} cannot be read: {error}"))
    };
    let json = through(Format::Json, &sketch);
    let programs = [
        ("the sketch", sketch.clone()),
        ("JSON", json.clone()),
        ("printed JSON", through(Format::Source, &json)),
    ];
    let text = sketch
        .to_text(Format::Step)
        .map_err(|error| format!("STEP cannot be written: {error}"))?;
    let step = read(Format::Step, &text)?;
    if let Some(warning) = step
        .warnings()
        .iter()
        .find(|warning| !warning.follows_values())
    {
        return Err(format!("STEP draws {warning}"));
    }
    let models = [
        ("STEP", step.clone(), &[Code::Domain][..]),
        (
            "STEP written again",
            through(Format::Step, &step),
            &[Code::Domain],
        ),
        (
            "STEP as JSON",
            through(Format::Json, &step),
            &[Code::Domain],
        ),
        (
            "STEP without names",
            read(Format::Step, &with_blank_names(&text))?,
            &[Code::Domain, Code::Require],
        ),
        (
            "printed STEP",
            read(Format::Source, &step.to_text(Format::Source).unwrap())?,
            &[Code::Require, Code::Name],
        ),
        (
            "the edited sketch",
            sketch.edit().build().map_err(|error| error.to_string())?,
            &[Code::Domain],
        ),
    ];
    let mut answers = Vec::new();
    for _ in 0..6 {
        let change = random_change(source, random);
        let Some(meant) = within(work, || from_source(source, &change)) else {
            continue;
        };
        for (name, program) in &programs {
            let [found, meant] = [outcome(&program.with(change.clone())), outcome(&meant)];
            if found != meant {
                return Err(format!(
                    "{name} with {change:?} gives\n{found}\nand not\n{meant}"
                ));
            }
        }
        for (name, model, refusals) in &models {
            let answer = judge(&meant, &model.with(change.clone()), refusals)
                .map_err(|why| format!("{name} with {change:?}: {why}"))?;
            answers.extend((*name == "STEP").then_some(answer));
        }
    }
    Ok(answers)
}

/// Checks so many random programs, and gives the shares of the answers of their STEP files.
/// `SEEDS=20000 WORK=100000 cargo test --release --all-features meaning` looks further.
fn check_programs(kinds: &[&[&str]], seeds: u64, work: usize) -> [f64; 3] {
    let seeds = std::env::var("SEEDS").map_or(seeds, |count| count.parse().unwrap());
    let work = std::env::var("WORK").map_or(work, |count| count.parse().unwrap());
    let mut answers = Vec::new();
    let mut faults = Vec::new();
    for seed in 0..seeds {
        let mut random = Random::for_item(seed, 0);
        let source = random_program(kinds, work, &mut random);
        match check(&source, work, &mut random) {
            Ok(own) => answers.extend(own),
            Err(why) => faults.push(format!(
                "seed {seed}: {why}\n{}",
                source.replace(";\nparam", "; param")
            )),
        }
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} fail; the shortest are\n\n{}",
        faults.len(),
        faults[..faults.len().min(8)].join("\n")
    );
    let share =
        |answer| answers.iter().filter(|own| **own == answer).count() as f64 / answers.len() as f64;
    let shares = [
        Answer::Followed,
        Answer::Refused,
        Answer::RefusedAsTheSourceDoes,
    ]
    .map(share);
    println!(
        "of {} changes, STEP followed, refused, and refused as the source does: {shares:.3?}",
        answers.len()
    );
    shares
}

#[test]
fn a_saved_solid_follows_a_change_as_its_source_does_or_refuses_it() {
    let shares = check_programs(&[RESULTS, SOLIDS, SOLIDS, SOLIDS], 30, 3_000);
    assert!(
        shares[0] > 0.5 && shares[1] > 0.02 && shares[2] > 0.02,
        "{shares:?}"
    );
}

#[test]
fn a_saved_feature_follows_a_change_as_its_source_does_or_refuses_it() {
    let shares = check_programs(&[SOLIDS, FEATURES, FEATURES], 4, 2_500);
    assert!(shares[0] > 0.5, "{shares:?}");
}

#[test]
fn a_saved_area_follows_a_change_as_its_source_does_or_refuses_it() {
    let shares = check_programs(&[RESULTS, AREAS, AREAS], 40, usize::MAX);
    assert!(
        shares[0] > 0.55 && shares[1] > 0.02 && shares[2] > 0.02,
        "{shares:?}"
    );
}

#[test]
fn a_saved_sketch_follows_a_change_as_its_source_does_or_refuses_it() {
    let shares = check_programs(&[RESULTS], 120, usize::MAX);
    // Refusing everything would also never be wrong, and changes that the source never refuses
    // would prove little.
    assert!(
        shares[0] > 0.7 && shares[1] > 0.02 && shares[2] > 0.05,
        "{shares:?}"
    );
}
