#!/usr/bin/env bash
# Redraws the picture of the page on scans: a cloud and a height grid, each beside its fit.
# Needs ImageMagick.
source "$(dirname "$0")/../common.sh"

# A noisy torus, with one point in fifty a stray.
awk 'function noise(size) { return size * (2 * rand() - 1) }
BEGIN {
    for (i = 0; i < 20000; i++) {
        a = noise(3.1416); b = noise(3.1416); r = 3 + 0.5 * sin(5 * a)
        if (i % 50 == 0) print noise(13), noise(13), noise(5)
        else print (9 + r * cos(b)) * cos(a) + noise(0.06), (9 + r * cos(b)) * sin(a) + noise(0.06), r * sin(b) + noise(0.06)
    }
}' >"$work/cloud.xyz"

# A crater, with a square of missing data.
awk 'BEGIN {
    print "ncols 120\nnrows 120\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999"
    for (y = 0; y < 120; y++) for (x = 0; x < 120; x++) {
        rim = sqrt((x - 70) ^ 2 + (y - 50) ^ 2) - 14
        print (x > 15 && x < 35 && y > 80 && y < 100) ? -9999 : 22 * exp(-rim ^ 2 / 90) + 3 * sin(x / 13) * cos(y / 17)
    }
}' >"$work/grid.asc"

draw() { "$trigsurf" render "$work/$1" -o "$work/$1.png" --size 480x340 --up z --elevation 40 --background white "${@:2}" >/dev/null; }

"$trigsurf" fit "$work/cloud.xyz" -o "$work/cloud.tsb" >/dev/null
"$trigsurf" fit "$work/grid.asc" -o "$work/grid.tsb" --tolerance 0.3 >/dev/null
draw cloud.xyz
draw cloud.tsb
draw grid.asc
draw grid.tsb --shading patches
montage "$work"/{cloud.xyz,cloud.tsb,grid.asc,grid.tsb}.png -tile 2x -geometry +0+0 png:- |
    convert - +dither -colors 200 -strip PNG8:docs/images/scans.png
