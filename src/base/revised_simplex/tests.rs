//! Each solution is held against the conditions for optimality, while the LP changes at random.

use rand::RngExt;

use super::RevisedSimplex;
use crate::base::random::Random;
use crate::search::testing::cases;

const TOLERANCE: f64 = 1e-6;
/// The cost of the columns that keep each row feasible.
const PENALTY: f64 = 1e4;

/// Asserts primal feasibility, dual feasibility and complementary slackness.
fn assert_optimal(lp: &RevisedSimplex) {
    let assert_fits = |value: f64, least: f64, most: f64, reduced_cost: f64| {
        assert!(least - TOLERANCE <= value && value <= most + TOLERANCE);
        assert!(reduced_cost < TOLERANCE || value < least + TOLERANCE);
        assert!(reduced_cost > -TOLERANCE || value > most - TOLERANCE);
    };
    let rows: Vec<_> = lp.rows().collect();
    let mut activities = vec![0.0; rows.len()];
    for column in lp.columns() {
        let mut reduced_cost = column.cost;
        for &(row, coefficient) in column.entries {
            activities[row] += coefficient * column.value;
            reduced_cost -= coefficient * rows[row].dual;
        }
        assert!((reduced_cost - column.reduced_cost).abs() < TOLERANCE);
        assert_fits(column.value, 0.0, column.most, reduced_cost);
    }
    for (row, activity) in rows.iter().zip(activities) {
        assert!((activity - row.activity).abs() < TOLERANCE);
        assert_fits(activity, *row.range.start(), *row.range.end(), row.dual);
    }
}

/// Small whole coefficients, which make the LP degenerate, at some of the `indices`.
fn entries(indices: impl Iterator<Item = usize>, random: &mut Random) -> Vec<(usize, f64)> {
    let drawn = indices.map(|index| (index, f64::from(random.random_range(-5..3))));
    drawn.filter(|&(_, coefficient)| coefficient >= -1.0 && coefficient != 0.0).collect()
}

fn change(lp: &mut RevisedSimplex, random: &mut Random) {
    let is_artificial: Vec<bool> = lp.columns().map(|column| column.cost == PENALTY).collect();
    let ordinary = || (0..is_artificial.len()).filter(|&column| !is_artificial[column]);
    let side = f64::from(random.random_range(0..5));
    let ranges =
        [side..=side, side..=f64::INFINITY, -f64::INFINITY..=side, -f64::INFINITY..=f64::INFINITY];
    let range = &ranges[random.random_range(0..ranges.len())];
    let chosen = random.random_range(0..12);
    match random.random_range(0..12) {
        0..3 => {
            lp.add_row(*range.start(), *range.end(), entries(ordinary(), random).into_iter());
            lp.add_column(PENALTY, vec![(lp.row_count() - 1, 1.0)]);
        }
        3 => lp.retain_rows(&|row| row % 12 != chosen),
        4 => lp.retain_columns(&|column| is_artificial[column] || column % 12 != chosen),
        5 | 6 if chosen < lp.row_count() => lp.set_range(chosen, range),
        7 => {
            for column in ordinary().filter(|column| column % 12 == chosen) {
                lp.set_upper_bound(column, [0.0, 1.0, f64::INFINITY][random.random_range(0..3)]);
            }
        }
        _ => lp.add_column(side, entries(0..lp.row_count(), random)),
    }
}

#[test]
fn each_solution_is_optimal_and_no_estimate_exceeds_it() {
    for mut random in cases(60) {
        let mut lp = RevisedSimplex::default();
        for _ in 0..60 {
            for _ in 0..3 {
                change(&mut lp, &mut random);
            }
            assert!(lp.solve());
            assert_optimal(&lp);
        }
        let row = lp.rows().next().map(|row| row.range);
        if let Some(range) = row.filter(|range| *range.end() >= 1.0) {
            let before = lp.objective();
            lp.set_range(0, &(range.start().max(1.0)..=*range.end()));
            let estimate = lp.estimate(3).unwrap();
            assert!(lp.solve());
            assert!(before - 1e-2 <= estimate && estimate <= lp.objective() + 1e-2);
        }
    }
}
