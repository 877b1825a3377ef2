//! What a label must remember of its past, as bits.
//!
//! A walk remembers the sites that it may not return to yet, and how far it is towards the next whole of each rank-1 cut.
//! Only few of these matter at any one node, so each node has a [`Layout`] of its own, and a leg [carries](Carry) the
//! bits that both its ends have from one to the other. That puts no limit on the number of sites or cuts.
//!
//! A cut's count of k is the k lowest bits of its field. To compare or join two labels is then to weigh the bits of one
//! under a mask made from the other, which [`Vectors::sift`] does for a block of labels at once.

use crate::engine::vectors::{Vectors, Weights};
use crate::vrp::exact::pricing::prices::Price;

/// The first word is for the sites, and the others for the cuts.
pub(super) const WORDS: usize = 3;
pub(super) const BYTES: usize = 8 * WORDS;

pub(super) type Marks = [u64; WORDS];

/// The bits that last along a leg: where they are at its start, and where at its end.
#[derive(Clone, Copy, Default)]
pub(super) struct Carry {
    pub(super) from: Marks,
    pub(super) to: Marks,
}

impl Carry {
    #[inline(always)]
    pub(super) fn apply(&self, marks: &Marks, vectors: Vectors) -> Marks {
        let word = |word: usize| vectors.carry(marks[word], self.from[word], self.to[word]);
        [word(0), word(1), word(2)]
    }
}

/// A cut's place in a layout.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) word: usize,
    first: u32,
    /// One more than its bits.
    whole: u32,
}

impl Field {
    #[inline(always)]
    pub(super) fn bits(self) -> u64 {
        self.code(self.whole - 1)
    }

    #[inline(always)]
    fn code(self, count: u32) -> u64 {
        ((1 << count) - 1) << self.first
    }
}

/// The meaning of the bits at one node.
#[derive(Clone)]
pub(super) struct Layout {
    /// The node's own bit, and how many sites have one.
    pub(super) own: u64,
    sites: u32,
    /// By word: the bits in use, the first of each field, and those of the fields with more than one.
    used: Marks,
    firsts: Marks,
    wide: Marks,
    /// By bit: its cut's penalty and whole.
    penalties: [[Price; 64]; WORDS],
    wholes: [[u8; 64]; WORDS],
    /// The cuts of which the node is a member, with its share.
    shares: Vec<(Field, u32)>,
    /// The penalties in coarse units.
    pub(super) weights: [Weights; BYTES],
}

impl Layout {
    /// For a node that has this rank among so many sites with a bit.
    pub(super) fn new(rank: usize, sites: usize) -> Self {
        let (used, firsts, wide, shares) = Default::default();
        let (penalties, wholes, weights) = ([[0; 64]; WORDS], [[0; 64]; WORDS], [Weights::default(); BYTES]);
        Self { own: 1 << rank, sites: sites as u32, used, firsts, wide, penalties, wholes, shares, weights }
    }

    /// The bits that are taken in a word.
    pub(super) fn taken(&self, word: usize) -> u32 {
        self.used[word].count_ones()
    }

    /// Gives a cut the next bits of a word, which has room for them. The node's share may be zero.
    pub(super) fn add(&mut self, word: usize, whole: u8, share: u8, penalty: Price) -> Field {
        let field = Field { word, first: self.taken(word), whole: whole.into() };
        self.used[word] |= field.bits();
        self.firsts[word] |= field.code(1);
        self.wide[word] |= if whole > 2 { field.bits() } else { 0 };
        self.penalties[word][field.first as usize..][..usize::from(whole - 1)].fill(penalty);
        self.wholes[word][field.first as usize] = whole;
        self.shares.extend((share > 0).then_some((field, share.into())));
        field
    }

    /// Fills in the weights, which are the penalties without their lowest bits.
    pub(super) fn coarsen(&mut self, shift: u32) {
        for (word, nibble) in (1..WORDS).flat_map(|word| (0..16).map(move |nibble| (word, nibble))) {
            let (penalties, table) =
                (&self.penalties[word][4 * nibble..], &mut self.weights[8 * word + nibble / 2][nibble % 2]);
            for bits in (1..16_usize).filter(|_| self.used[word] >> (4 * nibble) != 0) {
                let lowest = (penalties[bits.trailing_zeros() as usize] >> shift).min(255) as u8;
                table[bits] = table[bits & (bits - 1)].saturating_add(lowest);
            }
        }
    }

    /// Counts the visit to this node, and returns the penalties of the wholes that it completes.
    #[inline(always)]
    pub(super) fn visit(&self, marks: &mut Marks) -> Price {
        let mut paid = 0;
        for &(field, share) in &self.shares {
            let count = (marks[field.word] & field.bits()).count_ones() + share;
            let is_whole = count >= field.whole;
            paid += if is_whole { self.penalties[field.word][field.first as usize] } else { 0 };
            marks[field.word] =
                marks[field.word] & !field.bits() | field.code(count - if is_whole { field.whole } else { 0 });
        }
        paid
    }

    /// The bits by which another label is worse off than this one: sites that only it must avoid, and a count that is
    /// higher, so that it may pay once more.
    #[inline(always)]
    pub(super) fn handicaps(&self, marks: &Marks) -> Marks {
        let next = |word: usize| !marks[word] & (marks[word] << 1 | self.firsts[word]) & self.used[word];
        [!marks[0] & ((1 << self.sites) - 1) & !self.own, next(1), next(2)]
    }

    /// The bits by which a label of the other direction clashes with this one: sites that both must avoid, and a count
    /// that completes a whole.
    #[inline(always)]
    pub(super) fn clashes(&self, marks: &Marks) -> Marks {
        let mut mask = *marks;
        for word in 1..WORDS {
            mask[word] &= !self.wide[word];
            let mut firsts = marks[word] & self.wide[word] & self.firsts[word];
            while firsts != 0 {
                let first = firsts.trailing_zeros();
                let field = Field { word, first, whole: self.wholes[word][first as usize].into() };
                mask[word] |= 1 << (first + field.whole - 1 - (marks[word] & field.bits()).count_ones());
                firsts &= firsts - 1;
            }
        }
        mask
    }

    /// The penalties of the bits under a mask.
    #[inline(always)]
    pub(super) fn weigh(&self, marks: &Marks, mask: &Marks) -> Price {
        let mut sum = 0;
        for word in 1..WORDS {
            let mut bits = marks[word] & mask[word];
            while bits != 0 {
                sum += self.penalties[word][bits.trailing_zeros() as usize];
                bits &= bits - 1;
            }
        }
        sum
    }

    /// The most that a label with these counts can pay over any other.
    #[inline(always)]
    pub(super) fn risk(&self, marks: &Marks) -> Price {
        self.weigh(marks, &self.firsts)
    }
}
