//! `--variant`, and claims that are judged under each.

use super::*;

const FIVE: [&str; 5] = ["rcrt", "ifrc", "facc", "cobra", "cpcc"];
const SMALL: &str = "--topology line:3 --rate 40 --duration 5";

/// `SMALL` offers more than RCRT takes at its start.
fn warns_only_of_overload(said: &str) -> bool {
    let mut warnings = said.lines().filter(|line| line.starts_with("warning"));
    warnings.all(|line| line.contains("never got into the transport"))
}

#[test]
fn the_papers_variant_is_each_departure_set_by_hand() {
    let listed = parse(&wsn("transports --json"));
    for transport in FIVE.into_iter().chain(["backpressure"]) {
        let mut transports = listed["transports"].as_array().unwrap().iter();
        let keys = &transports.find(|each| each["name"] == transport).unwrap()["parameters"];
        let departures: String = (listed["parameters"].as_array().unwrap().iter())
            .filter(|spec| !spec["paper"].is_null())
            .filter(|spec| keys.as_array().unwrap().contains(&spec["key"]))
            .map(|spec| format!(" --set {}={}", spec["key"], spec["paper"]).replace('"', ""))
            .collect();
        let [tuned, paper, by_hand] = ["", " --variant paper", &departures]
            .map(|flags| run(&format!("--transport {transport} {SMALL}{flags}")));
        assert!(tuned["scenario"]["variant"] == "tuned" && paper["scenario"]["variant"] == "paper");
        assert_ne!(paper["scenario"]["parameters"], tuned["scenario"]["parameters"]);
        assert_eq!(paper["scenario"]["parameters"], by_hand["scenario"]["parameters"]);
        assert_eq!(paper["summary"], by_hand["summary"], "{transport}");
    }
}

#[test]
fn the_authors_variant_is_each_of_its_values_set_by_hand() {
    let listed = parse(&wsn("transports --json"));
    for (transport, queue) in [("rcrt", 16), ("ifrc", 63)] {
        let values: String = (listed["parameters"].as_array().unwrap().iter())
            .filter(|spec| !spec["authors"].is_null())
            .map(|spec| format!(" --set {}={}", spec["key"], spec["authors"]).replace('"', ""))
            .collect();
        let [authors, by_hand] = [" --variant authors", &values].map(|flags| {
            run(&format!("--transport {transport} --topology line:3 --duration 120{flags}"))
        });
        let parameters = &authors["scenario"]["parameters"];
        assert!(authors["scenario"]["variant"] == "authors" && parameters["link.queue"] == queue);
        assert_eq!(parameters, &by_hand["scenario"]["parameters"]);
        assert_eq!(authors["summary"], by_hand["summary"], "{transport}");
        assert!(figure(&authors, "delivered") >= 4.0);
    }
}

#[test]
fn the_authors_variant_is_refused_where_no_code_is_known_and_warns_where_it_is_not_kept_to() {
    let authors = |flags: &str| wsn(&format!("run {SMALL} --variant authors {flags}"));
    for transport in ["facc", "backpressure", "cobra", "cpcc"] {
        assert_refused(&authors(&format!("--transport {transport}")), "we know of no code");
    }
    for (flags, words) in [
        ("--transport reliable", "the variant has no effect with reliable"),
        (
            "--set rcrt.increase=0.5",
            "has rcrt.increase=1, so this rcrt is not quite as its authors' code",
        ),
        ("--set rcrt.fast_growth=1.5", "rcrt.fast_growth has no effect unless rcrt.rules is paper"),
    ] {
        assert!(text(&authors(flags).stderr).contains(words), "{flags}");
    }
    // The code's constants do not shrink with a budget.
    assert!(!text(&authors("--budget 200").stderr).contains("not quite"));
    let mixed = wsn(&format!("run {SMALL} --variant paper --set rcrt.rules=authors"));
    assert!(
        text(&mixed.stderr)
            .contains("has rcrt.rules=paper, so this rcrt is not quite as published")
    );
    let files = folder(&[("s.toml", "topology = 'line:3'\nnode.1.rcrt.rules = 'authors'")]);
    assert_refused(&wsn_in(files.path(), "run s.toml"), "all nodes have to follow the same");
}

#[test]
fn a_window_within_the_slow_start_of_the_authors_ifrc_is_warned_of() {
    let said = |flags: &str| {
        text(&wsn(&format!("run --transport ifrc --topology line:2 --rate 0.1 {flags}")).stderr)
    };
    // (ln 22 + ln 11) / 0.0025, from 0.02 packets/s to 0.44 and then to 0.22.
    assert!(said("--variant authors").contains("in slow start for 2196 s or more"));
    for flags in ["--variant authors --warmup 2200 --duration 2300", "--variant paper"] {
        assert!(!said(flags).contains("slow start"), "{flags}");
    }
}

#[test]
fn the_authors_headers_leave_less_room_for_a_payload() {
    // A frame holds 116 bytes, and their headers have 22 and 32.
    for (transport, most) in [("rcrt", 94), ("ifrc", 84)] {
        let flags =
            format!("--transport {transport} --variant authors --topology line:2 --packets 1");
        assert_eq!(figure(&run(&format!("{flags} --payload {most}")), "delivered"), 1.0);
        assert_refused(
            &wsn(&format!("run {flags} --payload {}", most + 1)),
            &format!("1 to {most}"),
        );
    }
}

