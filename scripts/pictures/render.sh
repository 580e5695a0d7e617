#!/usr/bin/env bash
# Redraws the pictures of the pages on rendering and large models. Needs ImageMagick.
source "$(dirname "$0")/../common.sh"
panels=()

# panel LABEL INPUT FLAG...: adds a picture to the next one published.
panel() {
    local file=$work/${#panels[@]}.png
    panels+=(-label "$1" "$file")
    "$trigsurf" render "${@:2}" --size "$size" -o "$file" >/dev/null
}

# publish NAME COLUMNS: tiles the panels so far.
publish() {
    montage -background '#20242c' -fill '#f0f2f6' -font DejaVu-Sans -pointsize 14 "${panels[@]}" \
        -tile "$2x" -geometry +0+4 -strip "PNG24:docs/images/$1.png"
    panels=()
}

size=400x300
for shading in smooth zebra patches curvature gaussian normals; do
    panel "$shading" example:pair-g1 --shading "$shading" --azimuth 10 --elevation 40
done
publish shading 3

size=300x300
"$trigsurf" mesh example:vase --m 1 --segments 6 -o "$work/scan.ply" >/dev/null
panel --net example:vase --net
panel --wireframe example:vase --wireframe --pixel-error 0.6
panel --seams example:mixed --seams
panel '--shading distance' example:vase --shading distance --scan "$work/scan.ply"
publish layers 4

size=300x360
panel 'the scan' assets/scans/face.obj
panel 'its fit' example:face
panel --no-color example:face --no-color
panel --section example:pelvis --section x=-0.075
publish colours 4

size=400x300
for zoom in 0.4 1 2.2; do
    panel "--zoom $zoom" example:torus --wireframe --pixel-error 0.7 --elevation 35 --zoom "$zoom"
done
publish detail 3
