//! The distances of a TSPLIB file, as Reinelt, *TSPLIB 95*, defines them.

use itertools::iproduct;

use super::keywords::Keywords;
use crate::base::error::{Error, Result};
use crate::formats::words::Words;
use crate::input::plane::{Plane, Rounding};
use crate::input::travel::Travel;

pub(super) fn read(file: &Keywords, nodes: usize) -> Result<Travel> {
    let kind =
        file.word("EDGE_WEIGHT_TYPE").ok_or_else(|| Error::input("EDGE_WEIGHT_TYPE is missing"))?;
    if kind == "EXPLICIT" {
        return explicit(file, nodes);
    }
    let nearest = |value: f64| (value + 0.5).floor();
    let distance: &dyn Fn([f64; 3], [f64; 3]) -> f64 = match &*kind {
        "EUC_2D" | "CEIL_2D" | "EUC_3D" => {
            &|a, b| nearest(differences(a, b).map(|d| d * d).sum::<f64>().sqrt())
        }
        "MAN_2D" | "MAN_3D" => &|a, b| nearest(differences(a, b).sum()),
        "MAX_2D" | "MAX_3D" => &|a, b| nearest(differences(a, b).fold(0.0, f64::max)),
        "ATT" => &|a, b| (differences(a, b).map(|d| d * d).sum::<f64>() / 10.0).sqrt().ceil(),
        "GEO" => &geographical,
        _ => return Err(Error::input(format!("the EDGE_WEIGHT_TYPE {kind} is not supported"))),
    };
    let point = |row: &mut Words| {
        Ok([
            row.decimal("x")?,
            row.decimal("y")?,
            if kind.ends_with("3D") { row.decimal("z")? } else { 0.0 },
        ])
    };
    let points =
        file.required("NODE_COORD_SECTION")?.by_node("NODE_COORD_SECTION", nodes, point)?;
    let plane = |rounding| Plane {
        coordinates: points.iter().map(|&[x, y, _]| [x, y]).collect(),
        rounding,
        decimals: 0,
    };
    let row = |from: usize| {
        (0..nodes)
            .map(|to| if from == to { 0.0 } else { distance(points[from], points[to]) })
            .collect()
    };
    Ok(match &*kind {
        "EUC_2D" => Travel::Plane(plane(Rounding::Nearest)),
        "CEIL_2D" => Travel::Plane(plane(Rounding::Up)),
        _ => Travel::Rows((0..nodes).map(row).collect()),
    })
}

fn differences(a: [f64; 3], b: [f64; 3]) -> impl Iterator<Item = f64> {
    a.into_iter().zip(b).map(|(a, b)| (a - b).abs())
}

/// Coordinates are degrees, with the minutes after the point.
#[expect(clippy::approx_constant, reason = "the published optima rest on this value of pi")]
fn geographical(a: [f64; 3], b: [f64; 3]) -> f64 {
    let radians = |value: f64| 3.141592 * (value.trunc() + 5.0 * value.fract() / 3.0) / 180.0;
    let [a, b] = [a, b].map(|point| point.map(radians));
    let [longitudes, apart, together] = [a[1] - b[1], a[0] - b[0], a[0] + b[0]].map(f64::cos);
    let cosine = 0.5 * ((1.0 + longitudes) * apart - (1.0 - longitudes) * together);
    (6378.388 * cosine.clamp(-1.0, 1.0).acos() + 1.0).floor()
}

fn explicit(file: &Keywords, nodes: usize) -> Result<Travel> {
    let layout = file
        .word("EDGE_WEIGHT_FORMAT")
        .ok_or_else(|| Error::input("EDGE_WEIGHT_FORMAT is missing"))?;
    // The columns of one triangle are the rows of the other.
    let is_listed: fn(usize, usize) -> bool = match &*layout {
        "FULL_MATRIX" => |_, _| true,
        "UPPER_ROW" | "LOWER_COL" => |from, to| from < to,
        "LOWER_ROW" | "UPPER_COL" => |from, to| from > to,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |from, to| from <= to,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |from, to| from >= to,
        _ => return Err(Error::input(format!("the EDGE_WEIGHT_FORMAT {layout} is not supported"))),
    };
    let mut weights = file.required("EDGE_WEIGHT_SECTION")?;
    let mut rows = vec![vec![0.0; nodes]; nodes];
    for (from, to) in iproduct!(0..nodes, 0..nodes).filter(|&(from, to)| is_listed(from, to)) {
        let weight = weights.decimal("a weight of EDGE_WEIGHT_SECTION")?;
        // The diagonal of an asymmetric file holds a large number that no tour uses.
        if from != to {
            rows[from][to] = weight;
            if !is_listed(to, from) {
                rows[to][from] = weight;
            }
        }
    }
    weights.end().map(|()| Travel::Rows(rows))
}
