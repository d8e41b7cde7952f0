//! The 1-PDTSP files of Hernández-Pérez and Salazar-González: TSPLIB with a demand at each node.

use super::words::{self, Words};
use crate::base::error::{Error, Result};
use crate::input::plane::{Plane, Rounding};
use crate::problems::rtp::{Rtp, RtpBuilder};

pub(super) fn read(text: &str, name: &str, service: u32) -> Result<Rtp> {
    refuse_other_problems(text)?;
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
    let coordinates = words::section(text, "NODE_COORD_SECTION")?.by_node(
        "NODE_COORD_SECTION",
        nodes,
        |row| Ok([row.decimal("x")?, row.decimal("y")?]),
    )?;
    let demands =
        words::section(text, "DEMAND_SECTION")?
            .by_node("DEMAND_SECTION", nodes, |row| row.signed("a demand"))?;
    check_balance(&demands)?;

    let mut plan = RtpBuilder::new(name);
    let plane = Plane { coordinates, rounding, decimals: 0 };
    plan.travel(
        (0..nodes)
            .map(|from| (0..nodes).map(|to| plane.distance(from, to) as u32).collect())
            .collect(),
    );
    // Node 1 is the depot, whose demand any initial load covers.
    plan.vehicle("the vehicle", capacity, service);
    for (place, &demand) in demands.iter().enumerate().skip(1) {
        plan.visit(format!("stop {}", place + 1), place, service, demand);
    }
    let mut instance = plan.finish()?;
    instance.coordinates = Some([&plane.coordinates, &plane.coordinates[..1]].concat());
    Ok(instance)
}

/// TSPLIB has many problems in one syntax, and each keyword may make the file another one.
fn refuse_other_problems(text: &str) -> Result<()> {
    let settings = [
        ("TYPE", &["1-PDTSP", "1PDTSP", "PDTSP", "TSP"][..]),
        ("NODE_COORD_TYPE", &["TWOD_COORDS"]),
        ("EDGE_WEIGHT_FORMAT", &["FUNCTION"]),
    ];
    for (keyword, values) in settings {
        if let Ok((line, value)) = words::field(text, keyword)
            && !values.contains(&&*value.to_uppercase())
        {
            let cause = format!(
                "the {keyword} {value} is not supported; of TSPLIB's problems, only 1-PDTSP is read"
            );
            return Err(Error::at(format!("line {line}"), cause));
        }
    }
    let single = [
        "NAME",
        "TYPE",
        "DIMENSION",
        "CAPACITY",
        "EDGE_WEIGHT_TYPE",
        "EDGE_WEIGHT_FORMAT",
        "NODE_COORD_TYPE",
        "NODE_COORD_SECTION",
        "DEMAND_SECTION",
        "DEPOT_SECTION",
        "EOF",
    ];
    words::refuse_unknown(
        text,
        &single,
        &["COMMENT", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"],
        "1-PDTSP",
    )?;
    if words::has_line(text, "DEPOT_SECTION") {
        let mut depots = words::section(text, "DEPOT_SECTION")?;
        depots.within("the depot of DEPOT_SECTION", 1, 1)?;
        if depots.left_on_line() > 0 && depots.signed("the end of the depots")? != -1 {
            return Err(depots.error("DEPOT_SECTION has several depots, and 1-PDTSP has one"));
        }
        depots.end()?;
    }
    Ok(())
}

/// The depot takes or gives what the customers leave over, so another demand there would be lost.
fn check_balance(demands: &[i32]) -> Result<()> {
    let customers: i64 = demands[1..].iter().map(|&demand| i64::from(demand)).sum();
    let cause = if customers > 0 && demands.iter().all(|&demand| demand >= 0) {
        "no demand is negative, so this is a CVRP and not a 1-PDTSP".to_owned()
    } else if demands[0] != 0 && i64::from(demands[0]) != -customers {
        format!(
            "the depot's demand must be 0 or balance the others with {}, but is {}",
            -customers, demands[0]
        )
    } else {
        return Ok(());
    };
    Err(Error::at("DEMAND_SECTION", cause))
}

/// Whether a file in TSPLIB's syntax is a 1-PDTSP and not a routing problem.
pub(super) fn is_pdtsp(text: &str) -> bool {
    let kind =
        words::field(text, "TYPE").map_or_else(|_| "TSP".into(), |(_, kind)| kind.to_uppercase());
    let mut demands = Vec::new();
    if let Ok(mut table) = words::section(text, "DEMAND_SECTION") {
        demands.extend(std::iter::from_fn(|| table.decimal("a number").ok()).skip(1).step_by(2));
    }
    let is_idle =
        kind == "TSP" && !demands.is_empty() && demands.iter().all(|&demand| demand == 0.0);
    kind.contains("PDTSP") || is_idle || demands.iter().any(|&demand| demand < 0.0)
}
