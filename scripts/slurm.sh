#!/bin/sh
# Runs haulproof on a one-node Slurm of its own: a campaign as a job array, and two jobs that Slurm
# ends for time, which keep their answers and resume. The daemons need root. They live in a network
# namespace that has only loopback, and all their files are in a temporary folder.
set -eu

program=$(realpath "$1")
if [ "${2:-}" != isolated ]; then
    as_root=""
    [ "$(id -u)" -eq 0 ] || as_root=sudo
    exec $as_root unshare --net sh "$0" "$program" isolated
fi
ip link set lo up
# Slurm resolves no name on a host whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

instances=$(realpath instances/rcpspr)
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
daemons=""
finish() {
    status=$?
    timeout 5 scancel --user=root 2>/dev/null || true
    # shellcheck disable=SC2086
    kill $daemons 2>/dev/null || true
    wait
    if [ "$status" -eq 0 ]; then rm -r "$work"; else echo "The logs are in $work" >&2; fi
}
trap finish EXIT
trap 'exit 1' INT TERM

expect() {
    what=$1
    shift
    "$@" || { echo "FAILED: $what" >&2; exit 1; }
    echo "ok: $what"
}
eventually() {
    for _ in $(seq 240); do
        "$@" 2>/dev/null && return 0
        sleep 1
    done
    return 1
}
is_idle() { [ "$(sinfo --noheader --format=%T)" = idle ]; }
is_drained() { queue=$(squeue --noheader) && [ -z "$queue" ]; }
ended_as() { scontrol show job "$1" | grep -q "JobState=$2"; }
holds() { jq --exit-status "$@" >/dev/null; }
report() { "$program" bench report "$1" --json >"$1.json"; }

node=$(hostname -s)
export SLURM_CONF="$work/slurm.conf"
# The node claims two cores whatever it has, so that both jobs with a time limit run side by side.
cat >"$SLURM_CONF" <<CONFIG
ClusterName=haulproof
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MailProg=/bin/true
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
CONFIG
mkdir state spool
mungekey --create --keyfile=munge.key
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
daemons=$!
eventually test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons="$daemons $!"
slurmd -D -N "$node" >slurmd.log 2>&1 &
daemons="$daemons $!"
expect "the node is up" eventually is_idle

"$program" bench slurm "$instances" --seeds 2 --time-limit 10 --out array --shards 3 -o array.sh
sbatch --wait array.sh
report array
expect "the array proves every instance" \
    holds '.missing == 0 and .methods[0].proofs == (.instances | length)' array.json

# Slurm's shortest time limit is a minute. The heuristic hangs on its second seed until it is let go.
"$program" generate ptspm --customers 200 --vehicles 2 --rate 9 -o hard.json
search=$(sbatch --parsable --time=1 --job-name=search \
    --wrap="exec '$program' solve hard.json --threads 1 --time-limit inf -o first.json")
touch hold
"$program" bench slurm "$instances/6-uniform.json" --methods none --seeds 3 --time-limit 600 \
    --external "[ {seed} = 1 ] && [ -e hold ] && sleep 600; '$program' solve {instance} --json" \
    --out cut --shards 1 --sbatch=--time=1 -o cut.sh
campaign=$(sbatch --parsable cut.sh)
eventually is_drained
expect "Slurm ends the search for time" ended_as "$search" TIMEOUT
expect "it keeps its solution and its bound" \
    holds '.status == "feasible" and (.note | startswith("interrupted")) and .lower_bound > 0' first.json
expect "Slurm ends the campaign for time" ended_as "$campaign" TIMEOUT
report cut
expect "it keeps its finished run" holds '.missing == 2' cut.json

rm hold
sha256sum cut/runs/* >kept
sbatch --wait cut.sh
report cut
expect "the campaign resumes" holds '.missing == 0 and .methods[0].runs == 3' cut.json
expect "it leaves the finished run alone" sha256sum --check --quiet kept
sbatch --wait --wrap="exec '$program' solve hard.json --warm-start first.json --time-limit 1 -o second.json"
expect "the search resumes from its solution" \
    holds --slurp '.[1].objective <= .[0].objective' first.json second.json
