//! One labelling pass from one end of the route to the other, with a layer for each number of stops.
//!
//! A label's set holds only nodes that all the paths it stands for have visited, and it holds every critical node among
//! those. So each prefix of a tour is dominated by some label, unless the tour is known to cost too much.

use rustc_hash::FxHashMap;

use super::set::Set;
use super::timeline::Timeline;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::stop::Stop;

/// A bucket of up to this many labels fills too quickly to be worth a look at the clock.
const UNTIMED_LABELS: usize = 1000;

/// A cost times a power of two, less the penalties of the visits.
pub(super) type Price = i64;

/// One direction of the route.
pub(super) struct Direction<const W: usize> {
    timeline: Timeline,
    first: usize,
    /// For each node, the ascending times after which a service there makes another node unreachable, and for each
    /// number of these times that have passed, the set of those nodes.
    deadlines: Vec<(Vec<Cost>, Vec<Set<W>>)>,
    /// The tails of the arcs that a better tour may have, by the position of the arc's head and then by that head.
    pub(super) tails: Vec<Vec<Vec<u16>>>,
}

impl<const W: usize> Direction<W> {
    pub(super) fn new(timeline: Timeline, first: usize, price: impl Fn(usize, usize) -> Price) -> Self {
        let nodes = timeline.nodes();
        let deadlines = |node: usize| {
            let deadline = |other: usize| match timeline.quickest[node][other] {
                FORBIDDEN.. => Cost::MIN,
                way => timeline.windows[other].latest - way,
            };
            let mut others: Vec<(Cost, usize)> =
                (0..nodes).filter(|&other| other != node).map(|other| (deadline(other), other)).collect();
            others.sort_unstable();
            let sets = (0..=others.len()).map(|count| Set::of(others[..count].iter().map(|other| other.1)));
            (others.iter().map(|other| other.0).collect(), sets.collect())
        };
        let count = |is_counted: &dyn Fn(usize) -> bool| (0..nodes).filter(|&other| is_counted(other)).count();
        let positions: Vec<_> = (0..nodes)
            .map(|node| {
                count(&|other| timeline.precedes(other, node))..nodes - count(&|other| timeline.precedes(node, other))
            })
            .collect();
        let tails = |position: usize, to: usize| {
            let fits = |&from: &usize| {
                timeline.durations[from][to] < FORBIDDEN && position > 0 && positions[from].contains(&(position - 1))
            };
            let mut tails: Vec<usize> =
                (0..nodes).take_while(|_| positions[to].contains(&position)).filter(fits).collect();
            tails.sort_by_key(|&from| price(from, to));
            tails.into_iter().map(|from| from as u16).collect()
        };
        let tails = (0..nodes).map(|position| (0..nodes).map(|to| tails(position, to)).collect()).collect();
        Self { deadlines: (0..nodes).map(deadlines).collect(), tails, first, timeline }
    }

    /// Keeps only the arcs that the other direction has.
    pub(super) fn follow(&mut self, other: &Self) {
        let nodes = self.timeline.nodes();
        for (position, layer) in self.tails.iter_mut().enumerate().skip(1) {
            let theirs: Vec<Set<W>> = other.tails[nodes - position]
                .iter()
                .map(|tails| Set::of(tails.iter().map(|&tail| tail.into())))
                .collect();
            layer
                .iter_mut()
                .enumerate()
                .for_each(|(to, tails)| tails.retain(|&from| theirs[usize::from(from)].has(to)));
        }
    }
}

#[derive(Clone, Copy)]
struct Label<const W: usize> {
    set: Set<W>,
    /// The time at which the service starts.
    time: Cost,
    /// The price of the path, which includes half of its last node's penalty.
    price: Price,
    /// No tour that the label stands for has a lower price.
    estimate: Price,
    parent: u32,
    from: u16,
}

impl<const W: usize> Label<W> {
    #[inline]
    fn dominates(&self, other: &Self, slack: Cost) -> bool {
        self.time <= other.time + slack && self.price <= other.price && self.set.is_within(&other.set)
    }
}

/// The labels at one node and position.
#[derive(Default)]
struct Bucket<const W: usize> {
    /// The labels, in groups that have the same critical nodes. Each group is sorted by price.
    labels: Vec<Label<W>>,
    /// Where each group starts and ends among the labels. [`Sweep::indexed`] fills this in, and the least price.
    groups: FxHashMap<Set<W>, (u32, u32)>,
    least: Price,
}

