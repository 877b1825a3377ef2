//! An instance as a file states it, before flags have had their say.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::names::problem_name;
use super::network::Network;
use super::timing::Timing;
use super::unused::{self, Unused};
use super::{assumptions, shares, snapping, suspicions};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::labels::{Labels, listing};
use crate::core::metric::Metric;
use crate::core::roads::Roads;
use crate::formats::schema::{Fields, Value, get};
use crate::formats::syntax::items::Items;
use crate::solver::{Instance, Problem, Stored};

pub(crate) struct Draft {
    pub(crate) name: Option<String>,
    /// The name of its file, without the folder.
    pub(crate) file_name: Option<String>,
    pub(crate) labels: Labels,
    pub(crate) places: Places,
    pub(crate) problem: String,
    pub(crate) fields: Fields,
    /// Whether to leave out the sites of a road network that no route can visit, rather than refuse them.
    pub(crate) drops_unreachable: bool,
    /// Whether files of its kind are in use with several objectives, so that a warning should name the one taken.
    pub(crate) is_objective_open: bool,
    /// What is legal but probably not meant.
    pub(crate) warnings: Vec<String>,
    /// How the file is read, where it does not say.
    pub(crate) notes: Vec<String>,
    /// Notes that hold until the user sets the field that each stands with. `metric` and `problem` count as fields.
    pub(crate) guesses: Vec<(&'static str, String)>,
    /// What its reader had no use for.
    pub(crate) unused: Vec<Unused>,
    pub(crate) timing: Timing,
    /// Whether the name of its problem promises windows.
    pub(crate) expects_windows: bool,
    /// Each vehicle's depot, where the file numbers its vehicles.
    pub(crate) vehicle_depots: Vec<usize>,
    /// Whether its loads may be rounded shares of the capacity.
    pub(crate) has_shares: bool,
    /// The solution that comes with it.
    pub(crate) stored: Option<Stored>,
    /// A map whose streets the sites are to be put on.
    pub(crate) map: Option<PathBuf>,
}

pub(crate) enum Places {
    Coords(Vec<Vec<f64>>, Metric),
    Matrix(Distances),
    Roads(Network),
}

impl Draft {
    pub(crate) fn new(places: Places, problem: &str) -> Self {
        let labels = if let Places::Roads(network) = &places { site_labels(network) } else { Labels::Positions };
        Self {
            name: None,
            file_name: None,
            labels,
            places,
            problem: problem.to_owned(),
            fields: Fields::default(),
            drops_unreachable: false,
            is_objective_open: false,
            warnings: Vec::new(),
            notes: Vec::new(),
            guesses: Vec::new(),
            unused: Vec::new(),
            timing: Timing::default(),
            expects_windows: false,
            vehicle_depots: Vec::new(),
            has_shares: false,
            stored: None,
            map: None,
        }
    }

    /// Until sites are chosen, every node is one.
    pub(crate) fn of_network(mut network: Network) -> Self {
        network.sites = network.nodes_in_order();
        Self::new(Places::Roads(network), "tsp")
    }

    pub(crate) fn nodes(&self) -> usize {
        match &self.places {
            Places::Coords(coords, _) => coords.len(),
            Places::Matrix(distances) => distances.nodes(),
            Places::Roads(network) => network.sites.len(),
        }
    }

    /// Accounts for all that a reader has left of its input. `judge` gives `None` for an item that cannot be data.
    pub(crate) fn pass_over<T>(&mut self, rest: Items<T>, mut judge: impl FnMut(&str, T) -> Option<Unused>) {
        self.unused.extend(rest.into_iter().filter_map(|(name, item)| judge(&name, item)));
    }

    /// Notes what is assumed for a field that the file does not state.
    pub(crate) fn guess(&mut self, field: &'static str, note: impl Into<String>) {
        self.guesses.push((field, note.into()));
    }

    /// Takes back the guesses about a field that the user has set.
    pub(crate) fn confirm(&mut self, field: &str) {
        self.guesses.retain(|guess| guess.0 != field);
    }

    /// Sets the user's fields in place of the file's.
    pub(crate) fn set_fields(&mut self, fields: Fields) {
        fields.iter().for_each(|(name, _)| self.confirm(name));
        self.fields.extend(fields);
    }

