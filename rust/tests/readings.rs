//! Files of readings, in every shape.

use crate::base::{BadInput, Name, NodeId};
use crate::input::DateOrder;
use crate::readings::{Recording, Request};
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// The same readings of nodes 2 and 5, in every shape.
const ALIKE: &[&str] = &[
    "epoch,2,5\n0,1.5,10\n1,,11\n2,3,NaN\n3,4,13",
    "Lab 7\nMote 5;Time (s);Mote 2;mote9\n13;190;4\n10;100;1,5;7\n11;130;n/a\n;160;3",
    "2,5\n1.5,10\n,11\n3,\n4,13",
    ",2,5\n0,1.5,10\n1,,11\n2,3,\n3,4,13",
    "id,2,5\n0,1.5,10\n1,,11\n2,3,\n3,4,13",
    "time,hall 2 (°C),attic 5 (°C)\nUTC,C,C\n0,1.5,10\n1,,11\n2,3,\n3,4,13",
    "time 2 5\n0 1.5 10\n1  11\n2 3 \n3 4 13",
    "Date,Time,S2_Light,S2_Temp,S5_Temp,CO2\n2024/3/14,23:00,7,1.5,10,9\n2024/3/14,23:30,7,,11,9\n2024/3/15,0:00,7,3,,9\n2024/3/15,0:30,7,4,13,9",
    "year,month,day,2,5\n2024,2,28,1.5,10\n2024,2,29,,11\n2024,3,1,3,\n2024,3,2,4,13",
    "date,2,5\n20240228,1.5,10\n20240229,,11\n20240301,3,\n20240302,4,13",
    "Zeit;2;5\n12/1/2024;1.5;10\n13/1/2024;;11\n14/1/2024;3;\n15/1/2024;4;13",
    "date,time,2,5\n45365,23:00,1.5,10\n45365,23:30,,11\n45366,0:00,3,\n45366,0:30,4,13",
    "Date;Time;2;5\n14.03.2024;08.01.00;1.5;10\n14.03.2024;08.02.00;;11\n14.03.2024;08.03.00;3;\n14.03.2024;08.04.00;4;13",
    "id,0,30,60,90\n2,1.5,,3,4\n5,10,11,,13",
    "node,0,30,60,90\n2,1.5,,3,4\n5,10,11,,13",
    "station,lat,2024-01-01,2024-01-02,2024-01-03,2024-01-04\nmote2,50.1,1.5,,3,4\nmote5,50.2,10,11,,13",
    "0 2 1.5\n0 5 10\n30 5 11\n60 2 3\n90 2 4\n90 5 13",
    "node,value\n2,1.5\n2,NA\n2,3\n2,4\n5,10\n5,11\n5,\n5,13",
    "Seq Mote-ID Temperature\n1\t2\t1.5\n3\t2\t3\n4\t2\t4\n1\t5\t10\n2\t5\t11\n4\t5\t13",
    "time node value\n2024-03-14 11:00 AM 2 1.5\n2024-03-14 11:00 AM 5 10\n2024-03-14 12:00 PM 5 11\n\
         2024-03-14 1:00 PM 2 3\n2024-03-14 2:00 PM 2 4\n2024-03-14 2:00 PM 5 13",
    "t,id,type,value\n0,2,temp,1.5\n0,2,door,open\n0,5,temp,10\n1,5,temp,11\n2,2,temp,3\n3,2,Temp.,4\n3,5,temp,13",
    "t,node,type,value\n0,2,sky,1.5\n0,5,z1,10\n1,5,z1,11\n2,2,sky,3\n3,2,sky,4\n3,5,z1,13",
    "Value,NodeID,Timestamp\n1.5,2,2004-03-01 00:00:00\n10,5,2004-03-01 00:00:02\n11,5,2004-03-01 00:00:31\n\
         3,2,2004-03-01T00:00:59\n4,2,2004-03-01 00:01:29\n13,5,2004-03-01 00:01:30",
];

/// On a network of the nodes 1, 2 and 5.
fn parse_as(text: &str, quantity: Option<&str>, dates: DateOrder) -> Result<Recording, BadInput> {
    let names = ["1", "2", "5"].map(Name::new).into_iter().collect();
    Recording::parse(text, &Request { names: &names, quantity, dates })
}

fn parse(text: &str) -> Result<Recording, BadInput> {
    parse_as(text, None, DateOrder::Auto)
}

