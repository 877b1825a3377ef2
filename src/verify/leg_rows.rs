//! The rows on legs and visits, and that each holds for a solution that beats the bound.
//!
//! No set has node 0, so every trip crosses it an even number of times.

use std::collections::HashSet;
use std::ops::Range;

use super::document::{LegRow, Span};
use super::sets::{Runs, has, members, require_sites};
use super::setting::{NO_LIMIT, Setting, within};
use super::watch::{Checked, require};

/// The sum of the terms, each over some slots, lies within the sides.
pub(super) struct Inequality<'a> {
    pub(super) terms: Vec<(Range<usize>, Term<'a>)>,
    pub(super) sides: [Option<i64>; 2],
}

pub(super) enum Term<'a> {
    /// A node, and a factor on its visit.
    Visit(usize, i64),
    /// The legs at a node, or only those that leave it or enter it.
    Legs(usize, Option<bool>),
    /// The legs into a set and out of it.
    Crossings(&'a Runs),
    /// Minus twice the legs between two sites.
    Tooth([usize; 2]),
    /// Each leg's travel, divided by this and rounded down.
    Travel(i64),
}

pub(super) fn check<'a>(
    row: &'a LegRow,
    setting: &Setting,
    landmarks: &[usize],
    bound: i64,
) -> Checked<Inequality<'a>> {
    let (nodes, sites) = (setting.nodes(), || setting.sites.iter().enumerate().skip(1));
    let span = |[first, end]: Span| {
        require(first < end && end <= setting.slots.len(), "there are no such slots").map(|()| first..end)
    };
    let one = |slot: usize| span([slot, slot.saturating_add(1)]);
    let site = |site: usize| require((1..nodes).contains(&site), "there is no such site").map(|()| site);
    let kind = |slot: usize| &setting.kinds[setting.slots[slot]];
    let signs = |slots: &Range<usize>| within(slots, (0..setting.slots.len()).map(|slot| kind(slot).day));
    let of = |slots: Range<usize>, terms: Vec<Term<'a>>, sides| Inequality {
        terms: terms.into_iter().map(|term| (slots.clone(), term)).collect(),
        sides,
    };
    // Within one day, a site is visited once at most, and a leg between sites is driven once at most.
    let toothed = |slots: Span, set: &Runs, teeth: usize| {
        let slots = span(slots)?;
        require(kind(slots.start).day == kind(slots.end - 1).day, "its slots are not of one day")?;
        require(teeth % 2 == 1, "it needs an odd number of teeth")?;
        require_sites(set, nodes).map(|()| (slots, [Some(1 - teeth as i64), None]))
    };
    if let LegRow::Limit { grain, .. } | LegRow::Load { grain, .. } | LegRow::Quota { grain } = *row {
        require((1..NO_LIMIT).contains(&grain), "its grain is out of range")?;
    }
    Ok(match *row {
        LegRow::Degree { slot, node, leaves } => {
            require(node < nodes, "there is no such node")?;
            of(
                one(slot)?,
                vec![Term::Legs(node, leaves), Term::Visit(node, if leaves.is_some() { -1 } else { -2 })],
                [Some(0); 2],
            )
        }
        LegRow::Limit { slot, grain } => {
            let (slots, services) = (one(slot)?, sites().map(|(at, site)| Term::Visit(at, site.service / grain)));
            of(
                slots,
                services.chain([Term::Travel(grain), Term::Visit(0, -(kind(slot).limit / grain))]).collect(),
                [None, Some(0)],
            )
        }
        LegRow::Load { slot, grain } => {
            let demands = sites().map(|(at, site)| Term::Visit(at, site.demand / grain));
            of(one(slot)?, demands.chain([Term::Visit(0, -(setting.capacity / grain))]).collect(), [None, Some(0)])
        }
        LegRow::Quota { grain } => {
            let grains = |prize: i64| (prize.min(setting.quota) + grain - 1) / grain;
            let prizes = sites().map(|(at, site)| Term::Visit(at, grains(site.prize)));
            of(0..setting.slots.len(), prizes.collect(), [Some(grains(setting.quota)), None])
        }
        LegRow::Visits { slots, site: visited } => {
            let slots = span(slots)?;
            of(slots.clone(), vec![Term::Visit(site(visited)?, 1)], setting.visits(visited, &signs(&slots)).map(Some))
        }
        // The trips of a kind can be given to its slots in the order of their first landmarks, with the idle ones last.
        LegRow::Order { slot, twin, rank } => {
            let (own, other) = (one(slot)?, one(twin)?);
            require(
                twin < slot && setting.slots[twin] == setting.slots[slot] && rank < landmarks.len(),
                "it needs an earlier twin, and a landmark",
            )?;
            let term = |at: usize| {
                Ok((
                    if at == rank { own.clone() } else { other.clone() },
                    Term::Visit(site(landmarks[at])?, if at == rank { 1 } else { -1 }),
                ))
            };
            Inequality { terms: (0..=rank).map(term).collect::<Checked<_>>()?, sides: [None, Some(0)] }
        }
        LegRow::Reach { slots, ref set, site } => {
            require_sites(set, nodes)?;
            require(has(set, site), "its site is not in its set")?;
            of(span(slots)?, vec![Term::Crossings(set), Term::Visit(site, -2)], [Some(0), None])
        }
        LegRow::Needed { slots, ref set } => {
            require_sites(set, nodes)?;
            let (slots, prizes) = (span(slots)?, sites().filter(|&(at, _)| !has(set, at)).map(|(_, site)| site.prize));
            let is_poor_without = prizes.sum::<i64>() < setting.quota || setting.floor(|site| has(set, site)) >= bound;
            let entries = i64::from(is_poor_without && slots.len() == setting.slots.len())
                .max(setting.entries(members(set), &signs(&slots)));
            of(slots, vec![Term::Crossings(set)], [Some(2 * entries), None])
        }
        // If all teeth are driven, some other leg crosses.
        LegRow::Blossom { slots, ref set, ref teeth } => {
            let ((slots, sides), mut seen) = (toothed(slots, set, teeth.len())?, HashSet::new());
            for &[a, b] in teeth {
                require(
                    has(set, site(a)?) != has(set, site(b)?) && seen.insert((a.min(b), a.max(b))),
                    "its teeth must differ, and cross its set",
                )?;
            }
            of(slots, teeth.iter().map(|&tooth| Term::Tooth(tooth)).chain([Term::Crossings(set)]).collect(), sides)
        }
        // A tooth with both tips visited accounts for three crossings, its own and the set's within it. Any other accounts for
        // one more than it is asked to. And if there is no other, the total is odd, so there is one more.
        LegRow::Comb { slots, ref set, ref teeth } => {
            let ((slots, sides), mut seen, mut terms) =
                (toothed(slots, set, teeth.len())?, HashSet::new(), vec![Term::Crossings(set)]);
            for &(ref tooth, [inner, outer]) in teeth {
                require_sites(tooth, nodes)?;
                require(members(tooth).all(|site| seen.insert(site)), "two teeth meet")?;
                require(
                    has(tooth, inner) && has(tooth, outer) && has(set, inner) && !has(set, outer),
                    "a tooth needs a tip on each side",
                )?;
                terms.extend([Term::Crossings(tooth), Term::Visit(inner, -2), Term::Visit(outer, -2)]);
            }
            of(slots, terms, sides)
        }
    })
}
