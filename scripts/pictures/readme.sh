#!/usr/bin/env bash
# Redraws the README's picture and the benchmark's chart. Needs ImageMagick.
source "$(dirname "$0")/../common.sh"

"$trigsurf" render example:face --azimuth 20 --elevation 0 --size 420x520 -o "$work/1.png"
"$trigsurf" render example:pelvis --azimuth 75 --elevation 12 --size 620x520 -o "$work/2.png"
"$trigsurf" render example:pelvis --azimuth 30 --shading patches --size 480x520 -o "$work/3.png"
convert "$work"/[123].png +append -strip PNG24:docs/images/trigsurf.png

"$trigsurf" bench -o docs/images/bench.png
