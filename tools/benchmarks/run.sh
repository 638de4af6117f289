#!/usr/bin/env bash
exec "$(dirname "$0")/../upkeep/benchmarks/run.sh" "$@"
