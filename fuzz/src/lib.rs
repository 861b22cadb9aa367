//! What every fuzz target does with its input. The end-to-end tests share `damage.rs`.

#[path = "../../tests/suite/damage.rs"]
mod damage;

use sketch_dsl::__private::Random;
use sketch_dsl::Format;

pub fn exercise(format: Format, bytes: &[u8]) {
    damage::exercise(format, bytes);
}

/// Changing single bytes seldom gets past a parser, so most mutations swap whole words.
pub fn mutate(bytes: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let text = std::str::from_utf8(&bytes[..size])
        .ok()
        .filter(|text| !text.is_empty() && !seed.is_multiple_of(3));
    match text
        .map(|text| damage::damaged(text, &mut Random(seed.into())))
        .filter(|text| text.len() <= most)
    {
        Some(text) => {
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(bytes, size, most),
    }
}
