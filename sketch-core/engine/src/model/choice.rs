//! The arguments that are one of a few words, such as `join: sharp`.

use super::command::{Attribute, Field, Inputs};
use serde::{Deserialize, Serialize};

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $($(#[$own:meta])* $word:ident)* })*) => { paste::paste! {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$own])* [<$word:camel>],)*
        }

        impl $name {
            /// Its words in the language. The first is the default.
            #[doc(hidden)]
            pub const WORDS: &[&str] = &[$(stringify!($word)),*];

            #[doc(hidden)]
            pub fn named(word: &str) -> Option<Self> {
                match word {
                    $(stringify!($word) => Some(Self::[<$word:camel>]),)*
                    _ => None,
                }
            }
        }

        impl Inputs for $name {}

        impl Attribute for $name {
            fn into_field(self) -> Field {
                Field::Word(Self::WORDS[self as usize])
            }

            fn from_field(field: Field) -> Option<Self> {
                if let Field::Word(word) = field { Self::named(word) } else { None }
            }
        }
    )*}};
}

choices! {
    /// What an outset or an inset does at a corner that opens.
    Join {
        /// It goes round the corner in an arc.
        round
        /// The edges go on along their tangents until they meet.
        sharp
    }
    /// How a stroke ends.
    Ends {
        /// With a half circle.
        round
        /// Square to its curve.
        flat
    }
    /// Which corners of an area are meant, as seen from its material.
    Corners {
        /// Every one.
        all
        /// Those that stick out.
        convex
        /// Those that are hollow, as a square hole's are.
        concave
    }
    /// Where the point of a text lies on its baseline.
    Align {
        /// Where the text starts.
        left
        /// In its middle.
        centre
        /// Where it ends.
        right
    }
}

/// The words that the argument `key` chooses from; none if it takes a value.
pub fn words_of(key: &str) -> &'static [&'static str] {
    match key {
        "join" => Join::WORDS,
        "ends" => Ends::WORDS,
        "only" => &["all", "convex", "concave", "top", "bottom"],
        "align" => Align::WORDS,
        "unit" => &["mm", "cm", "m", "inch"],
        "face" => &["largest"],
        _ => &[],
    }
}
