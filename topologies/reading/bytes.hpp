// The two halves of read_text_file, for readers that first have to see whether a file is text.
#pragma once

#include <string>

namespace wsnsim::files {

// Decompressed, if the file is gzipped.
std::string read_bytes(const std::string& path);

std::string decode_text(std::string bytes, const std::string& path);

}  // namespace wsnsim::files
