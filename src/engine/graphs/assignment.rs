//! The linear assignment problem by shortest augmenting paths, in integers. One augmentation takes O(n²).

use crate::core::costs::{Cost, FORBIDDEN};

const NONE: u32 = u32::MAX;

/// A partial assignment of rows to columns that is optimal for the rows assigned, with the duals that show it.
///
/// Raising costs keeps the duals feasible. So after some arcs are forbidden, it is enough to release the rows that used
/// them and to assign those again.
#[derive(Clone)]
pub(crate) struct Assignment {
    column_of: Vec<u32>,
    row_of: Vec<u32>,
    /// An assigned row's dual is implied: its arc has a reduced cost of zero.
    column_dual: Vec<Cost>,
}

impl Assignment {
    pub(crate) fn empty(size: usize) -> Self {
        Self { column_of: vec![NONE; size], row_of: vec![NONE; size], column_dual: vec![0; size] }
    }

    pub(crate) fn column_of(&self, row: usize) -> usize {
        self.column_of[row] as usize
    }

    pub(crate) fn release(&mut self, row: usize) {
        let column = std::mem::replace(&mut self.column_of[row], NONE);
        self.row_of[column as usize] = NONE;
    }

    /// Assigns a free row, or returns `false` if the arcs below [`FORBIDDEN`] allow no complete assignment.
    pub(crate) fn assign(&mut self, source: usize, cost: impl Fn(usize, usize) -> Cost) -> bool {
        let size = self.row_of.len();
        let mut distance = vec![Cost::MAX; size];
        let mut reached_from = vec![NONE; size];
        let mut open: Vec<usize> = (0..size).collect();
        let mut settled = Vec::new();
        let mut row = source;
        let mut offset = 0;
        let mut column = loop {
            // Among equally near columns a free one ends the search at once.
            let mut nearest = ((Cost::MAX, false), 0);
            for (position, &column) in open.iter().enumerate() {
                let arc = cost(row, column);
                if arc < FORBIDDEN && offset + arc - self.column_dual[column] < distance[column] {
                    distance[column] = offset + arc - self.column_dual[column];
                    reached_from[column] = row as u32;
                }
                nearest = nearest.min(((distance[column], self.row_of[column] != NONE), position));
            }
            let ((reach, is_taken), position) = nearest;
            if reach == Cost::MAX {
                return false;
            }
            let column = open.swap_remove(position);
            if !is_taken {
                settled.iter().for_each(|&passed: &usize| self.column_dual[passed] += distance[passed] - reach);
                break column;
            }
            settled.push(column);
            row = self.row_of[column] as usize;
            offset = reach - (cost(row, column) - self.column_dual[column]);
        };
        loop {
            let row = reached_from[column] as usize;
            self.row_of[column] = row as u32;
            column = std::mem::replace(&mut self.column_of[row], column as u32) as usize;
            if row == source {
                return true;
            }
        }
    }
}
