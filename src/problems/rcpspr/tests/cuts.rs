//! The shared-unit cuts of `fleet-lp` against an enumeration of the completions of every state.

use itertools::{Itertools, iproduct};

use super::random_instance;
use crate::base::bits::ones;
use crate::base::hash::Map;
use crate::problems::rcpspr::bounds::fleet::cuts::Cut;
use crate::problems::rcpspr::bounds::fleet::network::Network;
use crate::problems::rcpspr::bounds::fleet::sample::Sample;
use crate::problems::rcpspr::instance::{Rcpspr, START, Transfer, Units};
use crate::search::Problem;
use crate::search::testing::cases;

/// The `need` and the `stock` of each activity.
type State = (Vec<Units>, Vec<Units>);
/// For each cut, its least weight in any completion, or `None` if the state has no completion.
type LeastWeights = Option<Vec<i64>>;

fn is_done(instance: &Rcpspr, need: &[Units], activity: usize) -> bool {
    need[activity] == 0
        && instance.predecessors[activity].iter().all(|&before| is_done(instance, need, before))
}

/// Tries every next trip with every load, and records the result of each state in `seen`.
fn least_weights(
    instance: &Rcpspr,
    cuts: &[Cut],
    state: State,
    seen: &mut Map<State, LeastWeights>,
) -> LeastWeights {
    if let Some(known) = seen.get(&state) {
        return known.clone();
    }
    let (need, stock) = &state;
    let end = instance.end();
    let is_empty = |a: usize| stock[a] == 0 || (a == START && instance.unused_units_stay());
    let mut least = (0..end).all(is_empty).then(|| vec![0; cuts.len()]);
    for (from, to) in iproduct!(0..end, 1..=end).filter(|&(from, _)| is_done(instance, need, from))
    {
        let room = if to == end { stock[from] } else { stock[from].min(need[to]) };
        for units in 1..=room.min(instance.largest_capacity()) {
            let (mut need, mut stock) = state.clone();
            need[to] = (need[to] - units).max(0);
            stock[from] -= units;
            let Some(rest) = least_weights(instance, cuts, (need, stock), seen) else { continue };
            let least = least.get_or_insert_with(|| vec![i64::MAX; cuts.len()]);
            for ((least, cut), rest) in least.iter_mut().zip(cuts).zip(rest) {
                *least = (*least).min(rest + cut.weight(instance, Transfer { from, to, units }));
            }
        }
    }
    seen.insert(state, least.clone());
    least
}

#[test]
fn every_completion_of_every_state_meets_every_shared_unit_cut() {
    let mut tight = 0;
    for mut random in cases(60) {
        let mut data = random_instance(&mut random, 4, 4).data;
        data.flow = None;
        let instance = Rcpspr::new(data).unwrap();
        let network = Network::new(&instance).unwrap();
        let mut cuts = Vec::new();
        for &pair in &network.sharing_pairs {
            let optional = ones(pair.between).filter(|&a| a != pair.first && a != pair.second);
            for others in optional.powerset() {
                let members = others.into_iter().chain([pair.first]).map(|a| 1 << a).sum();
                cuts.push(Cut::shared_units(&network, pair, members));
                cuts.push(Cut::shared_trips(&network, pair, members));
            }
        }
        let root = Sample::root(&instance);
        let mut seen = Map::default();
        least_weights(&instance, &cuts, (root.need, root.stock), &mut seen);
        for ((need, stock), least) in &seen {
            for (cut, &least) in cuts.iter().zip(least.iter().flatten()) {
                let required = cut.requirement(&instance, need, stock);
                assert!(required <= least, "{need:?} and {stock:?} in {}", instance.to_json());
                tight += usize::from(required > 0 && required == least);
            }
        }
    }
    assert!(tight > 0);
}
