//! A run that is stopped, or cannot write, spoils nothing.

use super::*;
use std::process::Stdio;

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn ctrl_c_leaves_an_earlier_result_and_nothing_else() {
    let out = folder(&[("result.json", "earlier"), ("node-0-0.pcap", "earlier")]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_wsn"));
    let mut child = command
        .current_dir(out.path())
        .args("run --duration 9000 --out . --pcap".split(' '))
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while names(out.path()).len() == 2 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(names(out.path()), ["node-0-0.pcap", "result.json"]);
    assert_eq!(
        ["result.json", "node-0-0.pcap"].map(|name| read(out.path().join(name))),
        ["earlier"; 2]
    );
}

/// A limit on the size of files stands for a full disk.
#[test]
fn a_failed_write_is_reported_and_the_result_is_still_printed() {
    let out = folder(&[("result.json", "earlier")]);
    let script = format!(
        "trap '' XFSZ; ulimit -f 8; exec {} run --topology line:3 --packets 500 --out .",
        env!("CARGO_BIN_EXE_wsn")
    );
    let output = Command::new("sh").current_dir(out.path()).args(["-c", &script]).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", text(&output.stderr));
    assert!(
        text(&output.stderr).contains("free some space")
            && text(&output.stdout).contains("1000  packets")
    );
    assert_eq!(
        (names(out.path()).len(), read(out.path().join("result.json"))),
        (1, "earlier".into())
    );
}
