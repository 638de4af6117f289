#!/usr/bin/env bash
# tools/upkeep/check_debian.sh RELEASE...        such as: bookworm trixie testing
# Makes a fresh root of each Debian release from this machine's mirror, and runs the README's two
# commands there on a clone of HEAD: first as a user with sudo, then as root. Needs root.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

(($# > 0)) || fail "Usage: $0 RELEASE..."
((EUID == 0)) || fail "Run this as root."
install_packages git mmdebstrap

# shellcheck disable=SC2016  # apt fills it in
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
[[ -n $mirror ]] || fail "This machine's apt has no Debian source; run apt-get update."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone --quiet "$root" "$work/wsnsim"
# The root reaches the mirror as this machine does.
apt-config dump | grep -E '^Acquire::(https?::|Check-)' >"$work/apt.conf" || true

cat >"$work/inside.sh" <<'END'
set -euo pipefail
useradd --create-home newcomer
echo 'newcomer ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/newcomer
mv /wsnsim /home/newcomer && cd /home/newcomer/wsnsim && chown -R newcomer .
runuser -u newcomer -- bash -ec 'tools/run.sh; tools/test.sh'
rm -r results
tools/run.sh
tools/test.sh
build/wsnsim table results/tsch --format csv |
  awk -F, 'NR == 1 { while ($steps != "steps" || !steps) steps++ } { print $2, $4, $steps }' >/steps.txt
END

for release in "$@"; do
  echo "== $release" >&2
  # shellcheck disable=SC2016  # mmdebstrap gives its hooks the root as $1
  mmdebstrap --variant=apt --include=sudo,passwd --format=null --aptopt="$work/apt.conf" \
    --customize-hook="copy-in $work/wsnsim $work/inside.sh /" \
    --customize-hook='chroot "$1" env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 bash /inside.sh' \
    --customize-hook="download /steps.txt $work/$release.txt" \
    "$release" /dev/null "$mirror"
  diff "$work/$1.txt" "$work/$release.txt" || fail "The steps of tools/run.sh differ on $1 and $release."
done
echo "Both commands work on $*, and tools/run.sh takes the same steps."
