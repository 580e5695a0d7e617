#!/usr/bin/env bash
# Remakes example:face and example:pelvis from the scans in assets/scans. Rebuild to embed them.
source "$(dirname "$0")/common.sh"

"$trigsurf" fit assets/scans/face.obj -o assets/face.tsb --smooth --patches 5000 --description \
    "A face, fitted to james.obj of menpo3d 0.8.6 (Imperial College London; BSD-3-Clause)."

# The three bones as one binary STL: an 80-byte header, a count, then 50 bytes a triangle.
tail --quiet --bytes +85 assets/scans/{l_pelvis,r_pelvis,sacrum}.stl >"$work/triangles"
count=$(($(wc -c <"$work/triangles") / 50))
{
    head -c 80 /dev/zero
    printf '%b' "$(printf '\\x%02x' $((count % 256)) $((count / 256)) 0 0)"
    cat "$work/triangles"
} >"$work/pelvis.stl"
"$trigsurf" fit "$work/pelvis.stl" -o assets/pelvis.tsb --smooth --patches 3000 --description \
    "A pelvis, fitted to the hip bones and sacrum of myo-sim 0.2.4 (Apache-2.0)."
