//! compare, capacity and sweep, against single runs and against arithmetic.

use super::*;

const SMALL: &str = "--topology line:3 --rate 30 --duration 4 --link-loss 0.3";
const STUDY: &str = "runs = 2\n[scenario]\ntopology = 'net.csv'\npackets = 10\nrate = 5\n[grid]\ntransport = ['rcrt', 'udp']\nlink.queue = [4, 8]\n";
const NET: &str = "id,x,y\n1,0,0\n2,70,0\n";

fn column(csv: &str, name: &str) -> Vec<String> {
    let at = csv.lines().next().unwrap().split(',').position(|title| title == name).unwrap();
    csv.lines().skip(1).map(|line| line.split(',').nth(at).unwrap().into()).collect()
}

#[test]
fn compare_gives_the_means_and_paired_differences_of_the_single_runs() {
    let compared =
        parse(&wsn(&format!("compare --json --transport rcrt,best-effort --runs 2 {SMALL}")));
    let [rcrt, other] = ["rcrt", "best-effort"].map(|name| {
        [1, 2].map(|number| {
            figure(&run(&format!("{SMALL} --transport {name} --run {number}")), "frames_sent")
        })
    });
    assert_eq!(
        compared["transports"][0]["means"]["frames_sent"]["mean"],
        (rcrt[0] + rcrt[1]) / 2.0
    );
    let (first, second) = (other[0] - rcrt[0], other[1] - rcrt[1]);
    // Student's t for one degree of freedom.
    let high = (first + second) / 2.0 + 12.7062 * (first - second).abs() / 2.0;
    assert_near(
        compared["transports"][1]["differences"]["frames_sent"]["interval"][1].as_f64().unwrap(),
        high,
        0.01,
    );
    assert_refused(&wsn("compare --transport rcrt,ifcr"), "did you mean 'ifrc'");
    assert_refused(&wsn("compare --transport rcrt,rcrt"), "given twice");
}

#[test]
fn the_capacity_holds_in_a_single_run_and_a_little_more_does_not() {
    let network = "--topology line:3 --radio tmote --duration 10";
    let capacity = parse(&wsn(&format!("capacity --json --transport best-effort {network}")));
    let share = |rate: &Value| {
        figure(&run(&format!("{network} --transport best-effort --rate {rate}")), "goodput_min")
            / rate.as_f64().unwrap()
    };
    let (rate, above) = (&capacity["rate"], &capacity["runs"][0]["fails_at"]);
    assert!(
        share(rate) >= 0.95
            && share(above) < 0.95
            && above.as_f64() < rate.as_f64().map(|rate| 1.03 * rate)
    );
    // The relay takes in one packet and sends two, at the 95 a second of a mote.
    assert_near(capacity["bound"].as_f64().unwrap(), 95.0 / 3.0, 1.0);

    let compared = parse(&wsn(&format!(
        "compare --json --transport udp --rate 5 --runs 1 --capacity=best-effort {network}"
    )));
    assert_near(
        compared["transports"][0]["means"]["share_of_capacity"]["mean"].as_f64().unwrap()
            * rate.as_f64().unwrap(),
        5.0,
        0.15,
    );
    assert_refused(&wsn("capacity --transport rcrt"), "reliable, best-effort");
}

