//! A label's state holds its ng-memory and the states of the rank-1 cuts, as bits.
//!
//! The ng-memory is the set of customers that the walk may not return to yet, and a cut's state is the numerator of its
//! fractional part. Only few of these matter at any one node, so each node has a [`Layout`] of its own, and an arc
//! [carries](Carry) the bits that both its ends have from one to the other. That puts no limit on the number of
//! customers or cuts.
//!
//! A cut's state of k sets the k lowest bits of its field. Dominance and concatenation then both sum the penalties of
//! one label's bits under a mask made from the other, which [`Vectors::sift`] does for a block of labels at once.

use crate::engine::vectors::{Vectors, Weights};
use crate::vrp::exact::pricing::duals::ScaledCost;

/// The first word of a state holds the ng-memory, and the others hold the cuts.
pub(super) const WORDS: usize = 3;
pub(super) const BYTES: usize = 8 * WORDS;

pub(super) type State = [u64; WORDS];

/// A carry tells where the bits that survive an arc lie at its start, and where at its end.
#[derive(Clone, Copy, Default)]
pub(super) struct Carry {
    pub(super) from: State,
    pub(super) to: State,
}

impl Carry {
    #[inline(always)]
    pub(super) fn apply(&self, state: &State, vectors: Vectors) -> State {
        let word = |word: usize| vectors.carry(state[word], self.from[word], self.to[word]);
        [word(0), word(1), word(2)]
    }
}

/// A field is the place of one cut's state in a layout.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) word: usize,
    first: u32,
    /// The field has one bit fewer than the cut's denominator.
    denominator: u32,
}

impl Field {
    #[inline(always)]
    pub(super) fn bits(self) -> u64 {
        self.code(self.denominator - 1)
    }

    #[inline(always)]
    fn code(self, count: u32) -> u64 {
        ((1 << count) - 1) << self.first
    }
}

/// A layout gives the meaning of the state's bits at one node.
#[derive(Clone)]
pub(super) struct Layout {
    /// This is the node's own bit in the ng-memory.
    pub(super) own: u64,
    /// This many customers have a bit in the ng-memory.
    customers: u32,
    /// These bits belong to some cut.
    used: State,
    /// These bits are the first of their fields.
    firsts: State,
    /// These bits belong to fields of more than one bit.
    wide: State,
    /// Each bit has the penalty of its cut, which is the cut's dual negated.
    penalties: [[ScaledCost; 64]; WORDS],
    /// The first bit of each field has the denominator of its cut.
    denominators: [[u8; 64]; WORDS],
    /// The node is a member of these cuts, with these numerators.
    memberships: Vec<(Field, u32)>,
    /// The weights are the penalties in coarse units.
    pub(super) weights: [Weights; BYTES],
}

impl Layout {
    /// Creates the layout of a node that has this rank among the `customers` in its ng-memory.
    pub(super) fn new(rank: usize, customers: usize) -> Self {
        let penalties = [[0; 64]; WORDS];
        let denominators = [[0; 64]; WORDS];
        let weights = [Weights::default(); BYTES];
        Self {
            own: 1 << rank,
            customers: customers as u32,
            used: State::default(),
            firsts: State::default(),
            wide: State::default(),
            penalties,
            denominators,
            memberships: Vec::new(),
            weights,
        }
    }

    /// Returns how many bits of a word are taken.
    pub(super) fn taken(&self, word: usize) -> u32 {
        self.used[word].count_ones()
    }

    /// Gives a cut the next bits of a word, which must have room for them. The node's numerator may be zero.
    pub(super) fn add(&mut self, word: usize, denominator: u8, numerator: u8, penalty: ScaledCost) -> Field {
        let field = Field { word, first: self.taken(word), denominator: denominator.into() };
        self.used[word] |= field.bits();
        self.firsts[word] |= field.code(1);
        self.wide[word] |= if denominator > 2 { field.bits() } else { 0 };
        self.penalties[word][field.first as usize..][..usize::from(denominator - 1)].fill(penalty);
        self.denominators[word][field.first as usize] = denominator;
        self.memberships.extend((numerator > 0).then_some((field, numerator.into())));
        field
    }

    /// Fills in the weights, which are the penalties without their lowest bits.
    pub(super) fn coarsen(&mut self, shift: u32) {
        for (word, nibble) in (1..WORDS).flat_map(|word| (0..16).map(move |nibble| (word, nibble))) {
            let penalties = &self.penalties[word][4 * nibble..];
            let table = &mut self.weights[8 * word + nibble / 2][nibble % 2];
            for bits in (1..16_usize).filter(|_| self.used[word] >> (4 * nibble) != 0) {
                let lowest = (penalties[bits.trailing_zeros() as usize] >> shift).min(255) as u8;
                table[bits] = table[bits & (bits - 1)].saturating_add(lowest);
            }
        }
    }

    /// Adds the visit to this node to the cuts' states, and returns the penalties of those that reach their
    /// denominator.
    #[inline(always)]
    pub(super) fn visit(&self, state: &mut State) -> ScaledCost {
        let mut paid = 0;
        for &(field, numerator) in &self.memberships {
            let count = (state[field.word] & field.bits()).count_ones() + numerator;
            let overflows = count >= field.denominator;
            paid += if overflows { self.penalties[field.word][field.first as usize] } else { 0 };
            state[field.word] =
                state[field.word] & !field.bits() | field.code(count - if overflows { field.denominator } else { 0 });
        }
        paid
    }

    /// Returns the mask for dominance: the bits by which another label is worse off than this one. They are the
    /// customers that only the other must avoid, and the cuts in which its state is higher, so that it may pay once
    /// more.
    #[inline(always)]
    pub(super) fn dominance_mask(&self, state: &State) -> State {
        let next = |word: usize| !state[word] & (state[word] << 1 | self.firsts[word]) & self.used[word];
        [!state[0] & ((1 << self.customers) - 1) & !self.own, next(1), next(2)]
    }

    /// Returns the mask for concatenation with a label of the other direction. Its bits are the customers that both
    /// must avoid, and the cut states that would reach the denominator together with this label's.
    #[inline(always)]
    pub(super) fn concatenation_mask(&self, state: &State) -> State {
        let mut mask = *state;
        for word in 1..WORDS {
            mask[word] &= !self.wide[word];
            let mut firsts = state[word] & self.wide[word] & self.firsts[word];
            while firsts != 0 {
                let first = firsts.trailing_zeros();
                let field = Field { word, first, denominator: self.denominators[word][first as usize].into() };
                mask[word] |= 1 << (first + field.denominator - 1 - (state[word] & field.bits()).count_ones());
                firsts &= firsts - 1;
            }
        }
        mask
    }

    /// Sums the penalties of the state's bits under a mask.
    #[inline(always)]
    pub(super) fn penalty(&self, state: &State, mask: &State) -> ScaledCost {
        let mut sum = 0;
        for word in 1..WORDS {
            let mut bits = state[word] & mask[word];
            while bits != 0 {
                sum += self.penalties[word][bits.trailing_zeros() as usize];
                bits &= bits - 1;
            }
        }
        sum
    }

    /// Returns the most that a label with this state can pay in penalties beyond any other label.
    #[inline(always)]
    pub(super) fn most_penalty(&self, state: &State) -> ScaledCost {
        self.penalty(state, &self.firsts)
    }
}
