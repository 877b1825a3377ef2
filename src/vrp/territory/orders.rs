//! The shortest trip through each subset of the sites, under any rules.
//!
//! It is the Held-Karp recursion with a list of undominated trips in place of each entry. Only the subsets that have a
//! trip take any time.

use super::trips::{Progress, Territory};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::subsets::Subset;
use crate::engine::stop::Stop;

/// Bit i of a subset is site i + 1.
pub(crate) struct Orders {
    /// By subset; [`FORBIDDEN`] where there is no trip. The empty one has length 0.
    pub(crate) lengths: Vec<Cost>,
    /// By subset, its trip's last link.
    lasts: Vec<u32>,
    /// A stop, and the link before it. The first is the depot's.
    links: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Default)]
struct Path {
    subset: Subset,
    progress: Progress,
    link: u32,
}

impl Orders {
    /// `None` if it is stopped, or if the paths take more than so many bytes.
    pub(crate) fn new(territory: &Territory, bytes: u64, stop: &Stop) -> Option<Self> {
        let subsets = 1 << (territory.nodes() - 1);
        let mut orders = Self { lengths: vec![FORBIDDEN; subsets], lasts: vec![0; subsets], links: vec![(0, 0)] };
        orders.lengths[0] = 0;
        let mut paths = vec![Path::default()];
        while !paths.is_empty() {
            let mut longer = Vec::new();
            for site in 1..territory.nodes() {
                let held = 2 * (size_of::<Path>() * (2 * paths.len() + longer.len()) + size_of_val(&orders.links[..]));
                if held as u64 > bytes.min(1 << 33) {
                    return None;
                }
                orders.extend(territory, &paths, site, &mut longer, stop)?;
            }
            paths = longer;
        }
        Some(orders)
    }

    /// Adds the undominated ways in which these paths can go on to a site.
    fn extend(
        &mut self,
        territory: &Territory,
        paths: &[Path],
        site: usize,
        longer: &mut Vec<Path>,
        stop: &Stop,
    ) -> Option<()> {
        let bit = 1 << (site - 1);
        let step = |path: &Path| {
            let progress = territory.advance(path.progress, self.links[path.link as usize].0 as usize, site)?;
            Some(Path { subset: path.subset | bit, progress, ..*path })
        };
        let mut candidates: Vec<Path> = paths.iter().filter(|path| path.subset & bit == 0).filter_map(step).collect();
        candidates.sort_by_key(|path| (path.subset, path.progress.length));
        for (at, alike) in candidates.chunk_by(|a, b| a.subset == b.subset).enumerate() {
            if at % 1024 == 0 && stop.is_due() {
                return None;
            }
            let first = longer.len();
            for &Path { subset, progress, link: before } in alike {
                if longer[first..].iter().any(|kept| kept.progress.dominates(&progress)) {
                    continue;
                }
                let link = self.links.len() as u32;
                self.links.push((site as u32, before));
                longer.push(Path { subset, progress, link });
                if let Some(trip) =
                    territory.advance(progress, site, 0).filter(|trip| trip.length < self.lengths[subset])
                {
                    (self.lengths[subset], self.lasts[subset]) = (trip.length, link);
                }
            }
        }
        Some(())
    }

    /// The stops of a subset that has a trip.
    pub(crate) fn stops(&self, subset: Subset) -> Vec<usize> {
        let links = std::iter::successors(Some(self.lasts[subset]), |&link| Some(self.links[link as usize].1));
        let mut stops: Vec<usize> =
            links.take_while(|&link| link != 0).map(|link| self.links[link as usize].0 as usize).collect();
        stops.reverse();
        stops
    }
}
