//! A PTSPm instance as it is stated.

use serde::{Deserialize, Serialize};

use crate::input::travel::Travel;

/// The fields of an instance. Start from `Data::default()`, and set them.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Data {
    pub(crate) problem: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<u64>,
    /// The name that results carry.
    #[serde(default)]
    pub name: String,
    /// The units that the plant produces per unit of time.
    pub rate: f64,
    /// A vehicle's capacity.
    pub capacity: f64,
    /// The longest time from the end of a production to a delivery.
    pub lifespan: f64,
    /// The number of vehicles.
    pub vehicles: usize,
    /// The demand of each customer. The first is that of customer 1.
    pub demands: Vec<f64>,
    /// The travel times. Place 0 is the plant.
    pub travel: Travel,
}

impl Default for Data {
    fn default() -> Self {
        Self {
            problem: "ptspm".into(),
            version: None,
            name: "instance".into(),
            rate: 0.0,
            capacity: 0.0,
            lifespan: 0.0,
            vehicles: 1,
            demands: Vec::new(),
            travel: Travel::default(),
        }
    }
}
