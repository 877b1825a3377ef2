//! Distances as the user stated them. Checkers read these; solvers read their integer image, `Costs`.

use std::sync::Arc;

use super::error::{Error, Result};
use super::metric::{Metric, Point};
use super::roads::Roads;

/// Beyond this a coordinate has no room left for the fraction that rounding looks at.
const LARGEST_COORDINATE: f64 = 1e15;
const TILE: usize = 32;

/// The distance from every node to every other.
///
/// ```
/// use tourbound::{Distances, Metric};
///
/// let plane = Distances::from_coords([[0.0, 0.0], [3.0, 4.0]], Metric::Euclidean)?;
/// assert_eq!(plane.between(0, 1), 5.0);
///
/// let one_way = Distances::from_matrix([[0.0, 7.0], [f64::INFINITY, 0.0]])?;
/// assert!(!one_way.is_symmetric());
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Distances {
    nodes: usize,
    symmetric: bool,
    source: Source,
    /// Where to draw the nodes of a matrix.
    pub(crate) display: Option<Vec<[f64; 2]>>,
}

#[derive(Clone, Debug)]
enum Source {
    Coords(Vec<Point>, Metric),
    /// With its largest finite value and the next.
    Matrix(Vec<f64>, [f64; 2]),
    Roads(Arc<Roads>),
}

impl Distances {
    /// Distances computed on demand from each node's two or three coordinates.
    pub fn from_coords(coords: impl IntoIterator<Item = impl AsRef<[f64]>>, metric: Metric) -> Result<Self> {
        let mut points = Vec::new();
        let mut dimensions = None;
        for (node, coords) in coords.into_iter().enumerate() {
            let coords = coords.as_ref();
            let fault = |cause| Error::input(format!("coords[{node}]: {cause}"));
            points.push(checked_point(coords, metric).map_err(fault)?);
            if *dimensions.get_or_insert(coords.len()) != coords.len() {
                return Err(fault("nodes with two and with three coordinates are mixed".into()));
            }
        }
        Self::new(points.len(), true, Source::Coords(points, metric))
    }

    /// Distances from a square matrix, one row per origin. The diagonal is ignored, and infinity forbids an arc.
    pub fn from_matrix(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        let rows: Vec<_> = rows.into_iter().collect();
        let nodes = rows.len();
        if let Some(row) = rows.iter().position(|row| row.as_ref().len() != nodes) {
            let entries = rows[row].as_ref().len();
            return Err(Error::input(format!("matrix[{row}] has {entries} entries, but the matrix has {nodes} rows")));
        }
        Self::from_square(nodes, rows.iter().flat_map(|row| row.as_ref()).copied().collect())
    }

    /// As [`Self::from_matrix`], with the rows laid end to end.
    pub(crate) fn from_square(nodes: usize, mut entries: Vec<f64>) -> Result<Self> {
        let mut peaks = [0.0; 2];
        for (from, row) in entries.chunks_mut(nodes.max(1)).enumerate() {
            row[from] = 0.0;
            // Few entries are faulty or larger than the runner-up, and this test of a whole row needs no branch.
            if row
                .iter()
                .fold(true, |is_plain, &entry| is_plain & (entry >= 0.0) & ((entry <= peaks[1]) | (entry == peaks[0])))
            {
                continue;
            }
            for (to, &entry) in row.iter().enumerate() {
                peaks = match entry {
                    f64::INFINITY => peaks,
                    _ if entry > peaks[0] => [entry, peaks[0]],
                    0.0.. if entry < peaks[0] => [peaks[0], peaks[1].max(entry)],
                    0.0.. => peaks,
                    _ => {
                        return Err(Error::input(format!(
                            "matrix[{from}][{to}] is {entry}, but a distance must be 0 or more"
                        )));
                    }
                };
            }
        }
        // Tile by tile, since a column of a large matrix has a cache line for each entry.
        let tiles = |end: usize| (0..end).step_by(TILE).map(move |first| first..(first + TILE).min(nodes));
        let mirrors = |i: usize, j: usize| entries[i * nodes + j] == entries[j * nodes + i];
        let symmetric = tiles(nodes)
            .all(|rows| tiles(rows.end).all(|columns| rows.clone().all(|i| columns.clone().all(|j| mirrors(i, j)))));
        Self::new(nodes, symmetric, Source::Matrix(entries, peaks))
    }

    /// Shortest-path distances in a road network, whose edges are `(from, to, length)`. The nodes of the problem are
    /// the `sites`, in that order. Distances are computed when they are first needed.
    ///
    /// ```
    /// let roads = tourbound::Distances::from_graph(&[(0, 1, 2.0), (1, 2, 3.0), (2, 0, 9.0)], true, [2, 0])?;
    /// assert_eq!((roads.between(1, 0), roads.path(1, 0)), (5.0, Some(vec![0, 1, 2])));
    /// # Ok::<(), tourbound::Error>(())
    /// ```
    pub fn from_graph(edges: &[(usize, usize, f64)], directed: bool, sites: impl Into<Vec<usize>>) -> Result<Self> {
        Self::from_roads(Roads::new(edges, directed, sites.into())?)
    }