#[test]
fn all_three_variants_can_be_compared_and_judged() {
    let flags = format!("--transport rcrt,udp --variant paper,authors,tuned --runs 1 {SMALL}");
    let columns = parse(&wsn(&format!("compare --json {flags}")))["transports"].clone();
    let names: Vec<_> =
        columns.as_array().unwrap().iter().map(|each| each["variant"].as_str()).collect();
    assert_eq!(names, [Some("paper"), Some("authors"), Some("tuned"), None]);

    let (said, _) = sweep(
        "[[claims]]\nclaim = 'c'\nmeasure = 'mean(delivered, rate=5)'\nat_most = 39\n\
         variants = ['authors', 'tuned']\nwhy.authors = 'Theirs.'\nwhy.tuned = 'Ours.'",
    );
    assert!(said.contains("c(authors):Theirs.") && said.contains("c(tuned):Ours."), "{said}");
}

#[test]
fn a_run_names_its_variant_and_warns_where_the_name_would_mislead() {
    let said = |flags: &str| {
        let output = wsn(&format!("run {SMALL} --variant paper {flags}"));
        text(&output.stdout) + &text(&output.stderr)
    };
    assert!(said("").starts_with("rcrt (paper) on line:3") && warns_only_of_overload(&said("")));
    assert!(said("--set rcrt.fast_growth=1.5").contains("not quite as published"));
    assert!(said("--transport udp").contains("the variant has no effect with udp"));
    assert_refused(&wsn("run --variant papre"), "did you mean 'paper'");
}

#[test]
fn compare_sets_the_variants_side_by_side_and_a_baseline_once() {
    let out = folder(&[]);
    let flags = format!("--transport rcrt,udp --variant paper,tuned --runs 1 --out . {SMALL}");
    let output = wsn_in(out.path(), &format!("compare --json {flags}"));
    assert!(warns_only_of_overload(&text(&output.stderr)));
    let columns = parse(&output)["transports"].as_array().unwrap().clone();
    let names: Vec<_> =
        columns.iter().map(|each| format!("{} {}", each["transport"], each["variant"])).collect();
    assert_eq!(names.join(", ").replace('"', ""), "rcrt paper, rcrt tuned, udp null");
    let single = figure(&run(&format!("{SMALL} --variant paper")), "frames_sent");
    assert_eq!(columns[0]["means"]["frames_sent"]["mean"], single);
    for file in ["figures/goodput.svg", "figures/goodput.csv"] {
        assert!(read(out.path().join(file)).contains("rcrt (paper), rcrt (tuned)"), "{file}");
    }
}

/// The verdict's table without spaces, and the rows of the CSV.
fn sweep(study: &str) -> (String, usize) {
    let head = "format = 2\nruns = 2\nmost_runs = 3\nfigure_runs = 1\n";
    let base = "[scenario]\ntopology = 'line:3'\npackets = 20\nlink_loss = 0.3\n";
    let files = folder(&[("s.toml", &format!("{head}{base}[grid]\nrate = [5, 10]\n{study}"))]);
    let output = wsn_in(files.path(), "sweep s.toml");
    assert!(output.status.success(), "{}", text(&output.stderr));
    (text(&output.stderr).replace(' ', ""), text(&output.stdout).lines().count() - 1)
}

#[test]
fn a_claim_is_judged_under_each_variant_with_that_ones_cause() {
    let (said, runs) = sweep(
        "[[claims]]\nclaim = 'c'\nmeasure = 'mean(delivered, rate=5)'\nat_most = 39\n\
         variants = ['paper', 'tuned']\nwhy.paper = 'Reliable.'",
    );
    assert!(
        ["paper", "tuned"]
            .iter()
            .all(|name| said.contains(&format!("|{name}||≤39|40.0±0.0|2|fails|"))),
        "{said}"
    );
    assert!(said.contains("c(paper):Reliable.") && said.contains("c(tuned):Nocause"), "{said}");
    // Under each variant, two for the claim and one for the figures.
    assert_eq!(runs, 6);
}

#[test]
fn only_an_undecided_claim_gets_more_runs() {
    let claim = |measure: &str, bounds: &str| {
        format!("[[claims]]\nclaim = 'c'\nmeasure = '{measure}'\n{bounds}\n")
    };
    // The first has the runs' own mean as its bound, so its interval lies across that.
    let frames = [1, 2].map(|number| {
        let flags = "--topology line:3 --packets 20 --link-loss 0.3 --rate 5";
        figure(&run(&format!("{flags} --run {number}")), "frames_sent")
    });
    let bound = format!("at_least = {}", (frames[0] + frames[1]) / 2.0);
    let claims = claim("mean(frames_sent, rate=5)", &bound) + &claim("delivered", "at_least = 40");
    let (said, runs) = sweep(&claims);
    assert!(said.contains("|3|undecided|") && said.contains("|2|holds|"), "{said}");
    assert_eq!(runs, 3 + 2);
}
