#!/usr/bin/env bash
exec "$(dirname "$0")/upkeep/draw_studies.sh" "$@"