#[test]
fn a_sweep_resumes_and_reuses_nothing_stale() {
    let files = folder(&[("s.toml", STUDY), ("net.csv", NET)]);
    let sweep = |flags: &str| wsn_in(files.path(), &format!("sweep s.toml {flags}"));
    let commands = text(&sweep("--commands").stdout);
    let first = commands.lines().next().unwrap();
    assert!(
        commands.lines().count() == 8
            && Command::new("sh").args(["-c", first]).status().unwrap().success()
    );
    let partial = sweep("--merge");
    assert_eq!(
        (partial.status.code(), &column(&text(&partial.stdout), "status")[..2]),
        (Some(1), &["ok".into(), "failed".into()][..])
    );

    let whole = sweep("");
    assert!(
        whole.status.success()
            && text(&whole.stderr).contains("1 runs are stored already, and 7 are left")
    );
    let csv = read(files.path().join("s-results/results.csv"));
    assert_eq!(
        (&csv, column(&csv, "link.queue").concat(), column(&csv, "run").concat()),
        (&text(&whole.stdout), "44884488".into(), "12121212".into())
    );
    assert_eq!(column(&csv, "delivered"), ["10"; 8]);

    std::fs::write(files.path().join("net.csv"), format!("{NET}3,140,0\n")).unwrap();
    assert!(!Command::new("sh").args(["-c", first]).output().unwrap().status.success());
    assert_eq!(column(&text(&sweep("").stdout), "generated"), ["20"; 8]);
}

#[test]
fn a_point_that_cannot_run_is_reported_and_the_rest_go_on() {
    let files = folder(&[("s.toml", &format!("{STUDY}payload = [500, 8]\n")), ("net.csv", NET)]);
    let output = wsn_in(files.path(), "sweep s.toml --runs 1");
    assert_eq!(column(&text(&output.stdout), "status").concat(), "failedok".repeat(4));
    assert!(
        output.status.code() == Some(1)
            && text(&output.stderr).contains("payload=500, run 1: a payload of 500")
    );
}

#[test]
fn a_claim_is_judged_by_its_formula() {
    let claim = |measure: &str, bound: &str| {
        format!("[[claims]]\nclaim = 'c'\nmeasure = '{measure}'\n{bound}\n")
    };
    let claims = claim(
        "sum(flow.delivered, transport=udp) / max(generated, link.queue=5..9) - 0.5",
        "at_least = 1.5",
    ) + &claim("delivered", "at_most = 9");
    let files = folder(&[("s.toml", &format!("{STUDY}{claims}")), ("net.csv", NET)]);
    let said = text(&wsn_in(files.path(), "sweep s.toml").stderr).replace(' ', "");
    assert!(
        said.contains("|≥1.5|1.50±0.00|2|holds|") && said.contains("|≤9|10.0±0.0|2|fails|"),
        "{said}"
    );
}

#[test]
fn mistakes_in_a_study() {
    for (addition, words) in [
        ("rcrt.incraese = [1]", "did you mean 'rcrt.increase'"),
        ("duraton = [1]", "did you mean 'duration'"),
        ("rate = 5", "give a list"),
        (
            "[[claims]]\nclaim = 'c'\nmeasure = 'jian'",
            "line 11: unknown quantity 'jian'; did you mean 'jain'",
        ),
        ("[[claims]]\nclaim = 'c'\nmeasure = 'jain'", "no tolerance"),
        (
            "[[claims]]\nclaim = 'c'\nmeasure = 'mean(jain, transport=tcp)'\nat_least = 1",
            "no run has transport=tcp",
        ),
        (
            "[[figures]]\nname = '../f'\ntitle = 't'\nx = 'node'\ny = ['jain']",
            "letters, digits and hyphens",
        ),
    ] {
        let files = folder(&[("s.toml", &format!("{STUDY}{addition}")), ("net.csv", NET)]);
        assert_refused(&wsn_in(files.path(), "sweep s.toml"), words);
    }
}

#[test]
fn every_run_of_the_papers_experiments_is_accepted() {
    let out = folder(&[]);
    for paper in
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/papers")).unwrap()
    {
        let files =
            std::fs::read_dir(paper.unwrap().path()).unwrap().map(|file| file.unwrap().path());
        // Its networks are files that the user has to add.
        let files = files.filter(|path| !path.ends_with("weir/testbeds.toml"));
        for study in files.filter(|path| read(path.clone()).contains("[[claims]]")) {
            let output =
                wsn_in(out.path(), &format!("sweep {} --commands --runs 1", study.display()));
            assert!(
                output.status.success()
                    && !output.stdout.is_empty()
                    && !text(&output.stderr).contains("warning"),
                "{study:?}: {}",
                text(&output.stderr)
            );
        }
    }
}

