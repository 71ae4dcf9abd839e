//! The page and its figures.

use super::*;

const HOSTILE: &str = "id,x,y\n<script>alert(1)</script>,0,0\na&b,70,0\n=1+1,140,0\n";

#[test]
fn a_runs_page_has_every_figure_loads_nothing_and_escapes_names() {
    let files = folder(&[("net.csv", HOSTILE)]);
    let result =
        parse(&wsn_in(files.path(), "run --json --topology net.csv --duration 20 --out o"));
    assert_eq!(text(&wsn_in(files.path(), "report o").stdout), "o/report.html\n");
    let page = read(files.path().join("o/report.html"));
    assert!(page.find("<td>Throughput").unwrap() < page.find("<svg").unwrap());
    let figures =
        ["network", "rate", "goodput-per-node", "queue", "queue-per-node", "latency", "drops"];
    for name in figures {
        let svg = read(files.path().join(format!("o/figures/{name}.svg")));
        assert!(roxmltree::Document::parse(&svg).is_ok() && page.contains(&svg), "{name}");
    }
    assert!(
        page.contains("&lt;script&gt;")
            && ["<script", "src=", "url(", "NaN"].iter().all(|word| !page.contains(word))
    );
    let csv = read(files.path().join("o/figures/goodput-per-node.csv"));
    assert!(
        csv.contains(&format!(",'=1+1,{},", result["flows"][0]["goodput"].as_f64().unwrap())),
        "{csv}"
    );
    assert_refused(&wsn_in(files.path(), "report ."), "give the folder that --out filled");
}

#[test]
fn a_comparison_is_drawn_with_its_intervals_and_can_be_drawn_again() {
    let out = folder(&[]);
    let compared = parse(&wsn_in(
        out.path(),
        "compare --json --transport rcrt,udp --runs 2 --topology line:3 --duration 5 --out .",
    ));
    let goodput = &compared["transports"][1]["means"]["goodput_mean"];
    let [mean, low] =
        [&goodput["mean"], &goodput["interval"][0]].map(|value| value.as_f64().unwrap());
    assert!(read(out.path().join("figures/goodput.csv")).contains(&format!(",udp,{mean},{low},")));
    let page = read(out.path().join("report.html"));
    std::fs::remove_file(out.path().join("report.html")).unwrap();
    wsn_in(out.path(), "report .");
    assert_eq!(read(out.path().join("report.html")), page);
}

#[test]
fn a_topology_is_drawn_with_its_tree() {
    let out = folder(&[]);
    parse(&wsn_in(out.path(), "topology line:3 --json --out ."));
    assert_eq!(
        read(out.path().join("network.csv")),
        "node,x,y,parent,sink\n0,0,0,,true\n1,70,0,0,false\n2,140,0,1,false\n"
    );
    assert!(read(out.path().join("network.svg")).contains("x (m)"));
}

#[test]
fn a_result_of_format_1_still_opens() {
    let out = folder(&[("result.json", include_str!("result-format-1.json"))]);
    assert!(wsn_in(out.path(), "report .").status.success());
    let page = read(out.path().join("report.html"));
    assert!(page.contains("<td>Delivered</td><td>3</td>") && page.contains("an earlier wsn made"));
}
