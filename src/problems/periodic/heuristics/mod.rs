//! Schedules without proof. The constructions are those of `shared::augmentation`.

pub(super) mod ruin;
