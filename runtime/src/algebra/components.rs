//! The strongly connected components of a small directed graph, by Kosaraju's two searches.

/// The components, each in ascending order, and each before those that it has an edge to.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    let (mut finished, mut is_open) = (Vec::new(), vec![true; successors.len()]);
    let mut pending: Vec<(usize, bool)> = (0..successors.len()).map(|node| (node, false)).collect();
    while let Some((node, is_finished)) = pending.pop() {
        if is_finished {
            finished.push(node);
        } else if std::mem::take(&mut is_open[node]) {
            pending.push((node, true));
            for &next in &successors[node] {
                predecessors[next].push(node);
                pending.push((next, false));
            }
        }
    }
    let mut is_free = vec![true; successors.len()];
    let component = |&first: &usize| {
        let (mut members, mut pending) = (Vec::new(), vec![first]);
        while let Some(node) = pending.pop() {
            if std::mem::take(&mut is_free[node]) {
                members.push(node);
                pending.extend(&predecessors[node]);
            }
        }
        members.sort_unstable();
        members
    };
    finished.iter().rev().map(component).filter(|members| !members.is_empty()).collect()
}