#[test]
fn reproduce_gives_each_claim_the_fields_of_the_contract() {
    let out = folder(&[]);
    let claims = parse(&wsn_in(out.path(), "reproduce cpcc --quick --runs 2 --json"));
    let claim = &claims["claims"][0];
    let [low, high] = [0, 1].map(|end| claim["interval"][end].as_f64().unwrap());
    assert!(
        claim["paper"] == "cpcc" && claim["claim"].is_string() && !claim["published"].is_null()
    );
    assert!((low..=high).contains(&claim["measured"].as_f64().unwrap()));
    let all = claims["claims"].as_array().unwrap();
    for claim in all {
        assert!(claim["runs"] == 2 && claim["holds"] == (claim["verdict"] == "holds"));
        assert_eq!(claim["why"].is_string(), claim["verdict"] == "fails");
    }
    assert!(
        ["paper", "tuned"].iter().all(|name| all.iter().any(|claim| claim["variant"] == *name))
    );
    assert!(out.path().join("wsn-reproduce/experiments/cpcc/comparison.toml").exists());
    assert!(read(out.path().join("wsn-reproduce/warnings.csv")).starts_with("study,"));
    assert!(out.path().join("wsn-reproduce/cpcc-comparison.csv").exists());
    assert_refused(&wsn_in(out.path(), "reproduce rctr"), "did you mean 'rcrt'");
}

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/study-format-1");

/// Its claim is `delivered / generated - 0.5 * 100`, and every packet is delivered.
#[test]
fn a_formula_keeps_its_meaning_in_format_1_and_has_the_usual_one_in_format_2() {
    let old = read(Path::new(STORED).join("study.toml"));
    let new = old.replace("format = 1", "format = 2");
    let bracket =
        |study: &str| study.replace("delivered / generated - 0.5", "(delivery_ratio - 0.5)");
    let sweep = |study: &str| wsn_in(folder(&[("s.toml", study)]).path(), "sweep s.toml");
    for (study, value, warns) in [
        (&old, "| 50.0 ", true),
        (&old.replace("format = 1", ""), "| 50.0 ", true),
        (&new, "| -49.0 ", false),
        (&bracket(&new), "| 50.0 ", false),
    ] {
        let said = text(&sweep(study).stderr);
        assert!(said.contains(value), "{said}");
        assert_eq!(said.contains("as '(delivered / generated - 0.5) * 100'"), warns, "{said}");
    }
    assert_refused(&sweep(&bracket(&old)), "put format = 2 at the top");
}

#[test]
fn a_stored_study_of_each_format_still_opens_with_its_meaning() {
    for stored in [STORED.into(), STORED.replace("format-1", "format-2")] {
        let out = folder(&[]);
        let copied = Command::new("cp").arg("-rT").arg(stored).arg(out.path()).status();
        assert!(copied.unwrap().success() && wsn_in(out.path(), "report .").status.success());
        assert!(read(out.path().join("report.html")).contains("<td>50.0</td>"));
    }
}

#[test]
fn a_comparison_in_markdown_has_a_row_for_each_transport() {
    let flags = "--transport udp,best-effort --runs 1 --topology line:2 --rate 10 --duration 10";
    let table = text(&wsn(&format!("compare --markdown {flags}")).stdout);
    let cells: Vec<Vec<_>> =
        table.lines().map(|line| line.split('|').map(str::trim).collect()).collect();
    assert!(cells.len() == 4 && cells.iter().all(|row| row.len() == cells[0].len()), "{table}");
    assert_eq!(cells[0][1..3], ["Transport", "Throughput (packets/s)"]);
    assert_eq!(cells[3][1], "`best-effort`");
    assert_near(cells[3][2].parse().unwrap(), 10.0, 0.11);
}
