#!/usr/bin/env bash
exec "$(dirname "$0")/upkeep/check_install.sh" "$@"
