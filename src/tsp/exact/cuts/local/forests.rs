//! All the linear forests of a small sparse graph, as a decision diagram (Knuth's Simpath), and the heaviest of them.

use rustc_hash::FxHashMap;

use super::lifting::MOST_PARTS;

/// For each node, the other end of its path: itself while it has no edge, or one of these.
type Mates = [u8; MOST_PARTS];
/// The node takes no more edges.
const FULL: u8 = u8::MAX;
/// The node takes one more edge, and that edge cannot close a cycle.
const LOOSE: u8 = u8::MAX - 1;

/// A denser graph is not worth its diagram.
const MOST_STATES: usize = 30_000;
/// The state that a refused edge leads to.
const DEAD: usize = 0;

pub(super) struct Forests {
    /// For each state, the next one without its layer's edge and with it. The first real state is the empty forest.
    moves: Vec<[u32; 2]>,
    /// Where the states begin that decide each edge, and then where the final state is.
    layers: Vec<usize>,
    values: Vec<f32>,
}

impl Forests {
    /// The diagram is small if few nodes have edges both before and after any point of the list.
    pub(super) fn new(edges: &[(usize, usize)]) -> Option<Self> {
        let mut remaining = [0; MOST_PARTS];
        edges.iter().flat_map(|&(u, v)| [u, v]).for_each(|node| remaining[node] += 1);
        let mut moves = vec![[DEAD as u32; 2]];
        let mut layers = vec![1];
        let mut states: Vec<Mates> = vec![std::array::from_fn(|node| node as u8)];
        let mut numbers = FxHashMap::<Mates, u32>::default();
        for &(u, v) in edges {
            let first = moves.len() + states.len();
            (remaining[u], remaining[v]) = (remaining[u] - 1, remaining[v] - 1);
            let mut next = Vec::with_capacity(2 * states.len());
            let mut number = |mut mates: Mates| {
                [u, v].into_iter().for_each(|node| forget(&mut mates, node, remaining[node]));
                *numbers.entry(mates).or_insert_with(|| {
                    next.push(mates);
                    (first + next.len() - 1) as u32
                })
            };
            moves.extend(
                states.iter().map(|&mates| [number(mates), join(mates, u, v).map_or(DEAD as u32, &mut number)]),
            );
            numbers.clear();
            layers.push(first);
            states = next;
            if first > MOST_STATES {
                return None;
            }
        }
        let mut values = vec![0.0; moves.len() + 1];
        values[DEAD] = f32::NEG_INFINITY;
        Some(Self { moves, layers, values })
    }

    /// The positions of the edges of a heaviest forest.
    pub(super) fn heaviest(&mut self, weights: &[f64]) -> Vec<usize> {
        let Self { moves, layers, values } = self;
        for (layer, &weight) in layers.windows(2).zip(weights).rev() {
            for state in layer[0]..layer[1] {
                let [without, with] = moves[state].map(|next| values[next as usize]);
                values[state] = if with + weight as f32 > without { with + weight as f32 } else { without };
            }
        }
        let mut state = 1;
        let is_taken = |&edge: &usize| {
            let [without, with] = moves[state].map(|next| next as usize);
            let is_taken = values[with] + weights[edge] as f32 >= values[without];
            state = if is_taken { with } else { without };
            is_taken
        };
        (0..weights.len()).filter(is_taken).collect()
    }
}

/// `None` if the edge would give a node three, or close a cycle.
fn join(mut mates: Mates, u: usize, v: usize) -> Option<Mates> {
    let (far_u, far_v) = (mates[u], mates[v]);
    if far_u == FULL || far_v == FULL || usize::from(far_u) == v {
        return None;
    }
    (mates[u], mates[v]) = (FULL, FULL);
    for (end, other) in [(far_u, far_v), (far_v, far_u)].into_iter().filter(|&(end, _)| end != LOOSE) {
        mates[usize::from(end)] = other;
    }
    Some(mates)
}

/// Drops what no longer matters about a node with so many edges to come, so that equivalent states meet.
fn forget(mates: &mut Mates, node: usize, remaining: usize) {
    match (remaining, usize::from(mates[node])) {
        (0, mate) => {
            mates.get_mut(mate).into_iter().for_each(|far_end| *far_end = LOOSE);
            mates[node] = FULL;
        }
        (1, mate) if mate == node => mates[node] = LOOSE,
        _ => {}
    }
}
