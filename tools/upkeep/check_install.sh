#!/usr/bin/env bash
# Builds the Debian package, installs it, uses it from another folder, and removes it. Then it has
# pip build the last commit. It changes the system, so it needs root and is no part of tools/test.sh.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

((EUID == 0)) || fail "Run this as root."
! dpkg-query -W wsnsim &>/dev/null || fail "wsnsim is installed already, and would be removed."

install_packages dpkg-dev file git python3-venv
build_target wsnsim_command -DCMAKE_SKIP_INSTALL_ALL_DEPENDENCY=ON # or cpack builds the tests

folder=$(mktemp -d)
trap 'dpkg --purge wsnsim &>/dev/null; rm -rf "$folder"' EXIT
cd "$folder"
cpack --config "$build/CPackConfig.cmake" -B "$folder"
dpkg-deb --field wsnsim_*.deb Depends
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends ./wsnsim_*.deb

export PATH=/usr/sbin:/usr/bin:/sbin:/bin
wsnsim --version
wsnsim run /usr/share/wsnsim/scenarios/starter.toml --out installed >/dev/null
"$build/wsnsim" run "$root/scenarios/starter.toml" --out built >/dev/null
cmp installed/runs.csv built/runs.csv
wsnsim plot installed --x energy_j -o error.pdf
wsnsim report installed

cmake -S /usr/share/wsnsim/examples/plugin -B build >/dev/null
cmake --build build >/dev/null
cp /usr/share/wsnsim/examples/plugin/fusion.toml .
wsnsim run fusion.toml >/dev/null

try_python() {
  "$1" -c 'import wsnsim
scenario = {"topology": {"kind": "line", "nodes": 4}, "problem": {"kind": "average"}}
runs = wsnsim.run(scenario | {"algorithm": {"kind": "my-admm"}}, plugins="my_admm.py").runs
assert list(runs.status) == ["converged"]'
}
cp /usr/share/wsnsim/examples/python/my_admm.py .
try_python python3

dpkg --purge wsnsim
[[ ! -e /usr/bin/wsnsim && ! -e /usr/share/wsnsim ]] || fail "The package left files behind."
[[ ! -e /usr/lib/python3/dist-packages/wsnsim ]] || fail "The package left Python files behind."
echo "The package installs, gives the results of the build, and can be removed."

python3 -m venv --system-site-packages env
env/bin/pip install --quiet --no-index "git+file://$root"
try_python env/bin/python
echo "pip builds and installs the last commit."
