#!/usr/bin/env bash
# Shows that a real Slurm gives the tables of a local run, byte for byte, also after a shard was
# cancelled. It installs Slurm, and so is no part of tools/test.sh.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../../setup.sh"

if [[ ${1:-} != --inside ]]; then
  build_target wsnsim_command
  exec "$root/tools/upkeep/slurm/with_slurm.sh" "$root/tools/upkeep/slurm/check.sh" --inside
fi

PATH=$build:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
awkward="=ρ 'a' \"b\" \`id\` \$HOME %j 100%"
mkdir "$scratch/$awkward"
cd "$scratch/$awkward"
wsnsim new field.toml
printf '[[algorithm]]\nkind = "nids"\nlabel = %s\n' "'''$awkward'''" >>field.toml
study=(wsnsim run field.toml --sweep "channel.loss=0,0.2")

tables() {
  cat "$1/runs.csv"
  for table in summary trace nodes estimates; do wsnsim table "$1" --of "$table" --format csv; done
}

compare() {
  tables "$1" >actual.csv
  cmp expected.csv actual.csv
  echo "$1: the same $(wc -c <actual.csv) bytes as the local run."
}

"${study[@]}" --out local >/dev/null
tables local >expected.csv

"${study[@]}" --slurm --wait >/dev/null
compare results/field

# The jobs are held, so that the shard is sure to be cancelled before it has run.
again=("${study[@]}" --slurm --shards 3 --out cancelled)
merge=$("${again[@]}" --sbatch=--hold)
array=$(cat cancelled/slurm/*/shard.job)
scancel "${array}_2"
scontrol release "${array}_1,${array}_3,$merge"
until [[ -z $(squeue --noheader) ]]; do
  ((SECONDS < 600)) # a merge that waits for ever ends the script
  sleep 1
done
grep 'did not finish: 2$' cancelled/slurm/*/merge.log
"${again[@]}" --wait --sbatch=--exclusive 2>&1 >/dev/null | grep 'submitted 1 of 3 shards'
compare cancelled