/// What node 2 reads in each step.
fn played(recording: &Recording) -> Vec<Option<f32>> {
    (0..recording.steps).map(|step| recording.value(NodeId(1), step)).collect()
}

#[test]
fn every_shape_gives_the_same_readings_and_gaps() {
    for text in ALIKE {
        let recording = parse(text).unwrap_or_else(|error| panic!("{error}: {text}"));
        let other = [0, 1, 2, 3].map(|step| recording.value(NodeId(2), step));
        assert_eq!(played(&recording), [Some(1.5), None, Some(3.0), Some(4.0)], "{text}");
        assert_eq!(other, [Some(10.0), Some(11.0), None, Some(13.0)], "{text}");
        assert!(!recording.has(NodeId(0)), "{text}");
    }
}

#[test]
fn a_fault_or_a_doubt_is_named_with_its_line() {
    for (text, expected) in [
        ("time,1,2\n0,1,2\n1,warm,2", "line 3: a reading cannot be 'warm'"),
        ("time,1,1\n0,1,2", "line 1: node 1 has two columns"),
        (
            "time,node,value\n0,1,2\n0,1,3",
            "line 3: node 1 has another reading for this time on line 2",
        ),
        ("time,1\n01/02/2024,2\n01/03/2024,4", "dates such as '01/02/2024' could have the day or"),
        ("time,1\n2024-01-02,2\n2024-01-03,2\nsoon,4", "line 4: the time cannot be 'soon'"),
        (
            "date,time,1\n2024-01-02,8h00,2\n2024-01-02,9h00,3",
            "line 3: node 1 has another reading for this time on line 2; the column 'time' cannot be read",
        ),
        ("time,1\n23:30,2\n00:00,4", "line 3: the time starts again"),
        ("epoch,node,value\n65535,1,2\n0,1,4", "line 3: the time starts again"),
        (
            "time,8,9\n0,1,2",
            "it has no reading for any node of the network, only for nodes 8 and 9",
        ),
        ("time,node,wind,rain\n0,1,2,3", "it has the quantities 'wind', 'rain'"),
        ("time,temperature,CO2\n0,21.5,400", "line 1: cannot tell the columns"),
        ("id,x,y\n1,0.5,2\n2,4,5.5", "line 1: cannot tell which of 'x', 'y' is the time"),
        ("id,1,2\n1,0.5,2\n2,4,5.5", "line 1: each row could be a node or a time"),
        ("Knoten,1,2\n1,0.5,2\n2,4,5.5", "line 1: each row could be a node or a time"),
        ("1 0 20.5\n1 1 20.6\n2 0 20.7", "line 1: the first column could be the time or the node"),
        ("2020-03-01 01:00:00 3 1 19.3 40.6 101.2 2.65", "line 1: cannot tell the columns of"),
        ("time,node,value\n0,1,2\n,2,3\n,5,3", "line 3: it has no time, like 2 of the 3 rows"),
        ("[\n {\"node\": 1, \"value\": 2}]", "it is JSON"),
        ("", "cannot tell the columns"),
    ] {
        let message = parse(text).err().unwrap_or_else(|| panic!("{text}")).0;
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn the_quantity_and_the_order_of_dates_can_be_chosen() {
    for text in [
        "time,node,Temp,Rel. Humidity (%)\n0,2,20,50",
        "time,node,sensor,value\n0,2,temp,20\n0,2,humidity,50",
        "time,temp_2,humidity_2\n0,20,50",
    ] {
        let [usual, chosen] =
            [None, Some("humidity")].map(|name| parse_as(text, name, DateOrder::Auto).unwrap());
        assert_eq!([played(&usual), played(&chosen)], [[Some(20.0)], [Some(50.0)]], "{text}");
        assert!(usual.warnings[0].contains("--quantity") && chosen.warnings.is_empty());
        assert!(parse_as(text, Some("wind"), DateOrder::Auto).is_err());
    }
    let text = "date,2\n01/02/2024,1\n02/01/2024,2";
    let [day, month] = [DateOrder::DayFirst, DateOrder::MonthFirst]
        .map(|order| played(&parse_as(text, None, order).unwrap()));
    assert_eq!([day, month], [[Some(2.0), Some(1.0)], [Some(1.0), Some(2.0)]]);
}

#[test]
fn a_quantity_is_chosen_without_its_unit() {
    let text =
        "time,node,Max Wind Speed [m/s],Wind Speed [m/s],Mean Air Pressure (hPa)\n0,2,9,3,990";
    for (wanted, value) in [("wind speed", 3.0), ("max wind speed", 9.0), ("air pressure", 990.0)] {
        assert_eq!(played(&parse_as(text, Some(wanted), DateOrder::Auto).unwrap()), [Some(value)]);
    }
    assert!(parse_as(text, Some("wind"), DateOrder::Auto).is_err());
}

#[test]
fn jitter_costs_no_reading_and_does_not_stretch_the_file() {
    // Node 2 reads midway between two of node 1's steps, and up to 4 s late.
    let row =
        |step: u32| format!("{},1,0\n{},2,{step}\n", 30 * step, 30 * step + 13 + step * 7 % 5);
    let recording =
        parse(&format!("time,node,value\n{}", (0..1000).map(row).collect::<String>())).unwrap();
    let values: Vec<_> = played(&recording).into_iter().flatten().collect();
    assert_eq!(values, (0..1000).map(|step| step as f32).collect::<Vec<_>>());
    assert!((1000..=1002).contains(&recording.steps) && recording.warnings.is_empty());
}

#[test]
fn whatever_is_passed_over_or_doubtful_is_counted() {
    let regular: String = (0..200).map(|step| format!("{} 1 20\n", 10 * step)).collect();
    for (rows, expected) in [
        ("0 1 21", "another for the same time: 1, such as line 202"),
        ("0 2 1\n1 2 1\n2 2 1\n3 2 1", "more than one to a step: 2, such as line 204"),
        ("5 2\n6 2", "2 rows are passed over, as they have too few cells"),
        ("5 NA 3", "1 row is passed over, as it has no node: line 202"),
        ("5 2 -9999", "such as -9999 are sent as they are"),
        ("99990 2 1", "only 201 of its 10000 steps"),
        ("5 7 1", "the network lacks node 7"),
    ] {
        let warnings = parse(&format!("time node value\n{regular}{rows}")).unwrap().warnings;
        assert!(matches!(&warnings[..], [only] if only.contains(expected)), "{warnings:?}");
    }
}

#[test]
fn outages_are_skipped_only_if_they_are_most_of_a_dated_file() {
    let days = |days: &[&str]| {
        let row = |day: &&str| format!("{day},1\n");
        parse(&format!("date,2\n{}", days.iter().map(row).collect::<String>())).unwrap()
    };
    let stray = days(&["1970-01-01", "2024-03-01", "2024-03-02", "2024-03-04"]);
    assert_eq!(played(&stray), [Some(1.0), Some(1.0), Some(1.0), None, Some(1.0)]);
    assert!(stray.warnings[0].contains("steps are skipped"));
    let march: Vec<_> = (1..=15).chain([31]).map(|day| format!("2024-03-{day}")).collect();
    assert_eq!(days(&march.iter().map(String::as_str).collect::<Vec<_>>()).steps, 31);
}

#[test]
fn a_column_of_remarks_beside_one_nodes_own_names_no_nodes() {
    assert_eq!(played(&parse("time,source,2\n0,lab,7\n1,lab,8").unwrap()), [Some(7.0), Some(8.0)]);
}

const SCRAPS: &[&str] = &[
    "",
    "",
    ",",
    " ",
    "\n",
    "\t",
    ";",
    "\"",
    ":",
    "/",
    "-",
    ".",
    "(",
    "é",
    "1",
    "5",
    "99999999999999999999",
    "1e308",
    "-1e308",
    "1e-320",
    "node",
    "time",
    "NA",
    "PM",
    "+99",
    "9999-12-31",
];

proptest! {
    #![proptest_config(super::seeded(500))]

    #[test]
    fn a_damaged_file_is_read_or_refused(
        text in select(ALIKE),
        edits in prop::collection::vec((any::<Index>(), 0..6usize, select(SCRAPS)), 1..6),
    ) {
        let mut letters: Vec<char> = text.chars().collect();
        for (at, cut, scrap) in edits {
            let at = at.index(letters.len() + 1);
            letters.splice(at..(at + cut).min(letters.len()), scrap.chars());
        }
        if let Ok(recording) = parse(&String::from_iter(letters)) {
            let last = (0..3).filter_map(|node| recording.value(NodeId(node), recording.steps - 1));
            prop_assert!(recording.steps == u64::MAX || last.filter(|value| value.is_finite()).count() > 0);
        }
    }
}