    /// By any of its names. That of an open problem sets the field.
    pub(crate) fn set_problem(&mut self, name: &str) -> Result<()> {
        problem_name(name)?.clone_into(&mut self.problem);
        self.expects_windows = name.to_lowercase().ends_with("tw");
        if name.eq_ignore_ascii_case("ovrp") {
            self.fields.set("open", Value::Switch(true));
            self.confirm("open");
        }
        Ok(())
    }

    pub(crate) fn set_metric(&mut self, metric: Metric) -> Result<()> {
        let Places::Coords(_, current) = &mut self.places else {
            return Err(Error::input("a metric needs coordinates, and this instance has a matrix or a graph"));
        };
        *current = metric;
        self.confirm("metric");
        Ok(())
    }

    /// Forbids the arcs of a matrix that cost this much or more.
    pub(crate) fn forbid(&mut self, least: f64) -> Result<()> {
        let Places::Matrix(distances) = &mut self.places else { return Err(Error::input("--forbid needs a matrix")) };
        let nodes = distances.nodes();
        let entries = (0..nodes * nodes).map(|at| distances.between(at / nodes, at % nodes));
        let entries = entries.map(|entry| if entry >= least { f64::INFINITY } else { entry }).collect();
        let display = distances.display.take();
        *distances = Distances::from_square(nodes, entries)?;
        distances.display = display;
        Ok(())
    }

    /// Keeps only the first nodes.
    pub(crate) fn truncate(&mut self, nodes: usize) -> Result<()> {
        let fields = self.fields.among((0..nodes).map(Some));
        let (Places::Coords(coords, _), Ok(fields)) = (&mut self.places, fields) else {
            return Err(Error::input("only an instance with coordinates can be cut short, and not before its depot"));
        };
        coords.truncate(nodes);
        match &mut self.labels {
            Labels::Positions => {}
            Labels::Ids(ids) => ids.truncate(nodes),
            Labels::Names(names) => names.truncate(nodes),
        }
        self.fields = fields;
        Ok(())
    }

    /// Says where the nodes of a matrix or a graph lie.
    pub(crate) fn set_display(&mut self, positions: Vec<[f64; 2]>) -> Result<()> {
        let (entries, nodes) = (positions.len(), self.nodes());
        match &mut self.places {
            Places::Coords(..) => return Err(Error::input("`display` is for a `matrix` or a `graph`")),
            _ if entries != nodes => {
                return Err(Error::input(format!("`display` has {entries} entries for {nodes} nodes")));
            }
            Places::Matrix(distances) => distances.display = Some(positions),
            Places::Roads(network) => network.positions = network.sites.iter().copied().zip(positions).collect(),
        }
        Ok(())
    }

    /// The road network, for a flag that needs one.
    pub(crate) fn network(&mut self, flag: &str) -> Result<&mut Network> {
        match &mut self.places {
            Places::Roads(network) => Ok(network),
            _ => Err(Error::input(format!("{flag} needs a road network"))),
        }
    }

    /// Makes the nodes of these names the sites. The fields follow their sites to the new positions.
    pub(crate) fn set_sites<'n>(&mut self, names: impl Iterator<Item = &'n str>) -> Result<()> {
        let network = self.network("--sites")?;
        let sites =
            names.map(|name| network.known_node(name).map_err(|cause| Error::input(format!("--sites: {cause}"))));
        let sites: Vec<usize> = sites.collect::<Result<_>>()?;
        let former: FxHashMap<usize, usize> = network.sites.iter().copied().zip(0..network.sites.len()).rev().collect();
        let positions: Vec<_> = sites.iter().map(|node| former.get(node).copied()).collect();
        network.sites = sites;
        self.labels = site_labels(network);
        self.fields = self.fields.among(positions).map_err(|field| {
            Error::input(format!(
                "--sites: the file's `{field}` names a site that is left out, or has no entry for one that is added"
            ))
        })?;
        Ok(())
    }

