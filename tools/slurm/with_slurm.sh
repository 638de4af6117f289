#!/usr/bin/env bash
exec "$(dirname "$0")/../upkeep/slurm/with_slurm.sh" "$@"
