#!/usr/bin/env bash
exec "$(dirname "$0")/../upkeep/ns3/compare.sh" "$@"
