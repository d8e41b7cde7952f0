# The same authors' labeling paper: routing a given flow exactly, with few labels, and by the MILP.

draw_all() {
    for activities in 6 30; do
        for seed in 1 2 3 4 5 6; do
            draw "flow-$activities-$seed" rcpspr --activities $activities --flow --seed $seed
        done
    done
}

compare_all() {
    compare main labeling,milp,bounds
    compare few-labels labeling --label-limit 20
}

# shellcheck source=lmqv.sh
. "$here/lmqv.sh"

# The words of `recipe` are arguments.
# shellcheck disable=SC2086
draw_sets() {
    chosen_projects 'U1|U7|C4' | while read -r name recipe; do
        for flow in 1 2 3 4 5 6 7 8 9 10; do
            instance small "$name-flow$flow" rcpspr $recipe --flow-seed $flow
        done
    done
    medium_projects | while read -r name recipe; do
        instance medium "$name" rcpspr $recipe --flow-seed 1
    done
}

build_tables() {
    draw_sets
    limit=$(seconds 0.5 3600)
    campaign exact small milp,labeling "$limit" 1
    campaign limited small labeling "$limit" 1 --set node_label_limit=500
    campaign medium-limited medium labeling "$limit" 1 --set node_label_limit=50
    campaign medium-exact medium labeling "$limit" 1
    campaign bounds small bounds "$(seconds 0.1 10)" 1
    campaign medium-bounds medium bounds "$(seconds 0.1 10)" 1

    set -- 'MILP: h=exact/milp:best' 'MILP: proven=exact/milp:proofs' 'MILP: t=exact/milp:seconds' \
        'Labeling: h=limited/labeling:best' 'Labeling: optimal=limited/labeling:optimal' \
        'Labeling: t=limited/labeling:seconds' 'Labeling: gap %=limited/labeling:best_from_best_known'
    table 6 'The labeling with 500 labels a node, over ten flows' '(.*)-flow' 'exact limited' "$@"
    table 7 'The ten flows of U1' '^U1-(flow.*)' 'exact limited bounds' \
        'Longest path=bounds/bounds:stats.critical-path' "$@"
    table 8 'The labeling on 30 activities' '.*' 'medium-limited medium-exact medium-bounds' \
        'Longest path=medium-bounds/bounds:stats.critical-path' \
        '50 labels a node: h=medium-limited/labeling:best' '50 labels a node: t=medium-limited/labeling:seconds' \
        'All labels: h=medium-exact/labeling:best' 'All labels: proven=medium-exact/labeling:proofs' \
        'All labels: t=medium-exact/labeling:seconds'
    labels=labeling:stats.labels
    table 9 'The labels that are generated, pruned and dominated' '(.*)-flow' exact \
        "Labels: generated=${labels}_created" "Labels: pruned=${labels}_pruned" \
        "Labels: dominated=${labels}_dominated" \
        "Share %: pruned=${labels}_pruned of ${labels}_created" \
        "Share %: dominated=${labels}_dominated of ${labels}_created"
}
