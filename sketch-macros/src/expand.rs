//! The code that a sketch becomes. It is emitted after errors too, which spares the user follow-on
//! ones.

use crate::report;
use crate::tokens::Body;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use sketch_engine::lang::{Checked, Declared, FieldDefault, FieldType};

/// `name` as an identifier, raw if it is a keyword. `None` for the few names that nothing can have.
fn identifier(name: &str, span: Span) -> Option<Ident> {
    let name = name.trim_start_matches("r#");
    (!matches!(name, "self" | "Self" | "super" | "crate" | "_")).then(|| Ident::new_raw(name, span))
}

/// The call that builds the sketch at run time.
fn run(body: &Body, checked: &Checked, settings: TokenStream) -> TokenStream {
    let program = sketch_core::__private::embed(&checked.program);
    let file = body
        .entries
        .last()
        .map_or(Span::call_site(), |entry| entry.first)
        .unwrap()
        .file();
    let values = body
        .rust_values
        .iter()
        .map(|value| quote_spanned!(value.span()=> ::sketch_dsl::__private::ToRustValue::to_rust_value(&#value)));
    // Including a file also makes Cargo rebuild the crate when that changes.
    let source = body.source().unwrap_or_default();
    let files = checked.files.iter().map(|(path, _)| {
        let whole = source.with_file_name("").join(path).display().to_string();
        quote!((#path, ::core::include_bytes!(#whole)))
    });
    // The static has a block of its own, so that its name hides none that a `#` value uses.
    let site = quote!({
        static SITE: ::sketch_dsl::__private::Site =
            ::sketch_dsl::__private::Site::new(#program, #file, &[#(#files),*]);
        &SITE
    });
    quote!(::sketch_dsl::__private::Site::build(#site, &[#(#values),*], &[#settings]))
}

/// A field's type, and its default.
fn typed(body: &Body, field: &Declared) -> (TokenStream, TokenStream) {
    let number = if let FieldDefault::Number(number) = field.default {
        number
    } else {
        0.0
    };
    let (rust_type, default) = match field.rust_type {
        FieldType::U32 => (
            quote!(::core::primitive::u32),
            Literal::u32_unsuffixed(number as u32).to_string(),
        ),
        FieldType::Bool => (quote!(::core::primitive::bool), (number != 0.0).to_string()),
        FieldType::Angle => (
            quote!(::sketch_dsl::Angle),
            format!("::sketch_dsl::Angle::radians({number:?})"),
        ),
        FieldType::F64 => (quote!(::core::primitive::f64), format!("{number:?}")),
    };
    let given = if let FieldDefault::Rust(index) = field.default {
        body.rust_values.get(index)
    } else {
        None
    };
    (
        rust_type,
        given.map_or_else(
            || default.parse().unwrap_or_default(),
            |value| quote!(::core::convert::Into::into(#value)),
        ),
    )
}

fn part(body: &Body, checked: &Checked, name: &Ident) -> TokenStream {
    let mut errors = Vec::new();
    let mut fields = Vec::new();
    let mut defaults = Vec::new();
    let mut settings = Vec::new();
    for field in &checked.fields {
        let key = &field.name;
        let description = &field.description;
        let span = body.entries[field.at].first;
        let Some(name) = identifier(key, span) else {
            errors.push(report::error(
                &format!(
                    "`{key}` cannot be the name of a field\nhelp: give this parameter another name"
                ),
                span,
                span,
            ));
            continue;
        };
        let (rust_type, default) = typed(body, field);
        fields.push(quote!(#[doc = #description] pub #name: #rust_type));
        defaults.push(quote!(#name: #default));
        settings.push(quote!((#key, ::sketch_dsl::Value::from(self.#name))));
    }
    let description = if checked.description.is_empty() {
        "The parameters of a part."
    } else {
        &checked.description
    };
    let attributes = &body.attributes;
    let visibility = &body.visibility;
    let run = run(body, checked, quote!(#(#settings),*));
    let conditions = &body.conditions;
    quote! {
        #(#errors)*

        #[doc = #description]
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug, ::core::cmp::PartialEq)]
        #[derive(::sketch_dsl::__private::serde::Serialize, ::sketch_dsl::__private::serde::Deserialize)]
        #[serde(crate = "::sketch_dsl::__private::serde", default, deny_unknown_fields)]
        #attributes
        #visibility struct #name { #(#fields),* }

        #conditions
        #[automatically_derived]
        #[allow(clippy::approx_constant, clippy::unreadable_literal, clippy::useless_conversion, unused_parens)]
        impl ::core::default::Default for #name {
            fn default() -> Self {
                Self { #(#defaults),* }
            }
        }

        #conditions
        #[allow(dead_code)]
        impl #name {
            /// Builds the part with these parameters.
            ///
            /// # Errors
            /// If a parameter is outside its domain, or the part cannot be built with it.
            pub fn build(&self) -> ::core::result::Result<::sketch_dsl::Sketch, ::sketch_dsl::Error> {
                #run
            }
        }
    }
}

pub fn expand(body: &Body, checked: &Checked) -> TokenStream {
    let reports: TokenStream = checked
        .diagnostics
        .iter()
        .map(|diagnostic| report::render(body, diagnostic))
        .collect();
    let Some(entry) = checked.part.map(|index| &body.entries[index]) else {
        let run = run(body, checked, TokenStream::new());
        return if reports.is_empty() {
            run
        } else {
            quote!({ #reports #run })
        };
    };
    let part = match identifier(&entry.text, entry.first) {
        Some(name) => part(body, checked, &name),
        None => report::error(
            "this cannot be the name of a struct",
            entry.first,
            entry.last,
        ),
    };
    quote!(#reports #part)
}
