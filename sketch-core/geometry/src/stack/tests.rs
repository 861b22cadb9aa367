//! Stacks against a count of unit cubes, and their meshes against the true faces.

use super::*;
use crate::Budget;
use crate::mesh::Mesh;
use crate::region::Region;
use crate::space::SpaceMap;
use crate::testing::{TOLERANCE, assert_close, rectangle, xy};
use sketch_base::collections::{Map, Partition, Set};
use sketch_base::number::Random;
use std::f64::consts::{PI, TAU};

type Cube = [i32; 3];

const SIZE: i32 = 5;

fn budget() -> Budget {
    Budget::new(usize::MAX)
}

fn block(low: Cube, high: Cube) -> Stack {
    let [low, high] = [low, high].map(|corner| corner.map(f64::from));
    let outline = rectangle(xy(low[0], low[1]), xy(high[0], high[1]));
    Stack::prism(outline, Frame::default(), [low[2], high[2]], TOLERANCE)
}

fn cylinder(centre: Xy, radius: f64, heights: [f64; 2]) -> Stack {
    Stack::prism(
        [Curve::circle(centre, radius)],
        Frame::default(),
        heights,
        TOLERANCE,
    )
}

fn revolved(outline: &[Curve], angle: f64) -> Stack {
    let region = Region::new(&Vec::from_iter(outline), TOLERANCE, usize::MAX).unwrap();
    let axis = Curve::line(xy(0.0, 0.0), xy(1.0, 0.0));
    Stack::of(&Solid::revolved(&region, Frame::default(), &axis, angle).unwrap())
}

fn combined(first: &Stack, boolean: Boolean, other: &Stack) -> Stack {
    first.combined(boolean, &[other], &mut budget()).unwrap()
}

fn cubes_between(low: Cube, high: Cube) -> impl Iterator<Item = Cube> + Clone {
    (low[0]..high[0]).flat_map(move |x| {
        (low[1]..high[1]).flat_map(move |y| (low[2]..high[2]).map(move |z| [x, y, z]))
    })
}

fn random_blocks(random: &mut Random) -> (Stack, Set<Cube>) {
    let mut stack = block([0; 3], [SIZE; 3]);
    let mut cubes: Set<Cube> = cubes_between([0; 3], [SIZE; 3]).collect();
    for _ in 0..1 + random.below(6) {
        let low = [0; 3].map(|_| random.below(SIZE as usize) as i32);
        let high = low.map(|low| SIZE.min(low + 1 + random.below(SIZE as usize) as i32));
        let is_added = random.below(3) == 0;
        stack = combined(
            &stack,
            if is_added {
                Boolean::Union
            } else {
                Boolean::Difference
            },
            &block(low, high),
        );
        for cube in cubes_between(low, high) {
            _ = if is_added {
                cubes.insert(cube)
            } else {
                cubes.remove(&cube)
            };
        }
    }
    (stack, cubes)
}

fn stepped(mut cube: Cube, axis: usize, step: i32) -> Cube {
    cube[axis] += step;
    cube
}

/// How many sets of `items` hang together, given the neighbours that each may have.
fn pieces<T: Copy + Eq + std::hash::Hash>(items: &[T], neighbours: impl Fn(T) -> [T; 3]) -> usize {
    let places: Map<T, usize> = items.iter().copied().zip(0..).collect();
    let mut partition = Partition::new(items.len());
    for (own, &item) in items.iter().enumerate() {
        neighbours(item)
            .iter()
            .filter_map(|other| places.get(other))
            .for_each(|&other| partition.join(own, other));
    }
    (0..items.len())
        .filter(|&item| partition.root(item) == item)
        .count()
}

fn next_cubes(cube: Cube) -> [Cube; 3] {
    [0, 1, 2].map(|axis| stepped(cube, axis, 1))
}

/// Round a corner of the grid, the material and the air must each be in one piece.
fn is_pinched(cubes: &Set<Cube>) -> bool {
    cubes_between([-1; 3], [SIZE; 3]).any(|low| {
        let round = cubes_between(low, low.map(|part| part + 2));
        let (material, air): (Vec<Cube>, Vec<Cube>) = round.partition(|cube| cubes.contains(cube));
        pieces(&material, next_cubes) > 1 || pieces(&air, next_cubes) > 1
    })
}

/// The volume that a mesh encloses, once it has been found watertight.
fn enclosed(mesh: &Mesh) -> f64 {
    let sides: Vec<[u32; 2]> = mesh
        .triangles()
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        .collect();
    let distinct: Set<[u32; 2]> = sides.iter().copied().collect();
    assert_eq!(
        distinct.len(),
        sides.len(),
        "two triangles run along an edge the same way"
    );
    assert!(
        sides.iter().all(|&[a, b]| distinct.contains(&[b, a])),
        "the mesh is open"
    );
    let cone = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices()[vertex as usize].coords);
        a.cross(&b).dot(&c) / 6.0
    };
    mesh.triangles().iter().map(cone).sum()
}

