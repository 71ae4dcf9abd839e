//! A study keeps the warnings of its runs.

use super::*;

#[test]
fn each_warning_of_each_run_is_a_row_of_text() {
    let study = "runs = 2\n[scenario]\ntransport = 'reliable'\ntopology = 'line:3'\nrouting = 'static'\n\
        rate = 2\nduration = 5\n[[cases]]\nname = 'sound'\n\
        [[cases]]\nname = '=cut, \"off\"'\nfail = ['1@1']\nset.rcrt.increase = 2\n";
    let files = folder(&[("s.toml", study)]);
    let out = files.path().join("o");
    let (_, said) = succeed(files.path(), "wsn sweep s.toml --out o");
    assert_says(&said, "Each run's warnings are in o/warnings.csv");

    let mut expected = Vec::new();
    for (index, run) in runs(&out).iter().enumerate() {
        let result: Value = serde_json::from_str(&read(run.join("result.json"))).unwrap();
        for warning in result["warnings"].as_array().unwrap() {
            let [kind, message] = ["kind", "message"].map(|key| warning[key].as_str().unwrap());
            let labels = [["sound", "'=cut, \"off\""][index / 2], ["1", "2"][index % 2]];
            expected.push([labels[0], labels[1], kind, message].map(String::from).to_vec());
        }
    }
    let of_kind = |kind: &str| expected.iter().filter(|row| row[2] == kind).count();
    assert!(
        of_kind("flow-problem") >= 2 && of_kind("no-effect-with-transport") == 2,
        "{expected:?}"
    );
    let mut table = csv::Reader::from_path(out.join("warnings.csv")).unwrap();
    assert_eq!(table.headers().unwrap(), vec!["case", "run", "kind", "message"]);
    assert_eq!(table.deserialize().collect::<Result<Vec<Vec<String>>, _>>().unwrap(), expected);
}

#[test]
fn a_study_without_warnings_has_only_the_header_and_points_to_nothing() {
    let files = folder(&[("s.toml", STUDY)]);
    assert!(!succeed(files.path(), "wsn sweep s.toml --out o").1.contains("warning"));
    assert_eq!(read(files.path().join("o/warnings.csv")), "run,kind,message\n");
}
