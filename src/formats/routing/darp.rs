//! Cordeau's dial-a-ride files: the limits, the depot, all pickups, all deliveries, and in some the
//! depot once more.

use super::table;
use crate::base::error::{Error, Result};
use crate::formats::words::{self, Words};
use crate::input::plane::{Plane, Rounding};
use crate::input::travel::Travel;
use crate::problems::vrp::{Data, Shipment, VehicleType, Visit};

pub(super) fn read(text: &str) -> Result<Data> {
    let mut file = Words::of(words::numbered(text));
    let mut head = file.line("the limits")?;
    let count = Some(head.whole("the number of vehicles")? as usize);
    let stated = head.count("the number of requests", 0)?;
    let max_duration = Some(head.decimal("the longest route")?);
    let capacity = Some(head.decimal("the capacity")?);
    let max_ride = Some(head.decimal("the longest ride")?);
    head.end()?;
    let mut rows = Vec::new();
    while rows.is_empty() || file.left_on_line() > 0 {
        let place = rows.len();
        rows.push(table::place(&mut file, place, |row| {
            Ok(Visit {
                service: row.decimal("the service time")?,
                pickup: row.decimal("the load")?,
                window: table::window(row)?,
                ..Visit::at(place)
            })
        })?);
    }
    let (coordinates, places): (_, Vec<Visit>) = rows.into_iter().unzip();
    let requests = (places.len() - 1) / 2;
    // The published files count either the requests or their stops.
    if stated != requests && stated != 2 * requests {
        return Err(Error::input(format!(
            "the first line counts {stated}, but there are rows for {requests} requests; is the file cut short?"
        )));
    }
    let end = places.get(2 * requests + 1).unwrap_or(&places[0]);
    table::check_depot(&places[0]).and(table::check_depot(end))?;
    let shipment = |from: usize| {
        let load = places[1 + from].pickup;
        if places[1 + from + requests].pickup != -load {
            return Err(Error::at(
                format!("row {}", 1 + from + requests),
                format!("must unload the {load} of row {}", 1 + from),
            ));
        }
        Ok(Shipment { max_ride, ..Shipment::new(from, from + requests, load) })
    };
    let window = places[0].window.zip(end.window).map(|([opens, _], [_, closes])| [opens, closes]);
    Ok(Data {
        distance: Travel::Plane(Plane { coordinates, rounding: Rounding::None, decimals: 0 }),
        vehicle_types: vec![VehicleType {
            count,
            capacity,
            end: end.place,
            window,
            max_duration,
            ..VehicleType::default()
        }],
        visits: places[1..=2 * requests]
            .iter()
            .map(|visit| Visit { pickup: 0.0, ..visit.clone() })
            .collect(),
        shipments: (0..requests).map(shipment).collect::<Result<_>>()?,
        ..Data::default()
    })
}
