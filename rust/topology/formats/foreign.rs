//! Files that are known and not read, each with a way forward.

use super::xml::Xml;
use crate::base::{BadInput, bad_input};
use crate::input::excerpt;

const VIA_NETWORKX: &str = "convert it to GraphML, as NetworkX's write_graphml does";
const PRINT: &str = "have it write a table of id,x,y or of src,dst,pdr";
const DOWNLOAD: &str = "download the raw file itself";

/// How a line of each begins, in lower case and without spaces; what it is; and what to do.
const KNOWN: [(&[&str], &str, &str); 13] = [
    (
        &["[general]", "[config", "sn.node[", "sn.numnodes", "**."],
        "an omnetpp.ini of OMNeT++ or Castalia",
        "write its nodes' coordinates as a table of id,x,y, or give the pathLossMapFile or .movements file that it names",
    ),
    (
        &["submodules:"],
        "a NED file of OMNeT++",
        "write its nodes as a table of id,x,y, or its connections as one of src,dst",
    ),
    (&["graph[", "creator\""], "GML", VIA_NETWORKX),
    (
        &["digraph", "strictgraph", "strictdigraph", "graph{", "graphg{"],
        "a Graphviz file",
        VIA_NETWORKX,
    ),
    (&["*vertices"], "a Pajek file", VIA_NETWORKX),
    (
        &["%%matrixmarket"],
        "a Matrix Market file",
        "write the matrix in full, as numpy.savetxt does",
    ),
    (
        &["path_loss_exponent="],
        "the input of TOSSIM's LinkLayerModel",
        "give the linkgain.out that it makes",
    ),
    (&["randomseed="], "the .params file of BonnMotion", "give the .movements.gz beside it"),
    (&["#include<", "#include\""], "a C or C++ program", PRINT),
    (
        &[
            "#!/usr/bin/envpython",
            "#!/usr/bin/python",
            "fromtossimimport",
            "importnumpy",
            "importnetworkx",
        ],
        "a Python program",
        PRINT,
    ),
    (&["versionhttps://git-lfs"], "a Git LFS pointer", "fetch the file itself with git lfs pull"),
    (
        &["topology=\"", "topology='", "transport=\"", "transport='", "[[flows]]"],
        "a scenario",
        "give it to wsn run, without --topology",
    ),
    (&["v-t*", "n-t*"], "a trace for ns-2's nam", "give the scene that the script reads"),
];

/// `lines` are in lower case.
pub fn check(lines: &[String]) -> Result<(), BadInput> {
    for line in lines {
        let line: String = line.split_whitespace().collect();
        let begins = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
        if let Some((_, what, mend)) = KNOWN.iter().find(|known| begins(known.0)) {
            return Err(bad_input!("it is {what}, which is not supported as a network; {mend}"));
        }
    }
    Ok(())
}

/// Refuses lines that are all YAML's keys and items. Keys alone could be a list of neighbours, so
/// they count only in a file that is named as YAML.
pub fn check_yaml(lines: &[String], path: &str) -> Result<(), BadInput> {
    let is_item = |line: &String| line.starts_with("- ") || line == "-" || line == "---";
    let is_key = |line: &String| {
        !line.starts_with(['{', '[']) && (line.ends_with(':') || line.contains(": "))
    };
    let is_named = [".yaml", ".yml"].iter().any(|end| path.trim_end_matches(".gz").ends_with(end));
    let fits = lines.iter().any(is_key) && lines.iter().all(|line| is_item(line) || is_key(line));
    match fits && (is_named || lines.iter().any(is_item)) {
        true => Err(bad_input!(
            "it is YAML, which is not supported as a network; convert it to JSON, or write a table of id,x,y"
        )),
        false => Ok(()),
    }
}

/// The error for XML that is neither Cooja's nor GraphML.
pub fn xml(root: &str, text: &str) -> BadInput {
    let (what, mend) = match root.to_lowercase().as_str() {
        "html" => ("a web page", DOWNLOAD),
        "gexf" => ("GEXF", VIA_NETWORKX),
        "kml" | "gpx" | "osm" => ("a map", "export its points as a table of id,lat,lon"),
        "anim" => ("a NetAnim trace", "write its nodes' locX and locY as a table of id,x,y"),
        "workbook" => ("a workbook", "save the sheet as CSV"),
        _ => {
            return Xml::parse(text).err().unwrap_or_else(|| {
                bad_input!(
                    "it is XML that begins with <{}>; give a Cooja .csc file, GraphML, or a table",
                    excerpt(root)
                )
            });
        }
    };
    bad_input!("it is {what}, which is not supported as a network; {mend}")
}
