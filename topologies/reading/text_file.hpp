// A text file as people save it, turned into plain text.
#pragma once

#include <filesystem>
#include <string>

namespace wsnsim {

// The file as UTF-8 with "\n" line ends, whether it is gzipped, has a byte-order mark, or is in
// UTF-16 or Windows-1252. Throws InputError if it cannot be read, is not text or is too large.
std::string read_text_file(const std::filesystem::path& path);
std::string read_standard_input();  // likewise

}  // namespace wsnsim