#[test]
fn blocks_have_the_measures_of_their_cubes_and_are_pinched_where_those_are() {
    let mut counts = [0; 2];
    for seed in 0..300 {
        let (stack, cubes) = random_blocks(&mut Random(seed));
        assert_eq!(stack.is_empty(), cubes.is_empty());
        let body = stack
            .body(&mut budget())
            .ok()
            .filter(|body| body.pinch.is_none());
        assert_eq!(
            body.is_none(),
            cubes.is_empty() || is_pinched(&cubes),
            "seed {seed}"
        );
        counts[usize::from(body.is_some())] += 1;
        let Some(body) = body else { continue };

        let ways = [0, 1, 2]
            .into_iter()
            .flat_map(|axis| [(axis, -1), (axis, 1)]);
        let squares = cubes
            .iter()
            .flat_map(|&cube| ways.clone().map(move |way| (cube, way)));
        let squares: Vec<_> = squares
            .filter(|&(cube, (axis, step))| !cubes.contains(&stepped(cube, axis, step)))
            .collect();
        let centres = cubes
            .iter()
            .map(|cube| Xyz::from(cube.map(|part| f64::from(part) + 0.5)));
        let measures = body.measures;
        assert_close(measures.volume, cubes.len() as f64, 1e-9);
        assert_close(measures.surface, squares.len() as f64, 1e-9);
        assert_close(
            (measures.centroid - centres.sum::<Xyz>() / measures.volume).norm(),
            0.0,
            1e-9,
        );
        assert_eq!(
            measures.bodies,
            pieces(&Vec::from_iter(cubes.iter().copied()), next_cubes),
            "seed {seed}"
        );
        assert_eq!(
            measures.faces,
            pieces(&squares, |(cube, way)| next_cubes(cube)
                .map(|next| (next, way))),
            "seed {seed}"
        );

        let brep = body.brep();
        assert_eq!(brep.leak(), None);
        assert_eq!(
            brep.bodies.iter().flatten().flatten().count(),
            measures.faces
        );
        assert_close(
            enclosed(&body.mesh(0.1, usize::MAX).unwrap()),
            measures.volume,
            1e-9,
        );
    }
    assert!(counts[0] > 20 && counts[1] > 150, "{counts:?}");
}

#[test]
fn a_section_has_the_area_of_the_cubes_that_it_cuts() {
    for seed in 0..60 {
        let (stack, cubes) = random_blocks(&mut Random(seed));
        for axis in (0..3).filter(|_| !cubes.is_empty()) {
            let normal = Xyz::ith(axis, if seed % 2 == 0 { 1.0 } else { -1.0 });
            let plane = Frame::facing(Xyz::ith(axis, 2.5), normal, None);
            let outline = stack.section(&plane, &mut budget()).unwrap();
            let area: f64 = outline
                .iter()
                .map(|curve| curve.swept_area(Xy::default()))
                .sum();
            assert_close(
                area,
                cubes.iter().filter(|cube| cube[axis] == 2).count() as f64,
                1e-9,
            );
        }
    }
}

#[test]
fn a_b_rep_that_lacks_a_face_or_has_one_turned_over_leaks() {
    let sound = block([0; 3], [1; 3]).body(&mut budget()).unwrap().brep();
    let mut open = sound.clone();
    let face = open.bodies[0][0].remove(0);
    assert!(sound.leak().is_none() && open.leak().is_some());
    open.bodies[0][0].push(face.turned_over());
    assert!(open.leak().is_some());
}

/// The furthest that a triangle's corners, the middles of its sides and its centre are `off`.
fn worst(mesh: &Mesh, off: impl Fn(Xyz) -> f64) -> f64 {
    let samples = mesh.triangles().iter().flat_map(|triangle| {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices()[vertex as usize].coords);
        [
            a,
            (a + b) / 2.0,
            (b + c) / 2.0,
            (c + a) / 2.0,
            (a + b + c) / 3.0,
        ]
    });
    samples.map(|point| off(point).abs()).fold(0.0, f64::max)
}

#[test]
fn the_mesh_of_a_torus_is_within_its_chord_error_and_not_far_within() {
    let body = revolved(&[Curve::circle(xy(0.0, 30.0), 10.0)], TAU)
        .body(&mut budget())
        .unwrap();
    assert_close(body.measures.volume, TAU * 30.0 * PI * 100.0, 1e-8);
    assert_close(body.measures.surface, TAU * 30.0 * TAU * 10.0, 1e-8);
    assert_eq!(body.measures.faces, 1);
    for chord in [0.03, 0.005] {
        let mesh = body.mesh(chord, usize::MAX).unwrap();
        let error = worst(&mesh, |point| {
            (point.y.hypot(point.z) - 30.0).hypot(point.x) - 10.0
        });
        assert!(chord / 2.0 < error && error <= chord, "{error}");
        assert_close(
            enclosed(&mesh),
            body.measures.volume,
            chord * body.measures.surface,
        );
    }
    assert!(matches!(body.mesh(1e-9, 100_000), Err(Flaw::TooIntricate)));
}

