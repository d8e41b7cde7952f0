# The instances of both RCPSPR papers, with the characteristics in Tables 3 and 4 of the first. Each
# line has a name and the arguments of `generate rcpspr`.

small_projects() {
    cat <<END
U1 --seed 1 --demands 4,10,3,3,8,4 --resource 12 --capacities 12,12 --ratio 1.6
U2 --seed 2 --demands 4,10,3,3,8,4 --resource 12 --capacities 12,12 --ratio 1.1
U3 --seed 3 --demands 4,10,3,3,8,4 --resource 12 --capacities 12,12 --ratio 1.3
U4 --seed 4 --demands 2,8,7,8,8,5 --resource 14 --capacities 6,5 --ratio 0.5
U5 --seed 5 --demands 2,8,7,8,8,5 --resource 14 --capacities 6,5 --ratio 0.4
U6 --seed 6 --demands 2,8,7,8,8,5 --resource 14 --capacities 6,5 --ratio 0.4
U7 --seed 7 --demands 5,3,8,2,3,1 --resource 10 --capacities 4,2 --ratio 0.3
U8 --seed 8 --demands 5,3,8,2,3,1 --resource 10 --capacities 4,2 --ratio 0.3
U9 --seed 9 --demands 5,3,8,2,3,1 --resource 10 --capacities 4,2 --ratio 0.3
C1 --seed 10 --demands 7,7,5,7,5,4 --resource 7 --capacities 7,7 --ratio 3 --clustered
C2 --seed 11 --demands 7,7,5,7,5,4 --resource 7 --capacities 7,7 --ratio 2.1 --clustered
C3 --seed 12 --demands 7,7,5,7,5,4 --resource 7 --capacities 7,7 --ratio 3 --clustered
C4 --seed 13 --demands 7,1,2,6,2,6 --resource 11 --capacities 6,5 --ratio 1.1 --clustered
C5 --seed 14 --demands 7,1,2,6,2,6 --resource 11 --capacities 6,5 --ratio 1 --clustered
C6 --seed 15 --demands 7,1,2,6,2,6 --resource 11 --capacities 6,5 --ratio 1 --clustered
C7 --seed 16 --demands 4,10,4,6,3,4 --resource 12 --capacities 4,2 --ratio 0.8 --clustered
C8 --seed 17 --demands 4,10,4,6,3,4 --resource 12 --capacities 4,2 --ratio 0.8 --clustered
C9 --seed 18 --demands 4,10,4,6,3,4 --resource 12 --capacities 4,2 --ratio 0.8 --clustered
END
}

# chosen_projects PATTERN: all small projects, or at the small size those of the pattern and T1. T1 is
# not the papers': it is small enough for the MILP to find solutions within a second.
chosen_projects() {
    if [ "$chosen_size" = full ]; then
        small_projects
    else
        small_projects | grep -E "^($1) "
        echo 'T1 --seed 1 --activities 2 --demands 1,2 --resource 2 --capacities 2,2'
    fi
}

medium_projects() {
    cat <<END
J30_U1 --seed 1 --activities 30 --resource 13 --capacities 13,13 --ratio 0.7
J30_U2 --seed 2 --activities 30 --resource 14 --capacities 8,6 --ratio 0.3
J30_U3 --seed 3 --activities 30 --resource 13 --capacities 13,9 --ratio 1
J30_C1 --seed 4 --activities 30 --resource 15 --capacities 15,15 --ratio 0.8 --clustered
J30_C2 --seed 5 --activities 30 --resource 11 --capacities 7,5 --ratio 0.3 --clustered
J30_C3 --seed 6 --activities 30 --resource 12 --capacities 12,9 --ratio 0.9 --clustered
J30_CC1 --seed 7 --activities 30 --resource 13 --capacities 13,13 --ratio 0.6 --depot-in-cluster
J30_CC2 --seed 8 --activities 30 --resource 14 --capacities 8,6 --ratio 0.3 --depot-in-cluster
J30_CC3 --seed 9 --activities 30 --resource 13 --capacities 13,8 --ratio 1.1 --depot-in-cluster
END
}