/// What a sweep is asked for.
#[derive(Clone, Copy)]
pub(super) struct Parameters<'a, const W: usize> {
    /// The price of an arc, by its tail and head in the sweep's direction.
    pub(super) price: &'a (dyn Fn(usize, usize) -> Price + Sync),
    /// The nodes that every label remembers, so that a walk visits each of them exactly once.
    pub(super) critical: Set<W>,
    /// The ng-set of each node: the other nodes that a label remembers there.
    pub(super) neighbours: &'a [Set<W>],
    /// A sweep of the other direction under the same prices, which gives completion bounds. Its critical nodes must be
    /// critical here too. With it, only walks that can become a tour priced under `below` are kept, and only their
    /// arcs.
    pub(super) other: Option<&'a Sweep<W>>,
    pub(super) below: Price,
    /// The most labels in a layer. A sweep with a limited beam eliminates no arcs.
    pub(super) beam: usize,
    /// Times that differ by less than this share of their window count as equal. Above 0, the sweep proves nothing.
    pub(super) blur: f64,
    pub(super) bytes: usize,
}

pub(super) struct Sweep<const W: usize> {
    /// The buckets, by position and node.
    layers: Vec<Vec<Bucket<W>>>,
    critical: Set<W>,
    /// The least estimate that the beam has cut off.
    pub(super) cut_off: Price,
    /// The number of extensions that were tried.
    pub(super) effort: usize,
    /// The number of labels that were kept.
    pub(super) size: usize,
}

/// The labels that arrive at one bucket, grouped by their critical nodes.
#[derive(Default)]
struct Arrivals<const W: usize> {
    numbers: FxHashMap<Set<W>, usize>,
    groups: Vec<Vec<Label<W>>>,
    last: Option<(Set<W>, usize)>,
}

impl<const W: usize> Arrivals<W> {
    #[inline]
    fn add(&mut self, key: Set<W>, label: Label<W>, slack: Cost) {
        let count = self.numbers.len();
        let number = match self.last {
            Some((last, number)) if last == key => number,
            _ => *self.numbers.entry(key).or_insert(count),
        };
        self.last = Some((key, number));
        if number == self.groups.len() {
            self.groups.push(Vec::new());
        }
        let group = &mut self.groups[number];
        // A label that dominates one is likely to dominate the next.
        match group.iter().position(|rival| rival.dominates(&label, slack)) {
            Some(0) => {}
            Some(at) => group.swap(0, at),
            None => {
                group.retain(|rival| !label.dominates(rival, slack));
                group.push(label);
            }
        }
    }

    fn take(&mut self) -> Vec<Label<W>> {
        let groups = &mut self.groups[..self.numbers.len()];
        let mut labels = Vec::with_capacity(groups.iter().map(Vec::len).sum());
        for group in groups {
            group.sort_unstable_by_key(|label| label.price);
            labels.append(group);
        }
        self.numbers.clear();
        self.last = None;
        labels
    }
}

impl<const W: usize> Sweep<W> {
    /// Runs the sweep. Returns `None` if it is stopped or takes too much memory.
    pub(super) fn new(direction: &mut Direction<W>, parameters: Parameters<W>, stop: &Stop) -> Option<Self> {
        let nodes = direction.timeline.nodes();
        let first = direction.first;
        let mut start: Vec<Bucket<W>> = (0..nodes).map(|_| Bucket::default()).collect();
        start[first].labels.push(Label {
            set: Set::of([first]),
            time: direction.timeline.windows[first].earliest,
            price: 0,
            estimate: 0,
            parent: 0,
            from: 0,
        });
        let mut sweep =
            Self { layers: vec![start], critical: parameters.critical, cut_off: Price::MAX, effort: 0, size: 0 };
        let mut arrivals = Arrivals::default();
        for position in 1..nodes {
            let mut layer = Vec::with_capacity(nodes);
            for node in 0..nodes {
                let mut tails = std::mem::take(&mut direction.tails[position][node]);
                tails.retain(|&from| {
                    sweep.extend(direction, &parameters, position, (from.into(), node), &mut arrivals)
                        || parameters.other.is_none()
                        || parameters.beam < usize::MAX
                });
                direction.tails[position][node] = tails;
                let labels = arrivals.take();
                sweep.size += labels.len();
                if labels.len() > UNTIMED_LABELS && stop.is_due()
                    || 2 * size_of::<Label<W>>() * sweep.size > parameters.bytes
                {
                    return None;
                }
                layer.push(Bucket { labels, ..Bucket::default() });
            }
            sweep.keep_beam(&mut layer, parameters.beam);
            sweep.layers.push(layer);
            (!stop.is_due()).then_some(())?;
        }
        Some(sweep)
    }

