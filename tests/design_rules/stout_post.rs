sketch_dsl::sketch! {
    part StoutPosts;
    use "../../examples/parts/tray.sketch";
    tray(length: 80, width: 56, height: 18, wall: 2, post: 6.6);
}

fn main() {}
