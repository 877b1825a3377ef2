//! The shortcuts that spare an instance the general exact methods.
//!
//! Tests can enumerate only small instances, which the shortcuts would settle before the code under test is reached.
//! So they also solve *unaided*, with the second table below. Solvers read the table from the race, and never ask which
//! of the two it is.

#[derive(Debug)]
pub(crate) struct Shortcuts {
    /// Whether the solutions of an exact method's primal heuristics count.
    pub(crate) primal_heuristics: bool,
    /// Whether loops use the processor's wide registers. The plain code gives the same results.
    pub(crate) wide_vectors: bool,
    /// The most nodes of a tour that go to the subset DP, which is then done before an LP could be set up.
    pub(crate) tsp_dp_nodes: usize,
    /// The most sites of a latency problem that go to the subset DP, which is then done before a search could be set up.
    pub(crate) latency_dp_sites: usize,
    /// Whether branch-and-price dives for solutions.
    pub(crate) diving: bool,
    /// The least depth in the tree at which branch-and-price enumerates routes. Above it, it must branch on the graphs.
    pub(crate) enumeration_depth: u32,
    /// Whether a certified TSP with windows is first left to the verifier's own recursion, which needs no search tree.
    pub(crate) verifier_recursion: bool,
    /// Whether a small routing model goes to the tables of the subset DP, in `auto` and as the columns of a schedule.
    pub(crate) subset_tables: bool,
    /// Whether the beam search of a TSP with windows keeps more than one label, and so finds most tours before the proof.
    pub(crate) wide_beams: bool,
}

impl Shortcuts {
    pub(crate) const NORMAL: Self = Self {
        primal_heuristics: true,
        wide_vectors: true,
        tsp_dp_nodes: 14,
        latency_dp_sites: 12,
        diving: true,
        enumeration_depth: 0,
        verifier_recursion: true,
        subset_tables: true,
        wide_beams: true,
    };

    pub(crate) const UNAIDED: Self = Self {
        primal_heuristics: false,
        wide_vectors: false,
        tsp_dp_nodes: 0,
        latency_dp_sites: 0,
        diving: false,
        enumeration_depth: 2,
        verifier_recursion: false,
        subset_tables: false,
        wide_beams: false,
    };
}
