//! What sets a model apart from the plain capacitated problem. Each method lists the features that it handles.

use super::resources::NO_LIMIT;
use super::routing::RoutingModel;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feature {
    Windows,
    /// Several vehicles that are alike choose their customers.
    Team,
    SeveralDepots,
    Pickups,
    OpenRoutes,
    /// Routes end elsewhere than they start.
    OtherEnd,
    TimeLimit,
    DistanceLimit,
    /// The objective counts the lengths, and the rules count other travel times.
    Durations,
    /// Every vehicle is an agent whom the solution names.
    Agents,
    Calendars,
    MinMax,
    Scores,
    Prizes,
}

impl Feature {
    /// A method is refused by the first of these that it does not handle.
    pub(crate) const ALL: &[Self] = &[
        Self::Windows,
        Self::Team,
        Self::SeveralDepots,
        Self::Pickups,
        Self::OpenRoutes,
        Self::OtherEnd,
        Self::TimeLimit,
        Self::DistanceLimit,
        Self::Durations,
        Self::Agents,
        Self::Calendars,
        Self::MinMax,
        Self::Scores,
        Self::Prizes,
    ];

    /// The field of an instance that brings it about.
    pub(crate) fn field(self) -> &'static str {
        match self {
            Self::Windows => "windows",
            Self::Team => "agents",
            Self::SeveralDepots | Self::Agents => "depots",
            Self::Pickups => "pickups",
            Self::OpenRoutes => "open",
            Self::OtherEnd => "end",
            Self::TimeLimit => "limit",
            Self::DistanceLimit => "distance_limit",
            Self::Durations => "durations",
            Self::Calendars => "days",
            Self::MinMax => "objective",
            Self::Scores => "scores",
            Self::Prizes => "prizes",
        }
    }
}

impl RoutingModel<'_> {
    pub(crate) fn has(&self, feature: Feature) -> bool {
        let mut types = self.vehicle_types[..self.agents].iter();
        match feature {
            Feature::Windows => self.rules.windows.is_some(),
            Feature::Team => self.objective.is_selective() && types.any(|vehicles| vehicles.most > 1),
            Feature::SeveralDepots => types.any(|vehicles| vehicles.start != self.depot(0)),
            Feature::Pickups => self.rules.pickups.is_some(),
            Feature::OpenRoutes => types.any(|vehicles| vehicles.end.is_none()),
            Feature::OtherEnd => types.any(|vehicles| vehicles.end.is_some_and(|end| end != vehicles.start)),
            Feature::TimeLimit => self.rules.time.limit < NO_LIMIT,
            Feature::DistanceLimit => self.rules.length.limit < NO_LIMIT,
            Feature::Durations => self.is_timed() && !self.objective.is_score(),
            Feature::Agents => self.has_agents(),
            Feature::Calendars => self.is_schedule(),
            Feature::MinMax => self.objective.is_min_max(),
            Feature::Scores => self.objective.is_score(),
            Feature::Prizes => self.prizes().is_some(),
        }
    }

    /// The first feature of the model that is not among those `handled`.
    pub(crate) fn unsupported_feature(&self, handled: &[Feature]) -> Option<Feature> {
        Feature::ALL.iter().copied().find(|feature| !handled.contains(feature) && self.has(*feature))
    }

    pub(crate) fn has_only(&self, handled: &[Feature]) -> bool {
        self.unsupported_feature(handled).is_none()
    }

    /// Whether it is the plain capacitated problem: round trips from one depot, with the load as their only rule.
    pub(crate) fn is_load_only(&self) -> bool {
        self.has_only(&[])
    }

    /// Whether there are a few long routes, one for each vehicle, and not a fleet of interchangeable ones. The methods then
    /// index their variables and their moves by vehicle, and take the model [with round trips](Self::with_round_trips).
    pub(crate) fn has_route_per_vehicle(&self) -> bool {
        self.has_agents() || (self.objective.is_selective() && !self.has(Feature::Team) && !self.has(Feature::Windows))
    }
}
