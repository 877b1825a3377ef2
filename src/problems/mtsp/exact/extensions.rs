//! What a round trip through some sites costs at least, with each possible further site.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::subsets::Walks;
use crate::engine::stop::Stop;
use crate::fleets::circuits::tables::subsets_of;

/// About a millisecond of work.
const MOST_TABULATED: usize = 14;

/// For each of `sites` a bound on the trips through it and all of `chosen`, and last the bound for `chosen` alone.
///
/// `paths` obeys the triangle inequality, so leaving out sites keeps a bound valid. The bounds are exact unless there
/// are too many chosen sites; then those that lie nearest to the way between two others are left out.
pub(super) fn bounds(
    paths: &[Vec<Cost>],
    depot: usize,
    sites: &[usize],
    mut chosen: Vec<usize>,
    stop: &Stop,
) -> Option<Vec<Cost>> {
    while chosen.len() > MOST_TABULATED {
        let detour = |site: usize| {
            let others = chosen.iter().copied().filter(|&other| other != site).chain([depot]);
            let pairs = others.clone().flat_map(|a| others.clone().map(move |b| (a, b)));
            pairs.map(|(a, b)| 2 * (paths[a][site] + paths[site][b]) - paths[a][b]).min()
        };
        let least = (0..chosen.len()).min_by_key(|&at| detour(chosen[at]))?;
        chosen.swap_remove(least);
    }
    let out = Walks::new(depot, &chosen, depot, |from, to| paths[from][to]).tabulate(stop)?;
    let back = Walks::new(depot, &chosen, depot, |to, from| paths[from][to]).tabulate(stop)?;

    // For each leg, the least cost of the rest of a trip that has it.
    let all = (1 << chosen.len()) - 1;
    let mut gaps = if chosen.is_empty() { vec![(depot, depot, 0)] } else { Vec::new() };
    for (i, &from) in chosen.iter().enumerate() {
        gaps.extend([(from, depot, out.reach(all ^ 1 << i, i)), (depot, from, back.reach(all ^ 1 << i, i))]);
        for (j, &to) in chosen.iter().enumerate().filter(|&(j, _)| j != i) {
            let rest = all ^ 1 << i ^ 1 << j;
            gaps.push((
                from,
                to,
                subsets_of(rest).map(|before| out.reach(before, i) + back.reach(rest ^ before, j)).min()?,
            ));
        }
    }
    let with = |&site: &usize| {
        gaps.iter().map(|&(from, to, rest)| rest + paths[from][site] + paths[site][to]).fold(FORBIDDEN, Cost::min)
    };
    Some(sites.iter().map(with).chain([out.cost(all)]).collect())
}
