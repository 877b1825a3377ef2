//! How the cuts and the memories of a node come and go.

use std::ops::Range;
use std::sync::Arc;

use super::model::Subproblem;
use super::node::{MILLISECOND, Work};
use super::rank_one::{self, Recall, Wish};
use super::relaxation::Relaxation;
use super::rows::{Column, Count, Row};

impl Work<'_> {
    /// With nothing but pools, no trip returns to a site, and the cuts take their strongest form.
    pub(super) fn lift_cuts(&mut self) {
        let (master, lasting) = (&mut self.relaxation.master, self.lasting);
        let binding =
            master.rows.iter().zip(&master.duals).skip(lasting).filter(|(row, dual)| **dual != 0.0 && row.side > 0);
        let lifted: Vec<Arc<Row>> = binding.map(|(row, _)| Arc::new(Row::clone(row).lifted())).collect();
        master.remove_rows(|at, _, _| at >= lasting);
        master.remove_trips(|_, trip| trip.returns());
        master.add_rows(lifted);
        master.centre.doubt();
    }

    /// Removes the newer half of the rank-1 cuts. `None` if there are none.
    pub(super) fn roll_back(&mut self) -> Option<()> {
        self.has_room = false;
        let master = &mut self.relaxation.master;
        let cuts: Vec<usize> =
            (0..master.rows.len()).filter(|&at| matches!(master.rows[at].count, Count::Shares(_))).collect();
        let doomed = cuts.get(cuts.len() / 2..).filter(|doomed| !doomed.is_empty())?;
        master.remove_rows(|at, _, _| doomed.contains(&at));
        master.centre.doubt();
        Some(())
    }

    pub(super) fn own_cuts(&mut self) -> Vec<Row> {
        let (mix, is_pooled) = (self.relaxation.master.mix(), self.relaxation.is_pooled());
        let cuts =
            self.client.separate(&mix, self.random).into_iter().map(|cut| if is_pooled { cut.lifted() } else { cut });
        // While the LP's stand-in has a share, the mix seems to violate every row.
        let is_partial = self.relaxation.master.objective >= self.cutoff() as f64;
        self.relaxation.spent += MILLISECOND;
        cuts.filter(|cut| !is_partial && cut.violation(&mix) > 0.01).take(30).collect()
    }

    /// Tightens the LP after a solve, and tells whether it did.
    pub(super) fn cut(&mut self) -> bool {
        let (mut cuts, had_cycles) = (self.own_cuts(), self.remember_cycles(false));
        let Relaxation { model, crew, ref master, .. } = self.relaxation;
        if (self.has_room || self.relaxation.is_pooled()) && cuts.len() < 8 {
            let wish = if self.relaxation.is_pooled() {
                Wish { count: 80, per_site: 10, tries_larger: true, recall: Recall::All }
            } else {
                // Triples come first.
                let tries_larger = master.rows.len() > self.lasting + 3 * model.nodes / 5;
                Wish { count: 80, per_site: 6, tries_larger, recall: self.lessons.recall }
            };
            let (mix, known): (_, Vec<&Row>) = (master.mix(), master.rows.iter().map(|row| &**row).collect());
            let layers = model.layers.iter().map(|layer| (layer, None));
            let scopes = layers.chain(model.packings.iter().map(|(kinds, sites)| (kinds, Some(sites))));
            let own = cuts.len();
            for (kinds, sites) in scopes.filter(|(kinds, _)| model.is_crowded(Range::clone(kinds))) {
                let found =
                    crew.call(|| rank_one::separate(kinds.clone(), sites, model.nodes, &mix, &known, wish, crew));
                cuts.extend(found.into_iter().filter(|cut| cut.violation(&mix) > 0.01));
            }
            if cuts.len() > own + wish.count {
                cuts[own..].sort_by_cached_key(|cut| (-1e6 * cut.violation(&mix)) as i64);
                cuts.truncate(own + wish.count);
            }
            self.relaxation.spent += 5 * MILLISECOND;
        }
        let is_tighter = had_cycles || !cuts.is_empty();
        if is_tighter {
            self.replace_slack_cuts(cuts);
            self.relaxation.weed();
        }
        is_tighter
    }

    /// A cut also replaces one that differs only by a smaller memory.
    pub(super) fn replace_slack_cuts(&mut self, cuts: Vec<Row>) {
        let is_replaced = |row: &Row| {
            cuts.iter().any(|cut| {
                cut.kinds == row.kinds
                    && matches!(&cut.count, Count::Shares(shares) if rank_one::twin_of(shares, row).is_some())
            })
        };
        let lasting = self.lasting;
        self.relaxation.master.remove_rows(|at, row, slack| at >= lasting && (slack.is_some() || is_replaced(row)));
        self.relaxation.master.add_rows(cuts.into_iter().map(Arc::new));
    }

    pub(super) fn remember_cycles(&mut self, must: bool) -> bool {
        let Relaxation { master, sources, .. } = &mut self.relaxation;
        let mut mix = master.mix();
        mix.sort_by(|a, b| b.1.total_cmp(&a.1));
        let remember = |(trip, _): &(&Column, f64)| match &mut sources[trip.kind] {
            Subproblem::Graph(graph) => graph.remember(&trip.stops, must),
            Subproblem::Pool(_) => false,
        };
        mix.iter().map(remember).fold(false, |any, has_grown| any | has_grown)
    }
}
