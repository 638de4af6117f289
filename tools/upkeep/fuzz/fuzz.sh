#!/bin/bash
# Fuzzes the readers of files under AddressSanitizer and UBSan, one family after another.
# usage: tools/upkeep/fuzz/fuzz.sh [SECONDS [FAMILY...]]
# CXX names a Clang of version 16 or later, with its libclang-rt.
# Corpora and findings stay in build/fuzz/.
set -euo pipefail

root=$(cd "$(dirname "$0")/../../.." && pwd)
work=$root/build/fuzz
seconds=${1:-120}
families=("${@:2}")
((${#families[@]})) || families=(links k7 nodes data npy graph mat layouts sheet series movement)

build() {
  local packages=(eigen3 spdlog igraph matio zlib expat libzip udunits) flags libraries source object
  local compile=("${CXX:-clang++}" -std=c++20 -O1 -g1 "-fsanitize=address,undefined,fuzzer"
    -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -DEIGEN_MAX_ALIGN_BYTES=64)
  read -ra flags <<<"$(pkg-config --cflags "${packages[@]}")"
  read -ra libraries <<<"$(pkg-config --libs "${packages[@]}")"
  mkdir -p "$work/include/wsnsim" "$work/objects"
  ln -sf "$root/sim" "$root/topologies" "$work/include/wsnsim/"
  local objects=()
  for source in "$root"/{topologies/{igraph.cpp,{formats,reading}/*.cpp},sim/core/{geometry,graph,logging,parameters,table_keys,text}.cpp,tools/upkeep/fuzz/*.cpp}; do
    object=$work/objects/$(basename "$source").o
    objects+=("$object")
    if [[ ! -e $object || -n $(find "$source" "$root"/{topologies/{formats,reading},sim/core}/*.hpp \
      -newer "$object") ]]; then
      "${compile[@]}" "${flags[@]}" -I"$work/include" -c "$source" -o "$object"
    fi
  done
  "${compile[@]}" "${objects[@]}" "${libraries[@]}" -lboost_graph -lcctz -o "$work/readers_fuzzer"
}

# Each line of seeds.txt is a family and a file, with backslash escapes.
plant_seeds() {
  local family bytes count=0
  while read -r family bytes; do
    mkdir -p "$work/$family"
    count=$((count + 1))
    printf %b "$bytes" >"$work/$family/seed-$count"
  done <"$root/tools/upkeep/fuzz/seeds.txt"
}

build
plant_seeds
# A large allocation fails, as it would on a small machine. The libraries leak on some bad files.
export ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=64
# UDUNITS-2's parser loses a few bytes on a malformed unit.
echo leak:libudunits2 >"$work/leaks.txt"
export LSAN_OPTIONS=suppressions=$work/leaks.txt
for family in "${families[@]}"; do
  leaks=1
  [[ $family == graph || $family == mat || $family == layouts ]] && leaks=0
  echo "Fuzzing $family for $seconds s"
  ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=$leaks WSNSIM_FUZZ_FILE=$work/input.$family \
    "$work/readers_fuzzer" "$work/$family" -max_total_time="$seconds" -max_len=2048 -timeout=30 \
    -malloc_limit_mb=1000000 -artifact_prefix="$work/$family-" \
    -verbosity=0 -print_funcs=0 -print_final_stats=1
done
