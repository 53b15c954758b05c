# Runs one Windows program, inside the Debian of scripts/wine.
set -euo pipefail
trap 'wineserver -k || true; wineserver -w' EXIT  # it writes the registry as it ends

if [ ! -e "$WINEPREFIX/ready" ]; then
  echo "Making a fresh Windows in $WINEPREFIX" >&2
  wine wineboot --init </dev/null >&2
  wine regedit /S "Z:$(dirname "$0" | tr / '\\')\\windows.reg" </dev/null
  wineserver -k || true
  wineserver -w
  touch "$WINEPREFIX/ready"
fi

# Python starts only with pipes. They are not waited for, as Wine's services keep them open.
[ -p /dev/stdin ] || exec < <(:)
wine "$@" > >(exec cat) 2> >(exec cat >&2)
