//! Renders diagnostics as the compiler's errors and warnings.

use crate::tokens::Body;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use sketch_base::diagnostic::Diagnostic;

/// The compiler shows each place as a message of its own, and more than this would bury the rest.
const MAX_PLACES: usize = 32;

/// An error that underlines everything from `first` to `last`.
pub fn error(message: &str, first: Span, last: Span) -> TokenStream {
    let name = quote_spanned!(first=> compile_error!);
    let text = quote_spanned!(last=> { #message });
    quote!(#name #text)
}

/// Stable Rust lets a macro warn only by using something deprecated.
fn warning(code: &str, message: &str, span: Span) -> TokenStream {
    let declared = format_ident!("{code}");
    let used = format_ident!("{code}", span = Span::call_site().located_at(span));
    quote! {
        const _: () = {
            #[deprecated(note = #message)]
            #[allow(non_upper_case_globals)]
            const #declared: () = ();
            #used
        };
    }
}

pub fn render(body: &Body, diagnostic: &Diagnostic) -> TokenStream {
    let message = diagnostic
        .help
        .iter()
        .fold(diagnostic.message.clone(), |message, help| {
            format!("{message}\nhelp: {help}")
        });
    let ends = |place: &sketch_base::diagnostic::Place| {
        Some((
            body.entries.get(place.bytes.start)?.first,
            body.entries.get(place.bytes.end.checked_sub(1)?)?.last,
        ))
    };
    let mut spans: Vec<(Span, Span)> = diagnostic
        .places
        .iter()
        .filter_map(ends)
        .take(MAX_PLACES)
        .collect();
    if spans.is_empty() {
        spans.push((Span::call_site(), Span::call_site()));
    }
    let each = |(first, last)| {
        if diagnostic.is_error() {
            error(&message, first, last)
        } else {
            warning(diagnostic.code.as_str(), &message, first)
        }
    };
    spans.into_iter().map(each).collect()
}
