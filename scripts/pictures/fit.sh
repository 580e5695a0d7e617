#!/usr/bin/env bash
# Redraws the pictures of docs/fit.md. Needs ImageMagick.
source "$(dirname "$0")/../common.sh"

# panel NUMBER INPUT FLAG...
panel() {
    "$trigsurf" render "${@:2}" --size 300x330 --background white -o "$work/$1.png" >/dev/null
}

panel 1 assets/scans/face.obj
panel 2 assets/face.tsb
panel 3 assets/face.tsb --shading patches
panel 4 assets/pelvis.tsb --azimuth 75
panel 5 assets/pelvis.tsb --azimuth 75 --shading patches
panel 6 assets/pelvis.tsb --azimuth 75 --shading zebra
montage "$work"/[1-6].png -tile 3x -geometry +0+0 -strip PNG24:docs/images/fit.png

# The noise, followed and left out. $HIP is a scan of a hip bone, which is not shipped.
[ -n "${HIP:-}" ] || exit 0
number=0
for noise in --noise=0 ""; do
    "$trigsurf" fit assets/scans/face.obj --patches 4000 ${noise:+"$noise"} -o "$work/face.tsb" >/dev/null
    "$trigsurf" fit "$HIP" --patches 4000 ${noise:+"$noise"} -o "$work/hip.tsb" >/dev/null
    for model in face hip; do
        for shading in zebra curvature; do
            panel "n$((++number))" "$work/$model.tsb" --shading "$shading" --no-color
        done
    done
done
montage "$work"/n[1-8].png -tile 4x -geometry +0+0 -strip PNG24:docs/images/noise.png
