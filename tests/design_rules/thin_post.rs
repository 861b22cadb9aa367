sketch_dsl::sketch! {
    part ThinPosts;
    use "../../examples/parts/tray.sketch";
    tray(length: 80, width: 56, height: 18, wall: 2, post: 6.5);
}

fn main() {}
