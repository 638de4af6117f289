#include "wsnsim/topologies/reading/archive.hpp"

#include <array>

#include <zip.h>

#include "wsnsim/topologies/reading/bytes.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

bool is_archive(std::string_view bytes) {
  return bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6");
}

Archive::Archive(std::string_view bytes, std::string_view file)
    : zip_(nullptr, zip_discard), file_(file) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (zip_) return;
  zip_source_free(source);
  fail({file}, "the zip archive or workbook is damaged or cut off");
}

std::vector<std::string> Archive::names() const {
  std::vector<std::string> names;
  for (zip_int64_t index = 0; index < zip_get_num_entries(zip_.get(), 0); ++index) {
    const char* stored = zip_get_name(zip_.get(), index, 0);
    const std::string_view name = stored != nullptr ? stored : "/";
    if (!name.ends_with('/') && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store"))
      names.emplace_back(name);
  }
  return names;
}

bool Archive::has(const std::string& name) const {
  return !name.empty() && zip_name_locate(zip_.get(), name.c_str(), 0) >= 0;
}

std::string Archive::read(const std::string& name) const {
  const auto refuse = [&](const char* reason) {
    fail({file_}, "cannot unpack {}: {}", excerpt(name), reason);
  };
  zip_stat_t facts{};
  if (zip_stat(zip_.get(), name.c_str(), 0, &facts) != 0) refuse(zip_strerror(zip_.get()));
  check_file_size(facts.size, file_);
  check_file_size(read_bytes_ += facts.size, file_);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(
      zip_fopen(zip_.get(), name.c_str(), 0), zip_fclose);
  if (!member) refuse(zip_strerror(zip_.get()));
  std::string bytes;
  bytes.reserve(facts.size);
  std::array<char, 1 << 16> piece{};
  while (const zip_int64_t size = zip_fread(member.get(), piece.data(), piece.size())) {
    if (size < 0) refuse(zip_file_strerror(member.get()));
    if (bytes.size() + size > facts.size) refuse("it is larger than the archive says");
    bytes.append(piece.data(), size);
  }
  return bytes;
}

}  // namespace wsnsim::files
