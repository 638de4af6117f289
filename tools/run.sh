#!/usr/bin/env bash
# tools/run.sh [SCENARIO [OPTIONS]]
# Installs what is missing, builds, runs the scenario with the options of `wsnsim run`, and plots it.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

find_wsnsim
if (($# == 0)) || [[ $1 == -* ]]; then set -- "$root/scenarios/tsch.toml" "$@"; fi

# The command says which folder it chose. Its logs stay on the terminal, for the progress bar.
folder_file=$(mktemp)
trap 'rm -f "$folder_file"' EXIT
status=0
"$wsnsim" run --folder-to "$folder_file" "$@" || status=$?
folder=$(<"$folder_file")
[[ -n $folder ]] || exit "$status"

echo >&2
"$wsnsim" table "$folder" --of summary >&2
plot=$("$wsnsim" plot "$folder" --x energy_j)
printf '\nTable: %s\nPlot:  %s\n' "$folder/runs.csv" "$plot" >&2
[[ ! -d $build/venv ]] || printf 'For Python: source %q\n' "$build/venv/bin/activate" >&2
exit "$status"
