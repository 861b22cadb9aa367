include!("housing.rs");

housing!(Thin, bore: 25);

fn main() {}
