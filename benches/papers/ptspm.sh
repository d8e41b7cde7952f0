# Lacomme, Moukrim, Quilliot and Vinot, Supply chain optimisation with both production and
# transportation integration: the heuristic against the optimum and the bounds, by size of fleet.

draw_all() {
    for vehicles in 1 2 4; do
        for rate in 1 2 3; do
            for capacity in 300 600; do
                draw "q$capacity-r$rate-v$vehicles" ptspm --capacity $capacity --rate $rate --vehicles $vehicles --seed 1
            done
        done
    done
    for vehicles in 1 2; do
        for centres in 1 2 3; do
            draw "large-c$centres-v$vehicles" ptspm-large --centres $centres --vehicles $vehicles --seed $centres
        done
    done
}

compare_all() {
    compare main auto,grasp,bounds --set most_generations=30
}

# Table 5: twelve sets of parameters (SP) on each of six sets of customers (DS).
draw_geismar() {
    mkdir -p "$out/sets/geismar"
    for dataset in $(by_size '1 6' '1 2 3 4 5 6'); do
        customers=$((dataset <= 3 ? 40 : 50))
        side=$((200 + 100 * ((dataset - 1) % 3)))
        number=0
        for capacity in 300 600; do
            for lifespan in 300 600; do
                for rate in 1 2 3; do
                    number=$((number + 1))
                    name=SP$number-DS$dataset
                    set -- --capacity $capacity --lifespan $lifespan --rate $rate
                    if [ -n "${GEISMAR:-}" ]; then
                        "$HAULPROOF" convert "$GEISMAR/instance_i$dataset.json" "$@" -o "$out/sets/geismar/$name.json"
                    else
                        instance geismar "$name" ptspm --customers $customers --side $side --seed "$dataset" "$@"
                    fi
                done
            done
        done
    done
}

# draw_large SET LEAST: section 5.2, with LEAST to twice as many customers, in 25 areas.
draw_large() {
    for area in $(by_size '1 13 25' "$(seq 25)"); do
        for centres in 1 2 3; do
            seed=$((3 * (area - 1) + centres))
            # The factor is prime to the number of sizes, so the seeds spread over all of those.
            instance large "$1$area-c$centres" ptspm-large --customers $(($2 + 37 * seed % ($2 + 1))) \
                --length $((100 + 100 * ((area - 1) / 5))) --width $((100 + 100 * ((area - 1) % 5))) \
                --centres $centres --seed $(($2 + seed))
        done
    done
}

# grasp SET VEHICLES STARTS GENERATIONS CHILDREN: the GRASP×ELS with its five replications.
grasp() {
    campaign "$1-$2" "$1" grasp "$(seconds 0.15 3600)" "$(repetitions 5)" --vehicles "$2" \
        --set starts="$3" --set most_generations="$4" --set children="$5" --set routing_moves=40
}

# by_fleet NUMBER TITLE ROWS SET VEHICLES...: a table with a group of columns for each fleet.
by_fleet() {
    number=$1 title=$2 rows=$3 set=$4
    shift 4
    fleets=$*
    campaigns=$set
    bound=$set/bounds:stats.jackson
    set -- "LB=$bound"
    for vehicles in $fleets; do
        campaigns="$campaigns $set-$vehicles"
        group="Fleet of $vehicles" runs=$set-$vehicles/grasp
        set -- "$@" "$group: h=$runs:mean" "$group: tt=$runs:seconds" "$group: t=$runs:seconds_to_best" \
            "$group: gap %=$runs:mean above $bound" "$group: at LB=$runs:best equals $bound"
    done
    table "$number" "$title" "$rows" "$campaigns" "$@"
}

build_tables() {
    draw_geismar
    draw_large L 50
    draw_large VL 100
    campaign geismar geismar bounds "$(seconds 0.1 10)" 1
    campaign exact geismar auto "$(seconds 0.3 3600)" 1
    campaign large large bounds "$(seconds 0.1 10)" 1
    for vehicles in 1 2 3 4 5 6; do
        grasp geismar $vehicles 150 30 15
    done
    for vehicles in 1 2; do
        grasp large $vehicles 50 10 5
    done

    bound=geismar/bounds:stats.jackson
    grasp=geismar-1/grasp
    table 6 'One vehicle, by set of customers' 'DS.*' 'geismar geismar-1 exact' "LB=$bound" \
        "GRASP: mean h=$grasp:mean" "GRASP: best h=$grasp:best" "GRASP: tt=$grasp:seconds" \
        "GRASP: t=$grasp:seconds_to_best" "GRASP: at LB=$grasp:best equals $bound" \
        'auto: h=exact/auto:best' 'auto: tt=exact/auto:seconds' 'auto: proven=exact/auto:proofs'
    table 7 'One vehicle, by set of parameters' 'SP\d+' 'geismar geismar-1 exact' "LB=$bound" \
        "GRASP: h=$grasp:mean" "GRASP: gap %=$grasp:mean above $bound" "GRASP: at LB=$grasp:best equals $bound" \
        'auto: h=exact/auto:best' "auto: gap %=exact/auto:best above $bound" 'auto: proven=exact/auto:proofs'
    by_fleet 8 'GRASP with two to six vehicles' 'SP\d+' geismar 2 3 4 5 6
    by_fleet 9a 'GRASP on the large instances, by area' '^L\d+' large 1 2
    by_fleet 9b 'GRASP on the very large instances, by area' '^VL\d+' large 1 2
}
