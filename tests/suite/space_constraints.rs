//! The constraints of ISO 10303-108 that exist only in space.

use crate::step_files::{findings, read, step};
use crate::support::{through, wireframe};
use sketch_dsl::{Format, Schema};

/// Each entity, with attributes that hold in the scene and with some that do not.
pub const CASES: [(&str, &str, &str); 6] = [
    (
        "SKEW_LINE_DISTANCE_GEOMETRIC_CONSTRAINT",
        "(#5),(#6),5.",
        "(#5),(#6),4.",
    ),
    ("SDGC_WITH_DIMENSION", "(#9),(#7),(),3.", "(#9),(#7),(),4."),
    (
        "SURFACE_DISTANCE_GEOMETRIC_CONSTRAINT",
        "(#9),(#7,#21),()",
        "(#9),(#7,#15),()",
    ),
    (
        "SWEPT_CURVE_SURFACE_GEOMETRIC_CONSTRAINT",
        "(#7),(#16)",
        "(#15),(#16)",
    ),
    (
        "SWEPT_POINT_CURVE_GEOMETRIC_CONSTRAINT",
        "(#44),(#42)",
        "(#5),(#42)",
    ),
    (
        "SURFACE_SMOOTHNESS_GEOMETRIC_CONSTRAINT",
        "(#28),(),.CONT_SAME_GRADIENT.,.CONT_SAME_GRADIENT.",
        "(#29),(),.CONT_SAME_GRADIENT.,.CONT_SAME_GRADIENT.",
    ),
];

/// Two lines 5 apart, a sphere between two planes, an upright plane, two sweeps and two sets of
/// patches.
pub fn scene(entity: &str, attributes: &str) -> String {
    let items = "#5,#6,#7,#9,#15,#16,#21,#28,#29,#42,#44";
    wireframe(&format!(
        "#1=CARTESIAN_POINT('',(0.,0.,5.));#2=DIRECTION('',(0.,1.,0.));#3=VECTOR('',#2,1.);#4=VECTOR('',#82,1.);
        #5=LINE('',#80,#4);#6=LINE('',#1,#3);#7=PLANE('',#83);#8=AXIS2_PLACEMENT_3D('',#1,#81,#82);
        #9=SPHERICAL_SURFACE('',#8,2.);#10=CIRCLE('',#83,1.);#99=GEOMETRIC_CURVE_SET('',(#10));
        #14=AXIS2_PLACEMENT_3D('',#80,#2,#82);#15=PLANE('',#14);#16=SURFACE_OF_LINEAR_EXTRUSION('',#5,#3);
        #19=CARTESIAN_POINT('',(0.,0.,10.));#20=AXIS2_PLACEMENT_3D('',#19,#81,#82);#21=PLANE('',#20);
        #22=RECTANGULAR_TRIMMED_SURFACE('',#7,0.,1.,0.,1.,.T.,.T.);#25=SURFACE_PATCH(#22,.CONTINUOUS.,.CONTINUOUS.,.T.,.T.);
        #23=RECTANGULAR_TRIMMED_SURFACE('',#7,0.,1.,-1.,0.,.T.,.T.);#26=SURFACE_PATCH(#23,.CONTINUOUS.,.CONTINUOUS.,.T.,.T.);
        #24=RECTANGULAR_TRIMMED_SURFACE('',#15,0.,1.,0.,1.,.T.,.T.);#27=SURFACE_PATCH(#24,.CONTINUOUS.,.CONTINUOUS.,.T.,.T.);
        #28=SURFACE_PATCH_SET('',(#25,#26));#29=SURFACE_PATCH_SET('',(#25,#27));
        #35=CARTESIAN_POINT('',(1.,0.,0.));#36=VERTEX_POINT('',#35);#37=EDGE_CURVE('',#36,#36,#10,.T.);
        #38=ORIENTED_EDGE('',*,*,#37,.T.);#39=EDGE_LOOP('',(#38));#40=FACE_BOUND('',#39,.T.);#41=FACE_SURFACE('',(#40),#7,.T.);
        #42=EXTRUDED_FACE_SOLID('',#41,#81,2.);#43=VECTOR('',#81,1.);#44=LINE('',#35,#43);
        #30={entity}('rule',$,{attributes});
        #11=SHAPE_REPRESENTATION('',({items}),#92);#12=VARIATIONAL_REPRESENTATION('',({items},#30),#92);
        #13=VARIATIONAL_CURRENT_REPRESENTATION_RELATIONSHIP('',$,#12,#11,#11);"
    ))
}

#[test]
fn they_are_verified_on_the_geometry() {
    for (entity, holds, fails) in CASES {
        assert_eq!(findings(&scene(entity, holds)), [""; 0], "{entity}");
        let found = findings(&scene(entity, fails));
        assert!(
            found.len() == 1 && found[0].starts_with("#30"),
            "{entity}: {found:?}"
        );
    }
}

#[test]
fn they_survive_json_and_step() {
    for (entity, holds, _) in CASES {
        let again = step(
            &through(Format::Json, &read(&scene(entity, holds))),
            Schema::Full,
        );
        assert_eq!(findings(&again), [""; 0], "{entity}");
        assert!(again.contains(&format!("{entity}('rule'")));
        assert_eq!(read(&again).space_constraints().len(), 1);
        assert_eq!(step(&read(&again), Schema::Full), again);
    }
}
