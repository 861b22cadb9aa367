//! `sketch info`. The table is made from the JSON report, so that the two cannot disagree.

use crate::arguments::Source;
use crate::render::report;
use serde_json::Value;
use sketch_dsl::{Input, Report, Verdict};
use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

/// A longer list of curves is only in the JSON report.
const MAX_CURVES: usize = 40;
/// Outside these sizes a number is mostly zeros, and is shown with an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-5..1e12;
/// A coordinate of this size needs more than seven digits to keep three decimals.
const FAR: std::ops::Range<f64> = 1e4..1e12;
/// A coordinate that is smaller than this share of another is shown as 0.
const ROUNDING: f64 = 1e-13;

/// Whether it went without an error.
pub fn print(path: &Path, source: &Source, json: bool, timings: bool) -> bool {
    let began = Instant::now();
    let input = Input::open(path);
    let built = input
        .as_ref()
        .map_err(Clone::clone)
        .and_then(|input| input.build(&source.options()));
    let took = began.elapsed();
    let coverage = built
        .as_ref()
        .ok()
        .and_then(|sketch| source.coverage(sketch));
    let figures = built
        .as_ref()
        .map_or_else(Report::from, |sketch| sketch.report());
    let figures = coverage.iter().fold(figures, Report::with_coverage);
    let line = if timings {
        figures.with_timings(took)
    } else {
        figures
    }
    .to_json();
    if json {
        return crate::print(&(line + "\n"))
            && built.is_ok()
            && coverage.is_none_or(|coverage| coverage.verdict != Verdict::Refuted);
    }
    match &built {
        Ok(sketch) => {
            let figures = serde_json::from_str(&line).unwrap_or_default();
            report(
                input.as_ref().ok(),
                &crate::findings(sketch, coverage.as_ref()),
            ) && crate::print(&table(path, &figures))
        }
        Err(error) => report(input.as_ref().ok(), error.diagnostics()),
    }
}

/// Seven digits of a number, and brackets round a point.
fn shown(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            let sizes = items.iter().filter_map(Value::as_f64).map(f64::abs);
            let noise = ROUNDING * sizes.fold(0.0, f64::max);
            let cleaned = |item: &Value| match item.as_f64() {
                Some(number) if number.abs() < noise => "0".into(),
                Some(number) if FAR.contains(&number.abs()) => {
                    ((number * 1e3).round() / 1e3).to_string()
                }
                _ => shown(item),
            };
            let items: Vec<String> = items.iter().map(cleaned).collect();
            format!("({})", items.join(", "))
        }
        Value::String(text) => text.replace(char::is_control, " "),
        _ => match value
            .as_f64()
            .and_then(|number| format!("{number:.6e}").parse::<f64>().ok())
        {
            Some(number) if number != 0.0 && !PLAIN_SIZES.contains(&number.abs()) => {
                format!("{number:e}")
            }
            Some(number) => number.to_string(),
            None => value.to_string(),
        },
    }
}

/// The name of a curve, and where it lies.
fn described(curve: &Value) -> String {
    let field = |key: &str| shown(&curve[key]);
    let is_circle = curve["radius"].is_number() && curve["start"] == curve["end"];
    let place = if is_circle {
        format!("about {}, radius {}", field("centre"), field("radius"))
    } else {
        let [start, end, length] = ["start", "end", "length"].map(field);
        format!("from {start} to {end}, length {length}")
    };
    let role = if curve["construction"] == true {
        ", construction"
    } else {
        ""
    };
    let text = format!("{} {place}{role}", field("name"));
    text.trim_start().into()
}

/// What the search of a family covered.
fn covered(domain: &Value) -> String {
    let [tried, corners, starts] = ["tried", "corners", "starts"].map(|key| shown(&domain[key]));
    if domain["verdict"] == "exhausted" {
        return format!("all {tried} members were built");
    }
    let notes = [
        ("out_of_budget", "; the budget ran out"),
        ("partial", "; some steps were left unchecked"),
    ];
    let notes = String::from_iter(
        notes
            .into_iter()
            .filter(|(key, _)| domain[key] == true)
            .map(|(_, note)| note),
    );
    format!(
        "no fault in {tried} members, from {corners} corners and {starts} starts, which is no proof{notes}"
    )
}

fn table(path: &Path, report: &Value) -> String {
    let unit = shown(&report["unit"]);
    let name = shown(&report["name"]);
    let separator = if name.is_empty() { "" } else { ": " };
    let mut text = format!("{}{separator}{name}\n", path.display());
    let mut row = |label: &str, value: String| _ = writeln!(text, "  {label:<12} {value}");
    for (label, key) in [("parameter", "parameters"), ("value", "values")] {
        for (name, value) in report[key].as_object().into_iter().flatten() {
            row(label, format!("{name} = {}", shown(value)));
        }
    }
    for name in report["frozen"].as_array().into_iter().flatten() {
        row("frozen", format!("{} cannot be changed here", shown(name)));
    }
    let curves = report["curves"].as_array().map_or(&[][..], Vec::as_slice);
    for curve in curves.iter().take(MAX_CURVES) {
        row(&shown(&curve["kind"]), described(curve));
    }
    if curves.len() > MAX_CURVES {
        let more = curves.len() - MAX_CURVES;
        row("", format!("and {more} more curves, which --json lists"));
    }
    let section = &report["section"];
    let length = if curves.is_empty() {
        &Value::Null
    } else {
        &report["length"]
    };
    let measures = [
        ("length", length, unit.clone()),
        ("bounds", &report["bounds"], String::new()),
        ("area", &report["area"], format!("{unit}²")),
        ("centroid", &section["centroid"], String::new()),
        ("Ixx", &section["ixx"], format!("{unit}⁴")),
        ("Iyy", &section["iyy"], format!("{unit}⁴")),
        ("volume", &report["volume"], format!("{unit}³")),
        ("surface", &report["surface"], format!("{unit}²")),
        ("mass", &report["mass"], "g".into()),
        ("mass centre", &report["centre_of_mass"], String::new()),
        ("solid bounds", &report["solid_bounds"], String::new()),
        ("bodies", &report["bodies"], String::new()),
        ("faces", &report["faces"], String::new()),
        ("freedom", &report["dof"], String::new()),
        ("read", &report["timings"]["read"], "s".into()),
        ("solve", &report["timings"]["solve"], "s".into()),
    ];
    for (label, value, unit) in measures {
        if !value.is_null() {
            row(label, format!("{} {unit}", shown(value)).trim_end().into());
        }
    }
    if report["volume"].is_null() && !report["no_area"].is_null() {
        row("no area", shown(&report["no_area"]));
    }
    if !report["domain"].is_null() {
        row("family", covered(&report["domain"]));
    }
    text
}
