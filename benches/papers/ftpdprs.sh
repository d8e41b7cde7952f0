# Grimault, Bostel and Lehuédé, An adaptive large neighborhood search for the full truckload pickup
# and delivery problem with resource synchronization: the ALNS on public works, and on timber with
# ever busier mills.

draw_all() {
    for size in 22:4 32:9 49:11 35:0 51:0 85:0; do
        draw "works-${size%:*}" ftpdprs --requests "${size%:*}" --scheduled "${size#*:}" --seed 1
    done
    for occupancy in 0.5 1 1.5 2 2.5 3; do
        draw "timber-f$occupancy" timber --occupancy $occupancy --seed 1
    done
}

compare_all() {
    compare main auto,alns,bounds
    compare not-adaptive alns --set reaction=0
}

# works SET NAME...: days of public works with the numbers of requests in Table 5. OS4 is not
# the paper's: it is small enough for the MILP to find solutions within a second.
works() {
    set=$1
    shift
    for name; do
        case $name in
            OS4) recipe='--requests 4 --scheduled 2 --seed 1' ;;
            OS22) recipe='--requests 22 --scheduled 4 --seed 1' ;;
            OS32) recipe='--requests 30 --scheduled 9 --seed 2' ;;
            OS49) recipe='--requests 49 --scheduled 11 --seed 3' ;;
            OU35) recipe='--requests 35 --seed 4' ;;
            OU51a) recipe='--requests 51 --seed 5' ;;
            OU51b) recipe='--requests 51 --seed 6' ;;
            OU85) recipe='--requests 85 --seed 7' ;;
        esac
        # shellcheck disable=SC2086
        instance "$set" "$name" ftpdprs $recipe
    done
}

# timber SET NUMBER [FLAGS...]: H1 to H20 have the shape of Hirsch's first set, and the rest of his second.
timber() {
    set=$1 number=$2
    shift 2
    if [ "$number" -gt 20 ]; then
        set -- "$@" --mills 4 --shift 780 --service 18
    fi
    instance "$set" "H$number" timber --seed "$number" "$@"
}

# The lists of names are split into words.
# shellcheck disable=SC2046
draw_sets() {
    works calibration $(by_size 'OS22 OS32' 'OS22 OS32 OS49')
    for number in $(by_size '6 26' '6 10 26 29 34'); do
        timber calibration "$number"
    done
    for number in $(by_size '1 2 3 21 22 23' "$(seq 40)"); do
        timber unsynchronised "$number" --unsynchronised
        timber synchronised "$number"
    done
    works works $(by_size 'OS4 OS22 OS32 OU35' 'OS22 OS32 OS49 OU35 OU51a OU51b OU85')
}

# configuration NAME [FLAGS...]: one configuration of section 7.2, which runs until the time limit.
configuration() {
    name=$1
    shift
    campaign "$name" calibration alns "$(seconds 0.2 600)" "$(repetitions 10)" \
        --set iterations=none --set patience=none "$@"
    configurations="$configurations $name"
}

# deviations NUMBER TITLE HEADING=CONFIGURATION...: the best known values are those of all configurations.
deviations() {
    number=$1 title=$2
    shift 2
    for column; do
        shift
        set -- "$@" "Deviation %: $column/alns:mean_from_best_known"
    done
    table "$number" "$title" '.*' "$configurations" "$@"
}

build_calibration() {
    campaign calibration calibration auto "$(seconds 0.5 600)" 1
    configurations=calibration
    # The final configuration is AD3, has noise and all removals, and removes 10% to 20%.
    configuration final
    configuration AD0 --set reaction=0
    configuration AD1 --set score_for_best=1 --set score_for_better=0 --set score_for_worse=5
    configuration AD2 --set score_for_better=9
    configuration no-noise --set noise=0
    configuration removed-5-10 --set least_removed=0.05 --set most_removed=0.1
    for percent in 35 40 50; do
        configuration "removed-10-$percent" --set "most_removed=0.$percent"
    done
    for removal in random worst distance time critical route resource; do
        configuration "no-$removal" --set "${removal}_removal=false"
    done
    deviations 7 'The adaptive layer' AD0=AD0 AD1=AD1 AD2=AD2 AD3=final
    deviations 8 'The noise' with=final without=no-noise
    deviations 9 'The percentage of the requests that is removed' 5-10=removed-5-10 10-20=final \
        10-35=removed-10-35 10-40=removed-10-40 10-50=removed-10-50
    deviations 10 'ALNS without one removal operator' RDO=no-random WDO=no-worst DRDO=no-distance \
        TRDO=no-time CDO=no-critical RODO=no-route REDO=no-resource ALL=final
}

