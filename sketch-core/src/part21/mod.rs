//! The syntax of ISO 10303-21, editions 1 to 3. It knows no schema.
//!
//! ```
//! use sketch_core::part21::{File, Value};
//!
//! let file = File::parse(b"ISO-10303-21; HEADER; ENDSEC; DATA; #7=POINT('p',(1.,2.5)); ENDSEC; END-ISO-10303-21;")?;
//! let point = file.instance(7).and_then(|instance| instance.records().next()).unwrap();
//! assert_eq!(point.name, "POINT");
//! let Some(Value::List(coordinates)) = point.values.get(1) else { panic!() };
//! assert_eq!(coordinates.iter().filter_map(Value::as_f64).sum::<f64>(), 3.5);
//! # Ok::<(), sketch_core::Error>(())
//! ```

mod file;
mod parser;
mod scanner;
#[cfg(test)]
mod tests;
mod text;
pub(crate) mod writer;

pub use file::{File, Instance, List, Record, Value};
pub use text::Text;
