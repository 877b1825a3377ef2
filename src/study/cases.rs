//! The instances of a study. Each is built when its turn comes, so that none stays in memory.

use std::path::Path;
use std::sync::Arc;

use crate::core::error::Result;
use crate::formats::sets::Dataset;
use crate::generate::instances::Tours;
use crate::generate::recipe::Recipe;
use crate::solver::Instance;

#[derive(Clone)]
pub(super) struct Case {
    pub(super) source: Source,
    pub(super) variant: Arc<Variant>,
    /// Its position among the study's instances, where a sweep counts each once. A file of solutions has that order.
    pub(super) row: usize,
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
    /// A file of many, and the position in it.
    Row(Arc<Dataset>, usize),
    Generated(usize),
    Given(Arc<Instance>),
}

impl Source {
    pub(super) fn all_in(path: &Path) -> Result<Vec<Self>> {
        let set = Arc::new(Dataset::open(path)?);
        Ok(if set.has_rows() {
            (0..set.len()).map(|at| Self::Row(set.clone(), at)).collect()
        } else {
            vec![Self::File(path.into())]
        })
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
        let pose = |set: &Dataset, at: usize| {
            recipe.parse(set, at).and_then(|draft| recipe.pose(draft, tours)).map_err(|error| set.place(at, error))
        };
        let (mut instance, name) = match &self.source {
            Source::Generated(number) => return recipe.generate(*number, tours),
            Source::Given(instance) => {
                (Some(Instance::clone(instance)), instance.name.clone().unwrap_or(format!("instance-{position}")))
            }
            Source::File(path) => (pose(&Dataset::open(path)?, 0)?, stem(path)),
            Source::Row(set, at) => {
                let instance = pose(set, *at)?;
                let name = instance.as_ref().and_then(|instance| instance.name.clone());
                (instance, name.unwrap_or_else(|| format!("{}-{}", stem(Path::new(&set.name)), set.number(*at))))
            }
        };
        if let Some(instance) = &mut instance {
            instance.name = Some(name);
        }
        Ok(instance)
    }
}
