# What scripts/installer and scripts/wine share. Both read it from the top of the clone.
PYTHON_VERSION=3.11
BUILD=$PWD/build/windows

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed' ]] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing system packages: ${missing[*]}" >&2
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# FOLDER FILE...: was the folder finished, and from these files as they are now?
is_current() {
  [ -d "$1" ] && [ "$(cat "$1.stamp" 2>/dev/null)" = "$(cat "${@:2}" | sha256sum)" ]
}

mark_current() {
  cat "${@:2}" | sha256sum >"$1.stamp"
}

for_windows() {  # a command of `uv pip`
  "$BUILD/tools/bin/uv" pip "$@" --quiet --python "$BUILD/tools/bin/python" --only-binary :all: \
    --python-platform x86_64-pc-windows-msvc --python-version "$PYTHON_VERSION"
}
