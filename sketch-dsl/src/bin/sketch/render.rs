//! Prints diagnostics as the Rust compiler does.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use sketch_dsl::{Diagnostic, Input, Place};
use std::io::{IsTerminal, Write};
use std::ops::Range;

const MAX_PLACES: usize = 24;
/// Of a line that is at fault as a whole, this much is shown.
const MAX_LINE_BYTES: usize = 160;

/// A decoded input, and where its lines start.
pub struct Listing {
    text: String,
    starts: Vec<usize>,
}

impl Listing {
    pub fn new(input: &Input) -> Self {
        let text = input.text();
        Self { starts: [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect(), text }
    }

    /// The bytes of a line, counted from 0, without its end.
    fn line(&self, index: usize) -> Option<Range<usize>> {
        Some(*self.starts.get(index)?..self.starts.get(index + 1).map_or(self.text.len(), |next| next - 1))
    }

    fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes to underline, and those of the lines that hold them.
    fn extent(&self, place: &Place) -> Option<[Range<usize>; 2]> {
        if place.bytes.is_empty() || self.text.get(place.bytes.clone()).is_none() {
            let line = self.line((place.line as usize).checked_sub(1)?)?;
            let shown = line.start..self.text.floor_char_boundary(line.end.min(line.start + MAX_LINE_BYTES));
            return Some([shown.clone(), shown]);
        }
        Some([
            place.bytes.clone(),
            self.line(self.line_of(place.bytes.start))?.start
                ..self.line(self.line_of(place.bytes.end - 1))?.end.max(place.bytes.end),
        ])
    }
}

pub fn render(listing: Option<&Listing>, diagnostic: &Diagnostic, renderer: &Renderer) -> String {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code.as_str()));
    if let Some(listing) = listing {
        let mut extents: Vec<_> =
            diagnostic.places.iter().filter_map(|place| listing.extent(place)).take(MAX_PLACES).collect();
        extents.sort_by_key(|[marked, _]| marked.start);
        // Places that lie close together share one excerpt.
        for run in extents.chunk_by(|a, b| b[1].start <= a[1].end + 2000) {
            let (start, end) = (run[0][1].start, run.iter().map(|[_, lines]| lines.end).max().unwrap_or(0));
            let marks =
                run.iter().map(|[marked, _]| AnnotationKind::Primary.span(marked.start - start..marked.end - start));
            let excerpt = Snippet::source(&listing.text[start..end]).line_start(listing.line_of(start) + 1);
            group = group.element(excerpt.path(diagnostic.places[0].file.as_deref()).annotations(marks));
        }
    }
    let more = (diagnostic.places.len() > MAX_PLACES)
        .then(|| Level::NOTE.message(format!("and in {} more places", diagnostic.places.len() - MAX_PLACES)));
    renderer.render(&[group.elements(more).elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)))])
}

/// Prints to standard error, and says whether there was no error among them.
pub fn report(input: Option<&Input>, diagnostics: &[Diagnostic]) -> bool {
    let listing =
        input.filter(|_| diagnostics.iter().any(|diagnostic| !diagnostic.places.is_empty())).map(Listing::new);
    let mut stderr = std::io::stderr().lock();
    let renderer = if stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none() {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    for diagnostic in diagnostics {
        let mut named = diagnostic.clone();
        if let Some(name) = input.and_then(Input::name).filter(|_| diagnostic.places.is_empty()) {
            named.message = format!("{name}: {}", diagnostic.message);
        }
        let _ = writeln!(stderr, "{}\n", render(listing.as_ref(), &named, &renderer));
    }
    !diagnostics.iter().any(Diagnostic::is_error)
}
