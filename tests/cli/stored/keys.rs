//! Whatever changes a result is recorded in it, and is part of the store's key.

use super::*;

const SEED: &str = "NS_GLOBAL_VALUE=RngSeed=7";
const ACKS: &str = "NS_ATTRIBUTE_DEFAULT=ns3::TcpSocket::DelAckCount=1";

fn first_result(study: &Path) -> Value {
    serde_json::from_str(&read(runs(study)[0].join("result.json"))).unwrap()
}

#[test]
fn a_resumed_study_gives_the_numbers_of_its_present_environment() {
    let files = folder(&[("s.toml", STUDY)]);
    let sweep =
        |variable: &str| succeed(files.path(), &format!("{variable} wsn sweep s.toml --runs 1"));
    let (plain, _) = sweep("");
    for variable in [SEED, ACKS] {
        let (csv, said) = sweep(variable);
        assert!(csv != plain && !said.contains("stored already"), "{variable}");
        let single = parse(&shell(files.path(), &format!("{variable} wsn {RUN} --json")));
        assert_eq!(first_result(&files.path().join("s-results"))["summary"], single["summary"]);
    }
    assert_refused(
        &shell(files.path(), "NS_GLOBAL_VALUE=RngSeed=8 wsn sweep s.toml --merge"),
        "setting of ns-3's variables",
    );
    let (csv, said) = sweep("NS_GLOBAL_VALUE=RngRun=3");
    assert!(csv == plain && said.contains("1 runs are stored already"), "{said}");
}

#[test]
fn a_task_has_the_planners_environment_or_is_refused() {
    let files = folder(&[("s.toml", STUDY)]);
    let sweep = format!("{SEED} wsn sweep s.toml --runs 1");
    let (command, _) = succeed(files.path(), &format!("{sweep} --commands"));
    assert_refused(
        &shell(files.path(), &format!("{ACKS} {command}")),
        "NS_ATTRIBUTE_DEFAULT has changed since this run was planned",
    );
    succeed(files.path(), &format!("NS_GLOBAL_VALUE=RngSeed=8 {command}"));
    assert_eq!(
        succeed(files.path(), &format!("{sweep} --merge")).0,
        succeed(files.path(), &format!("{sweep} --out here")).0
    );
}

#[test]
fn a_task_that_loads_another_build_of_ns3_is_refused() {
    let files = folder(&[("s.toml", STUDY)]);
    let (libraries, _) = succeed(files.path(), "ldd \"$(command -v wsn)\"");
    let is_csma = |word: &&str| word.starts_with('/') && word.contains("-csma");
    let Some(library) = libraries.split_whitespace().find(is_csma) else {
        return skip("this ns-3 has no library for each module");
    };
    let copy = files.path().join(Path::new(library).file_name().unwrap());
    let (command, _) = succeed(files.path(), "wsn sweep s.toml --runs 1 --commands");
    let task = || shell(files.path(), &format!("LD_PRELOAD={} {command}", copy.display()));
    fs::write(&copy, [fs::read(library).unwrap(), vec![0]].concat()).unwrap();
    assert_refused(&task(), "ns-3 has changed since this run was planned");
    fs::copy(library, &copy).unwrap();
    assert!(task().status.success());
}

#[test]
fn a_result_has_the_digest_of_each_input_file() {
    let files = folder(&[("net.csv", "id,x,y\n1,0,0\n2,70,0\n"), ("r.csv", "time,2\n0,1\n1,2\n")]);
    let run = "wsn run --json --transport best-effort --routing static --rate 1";
    let result = parse(&shell(files.path(), &format!("{run} --topology net.csv --readings r.csv")));
    let line = |file: &Value| format!("{}  {}\n", file["sha256"], file["path"]).replace('"', "");
    let listed: String = result["scenario"]["files"].as_array().unwrap().iter().map(line).collect();
    assert_eq!(listed, succeed(files.path(), "sha256sum net.csv r.csv").0);

    let piped = format!("cat net.csv | {run} --packets 1 --topology /dev/stdin");
    let result = parse(&shell(files.path(), &piped));
    assert_eq!(
        result["scenario"]["files"],
        serde_json::json!([{"path": "/dev/stdin", "sha256": null}])
    );
}

/// A measured ratio refers to a payload that is given, and else to one of 32 bytes.
#[test]
fn a_payload_that_is_given_is_told_from_the_same_by_default() {
    let study = "[scenario]\ntransport = 'best-effort'\ntopology = 'net.csv'\nrouting = 'static'\n\
        budget = 1e6\npackets = 200\n[[cases]]\nname = 'default'\n[[cases]]\nname = 'given'\npayload = 4\n";
    let files = folder(&[("s.toml", study), ("net.csv", "src,dst,pdr\n1,2,0.6\n2,1,0.6\n")]);
    succeed(files.path(), "wsn sweep s.toml --out o");
    let results: Vec<Value> = (runs(&files.path().join("o")).iter())
        .map(|run| serde_json::from_str(&read(run.join("result.json"))).unwrap())
        .collect();
    let recorded =
        |key: &str| [0, 1].map(|index| results[index]["scenario"][key].as_u64().unwrap());
    assert_eq!((recorded("payload"), recorded("link_payload")), ([4, 4], [32, 4]));
    assert!(figure(&results[0], "frames_sent") < figure(&results[1], "frames_sent"));
}
