// libFuzzer's entry to the readers of files. Any input must end in a sound result or an InputError.
// WSNSIM_FUZZ_FILE names a scratch file, whose extension chooses the reader; see fuzz.sh.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>

#include <zip.h>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/topologies/formats/harvest_file.hpp"
#include "wsnsim/topologies/formats/movement_file.hpp"
#include "wsnsim/topologies/formats/network_files.hpp"
#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/data_file.hpp"

namespace wsnsim {
namespace {

void insist(bool condition) {
  if (!condition) std::abort();
}

template <class Check>
void unless_refused(const Check& check) try {
  check();
} catch (const InputError& error) {
  log_info("{}", error.what());
} catch (const std::bad_alloc&) {
  log_info("within the limits, but not within the fuzzer's memory");
}

void check_network(const NetworkFiles& files) {
  const NetworkDraft draft = read_network_files(files);
  const Site& site = draft.site;
  const auto is_pair = [nodes = site.nodes()](int a, int b) {
    return a != b && std::min(a, b) >= 0 && std::max(a, b) < nodes;
  };
  insist(std::set(site.ids.begin(), site.ids.end()).size() == site.ids.size());
  for (const std::size_t size :
       {site.positions.size(), site.colors.size(), site.noise_dbm.size()}) {
    insist(size == 0 || size == site.ids.size());
  }
  for (const Edge& edge : draft.edges.value_or(std::vector<Edge>{}))
    insist(is_pair(edge.a, edge.b));
  for (const Measurement& link : site.measurements) {
    const double delivery = link.delivery.value_or(0);
    insist(is_pair(link.from, link.to) && delivery >= 0 && delivery <= 1);
    insist(std::isfinite(link.gain_db.value_or(0)));
  }
  insist(std::ranges::is_sorted(site.trace, {}, &TraceSample::time_s));
}

void check_dataset(const DataRequest& request) {
  const Dataset data = read_dataset(request);
  insist(data.features.size() > 0 && data.response.allFinite());
  insist(request.takes_gaps || data.features.allFinite());
  insist(request.response == Response::none || data.response.size() == data.features.rows());
  insist(request.response != Response::label || (data.response.array().abs() == 1).all());
}

void check_income(const Income& income) {
  insist(income.levels.front().from == 0 && income.levels.back().from < income.length);
  insist(std::ranges::is_sorted(income.levels, {}, &Income::Level::from));
  for (const Income::Level& level : income.levels)
    insist(std::isfinite(level.power_mw) && level.power_mw >= 0);
}

void check_movement(const MovementTrace& trace) {
  for (const Track& track : trace.tracks)
    insist(track.front().time_s == 0 && std::ranges::is_sorted(track, {}, &Waypoint::time_s));
}

void try_reading(const NetworkFiles& files) {
  unless_refused([&] { check_network(files); });
}

void try_dataset(const DataRequest& request) {
  unless_refused([&] { check_dataset(request); });
}

// The input is a sheet's XML. Mutating the archive itself would only break its checksums.
void pack_as_workbook(const std::filesystem::path& file) {
  const std::array<std::pair<const char*, std::string>, 5> members{
      {{"xl/workbook.xml", "<w><sheets><sheet name='a' id='a'/></sheets></w>"},
       {"xl/_rels/workbook.xml.rels",
        "<R><R Id='a' Type='/worksheet' Target='1'/><R Type='/sharedStrings' Target='t'/><R "
        "Type='/styles' Target='s'/></R>"},
       {"xl/t", "<s><si><t>time</t></si><si><t># a</t></si></s>"},
       {"xl/s", "<s><cellXfs><xf/><xf numFmtId='22'/></cellXfs></s>"},
       {"xl/1", files::read_bytes(file)}}};
  zip_t* archive = zip_open(file.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : members)
    zip_file_add(archive, name, zip_source_buffer(archive, bytes.data(), bytes.size(), 0), 0);
  insist(zip_close(archive) == 0);
}

void try_readers(const std::filesystem::path& file) {
  const std::string family = file.extension();
  if (family == ".sheet") pack_as_workbook(file);
  if (family == ".layouts") try_reading({.positions = file, .coordinates = Coordinates::degrees});
  if (family == ".series") {
    try_dataset({.source = file, .response = Response::none, .is_timed = true, .takes_gaps = true});
    for (const bool is_for_panel : {false, true})
      unless_refused([&] { check_income(read_income(file, is_for_panel)); });
  } else if (family == ".movement") {
    unless_refused([&] { check_movement(read_movement(file)); });
    try_reading({.positions = file});
  } else if (family == ".nodes") {
    try_reading({.positions = file});
    try_reading({.positions = file, .colors = file});
    try_reading({.links = file, .positions = file});
  } else if (family == ".data" || family == ".npy" || family == ".mat" || family == ".sheet") {
    try_dataset({file, Response::number});
    try_dataset({file, Response::label, "2", "1"});
    try_dataset({file, Response::label});
    try_dataset({.source = file, .takes_gaps = true, .has_keys = true});
    try_dataset({.source = file, .is_timed = true, .takes_gaps = true, .has_keys = true});
    try_reading({.links = file});
    try_reading({.positions = file});
  } else {
    try_reading({.links = file});
    if (family != ".links") return;
    for (const char* format : {"edges", "adjacency", "links", "tossim"})
      try_reading({file, format});
  }
}

}  // namespace
}  // namespace wsnsim

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const char* file = std::getenv("WSNSIM_FUZZ_FILE");
  wsnsim::insist(file != nullptr);
  static const wsnsim::QuietLog quiet;
  std::filesystem::remove(file);  // truncating a file would wait for the disk
  std::ofstream(file, std::ios::binary).write(reinterpret_cast<const char*>(bytes), size);
  wsnsim::try_readers(file);
  return 0;
}
