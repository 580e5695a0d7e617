#!/usr/bin/env bash
# Redraws the pictures of the pages on rendering, the viewer and large models.
# Needs ImageMagick, Xvfb and xdotool.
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

Xvfb -displayfd 1 -nolisten tcp -noreset -nocursor -screen 0 1200x720x24 >"$work/display" 2>/dev/null &
until [ -s "$work/display" ]; do sleep 0.1; done
DISPLAY=:$(cat "$work/display")
export DISPLAY WINIT_X11_SCALE_FACTOR=1 WAYLAND_DISPLAY=

# screenshot NAME GESTURES INPUT FLAG...: the window after some xdotool commands.
screenshot() {
    "$trigsurf" view "${@:3}" --size 1200x720 &
    local window
    window=$(xdotool search --sync --onlyvisible --name trigsurf)
    xdotool windowfocus --sync "$window" sleep 4 $2 mousemove 1150 650 sleep 3
    import -window "$window" -strip "PNG24:docs/images/$1.png"
    xdotool key ctrl+q
    wait $!
}

screenshot viewer 'key q' example:pelvis --seams --azimuth 78 --elevation 12
screenshot editing 'key z mousemove 600 300 click 1' \
    example:pair-g2 --net --shading curvature --elevation 30
