# Weiss and Schwindt on the resource transfer problem: their branch and bound, with and without its
# consistency tests, against the MILP.

draw_all() {
    for customers in 10 20; do
        for seed in 1 2 3 4 5; do
            draw "pd-$customers-$seed" rtp --customers $customers --seed $seed
        done
    done
}

compare_all() {
    compare main bnb,milp,auto,bounds
    compare no-tests bnb --tests none
}

build_tables() {
    for seed in $(by_size '1 2 3 4 5' "$(seq 10)"); do
        instance customers-20 "n20q10-$seed" rtp --customers 20 --seed "$seed"
    done
    limit=$(seconds 2 86400)
    campaign without-tests customers-20 bnb "$limit" 1 --tests none
    campaign with-tests customers-20 bnb "$limit" 1 --tests all
    campaign milp customers-20 milp "$limit" 1

    set --
    for figure in Nodes:stats.nodes Seconds:seconds Objective:best Closed:proofs; do
        group=${figure%%:*} name=${figure#*:}
        set -- "$@" "$group: B&B=without-tests/bnb:$name" "$group: with tests=with-tests/bnb:$name" \
            "$group: MILP=milp/milp:$name"
    done
    table 1 'The instances with 20 customers' '.*' 'without-tests with-tests milp' "$@" \
        'Nodes left by the tests %=with-tests/bnb:stats.nodes of without-tests/bnb:stats.nodes'
}
