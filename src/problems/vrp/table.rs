//! A VRP solution as a table, and back.

use itertools::Itertools;
use serde_json::{Value, json};

use super::instance::{Route, Vrp};
use super::solution::{Schedule, TimedRoute, TimedVisit};
use crate::base::error::Result;
use crate::base::number::exact;
use crate::input::lenient::Shape;
use crate::input::sheet::{Row, Sheet};
use crate::input::sol;
use crate::search::Table;

pub(super) const SHAPE: Shape = Shape {
    outer: &["routes", sol::FIELD],
    inner: &["vehicle_type", "departure", "visits", "visit", "start"],
    decimal: &["departure", "start"],
};

/// A row for each visit where times matter, and else one for each route. Visits count as in the
/// instance's file.
pub(super) fn write(instance: &Vrp, schedule: &Schedule) -> Table {
    let data = &instance.data;
    let used = schedule.routes.iter().filter(|route| !route.visits.is_empty());
    let routes = used.zip(schedule.untimed()).enumerate().collect_vec();
    let head = |number: usize, timed: &TimedRoute| {
        let back = timed.visits.last().map_or(timed.departure, |last| {
            last.start
                + instance.span(&instance.fleets[timed.vehicle_type], last.visit, instance.depot())
        });
        vec![
            number.to_string(),
            timed.vehicle_type.to_string(),
            exact(timed.departure),
            exact(back),
        ]
    };
    let has_names = data.visits.iter().any(|visit| visit.name.is_some());
    let is_timed = !instance.lags.is_empty()
        || data.visits.iter().any(|visit| visit.window.is_some() || visit.resource.is_some());
    let table = if is_timed || has_names {
        let rows = routes.iter().flat_map(|&(number, (timed, _))| {
            timed.visits.iter().map(move |&TimedVisit { visit, start }| {
                let own = &data.visits[visit];
                let name = has_names.then(|| own.name.clone().unwrap_or_default());
                let cells = [
                    (visit + instance.first_number).to_string(),
                    exact(start),
                    exact(start + own.service),
                ];
                head(number, timed).into_iter().chain(cells).chain(name).collect()
            })
        });
        let stop = if instance.first_number > 0 { "customer" } else { "visit" };
        let header = ["route", "type", "departure", "back", stop, "start", "end", "name"];
        Table::new(&header[..7 + usize::from(has_names)], rows)
    } else {
        let row = |(number, (timed, route)): &(usize, (&TimedRoute, Route))| {
            head(*number, timed)
                .into_iter()
                .chain([
                    exact(instance.route_cost(route)),
                    route.visits.iter().map(|visit| visit + instance.first_number).join(" "),
                ])
                .collect()
        };
        Table::new(
            &[
                "route",
                "type",
                "departure",
                "back",
                "cost",
                if instance.first_number > 0 { "customers" } else { "visits" },
            ],
            routes.iter().map(row),
        )
    };
    let fixed: f64 =
        routes.iter().map(|(_, (timed, _))| instance.fleets[timed.vehicle_type].fixed_cost).sum();
    let total: f64 = routes.iter().map(|(_, (_, route))| instance.route_cost(route)).sum();
    table.costing([("vehicles", fixed), ("distance", total - fixed)])
}

/// The titles `visit` and `visits` count from 0, and `customer` and `customers` as a `.sol` file
/// does.
pub(super) fn read(instance: &Vrp, sheet: &Sheet) -> Result<Value> {
    let (stops, first) = match sheet.column(&["customer", "customers"])? {
        Some(column) if sheet.column(&["visit", "visits"])?.is_none() => {
            (column, instance.first_number)
        }
        _ => (sheet.required(&["visit", "visits"])?, 0),
    };
    let route = |rows: Vec<&Row>| {
        let mut route = sheet.common(&rows, ("vehicle_type", &["vehicletype", "type"]))?;
        route.extend(sheet.common(&rows, ("departure", &["departure"]))?);
        let mut visits = Vec::new();
        for row in rows {
            let numbers = row.numbers(stops)?;
            let start = if numbers.len() == 1 {
                sheet.fields(row, &[("start", &["start", "starttime"])])?
            } else {
                Default::default()
            };
            for number in numbers {
                let visit = number.as_f64().filter(|&number| number >= first as f64);
                let visit = visit.ok_or_else(|| {
                    row.error(format!(
                        "there is no customer {number}: they are numbered from {first}"
                    ))
                })?;
                visits.push(
                    start
                        .clone()
                        .into_iter()
                        .chain([("visit".into(), json!(visit - first as f64))])
                        .collect::<Value>(),
                );
            }
        }
        route.insert("visits".into(), visits.into());
        Ok(route)
    };
    let groups = match sheet.column(&["route", "vehicle"])? {
        Some(column) => sheet.groups(column)?,
        None if sheet.header[stops].ends_with('s') => {
            sheet.rows.iter().map(|row| vec![row]).collect()
        }
        None => sheet.groups(sheet.required(&["route"])?)?,
    };
    Ok(json!({"routes": groups.into_iter().map(route).collect::<Result<Value>>()?}))
}
