//! Next hops from ns-3's AODV. scripts/check-aodv holds them against a plain ns-3 script.

use super::*;
use std::collections::BTreeMap;

/// Node 3 is two hops from the sink through node 1, and three through nodes 2 and 4.
const RING: &str = "src,dst,pdr\n0,1,1\n1,0,1\n1,3,1\n3,1,1\n\
                    3,2,1\n2,3,1\n2,4,1\n4,2,1\n4,0,1\n0,4,1\n";
/// A chain in which node 3 hears the sink, node 0 hears node 2 and node 1 hears node 4, all one way.
const ONE_WAY: &str = "src,dst,pdr\n0,1,1\n1,0,1\n1,2,1\n2,1,1\n2,3,1\n3,2,1\n3,4,1\n4,3,1\n\
                       0,3,1\n3,0,0\n2,0,1\n0,2,0\n4,1,1\n1,4,0\n";

fn run_on(links: &str, arguments: &str) -> Value {
    let arguments = format!("run --json --topology net --radio wifi --routing aodv {arguments}");
    parse(&wsn_in(folder(&[("net", links)]).path(), &arguments))
}

#[test]
fn under_the_overload_of_faccs_table_1_paths_do_not_loop() {
    let out = folder(&[]);
    run(&format!(
        "examples/papers/facc/table-1.toml --transport best-effort --run 2 --set topology.seed=2 \
         --duration 12 --warmup 0 --set run.drain=0 --out {}",
        out.path().display()
    ));
    let changes = rows(out.path().join("parent.csv"));
    // Where each source's path stands after as many hops as there are nodes, ten times a second.
    let mut ends = Vec::new();
    for time in (20..120).map(|tenth| f64::from(tenth) / 10.0) {
        let so_far = changes.iter().take_while(|row| row[0] <= time);
        let parents: BTreeMap<_, _> = so_far.map(|row| (row[1] as u16, row[3])).collect();
        let next = |node: u16, _| match node {
            0 => Some(0),
            _ => parents.get(&node).filter(|parent| !parent.is_nan()).map(|&parent| parent as u16),
        };
        ends.extend((1..=10).map(|source| (0..51).try_fold(source, next)));
    }
    let arriving = ends.iter().filter(|&&end| end == Some(0)).count();
    let looping = ends.iter().flatten().count() - arriving;
    assert!(looping <= 20 && arriving > 500, "of 1,000, {looping} loop and {arriving} arrive");
}

#[test]
fn a_dead_relay_costs_only_the_packet_that_finds_it() {
    let result =
        run_on(RING, "--transport best-effort --sources 3 --rate 1 --duration 20 --fail 1@10");
    assert_eq!((figure(&result, "delivered"), figure(&result, "drops/link")), (19.0, 1.0));
    assert_eq!(result["flows"][0]["hops"], 3);
}

#[test]
fn a_break_beyond_a_relay_sends_the_source_another_way() {
    // Node 5 reaches the ring through node 3, which has no packets of its own and so never searches.
    let result = run_on(
        &format!("{RING}3,5,1\n5,3,1\n"),
        "--transport best-effort --sources 5 --rate 1 --duration 20 --fail 1@10",
    );
    assert_eq!((figure(&result, "delivered"), figure(&result, "drops/link")), (19.0, 1.0));
    assert_eq!(result["flows"][0]["hops"], 4);
}

#[test]
fn rcrt_delivers_everything_beside_one_way_links() {
    assert_perfect(&run_on(ONE_WAY, "--rate 2 --packets 30"));
}

#[test]
fn rcrt_delivers_everything_over_seven_hops_that_lose_half_their_frames() {
    assert_perfect(&run(
        "--topology line:8 --radio wifi --routing aodv --link-loss 0.5 --rate 0.5 --packets 20",
    ));
}

#[test]
fn the_fast_medium_changes_no_result_on_one_way_links() {
    let flags = "--transport best-effort --rate 5 --duration 10 --link-loss 0.1";
    let (fast, stock) =
        (run_on(ONE_WAY, flags), run_on(ONE_WAY, &format!("{flags} --medium stock")));
    assert!(figure(&fast, "delivered") > 0.0);
    for part in ["summary", "flows", "nodes"] {
        assert_eq!(fast[part], stock[part]);
    }
}
