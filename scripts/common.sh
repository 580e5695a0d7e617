# shellcheck shell=bash
# Shared by the scripts that run a built program: they start in the project's root, with the
# program in $trigsurf and a folder in $work that goes when they end.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
trigsurf=${TRIGSURF:-target/release/trigsurf}
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill; rm -r "$work"' EXIT
