sketch_dsl::sketch! {
    pub part Hub;
    use "std/shafts";
    param shaft = 20mm in 12mm..=30mm;
    param bolts: int = 6 in 3..=8;
    require buildable;

    let bore = keyway((0, 0), shaft);
    let boss = circle((0, 0), diameter: 40);
    require clearance(bore, boss) >= 4mm;

    let body = extrude(circle((0, 0), diameter: 80), depth: 10) + extrude(boss, depth: 30);
    let places = for i in 0..bolts { polar(30, i * 360deg / bolts) };
    hole(body - extrude(bore, depth: 30), at: places, diameter: 6.6, counterbore: (11, 6));
}

fn main() {}
