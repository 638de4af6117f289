// Input past these limits is refused before anything is allocated for it.
#pragma once

#include <cstdint>

namespace wsnsim::limits {

inline constexpr std::int64_t kNodes = 1'000'000;
inline constexpr std::int64_t kMovingNodes = 1'000;  // any of them may meet any other
inline constexpr std::int64_t kEdges = 20'000'000;
inline constexpr std::int64_t kRuns = 10'000'000;
inline constexpr std::int64_t kTraceRows = 100'000'000;
inline constexpr std::int64_t kDimension = 1'000'000;
inline constexpr std::int64_t kFileBytes = std::int64_t{2} << 30;  // after decompression
inline constexpr std::int64_t kParsedWholeBytes = 64 << 20;  // JSON and DOT take 30 times as much
inline constexpr std::int64_t kNesting = 100;
inline constexpr std::int64_t kDataValues = std::int64_t{1} << 30;

}  // namespace wsnsim::limits
