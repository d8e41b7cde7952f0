//! The 1-PDTSP files of Hernández-Pérez and Salazar-González: TSPLIB with a demand at each node.

use super::words::{self, Words};
use crate::error::{Error, Result};
use crate::input::travel::{Plane, Rounding};
use crate::rtp::{Rtp, RtpBuilder};

pub(super) fn read(text: &str, name: &str, service: u32) -> Result<Rtp> {
    let nodes = Words::of([words::field(text, "DIMENSION")?]).count("the number of nodes", 1)?;
    let capacity = Words::of([words::field(text, "CAPACITY")?]).whole("the capacity")?;
    let (line, metric) = words::field(text, "EDGE_WEIGHT_TYPE")?;
    let rounding = match metric.to_uppercase().as_str() {
        "EUC_2D" => Rounding::Nearest,
        "CEIL_2D" => Rounding::Up,
        _ => {
            return Err(Error::at(
                format!("line {line}"),
                format!("distances of type {metric} are not supported; use EUC_2D or CEIL_2D"),
            ));
        }
    };
    let coordinates = by_node(text, "NODE_COORD_SECTION", nodes, |row| Ok([row.decimal("x")?, row.decimal("y")?]))?;
    let demands = by_node(text, "DEMAND_SECTION", nodes, |row| row.signed("a demand"))?;

    let (mut plan, plane) = (RtpBuilder::new(name), Plane { coordinates, rounding, decimals: 0 });
    plan.travel((0..nodes).map(|from| (0..nodes).map(|to| plane.distance(from, to) as u32).collect()).collect());
    // Node 1 is the depot, whose demand any initial load covers.
    plan.vehicle("the vehicle", capacity, service);
    for (place, &demand) in demands.iter().enumerate().skip(1) {
        plan.visit(format!("stop {}", place + 1), place, service, demand);
    }
    let mut instance = plan.finish()?;
    instance.coordinates = Some([&plane.coordinates, &plane.coordinates[..1]].concat());
    Ok(instance)
}

fn by_node<T>(text: &str, heading: &str, nodes: usize, entry: impl Fn(&mut Words) -> Result<T>) -> Result<Vec<T>> {
    let mut table = words::section(text, heading)?;
    let row = |node: usize| {
        let mut row = table.line(format_args!("node {node} of {heading}"))?;
        row.within("the node's number", node, node)?;
        let value = entry(&mut row)?;
        row.end().map(|()| value)
    };
    let rows = (1..=nodes).map(row).collect::<Result<_>>()?;
    table.end().map(|()| rows)
}
