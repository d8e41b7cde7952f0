# Three jobs on two machines
3 2
0 3 1 2
0 1 1 4
1 2 0 3
