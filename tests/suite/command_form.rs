//! The commands' serde form is written by hand, and must be the one that `derive` gives.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sketch_dsl::model::{self, CurveRef, Join, Point, Scalar, Selection};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CreateFillet {
    first_curve: CurveRef,
    to_right_of_first_curve: Option<bool>,
    second_curve: CurveRef,
    to_right_of_second_curve: Option<bool>,
    radius: Scalar,
    trim_option: Scalar,
    near_point: Option<Point>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct AreaOutset {
    area: Selection,
    distance: Scalar,
    join: Join,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Command {
    CreateFillet(CreateFillet),
    AreaOutset(AreaOutset),
}

/// What is written after reading `text`, or the error in reading it.
fn read_and_written<T: Serialize + DeserializeOwned>(text: &str) -> Result<String, String> {
    let read: T = serde_json::from_str(text).map_err(|error| error.to_string())?;
    Ok(serde_json::to_string(&read).unwrap())
}

#[test]
fn commands_are_read_and_written_as_derived_code_does_it() {
    let curves = r#""first_curve":{"step":0},"second_curve":{"step":1,"path":[2]}"#;
    for (attributes, is_sound) in [
        (format!(r#"{{{curves},"radius":3,"trim_option":4}}"#), true),
        (
            format!(r#"{{"near_point":[5,6],"radius":3,"trim_option":4,{curves}}}"#),
            true,
        ),
        (r#"[{"step":0},true,{"step":1},null,3,4,null]"#.into(), true),
        (
            r#"[{"step":0},true,{"step":1},null,3,4,null,7]"#.into(),
            false,
        ),
        (format!(r#"{{{curves},"radius":3}}"#), false),
        (
            format!(r#"{{{curves},"radius":3,"radius":3,"trim_option":4}}"#),
            false,
        ),
        (
            format!(r#"{{{curves},"radius":3,"trim_option":4,"size":1}}"#),
            false,
        ),
        (
            format!(r#"{{{curves},"radius":"3","trim_option":4}}"#),
            false,
        ),
        ("7".into(), false),
    ] {
        let alone = read_and_written::<model::CreateFillet>(&attributes);
        assert_eq!(alone.is_ok(), is_sound, "{attributes}");
        assert_eq!(alone, read_and_written::<CreateFillet>(&attributes));

        let command = format!(r#"{{"create_fillet":{attributes}}}"#);
        let found = read_and_written::<model::Command>(&command);
        assert_eq!(found, read_and_written::<Command>(&command));
    }
    for (join, is_sound) in [("sharp", true), ("blunt", false)] {
        let command =
            format!(r#"{{"area_outset":{{"area":{{"list":[]}},"distance":1,"join":"{join}"}}}}"#);
        let found = read_and_written::<model::Command>(&command);
        assert_eq!(found.is_ok(), is_sound, "{found:?}");
        assert_eq!(found, read_and_written::<Command>(&command));
    }
}

#[test]
fn an_unknown_command_and_too_few_attributes_are_errors() {
    for (text, words) in [
        (r#"{"create_blob":{}}"#, "unknown variant `create_blob`"),
        (r#"{"explicit_point":[]}"#, "invalid length 0"),
    ] {
        let error = read_and_written::<model::Command>(text).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}
