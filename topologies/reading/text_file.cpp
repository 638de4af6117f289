#include "wsnsim/topologies/reading/text_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

#include <iconv.h>

#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim {
namespace files {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view start;
  const char* meaning;
};

constexpr std::array kByteOrderMarks{
    Signature{"\xEF\xBB\xBF", "UTF-8"}, Signature{"\xFF\xFE\0\0"sv, "UTF-32LE"},
    Signature{"\0\0\xFE\xFF"sv, "UTF-32BE"}, Signature{"\xFF\xFE", "UTF-16LE"},
    Signature{"\xFE\xFF", "UTF-16BE"}};

constexpr std::array kOtherFiles{
    Signature{"PK\3\4", "a zip archive or a workbook; expected text"},
    Signature{"\xD0\xCF\x11\xE0",
              "an Excel workbook of the old kind, or one with a password; save it as .xlsx or CSV"},
    Signature{"version https://git-lfs",
              "a Git LFS pointer, and not the file itself; `git lfs pull` fetches that"},
    Signature{"\xFD\x37zXZ", "compressed with xz; unpack it, or use gzip"},
    Signature{"BZh91AY", "compressed with bzip2; unpack it, or use gzip"}};

struct Decoded {
  std::string text;  // up to the first byte that does not fit the encoding
  bool is_whole = true;

  std::int64_t last_line() const { return 1 + std::ranges::count(text, '\n'); }
};

Decoded to_utf8(std::string& bytes, const char* encoding, Place place) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    fail(place, "this system cannot decode {}; save the file as UTF-8", encoding);
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  Decoded decoded;
  decoded.text.reserve(bytes.size());
  std::array<char, 4096> chunk{};
  char* in = bytes.data();
  for (std::size_t left = bytes.size(); left > 0 && decoded.is_whole;) {
    char* out = chunk.data();
    std::size_t room = chunk.size();
    decoded.is_whole =
        iconv(converter.get(), &in, &left, &out, &room) != SIZE_MAX || errno == E2BIG;
    decoded.text.append(chunk.data(), out);
  }
  return decoded;
}

// An accented letter in UTF-8 is a pair of bytes that makes no sense in Windows-1252.
bool has_utf8_letter(std::string_view bytes) {
  return std::ranges::adjacent_find(bytes, [](char lead, char next) {
           return lead == '\xC3' && (next & 0xC0) == 0x80;
         }) != bytes.end();
}

// Without a mark, UTF-16 shows in the zero half of each ASCII character.
const char* marked_encoding(std::string_view bytes) {
  for (const auto& [mark, encoding] : kByteOrderMarks) {
    if (bytes.starts_with(mark)) return encoding;
  }
  const std::size_t units = std::min<std::size_t>(bytes.size() / 2, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * units; ++i) zeros[i % 2] += bytes[i] == '\0';
  if (2 * zeros[1] > units && zeros[0] == 0) return "UTF-16LE";
  if (2 * zeros[0] > units && zeros[1] == 0) return "UTF-16BE";
  return nullptr;
}

std::string as_utf8(std::string bytes, Place place) {
  const char* marked = marked_encoding(bytes);
  if (marked == nullptr && std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; })) {
    return bytes;
  }
  const char* encoding = marked != nullptr ? marked : "UTF-8";
  Decoded decoded = to_utf8(bytes, encoding, place);
  if (decoded.is_whole) return std::move(decoded.text);
  place.line = decoded.last_line();
  if (marked != nullptr || has_utf8_letter(bytes)) {
    fail(place, "the file is in {}, but is damaged or cut off here", encoding);
  }
  decoded = to_utf8(bytes, "WINDOWS-1252", place);
  if (!decoded.is_whole || bytes.find('\0') != std::string::npos) {
    fail(place, "is not text in UTF-8, UTF-16 or Windows-1252");
  }
  warn(place, "is not UTF-8, so it was read as Windows-1252");
  return std::move(decoded.text);
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& path) {
  for (const auto& [start, meaning] : kOtherFiles) {
    if (bytes.starts_with(start)) fail({path}, "is {}", meaning);
  }
  std::string text = as_utf8(std::move(bytes), {path});
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS

  const std::string_view whole = text;
  std::size_t kept = 0;
  std::int64_t line = 1;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    char letter = whole[i];
    // Files that were joined have byte-order marks in the middle too.
    if (letter == '\xEF' && whole.substr(i).starts_with(kByteOrderMarks[0].start)) {
      i += 2;
      continue;
    }
    if (is_control(letter) && letter != '\t') {
      if (letter == '\r') {
        const std::string_view rest = whole.substr(i + 1);
        if (rest.starts_with('\n') || rest.starts_with("\r\n")) continue;
      } else if (letter != '\n') {
        fail({path, line}, "is not text: it has the control character {:#04x}", int{letter});
      }
      letter = '\n';
      ++line;
    }
    text[kept++] = letter;
  }
  text.resize(kept);
  return text;
}

}  // namespace files

std::string read_standard_input() {
  const std::string name = "<stdin>";
  std::string bytes, block(1 << 16, '\0');
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stdin)) {
    bytes.append(block, 0, count);
    files::check_file_size(bytes.size(), name);
  }
  return files::decode_text(std::move(bytes), name);
}

std::string read_text_file(const std::filesystem::path& path) {
  return files::decode_text(files::gunzipped(files::read_bytes(path), path), path);
}

}  // namespace wsnsim
