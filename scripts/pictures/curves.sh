#!/usr/bin/env bash
# Redraws the pictures of the pages on curves, interpolation, tracing and spirals.
# Needs ImageMagick.
source "$(dirname "$0")/../common.sh"

# draw NAME COMMAND...: runs a command that makes one picture.
draw() { "$trigsurf" "${@:2}" -o "$work/$1.png" >/dev/null; }

# publish NAME WIDTH PICTURE...: puts pictures side by side, in few colours.
publish() {
    local parts=("${@:3}")
    parts=("${parts[@]/#/$work/}")
    convert "${parts[@]/%/.png}" +append +repage -resize "$2>" +dither -colors 64 -strip \
        "PNG8:docs/images/$1.png"
}

examples=(flower star heart letter vase-profile)
for name in "${examples[@]}"; do
    draw "$name" plot "example:$name" --polygon --size 300x320
done
publish curve-examples 1500 "${examples[@]}"

draw values plot example:heart --polygon --comb --values -1,0.2,1
publish curve-values 1200 values
draw functions plot --functions cubic --values -1,0,1
publish curve-functions 1200 functions

draw free interpolate tests/data/series/near_zero.csv
draw kept interpolate tests/data/series/near_zero.csv --keep positive
publish interpolation 1400 free kept

for name in epsilon delta ain; do
    draw "$name" trace "tests/data/glyphs/$name.png"
done
publish tracing 1500 epsilon delta ain

draw spiral spiral --radius 100 --angle 45
publish spiral 1200 spiral
