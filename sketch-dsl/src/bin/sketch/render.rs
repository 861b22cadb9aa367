//! Prints diagnostics as the Rust compiler does.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use sketch_dsl::{Diagnostic, Input, Place};
use std::io::{IsTerminal, Write};
use std::ops::Range;

/// A conflict may name hundreds of places. So many are shown, and the rest are counted.
const MAX_PLACES: usize = 24;
/// Of a line that is at fault as a whole, this much is shown.
const MAX_LINE_BYTES: usize = 160;
/// Places with no more than this between their lines share one excerpt.
const MAX_GAP_BYTES: usize = 2000;

/// A decoded input, and where its lines start.
pub struct Listing {
    text: String,
    starts: Vec<usize>,
}

/// A place, as bytes of a listing.
struct Extent {
    underlined: Range<usize>,
    /// The lines that hold them.
    lines: Range<usize>,
}

impl Listing {
    pub fn new(input: &Input) -> Self {
        let text = input.text();
        let later = text.match_indices('\n').map(|(at, _)| at + 1);
        let starts = [0].into_iter().chain(later).collect();
        Self { text, starts }
    }

    /// The bytes of a line, counted from 0, without its end.
    fn line(&self, index: usize) -> Option<Range<usize>> {
        let start = *self.starts.get(index)?;
        let next = self.starts.get(index + 1);
        Some(start..next.map_or(self.text.len(), |next| next - 1))
    }

    fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// A place that has no bytes of its own stands for its line.
    fn extent(&self, place: &Place) -> Option<Extent> {
        let bytes = &place.bytes;
        if bytes.is_empty() || self.text.get(bytes.clone()).is_none() {
            let line = self.line((place.line as usize).checked_sub(1)?)?;
            let end = line.end.min(line.start + MAX_LINE_BYTES);
            let shown = line.start..self.text.floor_char_boundary(end);
            return Some(Extent {
                underlined: shown.clone(),
                lines: shown,
            });
        }
        let first = self.line(self.line_of(bytes.start))?;
        let last = self.line(self.line_of(bytes.end - 1))?;
        Some(Extent {
            underlined: bytes.clone(),
            lines: first.start..last.end.max(bytes.end),
        })
    }
}

pub fn render(listing: Option<&Listing>, diagnostic: &Diagnostic, renderer: &Renderer) -> String {
    let level = if diagnostic.is_error() {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let title = level
        .primary_title(&diagnostic.message)
        .id(diagnostic.code.as_str());
    let mut group = Group::with_title(title);
    let places = &diagnostic.places;
    if let Some(listing) = listing {
        let extents = places.iter().filter_map(|place| listing.extent(place));
        let mut extents: Vec<Extent> = extents.take(MAX_PLACES).collect();
        extents.sort_by_key(|extent| extent.underlined.start);
        for run in extents.chunk_by(|a, b| b.lines.start <= a.lines.end + MAX_GAP_BYTES) {
            let start = run[0].lines.start;
            let end = run.iter().map(|extent| extent.lines.end).max().unwrap_or(0);
            let marks = run.iter().map(|Extent { underlined, .. }| {
                AnnotationKind::Primary.span(underlined.start - start..underlined.end - start)
            });
            let excerpt = Snippet::source(&listing.text[start..end])
                .line_start(listing.line_of(start) + 1)
                .path(places[0].file.as_deref())
                .annotations(marks);
            group = group.element(excerpt);
        }
    }
    if places.len() > MAX_PLACES {
        let note = format!("and in {} more places", places.len() - MAX_PLACES);
        group = group.element(Level::NOTE.message(note));
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(help));
    }
    renderer.render(&[group])
}

/// Prints to standard error, and says whether there was no error among them.
pub fn report(input: Option<&Input>, diagnostics: &[Diagnostic]) -> bool {
    let has_places = diagnostics.iter().any(|fault| !fault.places.is_empty());
    let listing = input.filter(|_| has_places).map(Listing::new);
    let mut stderr = std::io::stderr().lock();
    let renderer = if stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none() {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    for diagnostic in diagnostics {
        // With no place to name the file, the message must.
        let mut named = diagnostic.clone();
        if let Some(name) = input
            .and_then(Input::name)
            .filter(|_| diagnostic.places.is_empty())
        {
            named.message = format!("{name}: {}", diagnostic.message);
        }
        let _ = writeln!(stderr, "{}\n", render(listing.as_ref(), &named, &renderer));
    }
    !diagnostics.iter().any(Diagnostic::is_error)
}
