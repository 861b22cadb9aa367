//! Constrained sketches in a form that favours neither solver.

use serde::Deserialize;
use std::collections::BTreeMap;
use std::fmt::Write;

#[derive(Clone, Default, Deserialize)]
pub struct Problem {
    pub lines: BTreeMap<String, Curve>,
    pub circles: BTreeMap<String, Curve>,
    pub arcs: BTreeMap<String, Curve>,
    pub constraints: Vec<Constraint>,
    pub guess: Values,
    pub size: f64,
}

/// The names of the points that a curve has.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Curve {
    pub centre: String,
    pub start: String,
    pub end: String,
}

#[derive(Clone, Deserialize)]
pub struct Constraint {
    pub kind: String,
    pub of: Vec<String>,
    pub value: Option<f64>,
}

#[derive(Clone, Default, Deserialize)]
pub struct Values {
    pub points: BTreeMap<String, [f64; 2]>,
    pub radii: BTreeMap<String, f64>,
}

impl Problem {
    /// The sketch text, with `guess` as its guesses.
    pub fn source(&self, guess: &Values) -> String {
        let mut text = String::new();
        let mut say = |statement: std::fmt::Arguments| writeln!(text, "{statement};").unwrap();
        guess
            .points
            .iter()
            .for_each(|(name, [x, y])| say(format_args!("let {name} = ~({x:?}, {y:?})")));
        for (name, Curve { start, end, .. }) in &self.lines {
            say(format_args!("let {name} = line({start}, {end})"));
        }
        for (name, Curve { centre, .. }) in &self.circles {
            say(format_args!(
                "let {name} = circle({centre}, radius: ~{:?})",
                guess.radii[name]
            ));
        }
        for (name, Curve { centre, start, end }) in &self.arcs {
            say(format_args!(
                "let {name} = arc(centre: {centre}, start: {start}, end: {end})"
            ));
        }
        for Constraint { kind, of, value } in &self.constraints {
            let all = of.join(", ");
            match (kind.as_str(), value) {
                ("distance_x", Some(value)) => {
                    say(format_args!("{}.x - {}.x == {value:?}", of[1], of[0]))
                }
                ("distance_y", Some(value)) => {
                    say(format_args!("{}.y - {}.y == {value:?}", of[1], of[0]))
                }
                ("symmetric", _) => say(format_args!(
                    "symmetric({}, {}, about: {})",
                    of[0], of[1], of[2]
                )),
                ("angle", Some(value)) => say(format_args!("angle({all}) == {value:?}deg")),
                (_, Some(value)) => say(format_args!("{kind}({all}) == {value:?}")),
                (_, None) => say(format_args!("{kind}({all})")),
            }
        }
        text
    }
}
