#!/usr/bin/env bash
# Redraws the pictures of the window. Needs ImageMagick, Xvfb and xdotool.
source "$(dirname "$0")/../common.sh"

Xvfb -displayfd 1 -nolisten tcp -noreset -nocursor -screen 0 1200x760x24 >"$work/display" 2>/dev/null &
until [ -s "$work/display" ]; do sleep 0.1; done
DISPLAY=:$(cat "$work/display")
export DISPLAY WINIT_X11_SCALE_FACTOR=1 WAYLAND_DISPLAY= XDG_STATE_HOME=$work

# Waits until the window has not changed for four seconds.
rest() {
    local last now=
    until [ "${last-none}" = "$now" ]; do
        last=$now
        sleep 4
        now=$(import -window "$window" rgb:- | cksum)
    done
}

# screenshot NAME GESTURES INPUT FLAG...: the window at rest, after some xdotool commands.
screenshot() {
    "$trigsurf" view "${@:3}" --size 1200x760 &
    window=$(xdotool search --sync --onlyvisible --name trigsurf)
    xdotool windowfocus --sync "$window"
    rest
    # shellcheck disable=SC2086 # Each word is an argument.
    xdotool $2 mousemove 1150 690
    rest
    import -window "$window" -strip "PNG24:docs/images/$1.png"
    xdotool key ctrl+q
    wait $!
}

screenshot viewer 'key q' example:face --elevation 0
screenshot threshold 'key q z r mousemove 420 200 click 1 sleep 1 mousemove 1050 200 click 1' \
    assets/scans/pelvis_ct.nrrd --iso 300 --solid 4 --largest 1 --azimuth 180
screenshot editing 'key z mousemove 600 300 click 1' \
    example:pair-g2 --net --shading curvature --elevation 30
