#!/usr/bin/env bash
# Redraws the picture of a fit with triangles, in docs/fit.md. Needs ImageMagick.
source "$(dirname "$0")/../common.sh"

"$trigsurf" fit assets/scans/face.obj -o "$work/face.tsb" --kind triangle --patches 2000
for shading in patches smooth zebra; do
    "$trigsurf" render "$work/face.tsb" --shading $shading --size 360x400 --background white \
        -o "$work/$shading.png" >/dev/null
done
montage "$work"/*.png -tile 3x -geometry +0+0 -strip -depth 8 PNG24:docs/images/fit-triangles.png
