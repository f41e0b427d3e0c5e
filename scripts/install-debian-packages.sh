#!/bin/sh
# Usage: install-debian-packages.sh LIST [POLICY_RC_D]
# As root on Debian, installs the listed packages that are missing and starts no service.
# Anywhere else, prints the line that installs them.
set -eu
list=$1
policy=${2:-/usr/sbin/policy-rc.d}
saved=$policy.before-trunkline

missing=
while read -r package program || [ -n "$package" ]; do
    case $package in '' | '#'*) continue ;; esac
    (PATH=$PATH:/usr/sbin:/sbin && command -v "$program" >/dev/null) || missing="$missing $package"
done <"$list"
[ -n "$missing" ] || exit 0

if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "Tests that need these Debian packages will be skipped. To run them:"
    echo "    sudo apt-get install --no-install-recommends$missing"
    exit 0
fi

present() { [ -e "$1" ] || [ -L "$1" ]; }

restore_policy() {
    rm -f "$policy"
    if present "$saved"; then mv "$saved" "$policy"; fi
}

# Packages ask policy-rc.d before they start a service, and 101 means no.
marker="# Written by Trunkline's make test, which removes it again."
if grep -qsF "$marker" "$policy"; then restore_policy; fi # left by a run that was killed
if present "$policy"; then mv "$policy" "$saved"; fi
trap restore_policy EXIT
trap 'exit 1' HUP INT TERM
printf '#!/bin/sh\n%s\nexit 101\n' "$marker" >"$policy"
chmod 755 "$policy"

echo "Installing Debian packages for the tests, without starting their services:$missing"
export DEBIAN_FRONTEND=noninteractive
apt-get update -qq </dev/null
# shellcheck disable=SC2086 # one word per package
apt-get install -qq --yes --no-install-recommends $missing </dev/null
