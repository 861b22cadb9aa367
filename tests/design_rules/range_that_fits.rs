include!("sleeve.rs");

sleeve!(Narrow, widest: 24);

fn main() {}
