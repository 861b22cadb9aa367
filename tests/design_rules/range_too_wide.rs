include!("sleeve.rs");

sleeve!(Wide, widest: 25);

fn main() {}
