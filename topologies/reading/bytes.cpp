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
namespace {

void check_file_size(std::uintmax_t bytes, const std::string& path) {
  if (bytes > limits::kFileBytes) {
    fail({path}, "holds more than the limit of {} GiB", limits::kFileBytes >> 30);
  }
}

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

// Hands over the file's contents piece by piece. gzread() would do, but from zlib 1.3.2 on it no
// longer reports a file that is cut off.
void inflate_all(std::string_view packed, const std::string& path,
                 const std::function<void(std::string_view)>& take) {
  constexpr int kGzipOnly = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipOnly) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> end(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = packed.size();
  std::string piece(1 << 16, '\0');
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = piece.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      fail({path}, "the gzip data are damaged or cut off");
    take(std::string_view(piece).substr(0, piece.size() - stream.avail_out));
    if (status == Z_OK) continue;
    if (!is_gzip(packed.substr(packed.size() - stream.avail_in))) return;
    inflateReset(&stream);  // files that were joined are one
  }
}

}  // namespace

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
  if (!is_gzip(stored)) return stored;

  // Inflating twice costs less than a buffer that doubles, and refuses a bomb without storing it.
  std::size_t size = 0;
  inflate_all(stored, path,
              [&](std::string_view piece) { check_file_size(size += piece.size(), path); });
  std::string bytes;
  bytes.reserve(size);
  inflate_all(stored, path, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

}  // namespace wsnsim::files
