#include "wsnsim/topologies/reading/bytes.hpp"

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <functional>
#include <memory>
#include <system_error>

#include <zlib.h>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

void check_file_size(std::uintmax_t bytes, std::string_view file) {
  if (bytes > limits::kFileBytes) {
    fail({file}, "holds more than the limit of {} GiB", limits::kFileBytes >> 30);
  }
}

void check_parsed_whole(std::size_t bytes, const char* format, Place place) {
  if (bytes > limits::kParsedWholeBytes) {
    fail(place, "holds more than the limit of {} MiB for {}; save it as a table",
         limits::kParsedWholeBytes >> 20, format);
  }
}

void check_nesting(std::size_t depth, Place place) {
  if (depth > limits::kNesting)
    fail(place, "is nested deeper than the limit of {} levels", limits::kNesting);
}

std::uint64_t unsigned_in(std::string_view bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bits = bits << 8U | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return bits;
}

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

// gzread() would do, but from zlib 1.3.2 on it no longer reports a file that is cut off.
std::optional<std::string_view> inflate_stream(std::string_view packed,
                                               const std::function<void(std::string_view)>& take) {
  constexpr int kZlibOrGzip = 32 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, kZlibOrGzip) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> end(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = packed.size();
  std::string piece(1 << 14, '\0');
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = piece.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    take(std::string_view(piece).substr(0, piece.size() - stream.avail_out));
    if (status == Z_STREAM_END) return packed.substr(packed.size() - stream.avail_in);
    if (status != Z_OK) return std::nullopt;
  }
}

std::string read_bytes(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error) fail({path}, "cannot be read: {}", error.message());
  if (fs::is_directory(status)) fail({path}, "is a folder; expected a file");
  if (!fs::is_regular_file(status)) fail({path}, "is not a regular file");
  const std::uintmax_t stored_size = fs::file_size(path, error);
  check_file_size(stored_size, path);

  std::ifstream file(path, std::ios::binary);
  if (!file) fail({path}, "cannot be read: {}", std::generic_category().message(errno));
  std::string stored(stored_size, '\0');
  if (!file.read(stored.data(), std::ssize(stored))) fail({path}, "cannot be read to its end");
  return stored;
}

std::string gunzipped(std::string bytes, const std::string& path) {
  if (!is_gzip(bytes)) return bytes;
  // Files that were joined are one.
  const auto inflate_all = [&](const std::function<void(std::string_view)>& take) {
    for (std::optional<std::string_view> rest = bytes; is_gzip(*rest);) {
      rest = inflate_stream(*rest, take);
      if (!rest) fail({path}, "the gzip data are damaged or cut off");
    }
  };
  // Inflating twice costs less than a buffer that doubles, and refuses a bomb without storing it.
  std::size_t size = 0;
  inflate_all([&](std::string_view piece) { check_file_size(size += piece.size(), path); });
  std::string contents;
  contents.reserve(size);
  inflate_all([&](std::string_view piece) { contents += piece; });
  return contents;
}

}  // namespace wsnsim::files
