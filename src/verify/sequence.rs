//! One trip through all sites, within their windows: the plain recursion over the sets of sites that it can begin with.

use rustc_hash::FxHashMap;

use super::gauges::windows;
use super::sets::Bits;
use super::setting::{NO_LIMIT, Setting};
use super::watch::{Checked, Watch, require};

/// The instance is a TSP with windows.
pub(super) fn check(setting: &Setting, bound: i64, watch: &Watch) -> Checked<()> {
    let (nodes, legs) = (setting.nodes(), setting.legs(&setting.kinds[0]));
    require(nodes <= Bits::ROOM, "the recursion takes at most 255 sites")?;
    let (windows, _) = windows(setting, &setting.kinds[0], &legs).ok_or("there are no windows")?;
    let duration =
        |from: usize, to: usize| legs[from][to].map_or(NO_LIMIT, |leg| setting.sites[from].service + leg.travel);
    let mut quickest: Vec<Vec<i64>> =
        (0..nodes).map(|from| (0..nodes).map(|to| duration(from, to)).collect()).collect();
    for (via, from, to) in (nodes * nodes..nodes.pow(3)).map(|at| (at / nodes / nodes, at / nodes % nodes, at % nodes))
    {
        quickest[from][to] = quickest[from][to].min(quickest[from][via] + quickest[via][to]);
    }
    let is_timely = |from: usize, to: usize| windows[from][0] + duration(from, to) <= windows[to][1];
    let entry = |to: usize| {
        (0..nodes).filter(|&from| is_timely(from, to)).filter_map(|from| Some(legs[from][to]?.cost)).min().unwrap_or(0)
    };
    let entries: Vec<i64> = (0..nodes).map(entry).collect();

    // By the nodes entered and the last of them: the times and costs that no other pair beats. A cost has the cheapest leg into
    // each node that is yet to come.
    let mut layer = FxHashMap::from_iter([((Bits::default(), 0), vec![(windows[0][0], entries.iter().sum::<i64>())])]);
    for count in 1..=nodes {
        let (mut longer, mut made) = (FxHashMap::<(Bits, usize), Vec<(i64, i64)>>::default(), layer.len());
        for ((entered, from), pairs) in &layer {
            watch.hold(200 * made, 1)?;
            let open: Vec<usize> = (0..nodes).filter(|&node| !entered.has(node)).collect();
            for (&to, &(time, cost)) in
                open.iter().filter(|&&to| to != 0 || count == nodes).flat_map(|to| std::iter::repeat(to).zip(pairs))
            {
                let Some(leg) = legs[*from][to] else { continue };
                let (arrival, cost) = (time + duration(*from, to), cost + leg.cost - entries[to]);
                let time = arrival.max(windows[to][0]);
                if cost < bound
                    && arrival <= windows[to][1]
                    && open.iter().all(|&other| other == to || time + quickest[to][other] <= windows[other][1])
                {
                    let rivals = longer.entry((entered.with(to), to)).or_default();
                    if !rivals.iter().any(|rival| rival.0 <= time && rival.1 <= cost) {
                        rivals.retain(|rival| rival.0 < time || rival.1 < cost);
                        rivals.push((time, cost));
                        made += 1;
                    }
                }
            }
        }
        layer = longer;
        (watch.tell)(count, nodes);
    }
    require(layer.is_empty(), "a route beats the bound")
}
