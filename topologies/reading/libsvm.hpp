// LIBSVM's text format: a response, then "index:value" for each feature that is not zero.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "wsnsim/topologies/reading/arrays.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

struct LibsvmResponse {
  std::string_view text;
  Place place;
};

bool is_libsvm(std::string_view text);

// Sends the features to the sink. Returns each row's response, unread.
std::vector<LibsvmResponse> read_libsvm(std::string_view text, std::string_view file,
                                        const ArraySink& sink);

// A value or a response, which in this format has a decimal point.
double finite_number(std::string_view text, Place place);

}  // namespace wsnsim::files
