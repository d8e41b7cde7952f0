//! The labeling in 16 bits, on instances with times that do not fit them.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{one_exact_pass, random_instance, with_dual_bounds, with_optimum};
use crate::input::travel::Travel;
use crate::problems::rcpspr::Rcpspr;
use crate::problems::rcpspr::exact::labeling::rules::Rules;
use crate::problems::rcpspr::instance::Time;
use crate::search::Problem;
use crate::search::testing::{assert_proves, cases, reach, routine};

const LARGEST_NARROW: f64 = i16::MAX as f64;
const HUGE_TIMES: [f64; 6] = [9_000.0, 16_000.0, 32_766.0, 32_767.0, 40_000.0, 1e6];

#[test]
fn saturated_times_lose_no_optimum() {
    let mut beyond_narrow = 0;
    for mut random in cases(200) {
        let mut data = random_instance(&mut random, 3, 3).data;
        if let Travel::Rows(rows) = &mut data.travel {
            for time in rows.iter_mut().flatten().filter(|time| **time > 0.0) {
                if random.random_bool(0.25) {
                    *time = *HUGE_TIMES.choose(&mut random).unwrap();
                }
            }
        }
        let (instance, optimum) = with_optimum(Rcpspr::new(data).unwrap());
        assert_proves(&instance, optimum, "dp", routine("dp"));
        let narrow = Rules { narrow_below: Time::MAX, ..Rules::ALL };
        if optimum < LARGEST_NARROW {
            assert_proves(&instance, optimum, "one pass", one_exact_pass(narrow));
            assert_proves(&instance, optimum, "passes with dual bounds", with_dual_bounds(narrow));
        } else {
            let (lower, _) = reach(&instance, one_exact_pass(narrow)).unwrap();
            assert!(lower <= LARGEST_NARROW, "{lower} on {}", instance.to_json());
            beyond_narrow += 1;
        }
    }
    assert!(beyond_narrow > 0);
}