    /// Makes the remarks that depend on all the fields, once those are final.
    fn review(&mut self, problem: &str) -> Result<()> {
        if self.has_shares {
            shares::restore(&mut self.fields, &mut self.notes);
        }
        self.unused.extend(self.timing.time_routes(&mut self.fields, problem, &mut self.notes)?);
        self.timing.has_lengths |= matches!(self.places, Places::Coords(_, Metric::Haversine));
        self.warnings.extend(self.timing.mixtures(&self.fields, problem));
        if self.expects_windows && !self.fields.has("windows") {
            self.warnings.push("the problem's name promises windows, but there are none; --windows gives them".into());
        }
        if problem == "cvrp" {
            self.warnings.extend(assumptions::half_a_load_rule(&self.fields));
        }
        self.is_objective_open &= !self.fields.has("objective");
        self.notes.extend(self.guesses.drain(..).map(|(_, note)| note));
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<Instance> {
        let problem = problem_name(&self.problem)?;
        self.review(problem)?;
        if let Some(map) = &self.map {
            let Places::Coords(coords, Metric::Haversine) = &self.places else {
                return Err(Error::input(
                    "--roads needs sites with a latitude and a longitude: name the columns so, or say --metric haversine",
                ));
            };
            self.places =
                Places::Roads(snapping::snap(coords, &self.labels, map, &mut self.warnings, &mut self.notes)?);
        }
        let (distances, mut network) = match self.places {
            Places::Coords(coords, metric) => (Distances::from_coords(coords, metric)?, Network::default()),
            Places::Matrix(distances) => (distances, Network::default()),
            Places::Roads(network) => (on_roads(&network)?, network),
        };
        let speed = get!(self.fields, "speed", Number);
        let mut rest = if self.drops_unreachable { self.fields.clone() } else { std::mem::take(&mut self.fields) };
        let posed = rest.pose(problem, &distances)?;
        let mut instance = Instance::unconnected(distances, posed)?;
        let unused =
            rest.iter().map(|(name, _)| assumptions::of_other_problem(Unused::new("field", name), name, problem));
        self.unused.extend(unused);
        unused::report(self.unused, &mut self.warnings, &mut self.notes);
        self.warnings.extend(suspicions::of(instance.distances()));
        self.warnings.extend(self.is_objective_open.then(|| assumptions::objective(instance.problem())).flatten());
        self.warnings.extend(assumptions::single_precision(instance.problem()));
        if matches!(instance.problem(), Problem::Cvrp(cvrp) if cvrp.vehicles.is_none()) {
            self.notes
                .extend(self.name.iter().chain(&self.file_name).find_map(|name| assumptions::fleet_in_name(name)));
        }
        instance.speed = speed;
        instance.name = self.name;
        instance.labels = self.labels;
        instance.road_names = std::mem::take(&mut network.names);
        instance.vehicle_depots = self.vehicle_depots;
        instance.stored = self.stored;
        (instance.warnings, instance.notes) = (self.warnings, self.notes);
        let lost = if self.drops_unreachable { instance.unreachable() } else { Vec::new() };
        if lost.is_empty() {
            return instance.require_reachable().map(|()| instance);
        } else if lost.contains(&self.fields.home()) {
            return Err(Error::input("no road leads from the start to the end"));
        }
        let kept: Vec<usize> = (0..network.sites.len()).filter(|site| lost.binary_search(site).is_err()).collect();
        let sites = listing(lost.iter().map(|&site| instance.label(site)));
        let mut fields = self.fields.among(kept.iter().copied().map(Some)).map_err(|field| {
            Error::input(format!("`{field}` names a site that cannot be dropped, and these are unreachable: {sites}"))
        })?;

        network.sites = kept.iter().map(|&site| network.sites[site]).collect();
        let distances = on_roads(&network)?;
        let problem = fields.pose(instance.problem().name(), &distances)?;
        let mut rest = Instance::new(distances, problem)?;
        rest.speed = speed;
        rest.labels = Labels::Names(kept.iter().map(|&site| instance.label(site)).collect());
        rest.dropped = lost.into_iter().map(|site| (site, instance.label(site))).collect();
        (rest.name, rest.road_names) = (instance.name, instance.road_names);
        (rest.warnings, rest.notes) = (instance.warnings, instance.notes);
        rest.warnings.push(format!("dropped as unreachable: {sites}"));
        Ok(rest)
    }
}

fn site_labels(network: &Network) -> Labels {
    Labels::Names(network.sites.iter().map(|&node| network.names[node].clone()).collect())
}

fn on_roads(network: &Network) -> Result<Distances> {
    let mut roads = Roads::new(&network.edges, network.is_directed, network.sites.clone())?;
    roads.positions = network.sites.iter().map(|node| network.positions.get(node).copied()).collect();
    roads.atlas.clone_from(&network.atlas);
    Distances::from_roads(roads)
}
