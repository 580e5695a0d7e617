#!/usr/bin/env bash
# Redraws the pictures of docs/walkthrough.md. Needs ImageMagick.
source "$(dirname "$0")/../common.sh"

# panel NAME INPUT FLAG...
panel() {
    "$trigsurf" render "${@:2}" --size "$size" --background white -o "$work/$1.png" >/dev/null
}

ct=assets/scans/pelvis_ct.nrrd size=400x330
"$trigsurf" fit $ct --iso 300 --solid 4 --largest 1 --patches 3000 -o "$work/pelvis.tsb"
panel ct1 $ct --iso 300
panel ct2 "$work/pelvis.tsb" --shading patches
panel ct3 "$work/pelvis.tsb"
convert "$work"/ct?.png +append -strip PNG24:docs/images/walkthrough-ct.png

size=300x400
"$trigsurf" fit assets/scans/face.obj --tolerance 0.25% -o "$work/face.tsb"
panel face1 assets/scans/face.obj --azimuth 20 --elevation 0
panel face2 "$work/face.tsb" --azimuth 20 --elevation 0
panel face3 "$work/face.tsb" --azimuth 20 --elevation 0 --shading patches
panel face4 "$work/face.tsb" --azimuth 20 --elevation 0 --shading zebra
convert "$work"/face?.png +append -strip PNG24:docs/images/walkthrough-face.png
