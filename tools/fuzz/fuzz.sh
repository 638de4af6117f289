#!/usr/bin/env bash
exec "$(dirname "$0")/../upkeep/fuzz/fuzz.sh" "$@"