#[test]
fn the_mesh_of_a_countersink_is_within_its_chord_error() {
    let mouth = Mouth {
        radius: 40.0,
        depth: 18.0,
        is_conical: true,
    };
    let drill = Drill {
        frame: Frame::default(),
        is_reversed: false,
        radius: 4.0,
        from: None,
        depth: None,
        mouth: Some(mouth),
    };
    let (stack, _) = cylinder(xy(0.0, 0.0), 50.0, [0.0, 20.0])
        .drilled(&drill, &[xy(0.0, 0.0)], &mut budget())
        .unwrap();
    let corners = [
        xy(4.0, 0.0),
        xy(50.0, 0.0),
        xy(50.0, 20.0),
        xy(40.0, 20.0),
        xy(4.0, 2.0),
        xy(4.0, 0.0),
    ];
    let off = |point: Xyz| {
        let distances = corners
            .array_windows()
            .map(|&[p, q]| Curve::line(p, q).distance(xy(point.x.hypot(point.y), point.z)));
        distances.fold(f64::MAX, f64::min)
    };
    let body = stack.body(&mut budget()).unwrap();
    let mesh = body.mesh(0.01, usize::MAX).unwrap();
    assert!(worst(&mesh, off) <= 0.01);
    assert_close(
        enclosed(&mesh),
        body.measures.volume,
        0.01 * body.measures.surface,
    );
}

#[test]
fn curves_that_are_closer_than_the_chord_error_still_mesh() {
    for seed in 0..60 {
        let random = &mut Random(seed);
        let radius = random.between(1.0, 9.999);
        let gap = [0.0, 1e-6, 1e-4][random.below(3)];
        let centre = Xy::at_angle(random.between(0.0, TAU)) * (10.0 - radius - gap);
        let disc = cylinder(xy(0.0, 0.0), 10.0, [0.0, 1.0]);
        let body = combined(&disc, Boolean::Union, &cylinder(centre, radius, [0.0, 2.0]))
            .body(&mut budget())
            .unwrap();
        assert_close(
            enclosed(&body.mesh(0.05, usize::MAX).unwrap()),
            PI * (100.0 + radius * radius),
            2.0,
        );
    }
}

#[test]
fn sectors_that_fill_a_turn_leave_no_skin() {
    let outline = rectangle(xy(0.0, 0.0), xy(4.0, 2.0));
    let (cos, sin) = (1f64.cos(), 1f64.sin());
    let linear = nalgebra::Matrix3::new(1.0, 0.0, 0.0, 0.0, cos, -sin, 0.0, sin, cos);
    let rest = revolved(&outline, TAU - 1.0).moved(&SpaceMap {
        linear,
        shift: Xyz::zeros(),
    });
    let measures = combined(&rest, Boolean::Union, &revolved(&outline, 1.0))
        .body(&mut budget())
        .unwrap()
        .measures;
    assert_close(measures.volume, 16.0 * PI, 1e-9);
    assert_close(measures.surface, 24.0 * PI, 1e-9);
    assert_eq!(measures.faces, 3);
}

#[test]
fn a_half_ball_has_its_centroid_three_eighths_out() {
    let [left, right] = [xy(-4.0, 0.0), xy(4.0, 0.0)];
    let outline = [
        Curve::arc(xy(0.0, 0.0), 4.0, right, left, 1.0),
        Curve::line(left, right),
    ];
    let measures = revolved(&outline, PI).body(&mut budget()).unwrap().measures;
    assert_close(
        (measures.centroid - Xyz::new(0.0, 0.0, 1.5)).norm(),
        0.0,
        1e-9,
    );
    assert_close(
        (measures.bounds[0] - Xyz::new(-4.0, -4.0, 0.0)).norm(),
        0.0,
        1e-9,
    );
    assert_close((measures.bounds[1] - Xyz::repeat(4.0)).norm(), 0.0, 1e-9);
    assert_close(measures.surface, 48.0 * PI, 1e-9);
    assert_eq!(measures.faces, 2);
}

#[test]
fn a_cube_shows_nine_edges_and_a_block_before_it_hides_part_of_them() {
    let length = |stack: &Stack, towards_eye: Xyz| {
        let mesh = stack
            .body(&mut budget())
            .unwrap()
            .mesh(0.1, usize::MAX)
            .unwrap();
        let lines = mesh
            .visible_lines(
                &Frame::facing(Xyz::zeros(), towards_eye, None),
                &mut budget(),
            )
            .unwrap();
        lines
            .iter()
            .flat_map(|line| line.array_windows())
            .map(|&[p, q]| p.gap(q))
            .sum::<f64>()
    };
    let cube = block([0; 3], [4; 3]);
    assert_close(
        length(&cube, Xyz::repeat(1.0)),
        9.0 * 4.0 * (2.0f64 / 3.0).sqrt(),
        1e-4,
    );
    let two = combined(&cube, Boolean::Union, &block([3, 3, 5], [5, 5, 6]));
    assert_close(length(&two, Xyz::z()), 16.0 - 2.0 + 8.0, 1e-4);
}
