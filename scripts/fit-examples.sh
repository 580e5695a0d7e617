#!/usr/bin/env bash
# Remakes example:face and example:pelvis from the scans in assets/scans. Rebuild to embed them.
source "$(dirname "$0")/common.sh"

"$trigsurf" fit assets/scans/face.obj -o assets/face.tsb --patches 5000 --description \
    "A face, fitted to james.obj of menpo3d 0.8.6 (Imperial College London; BSD-3-Clause)."

# Each part takes the name of its file.
cp assets/scans/l_pelvis.stl "$work/left hip.stl"
cp assets/scans/r_pelvis.stl "$work/right hip.stl"
"$trigsurf" fit assets/scans/sacrum.stl "$work"/{left,right}\ hip.stl -o "$work/pelvis.json" \
    --keep-cage --smooth --patches 3000 --units m --up y --description \
    "A pelvis, fitted to the hip bones and sacrum of myo-sim 0.2.4 (Apache-2.0)."
# Three shades of bone suit it better than the colours that tell any parts apart.
sed -E -e '/"name":"sacrum"/s/#[0-9a-f]{6}/#dcae84/' -e '/"name":"left hip"/s/#[0-9a-f]{6}/#ecdcc0/' \
    -e '/"name":"right hip"/s/#[0-9a-f]{6}/#c6d2d8/' "$work/pelvis.json" >"$work/tinted.json"
"$trigsurf" convert "$work/tinted.json" -o assets/pelvis.tsb
