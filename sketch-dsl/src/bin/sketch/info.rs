//! `sketch info`

use crate::arguments::Source;
use crate::render::report;
use serde_json::Value;
use sketch_dsl::{Input, Report};
use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

/// A longer list of curves is only in the JSON report.
const MAX_CURVES: usize = 40;

pub fn print(path: &Path, source: &Source, json: bool, timings: bool) -> bool {
    let (began, input) = (Instant::now(), Input::open(path));
    let built = input.as_ref().map_err(Clone::clone).and_then(|input| input.build(&source.options()));
    let took = began.elapsed();
    let figures = built.as_ref().map_or_else(Report::from, |sketch| sketch.report());
    let line = if timings { figures.with_timings(took) } else { figures }.to_json();
    if json {
        return crate::print(&(line + "\n")) && built.is_ok();
    }
    match &built {
        Ok(sketch) => {
            report(input.as_ref().ok(), sketch.warnings())
                && crate::print(&table(path, &serde_json::from_str(&line).unwrap_or_default()))
        }
        Err(error) => report(input.as_ref().ok(), error.diagnostics()),
    }
}

/// Seven digits of a number, and brackets round a point.
fn shown(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("({})", items.iter().map(shown).collect::<Vec<_>>().join(", ")),
        Value::String(text) => text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect(),
        _ => match value.as_f64().and_then(|number| format!("{number:.6e}").parse::<f64>().ok()) {
            Some(number) if number != 0.0 && !(1e-5..1e12).contains(&number.abs()) => format!("{number:e}"),
            Some(number) => number.to_string(),
            None => value.to_string(),
        },
    }
}

fn table(path: &Path, report: &Value) -> String {
    let (unit, name) = (shown(&report["unit"]), shown(&report["name"]));
    let mut text = format!("{}{}{name}\n", path.display(), if name.is_empty() { "" } else { ": " });
    let mut row = |label: &str, value: String| _ = writeln!(text, "  {label:<12} {value}");
    for (label, key) in [("parameter", "parameters"), ("value", "values")] {
        report[key]
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(name, value)| row(label, format!("{name} = {}", shown(value))));
    }
    let curves = report["curves"].as_array().map_or(&[][..], Vec::as_slice);
    for curve in curves.iter().take(MAX_CURVES) {
        let place = match (&curve["radius"], curve["start"] == curve["end"]) {
            (Value::Number(_), true) => {
                format!("about {}, radius {}", shown(&curve["centre"]), shown(&curve["radius"]))
            }
            _ => format!(
                "from {} to {}, length {}",
                shown(&curve["start"]),
                shown(&curve["end"]),
                shown(&curve["length"])
            ),
        };
        row(
            &shown(&curve["kind"]),
            format!(
                "{} {place}{}",
                shown(&curve["name"]),
                if curve["construction"] == true { ", construction" } else { "" }
            )
            .trim_start()
            .into(),
        );
    }
    if curves.len() > MAX_CURVES {
        row("", format!("and {} more curves, which --json lists", curves.len() - MAX_CURVES));
    }
    let section = &report["section"];
    let measures = [
        ("length", &report["length"], unit.clone()),
        ("bounds", &report["bounds"], String::new()),
        ("area", &report["area"], format!("{unit}²")),
        ("centroid", &section["centroid"], String::new()),
        ("Ixx", &section["ixx"], format!("{unit}⁴")),
        ("Iyy", &section["iyy"], format!("{unit}⁴")),
        ("volume", &report["volume"], format!("{unit}³")),
        ("freedom", &report["dof"], String::new()),
        ("read", &report["timings"]["read"], "s".into()),
        ("solve", &report["timings"]["solve"], "s".into()),
    ];
    measures
        .into_iter()
        .filter(|measure| !measure.1.is_null())
        .for_each(|(label, value, unit)| row(label, format!("{} {unit}", shown(value)).trim_end().into()));
    text
}
