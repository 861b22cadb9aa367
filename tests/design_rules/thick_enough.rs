include!("housing.rs");

housing!(Stout, bore: 24);

fn main() {
    assert!(Stout::default().build().is_ok());
}
