//! `tourbound generate`

use std::path::{Path, PathBuf};

use clap::Args;

use super::exit::Exit;
use super::flags::ProblemFlags;
use super::sink::{Sink, remark};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::formats::exports::restate;
use crate::formats::exports::tsplib_writer::{self, Numbers};
use crate::formats::syntax::files;
use crate::generate::recipe::Recipe;
use crate::solver::{self, Instance};

/// Make random instances; the same seed gives the same bytes on every platform
#[derive(Args)]
#[command(after_help = "A flag with one number per node also takes a range like 1..30, to draw whole numbers from.

Examples:
  tourbound generate --problem cvrp --nodes 30 --layout clustered --demands 5..20 -o customers.json
  tourbound generate --preset alcock-pmpp --days 5 --count 100 --seed 7 -o schedules.jsonl")]
pub(super) struct Generate {
    /// How many nodes, depots included
    #[arg(long, value_name = "N", required_unless_present = "preset")]
    nodes: Option<usize>,
    /// How many instances
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// uniform, clustered or roads [default: uniform]
    #[arg(long, value_name = "NAME")]
    layout: Option<String>,
    /// A paper's recipe: alcock-tsp, -op, -ptsp, -pmpp, -mtsp, -mpmpp or -mpmpp-floor; notland-rtsp or -ekrrtsp; kool-tsp, -cvrp, -op or -pctsp; routefinder
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// The side of the square [default: 1000]
    #[arg(long, value_name = "N")]
    side: Option<u32>,
    /// Decimal places of the coordinates [default: 0]
    #[arg(long, value_name = "N")]
    decimals: Option<u8>,
    /// Set the limit to this share of the optimal tour, which is proved for that (op, periodic)
    #[arg(long, value_name = "SHARE")]
    limit_share: Option<f64>,
    /// Draw a window of this width for each site [default for tsptw and vrptw: half the side]
    #[arg(long, value_name = "N")]
    window_width: Option<u32>,
    /// Put each of the --agents at a depot of its own: the first nodes
    #[arg(long)]
    own_depots: bool,
    /// A file, with one instance a line (.tsp, .vrp and .oplib: TSPLIB); or a folder, for a file each
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: ProblemFlags,
}

impl Generate {
    pub(super) fn run(self) -> Result<Exit> {
        let recipe = self.recipe()?;
        let tours = |tsp: &Instance| solver::solve(tsp, &Options::new()).map(|outcome| outcome.objective);
        let mut instances = (0..self.count as usize).map(|number| {
            recipe
                .generate(number, &tours)?
                .ok_or_else(|| Error::Unsupported("no tour was found to take a share of".to_owned()))
        });
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let is_folder = |path: &&Path| {
            path.is_dir()
                || path.to_string_lossy().ends_with(std::path::is_separator)
                || (self.count > 1 && path.extension().is_none() && !path.exists())
        };
        if let Some(folder) = path.filter(is_folder) {
            instances.try_for_each(|instance| {
                let instance = instance?;
                std::fs::create_dir_all(folder).map_err(files::failure(folder))?;
                files::write(
                    &folder.join(format!("{}.json", instance.name().unwrap_or_default())),
                    &restate::as_json(&instance),
                )
            })?;
            return Ok(Exit::Success);
        }
        let is_tsplib = path
            .and_then(Path::extension)
            .is_some_and(|kind| ["tsp", "atsp", "vrp", "oplib"].iter().any(|known| kind.eq_ignore_ascii_case(known)));
        if is_tsplib && self.count > 1 {
            return Err(Error::input("a TSPLIB file holds one instance; write several to a .jsonl file or a folder"));
        }
        let mut sink = Sink::open(path)?;
        for instance in instances {
            if !sink.write(&if is_tsplib { as_tsplib(&instance?)? } else { restate::as_json(&instance?) })? {
                break;
            }
        }
        sink.close().map(|()| Exit::Success)
    }

    fn recipe(&self) -> Result<Recipe> {
        fn text(value: Option<impl ToString>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let posing = self.flags.posing();
        let settings = [
            ("nodes", text(self.nodes)),
            ("seed", text(Some(self.seed))),
            ("layout", self.layout.clone()),
            ("preset", self.preset.clone()),
            ("side", text(self.side)),
            ("decimals", text(self.decimals)),
            ("limit_share", text(self.limit_share)),
            ("window_width", text(self.window_width)),
            ("own_depots", text(self.own_depots.then_some(true))),
            ("problem", posing.problem),
            ("metric", text(posing.metric)),
            ("agents", text(posing.agents)),
        ];
        let mut recipe = Recipe::default();
        for (key, value) in
            settings.into_iter().chain(posing.fields.into_iter().map(|(field, text)| (field.name, Some(text))))
        {
            value.into_iter().for_each(|value| recipe.set(key, value));
        }
        recipe.completed()
    }
}

fn as_tsplib(instance: &Instance) -> Result<String> {
    let text = tsplib_writer::write(instance, Numbers::AsStated)?;
    if tsplib_writer::has_decimal_weights(instance.distances()) {
        remark(
            "warning: the EDGE_WEIGHT_SECTION has decimals, and Concorde and LKH read only whole numbers there; \
             --metric euc2d gives coordinates that they read",
        );
    }
    Ok(text)
}
