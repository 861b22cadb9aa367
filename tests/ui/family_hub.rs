sketch_dsl::sketch! {
    pub part Hub;
    use "std/shafts";
    param shaft = 20mm in 12mm..=30mm;
    param bolts: int = 6 in 3..=8;
    require buildable;

    let bore = keyway((0, 0), shaft, width: 6, depth: 2.8);
    let boss = circle((0, 0), diameter: 40);
    require clearance(bore, boss) >= 4mm;

    fn holes(d) { ring(circle((30, 0), diameter: d), about: (0, 0), count: bolts) }
    let flange = extrude(circle((0, 0), diameter: 80) - boss - holes(6.6), depth: 10);
    flange - extrude(holes(11), from: 4, to: 10) + extrude(boss - bore, depth: 30);
}

fn main() {}
