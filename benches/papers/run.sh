#!/bin/sh
# Rebuilds the tables of one paper. README.md in this folder has the details.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
paper=${1:-}
chosen_size=${SIZE:-small}
case $paper-$chosen_size in
    rcpspr-small | labeling-small | ptspm-small | ftpdprs-small | rtp-small) out=${OUT:-papers}/$paper ;;
    rcpspr-full | labeling-full | ptspm-full | ftpdprs-full | rtp-full) out=${OUT:-papers}/$paper-full ;;
    *)
        echo "usage: [SIZE=small|full] sh $0 rcpspr|labeling|ptspm|ftpdprs|rtp [FOLDER]" >&2
        exit 2
        ;;
esac
if [ -z "${HAULPROOF:-}" ]; then
    (cd "$here/../.." && make build >&2)
    HAULPROOF=${CARGO_TARGET_DIR:-$here/../../target}/release/haulproof
fi
instances=${2:-$out/instances}

# by_size SMALL FULL: prints the value for the chosen size.
by_size() {
    if [ "$chosen_size" = small ]; then echo "$1"; else echo "$2"; fi
}

# seconds SMALL FULL: prints the time limit of a run.
seconds() {
    echo "${TIME_LIMIT:-$(by_size "$1" "$2")}"
}

# repetitions FULL: prints the number of seeds for a method that the paper repeats.
repetitions() {
    echo "${SEEDS:-$(by_size 1 "$1")}"
}

# The next two functions make the comparison `main` and its companion.

# draw NAME ARGUMENTS...: one generated instance.
draw() {
    name=$1
    shift
    "$HAULPROOF" generate "$@" -o "$instances/$name.json"
}

# compare TABLE METHODS [FLAGS...]: one campaign, shown and kept as Markdown and as LaTeX.
compare() {
    table=$out/$1
    methods=$2
    shift 2
    "$HAULPROOF" bench "$instances" --methods "$methods" --out "$table" \
        --time-limit "$(seconds 0.2 10)" --seeds "${SEEDS:-1}" --jobs "${JOBS:-1}" "$@"
    "$HAULPROOF" bench report "$table" -o "$table.md"
    "$HAULPROOF" bench report "$table" -o "$table.tex"
}

# The next three make the numbered tables. Each runs in a subshell, which keeps its variables apart.

# instance SET NAME ARGUMENTS...: one generated instance of a set.
instance() (
    folder=$out/sets/$1
    name=$2
    shift 2
    mkdir -p "$folder"
    "$HAULPROOF" generate "$@" -o "$folder/$name.json"
)

# campaign NAME SET METHODS SECONDS SEEDS [FLAGS...]: runs methods on a set. Its report is shown
# only if something is wrong.
campaign() (
    name=$1 folder=$out/sets/$2 methods=$3 limit=$4 seeds=$5
    shift 5
    echo "campaign $name" >&2
    report=$("$HAULPROOF" bench "$folder" --methods "$methods" --out "$out/campaigns/$name" \
        --time-limit "$limit" --seeds "$seeds" --jobs "${JOBS:-1}" "$@") || {
        status=$?
        echo "$report"
        exit $status
    }
)

# table NUMBER TITLE ROWS CAMPAIGNS COLUMN...: one table, shown and kept as Markdown and as LaTeX.
# ROWS and each COLUMN are as in `haulproof bench table`, and spaces separate the CAMPAIGNS.
table() (
    file=$out/table-$1 title="Table $1. $2" rows=$3 campaigns=$4
    shift 4
    for column; do
        shift
        set -- "$@" --column "$column"
    done
    for name in $campaigns; do
        set -- "$@" "$out/campaigns/$name"
    done
    set -- bench table --title "$title" --rows "$rows" "$@"
    "$HAULPROOF" "$@"
    "$HAULPROOF" "$@" -o "$file.md"
    "$HAULPROOF" "$@" -o "$file.tex"
)

# shellcheck source=/dev/null
. "$here/$paper.sh"
if [ $# -ge 2 ]; then
    compare_all
else
    mkdir -p "$instances"
    draw_all
    compare_all
    build_tables
fi
