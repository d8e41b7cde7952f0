//! An FT-PDP-RS instance as filed, and the checks that its parts fit together.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::input::limits;
use crate::input::travel::Travel;

/// The insertion test keeps a table over all pairs of stops.
pub(super) const MAX_REQUESTS: usize = 2_000;
/// The truck types times the pairs of sites.
const MAX_CELLS: usize = 50_000_000;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct File {
    pub problem: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<u64>,
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub paid_service: PaidService,
    pub distance: Travel,
    pub truck_types: Vec<TruckType>,
    pub requests: Vec<Request>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PaidService {
    #[default]
    Pickup,
    Both,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TruckType {
    pub count: usize,
    pub fixed_cost: f64,
    pub cost_per_distance: f64,
    pub cost_per_time: f64,
    pub start: usize,
    pub end: usize,
    pub window: [f64; 2],
    pub travel: Travel,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<Travel>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Request {
    pub pickup: Stop,
    pub delivery: Stop,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truck_types: Option<Vec<usize>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stop {
    pub site: usize,
    pub window: [f64; 2],
    pub service: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<u64>,
}

impl Request {
    pub fn allows(&self, truck_type: usize) -> bool {
        self.truck_types.as_ref().is_none_or(|types| types.contains(&truck_type))
    }
}

impl File {
    pub(super) fn check(&self) -> Result<()> {
        let (sites, types) = (self.distance.places(), limits::count("truck_types", self.truck_types.len(), 0)?);
        limits::at_most("requests", self.requests.len() as u64, MAX_REQUESTS as u64)?;
        limits::at_most(
            "the truck types times the pairs of sites",
            (types * sites).saturating_mul(sites) as u64,
            MAX_CELLS as u64,
        )?;
        let window = |place: String, window: [f64; 2]| {
            window.into_iter().try_for_each(|time| match time < 0.0 {
                true => limits::not_negative(&place, time).map(drop),
                false => limits::moment(&place, time).map(drop),
            })
        };
        for (k, truck) in self.truck_types.iter().enumerate() {
            let place = |field: &str| format!("truck_types[{k}].{field}");
            let costs = [
                ("fixed_cost", truck.fixed_cost),
                ("cost_per_distance", truck.cost_per_distance),
                ("cost_per_time", truck.cost_per_time),
            ];
            costs.into_iter().try_for_each(|(field, cost)| limits::not_negative(place(field), cost).map(drop))?;
            limits::index(place("start"), truck.start, sites, "site")?;
            limits::index(place("end"), truck.end, sites, "site")?;
            window(place("window"), truck.window)?;
        }
        for (r, request) in self.requests.iter().enumerate() {
            for (side, stop) in [("pickup", &request.pickup), ("delivery", &request.delivery)] {
                let place = |field: &str| format!("requests[{r}].{side}.{field}");
                limits::index(place("site"), stop.site, sites, "site")?;
                limits::not_negative(place("service"), stop.service)?;
                window(place("window"), stop.window)?;
            }
            if let Some(&stranger) = request.truck_types.iter().flatten().find(|&&k| k >= types) {
                return Err(Error::at(
                    format!("requests[{r}].truck_types"),
                    format!("there is no truck type {stranger}: the instance has {types}"),
                ));
            }
        }
        Ok(())
    }
}
