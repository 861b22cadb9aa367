//! What the compiler says about each kind of mistake. `TRYBUILD=overwrite cargo test --test ui` records it anew.

#[test]
fn mistakes_do_not_compile() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/ui/*.rs");
    cases.compile_fail("tests/design_rules/too_thin.rs");
    cases.pass("tests/design_rules/thick_enough.rs");
    cases.compile_fail("tests/design_rules/range_too_wide.rs");
    cases.pass("tests/design_rules/range_that_fits.rs");
    cases.compile_fail("tests/design_rules/thin_post.rs");
    cases.pass("tests/design_rules/stout_post.rs");
}