    pub(crate) fn from_roads(roads: Roads) -> Result<Self> {
        Self::new(roads.sites.len(), roads.is_symmetric(), Source::Roads(Arc::new(roads)))
    }

    fn new(nodes: usize, symmetric: bool, source: Source) -> Result<Self> {
        if nodes == 0 {
            return Err(Error::input("the instance has no nodes"));
        }
        Ok(Self { nodes, symmetric, source, display: None })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// Finds out whether a network with one-way roads is symmetric all the same, which may take long.
    pub(crate) fn settle_symmetry(&mut self) {
        self.symmetric = self.symmetric || self.roads().is_some_and(Roads::has_symmetric_sites);
    }

    /// Whether every distance is the same in both directions. A network with a one-way road may count as asymmetric
    /// even if that road is on no shortest path.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The distance from one node to another: zero from a node to itself, infinite along a forbidden arc.
    ///
    /// # Panics
    /// If either node does not exist.
    #[inline]
    pub fn between(&self, from: usize, to: usize) -> f64 {
        assert!(from < self.nodes && to < self.nodes, "no such node");
        match &self.source {
            _ if from == to => 0.0,
            Source::Roads(roads) => roads.between(from, to),
            Source::Coords(points, metric) => metric.distance(&points[from], &points[to]),
            Source::Matrix(entries, _) => entries[from * self.nodes + to],
        }
    }

    /// On a road network, the graph's nodes along a shortest path between two nodes of the problem, both included.
    ///
    /// # Panics
    /// May panic if either node does not exist.
    pub fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        self.roads()?.path(from, to)
    }

    pub(crate) fn roads(&self) -> Option<&Roads> {
        if let Source::Roads(roads) = &self.source { Some(roads) } else { None }
    }

    /// Where the nodes lie on a map, if the input says.
    pub(crate) fn positions(&self) -> Option<Vec<[f64; 2]>> {
        let from_coords = self.coords().map(|(points, _)| points.iter().map(|point| [point[0], point[1]]).collect());
        from_coords.or_else(|| self.display.clone()).or_else(|| self.roads()?.positions.clone())
    }

    pub(crate) fn coords(&self) -> Option<(&[Point], Metric)> {
        match &self.source {
            Source::Coords(points, metric) => Some((points, *metric)),
            _ => None,
        }
    }

    /// The finite entries of a matrix, or the lengths of roads; nothing for coordinates.
    pub(crate) fn stated(&self) -> impl Iterator<Item = f64> + Clone {
        let entries: &[f64] = match &self.source {
            Source::Coords(..) => &[],
            Source::Matrix(entries, _) => entries,
            Source::Roads(roads) => &roads.lengths,
        };
        entries.iter().copied().filter(|entry| entry.is_finite())
    }

    /// The largest finite value of a matrix, and the next.
    pub(crate) fn peaks(&self) -> [f64; 2] {
        if let Source::Matrix(_, peaks) = self.source { peaks } else { [0.0; 2] }
    }

    /// An upper bound on every finite distance.
    pub(crate) fn longest(&self) -> f64 {
        let Some((points, metric)) = self.coords() else {
            return self.roads().map_or(self.peaks()[0], Roads::longest);
        };
        metric.at_most([0, 1, 2].map(|axis| {
            let along = || points.iter().map(|point| point[axis]);
            along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
        }))
    }
}

/// The point with these coordinates, or why the metric cannot take them.
pub(crate) fn checked_point(coords: &[f64], metric: Metric) -> Result<Point, String> {
    if !metric.dimensions().contains(&coords.len()) {
        let wanted: Vec<String> = metric.dimensions().iter().map(usize::to_string).collect();
        return Err(format!("the metric {metric} takes {} coordinates, not {}", wanted.join(" or "), coords.len()));
    }
    if let Some(wild) = coords.iter().find(|value| value.is_nan() || value.abs() > LARGEST_COORDINATE) {
        return Err(format!("the coordinate {wild:e} is not a number between -1e15 and 1e15"));
    }
    if matches!(metric, Metric::Haversine | Metric::Geo) && (coords[0].abs() > 90.0 || coords[1].abs() > 360.0) {
        let (latitude, longitude) = (coords[0], coords[1]);
        return Err(format!("({latitude}, {longitude}) is not a latitude and a longitude in degrees, in that order"));
    }
    Ok([coords[0], coords[1], coords.get(2).copied().unwrap_or(0.0)])
}
