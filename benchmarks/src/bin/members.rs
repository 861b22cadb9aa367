//! Prints the seconds that one member of each gallery part's family takes: by `build()`, and by
//! `Sketch::with`. It is a program of its own so that it can also be built against an earlier commit.

use sketch_dsl::{Angle, Error, Sketch, Value};
use std::time::Instant;

/// How many members are spread over each domain.
const MEMBERS: usize = 20;

/// Each timing is the least of as many runs as fit these seconds.
const PATIENCE: f64 = 0.1;

/// The mean seconds of `member`, which is given its share of the way through the domain.
fn mean_time(member: impl Fn(f64) -> Result<Sketch, Error>) -> f64 {
    let began = Instant::now();
    let mut least = f64::MAX;
    while began.elapsed().as_secs_f64() < PATIENCE {
        let run = Instant::now();
        for index in 0..MEMBERS {
            std::hint::black_box(member((index as f64 + 0.5) / MEMBERS as f64).unwrap());
        }
        least = least.min(run.elapsed().as_secs_f64());
    }
    least / MEMBERS as f64
}

fn between(low: f64, high: f64, share: f64) -> f64 {
    low + (high - low) * share
}

/// Each part with its file, and the range that each of some parameters runs through.
macro_rules! parts {
    ($($file:literal $module:ident::$part:ident { $($name:ident: $kind:path, $low:literal, $high:literal;)* })*) => {
        $(#[allow(dead_code)] #[path = $file] mod $module;)*

        fn main() {
            let only = std::env::args().nth(1);
            $(if only.as_ref().is_none_or(|only| only == stringify!($module)) {
                let anew = mean_time(|share| {
                    let mut part = $module::$part::default();
                    $(part.$name = $kind(between($low, $high, share));)*
                    part.build()
                });
                let first = $module::$part::default().build().unwrap();
                let changed = mean_time(|share| {
                    first.with([$((stringify!($name), Value::from($kind(between($low, $high, share))))),*])
                });
                println!("{} {anew} {changed}", stringify!($module));
            })*
        }
    };
}

parts! {
    "../../../examples/belt_drive.rs" belt_drive::BeltDrive { belt: f64::from, 300.0, 1000.0; small: f64::from, 15.0, 50.0; }
    "../../../examples/constrained_profile.rs" constrained_profile::ConstrainedProfile { height: f64::from, 2.5, 10.0; slope: Angle::degrees, 20.0, 90.0; }
    "../../../examples/four_bar.rs" four_bar::FourBar { crank_angle: Angle::degrees, 0.0, 360.0; }
    "../../../examples/enclosure.rs" enclosure::Enclosure { length: f64::from, 60.0, 160.0; wall: f64::from, 1.2, 3.0; }
    "../../../examples/flange.rs" flange::Flange { bore: f64::from, 20.0, 140.0; }
    "../../../examples/hub.rs" hub::Hub { shaft: f64::from, 12.0, 24.0; }
    "../../../examples/ipe_beam.rs" ipe_beam::IpeBeam { h: f64::from, 80.0, 600.0; b: f64::from, 46.0, 220.0; }
    "../../../examples/nema17_bracket.rs" nema17_bracket::Nema17Bracket { travel: f64::from, 4.0, 30.0; }
    "../../../examples/plate.rs" plate::Plate { width: f64::from, 60.0, 300.0; height: f64::from, 50.0, 200.0; }
    "../../../examples/pulley.rs" pulley::Pulley { outside: f64::from, 60.0, 200.0; groove: Angle::degrees, 32.0, 40.0; }
    "../../../examples/rocker_arm.rs" rocker_arm::RockerArm { reach: f64::from, 60.0, 200.0; }
    "../../../examples/spur_gear.rs" spur_gear::SpurGear { module: f64::from, 0.5, 10.0; }
}