# final NAME SET REPETITIONS [FLAGS...]: the ALNS with the stopping rules of section 7.3.
final() {
    name=$1 set=$2 seeds=$(repetitions "$3")
    shift 3
    campaign "$name" "$set" alns "$(seconds 1 3600)" "$seeds" \
        --set iterations="$iterations" --set patience=$((iterations / 5)) "$@"
}

build_timber() {
    final ALNS0 unsynchronised 10 --set resource_removal=false --set resource_repairs=false
    final ALNS1 synchronised 5
    campaign unsynchronised unsynchronised auto "$(seconds 0.5 3600)" 1
    campaign synchronised synchronised auto "$(seconds 0.5 3600)" 1
    first_set='^H(?:1?\d|20)$'
    second_set='^H(?:2[1-9]|3\d|40)$'
    set -- 'unsynchronised ALNS0' 'LB=unsynchronised/auto:best_bound' \
        'auto: best=unsynchronised/auto:best' 'auto: gap % to LB=unsynchronised/auto:best_from_bound' \
        'ALNS0: best=ALNS0/alns:best' 'ALNS0: gap % to LB=ALNS0/alns:best_from_bound' \
        'ALNS0: gap % to auto=ALNS0/alns:best above unsynchronised/auto:best'
    table 11 'Timber without synchronisation, first set' "$first_set" "$@"
    table 12 'Timber without synchronisation, second set' "$second_set" "$@"
    without=unsynchronised/auto:best_objective
    set -- 'unsynchronised ALNS0 synchronised ALNS1' "BKS without=$without" \
        'ALNS1: best=ALNS1/alns:best' "ALNS1: gap % to BKS=ALNS1/alns:best above $without" \
        'auto: best=synchronised/auto:best' "auto: gap % to BKS=synchronised/auto:best above $without" \
        'auto: proven=synchronised/auto:proofs'
    table 13 'The cost of synchronisation, first set' "$first_set" "$@"
    table 14 'The cost of synchronisation, second set' "$second_set" "$@"
}

build_works() {
    short=$(seconds 0.5 600)
    long=$(LC_ALL=C awk -v short="$short" -v factor="$(by_size 4 12)" 'BEGIN { print short * factor }')
    campaign milp-short works milp "$short" 1
    campaign milp-long works milp "$long" 1
    campaign works works auto "$short" 1
    final alns works 10
    campaign alns-long works alns "$(seconds 2 inf)" "$(repetitions 10)" \
        --set iterations=$((2 * iterations)) --set patience=none

    bound=milp-long/milp:lower_bound
    table 15 'The MILP on public works' '.*' 'milp-short milp-long works' "MILP LB=$bound" \
        "$short s: best=milp-short/milp:best" "$short s: gap % to LB=milp-short/milp:best above $bound" \
        "$long s: best=milp-long/milp:best" "$long s: gap % to LB=milp-long/milp:best above $bound" \
        "auto in $short s: LB=works/auto:lower_bound" "auto in $short s: best=works/auto:best"
    table 16 'ALNS against the MILP' '.*' 'milp-long alns' "MILP in $long s=milp-long/milp:best" \
        'ALNS: best=alns/alns:best' 'ALNS: gap % to the MILP=alns/alns:best above milp-long/milp:best' \
        'ALNS: time=alns/alns:seconds' 'ALNS: mean=alns/alns:mean'
    set -- 'BFS=alns/alns:best_objective'
    for run in "$iterations:alns" "$((2 * iterations)):alns-long"; do
        group="${run%:*} iterations" runs=${run#*:}/alns
        set -- "$@" "$group: best=$runs:best" "$group: gap % to BFS=$runs:best_from_best_known" \
            "$group: time=$runs:seconds"
    done
    table 17 'The number of iterations' '.*' 'milp-long alns alns-long' "$@"
}

build_tables() {
    iterations=$(by_size 2500 25000)
    draw_sets
    build_calibration
    build_timber
    build_works
}
