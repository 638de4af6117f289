// A file's bytes: reading, inflating and decoding them within the limits.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

std::string read_bytes(const std::string& path);

bool is_gzip(std::string_view bytes);
std::string gunzipped(std::string bytes, const std::string& path);  // or as they are

// Hands over a zlib or gzip stream's contents piece by piece. Returns what follows the stream, or
// nothing if it is damaged or cut off.
std::optional<std::string_view> inflate_stream(std::string_view packed,
                                               const std::function<void(std::string_view)>& take);

std::string decode_text(std::string bytes, const std::string& path);

std::uint64_t unsigned_in(std::string_view bytes, bool big_endian);

// Throw InputError past the limits.
void check_file_size(std::uintmax_t bytes, std::string_view file);
void check_parsed_whole(std::size_t bytes, const char* format, Place place);
void check_nesting(std::size_t depth, Place place);

}  // namespace wsnsim::files
