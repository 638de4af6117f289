#!/usr/bin/env bash
# Runs the studies of docs/choosing.md into results/, redraws its figures, and prints its tables.
# It takes about a quarter of an hour on two cores, and goes on where it was interrupted.
set -euo pipefail
export LC_ALL=C
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

find_wsnsim
results=${RESULTS:-$root/results}
images=$root/docs/images

# run STUDY [OPTIONS]
run() {
  "$wsnsim" run "$root/scenarios/studies/$1.toml" --out "$results/$1" "${@:2}" >/dev/null
}

# draw NAME STUDY [OPTIONS]
draw() {
  "$wsnsim" plot "$results/$2" -o "$results/$1.svg" "${@:3}" >/dev/null
  cp "$results/$1.svg" "$images/$1.svg"
}

# winners STUDY: at each point, the first by joules and by seconds, and the first by joules among
# those that iterate. Only an algorithm that converged in most repetitions has a median.
winners() {
  "$wsnsim" table "$results/$1" --of summary --format csv | awk -F, '
    function offer(rank, cost,    value) {
      value = $column[cost "_median"]
      if (value == "" || ((point, rank) in least && value + 0 >= least[point, rank])) return
      least[point, rank] = value + 0
      first[point, rank] = sprintf("%s, %.3g", $column["algorithm"], value)
    }
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    {
      point = $column["problem"] " | " $column["topology"] " | " $column["mac"] " | " $column["channel"]
      points[point]
      offer(1, "energy_j"); offer(2, "time_s")
      if ($column["algorithm"] !~ /^(tree-sum|sink)$/) offer(3, "energy_j")
    }
    END { for (p in points) print "| " p " | " first[p, 1] " | " first[p, 2] " | " first[p, 3] " |" }
  ' | sed 's/no loss/0% loss/; s/% loss/%/' | sort
}

run ledger --sweep setup=oracle,protocol
run encodings
run bursts
# One factor at a time, around the dense network in 5 dimensions at 30% loss.
run smooth --set topology=dense --set problem=5-d
run smooth --set topology=sparse --set problem=5-d --set 'channel=30% loss'
run lasso --set topology=dense --set 'channel=30% loss'
run smooth --set topology=dense --set problem=100-d --set mac=tdma
run smooth --set topology=dense --set problem=100-d --set 'channel=30% loss'

mkdir -p "$images"
some='algorithm=tree-sum,sink,d-admm,tb-adm,c-cadmm,dpf-admm-single,relaxed-admm (no acks),ledger-admm,ledger-admm (options)'
draw ledger ledger --x energy_j --x-scale log --where setup=oracle
draw loss smooth --x channel --y energy_j --y-scale log --where topology=dense --where problem=5-d --where "$some"
draw dimensions smooth --x channel --y energy_j --y-scale log --where problem=100-d --where mac=tdma --where "$some" \
  --title 'The same in 100 dimensions, on tdma'

"$wsnsim" table "$results/ledger" --of summary --format markdown
"$wsnsim" table "$results/encodings" --of summary --format markdown
"$wsnsim" table "$results/bursts" --of summary --format markdown --where 'algorithm=c-cadmm,ledger (all three)'
"$wsnsim" table "$results/bursts" --of summary --format markdown --where algorithm=tree-sum
printf '\n| Problem | Network | MAC | Loss | Fewest joules | Fewest seconds | Fewest joules of those that iterate |\n'
printf '|---|---|---|--:|---|---|---|\n'
winners smooth
winners lasso
