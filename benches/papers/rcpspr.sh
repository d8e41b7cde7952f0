# Lacomme, Moukrim, Quilliot and Vinot, Integration of routing into a resource-constrained project
# scheduling problem: the integrated heuristic against the optimum and the sequential approach.

draw_all() {
    seed=0
    for layout in uniform clustered; do
        flag=$([ $layout = uniform ] || echo --clustered)
        for fleet in 12,12 6,5 4,2; do
            for ratio in 0.5 1 2; do
                seed=$((seed + 1))
                draw "$layout-$seed" rcpspr --capacities $fleet --ratio $ratio $flag --seed $seed
            done
        done
    done
}

compare_all() {
    compare main auto,milp,lcg,grasp,sequential,bounds
    compare variants lcg,sequential --set cumulative=false --set transfer_times=true
}

# shellcheck source=lmqv.sh
. "$here/lmqv.sh"

# The words of `recipe` are arguments.
# shellcheck disable=SC2086
draw_sets() {
    chosen_projects '[UC][147]' | while read -r name recipe; do
        for vehicles in 2 3 4 5; do
            instance "vehicles-$vehicles" "$name" rcpspr $recipe --added-vehicles $((vehicles - 2))
        done
    done
    medium_projects | while read -r name recipe; do
        instance medium "$name" rcpspr $recipe
    done
}

# grasp NAME SET: the GRASP×ELS with the paper's number of starts and its five replications.
grasp() {
    campaign "$1" "$2" grasp "$(seconds 0.4 3600)" "$(repetitions 5)" --set starts_per_amount=100
}

build_tables() {
    draw_sets
    two_days=172800
    campaign baselines vehicles-2 sequential,auto,bounds "$(seconds 0.5 3600)" 1
    campaign exact vehicles-2 milp,lcg "$(seconds 0.5 $two_days)" 1 --set cumulative=false
    campaign cumulative vehicles-2 lcg "$(seconds 0.5 $two_days)" 1 --set cumulative=true
    for vehicles in 2 3 4 5; do
        grasp "vehicles-$vehicles" "vehicles-$vehicles"
    done
    grasp medium medium
    campaign medium-auto medium auto "$(seconds 0.4 600)" 1

    grasp=vehicles-2/grasp
    bound=baselines/bounds:stats.transfer
    table 5 'Sequential against integrated resolution' '.*' 'baselines vehicles-2' \
        'Sequential: RCPSP=baselines/sequential:stats.project_makespan' \
        'Sequential: RCPSPR=baselines/sequential:best' 'Sequential: TT=baselines/sequential:seconds' \
        "GRASP: BFS=$grasp:best" "GRASP: TT=$grasp:seconds" \
        "Gap %=baselines/sequential:best above $grasp:best"
    table 6 'Optimal resolution' '.*' 'exact baselines' \
        'MILP: variables=exact/milp:stats.variables' 'MILP: constraints=exact/milp:stats.constraints' \
        'MILP: BFS=exact/milp:best' 'MILP: proven=exact/milp:proofs' 'MILP: TT=exact/milp:seconds' \
        'auto: BFS=baselines/auto:best' 'auto: proven=baselines/auto:proofs' 'auto: TT=baselines/auto:seconds'
    table 7 'GRASP against the MILP' '.*' 'exact baselines vehicles-2' "LB=$bound" \
        'MILP: BFS=exact/milp:best' 'MILP: TT=exact/milp:seconds' \
        "GRASP: BFS=$grasp:best" "GRASP: T*=$grasp:seconds_to_best" "GRASP: TT=$grasp:seconds" \
        "GRASP: gap % to the MILP=$grasp:best above exact/milp:best" \
        "GRASP: gap % to the best=$grasp:best_from_best_known"

    set -- "LB=$bound"
    for vehicles in 3 4 5; do
        group="$vehicles vehicles" runs=vehicles-$vehicles/grasp
        set -- "$@" "$group: BFS=$runs:best" "$group: T*=$runs:seconds_to_best" \
            "$group: TT=$runs:seconds" "$group: at LB=$runs:best equals $bound"
    done
    table 8 'GRASP with three to five vehicles' '.*' 'baselines vehicles-3 vehicles-4 vehicles-5' "$@"
    table 9 'GRASP on 30 activities' '.*' 'medium medium-auto' \
        'GRASP: BFS=medium/grasp:best' 'GRASP: T*=medium/grasp:seconds_to_best' 'GRASP: TT=medium/grasp:seconds' \
        'auto: LB=medium-auto/auto:lower_bound' 'auto: BFS=medium-auto/auto:best'
    build_appendix
}

build_appendix() {
    set -- 'Best known=baselines/auto:best_objective'
    for model in Disjunctive:exact Cumulative:cumulative; do
        group=${model%:*} runs=${model#*:}/lcg
        set -- "$@" "$group: BFS=$runs:best" "$group: proven=$runs:proofs" \
            "$group: T*=$runs:seconds_to_best" "$group: TT=$runs:seconds"
    done
    table A0 'The disjunctive and the cumulative constraint program' '.*' 'baselines exact cumulative' "$@"

    set --
    for method in MILP:exact/milp CP:exact/lcg GRASP:vehicles-2/grasp; do
        group=${method%:*} runs=${method#*:}
        set -- "$@" "$group: BFS=$runs:best" "$group: proven=$runs:proofs" \
            "$group: T*=$runs:seconds_to_best" "$group: TT=$runs:seconds"
    done
    table A1 'GRASP against the MILP and the constraint program' '.*' 'exact vehicles-2' "$@"

    # The last row has the mean. It changes if seeds are added, and --redo then repeats the runs.
    rows=$("$HAULPROOF" bench table "$out/campaigns/vehicles-2" --column T=grasp:seconds_to_best --format csv)
    campaign same-time vehicles-2 milp,lcg "${rows##*,}" 1 --set cumulative=false --redo
    table A2 'The three within the mean time in which GRASP finds its best' '.*' 'baselines vehicles-2 same-time' \
        'Best known=baselines/auto:best_objective' \
        'GRASP: BFS=vehicles-2/grasp:best' 'GRASP: T*=vehicles-2/grasp:seconds_to_best' \
        'MILP: LB=same-time/milp:lower_bound' 'MILP: BFS=same-time/milp:best' 'CP: BFS=same-time/lcg:best'
}