    /// Extends the labels at an arc's tail along it. Returns whether any of them can go on.
    #[inline]
    fn extend(
        &mut self,
        direction: &Direction<W>,
        parameters: &Parameters<W>,
        position: usize,
        (from, to): (usize, usize),
        arrivals: &mut Arrivals<W>,
    ) -> bool {
        let labels = &self.layers[position - 1][from].labels;
        let onward =
            parameters.other.map(|other| (&other.layers[other.layers.len() - 1 - position][to], other.critical));
        if labels.is_empty() || onward.is_some_and(|(bucket, _)| bucket.labels.is_empty()) {
            return false;
        }
        let window = direction.timeline.windows[to];
        let duration = direction.timeline.durations[from][to];
        let price = (parameters.price)(from, to);
        let own = Set::of([to]);
        let remembered = parameters.critical | parameters.neighbours[to];
        let (deadlines, overdue) = &direction.deadlines[to];
        let most = onward.map_or(Price::MAX, |(bucket, _)| parameters.below - bucket.least - price);
        let mut is_taken = false;
        let slack = (parameters.blur * (window.latest - window.earliest) as f64) as Cost;
        self.effort += labels.len();
        for (parent, label) in (0..).zip(labels) {
            let time = (label.time + duration).max(window.earliest);
            if label.price >= most || time > window.latest || label.set.has(to) {
                continue;
            }
            let overdue = overdue[deadlines.partition_point(|&deadline| deadline < time)];
            let set = label.set & remembered | overdue | own;
            if !(overdue & parameters.critical).is_within(&label.set) || set.len() > position + 1 {
                continue;
            }
            let price = label.price + price;
            let completion = |(bucket, critical): (&Bucket<W>, Set<W>)| {
                let &(first, end) = bucket.groups.get(&((set ^ critical | own) & critical))?;
                let cheap = bucket.labels[first as usize..end as usize]
                    .iter()
                    .take_while(|rest| price + rest.price < parameters.below);
                cheap.into_iter().find(|rest| time + rest.time <= 0 && set & rest.set == own).map(|rest| rest.price)
            };
            if let Some(rest) = onward.map_or(Some(0), completion) {
                arrivals.add(
                    set & parameters.critical,
                    Label { set, time, price, estimate: price + rest, parent, from: from as u16 },
                    slack,
                );
                is_taken = true;
            }
        }
        is_taken
    }

    /// Keeps only the `beam` labels of a layer that have the least estimates.
    fn keep_beam(&mut self, layer: &mut [Bucket<W>], beam: usize) {
        let count: usize = layer.iter().map(|bucket| bucket.labels.len()).sum();
        if count > beam {
            let mut ranks: Vec<_> =
                layer.iter().flat_map(|bucket| &bucket.labels).map(|label| (label.estimate, label.time)).collect();
            let (kept, &mut cut, _) = ranks.select_nth_unstable(beam);
            let mut ties = kept.iter().filter(|&&rank| rank == cut).count();
            for bucket in layer {
                bucket.labels.retain(|label| {
                    (label.estimate, label.time) < cut
                        || ((label.estimate, label.time) == cut
                            && ties.checked_sub(1).map(|fewer| ties = fewer).is_some())
                });
                bucket.labels.shrink_to_fit();
            }
            self.cut_off = self.cut_off.min(cut.0);
            self.size -= count - beam;
        }
    }

    /// Indexes the buckets, so that this sweep can give completion bounds as [`Parameters::other`].
    pub(super) fn indexed(mut self) -> Self {
        for Bucket { labels, groups, least } in self.layers.iter_mut().flatten() {
            *least = labels.iter().map(|label| label.price).min().unwrap_or(0);
            for (at, label) in (0..).zip(&*labels) {
                groups.entry(label.set & self.critical).or_insert((at, at)).1 = at + 1;
            }
        }
        self
    }

    /// The cheapest whole walk: its price, and its nodes from its last to its first.
    pub(super) fn best(&self) -> Option<(Price, Vec<usize>)> {
        let ends = self
            .layers
            .last()?
            .iter()
            .enumerate()
            .flat_map(|(node, bucket)| bucket.labels.iter().map(move |label| (node, label)));
        let (node, mut label) = ends.min_by_key(|(_, label)| label.price)?;
        let price = label.price;
        let mut nodes = vec![node];
        for layer in self.layers.iter().rev().skip(1) {
            nodes.push(label.from.into());
            label = &layer[usize::from(label.from)].labels[label.parent as usize];
        }
        Some((price, nodes))
    }
}
