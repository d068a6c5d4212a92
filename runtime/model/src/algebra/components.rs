//! Finds the strongly connected components of a directed graph in topological order, so that a
//! problem on a graph with cycles can be solved one component at a time.
//!
//! This is Tarjan's algorithm with an explicit stack, since paths can be millions of nodes long.

use crate::collections::{Consume, PushAll, StableSort};

/// The components in topological order: each comes before the components that it has an edge to.
/// The nodes of a component are in ascending order.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let (edges, mut components) = (|node: u32| successors[node as usize].as_slice(), Vec::new());
    let found =
        |members: &[u32]| components.push(members.iter().map(|&node| node as usize).collect_vec());
    each_component(successors.len(), edges, |&next| Some(next as u32), found);
    components.reverse();
    components
}

/// Calls `found` with the nodes of each component in ascending order, after the components that it
/// has an edge to. An edge without a `target` is not followed.
pub fn each_component<'g, Edge: 'g>(
    nodes: usize,
    edges: impl Fn(u32) -> &'g [Edge],
    target: impl Fn(&Edge) -> Option<u32>,
    mut found: impl FnMut(&[u32]),
) {
    const DONE: u32 = u32::MAX;
    // For an open node, the least height on `open` that it is seen to reach, from 1.
    let mut low: Box<[u32]> = vec![0; nodes].into();
    let (mut open, mut calls) = (Vec::new(), Vec::new());
    // Most edges lead to later nodes, so from the last root the searches are short.
    for root in (0..nodes as u32).rev() {
        if low[root as usize] == 0 {
            calls.push((root, 0_u32, 0_u32));
        }
        'calls: while let Some((node, mut next, mut height)) = calls.pop() {
            if height == 0 {
                open.push(node);
                height = open.len() as u32;
                low[node as usize] = height;
            }
            let edges = edges(node);
            while (next as usize) < edges.len() {
                if let Some(successor) = target(&edges[next as usize]) {
                    let reached = low[successor as usize];
                    if reached == 0 {
                        calls.push_all([(node, next, height), (successor, 0, 0)]);
                        continue 'calls;
                    } else if reached < low[node as usize] {
                        low[node as usize] = reached;
                    }
                }
                next += 1;
            }
            if low[node as usize] == height {
                let members = &mut open[height as usize - 1..];
                members.stable_sort();
                for &member in members.iter() {
                    low[member as usize] = DONE;
                }
                found(members);
                open.truncate(height as usize - 1);
            }
        }
    }
}
