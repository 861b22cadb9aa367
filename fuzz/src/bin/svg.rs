#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sketch_fuzz::exercise(sketch_dsl::Format::Svg, bytes));
libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    sketch_fuzz::mutate(bytes, size, most, seed)
});
