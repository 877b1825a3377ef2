//! The rank-based reduction (Bodlaender, Cygan, Kratsch and Nederlof, 2015).
//!
//! Partial tours with the same 2k path ends differ only in how those are paired. Give each pairing the row that says,
//! for every other pairing, whether the two make one cycle. If a row is the sum over GF(2) of cheaper rows, then whatever
//! completes it completes one of those, so it can go. Cygan, Kratsch and Nederlof showed that 2^(k-1) columns span all
//! the others; so no more than that many pairings stay, out of (2k - 1)!!.

/// The most path ends that the reduction handles, since a row of its matrix has to fit in 128 bits.
const MOST_ENDS: usize = 16;

/// The rows kept so far, in echelon form. Offer the pairings from the cheapest up.
pub(super) struct Basis {
    ends: usize,
    rows: Vec<u128>,
}

impl Basis {
    /// `None` unless so many pairings of so many ends are sure to have a spare one.
    pub(super) fn if_worthwhile(ends: usize, pairings: usize) -> Option<Self> {
        ((4..=MOST_ENDS).contains(&ends) && pairings > 1 << (ends / 2 - 1)).then_some(Self { ends, rows: Vec::new() })
    }

    /// Whether the pairing, which gives each end's mate, has to stay.
    pub(super) fn admits(&mut self, mate: &[usize]) -> bool {
        let columns = 1 << (self.ends / 2 - 1);
        if self.rows.len() == columns {
            return false;
        }
        let row = (0..columns).filter(|&column| self.is_one_cycle(mate, column)).map(|column| 1 << column).sum();
        let rest = self.rows.iter().fold(row, |row: u128, &kept| row.min(row ^ kept));
        self.rows.extend((rest != 0).then_some(rest));
        rest != 0
    }

    /// The columns pair the ends along the groups {0}, {1, 2}, {3, 4}, …, {last}: one end of each group with the group
    /// before, and the other with the group after. A bit per middle group says which.
    fn is_one_cycle(&self, mate: &[usize], column: usize) -> bool {
        let last = self.ends - 1;
        let backward = |group: usize| if 2 * group > last { last } else { 2 * group - 1 + (column >> (group - 1) & 1) };
        let forward = |group: usize| if group == 0 { 0 } else { 2 * group - (column >> (group - 1) & 1) };
        let across = |end: usize| {
            let group = end.div_ceil(2);
            if end != last && end == forward(group) { backward(group + 1) } else { forward(group - 1) }
        };
        std::iter::successors(Some(0), |&end| Some(across(mate[end])).filter(|&next| next != 0)).count()
            == self.ends / 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairings(free: &[usize], mate: &mut Vec<usize>, all: &mut Vec<Vec<usize>>) {
        let Some((&first, rest)) = free.split_first() else { return all.push(mate.clone()) };
        for (at, &other) in rest.iter().enumerate() {
            (mate[first], mate[other]) = (other, first);
            pairings(&[&rest[..at], &rest[at + 1..]].concat(), mate, all);
        }
    }

    #[test]
    fn whatever_completes_a_pairing_completes_a_kept_one_that_is_no_dearer() {
        for ends in [4, 6, 8] {
            let mut all = Vec::new();
            pairings(&(0..ends).collect::<Vec<_>>(), &mut vec![0; ends], &mut all);
            let fits = |a: &[usize], b: &[usize]| {
                std::iter::successors(Some(0), |&end| Some(b[a[end]]).filter(|&next| next != 0)).count() == ends / 2
            };
            for shift in 0..all.len() {
                let offered: Vec<&Vec<usize>> = all.iter().cycle().skip(shift).step_by(2).take(all.len()).collect();
                let mut basis = Basis::if_worthwhile(ends, all.len()).unwrap();
                let is_kept: Vec<bool> = offered.iter().map(|mate| basis.admits(mate)).collect();
                assert_eq!(is_kept.iter().filter(|&&is_kept| is_kept).count(), 1 << (ends / 2 - 1));
                assert!(all.iter().all(|rest| is_kept[offered.iter().position(|mate| fits(mate, rest)).unwrap()]));
            }
        }
    }
}
