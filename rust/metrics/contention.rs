//! The contention factor of a routing tree (Paek and Govindan 2010, 4.2.2).

use std::collections::BTreeMap;

/// How many transmissions share the air around the busiest link, when each of these paths carries
/// one packet: those to and from its sender, the others to its receiver, and those from there on.
pub fn contention_factor<Node: Copy + Ord>(paths: &[Vec<Node>]) -> Option<u64> {
    let mut links = BTreeMap::<(Node, Node), u64>::new();
    let mut through = BTreeMap::<Node, u64>::new();
    for link in paths.iter().flat_map(|path| path.windows(2)) {
        *links.entry((link[0], link[1])).or_default() += 1;
        link.iter().for_each(|&end| *through.entry(end).or_default() += 1);
    }
    links.iter().map(|((from, to), own)| through[from] + through[to] - own).max()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Node 2 has `below` nodes under it and its siblings `beside`. Their parent is node 1.
    fn tree(below: u32, beside: u32) -> Vec<Vec<u32>> {
        let under = (0..below).map(|leaf| vec![100 + leaf, 2, 1, 0]);
        let siblings = (0..beside).map(|leaf| vec![200 + leaf, 1, 0]);
        under.chain(siblings).chain([vec![2, 1, 0], vec![1, 0]]).collect()
    }

    #[test]
    fn the_papers_two_trees_have_factors_72_and_171() {
        assert_eq!(contention_factor(&tree(19, 6)), Some(72));
        assert_eq!(contention_factor(&tree(54, 3)), Some(171));
        assert_eq!(contention_factor(&[vec![1, 0]]), Some(1));
    }
}
