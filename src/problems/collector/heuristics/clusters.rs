//! The collector paper's clustering (5.3) joins the two nearest centroids until a given number of clusters are left.
//!
//! A third coordinate, the distance from the centre of all, keeps outliers apart from the customers within. Each
//! cluster knows only its nearest other, so memory is linear; time is about quadratic.

use crate::engine::stop::Stop;

pub(super) struct Cluster {
    pub(super) customers: Vec<usize>,
    pub(super) centroid: [f64; 3],
    /// This holds the squared distance to the nearest other cluster, and that one's position. If that one has changed
    /// since, the distance is only a lower bound.
    nearest: (f64, Option<usize>),
}

fn squared(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum()
}

/// Groups the customers into `count` clusters. Returns `None` if it is stopped.
pub(super) fn cluster(
    customers: &[usize],
    position: impl Fn(usize) -> [f64; 2],
    count: usize,
    stop: &Stop,
) -> Option<Vec<Cluster>> {
    let centre = [0, 1]
        .map(|axis| customers.iter().map(|&customer| position(customer)[axis]).sum::<f64>() / customers.len() as f64);
    let single = |&customer: &usize| {
        let [x, y] = position(customer);
        Cluster {
            customers: vec![customer],
            centroid: [x, y, (x - centre[0]).hypot(y - centre[1])],
            nearest: (0.0, None),
        }
    };
    let mut clusters: Vec<Cluster> = customers.iter().map(single).collect();
    while clusters.len() > count {
        let a = (0..clusters.len())
            .min_by(|&a, &b| clusters[a].nearest.0.total_cmp(&clusters[b].nearest.0))
            .filter(|_| !stop.is_due())?;
        let Some(b) = clusters[a].nearest.1 else {
            let others = (0..clusters.len()).filter(|&other| other != a);
            let nearest = others.map(|other| (squared(&clusters[a].centroid, &clusters[other].centroid), Some(other)));
            clusters[a].nearest = nearest.min_by(|a, b| a.0.total_cmp(&b.0))?;
            continue;
        };
        let kept = a.min(b);
        let gone = a.max(b);
        let moved = clusters.len() - 1;
        let joined = clusters.swap_remove(gone);
        let share = joined.customers.len() as f64 / (joined.customers.len() + clusters[kept].customers.len()) as f64;
        let centroid =
            [0, 1, 2].map(|axis| clusters[kept].centroid[axis] * (1.0 - share) + joined.centroid[axis] * share);
        clusters[kept].customers.extend(joined.customers);
        for Cluster { centroid: other, nearest, .. } in &mut clusters {
            *nearest = match (squared(&centroid, other), nearest.1) {
                (distance, _) if distance < nearest.0 => (distance, Some(kept)),
                (_, Some(old)) if old == kept || old == gone => (nearest.0, None),
                (_, Some(old)) if old == moved => (nearest.0, Some(gone)),
                _ => *nearest,
            };
        }
        (clusters[kept].centroid, clusters[kept].nearest) = (centroid, (0.0, None));
    }
    Some(clusters)
}
