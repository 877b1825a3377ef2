//! The selection rules, the expansion rules and the preferences, by name.

use crate::core::error::{Error, Result, unknown};

/// How the names of the procedures with regret end.
pub(crate) const REGRET: &str = "-with-regret";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Procedure {
    pub(super) selection: Selection,
    pub(super) expansion: Expansion,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Selection {
    Next,
    Nearest,
    Farthest,
    MaxMin,
    SmallestSum,
    LargestSum,
    Cheapest,
    Largest,
    Difference,
    Random,
    /// Selects by the increase in the average length of the cycles through the tour's nodes.
    AverageLocal,
    /// Selects by the new value of that average length.
    AverageSubgraph,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expansion {
    Insertion,
    /// Inserts, and then takes out a stop that costs more than the new one has added (Hassin and Keinan; Alcock,
    /// 6.1.2).
    Regret,
    Addition,
    Ratio,
    Append,
}

const SELECTIONS: [(&str, Selection, &str); 10] = [
    ("next", Selection::Next, "the site nearest to the last one"),
    ("nearest", Selection::Nearest, "the site nearest to the tour"),
    ("farthest", Selection::Farthest, "the site with the longest edge from the tour"),
    ("max-min", Selection::MaxMin, "the site farthest from the tour (the textbook's farthest)"),
    ("smallest-sum", Selection::SmallestSum, "the site with the least total distance from the tour"),
    ("largest-sum", Selection::LargestSum, "the site with the most total distance from the tour"),
    ("cheapest", Selection::Cheapest, "the site that adds least"),
    ("largest", Selection::Largest, "the site that adds most"),
    ("difference", Selection::Difference, "the site whose two best places differ most"),
    ("random", Selection::Random, "a random site"),
];

const EXPANSIONS: [(&str, Expansion, &str); 5] = [
    ("insertion", Expansion::Insertion, "where it adds least"),
    ("insertion-with-regret", Expansion::Regret, "where it adds least, and takes out a stop that costs more"),
    ("addition", Expansion::Addition, "beside its nearest stop"),
    ("ratio", Expansion::Ratio, "where the new legs are shortest relative to the old"),
    ("append", Expansion::Append, "at the end"),
];

impl Procedure {
    /// Each pair of rules with its name, `SELECTION-EXPANSION`, a summary, and whether it is known from the literature.
    pub(crate) fn all() -> impl Iterator<Item = (String, String, bool, Self)> {
        let pairs =
            SELECTIONS.iter().flat_map(|selection| EXPANSIONS.iter().map(move |expansion| (selection, expansion)));
        pairs.map(|(&(first, selection, which), &(second, expansion, place))| {
            let name = format!("{first}-{second}").replace("next-append", "nearest-neighbour");
            let is_known = (expansion == Expansion::Insertion && selection != Selection::Next)
                || ["nearest-neighbour", "nearest-addition", "cheapest-ratio", "cheapest-insertion-with-regret"]
                    .contains(&name.as_str());
            (name, format!("puts {which} {place}"), is_known, Self { selection, expansion })
        })
    }

    pub(super) const CHEAPEST_INSERTION: Self =
        Self { selection: Selection::Cheapest, expansion: Expansion::Insertion };

    /// The best of Alcock's procedures on schedules with a limit.
    pub(crate) const LARGEST_SUM_INSERTION: Self =
        Self { selection: Selection::LargestSum, expansion: Expansion::Insertion };

    /// GPMSAM (Alcock, 5.2.2), which grows sets of customers rather than tours.
    pub(crate) const PARTITIONING: [(&str, &str, Self); 2] = [
        (
            "gpmsam-local",
            "makes the visit that adds least to a trip's average length, then solves each trip",
            Self { selection: Selection::AverageLocal, expansion: Expansion::Insertion },
        ),
        (
            "gpmsam-subgraph",
            "makes the visit that leaves a trip the least average length, then solves each trip",
            Self { selection: Selection::AverageSubgraph, expansion: Expansion::Insertion },
        ),
    ];

    pub(super) fn is_partitioning(self) -> bool {
        matches!(self.selection, Selection::AverageLocal | Selection::AverageSubgraph)
    }
}

/// What chooses one tour or one customer, before the selection rule chooses among its potential visits (Alcock, 3.6.4).
#[derive(Clone, Copy)]
pub(crate) enum Preference {
    CheapestTour,
    MostExpensiveTour,
    SmallestWindow,
    LargestWindow,
}

impl Preference {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let known = [
            ("cheapest-tour", Self::CheapestTour),
            ("most-expensive-tour", Self::MostExpensiveTour),
            ("smallest-window", Self::SmallestWindow),
            ("largest-window", Self::LargestWindow),
        ];
        let found = known.iter().find(|known| known.0 == name).map(|known| known.1);
        found.ok_or_else(|| Error::input(unknown("preference", name, known.map(|known| known.0))))
    }
}
