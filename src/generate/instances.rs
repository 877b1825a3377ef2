//! Follows a recipe to an instance: a random one, or a file's with a problem posed on it.

use super::dice::Dice;
use super::recipe::Recipe;
use super::{generator, windows};
use crate::core::error::{Error, Result, unknown};
use crate::core::options::Options;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::layout::Layout;
use crate::formats::drafts::posing::Posing;
use crate::formats::schema::{FIELDS, Field, Kind, Value};
use crate::formats::sets::Dataset;
use crate::problems::data::MOST_AGENTS;
use crate::problems::mtsp::Mtsp;
use crate::problems::tsp::Tsp;
use crate::solver::{self, Instance, Problem};

/// The length of a TSP instance's best tour. `None` if it is not to be had now.
pub(crate) type Tours<'a> = &'a dyn Fn(&Instance) -> Result<Option<f64>>;

impl Recipe {
    /// Reads an instance, with the columns of a table that its problem uses.
    pub(crate) fn parse(&self, set: &Dataset, at: usize) -> Result<Draft> {
        let (layout, metric) =
            (Layout::of(|key| self.text(key).map(String::from))?, self.text("metric").map(str::parse).transpose()?);
        set.draft(
            at,
            &Posing { problem: self.get("problem")?, metric, layout, fields: self.flags(), ..Posing::default() },
        )
    }

    pub(crate) fn generate(&self, number: usize, tours: Tours) -> Result<Option<Instance>> {
        if let Some(key) = Layout::SETTINGS.into_iter().find(|key| self.0.contains_key(key)) {
            return Err(Error::input(format!("`{key}` is for `files`, not for generators")));
        }
        let fixed = self.0.iter().filter(|(_, text)| !text.contains("..")).map(|(&key, text)| (key, text.clone()));
        let mut fixed = Self(fixed.collect());
        if (self.is_called("vrptw") || self.is_called("tsptw")) && !self.0.contains_key("windows") {
            fixed.0.entry("window_width").or_insert((self.get("side")?.unwrap_or(1000_u32) / 2).to_string());
        }
        fixed.pose_numbered(generator::draft(self, number)?, number, tours)
    }

    /// `None` if the limit depends on a tour that is not to be had now.
    pub(crate) fn pose(&self, draft: Draft, tours: Tours) -> Result<Option<Instance>> {
        self.pose_numbered(draft, 0, tours)
    }

    fn pose_numbered(&self, draft: Draft, number: usize, tours: Tours) -> Result<Option<Instance>> {
        let Some(instance) = self.pose_fields(draft, tours)? else { return Ok(None) };
        let Some(width) = self.get("window_width")? else { return Ok(Some(instance)) };
        let dice = Dice::new(self.get("seed")?.unwrap_or(0), instance.distances().nodes(), number, "windows");
        windows::draw(instance, width, dice).map(Some)
    }

    /// The fields that it sets, and does not leave to chance.
    fn flags(&self) -> Vec<(&'static Field, String)> {
        let fields = FIELDS
            .iter()
            .filter(|field| field.name != "agents")
            .filter_map(|field| Some((field, self.text(field.name)?.to_owned())));
        fields.filter(|(field, text)| !(matches!(field.kind, Kind::PerNode) && text.contains(".."))).collect()
    }

    fn pose_fields(&self, mut draft: Draft, tours: Tours) -> Result<Option<Instance>> {
        if let Some(nodes) = self.within("first_nodes", 1..=draft.nodes())? {
            draft.truncate(nodes)?;
        }
        if let Some(share) = self.within::<f64>("start_share", 0.0..=1.0)? {
            let start = ((share * draft.nodes() as f64 + 1e-9) as usize).min(draft.nodes().saturating_sub(1));
            ["start", "depot"].into_iter().for_each(|field| draft.fields.set(field, Value::Node(start)));
        }
        let fields = self.flags();
        let (metric, agents) =
            (self.text("metric").map(str::parse).transpose()?, self.within("agents", 1..=MOST_AGENTS)?);
        Posing { problem: self.get("problem")?, metric, agents, fields, ..Posing::default() }.apply(&mut draft)?;
        // The windows are drawn once the instance stands.
        draft.expects_windows &= !self.0.contains_key("window_width");
        generator::draw(self, 0, &[], &mut draft)?;
        if self.get("own_depots")? == Some(true) {
            let agents = agents.ok_or_else(|| Error::input("`own_depots` needs `agents`"))?;
            draft.fields.set("depots", Value::Nodes((0..agents).collect()));
        }
        if self.within("load_unit", 1..=usize::MAX)?.is_some_and(|unit| !draft.fields.count_loads_in(unit)) {
            return Err(Error::input("`load_unit` needs `demands` and a `capacity`"));
        }
        let Some(share) = self.within("limit_share", 0.0..=1e6)? else { return draft.finish().map(Some) };
        draft.fields.set("limit", Value::Number(0.0));
        let instance = draft.finish()?;
        let depots = match instance.problem() {
            Problem::Periodic(periodic) => periodic.depots.clone(),
            Problem::Orienteering(op) => vec![op.depot; op.agents],
            Problem::Cvrp(cvrp) => cvrp.homes().to_vec(),
            other => return Err(Error::input(format!("`limit_share` means nothing for the problem {}", other.name()))),
        };
        let distances = instance.distances().clone();
        let length = match self.text("limit_of").unwrap_or("tour") {
            "tour" => tours(&Instance::new(distances, Tsp::tour())?)?,
            "partition" => {
                let options = Options::new().method("average-length-subgraph").threads(1);
                solver::solve(&Instance::new(distances, Mtsp::new(depots))?, &options)?.objective
            }
            other => return Err(Error::input(unknown("`limit_of`", other, ["tour", "partition"]))),
        };
        // Nine digits leave out the noise of a real-valued sum, which depends on the tour's direction.
        let rounded = |limit: f64| format!("{limit:.8e}").parse().unwrap_or(limit);
        Ok(length.map(|length| instance.with_limit(rounded(share * length))))
    }
}
