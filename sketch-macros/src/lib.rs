//! The `sketch!` macro of `sketch-dsl`. It hands its tokens to `sketch-engine`, which builds the
//! sketch once to find its faults, and then emits errors or code.

mod expand;
mod report;
mod tokens;

use proc_macro::TokenStream;
use sketch_engine::lang::Folder;

/// Declares a sketch, and checks it while the program compiles.
#[proc_macro]
pub fn sketch(input: TokenStream) -> TokenStream {
    let body = tokens::Body::new(input.into());
    let source = body.source();
    let folder = source.as_deref().map_or(Folder::None, Folder::Beside);
    let checked = sketch_engine::lang::check(
        &body.tokens(),
        folder,
        sketch_core::__private::read_named,
        cfg!(feature = "kernel"),
    );
    expand::expand(&body, &checked).into()
}
