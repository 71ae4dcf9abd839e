//! Files of readings, from the file to the values on the air.

use super::*;

/// Runs a file of tests/cli/inputs/readings. Gives what each of the nodes 1 to 3 sent, and what was said.
fn sent(file: &str, flags: &str) -> ([Vec<f32>; 3], String) {
    let out = folder(&[]);
    let inputs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/inputs/readings");
    let network = "--transport best-effort --topology star:4 --routing static";
    let output = wsn_in(
        &inputs,
        &format!(
            "run {network} --readings {file} {flags} --json --pcap --out {}",
            out.path().display()
        ),
    );
    let result = parse(&output);
    // Byte 7 of a data frame is its sender's address, which counts from 1. The reading comes last.
    let own = |node: usize| {
        let capture = std::fs::read(out.path().join(format!("node-{node}-0.pcap"))).unwrap();
        let (mut rest, mut frames) = (&capture[24..], Vec::new());
        while let Some((header, body)) = rest.split_first_chunk::<16>() {
            let frame;
            (frame, rest) = body.split_at(header[8].into());
            frames.extend(
                Some(frame).filter(|frame| frame.len() > 16 && usize::from(frame[7]) == node + 1),
            );
        }
        frames.dedup();
        assert_eq!(result["flows"][node - 1]["generated"], frames.len(), "{file}");
        frames.iter().map(|frame| f32::from_be_bytes(*frame.last_chunk().unwrap())).collect()
    };
    ([1, 2, 3].map(own), text(&output.stderr))
}

/// In most of the files node 1 reads 21.0, 21.1 and so on, and each next node a degree more.
fn temperatures(steps: &[u8]) -> [Vec<f32>; 3] {
    [21, 22, 23]
        .map(|whole| steps.iter().map(|step| format!("{whole}.{step}").parse().unwrap()).collect())
}

#[test]
fn each_file_sends_its_temperatures_in_order_and_says_how_it_was_read() {
    for (file, steps, words) in [
        (
            "sensor-column.csv",
            &[0, 1, 2, 3, 4, 5][..],
            "'temperature' is taken; --quantity chooses another, of 'humidity'",
        ),
        ("node-per-row.csv", &[0, 1, 2, 3], "a row for each node"),
        ("blank-field.txt", &[0, 1, 3, 4, 5], "15 readings of 'temperature'"),
        ("epoch-wraps.txt", &[0, 1, 2, 3, 4, 5], "'epoch' does not rise"),
        ("numbered.csv", &[0, 1, 2, 3, 4, 5], "6 steps of 1 in 'Reading#'"),
        ("no-mote.txt", &[0, 1, 2, 3, 4, 5], "1 row is passed over, as it has no node"),
        ("us-dates.csv", &[0, 1, 2, 3, 4], "5 steps of 1800 s"),
        ("date-and-time.csv", &[0, 1, 2, 3, 4], "5 steps of 1800 s"),
    ] {
        let (values, said) = sent(file, "");
        assert_eq!(values, temperatures(steps), "{file}");
        assert_eq!(said.matches(words).count(), 1, "{said}");
        assert!(said.lines().all(|line| line.matches(file).count() <= 1), "{said}");
    }
}

#[test]
fn the_intel_labs_layout_needs_no_header() {
    let log = include_str!("inputs/readings/untitled.txt");
    let column = |at: usize| {
        ["1", "2", "3"].map(|mote| {
            let rows = log.lines().map(|line| line.split(' ').collect::<Vec<_>>());
            rows.filter(|row| row[3] == mote)
                .filter_map(|row| row[at].parse().ok())
                .collect::<Vec<f32>>()
        })
    };
    assert_eq!(sent("untitled.txt", "").0, column(4));
    assert_eq!(sent("untitled.txt", "--quantity voltage").0, column(7));
}

#[test]
fn the_quantity_is_named_and_can_be_chosen() {
    let (light, said) = sent("two-quantities.csv", "");
    assert!(
        light[0][0] == 300.0
            && said.contains("'light' is taken; --quantity chooses another, of 'battery'")
    );
    let (battery, said) = sent("two-quantities.csv", "--quantity battery");
    assert!(battery[0] == [2.9; 6] && !said.contains("warning"), "{said}");
}

#[test]
fn a_run_covers_the_whole_file_or_says_that_it_does_not() {
    for (flags, each, words) in [
        ("", 100, ""),
        ("--duration 5min", 60, "180 of the 300"),
        ("--packets 7", 7, "21 of the 300"),
    ] {
        let (values, said) = sent("long.csv", flags);
        assert_eq!(values.map(|own| own.len()), [each; 3]);
        assert!(said.contains(words) && said.contains("warning") != words.is_empty(), "{said}");
    }
}

#[test]
fn numbered_fields_of_one_device_are_not_taken_for_nodes() {
    let run = |titles: &str| {
        let feed = format!("created_at,entry_id,{titles}\n2024-01-01 10:00:00 UTC,1,20.5,40\n");
        wsn_in(
            folder(&[("feed.csv", &feed)]).path(),
            "run --topology star:3 --readings feed.csv --json",
        )
    };
    assert_refused(&run("field1,field2"), "could be nodes or quantities");
    assert_eq!(figure(&parse(&run("node 1,node 2")), "generated"), 2.0);
}

#[test]
fn dotted_times_and_titles_with_units_are_read_and_one_column_is_asked_about() {
    let inputs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/inputs/readings");
    let run = |flags: &str| {
        wsn_in(
            &inputs,
            &format!("run --transport best-effort --topology star:2 --json --readings {flags}"),
        )
    };
    for (flags, delivered, words) in [
        ("dotted-times.csv", 4.0, "steps of 3600 s in 'Date', 'Time'"),
        ("units-in-titles.csv --quantity wind-speed", 3.0, "'Wind Speed [m/s]' from 2.1 to 3.4"),
    ] {
        let output = run(flags);
        assert_eq!(figure(&parse(&output), "delivered"), delivered);
        assert!(text(&output.stderr).contains(words), "{}", text(&output.stderr));
    }
    assert_refused(&run("one-column.txt"), "one column, which names neither the node nor the time");
}
