//! The `sketch!` macro of `sketch-dsl`. It hands its tokens to `sketch-engine`, which builds the
//! sketch once to find its faults, and then emits errors or code.

mod expand;
mod report;
mod tokens;

use proc_macro::TokenStream;

/// Declares a sketch, and checks it while the program compiles.
#[proc_macro]
pub fn sketch(input: TokenStream) -> TokenStream {
    let body = tokens::Body::new(input.into());
    let checked = sketch_engine::lang::check(&body.tokens(), body.source().as_deref());
    expand::expand(&body, &checked).into()
}
