#!/usr/bin/env bash
# Prints the table in docs/fit.md: each basis fitted to SCAN, then flat triangles over as many
# points as the cubic model stores. Distances are in % of the diagonal. Needs jq.
set -euo pipefail
scan=${1:?usage: compare-bases.sh SCAN [PATCHES]}
trigsurf=${TRIGSURF:-target/release/trigsurf}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# shellcheck disable=SC2016 # The variables are jq's.
row='def places(n): . * pow(10; n) | round / pow(10; n);
    def row(name; there; back): (100 / .diagonal) as $percent
        | [name, .stored_points, (there.rms * $percent | places(4)),
           ([there.max, back.max] | max * $percent | places(3))]
        | "| \(join(" | ")) |";'

echo '| surface | stored points | rms | largest |'
echo '|---|---|---|---|'
for basis in cubic quadratic rational bezier; do
    "$trigsurf" fit "$scan" -o "$work/model" --patches "${2:-4000}" --basis "$basis" --noise 0 --compare \
        --json >"$work/$basis"
    jq -r --arg basis "$basis" "$row"'row($basis; .scan_to_surface; .surface_to_scan)' "$work/$basis"
done
jq -r "$row"'row("flat triangles"; .scan_to_flat; .flat_to_scan)' "$work/cubic"
