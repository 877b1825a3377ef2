//! The instances of a study. Each is built when its turn comes, so that none stays in memory.

use std::path::Path;
use std::sync::Arc;

use crate::core::error::Result;
use crate::formats::syntax::content::Content;
use crate::formats::syntax::files;
use crate::formats::syntax::token::numbered_lines;
use crate::generate::instances::Tours;
use crate::generate::recipe::Recipe;
use crate::solver::Instance;

#[derive(Clone)]
pub(super) struct Case {
    pub(super) source: Source,
    pub(super) variant: Arc<Variant>,
}

/// One combination of the settings.
#[derive(Clone, Default)]
pub(super) struct Variant {
    pub(super) recipe: Recipe,
    /// Those that differ between the combinations, but for the size.
    pub(super) swept: Vec<(&'static str, String)>,
}

#[derive(Clone)]
pub(super) enum Source {
    File(Arc<Path>),
    /// A line of JSON Lines: its file, its number and its text.
    Line(Arc<Path>, usize, Arc<str>),
    Generated(usize),
    Given(Arc<Instance>),
}

impl Source {
    pub(super) fn all_in(path: &Path) -> Result<Vec<Self>> {
        let (content, path) = (files::load(path)?, Arc::<Path>::from(path));
        let Some(text) = content.json_lines(&path) else { return Ok(vec![Self::File(path)]) };
        Ok(numbered_lines(text).map(|(number, line)| Self::Line(path.clone(), number, line.into())).collect())
    }
}

impl Case {
    /// The instance, always with a name: a file's is its stem. `None` if its limit depends on a tour that is not to be had now.
    pub(super) fn build(&self, position: usize, tours: Tours) -> Result<Option<Instance>> {
        let recipe = &self.variant.recipe;
        let stem = |path: &Path| {
            let plain = if path.extension().is_some_and(|kind| kind == "gz") {
                path.with_extension("")
            } else {
                path.to_owned()
            };
            plain.file_stem().unwrap_or_default().to_string_lossy().into_owned()
        };
        let (mut instance, name) = match &self.source {
            Source::Generated(number) => return recipe.generate(*number, tours),
            Source::Given(instance) => {
                (Some(Instance::clone(instance)), instance.name.clone().unwrap_or(format!("instance-{position}")))
            }
            Source::File(path) => {
                let posed = recipe.parse(&files::load(path)?).and_then(|draft| recipe.pose(draft, tours));
                (posed.map_err(|error| error.in_file(&path.display().to_string()))?, stem(path))
            }
            Source::Line(path, number, text) => {
                let posed = recipe.parse(&Content::Text(text.to_string())).and_then(|draft| recipe.pose(draft, tours));
                let instance = posed.map_err(|error| error.moved_to(*number).in_file(&path.display().to_string()))?;
                let name = instance.as_ref().and_then(|instance| instance.name.clone());
                (instance, name.unwrap_or_else(|| format!("{}-{number}", stem(path))))
            }
        };
        if let Some(instance) = &mut instance {
            instance.name = Some(name);
        }
        Ok(instance)
    }
}
