//! One node's integer program, complete enough for any thread to take it up.

use std::sync::Arc;

use super::model::{Model, Range};
use crate::core::scale::Scale;
use crate::engine::lp::dual::Standing;

pub(crate) struct Subproblem<M: Model> {
    pub(super) columns: Vec<Variable<M::Column>>,
    /// The rows of the LP. The model's own come first.
    pub(super) rows: Vec<Constraint<M::Row>>,
    /// The columns outside the LP that a better solution may still use; `None` for all that the model has.
    pub(super) reserve: Option<Arc<[M::Column]>>,
    /// The cost that 1 stands for in the LP.
    pub(super) unit: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Variable<C> {
    pub(super) column: C,
    pub(super) lower: i64,
    pub(super) upper: i64,
    pub(super) standing: Standing,
}

pub(super) struct Constraint<R> {
    pub(super) row: Arc<R>,
    pub(super) range: Range,
    pub(super) role: Role,
    pub(super) standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The row is part of the model.
    Base,
    /// The row is a branching decision, and holds in this subtree only.
    Branch,
    /// The row is a cut that holds everywhere, and has been slack for `idle` solves.
    Cut { idle: u8 },
}

/// What sets a child apart from its parent.
pub(super) enum Decision<R> {
    Column { position: usize, lower: i64, upper: i64 },
    Row(Arc<R>, Range),
}

impl<M: Model> Subproblem<M> {
    /// A root whose LP starts with the `core` columns, and finds the others by [`Model::price`].
    pub(crate) fn priced(model: &M, core: Vec<M::Column>, rows: Vec<M::Row>, unit: f64) -> Self {
        Self {
            columns: core.into_iter().map(|column| Variable::new(model, column)).collect(),
            rows: rows.into_iter().map(|row| Constraint::new(model.range(&row), Arc::new(row), Role::Base)).collect(),
            reserve: None,
            unit,
        }
    }

    /// A root whose LP starts with the `core` columns, and whose other columns are all in `reserve`.
    pub(crate) fn listed(
        model: &M,
        core: Vec<M::Column>,
        reserve: Vec<M::Column>,
        rows: Vec<M::Row>,
        unit: f64,
    ) -> Self {
        Self { reserve: Some(reserve.into()), ..Self::priced(model, core, rows, unit) }
    }

    pub(super) fn with(&self, decision: Option<&Decision<M::Row>>) -> Self {
        let mut child =
            Self { columns: self.columns.clone(), rows: self.rows.clone(), reserve: self.reserve.clone(), ..*self };
        match decision {
            Some(&Decision::Column { position, lower, upper }) => {
                child.columns[position] = Variable { lower, upper, ..self.columns[position] };
            }
            Some(Decision::Row(row, range)) => child.rows.push(Constraint::new(*range, Arc::clone(row), Role::Branch)),
            None => {}
        }
        child
    }

    /// Forgets the columns that are fixed at zero. That is sound only with a listed reserve: otherwise pricing would
    /// bring them back without their bounds.
    pub(super) fn drop_dead_columns(&mut self) {
        if self.reserve.is_some() {
            self.columns.retain(|variable| !variable.is_dead());
        }
    }

    pub(super) fn bytes(&self) -> usize {
        /// A guess at the structure behind a row, shared among the nodes that use it.
        const ROW_SHARE: usize = 16;
        size_of_val(self.columns.as_slice())
            + size_of_val(self.rows.as_slice())
            + self.rows.len() * ROW_SHARE
            + self.reserve.as_deref().map_or(0, size_of_val)
    }
}

impl<C: Copy> Variable<C> {
    pub(super) fn new<M: Model<Column = C>>(model: &M, column: C) -> Self {
        let (lower, upper) = model.bounds(column);
        Self { column, lower, upper, standing: Standing::AtLower }
    }

    pub(super) fn is_dead(&self) -> bool {
        (self.lower, self.upper) == (0, 0) && !self.standing.is_basic()
    }
}

impl<R> Constraint<R> {
    pub(super) fn new(range: Range, row: Arc<R>, role: Role) -> Self {
        Self { row, range, role, standing: Standing::Basic(0.0) }
    }

    pub(super) fn is_cut(&self) -> bool {
        matches!(self.role, Role::Cut { .. })
    }
}

impl<R> Clone for Constraint<R> {
    fn clone(&self) -> Self {
        Self { row: Arc::clone(&self.row), ..*self }
    }
}

/// The cost that 1 should stand for in an LP whose good solutions pay costs of about `typical`.
///
/// Such a cost becomes about 1000, far from the LP's tolerances. But on exact data a difference of one must
/// stay visible to the LP however large the costs are, or its duals could never close a node.
pub(crate) fn lp_unit(typical: f64, scale: Scale) -> f64 {
    let unit = (typical.max(1.0) / 1024.0).log2().round().exp2();
    if scale.is_exact() { unit.min(f64::from(1 << 16)) } else { unit }
}
