//! DIMACS's `.gr`, `.col` and `.co` files.

use crate::core::error::{Error, Result, excerpt};
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::network::{Network, mixed_lengths};
use crate::formats::syntax::token::{self, Token, numbered_lines};

fn length(word: Token) -> Result<f64> {
    Some(word.number()?)
        .filter(|&length| length >= 0.0)
        .ok_or_else(|| word.fault(format!("the length {} is negative", word.text)))
}

/// The lines other than comments and the `p` line.
fn dimacs_lines(text: &str) -> impl Iterator<Item = Token<'_>> {
    token::lines(text).filter(|line| !line.words().next().is_some_and(|kind| ["c", "p"].contains(&kind.text)))
}

/// It begins with a comment or the header, and has the header or an arc. A list of sites may begin with `c` too.
pub(crate) fn recognises(text: &str) -> bool {
    let mut lines =
        numbered_lines(text).map(|(_, line)| line.split_whitespace().take(5).collect::<Vec<_>>()).peekable();
    lines.peek().is_some_and(|first| ["c", "p"].contains(&first[0]))
        && lines.any(|words| matches!(words[..], ["p", "sp", ..] | ["p" | "a", _, _, _]))
}

/// Each `a FROM TO LENGTH` is one direction, and each `e` both. The length may be left out.
pub(crate) fn parse(text: &str) -> Result<Draft> {
    let mut headers = token::lines(text).filter(|line| line.text.starts_with('p'));
    let header = headers.next().ok_or_else(|| Error::input("a DIMACS graph needs the line `p sp NODES ARCS`"))?;
    let [_, Token { text: "sp" | "edge" | "edges" | "col", .. }, nodes, arcs] = header.words().collect::<Vec<_>>()[..]
    else {
        return Err(
            header.fault(format!("expected `p sp NODES ARCS` or `p edge NODES EDGES`, not `{}`", excerpt(header.text)))
        );
    };
    if let Some(second) = headers.next() {
        return Err(second.fault(format!("the graph already has a header, on line {}", header.line)));
    }
    let (nodes, arcs) = (nodes.whole("a number of nodes")?, arcs.whole("a number of arcs")?);
    let is_directed = dimacs_lines(text).any(|line| line.text.starts_with('a'));
    let (mut network, mut is_bare) = (Network { is_directed, ..Network::default() }, Vec::new());
    for line in dimacs_lines(text) {
        let (kind, from, to, weight) = match line.words().collect::<Vec<_>>()[..] {
            [Token { text: kind @ ("a" | "e"), .. }, from, to, ref rest @ ..] if rest.len() < 2 => {
                (kind, from, to, rest.first().copied())
            }
            _ => {
                return Err(
                    line.fault(format!("expected `a FROM TO LENGTH` or `e FROM TO`, not `{}`", excerpt(line.text)))
                );
            }
        };
        let mut node = |word: Token| match word.whole("a node's number")? {
            number if (1..=nodes).contains(&number) => Ok(network.node(&number.to_string())),
            number => Err(word.fault(format!("there is no node {number}: the nodes are 1 to {nodes}"))),
        };
        let (from, to, length) = (node(from)?, node(to)?, weight.map_or(Ok(1.0), length)?);
        network.edges.push((from, to, length));
        network.edges.extend((kind == "e" && is_directed).then_some((to, from, length)));
        is_bare.push(weight.is_none());
    }
    if is_bare.len() as u64 != arcs {
        return Err(header.fault(format!("the header announces {arcs} arcs, but the file has {}", is_bare.len())));
    }
    // Nodes without arcs are nodes too. A header that claims millions of them is a mistake.
    if nodes > 2 * arcs + 1000 {
        return Err(header.fault(format!("the header announces {nodes} nodes, but {arcs} arcs cannot join that many")));
    }
    (1..=nodes).for_each(|number| _ = network.node(&number.to_string()));
    Ok(Draft { warnings: Vec::from_iter(mixed_lengths(is_bare.into_iter())), ..Draft::of_network(network) })
}

/// Reads the `v ID X Y` lines of a DIMACS `.co` file.
pub(crate) fn read_positions(network: &mut Network, text: &str) -> Result<()> {
    for line in dimacs_lines(text) {
        let [Token { text: "v", .. }, id, x, y] = line.words().collect::<Vec<_>>()[..] else {
            return Err(line.fault(format!("expected `v ID X Y`, not `{}`", excerpt(line.text))));
        };
        let position = [x.number()?, y.number()?];
        network.positions.extend(network.known_node(id.text).ok().map(|node| (node, position)));
    }
    Ok(())
}
