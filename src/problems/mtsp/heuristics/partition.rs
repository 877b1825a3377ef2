//! A partition of the sites among the agents, rated by *average length* (Vandermeulen, Groß and Kolling, 2019).
//!
//! A part's average length is the mean length of all its Hamiltonian cycles, 2 Σ edges / (nodes - 1). It stands in for
//! the optimal tour, and with each site's total distance to each part at hand, any move is rated in constant time.

use crate::core::error::Result;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::circuits::Circuits;

/// A construction or an improvement. It may end early if the race is over.
pub(crate) type Step = fn(&mut Partition, &Race);

pub(crate) struct Partition<'a> {
    pub(super) circuits: &'a Circuits<'a>,
    pub(super) parts: Vec<Part>,
    /// For each node.
    pub(super) part_of: Vec<Option<usize>>,
}

pub(super) struct Part {
    /// Besides the depot.
    pub(super) sites: Vec<usize>,
    /// Of its edges.
    pub(super) total: f64,
    /// Each site's total distance to the part's nodes: its *marginal cost*.
    pub(super) marginal: Vec<f64>,
}

impl Part {
    /// The average length with this much more in edges and so many more sites.
    fn average_with(&self, edges: f64, sites: isize) -> f64 {
        let others = self.sites.len() as isize + sites;
        if others > 0 { 2.0 * (self.total + edges) / others as f64 } else { 0.0 }
    }

    pub(super) fn average(&self) -> f64 {
        self.average_with(0.0, 0)
    }

    pub(super) fn average_plus(&self, site: usize) -> f64 {
        self.average_with(self.marginal[site], 1)
    }
}

impl<'a> Partition<'a> {
    /// Each part holds only its depot.
    pub(crate) fn new(circuits: &'a Circuits<'a>, race: &Race) -> Result<Self> {
        race.require_memory(&race.options.method, 24.0 * circuits.agents() as f64 * circuits.nodes() as f64)?;
        let mut partition = Self { circuits, parts: Vec::new(), part_of: vec![None; circuits.nodes()] };
        for &depot in &circuits.depots {
            let marginal = (0..circuits.nodes()).map(|site| partition.edge(depot, site)).collect();
            partition.parts.push(Part { sites: Vec::new(), total: 0.0, marginal });
        }
        Ok(partition)
    }

    /// The mean of the two directions, as a cycle is as likely to take either.
    pub(super) fn edge(&self, u: usize, v: usize) -> f64 {
        let costs = self.circuits.costs;
        if costs.is_symmetric() { costs.get(u, v) as f64 } else { (costs.get(u, v) + costs.get(v, u)) as f64 / 2.0 }
    }

    pub(super) fn free_sites(&self) -> impl Iterator<Item = usize> + Clone {
        self.circuits.sites.iter().copied().filter(|&site| self.part_of[site].is_none())
    }

    /// Moves a site, which may be free, to a part. O(n).
    pub(super) fn assign(&mut self, site: usize, to: usize) {
        let from = self.part_of[site].replace(to);
        for (part, sign) in from.map(|from| (from, -1.0)).into_iter().chain([(to, 1.0)]) {
            self.parts[part].total += sign * self.parts[part].marginal[site];
            for &other in &self.circuits.sites {
                self.parts[part].marginal[other] += sign * self.edge(site, other);
            }
        }
        from.into_iter().for_each(|from| self.parts[from].sites.retain(|&other| other != site));
        self.parts[to].sites.push(site);
    }

    /// Moves each site back to where an earlier `part_of` has it.
    pub(super) fn restore(&mut self, part_of: &[Option<usize>], race: &Race) {
        for (site, &part) in part_of.iter().enumerate() {
            match part.filter(|_| part != self.part_of[site]) {
                Some(_) if race.is_over() => self.part_of[site] = part,
                Some(part) => self.assign(site, part),
                None => {}
            }
        }
    }

    /// The greater average length of two parts.
    pub(super) fn worse_of(&self, a: usize, b: usize) -> f64 {
        self.parts[a].average().max(self.parts[b].average())
    }

    pub(super) fn worst(&self) -> f64 {
        self.parts.iter().map(Part::average).fold(0.0, f64::max)
    }

    /// The same if a site of `from` went to `to`.
    pub(super) fn after_transfer(&self, site: usize, from: usize, to: usize) -> f64 {
        self.parts[from].average_with(-self.parts[from].marginal[site], -1).max(self.parts[to].average_plus(site))
    }

    /// The same if site `u` of part `a` and site `v` of part `b` changed places.
    pub(super) fn after_swap(&self, (u, a): (usize, usize), (v, b): (usize, usize)) -> f64 {
        let edge = self.edge(u, v);
        let swapped =
            |part: &Part, out: usize, new: usize| part.average_with(part.marginal[new] - edge - part.marginal[out], 0);
        swapped(&self.parts[a], u, v).max(swapped(&self.parts[b], v, u))
    }

    /// Deals out the sites that a stopped construction has left. The ratings are not kept up, as no step will follow.
    pub(crate) fn fill(&mut self) {
        let free: Vec<usize> = self.free_sites().collect();
        free.into_iter().zip((0..self.parts.len()).cycle()).for_each(|(site, part)| self.part_of[site] = Some(part));
    }

    /// Solves each part as a TSP. Where no agent may be idle, an empty part first takes the nearest site that can be spared.
    pub(crate) fn trips(&self, race: &Race) -> Vec<Vec<usize>> {
        let circuits = self.circuits;
        let mut parts = vec![Vec::new(); circuits.agents()];
        circuits.sites.iter().for_each(|&site| parts[self.part_of[site].unwrap_or(0)].push(site));
        for (agent, &depot) in circuits.depots.iter().enumerate().filter(|_| !circuits.allows_idle) {
            let spare = parts.iter().enumerate().filter(|(_, sites)| sites.len() > 1 && parts[agent].is_empty());
            let spare =
                spare.flat_map(|(donor, sites)| sites.iter().enumerate().map(move |(at, &site)| (site, donor, at)));
            if let Some((site, donor, at)) =
                spare.min_by(|a, b| self.edge(depot, a.0).total_cmp(&self.edge(depot, b.0)))
            {
                parts[donor].remove(at);
                parts[agent].push(site);
            }
        }
        let stops =
            parts.into_iter().zip(&circuits.depots).map(|(sites, &depot)| [&[depot], &sites[..], &[depot]].concat());
        stops.map(|stops| parts::solve(circuits.costs, stops, race)).collect()
    }
}
