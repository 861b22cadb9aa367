use super::writer::Writer;
use super::{File, Value};
use sketch_base::number::Random;

fn wrapped(data: &str) -> String {
    format!("ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n")
}

fn values<'f>(file: &'f File, id: u64) -> Vec<Value<'f>> {
    file.instance(id)
        .unwrap()
        .records()
        .next()
        .unwrap()
        .values
        .iter()
        .collect()
}

fn decoded(bytes: &[u8]) -> String {
    let [head, tail] = wrapped("#1=A('@');")
        .split('@')
        .map(String::from)
        .collect::<Vec<_>>()
        .try_into()
        .unwrap();
    let text = [head.as_bytes(), bytes, tail.as_bytes()].concat();
    let file = File::parse(&text).unwrap();
    let Value::String(text) = values(&file, 1)[0] else {
        panic!("not a string")
    };
    text.decode().into()
}

#[test]
fn strings_take_every_escape_and_raw_bytes() {
    let cases: [(&[u8], &str); 9] = [
        (b"it''s", "it's"),
        (br"a\\b", r"a\b"),
        (br"\S\d", "ä"),
        (br"\PE\\S\0", "А"),
        (br"\X\E9", "é"),
        (br"\X2\03B103B2\X0\", "αβ"),
        (br"\X4\0001F529\X0\", "🔩"),
        ("größe".as_bytes(), "größe"),
        (b"caf\xe9", "café"),
    ];
    for (written, meant) in cases {
        assert_eq!(decoded(written), meant);
    }
}

#[test]
fn complex_instances_comments_and_sections_are_read() {
    let text = wrapped(
        "#1 = ( a(1) /* ; */ b(#2, .T.) );\nENDSEC;\nDATA('second',('S'));\n#2=c(-1.5E2,$,*,\"0F\",T((1)));",
    );
    for ends in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', ends);
        let file = File::parse(text.as_bytes()).unwrap();
        let first = file.instance(1).unwrap();
        assert_eq!(
            first
                .records()
                .map(|record| record.name)
                .collect::<Vec<_>>(),
            ["a", "b"]
        );
        assert_eq!(first.references().collect::<Vec<_>>(), [2]);
        assert_eq!(file.instance(2).unwrap().line(), 8);
        assert!(matches!(
            values(&file, 2)[..],
            [
                Value::Real(-150.0),
                Value::Unset,
                Value::Derived,
                Value::Binary("0F"),
                Value::Typed(_)
            ]
        ));
    }
}

#[test]
fn an_error_names_its_line_and_instance() {
    for broken in [
        "#2=B(1 2);",
        "#2=B((1);",
        "#2=B('open);",
        "#2=B(1.E999);",
        "#2=B(1,);",
    ] {
        let error = File::parse(wrapped(&format!("#1=A();\n{broken}")).as_bytes())
            .map(drop)
            .unwrap_err();
        let place = &error.diagnostics()[0].places[0];
        assert_eq!(
            (place.line, place.instance),
            (6, Some(2)),
            "{broken}: {error}"
        );
    }
}

#[test]
fn numbers_and_names_come_back_exactly() {
    let mut random = Random(5);
    let numbers: Vec<f64> = (0..2000)
        .map(|_| random.between(-1.0, 1.0) * 10f64.powi(random.below(600) as i32 - 300))
        .collect();
    let name = "'); #9=X(\\ größe 🔩\n";
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, &[]);
    writer.add("A", (name, numbers.as_slice()));
    writer.finish().unwrap();
    assert!(bytes.is_ascii());
    let file = File::parse(&bytes).unwrap();
    let [Value::String(text), Value::List(list)] = values(&file, 1)[..] else {
        panic!("not as written")
    };
    assert_eq!(text.decode(), name);
    assert_eq!(
        list.iter().filter_map(Value::as_f64).collect::<Vec<_>>(),
        numbers
    );
}
