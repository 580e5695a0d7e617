#!/usr/bin/env bash
# Redraws the pictures of the gallery and of the pages on joins and cages. Needs ImageMagick.
source "$(dirname "$0")/../common.sh"
panels=()

# panel EXAMPLE FLAG...: adds a picture of an example to the next one published.
panel() {
    panels+=("$work/${#panels[@]}.png")
    "$trigsurf" render "example:$1" "${@:2}" --size "${size:-300x280}" --background white \
        -o "${panels[-1]}" >/dev/null
}

# publish NAME [COLUMNS]: tiles the panels so far, by default in one row.
publish() {
    montage "${panels[@]}" -tile "${2:-${#panels[@]}}x" -geometry +0+0 -strip \
        "PNG24:docs/images/$1.png"
    panels=()
}

for name in face pelvis; do
    panel "$name"
    panel "$name" --shading patches
done
publish gallery-scans

for name in patch triangle triangles-g1 mixed icosahedron; do panel "$name" --shading patches --net; done
publish gallery-patches

for join in c1 c2 g1 g2; do panel "pair-$join" --shading patches --azimuth 10 --elevation 35; done
publish gallery-pairs

for join in c1 c2 g1 g2; do
    size=600x320 panel "pair-$join" --shading curvature --range -1.2,1.2 --azimuth 0 --elevation 70
done
publish joins 2

for join in c1 c2 g1 g2; do panel "cylinder-$join" --shading patches --net --elevation 55; done
publish gallery-rings

for name in cylinder sphere torus vase; do panel "$name" --shading patches; done
publish gallery-sweeps

panel shell
panel shell --shading patches
panel cross --shading patches
panel cross --shading zebra
publish gallery-cages

for m in -0.3 0.2 1; do panel cross --blend --m "$m" --shading patches; done
publish cage

for flag in --no-blend --blend; do size=450x420 panel cross "$flag" --shading zebra; done
publish blend

for flag in --no-blend --blend; do size=450x420 panel icosahedron "$flag" --shading zebra; done
publish blend-triangles
